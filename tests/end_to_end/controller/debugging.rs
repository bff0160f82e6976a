//! Breakpoints, steps and locals on a controller process.

use std::time::Duration;

use stator_codegen::{Compiler, Options, Probes};
use stator_controller::{
    Breakpoint, Client, Comparison, Halt, Resume, Role, RunState, halted_local, watched_local,
};
use stator_image::{Image, Probed};
use stator_model::project::Dialect;

use super::process::{Controller, eventually, pairs, refusal};
use crate::programs::{analyse, image};

const PROGRAM: &str = "PROGRAM MAIN
VAR first, second : FB_Tank; count, after, spare : DINT; END_VAR
count := count + 1;
first(inflow := 2);
second(inflow := 5);
after := count;
END_PROGRAM
FUNCTION_BLOCK FB_Tank
VAR_INPUT inflow : INT; END_VAR
VAR level : DINT; END_VAR
IF inflow > 0 THEN
    level := Raised(level, inflow);
END_IF
END_FUNCTION_BLOCK
FUNCTION Raised : DINT
VAR_INPUT from : DINT; step : INT; END_VAR
VAR parts : ARRAY[1..2] OF DINT; label : STRING := 'up'; END_VAR
parts[2] := step * 10;
Raised := from + step;
END_FUNCTION";

fn instrumented(text: &str, probes: &Probes) -> Image {
    let model = analyse(text, Dialect::Twincat);
    Compiler::default().instrument(&model, &Options::default(), probes).unwrap()
}

fn at(statement: &str) -> Breakpoint {
    let offset = PROGRAM.find(statement).unwrap() as u32;
    Breakpoint { file: "main.st".into(), offset, ..Breakpoint::default() }
}

fn debugging(breakpoint: Breakpoint) -> Controller {
    let mut controller = Controller::running(&image(PROGRAM));
    controller.client.instrument(Some(&instrumented(PROGRAM, &Probes::Everywhere))).unwrap();
    controller.client.set_breakpoints(vec![breakpoint]).unwrap();
    controller
}

fn halt(controller: &mut Controller) -> Halt {
    eventually(|| controller.client.inspect().unwrap().halt)
}

/// The line and the instance of each call.
fn stack(controller: &mut Controller) -> String {
    let calls = halt(controller).calls.into_iter();
    let calls = calls
        .map(|(frame, _)| format!("{} {}", frame.line, frame.instance.unwrap_or(frame.routine)));
    calls.collect::<Vec<_>>().join(" < ")
}

#[test]
fn steps_go_over_into_and_out_of_calls() {
    let mut controller = debugging(at("count :="));
    assert_eq!(stack(&mut controller), "3 MAIN");
    controller.client.set_breakpoints(Vec::new()).unwrap();
    for (how, expected) in [
        (Resume::Over, "4 MAIN"),
        (Resume::Over, "5 MAIN"),
        (Resume::Into, "11 MAIN.second < 5 MAIN"),
        (Resume::Into, "12 MAIN.second < 5 MAIN"),
        (Resume::Into, "18 Raised < 12 MAIN.second < 5 MAIN"),
        (Resume::Out, "6 MAIN"),
        (Resume::Over, "3 MAIN"),
    ] {
        controller.client.resume(how).unwrap();
        assert_eq!(stack(&mut controller), expected);
    }
    controller.client.resume(Resume::Continue).unwrap();
    controller.pass_cycles(3);
    assert_eq!(refusal(controller.client.resume(Resume::Over)), "no task is halted");
}

#[test]
fn a_halted_task_shows_its_locals_takes_values_and_outlasts_its_watchdog() {
    let condition = Comparison::parse_all("step = 5 AND MAIN.count > step").unwrap();
    let mut controller = debugging(Breakpoint { condition, ..at("Raised := from") });
    assert_eq!(halt(&mut controller).calls[0].1, ["Raised", "from", "step", "parts", "label"]);
    let locals = ["step", "parts[2]", "label"].map(|name| halted_local(0, name));
    assert_eq!(controller.read_all(&locals), ["5", "50", "'up'"]);
    assert_eq!(controller.read(&watched_local("Raised", "", "step")), "5");
    let count = controller.number("MAIN.count");
    assert!(count > 5 && controller.number("MAIN.after") == count - 1);

    controller.write(&[("MAIN.count", "1000")]);
    controller.client.force(pairs(&[("MAIN.spare", "7")])).unwrap();
    let plan = controller.client.plan(Some(&image(PROGRAM))).unwrap();
    assert!(refusal(controller.client.change(Some(&image(PROGRAM)), &plan)).contains("halted"));
    std::thread::sleep(Duration::from_millis(2200));
    assert_eq!(controller.status().state, RunState::Halted);

    controller.client.stop().unwrap();
    assert_eq!(controller.status().state, RunState::Stopped);
    assert_eq!(controller.read_all(&["MAIN.after", "MAIN.spare"]), ["1000", "7"]);
    controller.client.single_cycle().unwrap();
    assert_eq!(stack(&mut controller), "19 Raised < 12 MAIN.second < 5 MAIN");
}

