//! How quickly a class diagram of 300 types is laid out, panned and edited.

use std::fs;
use std::path::Path;
use std::time::{Duration, Instant};

use egui::{Event, Key, Modifiers, MouseWheelUnit, TouchPhase, pos2, vec2};
use stator_diagrams::classes::{Diagram, Sheet};
use stator_diagrams::geometry::point;
use stator_model::Analyser;
use stator_model::project::{OpenOptions, Project};

use super::{Outcome, SAMPLES, Window, key, report};

const FAMILIES: usize = 25;

/// Twelve types: an interface, a base, seven heirs on two levels, a structure, an enumeration, and
/// a station that holds the heirs and refers to the interfaces of other families.
fn family(number: usize) -> String {
    let methods = |prefix: &str, count: usize| -> String {
        let method =
            |at| format!("METHOD {prefix}{at} : BOOL VAR_INPUT level : REAL; END_VAR END_METHOD\n");
        (0..count).map(method).collect()
    };
    let [near, far] = [number + 1, number * 7 + 3].map(|other| other % FAMILIES);
    let mut text = format!(
        "TYPE E_Mode{number} : (Off, Manual, Automatic); END_TYPE
TYPE ST_Data{number} : STRUCT level, flow : REAL; mode : E_Mode{number}; END_STRUCT END_TYPE
INTERFACE I_Unit{number}\n{shared}END_INTERFACE
FUNCTION_BLOCK FB_Base{number} IMPLEMENTS I_Unit{number}
VAR data : ST_Data{number}; next : I_Unit{number}; END_VAR\n{shared}END_FUNCTION_BLOCK
FUNCTION_BLOCK FB_Station{number}
VAR first : FB_Unit{number}_2; second : FB_Unit{number}_3; spares : ARRAY[1..4] OF FB_Unit{number}_6;
downstream : I_Unit{near}; partner : I_Unit{far}; END_VAR END_FUNCTION_BLOCK\n",
        shared = methods("Step", 3),
    );
    for heir in 0..7 {
        let base = if heir < 4 {
            format!("FB_Base{number}")
        } else {
            format!("FB_Unit{number}_{}", heir % 2)
        };
        let own = methods(&format!("Run{heir}_"), 1 + (number + heir) % 6);
        text += &format!(
            "FUNCTION_BLOCK FB_Unit{number}_{heir} EXTENDS {base} VAR_INPUT enable{heir} : BOOL; END_VAR\n{own}END_FUNCTION_BLOCK\n"
        );
    }
    text
}

fn timed<T>(work: impl FnOnce() -> T) -> Duration {
    let began = Instant::now();
    std::hint::black_box(work());
    began.elapsed()
}

pub fn run(folder: &Path) -> Outcome {
    fs::create_dir_all(folder)?;
    (0..FAMILIES)
        .try_for_each(|number| fs::write(folder.join(format!("{number}.st")), family(number)))?;
    let model = Analyser::default().analyse(Project::open(folder, &OpenOptions::default())?);
    let draw = || Diagram::draw(&model, &Sheet::default(), None);
    let diagram = draw()?;
    println!(
        "A class diagram of {} types and {} relations",
        diagram.classes.len(),
        diagram.relations.len()
    );
    report(
        "  layout, lines and scene",
        (0..9).map(|_| timed(|| draw().map(|drawn| drawn.scene("")))).collect(),
    );
    let drag =
        |index: usize| timed(|| diagram.with_moved(&[index], &[], point(10.0, 10.0)).scene(""));
    report("  lines and scene for a dragged box", (0..diagram.classes.len()).map(drag).collect());

    let mut window = Window::open(folder.to_owned());
    window.finish_work();
    window.send(key(Key::D, Modifiers::COMMAND | Modifiers::SHIFT));
    window.send(Event::PointerMoved(pos2(1080.0, 440.0)));
    // Each step zooms in from the one before. Text appears at the second.
    for (name, zoom) in
        [("all of it", 1.0), ("at 4 times that size", 4.0), ("at 10 times that size", 2.5)]
    {
        window.send(Event::Zoom(zoom));
        let (unit, phase, modifiers) = (MouseWheelUnit::Point, TouchPhase::Move, Modifiers::NONE);
        let pan = |step: usize| {
            let delta = vec2(6.0, 3.0) * if step % 100 < 50 { 1.0 } else { -1.0 };
            window.frame(vec![Event::MouseWheel { unit, delta, phase, modifiers }])
        };
        report(&format!("  frame while panning, {name}"), (0..SAMPLES).map(pan).collect());
    }
    Ok(())
}
