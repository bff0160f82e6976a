//! Measures the compiler and its code: `cargo bench --bench compiler [-- cycles | build | scale]`.
//!
//! It needs `gcc` and `python3`. `scale` builds a million lines, and runs only when it is named.
//! `STATOR_COMPARE` may name a folder with another compiler's builds of the workloads, which take
//! the same argument and print the same line as the C twins.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use stator_codegen::{Compiler, Options};
use stator_controller::LocalController;
use stator_model::Analyser;
use stator_model::project::{OpenOptions, Project};

const STATOR: &str = env!("CARGO_BIN_EXE_stator");
const WORKLOADS: [&str; 9] = [
    "calls_final",
    "calls_public",
    "crc",
    "dispatch",
    "filter",
    "interlocks",
    "pid",
    "sort",
    "strings",
];
/// A cycle time is the best of so many runs, which leaves out what other processes cost.
const CYCLE_ROUNDS: usize = 15;
const BUILD_ROUNDS: usize = 5;

fn main() {
    let named: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let is_named = |part: &str| named.iter().any(|name| name == part);
    let scratch = tempfile::tempdir().unwrap();
    if named.is_empty() || is_named("cycles") {
        cycles(scratch.path());
    }
    if named.is_empty() || is_named("build") || is_named("scale") {
        let sizes = [100_000].into_iter().chain(is_named("scale").then_some(1_000_000));
        let projects = Vec::from_iter(sizes.map(|lines| (lines, generate(scratch.path(), lines))));
        build(&projects);
        rebuild(&projects[0].1);
    }
}

fn workloads() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/workloads")
}

fn output(command: &mut Command) -> String {
    let output = command.stderr(Stdio::inherit()).output();
    let output = output.unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    assert!(output.status.success(), "{command:?} failed");
    String::from_utf8(output.stdout).unwrap()
}

/// The checksum, and the median nanoseconds of a cycle.
fn run_native(program: &Path, cycles: &str) -> (String, f64) {
    let line = output(Command::new(program).arg(cycles));
    let field = |key| line.split_whitespace().find_map(|pair| pair.strip_prefix(key)).unwrap();
    (field("checksum=").into(), field("ns_per_cycle=").parse().unwrap())
}

fn run_stator(source: &Path, cycles: &str) -> (String, f64) {
    let options = ["--cycles", cycles, "--print", "MAIN.checksum", "--format", "json"];
    let report = output(Command::new(STATOR).arg("run").arg(source).args(options));
    let report: serde_json::Value = serde_json::from_str(&report).unwrap();
    (report["values"]["MAIN.checksum"].to_string(), report["ns_per_cycle"].as_f64().unwrap())
}

fn cycles(scratch: &Path) {
    let others = std::env::var_os("STATOR_COMPARE").map(PathBuf::from);
    println!(
        "{:<14}{:>10}{:>12}{:>8}{:>14}",
        "workload", "C, µs", "Stator, µs", "ratio", "other, ratio"
    );
    let times = WORKLOADS.map(|name| {
        let (source, twin) = (workloads().join(format!("{name}.st")), scratch.join(name));
        let text = std::fs::read_to_string(&source).unwrap();
        let header = |key| text.lines().find_map(|line| line.strip_prefix(key)).unwrap();
        let (cycles, expected) = (header("// cycles: "), header("// expect: MAIN.checksum = "));
        output(
            Command::new("gcc")
                .arg("-O2")
                .arg(source.with_extension("c"))
                .arg("-o")
                .arg(&twin)
                .arg("-lm"),
        );
        let other = others.as_ref().map(|folder| folder.join(name)).filter(|path| path.exists());
        let mut best = [f64::INFINITY; 3];
        for _ in 0..CYCLE_ROUNDS {
            let runs = [run_native(&twin, cycles), run_stator(&source, cycles)];
            let runs = runs.into_iter().chain(other.iter().map(|other| run_native(other, cycles)));
            for (best, (checksum, time)) in best.iter_mut().zip(runs) {
                assert_eq!(checksum, expected, "the checksum of {name}");
                *best = best.min(time / 1000.0);
            }
        }
        let [c, stator, rival] = best;
        let rival = other.map_or("-".into(), |_| format!("{:.2}", rival / c));
        println!("{name:<14}{c:>10.1}{stator:>12.1}{:>8.2}{rival:>14}", stator / c);
        (c, stator)
    });
    let product: f64 = times.iter().map(|(c, stator)| stator / c).product();
    println!("geometric mean of the ratios: {:.2}", product.powf(1.0 / times.len() as f64));
    println!("PUBLIC against FINAL: {:.3}\n", times[1].1 / times[0].1);
}

