//! Remote controllers, logins, forces and traces, against real controller processes.

use egui_kittest::kittest::NodeT;
use stator_controller::RunState;

use super::driver::Window;
use crate::controller::process::Controller;

pub const MAIN: &str = "\
PROGRAM MAIN
VAR
    count, gain : DINT;
    even : BOOL;
    label : STRING := '=1+1';
    first, second : FB_Tank;
    tank : I_Tank := second;
END_VAR
count := count + 1;
even := count MOD 2 = 0;
first(inflow := 2);
second(inflow := 5);
END_PROGRAM
";

pub const TANK: &str = "\
INTERFACE I_Tank
END_INTERFACE
FUNCTION_BLOCK FB_Tank IMPLEMENTS I_Tank
VAR_INPUT inflow : INT; END_VAR
VAR level, top : DINT; marks : ARRAY[1..5] OF INT := [10, 20, 30, 40, 50]; END_VAR
level := Scaled(marks[inflow]);
METHOD Scaled : DINT
VAR_INPUT raw : INT; END_VAR
VAR doubled : DINT; END_VAR
doubled := raw * 2;
Scaled := doubled + 1;
END_METHOD
{attribute 'monitoring' := 'call'}
PROPERTY Limit : DINT
GET Limit := top * 10; END_GET
SET top := Limit; END_SET
END_PROPERTY
END_FUNCTION_BLOCK
";

impl Window {
    pub fn of_tanks() -> Self {
        Self::with(&[("MAIN.st", MAIN), ("FB_Tank.st", TANK)])
    }

    fn fill_login(&mut self, controller: &Controller) {
        self.fill("Address", &controller.address);
        self.fill("Credentials", controller.file("engineer.credentials").to_str().unwrap());
    }

    /// Adds a controller that has no program, and downloads the project with its sources.
    pub fn commission(&mut self, name: &str) -> Controller {
        let controller = Controller::new();
        self.command("Add a controller");
        self.fill("Name", name);
        self.fill_login(&controller);
        self.click("Go along with the program");
        self.press("Enter");
        self.wait_for(&format!("Download to {name}?"));
        self.expect(&controller.address);
        self.click("Download");
        self.wait_for(&format!("Running on {name}"));
        self.wait_for("Value of MAIN.count");
        controller
    }

    fn marks(&self, path: &str) -> String {
        self.node(&format!("Value of {path}")).accesskit_node().description().unwrap_or_default()
    }

    fn prepare(&mut self, path: &str, literal: &str) {
        self.click(&format!("Value of {path}"));
        self.type_text(literal);
        self.click("Prepare");
    }

    pub fn change_online(&mut self) {
        self.press("F5");
        self.wait_for("The project differs from the program");
        self.click("Online change");
        self.wait_for("The online change is made");
        self.wait_until(|window| !window.shows("Differs from the controller"));
    }
}

#[test]
fn two_controllers_are_online_at_once_and_each_is_named_before_it_is_altered() {
    let mut window = Window::of_tanks();
    let (mut east, mut west) = (window.commission("East"), window.commission("West"));
    window.write_value("MAIN.gain", "7");
    window.expect("Write 1 value to West?");
    window.click("Cancel");
    window.write_value("MAIN.gain", "8");
    window.click("Write");
    window.wait_until(|window| window.number("MAIN.gain") == 8.0);
    assert_eq!((east.number("MAIN.gain"), west.number("MAIN.gain")), (0, 8));

    window.command("Show controllers");
    window.click("East");
    window.wait_until(|window| window.number("MAIN.gain") == 0.0);
    window.expect("is equal to the project");
    window.expect("Jitter");
    window.press("Shift+F5");
    window.expect("Stop East?");
    window.press("Enter");
    window.wait_for("Stopped on East");
    assert_eq!((window.detail("West"), west.status().state), ("running".into(), RunState::Running));

    let count = east.number("MAIN.count");
    window.click("Single cycle");
    window.click("Run one cycle");
    window.wait_until(|window| window.number("MAIN.count") == count as f64 + 1.0);
    window.click("Reset…");
    window.click("Reset cold");
    window.click("Reset");
    window.wait_until(|window| window.number("MAIN.count") == 0.0);
    window.click("Audit log");
    window.wait_for("reset cold");

    let stored = window.on_disk("commissioning.ron");
    assert!(
        stored.contains(&east.address)
            && stored.contains("West")
            && !stored.contains("credentials")
    );
}

