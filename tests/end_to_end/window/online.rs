//! Building, testing and running, against a real controller process.

use super::driver::Window;

impl Window {
    pub fn value(&self, path: &str) -> Option<String> {
        let name = format!("Value of {path}");
        self.has(&name).then(|| self.node(&name).value()).flatten()
    }

    pub fn number(&self, path: &str) -> f64 {
        self.value(path).and_then(|value| value.parse().ok()).unwrap_or(f64::NAN)
    }

    pub fn write_value(&mut self, path: &str, literal: &str) {
        self.click(&format!("Value of {path}"));
        self.type_text(&format!("{literal}\n"));
    }

    pub fn run(&mut self) {
        self.click("Run");
        self.wait_for("Value of MAIN.");
    }
}

const COUNTER: &str = "\
PROGRAM MAIN
VAR
    count : DINT;
    divisor : INT := 1;
    share : INT;
    report : BOOL;
    table : ARRAY[1..300] OF INT;
END_VAR
count := count + 1;
share := 100 / divisor;
IF report THEN
    report := FALSE;
    ADSLOGSTR(ADSLOG_MSGTYPE_HINT, 'Hello from %s', 'MAIN');
END_IF
END_PROGRAM
";

#[test]
fn the_sample_opens_shows_its_classes_runs_and_follows_a_setpoint() {
    let mut window = Window::new();
    window.click("Open the sample: Bottling line");
    window.expect("No problems");
    window.click("Class diagram tab");
    window.expect("FB_Conveyor extends FB_Device");

    window.run();
    window.expect("Running on the local controller");
    let first = window.number("MAIN.tankLevel");
    window.wait_until(|window| (window.number("MAIN.tankLevel") - first).abs() > 0.5);
    window.write_value("MAIN.levelSetpoint", "80");
    window.wait_until(|window| window.number("MAIN.tankLevel") > 70.0);

    window.click("Unfold line");
    window.wait_for("Value of MAIN.line.levelSetpoint");
    assert_eq!(window.number("MAIN.line.levelSetpoint"), 80.0);
}

#[test]
fn values_are_written_or_refused_and_the_log_shows() {
    let mut window = Window::editing(COUNTER);
    window.run();
    window.write_value("MAIN.divisor", "40000");
    window.wait_for("40000");
    assert_eq!(window.number("MAIN.divisor"), 1.0);
    window.write_value("MAIN.divisor", "4");
    window.wait_until(|window| window.number("MAIN.share") == 25.0);

    window.click("Value of MAIN.report");
    window.press("Enter");
    window.wait_for("Hello from MAIN");

    window.fill("Variable to watch", "main.table[250]\n");
    window.wait_for("Value of main.table[250]");
    window.click("Show integers as");
    window.click("Hexadecimal");
    assert_eq!(window.value("MAIN.share").unwrap(), "16#0019");
}

#[test]
fn the_text_shows_the_values_of_a_chosen_instance() {
    let main = "PROGRAM MAIN\nVAR tanks : ARRAY[1..2] OF FB_Tank; spare : INT := 7; END_VAR\ntanks[1](inflow := spare);\ntanks[2](inflow := 9);\nEND_PROGRAM\n";
    let tank = "FUNCTION_BLOCK FB_Tank\nVAR_INPUT inflow : INT; END_VAR\nVAR level : INT; END_VAR\nlevel := inflow * 2;\nEND_FUNCTION_BLOCK\n";
    let mut window = Window::with(&[("MAIN.st", main), ("FB_Tank.st", tank)]);
    window.run();
    window.wait_for("MAIN.spare is 7");
    window.go_to("FB_Tank");
    window.wait_for("MAIN.tanks[1].level is 14");
    window.click("Choose the instance");
    window.click("MAIN.tanks[2]");
    window.wait_for("MAIN.tanks[2].level is 18");
    window.click("MAIN.tanks[2].level is 18");
    window.click("Add to the watch list");
    window.wait_until(|window| window.number("MAIN.tanks[2].level") == 18.0);
}

#[test]
fn a_fault_shows_its_line_even_after_edits() {
    let mut window = Window::editing(COUNTER);
    window.run();
    window.click_text("PROGRAM MAIN");
    window.type_text("// One line more.\n");
    window.expect("Differs from the controller");
    window.write_value("MAIN.divisor", "0");
    window.wait_for("Fault: division by zero");
    window.expect("Fault on the local controller");
    window.expect("Line 11,");

    window.click("Reset and start again");
    window.wait_for("Running on the local controller");
    assert!(!window.shows("Fault:"));

    window.command("Show controllers");
    window.click("Last fault");
    window.wait_for(" UTC: division by zero");
    assert_eq!(window.detail("MAIN.divisor"), "0");
}

#[test]
fn the_controller_stops_starts_and_takes_an_edit() {
    let mut window = Window::editing(COUNTER);
    window.run();
    window.press("Shift+F5");
    window.wait_for("Stopped on the local controller");
    window.write_value("MAIN.count", "1000000");
    window.wait_until(|window| window.number("MAIN.count") == 1e6);
    window.press("F5");
    window.wait_until(|window| window.number("MAIN.count") > 1e6);

    window.click_text("100 /");
    window.type_text("7");
    window.press("F5");
    window.wait_for("The project differs");
    window.click("Download");
    window.wait_until(|window| window.number("MAIN.share") == 7100.0);
    assert!(window.number("MAIN.count") < 1e6);
    window.click("Go offline");
    assert!(window.has("Offline") && !window.shows("Value of"));
}

#[test]
fn a_build_reports_and_a_failed_test_leads_to_its_line() {
    let tests = "TEST_PROGRAM Adds\nASSERT_EQUAL(2, 1 + 1);\nEND_TEST_PROGRAM\n\nTEST_PROGRAM Errs\nASSERT_EQUAL(3, 1 + 1);\nEND_TEST_PROGRAM\n";
    let mut window = Window::with(&[("MAIN.st", COUNTER), ("tests.st", tests)]);
    window.click("Build");
    window.expect("Built in");
    window.click("Run tests");
    window.expect("1 passed, 1 failed");
    window.click("Errs");
    assert_eq!(window.text(), tests);
    window.expect("Line 6,");
}

#[test]
fn running_work_can_be_cancelled() {
    let endless = "TEST_PROGRAM Spins\nVAR go : BOOL := TRUE; END_VAR\nWHILE go DO ; END_WHILE\nEND_TEST_PROGRAM\n";
    let mut window = Window::with(&[("MAIN.st", COUNTER), ("tests.st", endless)]);
    for (button, next) in [("Run tests", "Cancel"), ("Cancel", "Run tests")] {
        window.node(button).click_accesskit();
        (0..3).for_each(|_| window.step());
        window.expect(next);
    }
    assert!(!window.shows("Running tests"));
    window.click("Build output tab");
    window.expect("Cancelled");
}
