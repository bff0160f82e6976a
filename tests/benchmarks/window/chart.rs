//! A chart of 500 boxes.

use std::fs;
use std::path::Path;
use std::time::Instant;

use egui::{Event, Key, Modifiers, PointerButton, Pos2, pos2, vec2};
use stator_diagrams::cfc::{Chart, Sheet};

use super::{Outcome, SAMPLES, Window, key, report};

/// Each has five boxes. Ten in a row are wired to each other, and the first reads the last.
const STAGES: usize = 100;

fn program() -> String {
    let (mut variables, mut body) = (String::new(), String::new());
    for stage in 0..STAGES {
        let before = if stage % 10 == 0 { stage + 9 } else { stage - 1 };
        variables += &format!("t{stage} : TON; c{stage} : CTU;\n");
        body += &format!(
            "t{stage}(IN := (start OR c{before}.Q) AND NOT stop AND level > {stage}, PT := T#1s);\n"
        );
        body += &format!("c{stage}(CU := t{stage}.Q, RESET := t{before}.Q, PV := 5);\n");
    }
    format!(
        "PROGRAM MAIN\nVAR\nstart, stop : BOOL; level : INT;\n{variables}END_VAR\n{body}END_PROGRAM\n"
    )
}

/// The middle of the block that lies nearest to the middle of the window.
fn block_in_view(window: &mut Window) -> Option<Pos2> {
    window.find("Canvas of the chart").ok()?;
    let blocks = window
        .nodes
        .iter()
        .filter(|node| node.label().is_some_and(|label| label.starts_with("Box c")));

    let middles = blocks
        .filter_map(|node| node.bounds())
        .map(|area| pos2((area.x0 + area.x1) as f32 / 2.0, (area.y0 + area.y1) as f32 / 2.0));
    middles.min_by_key(|middle| middle.distance(pos2(960.0, 440.0)) as u32)
}

pub fn run(folder: &Path) -> Outcome {
    fs::create_dir_all(folder)?;
    fs::write(folder.join("main.st"), program())?;
    let project = stator_model::project::Project::open(folder, &Default::default())?;
    let model = stator_model::Analyser::default().analyse(project);
    let chart = Chart::new(
        &model,
        Chart::find(&model, "MAIN").ok_or("there is no MAIN")?,
        &Sheet::default(),
    );
    println!(
        "A chart of {} boxes and {} wires",
        chart.elements.iter().filter(|element| element.kind.is_box()).count(),
        chart.wires.len()
    );

    let open = || {
        let mut window = Window::open(folder.to_owned());
        window.finish_work();
        let began = Instant::now();
        window.send(key(Key::F6, Modifiers::NONE));
        (window, began.elapsed())
    };
    let forget_tabs = || drop(fs::remove_dir_all(folder.with_extension("state")));
    report(
        "  from the key to the chart on screen",
        (0..9).map(|_| open().1).inspect(|_| forget_tabs()).collect(),
    );
    let (mut window, _) = open();
    window.send(key(Key::Home, Modifiers::NONE));
    window.send(Event::PointerMoved(pos2(960.0, 440.0)));
    for (name, zoom) in [("all of it", 1.0), ("at 5 times that size", 5.0)] {
        window.send(Event::Zoom(zoom));
        let start = block_in_view(&mut window).ok_or("no block is in view")?;
        let button = |pos, pressed| Event::PointerButton {
            pos,
            button: PointerButton::Primary,
            pressed,
            modifiers: Modifiers::NONE,
        };
        window.send(Event::PointerMoved(start));
        window.send(button(start, true));
        let away =
            |step: usize| start + vec2(8.0, 4.0) * (1 + (step % 40).min(40 - step % 40)) as f32;
        report(
            &format!("  frame while dragging a box, {name}"),
            (0..SAMPLES).map(|step| window.frame(vec![Event::PointerMoved(away(step))])).collect(),
        );
        let stored = fs::read(folder.join("diagrams/MAIN.chart.ron")).ok();
        window.send(button(away(SAMPLES - 1), false));
        if fs::read(folder.join("diagrams/MAIN.chart.ron")).ok() == stored {
            return Err("the drag has moved nothing".into());
        }
    }
    Ok(())
}
