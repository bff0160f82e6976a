//! Drawing charts by pointer and keys.

use std::fs;

use egui::{Event, Pos2, vec2};

use super::driver::Window;
use crate::charts::archive::{element, files};
use crate::dice::{Dice, rounds};
use crate::programs::{image, simulate};

const GLOBALS: &str =
    "VAR_GLOBAL\n    start, stop, motor, ready : BOOL;\n    setpoint, valve : REAL;\nEND_VAR\n";
const TANK: &str =
    "FUNCTION_BLOCK FB_Tank VAR_INPUT inflow : REAL; END_VAR VAR_OUTPUT level : REAL; END_VAR
level := level + inflow; END_FUNCTION_BLOCK\n";
const SHEET: &str = "diagrams/MAIN.chart.ron";

fn program(inside: &str) -> String {
    format!("PROGRAM MAIN\n{inside}END_PROGRAM\n")
}

fn chart_of(inside: &str) -> Window {
    let mut window =
        Window::with(&[("MAIN.st", &program(inside)), ("Plant.st", GLOBALS), ("FB_Tank.st", TANK)]);
    window.press("F6");
    window
}

fn spot(window: &Window, x: f32, y: f32) -> Pos2 {
    window.node("Canvas of the chart").rect().min + vec2(x, y)
}

fn insert(window: &mut Window, x: f32, y: f32, text: &str) {
    window.click_at(spot(window, x, y));
    window.type_text(&format!("{text}\n"));
}

fn attach(window: &mut Window, pin: &str, text: &str) {
    window.click(pin);
    window.type_text(&format!("{text}\n"));
}

fn wire(window: &mut Window, from: &str, to: &str) {
    let [from, to] = [format!("Pin from {from}"), format!("Pin to {to}")]
        .map(|pin| window.node(&pin).rect().center());
    window.drag(from, to);
}

fn saved(window: &mut Window) -> String {
    window.press("Ctrl+S");
    window.on_disk("MAIN.st")
}

#[test]
fn a_motor_latch_with_an_on_delay_is_drawn_and_runs() {
    let mut window = chart_of("VAR\nEND_VAR\n");
    insert(&mut window, 500.0, 400.0, "delay : TON");
    insert(&mut window, 150.0, 100.0, "OR");
    insert(&mut window, 400.0, 100.0, "and");
    attach(&mut window, "Pin to OR.IN1", "start");
    attach(&mut window, "Pin to OR.IN2", "motor");
    wire(&mut window, "OR.OUT", "AND.IN1");
    attach(&mut window, "Pin to AND.IN2", "stop");
    window.press("Alt+N");
    attach(&mut window, "Pin from AND.OUT", "motor");
    attach(&mut window, "Pin to delay.IN", "motor");
    attach(&mut window, "Pin to delay.PT", "T#50ms");
    attach(&mut window, "Pin from delay.Q", "ready");
    window.click("Output motor");
    window.press("Alt+O");
    window.type_text("1\n");
    let text = saved(&mut window);
    let expected = "VAR\n    delay : TON;\nEND_VAR\nmotor := (start OR motor) AND NOT stop;\ndelay(IN := motor, PT := T#50ms);\nready := delay.Q;\n";
    assert_eq!(text, program(expected));

    let mut simulation = simulate(image(&format!("{GLOBALS}{text}")), 0, false);
    for (button, cycles, expected) in [
        ("start", 3, ["TRUE", "FALSE"]),
        ("start", 3, ["TRUE", "TRUE"]),
        ("stop", 1, ["FALSE", "FALSE"]),
    ] {
        for (value, cycles) in [("TRUE", 1), ("FALSE", cycles)] {
            simulation.write(button, value).unwrap();
            simulation.run(cycles).unwrap();
        }
        assert_eq!(["motor", "ready"].map(|name| simulation.read(name).unwrap().text), expected);
    }
}