#[test]
fn a_login_lists_what_differs_and_an_online_change_keeps_the_counter() {
    let mut window = Window::of_tanks();
    let mut controller = window.commission("Line");
    controller.write(&[("MAIN.count", "1000000")]);
    window.press("Ctrl+F8");
    window.wait_for("Not logged in to Line");
    window.press("Alt+F8");
    window.wait_for("The program on Line is equal to the project");

    window.press("Ctrl+F8");
    window.wait_for("Not logged in to Line");
    window.write_to_disk(
        "FB_Tank.st",
        &TANK.replace("VAR level,", "VAR spare : INT; level,").replace("* 2", "* 3"),
    );
    window.go_to("FB_Tank");
    window.wait_until(|window| window.text().contains("spare"));
    window.press("Alt+F8");
    window.wait_for("The project differs from the program on Line");
    assert_eq!(window.detail("FB_Tank"), "changed");
    assert_eq!(window.detail("MAIN.first.spare : INT"), "initialised");
    window.click("Watch only");
    window.wait_for("MAIN.first.level is 41");
    window.expect("Differs from the controller");

    window.change_online();
    window.wait_for("MAIN.first.level is 61");
    assert!(controller.number("MAIN.count") > 1_000_000);
}

#[test]
fn the_sources_are_opened_from_the_controller_on_another_computer() {
    let controller = Window::of_tanks().commission("Line");
    let mut other = Window::new();
    other.command("Open the sources on a controller");
    other.fill_login(&controller);
    other.fill("Into folder", &format!("{}\n", other.path("").display()));
    assert_eq!((other.text(), other.on_disk("FB_Tank.st")), (MAIN.into(), TANK.into()));

    other.command("Show controllers");
    other.click("Line");
    other.click("Log in");
    other.fill("Credentials", "nowhere\n");
    other.expect("nowhere");
    other.fill("Credentials", &format!("{}\n", controller.file("engineer.credentials").display()));
    other.wait_for("The program on Line is equal to the project");
}

#[test]
fn a_killed_controller_greys_the_values_and_is_found_again() {
    let mut window = Window::of_tanks();
    let mut controller = window.commission("Line");
    controller.kill();
    window.wait_for("Connection lost to Line");
    assert_eq!(window.marks("MAIN.count"), "stale");
    window.write_value("MAIN.gain", "3");
    window.expect("Nothing was sent to Line");

    controller.restart_at_its_address();
    controller.write(&[("MAIN.count", "5000000")]);
    window.wait_until(|window| {
        window.number("MAIN.count") > 5e6 && window.marks("MAIN.count").is_empty()
    });
    window.wait_for("Running on Line");
    assert_eq!(controller.number("MAIN.gain"), 0);
}

#[test]
fn a_silent_controller_greys_the_values_while_the_window_works_on() {
    let mut window = Window::of_tanks();
    let controller = window.commission("Line");
    controller.signal("STOP");
    window.wait_until(|window| window.marks("MAIN.count") == "stale");
    let count = window.number("MAIN.count");
    window.click_text("count := count");
    window.type_text("// typed meanwhile\n");
    assert!(window.text().contains("// typed meanwhile"));

    controller.signal("CONT");
    window.wait_until(|window| {
        window.number("MAIN.count") > count && window.marks("MAIN.count").is_empty()
    });
}

