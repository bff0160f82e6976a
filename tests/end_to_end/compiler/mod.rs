//! What the compiler promises beyond right values: its refusals, its targets and its cache.

mod aliasing;
mod workloads;

use stator_codegen::{CompileError, Compiler, Options, compile};
use stator_model::limits;
use stator_model::project::Dialect;

use crate::{cases, programs};

const TARGETS: [&str; 3] =
    ["x86_64-unknown-linux-gnu", "aarch64-unknown-linux-gnu", "x86_64-pc-windows-gnu"];

fn refusal(text: &str, options: &Options) -> CompileError {
    compile(&programs::analyse(text, Dialect::Twincat), options).unwrap_err()
}

fn result_of(text: &str) -> String {
    let simulation = programs::simulate(programs::image(text), 1, false);
    assert_eq!(simulation.fault(), None);
    simulation.read("MAIN.result").unwrap().text
}

#[test]
fn what_cannot_run_is_refused_with_the_reason() {
    let usual = Options::default();
    let wrong = refusal("PROGRAM MAIN nothing := 1; END_PROGRAM", &usual);
    assert!(matches!(wrong, CompileError::Program(errors) if errors.len() == 1));
    assert_eq!(refusal("FUNCTION F END_FUNCTION", &usual), CompileError::NoTask);

    let huge =
        "VAR_GLOBAL a, b : ARRAY[1..800000000] OF BYTE; c : ARRAY[1..900000000] OF BYTE; END_VAR
        PROGRAM MAIN END_PROGRAM";
    let message = refusal(huge, &usual).to_string();
    assert!(message.contains("the limit is 2048 MiB") && message.ends_with(".c"), "{message}");

    let elsewhere = Options { target: Some("z80-unknown-none".into()), ..usual };
    let message = refusal("PROGRAM MAIN END_PROGRAM", &elsewhere).to_string();
    assert!(TARGETS.iter().all(|target| message.contains(target)), "{message}");
}

#[test]
fn no_image_is_built_that_a_controller_would_refuse() {
    let nested = |depth: usize| {
        let levels = (1..depth).map(|level| {
            format!("TYPE T{level} : STRUCT inner : T{}; END_STRUCT END_TYPE\n", level - 1)
        });
        let (levels, outermost) = (String::from_iter(levels), depth - 1);
        format!(
            "TYPE T0 : STRUCT value : INT; END_STRUCT END_TYPE {levels}
            PROGRAM MAIN VAR deep : T{outermost}; result : INT := 7; END_VAR END_PROGRAM"
        )
    };
    assert_eq!(result_of(&nested(511)), "7");
    let message = refusal(&nested(512), &Options::default()).to_string();
    assert!(message.ends_with("is nested more than 512 types deep"), "{message}");

    let with_tasks = |count: usize| {
        let tasks = String::from_iter((0..count).map(|task| {
            format!(
                "TASK T{task}(INTERVAL := T#10ms, PRIORITY := 1); PROGRAM p{task} WITH T{task} : P;"
            )
        }));
        format!(
            "PROGRAM P END_PROGRAM
            CONFIGURATION C RESOURCE R ON PLC {tasks} END_RESOURCE END_CONFIGURATION"
        )
    };
    assert_eq!(programs::image(&with_tasks(64)).tasks.len(), 64);
    let message = refusal(&with_tasks(65), &Options::default()).to_string();
    assert_eq!(message, "the program has 65 tasks, and the limit is 64");
}

#[test]
fn every_case_compiles_for_every_target() {
    for case in cases::all().into_iter().filter(|case| !case.is_rejected()) {
        let model = programs::analyse(&case.text, case.dialect());
        for target in TARGETS {
            let options = Options { target: Some(target.into()), ..Options::default() };
            let image =
                compile(&model, &options).unwrap_or_else(|error| panic!("{}: {error}", case.name));
            assert!(image.object.starts_with(b"\x7fELF") && image.target == target);
        }
    }
}

#[test]
fn a_rebuild_gives_the_image_of_a_cold_build() {
    let mut compiler = Compiler::default();
    let mut text = workloads::text("dispatch");
    for (old, new) in [
        ("", ""),
        ("INTERFACE I_Sensor", "\n\nINTERFACE I_Sensor"),
        ("    filtered := filtered + 0.15", "    raw := raw + 1;\n    filtered := filtered + 0.15"),
        ("    filtered : LREAL;", "    spare : STRING;\n    filtered : LREAL;"),
        ("PROGRAM MAIN", "VAR_GLOBAL first : INT := 1; END_VAR PROGRAM MAIN"),
        ("FUNCTION_BLOCK FB_Flow EXTENDS FB_Sensor", "FUNCTION_BLOCK FB_Flow EXTENDS FB_Pressure"),
    ] {
        assert!(text.contains(old));
        text = text.replacen(old, new, 1);
        let model = programs::analyse(&text, Dialect::Twincat);
        let rebuilt = compiler.compile(&model, &Options::default()).unwrap();
        assert!(rebuilt == programs::image(&text), "after {new}");
    }
}

#[test]
fn a_fault_names_the_calls_that_were_inlined() {
    let text = "FUNCTION Inner : INT VAR_INPUT n : INT; END_VAR
        Inner := 10 / n;
        END_FUNCTION FUNCTION_BLOCK Outer VAR_INPUT n : INT; END_VAR
        n := Inner(n);
        END_FUNCTION_BLOCK PROGRAM MAIN VAR all : ARRAY[0..3] OF Outer; i : INT; END_VAR
        FOR i := 0 TO 3 DO all[i](n := 2 - i); END_FOR
        END_PROGRAM";
    for optimise in [true, false] {
        let image =
            programs::compile(&programs::analyse(text, Dialect::Twincat), optimise).unwrap();
        let simulation = programs::simulate(image, 1, false);
        let stack = simulation.fault().unwrap().stack.iter();
        let stack: Vec<_> = stack.map(|frame| (frame.routine.as_str(), frame.line)).collect();
        assert_eq!(stack, [("Inner", 2), ("Outer", 4), ("MAIN", 6)]);
    }
}

#[test]
fn code_at_the_limits_of_the_checker_compiles() {
    let program = |statements: String| {
        format!("PROGRAM MAIN VAR result : DINT; one : DINT := 1; END_VAR {statements} END_PROGRAM")
    };
    let terms = limits::EXPRESSION_DEPTH - 10;
    assert_eq!(
        result_of(&program(format!("result := 0{};", " + one".repeat(terms)))),
        terms.to_string()
    );

    let depth = limits::NESTING_DEPTH / 2 - 5;
    for (open, close) in [
        ("REPEAT ", " UNTIL one = 1 END_REPEAT"),
        ("IF one = 1 THEN ", " END_IF"),
        ("__TRY ", " __FINALLY one := 1; __ENDTRY"),
    ] {
        let nested =
            format!("{}result := result + one;{}", open.repeat(depth), close.repeat(depth));
        assert_eq!(result_of(&program(nested)), "1");
    }
}

#[test]
fn a_long_table_of_instances_costs_no_code() {
    let size = |count: u32| {
        let text = format!(
            "FUNCTION_BLOCK Cell VAR level : INT := 3; END_VAR END_FUNCTION_BLOCK
            PROGRAM MAIN VAR cells : ARRAY[1..{count}] OF Cell; END_VAR END_PROGRAM"
        );
        programs::image(&text).object.len()
    };
    assert!(size(1_000_000) <= size(1_000) + 64);
}
