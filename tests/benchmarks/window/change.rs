//! From inserting a line into a project of 100,000 lines until the controller runs it.

use std::fs;
use std::path::Path;
use std::time::{Duration, Instant};

use egui::{Event, Key, Modifiers};

use super::{Outcome, Window, generate, key, report};

const ROUNDS: usize = 9;
/// In the method of a base block through which every call of its family goes.
const EDITED: &str = "    work := THIS^.Prepare(";

pub fn run(folder: &Path) -> Outcome {
    generate(100_000, folder)?;
    let mut files = fs::read_dir(folder.join("area0001"))?.flatten().map(|entry| entry.path());
    let file = files.find(|path| !path.ends_with("area.st")).ok_or("there is no machine")?;
    let text = fs::read_to_string(&file)?;
    let line = text[..text.find(EDITED).ok_or("there is no such method")?].lines().count();
    let machine = file.file_stem().unwrap_or_default().to_string_lossy();

    let mut window = Window::open(folder.to_owned());
    window.finish_work();
    window.click("Run")?;
    window.find("Running on the local controller")?;
    window.go_to(&format!("FB_{machine}Base"));
    let mut times = Vec::new();
    for round in 0..ROUNDS {
        window.go_to(&format!(":{line}"));
        window.send(key(Key::End, Modifiers::NONE));
        std::thread::sleep(Duration::from_millis(300));
        let began = Instant::now();
        window.frame(vec![Event::Paste(format!("\nproduced := produced + {round};"))]);
        window.frame(vec![key(Key::F5, Modifiers::NONE)]);
        window.click("Online change")?;
        // The status bar says so until the controller reports the new program.
        while window.find("Running on the local controller").is_ok() && differs(&window) {
            std::thread::sleep(Duration::from_millis(4));
        }
        times.push(began.elapsed());
    }
    println!("A project of 100,000 lines, running");
    report("  from inserting a line to its online change", times);
    Ok(())
}

fn differs(window: &Window) -> bool {
    let mut labels = window.nodes.iter().filter_map(|node| node.label().or(node.value()));
    labels.any(|label| label.contains("Differs from the controller"))
}