fn generate(scratch: &Path, lines: u32) -> PathBuf {
    let (script, folder) =
        (workloads().join("generate_project.py"), scratch.join(lines.to_string()));
    output(Command::new("python3").arg(script).arg(lines.to_string()).arg(&folder));
    folder
}

/// The time that a command takes, and on Linux its peak memory in MB.
fn measure(command: &mut Command) -> (Duration, Option<u64>) {
    let start = Instant::now();
    let mut process = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    let mut peak = None;
    while process.try_wait().unwrap().is_none() {
        let status =
            std::fs::read_to_string(format!("/proc/{}/status", process.id())).unwrap_or_default();
        let kilobytes =
            status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"));
        peak = peak.max(kilobytes.and_then(|count| count.trim().parse::<u64>().ok()));
        std::thread::sleep(Duration::from_millis(3));
    }
    assert!(process.wait().unwrap().success(), "{command:?} failed");
    (start.elapsed(), peak.map(|kilobytes| kilobytes * 1024 / 1_000_000))
}

/// The sizes take turns, and each figure is a median: a short run finds a quiet moment more often
/// than a long one, so their best times could not be compared.
fn build(projects: &[(u32, PathBuf)]) {
    for task in ["check", "build"] {
        let mut runs = vec![Vec::new(); projects.len()];
        for _ in 0..BUILD_ROUNDS {
            for ((_, project), runs) in projects.iter().zip(&mut runs) {
                let mut command = Command::new(STATOR);
                command.arg(task).arg(project);
                if task == "build" {
                    command.arg("-o").arg(project.with_extension("image"));
                }
                runs.push(measure(&mut command));
            }
        }
        for ((lines, _), mut runs) in projects.iter().zip(runs) {
            runs.sort();
            let (time, memory) = runs[BUILD_ROUNDS / 2];
            let memory = memory.map_or(String::new(), |megabytes| format!(", {megabytes} MB"));
            println!("{task} of {lines} lines: {:.2} s{memory}", time.as_secs_f64());
        }
    }
}

/// What the workbench does between an edit and the changed program running.
fn rebuild(folder: &Path) {
    const EDITED: &str = "    work := THIS^.Prepare(";
    let mut project = Project::open(folder, &OpenOptions::default()).unwrap();
    let (mut analyser, mut compiler, options) =
        (Analyser::default(), Compiler::default(), Options::default());
    let controller = LocalController::start(Path::new(STATOR)).unwrap();
    let mut client = controller.connect().unwrap();
    client
        .download(&compiler.compile(&analyser.analyse(project.clone()), &options).unwrap())
        .unwrap();
    client.start().unwrap();

    let file = project.file_ids().find(|&file| project.file(file).text.contains(EDITED)).unwrap();
    let rounds = (0..BUILD_ROUNDS).map(|round| {
        let inserted = format!("    produced := produced + {round};\n{EDITED}");
        let text = project.file(file).text.replacen(EDITED, &inserted, 1);
        let start = Instant::now();
        project.set_text(file, text);
        let model = analyser.analyse(project.clone());
        let checked = start.elapsed();
        let image = compiler.compile(&model, &options).unwrap();
        let compiled = start.elapsed();
        let plan = client.plan(Some(&image)).unwrap();
        client.change(Some(&image), &plan).unwrap();
        let times = [start.elapsed(), checked, compiled - checked];
        assert!(
            image == stator_codegen::compile(&model, &options).unwrap(),
            "a cold build differs"
        );
        times
    });
    let mut rounds = Vec::from_iter(rounds);
    rounds.sort();
    let [total, check, compile] = rounds[BUILD_ROUNDS / 2].map(|time| time.as_secs_f64());
    let change = total - check - compile;
    println!(
        "an inserted line runs after {total:.2} s: check {check:.2}, compile {compile:.2}, online change {change:.2}"
    );
}
