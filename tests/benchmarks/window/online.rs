//! What the online views cost.
//!
//! A watch list of 5,000 changing values, and beside it for a minute a trace of 16 variables of a
//! 1 ms task.

use std::fs;
use std::path::Path;

use std::time::{Duration, Instant};

use super::{Outcome, Window};

const WATCHED: usize = 5000;
const TRACED: usize = 16;
const TRACE_TIME: Duration = Duration::from_secs(60);

impl Window {
    /// Draws a frame whenever the window asks for one, which it does for each new set of values.
    fn measure(&mut self, what: &str, span: Duration) {
        let (end, mut times) = (Instant::now() + span, Vec::new());
        while self.woken.recv_timeout(span).is_ok() && Instant::now() < end {
            times.push(self.frame(Vec::new()).as_secs_f64() * 1e3);
        }
        times.sort_by(f64::total_cmp);
        let (rate, [median, slow]) = (
            times.len() as f64 / span.as_secs_f64(),
            [50, 95].map(|it| times[times.len() * it / 100]),
        );
        println!(
            "{what:<32}{median:>6.1} ms a frame, 95 % within {slow:.1} ms, {rate:.0} frames a second"
        );
    }

    /// How many different values a cell shows in a second.
    fn count_updates(&mut self, label: &str) -> f64 {
        self.context.enable_accesskit();
        let (end, mut values) = (Instant::now() + Duration::from_secs(5), Vec::new());
        while Instant::now() < end {
            self.frame(Vec::new());
            let node = self.nodes.iter().find(|node| node.label() == Some(label));
            values.extend(node.and_then(|node| node.value().map(str::to_owned)));
            std::thread::sleep(Duration::from_millis(5));
        }
        self.context.disable_accesskit();
        values.dedup();
        values.len().saturating_sub(1) as f64 / 5.0
    }
}

fn write_project(folder: &Path) -> std::io::Result<()> {
    let paths =
        |count: usize| Vec::from_iter((1..=count).map(|index| format!("MAIN.values[{index}]")));
    let main = format!(
        "PROGRAM MAIN\nVAR values : ARRAY[1..{WATCHED}] OF DINT; i : DINT; END_VAR\n\
         FOR i := 1 TO {WATCHED} DO values[i] := values[i] + i; END_FOR\nEND_PROGRAM\n"
    );
    let tasks = r#"(version: 1, name: "Bench", tasks: [(name: "Fast", interval: "1ms", programs: ["MAIN"])])"#;
    let lists = format!(
        r#"(version: 1, watch_lists: {{"Many": {:?}}}, traced: {:?})"#,
        paths(WATCHED),
        paths(TRACED)
    );
    fs::create_dir(folder)?;
    let files = [("MAIN.st", &*main), ("stator.ron", tasks), ("commissioning.ron", &lists)];
    files.into_iter().try_for_each(|(name, text)| fs::write(folder.join(name), text))
}

pub fn run(project: &Path) -> Outcome {
    write_project(project)?;
    let mut window = Window::open(project.to_owned());

    ["Run", "Choose the watch list", "Many"]
        .into_iter()
        .try_for_each(|label| window.click(label))?;
    window.find("Value of MAIN.values[1]")?;
    window.measure("5,000 watched values", Duration::from_secs(5));
    println!(
        "{:<32}{:>6.1} a second",
        "updates of them",
        window.count_updates("Value of MAIN.values[1]")
    );

    ["Online", "Show trace", "Record", "Show all of it"]
        .into_iter()
        .try_for_each(|label| window.click(label))?;
    window.measure("and a trace of 16 variables", TRACE_TIME);
    ["Stop recording", "Export as CSV", "Export"]
        .into_iter()
        .try_for_each(|label| window.click(label))?;
    println!("the window says: {}", window.find("lost")?.value().unwrap_or_default());
    let csv = fs::read_to_string(project.join("trace-1.csv"))?;
    let cycles = csv.lines().skip(1).filter_map(|line| line.split(',').nth(1)?.parse().ok());
    let cycles: Vec<i64> = cycles.collect();
    let missing: i64 = cycles.windows(2).map(|pair| (pair[1] - pair[0] - 1).abs()).sum();
    println!("the exported cycle counter has {} rows, and {missing} are missing", cycles.len());
    if cycles.is_empty() || missing > 0 { Err("the trace has gaps".into()) } else { Ok(()) }
}
