//! The settings of a TwinCAT project: its `.TcTTO` task files and its compiler defines.

use std::path::Path;
use std::time::Duration;

use roxmltree::Node;

use super::plcproj::PlcProject;
use super::xml::{self, Edits};
use crate::project::error::{ProjectError, Result};
use crate::project::{Settings, TaskSettings, disk};

impl PlcProject {
    pub fn settings(&self) -> Result<Settings> {
        Ok(Settings {
            name: self.name.clone(),
            tasks: self.task_files().map(read_task).collect::<Result<_>>()?,
            defines: self.defines.clone(),
            ..Settings::default()
        })
    }

    pub fn write_settings(&self, new: &Settings) -> Result<()> {
        let old = self.settings()?;
        let mut possible = Settings { defines: new.defines.clone(), ..old.clone() };
        for (task, new) in possible.tasks.iter_mut().zip(&new.tasks) {
            *task = TaskSettings { name: task.name.clone(), watchdog: None, ..new.clone() };
        }
        if possible != *new {
            let message = "in a TwinCAT project, Stator changes only the defines and the interval, \
                           priority and programs of each task; change the rest in TwinCAT";
            return Err(ProjectError::new(&self.path, message));
        }
        for ((path, old), new) in self.task_files().zip(&old.tasks).zip(&new.tasks) {
            write_task(path, old, new)?;
            if (old.interval, old.priority) != (new.interval, new.priority) {
                super::solution::system_of(&self.path)
                    .map_or(Ok(()), |path| write_system_task(&path, new))?;
            }
        }
        if old.defines == new.defines { Ok(()) } else { self.set_defines(&new.defines) }
    }

    pub fn rename_program(&self, from: &str, to: &str) -> Result<()> {
        for path in self.task_files() {
            let old = read_task(path)?;
            let mut new = old.clone();
            let calls =
                new.programs.iter_mut().filter(|program| program.eq_ignore_ascii_case(from));
            calls.for_each(|program| *program = to.to_owned());
            write_task(path, &old, &new)?;
        }
        Ok(())
    }

    pub fn task_files(&self) -> impl Iterator<Item = &Path> {
        let paths =
            self.entries.iter().filter(|entry| !entry.is_excluded).map(|entry| &*entry.path);
        paths.filter(|path| disk::has_ending(path, &["TcTTO"]) && path.exists())
    }
}

fn task_of<'a, 'i>(path: &Path, root: Node<'a, 'i>) -> Result<Node<'a, 'i>> {
    xml::child(root, "Task").ok_or_else(|| xml::error(path, root, "this file has no <Task>"))
}

fn read_task(path: &Path) -> Result<TaskSettings> {
    let file = disk::read(path)?;
    let document = xml::parse(path, &file.text)?;
    let task = task_of(path, document.root_element())?;
    let number = |tag, range: std::ops::RangeInclusive<u64>| {
        let value = xml::value(task, tag).and_then(|text| text.parse().ok());
        value.filter(|value| range.contains(value)).ok_or_else(|| {
            let message =
                format!("{tag} must be a number from {} to {}", range.start(), range.end());
            xml::error(path, xml::child(task, tag).unwrap_or(task), message)
        })
    };
    let calls = xml::children(task, "PouCall").filter_map(|call| xml::value(call, "Name"));
    Ok(TaskSettings {
        name: task.attribute("Name").map_or_else(|| disk::stem(path), str::to_owned),
        interval: Duration::from_micros(number("CycleTime", 1..=u32::MAX.into())?),
        priority: number("Priority", 0..=u16::MAX.into())? as u16,
        watchdog: None,
        programs: calls.map(str::to_owned).collect(),
    })
}

fn write_task(path: &Path, old: &TaskSettings, new: &TaskSettings) -> Result<()> {
    if old == new {
        return Ok(());
    }
    let file = disk::read(path)?;
    let document = xml::parse(path, &file.text)?;
    let task = task_of(path, document.root_element())?;
    let mut edits = Edits::default();
    for (tag, value) in [("CycleTime", new.interval.as_micros()), ("Priority", new.priority.into())]
    {
        xml::children(task, tag)
            .for_each(|node| edits.replace(node.range(), format!("<{tag}>{value}</{tag}>")));
    }
    if let Some(priority) = xml::child(task, "Priority").filter(|_| old.programs != new.programs) {
        xml::children(task, "PouCall").for_each(|call| edits.remove(&file.text, &call.range()));
        for program in &new.programs {
            let call = format!(
                "\n    <PouCall>\n      <Name>{}</Name>\n    </PouCall>",
                xml::escape(program)
            );
            edits.insert(priority.range().end, call);
        }
    }
    disk::write(path, &file.with_text(&edits.apply(&file.text)))
}

/// The `.tsproj` repeats a task's priority, and its interval in units of 100 ns.
fn write_system_task(path: &Path, task: &TaskSettings) -> Result<()> {
    let file = disk::read(path)?;
    let document = xml::parse(path, &file.text)?;
    let mut edits = Edits::default();
    let is_it = |node: &Node<'_, '_>| {
        xml::is(*node, "Task") && xml::value(*node, "Name") == Some(&task.name)
    };
    for node in document.descendants().filter(is_it) {
        for (name, value) in
            [("CycleTime", task.interval.as_nanos() / 100), ("Priority", task.priority.into())]
        {
            if let Some(attribute) = node.attribute_node(name) {
                edits.replace(attribute.range_value(), value.to_string());
            }
        }
    }
    disk::write(path, &file.with_text(&edits.apply(&file.text)))
}