#[test]
fn a_control_loop_with_feedback_is_drawn_and_runs() {
    let mut window = chart_of("VAR\nEND_VAR\n");
    insert(&mut window, 700.0, 150.0, "tank : FB_Tank");
    insert(&mut window, 150.0, 150.0, "-");
    window.fill("Search the toolbox", "MUL");
    window.drag(window.node("MUL").rect().center(), spot(&window, 350.0, 150.0));
    attach(&mut window, "Pin to SUB.IN1", "setpoint");
    attach(&mut window, "Pin to MUL.IN2", "0.5");
    wire(&mut window, "SUB.OUT", "MUL.IN1");
    wire(&mut window, "MUL.OUT", "tank.inflow");
    wire(&mut window, "tank.level", "SUB.IN2");
    window.expect("Feedback to SUB.IN2");
    assert_eq!(
        saved(&mut window),
        program(
            "VAR\n    tank : FB_Tank;\nEND_VAR\ntank(inflow := (setpoint - tank.level) * 0.5);\n"
        )
    );

    attach(&mut window, "Pin from MUL.OUT", "valve");
    let text = saved(&mut window);
    assert!(text.ends_with("wire1 := (setpoint - tank.level) * 0.5;\ntank(inflow := wire1);\nvalve := wire1;\nEND_PROGRAM\n"), "{text}");
    let mut simulation = simulate(image(&format!("{GLOBALS}{TANK}{text}")), 0, false);
    simulation.write("setpoint", "8").unwrap();
    simulation.run(3).unwrap();
    assert_eq!(
        ["MAIN.tank.level", "valve"].map(|name| simulation.read(name).unwrap().text),
        ["7.0", "1.0"]
    );
}

const LATCH: &str = "VAR\n    delay : TON;\nEND_VAR\n// latch\nmotor  :=  start OR motor;\ndelay(IN := motor);\nvalve := setpoint;\n";

#[test]
fn opening_writes_nothing_moving_only_the_sheet_and_undo_restores_both() {
    let mut window = chart_of(LATCH);
    assert!(!window.path("diagrams").exists());
    let (before, input) = (window.node("Box OR").rect(), window.node("Input start").rect());
    window.drag(before.center(), before.center() + vec2(110.0, -110.0));
    let moved = window.node("Box OR").rect().min - before.min;
    assert!(
        moved.x > 90.0
            && (window.node("Input start").rect().min - input.min - moved).length() < 0.1
    );
    assert_eq!(saved(&mut window), program(LATCH));
    let sheet = window.on_disk(SHEET);

    window.click("Box OR");
    window.press("Delete");
    assert!(saved(&mut window).contains("// latch\nmotor  :=  ???;"));
    window.press("Ctrl+Z");
    assert_eq!((saved(&mut window), window.on_disk(SHEET)), (program(LATCH), sheet));
    window.press("Ctrl+Z");
    assert!(!window.path(SHEET).exists() && window.node("Box OR").rect() == before);
}

#[test]
fn the_file_of_its_places_opens_a_chart() {
    let mut window =
        Window::with(&[("MAIN.st", &program(LATCH)), (SHEET, "(version: 1, statements: [])")]);
    if window.has("Unfold diagrams") {
        window.click("Unfold diagrams");
    }
    window.click("MAIN.chart.ron");
    window.expect("Box delay");
}

#[test]
fn a_misfit_is_refused_with_its_reason() {
    let mut window = chart_of(LATCH);
    wire(&mut window, "setpoint", "delay.PT");
    window.expect("`setpoint` gives REAL, and `delay.PT` takes TIME");
    assert_eq!(saved(&mut window), program(LATCH));
}

#[test]
fn text_and_chart_follow_each_other_side_by_side() {
    let mut window = chart_of(LATCH);
    window.press("Shift+F6");
    window.click("Output valve");
    window.press("F2");
    window.type_text("setpoint\n");
    assert!(window.text().contains("setpoint := setpoint;"));
    window.click_text("start OR");
    window.type_text("ready AND ");
    window.expect("Box AND");
}

#[test]
fn a_half_drawn_chart_opens_again_as_it_was() {
    let mut window = chart_of("VAR\nEND_VAR\n");
    insert(&mut window, 200.0, 100.0, "LIMIT");
    insert(&mut window, 600.0, 300.0, "// to do");
    insert(&mut window, 400.0, 400.0, "level :=");
    window.choose_in_menu_of("Output level", "Declare level : INT in VAR of MAIN");
    let apart = |window: &Window| {
        (window.node("Output level").rect().min - window.node("Box LIMIT").rect().min)
            / window.node("Box LIMIT").rect().width()
    };
    assert!(saved(&mut window).contains("??? := LIMIT(???, ???, ???);"));
    let other = window.another();
    assert!((apart(&other) - apart(&window)).length() < 0.01 && other.has("Comment to do"));
}

#[test]
fn pins_wires_and_copies_are_worked_from_the_keys() {
    let mut window = chart_of(LATCH);
    window.click("Box delay");
    window.press("Alt+H");
    assert!(!window.has("Pin to delay.PT"));
    window.press("Alt+H Alt+E Alt+Up");
    window.click("Output motor");
    window.press("Alt+S");
    window.send([Event::Paste("VAR delay : TOF; END_VAR delay(IN := stop);".into())]);
    let expected = "VAR\n    delay : TON;\n    delay1 : TOF;\nEND_VAR\ndelay(EN := ???, IN := motor);\n// latch\nmotor  S=  start OR motor;\n\
                    valve := setpoint;\ndelay1(IN := stop);\n";
    assert_eq!(saved(&mut window), program(expected));
    window.choose_in_menu_of("Wire to motor", "Connection mark");
    assert!(!window.has("Wire to motor") && window.on_disk(SHEET).contains("marked"));
    window.click("Export");
    window.click("Export as SVG");
    assert!(window.on_disk("diagrams/MAIN.svg").contains("C-1"));
}