#[test]
fn a_breakpoint_keeps_to_its_instance_and_says_when_its_condition_is_wrong() {
    let instance = Some("main.second".to_owned());
    let mut controller = debugging(Breakpoint { instance, ..at("level := R") });
    for _ in 0..3 {
        assert_eq!(stack(&mut controller), "12 MAIN.second < 5 MAIN");
        controller.client.start().unwrap();
    }
    halt(&mut controller);
    let condition = Comparison::parse_all("inflow = 2 AND levle > 3").unwrap();
    controller.client.set_breakpoints(vec![Breakpoint { condition, ..at("level := R") }]).unwrap();
    controller.client.start().unwrap();
    assert_eq!(stack(&mut controller), "12 MAIN.first < 4 MAIN");
    assert!(halt(&mut controller).trouble.unwrap().contains("no variable levle"));
}

#[test]
fn a_halt_outlasts_its_client_and_a_power_cut() {
    let mut controller = debugging(at("after :="));
    let (number, count) = (halt(&mut controller).number, controller.number("MAIN.count"));
    controller.client = controller.connect();
    let viewer = controller.client.grant("guest", Role::Viewer).unwrap();
    let mut viewer = Client::connect(&controller.address, &viewer).unwrap();
    assert!(refusal(viewer.resume(Resume::Continue)).contains("needs the role engineer"));
    assert_eq!((halt(&mut controller).number, controller.number("MAIN.count")), (number, count));

    // The record that the program runs ends in a byte that is 1.
    eventually(|| {
        std::fs::read(controller.file("running.state")).ok()?.pop().filter(|&it| it == 0)
    });
    controller.restart();
    assert_eq!(controller.status().state, RunState::Stopped);
    assert_eq!(controller.client.inspect().unwrap().probed, 0);
}

#[test]
fn one_instrumented_body_shows_its_locals_and_wires_while_it_runs() {
    let mut controller = Controller::running(&image(PROGRAM));
    let (identity, count) = (controller.status().program, controller.number("MAIN.count"));
    let probes = Probes::In(vec!["FB_Tank".into()]);
    let other = instrumented(&PROGRAM.replace("+ 1", "+ 2"), &probes);
    assert!(refusal(controller.client.instrument(Some(&other))).contains("not one of the program"));
    controller.client.instrument(Some(&instrumented(PROGRAM, &probes))).unwrap();
    assert_eq!(controller.client.inspect().unwrap().probed, 1);

    let start = PROGRAM.find("inflow > 0").unwrap() as u32;
    let wire = watched_local("FB_Tank", "MAIN.first", &Probed::wire_name(start..start + 10));
    let read =
        eventually(|| controller.client.read(vec![wire.as_str().into()]).unwrap().remove(0).ok());
    assert_eq!(read.reading.text, "TRUE");

    assert_eq!(controller.status().program, identity);
    controller.client.instrument(None).unwrap();
    assert_eq!(controller.client.inspect().unwrap().probed, 0);
    assert!(controller.number("MAIN.count") > count);
}

#[test]
fn other_tasks_run_on_and_pass_their_breakpoints_while_one_is_halted() {
    let text = "PROGRAM Counter VAR n : DINT; END_VAR n := n + 1; END_PROGRAM
        CONFIGURATION Plant RESOURCE Cpu ON PLC
        TASK East(INTERVAL := T#2ms, PRIORITY := 1); TASK West(INTERVAL := T#2ms, PRIORITY := 2);
        PROGRAM east1 WITH East : Counter; PROGRAM west1 WITH West : Counter;
        END_RESOURCE END_CONFIGURATION";
    let mut controller = Controller::running(&image(text));
    controller.client.instrument(Some(&instrumented(text, &Probes::Everywhere))).unwrap();
    let offset = text.find("n := n").unwrap() as u32;
    let breakpoint = Breakpoint { file: "main.st".into(), offset, ..Breakpoint::default() };
    controller.client.set_breakpoints(vec![breakpoint]).unwrap();

    let first = halt(&mut controller);
    let [halted, other] =
        if first.task == "East" { ["east1.n", "west1.n"] } else { ["west1.n", "east1.n"] };
    let [standing, start] = [halted, other].map(|path| controller.number(path));
    eventually(|| (controller.number(other) > start + 20).then_some(()));
    assert_eq!((controller.number(halted), halt(&mut controller).number), (standing, first.number));
}

#[test]
fn breakpoints_that_nobody_attends_are_dropped() {
    let condition = Comparison::parse_all("spare = 1").unwrap();
    let mut controller = debugging(Breakpoint { condition, ..at("after :=") });
    // Asking about the breakpoints would count as attending them.
    eventually(|| {
        let log = controller.client.log(0).unwrap();
        log.iter().any(|line| line.text.contains("breakpoints")).then_some(())
    });
    controller.write(&[("MAIN.spare", "1")]);
    controller.pass_cycles(3);
    assert_eq!(controller.client.inspect().unwrap().probed, 0);
}
