//! The commands that talk to a controller.

use serde_json::json;

use super::process::Controller;
use crate::shell::Shell;

const MIXER: &str = "TYPE E_Mode : (Off, Slow, Fast); END_TYPE
PROGRAM MAIN
VAR cycles : DINT; speed : INT := 5; seen : INT; mode : E_Mode; soak : TIME; recipe : STRING(8); END_VAR
cycles := cycles + 1;
seen := speed;
END_PROGRAM
";

fn mixer() -> (Controller, Shell) {
    let (mut controller, mut shell) = (Controller::new(), Shell::with(&[("mixer.st", MIXER)]));
    let credentials = controller.file("engineer.credentials").display().to_string();
    shell.environment = vec![
        ("STATOR_CREDENTIALS", credentials),
        ("STATOR_CONTROLLER", controller.address.clone()),
    ];
    shell.fails("read MAIN.speed", 1, "there is no program");
    shell.output("download mixer.st");
    controller.pass_cycles(1);
    (controller, shell)
}

#[test]
fn the_sources_go_along_only_on_request() {
    let (mut controller, shell) = mixer();
    assert!(controller.client.sources().unwrap().is_empty());
    shell.output("download mixer.st --with-sources");
    let sources = controller.client.sources().unwrap();
    assert!(
        matches!(&sources[..], [only] if only.path == "mixer.st" && only.bytes == MIXER.as_bytes())
    );
}

#[test]
fn values_are_written_together_or_not_at_all() {
    let (mut controller, shell) = mixer();
    shell.output("write MAIN.speed=16#10 main.mode=Fast MAIN.soak=T#1.5s MAIN.recipe='a=b'");
    controller.pass_cycles(1);
    let values = &shell.json("read MAIN.seen MAIN.mode MAIN.soak MAIN.recipe", 0)["values"];
    assert_eq!(
        *values,
        json!({"MAIN.seen": 16, "MAIN.mode": "Fast", "MAIN.soak": "T#1s500ms", "MAIN.recipe": "a=b"})
    );

    shell.fails("write MAIN.mode=Off MAIN.speed=40000", 1, "40000 does not fit INT");
    shell.fails("write MAIN.speed", 2, "expected a variable, `=` and a value");
    assert_eq!(
        shell.json("read MAIN.mode MAIN.sped", 1)["values"],
        json!({"MAIN.mode": "Fast", "MAIN.sped": null})
    );
    assert_eq!(shell.output("watch MAIN.mode --count 3 --interval 1"), "MAIN.mode = Fast\n");
}

#[test]
fn a_force_holds_against_the_program_until_it_is_released() {
    let (mut controller, shell) = mixer();
    shell.output("force MAIN.seen=-1 MAIN.speed=9");
    controller.pass_cycles(1);
    assert_eq!(shell.output("read MAIN.seen"), "MAIN.seen = -1  (forced)\n");
    assert_eq!(
        shell.json("status", 0)["forces"][0],
        json!({"variable": "MAIN.seen", "value": "-1", "before": "5", "by": "engineer"})
    );
    shell.fails("write MAIN.speed=1", 1, "is forced");

    shell.output("release main.seen");
    controller.pass_cycles(1);
    assert_eq!(shell.output("read MAIN.seen"), "MAIN.seen = 9\n");
    shell.fails("release MAIN.seen", 1, "is not forced");
    shell.output("release --all");
    assert_eq!(controller.status().forces, 0);
}

#[test]
fn a_program_is_stopped_stepped_reset_and_started() {
    let (mut controller, shell) = mixer();
    shell.fails("cycle", 1, "stop it first");
    shell.output("stop");
    let cycles = controller.number("MAIN.cycles");
    shell.output("cycle");
    assert_eq!(
        (controller.number("MAIN.cycles"), &shell.json("status", 0)["state"]),
        (cycles + 1, &json!("stopped"))
    );
    shell.output("reset cold");
    assert_eq!(controller.number("MAIN.cycles"), 0);
    shell.output("start");
    controller.pass_cycles(1);
    assert!(shell.output("status").contains(") is running"));

    let audit = shell.output("audit");
    let actions: Vec<_> = audit
        .lines()
        .filter_map(|line| line.split_once("\tengineer\t127.0.0.1\t"))
        .map(|it| it.1)
        .collect();
    assert!(
        actions[0].starts_with("download: mixer (") && actions[1].starts_with("refused ("),
        "{audit}"
    );
    assert_eq!(actions[2..], ["stop", "single cycle", "reset cold", "start"]);
    assert!(shell.output("log").contains("reset cold, by engineer"));
}

#[test]
fn an_online_change_shows_its_plan_and_can_be_taken_back() {
    let (mut controller, shell) = mixer();
    shell.fails("revert", 1, "there is no previous program");
    shell.output("write MAIN.speed=7");
    shell.write(
        "mixer.st",
        MIXER
            .replace("soak : TIME", "extra : INT := 100")
            .replace("seen := speed", "seen := speed + extra"),
    );
    let plan = shell.output("download mixer.st --online-change --dry-run");
    assert_eq!(
        plan,
        "kept           5 variables\nlost           MAIN.soak : TIME\ninitialised    MAIN.extra : INT\n"
    );
    for (command, seen) in [
        ("status", 7),
        ("download mixer.st --online-change", 107),
        ("revert", 7),
        ("revert --download", 105),
    ] {
        shell.output(command);
        controller.pass_cycles(1);
        assert_eq!(controller.number("MAIN.seen"), seen, "{command}");
    }
}

