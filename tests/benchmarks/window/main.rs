//! How quick the window is: `cargo bench -p stator --bench window [-- PART…]`.
//!
//! Frames are laid out and turned into triangles as in the real window. Only drawing the triangles,
//! which is the graphics card's work, is left out.

mod change;
mod chart;
mod class_diagram;
mod driver;
mod editor;
mod online;

use std::path::Path;
use std::process::Command;

use self::driver::{Outcome, Window, key, report};

const SAMPLES: usize = 200;

type Part = fn(&Path) -> Outcome;

const PARTS: [(&str, Part); 5] = [
    ("editor", editor::run),
    ("classes", class_diagram::run),
    ("chart", chart::run),
    ("change", change::run),
    ("online", online::run),
];

fn generate(lines: usize, folder: &Path) -> Outcome {
    let script =
        Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/workloads/generate_project.py");
    let output = Command::new("python3").arg(script).arg(lines.to_string()).arg(folder).output()?;
    if output.status.success() {
        Ok(())
    } else {
        Err(String::from_utf8_lossy(&output.stderr).into())
    }
}

fn main() -> Outcome {
    let named: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    if let Some(unknown) = named.iter().find(|name| PARTS.iter().all(|part| part.0 != *name)) {
        return Err(format!("{unknown} is none of {:?}", PARTS.map(|part| part.0)).into());
    }
    let scratch = tempfile::tempdir()?;
    for (name, run) in PARTS {
        if named.is_empty() || named.iter().any(|wanted| wanted == name) {
            run(&scratch.path().join(name))?;
        }
    }
    Ok(())
}
