//! Opening, typing and scrolling in a large project and in a long file.

use std::fs;
use std::path::Path;
use std::time::{Duration, Instant};

use egui::{Event, Key, Modifiers, MouseWheelUnit, TouchPhase, pos2, vec2};

use super::{Outcome, SAMPLES, Window, generate, key, report};

const PROJECT_LINES: usize = 100_000;
const FILE_LINES: usize = 20_000;

impl Window {
    /// The times of the keystrokes' own frames, and from each keystroke to its problems.
    fn type_statements(&mut self) -> (Vec<Duration>, Vec<Duration>) {
        let letters = "checksum := checksum + 1; ".chars().cycle().take(SAMPLES);
        let stroke = |letter: char| {
            std::thread::sleep(Duration::from_millis(20));
            let began = Instant::now();
            let frame = self.frame(vec![Event::Text(letter.to_string())]);
            assert!(self.workbench.is_busy(), "the keystroke has not reached an editor");
            self.finish_work();
            (frame, began.elapsed())
        };
        letters.map(stroke).unzip()
    }

    fn scroll(&mut self) -> Vec<Duration> {
        self.send(Event::PointerMoved(pos2(900.0, 400.0)));
        let (unit, phase, modifiers) = (MouseWheelUnit::Point, TouchPhase::Move, Modifiers::NONE);
        (0..SAMPLES)
            .map(|_| {
                self.frame(vec![Event::MouseWheel {
                    unit,
                    delta: vec2(0.0, -400.0),
                    phase,
                    modifiers,
                }])
            })
            .collect()
    }

    /// How many frames it asks for in three seconds without input.
    fn idle_frames(&mut self) -> usize {
        let mut count_until = |end: Instant| {
            let mut frames = 0;
            while self.woken.recv_timeout(end.saturating_duration_since(Instant::now())).is_ok()
                && Instant::now() < end
            {
                self.frame(Vec::new());
                frames += 1;
            }
            frames
        };
        count_until(Instant::now() + Duration::from_secs(2));
        count_until(Instant::now() + Duration::from_secs(3))
    }
}

fn concatenated(folder: &Path) -> std::io::Result<String> {
    let mut paths = fs::read_dir(folder)?
        .map(|entry| Ok(entry?.path()))
        .collect::<std::io::Result<Vec<_>>>()?;
    paths.retain(|path| path.is_dir() || path.extension().is_some_and(|ending| ending == "st"));
    paths.sort();
    paths
        .iter()
        .map(|path| if path.is_dir() { concatenated(path) } else { fs::read_to_string(path) })
        .collect()
}

fn peak_memory() -> Option<String> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes: u64 = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:"))?
        .trim()
        .strip_suffix(" kB")?
        .parse()
        .ok()?;
    Some(format!("{:>8} MB", kilobytes / 1024))
}

/// Puts the cursor before the last word of `MAIN`.
fn go_to_end_of_main(window: &mut Window, text: &str) -> Outcome {
    let main = text.find("PROGRAM MAIN").ok_or("the project has no MAIN")?;
    let end = main + text[main..].find("END_PROGRAM").ok_or("MAIN has no end")?;
    window.go_to("MAIN");
    window.go_to(&format!(":{}", text[..end].matches('\n').count()));
    // On a line of its own: letters that touch END_PROGRAM would edit the declaration.
    window.send(key(Key::End, Modifiers::NONE));
    window.send(key(Key::Enter, Modifiers::NONE));
    window.finish_work();
    Ok(())
}

pub fn run(scratch: &Path) -> Outcome {
    let [large, parts, single] = ["large", "parts", "single"].map(|name| scratch.join(name));
    generate(PROJECT_LINES, &large)?;
    generate(FILE_LINES, &parts)?;

    println!("A project of {} lines", concatenated(&large)?.lines().count());
    let mut window = Window::open(large.clone());
    window.finish_work();
    println!(
        "{:<48}{:>8} ms",
        "  from opening to a checked project on screen",
        window.opened.elapsed().as_millis()
    );
    std::thread::sleep(Duration::from_secs(1));
    go_to_end_of_main(&mut window, &fs::read_to_string(large.join("main.st"))?)?;
    report("  from a keystroke in a body to its problems", window.type_statements().1);
    println!("{:<48}{:>8}", "  frames in three idle seconds", window.idle_frames());
    println!(
        "{:<48}{}",
        "  most memory in use",
        peak_memory().unwrap_or_else(|| "not known on this system".to_owned())
    );
    drop(window);

    let text = concatenated(&parts)?;
    fs::create_dir(&single)?;
    fs::write(single.join("main.st"), &text)?;
    println!("A file of {} lines", text.lines().count());
    let mut window = Window::open(single);
    window.finish_work();
    std::thread::sleep(Duration::from_secs(1));
    report("  a frame while scrolling", window.scroll());
    go_to_end_of_main(&mut window, &text)?;
    let (frames, checks) = window.type_statements();
    report("  the frame of a keystroke", frames);
    report("  from a keystroke in a body to its problems", checks);
    Ok(())
}