#[test]
fn a_twincat_chart_is_edited_only_once_it_is_turned_into_st() {
    let files = files(
        "a, b : BOOL;",
        &[element("Input", "a", &[], &[""]), element("Output", "b", &[("", (0, 0))], &[])],
    );
    let mut window =
        Window::with(&files.iter().map(|(name, text)| (*name, text.as_str())).collect::<Vec<_>>());
    window.press("F6");
    window.click("Output b");
    window.press("Alt+N Ctrl+S");
    assert_eq!(window.on_disk("MAIN.TcPOU"), files[0].1);
    window.click("Turn into ST");
    window.click("Output b");
    window.press("Alt+N Ctrl+S");
    assert!(window.on_disk("MAIN.TcPOU").contains("<ST><![CDATA[b := NOT a;]]></ST>"));
}

#[test]
fn undo_takes_back_random_gestures_byte_for_byte() {
    for seed in rounds(2) {
        let (mut dice, mut window) = (Dice(seed), chart_of(LATCH));
        let stored = |window: &mut Window| (saved(window), fs::read(window.path(SHEET)).ok());
        let mut states = vec![stored(&mut window)];
        for _ in 0..20 {
            let labelled = |start: &str| -> Vec<Pos2> {
                let labels = window.labels().into_iter().filter(|label| label.starts_with(start));
                labels.map(|label| window.node(&label).rect().center()).collect()
            };
            let [boxes, outputs, inputs] = ["Box ", "Pin from ", "Pin to "].map(labelled);
            let free = spot(&window, dice.within(50..=700) as f32, dice.within(20..=90) as f32);
            match dice.below(4) {
                _ if boxes.is_empty() || outputs.is_empty() || inputs.is_empty() => break,
                0 => window.drag(dice.pick(&outputs), dice.pick(&inputs)),
                1 => window.drag(dice.pick(&boxes), free),
                2 => {
                    window.click_at(dice.pick(&boxes));
                    window.press(dice.pick(&["Alt+E", "Alt+H", "Alt+I", "Alt+Up", "Delete"]));
                }
                _ => window.send([Event::Paste("VAR t : TOF; END_VAR t(IN := stop);".into())]),
            }
            window.press("Escape");
            states.push(stored(&mut window));
        }
        states.dedup();
        assert!(states.len() > 5, "seed {seed} changed too little");
        for state in states.iter().rev().skip(1) {
            window.press("Ctrl+Z");
            assert_eq!(&stored(&mut window), state, "seed {seed}");
        }
    }
}

#[test]
fn a_renamed_body_keeps_its_places() {
    let block = "FUNCTION_BLOCK FB_Valve\nMETHOD Open\n;\nEND_METHOD\nEND_FUNCTION_BLOCK\n";
    let [body, method] = ["(version: 1, statements: [])", "(version: 1, statements: [ ])"];
    let mut window = Window::with(&[
        ("MAIN.st", &format!("{block}{}", program(""))),
        ("diagrams/FB_Valve.chart.ron", body),
        ("diagrams/FB_Valve.Open.chart.ron", method),
    ]);
    for (old, new) in [("Open", "Shut"), ("FB_Valve", "FB_Gate")] {
        window.click_text(old);
        window.press("Ctrl+R");
        window.type_text(&format!("{new}\n"));
    }
    assert_eq!(window.on_disk("diagrams/FB_Gate.chart.ron"), body);
    assert_eq!(window.on_disk("diagrams/FB_Gate.Shut.chart.ron"), method);
    assert_eq!(fs::read_dir(window.path("diagrams")).unwrap().count(), 2);
    window.press("Ctrl+Z Ctrl+Z");
    assert_eq!(window.on_disk("diagrams/FB_Valve.Open.chart.ron"), method);
}

#[test]
fn a_long_chart_opens_readable_at_its_start_and_is_fitted_on_request() {
    let lines: String = (0..80).map(|number| format!("valve := {number}.5;\n")).collect();
    let mut window = chart_of(&lines);
    assert!(window.has("Pin from 0.5") && !window.has("Input 79.5"));
    window.press("Home");
    assert!(window.has("Input 0.5") && window.has("Input 79.5"));
}
