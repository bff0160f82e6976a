//! Several tasks, on the simulated clock and on the real one.

use super::process::{Controller, eventually, refusal};
use crate::programs::{self, image};

const PLANT: &str = "VAR_GLOBAL order : STRING; alarm : BOOL; END_VAR
PROGRAM P_Fast
VAR n, twin : DINT; i : DINT; waste : LREAL; END_VAR
n := n + 1;
FOR i := 1 TO 20000 DO waste := waste * 0.5 + i; END_FOR
twin := n; order := CONCAT(order, 'f'); alarm := n = 3 OR n = 4 OR n = 6;
END_PROGRAM
PROGRAM P_Slow VAR now : TIME; END_VAR now := TIME(); order := CONCAT(order, 's'); END_PROGRAM
PROGRAM P_Alarm VAR n : DINT; END_VAR n := n + 1; order := CONCAT(order, '!'); END_PROGRAM
CONFIGURATION Plant
RESOURCE Cpu ON PLC
TASK Fast(INTERVAL := T#2ms, PRIORITY := 2);
TASK Slow(INTERVAL := T#5ms, PRIORITY := 3);
TASK Urgent(SINGLE := alarm, PRIORITY := 1);
PROGRAM quick WITH Fast : P_Fast;
PROGRAM steady WITH Slow : P_Slow;
PROGRAM handler WITH Urgent : P_Alarm;
END_RESOURCE
END_CONFIGURATION";

#[test]
fn simulated_tasks_run_by_time_and_then_by_priority() {
    let simulation = programs::simulate(image(PLANT), 7, false);
    assert_eq!(simulation.read("order").unwrap().text, "'fsff!sfff!sf'");
    assert_eq!(simulation.read("steady.now").unwrap().text, "T#10ms");
}

#[test]
fn single_cycles_run_an_event_task_on_each_edge() {
    let mut controller = Controller::running(&image(PLANT));
    controller.client.reset(stator_controller::Reset::Cold).unwrap();
    (0..6).for_each(|_| controller.client.single_cycle().unwrap());
    assert_eq!(controller.read_all(&["order"]), ["'fsfsf!sfsfsf!s'"]);
}

#[test]
fn each_task_has_its_own_pace_and_is_read_between_its_cycles() {
    let mut controller = Controller::running(&image(PLANT));
    for _ in 0..200 {
        let values = controller.read_all(&["quick.n", "quick.twin"]);
        assert_eq!(values[0], values[1]);
    }
    let tasks = eventually(|| {
        Some(controller.status().tasks).filter(|tasks| tasks.iter().all(|task| task.cycles > 0))
    });
    let intervals: Vec<_> =
        tasks.iter().map(|task| (&task.name[..], task.interval.map(|it| it.as_millis()))).collect();
    assert_eq!(intervals, [("Fast", Some(2)), ("Slow", Some(5)), ("Urgent", None)]);
    assert!(
        tasks[0].cycle_time.longest >= tasks[0].cycle_time.median
            && !tasks[0].cycle_time.median.is_zero()
    );
    controller.pass_cycles(10);
    assert!(
        (1..=2).contains(&controller.number("handler.n")),
        "one cycle for each rising edge at most"
    );

    let slower = image(&PLANT.replace("T#5ms", "T#6ms"));
    assert_eq!(
        refusal(controller.client.plan(Some(&slower))),
        "the interval or priority of Slow has changed, which needs a download"
    );
    controller.change(&image(&PLANT.replace("VAR n, twin", "VAR first : BOOL; n, twin")));
    controller.pass_cycles(2);
}

#[test]
fn a_program_logs_to_its_controller() {
    let text = "PROGRAM MAIN VAR said : BOOL; END_VAR
        IF NOT said THEN ADSLOGSTR(ADSLOG_MSGTYPE_WARN, 'tank %s is low', 'Süd'); END_IF said := TRUE; END_PROGRAM";
    let lines = Controller::running(&image(text)).client.log(0).unwrap();
    let said: Vec<_> =
        lines.iter().filter(|line| line.source == stator_controller::Source::Program).collect();
    assert_eq!(
        (said.len(), &said[0].text[..], said[0].level.name()),
        (1, "tank Süd is low", "warning")
    );
}