#[test]
fn prepared_values_go_together_or_not_at_all_and_forces_are_not_left_unasked() {
    let mut window = Window::of_tanks();
    let mut controller = window.commission("Line");
    window.prepare("MAIN.gain", "12");
    window.prepare("MAIN.count", "1.5");
    assert!(window.marks("MAIN.gain").contains("prepared 12"));
    window.press("Ctrl+F7 Enter");
    window.wait_for("MAIN.count cannot be set");
    assert_eq!(controller.number("MAIN.gain"), 0);

    window.prepare("MAIN.count", "-40");
    window.press("F7");
    window.expect("Force 2 values on Line?");
    window.press("Enter");
    window.wait_for("2 forces");
    window.wait_until(|window| {
        window.shows("MAIN.count is -40") && window.detail("MAIN.count is -40") == "forced"
    });
    window.click("2 forces");
    window.wait_until(|window| {
        window.number("MAIN.gain") == 12.0 && window.marks("MAIN.gain") == "forced"
    });
    assert!(!window.shows("Value of MAIN.even"));

    window.command("Close project");
    window.expect("Log out of Line?");
    window.click("Cancel");
    window.press("Ctrl+F8");
    window.click("Release and log out");
    window.wait_for("Not logged in to Line");
    assert_eq!(controller.status().forces, 0);
}

#[test]
fn watch_lists_are_saved_and_interfaces_properties_and_declarations_show() {
    let mut window = Window::of_tanks();
    window.run();
    window
        .wait_until(|window| window.value("MAIN.tank").is_some_and(|value| value == "MAIN.second"));
    window.click("Choose the watch list");
    window.click("New watch list…");
    window.type_text("Tanks\n");
    window.fill("Variable to watch", "MAIN.tank.Limit\n");
    window.wait_for("Value of MAIN.tank.Limit");
    window.write_value("MAIN.tank.Limit", "4");
    window.wait_until(|window| window.number("MAIN.tank.Limit") == 40.0);

    window.go_to("FB_Tank");
    window.wait_for("MAIN.first.marks[2] is 20");
    window.click("Choose the instance");
    window.click("MAIN.second");
    window.wait_for("MAIN.second.Limit is 40");
    window.click("Choose the watch list");
    window.click("Declarations in view");
    window.wait_until(|window| window.number("MAIN.second.level") == 101.0);

    let mut later = window.another();
    drop(window);
    later.run();
    later.click("Choose the watch list");
    later.click("Tanks");
    later.wait_until(|window| {
        window.number("MAIN.tank.Limit") == 0.0 && !window.shows("Value of MAIN.count")
    });
}

#[test]
fn a_triggered_trace_has_every_cycle_around_its_edge_and_exports_them() {
    let mut window = Window::of_tanks();
    let mut controller = window.commission("Line");
    window.command("Show trace");
    window.fill("Variable to trace", "MAIN.speed\n");
    window.click("Record");
    window.wait_for("has no variable speed");
    window.click("Remove MAIN.speed from the trace");
    for path in ["count", "gain", "even", "label"] {
        window.fill("Variable to trace", &format!("MAIN.{path}\n"));
    }
    window.click("Choose the trigger");
    window.click("Trigger on MAIN.gain");
    window.click("Record");
    window.wait_for("Waiting for the trigger in");
    controller.pass_cycles(5);
    controller.write(&[("MAIN.gain", "1")]);
    window.wait_until(|window| window.has("Record") && window.shows("none lost"));

    let curve = window.node("Curve of MAIN.gain").rect();
    window.click_at(curve.right_bottom() + egui::vec2(-20.0, 30.0));
    assert_eq!(window.node("Curve of MAIN.gain").value().unwrap(), "A: 1");
    window.click("Export as CSV");
    window.press("Enter");
    let csv = window.on_disk("trace-1.csv");
    let rows: Vec<Vec<&str>> = csv.lines().skip(1).map(|line| line.split(',').collect()).collect();
    let edge = rows.iter().position(|row| row[0] == "0.000000").unwrap();
    assert_eq!((rows[edge - 1][2], rows[edge][2]), ("0", "1"));
    for (count, row) in (rows[0][1].parse::<i32>().unwrap()..).zip(&rows) {
        assert_eq!(
            [row[1], row[3], row[4]],
            [&count.to_string(), ["1", "0"][count as usize % 2], "\"'=1+1'\""]
        );
    }
}
