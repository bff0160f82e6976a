//! `check`, `build`, `run` and `test`, as a user or a CI job calls them.

use serde_json::json;

use crate::shell::Shell;

const PUMP: &str = "FUNCTION_BLOCK FB_Pump
VAR_OUTPUT litres : DINT; END_VAR
METHOD PRIVATE Prime
END_METHOD
METHOD Share : DINT
VAR_INPUT parts : DINT; END_VAR
    Share := litres / parts;
END_METHOD
litres := litres + 10;
END_FUNCTION_BLOCK
";

fn plant(body: &str) -> Shell {
    let main = format!(
        "PROGRAM MAIN
VAR pump : FB_Pump; left : DINT := 3; share : DINT; levels : ARRAY[1..2] OF REAL := [0.1, 2]; END_VAR
VAR name : STRING := 'Tür'; span : TIME := T#90s; END_VAR
{body}
END_PROGRAM
"
    );
    Shell::with(&[("plant/devices/pump.st", PUMP), ("plant/main.st", &main)])
}

const COUNT_DOWN: &str = "pump(); left := left - 1; share := pump.Share(left);";

#[test]
fn each_mistake_in_the_settings_is_shown_in_its_own_file() {
    let shell = plant("");
    shell.write(
        "plant/stator.ron",
        r#"// Formerly "Gone".
(tasks: [(name: "Fast", interval: "1ms", programs: ["MAIN",
    "Gone",
    "FB_Pump"])])"#,
    );
    shell.write(
        "plant/plant.ron",
        r#"(devices: [(name: "Rack", address: "127.0.0.1",
inputs: [(table: InputRegisters, address: 0, variable: "MAIN.left"),
    (table: InputRegisters, address: 2, variable: "MAIN.levle")],
outputs: [(table: InputRegisters, address: 0, variable: "MAIN.left")])],
ads_server: (listen: "127.0.0.1"))"#,
    );
    let report = shell.json("check plant", 1);
    let errors = report["diagnostics"].as_array().unwrap().iter();
    let errors = errors.filter(|found| found["severity"] == "error");
    let places = errors.map(|found| json!([found["file"], found["line"], found["column"]]));
    let expected = json!([
        ["plant.ron", 3, 51],
        ["plant.ron", 4, 57],
        ["plant.ron", 5, 1],
        ["stator.ron", 3, 5],
        ["stator.ron", 4, 5]
    ]);
    let mut places = Vec::from_iter(places);
    places.sort_by_key(|place| place.to_string());
    assert_eq!(json!(places), expected);
    shell.fails("build plant", 1, "--> stator.ron:3:5");
}

#[test]
fn an_error_shows_its_line_and_the_declaration_that_causes_it() {
    let shell = plant("pump.Prime();");
    let run = shell.run("check plant");
    assert_eq!(run.status, 1);
    for part in [
        "error[private-access]: ",
        "--> main.st:4:6",
        "4 | pump.Prime();\n  |      ^^^^^",
        "3 | METHOD PRIVATE Prime",
    ] {
        assert!(run.errors.contains(part), "{part} is not in\n{}", run.errors);
    }
    for command in ["check plant", "build plant", "run plant --cycles 1", "test plant"] {
        let report = shell.json(command, 1);
        let errors: Vec<_> = report["diagnostics"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|it| it["severity"] == "error")
            .collect();
        let place = |key: &str| {
            errors.iter().map(|error| error[key].clone()).collect::<serde_json::Value>()
        };
        assert_eq!(
            ["rule", "file", "line", "column"].map(place),
            [json!(["private-access"]), json!(["main.st"]), json!([4]), json!([6])]
        );
    }
    assert!(!shell.path("plant.image").exists());
}

#[test]
fn run_gives_values_under_the_names_that_were_asked_for() {
    let shell = plant(COUNT_DOWN);
    let report = shell.json("run plant --cycles 2 --print main.SHARE --print MAIN.pump --print MAIN.levels --print MAIN.name --print MAIN.span", 0);
    let values = json!({"main.SHARE": 20, "MAIN.pump": {"litres": 20}, "MAIN.levels": [0.1, 2.0], "MAIN.name": "Tür", "MAIN.span": "T#1m30s"});
    assert_eq!(
        (&report["values"], &report["fault"], &report["cycles"]),
        (&values, &json!(null), &json!(2))
    );
    assert!(report["ns_per_cycle"].is_u64());
    assert_eq!(
        shell.output("run plant --cycles 2 --print MAIN.levels"),
        "MAIN.levels[1] = 0.1\nMAIN.levels[2] = 2.0\n"
    );
    shell.fails(
        "run plant --cycles 1 --print MAIN.pump.liters",
        2,
        "MAIN.pump has no variable liters",
    );
}

