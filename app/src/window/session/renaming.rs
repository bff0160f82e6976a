//! What a rename does besides editing text.

use std::path::PathBuf;

use stator_diagrams::cfc::{Chart, Sheet};
use stator_model::assist::{Renaming, TextEdit};
use stator_model::project::{Location, Settings};
use stator_model::{RoutineKind, Span, same_name};

use super::change::explain;
use super::{Change, Session};

impl Session {
    /// A POU or type takes its file along if that has its name, and a program its place in the
    /// tasks. Charts keep their places. Since that happens on disk, the edits are then saved at once.
    pub fn change_of_renaming(
        &self,
        renaming: Renaming,
        old: &str,
        new: &str,
    ) -> Result<Change, String> {
        let Renaming { edits, tasks, plant, list, .. } = renaming;
        let declares_item = |edit: &&TextEdit| {
            self.outline(&self.snapshot.file(edit.file).path)
                .iter()
                .any(|item| item.name_span == edit.span())
        };
        let declaring = edits.iter().find(declares_item).map(|edit| edit.file);
        let path = list.or(declaring).map(|file| &self.snapshot.file(file).path);
        let namesake = path.filter(|path| {
            path.file_stem().is_some_and(|stem| same_name(&stem.to_string_lossy(), old))
        });
        let charts = self.renamed_charts(&edits, new);
        let mut change = self.change_of(&format!("Rename {old}"), edits);
        for (from, to) in charts {
            if let Ok(places) = std::fs::read_to_string(self.project.absolute(&from)) {
                change = change.attach(&from, None).attach(&to, Some(&places)).saved_at_once();
            }
        }
        let mut settings = None;
        if let Some(plant) = plant {
            let mapped =
                settings.insert(Settings { plant, ..self.project.settings().map_err(explain)? });
            change = change.settings(mapped.clone()).saved_at_once();
        }

        if matches!(self.project.location, Location::Twincat(_)) && list.is_none() {
            // Saving a TwinCAT POU renames its file, and its entries in the tasks.
            return Ok(if declaring.is_some() { change.saved_at_once() } else { change });
        }
        if let Some(tasks) = tasks {
            let others = settings.map_or_else(|| self.project.settings().map_err(explain), Ok)?;
            change = change.settings(Settings { tasks, ..others }).saved_at_once();
        }
        if let Some(path) = namesake
            .filter(|_| list.is_some() || !matches!(self.project.location, Location::File(_)))
        {
            let renamed =
                path.with_file_name(new).with_added_extension(path.extension().unwrap_or_default());
            change = change.move_path(path, &renamed).saved_at_once();
        }
        Ok(change)
    }

    /// The old and the new file for each chart whose title the edits change.
    fn renamed_charts(&self, edits: &[TextEdit], new: &str) -> Vec<(PathBuf, PathBuf)> {
        let Some(model) = self.model() else { return Vec::new() };
        let is_renamed = |name: Span| edits.iter().any(|edit| edit.span() == name);
        let files = |body| {
            let routine = model.routine(body);
            // Where the names of the POU and of the member stand in the title, from its end.
            let (pou, member) = match routine.kind {
                RoutineKind::Body | RoutineKind::Function => (0, None),
                RoutineKind::Method | RoutineKind::Action => (1, Some(&routine.header)),
                RoutineKind::Getter(id) | RoutineKind::Setter(id) => {
                    (2, Some(&model.property(id).header))
                }
            };
            let from_end = if is_renamed(model.item(routine.item).header.name_span) {
                pou
            } else {
                member.filter(|member| is_renamed(member.name_span)).map(|_| pou - 1)?
            };
            let title = model.routine_name(body);
            let mut names: Vec<&str> = title.split('.').collect();
            *names.iter_mut().rev().nth(from_end)? = new;
            Sheet::path(&self.project, &title).zip(Sheet::path(&self.project, &names.join(".")))
        };
        Chart::bodies(model).filter_map(files).collect()
    }
}