#[test]
fn roles_limit_what_credentials_allow_until_they_are_revoked() {
    let (mut controller, shell) = mixer();
    shell.output("credentials add vera --role viewer");
    shell.output("credentials add otto --role operator");
    shell.fails("credentials add vera --role engineer", 2, "vera.credentials: cannot write it");
    shell.fails("credentials add Otto --role viewer -o second", 1, "there is already an account");
    controller.restart();
    let at = |command: &str, account: &str| {
        format!("{command} --controller {} --credentials {account}.credentials", controller.address)
    };
    shell.output(&at("read MAIN.speed", "vera"));
    shell.output(&at("write MAIN.speed=2", "otto"));
    for (command, account, role) in [
        ("write MAIN.speed=3", "vera", "operator"),
        ("stop", "vera", "operator"),
        ("force MAIN.speed=3", "otto", "engineer"),
        ("download mixer.st", "otto", "engineer"),
        ("reset origin", "otto", "engineer"),
        ("credentials revoke vera", "otto", "engineer"),
    ] {
        shell.fails(&at(command, account), 1, &format!("this needs the role {role}"));
    }

    let vera = stator_controller::Credentials::read(&shell.path("vera.credentials")).unwrap();
    let mut open = stator_controller::Client::connect(&controller.address, &vera).unwrap();
    controller.client.revoke("vera").unwrap();
    assert!(super::process::refusal(open.status()).contains("revoked"));
    shell.fails(&at("status", "vera"), 1, "wrong or have been revoked");
    assert!(
        super::process::refusal(controller.client.revoke("engineer")).contains("last engineer")
    );
    assert_eq!(controller.number("MAIN.speed"), 2);
}

#[test]
fn a_controller_that_is_gone_or_another_is_no_connection() {
    let (mut controller, shell) = mixer();
    let other = Controller::new();
    shell.fails(
        &format!("status --controller {}", other.address),
        2,
        "the credentials belong to another controller",
    );
    shell.fails(
        &format!("controller --state {} --listen 127.0.0.1:0", other.file("").display()),
        2,
        "another controller is using it",
    );
    shell.fails(
        &format!("controller --state fresh --listen {}", other.address),
        2,
        "cannot listen on",
    );
    controller.kill();
    assert_eq!(shell.json("read MAIN.speed", 2)["diagnostics"][0]["rule"], "connection");
}

#[cfg(unix)]
#[test]
fn only_their_owner_can_read_credentials() {
    use std::os::unix::fs::PermissionsExt;
    let (controller, shell) = mixer();
    shell.output("credentials add vera --role viewer");
    for file in [
        controller.file("engineer.credentials"),
        controller.file("access.state"),
        shell.path("vera.credentials"),
    ] {
        assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, 0o600);
    }
}

#[test]
fn monitored_properties_run_their_accessors_and_fail_alone() {
    let (mut controller, shell) = mixer();
    let tank = "FUNCTION_BLOCK FB_Vessel
        VAR litres : INT := 50; parts : INT; END_VAR
        {attribute 'monitoring' := 'call'}
        PROPERTY Percent : REAL GET Percent := litres / 2.0; END_GET SET litres := REAL_TO_INT(Percent * 2); END_SET END_PROPERTY
        {attribute 'monitoring' := 'call'}
        PROPERTY Label : STRING(10) GET Label := CONCAT(TO_STRING(litres), ' l'); END_GET END_PROPERTY
        {attribute 'monitoring' := 'call'}
        PROPERTY Share : INT GET Share := litres / parts; END_GET END_PROPERTY
        PROPERTY Secret : INT GET Secret := 1; END_GET END_PROPERTY
        END_FUNCTION_BLOCK
        FUNCTION_BLOCK FB_Tank EXTENDS FB_Vessel END_FUNCTION_BLOCK
        PROGRAM MAIN VAR tank : FB_Tank; END_VAR END_PROGRAM";
    shell.write("tank.st", tank);
    assert_eq!(shell.output("run tank.st --print MAIN.tank.percent"), "MAIN.tank.percent = 25.0\n");
    shell.output("download tank.st");
    shell.output("write MAIN.tank.Percent=40");
    let values = &shell.json("read MAIN.tank", 0)["values"]["MAIN.tank"];
    assert_eq!(
        [&values["litres"], &values["Percent"], &values["Label"]],
        [&json!(80), &json!(40.0), &json!("80 l")]
    );
    shell.fails("read MAIN.tank.Share", 1, "cannot be read: division by zero");
    shell.fails("write MAIN.tank.Label=x", 1, "it has no SET");
    shell.fails("read MAIN.tank.Secret", 1, "has no variable Secret");
    controller.pass_cycles(1);
}