#[test]
fn a_fault_gives_its_place_its_callers_and_the_values_as_they_stood() {
    let shell = plant(COUNT_DOWN);
    let report = shell.json("run plant --cycles 9 --print MAIN.pump.litres", 3);
    let fault = &report["fault"];
    assert_eq!(
        [&fault["kind"], &fault["file"], &fault["line"]],
        [&json!("division-by-zero"), &json!("devices/pump.st"), &json!(7)]
    );
    assert_eq!((&report["values"]["MAIN.pump.litres"], &report["cycles"]), (&json!(30), &json!(2)));
    for part in [
        "fault[division-by-zero]",
        "Share := litres / parts;",
        "in FB_Pump.Share of MAIN.pump (devices/pump.st:7)",
        "in MAIN (main.st:4)",
    ] {
        shell.fails("run plant --cycles 9", 3, part);
    }
}

#[test]
fn an_image_runs_like_its_sources_unless_it_is_damaged() {
    let shell = plant(COUNT_DOWN);
    shell.output("build plant");
    shell.output("build plant -o again");
    let image = std::fs::read(shell.path("plant.image")).unwrap();
    assert!(
        image == std::fs::read(shell.path("again")).unwrap(),
        "the same sources give the same bytes"
    );
    assert_eq!(shell.output("run again --cycles 2 --print MAIN.share"), "MAIN.share = 20\n");
    shell.write("short.image", &image[..image.len() / 2]);
    shell.fails("run short.image --cycles 1", 2, "short.image: the image is cut short");
    shell.write("text.image", "hello");
    shell.fails("run text.image --cycles 1", 2, "this is not a Stator image");

    let other = if cfg!(target_arch = "x86_64") { "aarch64" } else { "x86_64" };
    shell.output(&format!("build plant --target {other}-unknown-linux-gnu -o other.image"));
    shell.fails(
        "run other.image --cycles 1",
        2,
        &format!("is built for {other}-unknown-linux-gnu"),
    );
}

#[test]
fn bad_input_is_named_and_gives_status_two() {
    let shell = plant(COUNT_DOWN);
    shell.write("broken/main.st", "PROGRAM MAIN END_PROGRAM");
    shell.write("broken/stator.ron", "(\n  name: \"Broken\",\n  tasks: [,\n)");
    shell.write("xml/Line.plcproj", "<Project>\n<ItemGroup>\n</Project>");
    for (command, message) in [
        ("check nowhere", "nowhere: "),
        ("nowhere", "no such file, folder or command"),
        ("check broken", "stator.ron:3: "),
        ("check xml/Line.plcproj", "Line.plcproj:3: "),
        ("build plant --target toaster", "toaster"),
        ("build plant -o plant/main.st", "it is a source file"),
        ("run plant --cycles many", "--cycles"),
        ("run plant --data nowhere", "there is no such folder"),
        ("check plant --dialect basic", "twincat"),
        ("status", "STATOR_CREDENTIALS"),
        ("status --credentials plant/main.st", "it is no credentials file"),
    ] {
        shell.fails(command, 2, message);
        assert_eq!(shell.json(command, 2)["diagnostics"][0]["severity"], "error", "{command}");
    }
}

#[test]
fn the_dialect_can_be_chosen() {
    let shell = Shell::with(&[(
        "half.st",
        "PROGRAM MAIN VAR x : REAL := 2.5; n : INT; END_VAR n := REAL_TO_INT(x); END_PROGRAM",
    )]);
    assert_eq!(shell.output("run half.st --cycles 1 --print MAIN.n"), "MAIN.n = 3\n");
    assert_eq!(shell.output("run half.st --cycles 1 --print MAIN.n --dialect iec"), "MAIN.n = 2\n");
}

#[test]
fn a_failed_test_shows_expected_actual_and_line() {
    let shell = plant(COUNT_DOWN);
    shell.fails("test plant", 1, "has no TEST_PROGRAM");
    let tests = "TEST_PROGRAM Pumps
VAR pump : FB_Pump; END_VAR
pump();
ASSERT_EQUAL(10, pump.litres);
END_TEST_PROGRAM
";
    shell.write("plant/tests.st", tests);
    assert_eq!(
        shell.json("test plant", 0)["tests"],
        json!({"passed": 1, "failed": 0, "skipped": 0})
    );

    shell.write("plant/more.st", "TEST_PROGRAM Names\nVAR name : STRING := '<a&b>$01'; END_VAR\nASSERT_EQUAL('door', name);\nEND_TEST_PROGRAM");
    assert_eq!(
        shell.json("test plant --junit out.xml", 1)["tests"],
        json!({"passed": 1, "failed": 1, "skipped": 0})
    );
    for part in ["failed[Names]: ", "door", "<a&b>", "more.st:3"] {
        shell.fails("test plant", 1, part);
    }
    let xml = std::fs::read_to_string(shell.path("out.xml")).unwrap();
    for part in [r#"tests="2" failures="1""#, r#"file="more.st" line="3""#, "&lt;a&amp;b&gt;"] {
        assert!(xml.contains(part) && !xml.contains('\u{1}'), "{part} is not in\n{xml}");
    }
    let mut reader = quick_xml::Reader::from_str(&xml);
    while reader.read_event().unwrap() != quick_xml::events::Event::Eof {}
}
