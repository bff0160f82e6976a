//! From inserting a line into a project of 100,000 lines until the controller runs it.

use std::fs;
use std::path::Path;
use std::time::{Duration, Instant};

use egui::{Event, Key, Modifiers};

use super::{Outcome, Window, generate, key, report};

const ROUNDS: usize = 9;
/// How the message of a finished change ends.
const CONFIRMED: &str = " ms.";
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
    let (mut made, mut shown) = (Vec::new(), Vec::new());
    for round in 0..ROUNDS {
        window.go_to(&format!(":{line}"));
        window.send(key(Key::End, Modifiers::NONE));
        std::thread::sleep(Duration::from_millis(300));
        let began = Instant::now();
        window.frame(vec![Event::Paste(format!("\nproduced := produced + {round};"))]);
        window.frame(vec![key(Key::F5, Modifiers::NONE)]);
        window.click("Online change")?;
        window.find(CONFIRMED)?;
        made.push(began.elapsed());
        // The status bar says so until the window has fetched the new program's variables.
        while window.find("Running on the local controller").is_ok()
            && shows(&window, "Differs from the controller")
        {
            std::thread::sleep(Duration::from_millis(4));
        }
        shown.push(began.elapsed());
        while window.find("Running on the local controller").is_ok() && shows(&window, CONFIRMED) {
            std::thread::sleep(Duration::from_millis(100));
        }
    }
    println!("A project of 100,000 lines, running");
    report("  from inserting a line to its online change", made);
    report("  and to the new program's values", shown);
    Ok(())
}

fn shows(window: &Window, words: &str) -> bool {
    let mut labels = window.nodes.iter().filter_map(|node| node.label().or(node.value()));
    labels.any(|label| label.contains(words))
}
