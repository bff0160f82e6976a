//! Where on disk a setting stands that a message is about.

use std::ops::Range;
use std::path::PathBuf;

use super::plant::{Mapping, Part, Plant};
use super::twincat::PlcProject;
use super::{LibraryId, Location, Project, Settings, SourceFile, disk};

/// A part of the settings, which are no ST document and so have no spans.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Setting {
    /// By the positions of the task, and of the program in its list.
    Program {
        task: usize,
        program: usize,
    },
    Plant(Part),
}

impl Project {
    /// The file that stores a setting, as it is on disk now, and the bytes of its value.
    pub fn place_of(&self, setting: Setting) -> Option<(SourceFile, Range<usize>)> {
        let (path, trail) = self.trail_to(setting)?;
        let file = disk::read(&path).ok()?;
        let range = follow(&file.text, &trail);
        Some((SourceFile::plain(self.relative(&path), LibraryId::PROJECT, file), range))
    }

    /// Its file, and words that stand there one after the other. The last is the setting itself.
    fn trail_to(&self, setting: Setting) -> Option<(PathBuf, Vec<String>)> {
        match (setting, &self.location) {
            (Setting::Plant(part), location) => {
                Some((Plant::path(location.root()), trail_in_plant(&self.plant, part)?))
            }
            (Setting::Program { task, program }, Location::Twincat(path)) => {
                let path = PlcProject::read(path).ok()?.task_files().nth(task)?.to_owned();
                let names = self.tasks.get(task)?.programs.get(..=program)?;
                Some((path, names.iter().map(|name| format!("<Name>{name}</Name>")).collect()))
            }
            (Setting::Program { task, program }, location) => {
                let task = self.tasks.get(task)?;
                let words = [&task.name].into_iter().chain(task.programs.get(..=program)?);
                Some((Settings::path(location.root()), words.map(|word| quoted(word)).collect()))
            }
        }
    }
}

fn quoted(word: &str) -> String {
    format!("{word:?}")
}

fn trail_in_plant(plant: &Plant, part: Part) -> Option<Vec<String>> {
    let device = |index: usize| {
        let names = plant.devices.get(..=index)?.iter().map(|device| quoted(&device.name));
        Some((Vec::from_iter(names), &plant.devices[index]))
    };
    let rows = |field: &str, list: &[Mapping], row: usize| {
        let variables = list.get(..=row)?.iter().map(|mapping| quoted(&mapping.variable));
        Some(Vec::from_iter([field.to_owned()].into_iter().chain(variables)))
    };
    match part {
        Part::Device(index) => Some(device(index)?.0),
        Part::Status(index) => {
            device(index).map(|(names, own)| [names, vec![quoted(&own.status)]].concat())
        }
        Part::Input(index, row) => device(index)
            .and_then(|(names, own)| Some([names, rows("inputs", &own.inputs, row)?].concat())),
        Part::Output(index, row) => device(index)
            .and_then(|(names, own)| Some([names, rows("outputs", &own.outputs, row)?].concat())),
        Part::ModbusServer => Some(vec!["modbus_server".into()]),
        Part::Offered(row) => rows("modbus_server", &plant.modbus_server.as_ref()?.variables, row),
        Part::AdsServer => Some(vec!["ads_server".into()]),
    }
}

/// Fields may stand in any order, so a word that does not follow is looked for from the top.
fn follow(text: &str, trail: &[String]) -> Range<usize> {
    let is_comment = |at: usize| text[..at].rsplit('\n').next().is_some_and(|it| it.contains("//"));
    trail.iter().fold(0..0, |before, word| {
        let find = |from: usize| {
            let starts = text[from..].match_indices(word.as_str()).map(|(at, _)| from + at);
            starts.filter(|&at| !is_comment(at)).map(|at| at..at + word.len()).next()
        };
        find(before.end).or_else(|| find(0)).unwrap_or(before)
    })
}
