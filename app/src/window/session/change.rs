//! The one way to alter a project. Typing, a gesture, a rename and a new file are all a `Change`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use stator_model::assist::TextEdit;
use stator_model::project::{ProjectError, Settings, write_atomically};

use super::text::Replacement;
use super::{Document, Session, bytes, file_name};

/// One step of the undo history. It happens whole or not at all.
pub struct Change {
    pub label: String,
    pub(super) operations: Vec<Operation>,
    /// Whether it is undone together with the step before it.
    pub(super) continues: bool,
    /// Whether the documents that it edits are saved, to fit the files that it moves.
    pub(super) saves: bool,
}

pub(super) enum Operation {
    Edit(PathBuf, Vec<Replacement>),
    /// The path has no ending yet, unless a deleted file is being put back.
    Create(PathBuf, Arc<str>, Option<Original>),
    Delete(PathBuf),
    Move(PathBuf, PathBuf),
    CreateFolder(PathBuf),
    DeleteFolder(PathBuf),
    Settings(Box<Settings>),
    Attach(PathBuf, Option<Arc<str>>),
}

/// A file as it was on disk before it was deleted.
pub(super) struct Original {
    document: Arc<str>,
    bytes: Vec<u8>,
}

impl Change {
    pub fn new(label: impl Into<String>) -> Self {
        Self { label: label.into(), operations: Vec::new(), continues: false, saves: false }
    }

    fn and(mut self, operation: Operation) -> Self {
        self.operations.push(operation);
        self
    }

    pub fn continuing(self, continues: bool) -> Self {
        Self { continues, ..self }
    }

    pub fn saved_at_once(self) -> Self {
        Self { saves: true, ..self }
    }

    /// The replacements are in order, and all refer to the text before any of them.
    pub fn edit(self, path: &Path, mut replacements: Vec<Replacement>) -> Self {
        replacements
            .retain(|replacement| !(replacement.range.is_empty() && replacement.text.is_empty()));
        if replacements.is_empty() {
            self
        } else {
            self.and(Operation::Edit(path.to_owned(), replacements))
        }
    }

    /// A source file of the project's own kind. `name` has no ending.
    pub fn create(self, folder: &Path, name: &str, text: &str) -> Self {
        self.and(Operation::Create(folder.join(name), text.into(), None))
    }

    pub fn delete(self, path: &Path) -> Self {
        self.and(Operation::Delete(path.to_owned()))
    }

    /// Of a file or a folder.
    pub fn move_path(self, from: &Path, to: &Path) -> Self {
        self.and(Operation::Move(from.to_owned(), to.to_owned()))
    }

    pub fn create_folder(self, path: &Path) -> Self {
        self.and(Operation::CreateFolder(path.to_owned()))
    }

    /// The folder must be empty by then.
    pub fn delete_folder(self, path: &Path) -> Self {
        self.and(Operation::DeleteFolder(path.to_owned()))
    }

    pub fn settings(self, settings: Settings) -> Self {
        self.and(Operation::Settings(settings.into()))
    }

    /// Writes a file that is no source, such as a diagram, or with `None` deletes it.
    pub fn attach(self, path: &Path, text: Option<&str>) -> Self {
        self.and(Operation::Attach(path.to_owned(), text.map(Arc::from)))
    }

    pub fn edited(&self) -> impl Iterator<Item = (&PathBuf, &Vec<Replacement>)> {
        self.operations.iter().filter_map(|operation| match operation {
            Operation::Edit(path, replacements) => Some((path, replacements)),
            _ => None,
        })
    }
}

impl Operation {
    fn alters_sources_on_disk(&self) -> bool {
        !matches!(self, Self::Edit(..) | Self::Attach(..))
    }

    pub(super) fn paths(&mut self) -> Vec<&mut PathBuf> {
        match self {
            Self::Edit(path, _) | Self::Create(path, ..) | Self::Delete(path) => vec![path],
            Self::Move(from, to) => vec![from, to],
            Self::CreateFolder(_)
            | Self::DeleteFolder(_)
            | Self::Settings(_)
            | Self::Attach(..) => Vec::new(),
        }
    }
}

impl Session {
    /// A change out of edits to the current model, in any order.
    pub fn change_of(&self, label: &str, edits: Vec<TextEdit>) -> Change {
        let mut by_file: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for TextEdit { file, range, text } in edits {
            by_file.entry(file).or_default().push(Replacement::new(bytes(range), text));
        }
        by_file.into_iter().fold(Change::new(label), |change, (file, mut replacements)| {
            replacements
                .sort_by_key(|replacement| (replacement.range.start, replacement.range.end));
            change.edit(&self.snapshot.file(file).path, replacements)
        })
    }

    pub fn apply(&mut self, change: Change) -> Result<(), String> {
        if change.operations.is_empty() {
            return Ok(());
        }
        let inverse = self.perform(change)?;
        let due = self.due_for_saving(&inverse);
        self.history.record(inverse);
        self.save(&due)
    }

    /// Where the documents that a change has edited lie after it, if it asks to be saved.
    pub(super) fn due_for_saving(&self, inverse: &Change) -> Vec<PathBuf> {
        let mut moves: Vec<(&PathBuf, &PathBuf)> = Vec::new();
        let mut due = Vec::new();
        for operation in inverse.operations.iter().filter(|_| inverse.saves) {
            match operation {
                Operation::Move(new, old) => moves.push((old, new)),
                Operation::Edit(path, _) => due.push(
                    moves.iter().find(|(old, _)| *old == path).map_or(path, |(_, new)| new).clone(),
                ),
                _ => {}
            }
        }
        due
    }

    /// Gives the change that takes this one back.
    pub(super) fn perform(&mut self, mut change: Change) -> Result<Change, String> {
        let operations = std::mem::take(&mut change.operations);
        let alters_disk = operations.iter().any(Operation::alters_sources_on_disk);
        let done = operations.into_iter().try_for_each(|operation| {
            self.operate(operation).map(|inverse| change.operations.push(inverse))
        });
        change.operations.reverse();
        if done.is_err() {
            // The first error is the one to report, whatever the way back meets.
            change.operations.drain(..).for_each(|inverse| drop(self.operate(inverse)));
        }
        if alters_disk {
            self.read_own_changes();
        }
        self.publish();
        done.map(|()| change)
    }

    fn operate(&mut self, operation: Operation) -> Result<Operation, String> {
        Ok(match operation {
            Operation::Edit(path, replacements) => {
                let misfit = || format!("The edit no longer fits {}.", file_name(&path));
                let inverse = self.own_document(&path)?.edit(replacements).ok_or_else(misfit)?;
                Operation::Edit(path, inverse)
            }
            Operation::Create(path, text, original) => {
                Operation::Delete(self.create(&path, &text, original).map_err(explain)?)
            }
            Operation::Delete(path) => self.delete(path)?,
            Operation::Move(from, to) => {
                self.project.move_path(&from, &to).map_err(explain)?;
                self.follow_move(&from, &to);
                Operation::Move(to, from)
            }
            Operation::CreateFolder(path) => {
                self.project.create_folder(&path).map_err(explain)?;
                Operation::DeleteFolder(path)
            }
            Operation::DeleteFolder(path) => {
                if let Some(Ok(other)) = self
                    .project
                    .absolute(&path)
                    .read_dir()
                    .ok()
                    .and_then(|mut entries| entries.next())
                {
                    let other = path.join(other.file_name());
                    return Err(format!(
                        "{} is no source file and could not be brought back, so nothing was deleted.",
                        other.display()
                    ));
                }
                self.project.delete_path(&path).map_err(explain)?;
                Operation::CreateFolder(path)
            }
            Operation::Settings(settings) => {
                let before = self.project.settings().map_err(explain)?;
                self.project.write_settings(&settings).map_err(explain)?;
                Operation::Settings(before.into())
            }
            Operation::Attach(path, text) => {
                let (before, full) = (self.attachment(&path), self.project.absolute(&path));
                match &text {
                    Some(text) => write_atomically(&full, text.as_bytes()).map_err(explain)?,
                    None => std::fs::remove_file(&full)
                        .map_err(|error| format!("Cannot delete {}: {error}", path.display()))?,
                }
                self.attachments.insert(path.clone(), text);
                Operation::Attach(path, before)
            }
        })
    }

    /// The text of a file beside the sources. It stays the very same `Arc` until the file changes.
    pub fn attachment(&mut self, path: &Path) -> Option<Arc<str>> {
        let read = || std::fs::read_to_string(self.project.absolute(path)).ok().map(Arc::from);
        self.attachments.entry(path.to_owned()).or_insert_with(read).clone()
    }

    fn own_document(&mut self, path: &Path) -> Result<&mut Document, String> {
        let document = self
            .documents
            .get_mut(path)
            .ok_or_else(|| format!("{} is no longer in the project.", path.display()))?;
        match &document.library {
            Some(_) if document.is_excluded => {
                Err(format!("{} is excluded from the build, and read-only.", file_name(path)))
            }
            Some(library) => Err(format!(
                "{} belongs to the library {library} and is read-only.",
                file_name(path)
            )),
            None => Ok(document),
        }
    }

    fn create(
        &mut self,
        path: &Path,
        text: &str,
        original: Option<Original>,
    ) -> Result<PathBuf, ProjectError> {
        let folder = path.parent().unwrap_or(Path::new(""));
        let name = if original.is_some() { path.file_stem() } else { path.file_name() };
        let on_disk =
            original.as_ref().map_or_else(|| text.into(), |original| original.document.clone());
        let path = self.project.create_file(
            folder,
            &name.unwrap_or_default().to_string_lossy(),
            &on_disk,
        )?;
        if let Some(original) = original {
            write_atomically(&self.project.absolute(&path), &original.bytes)?;
        }
        let mut document = Document::of_text(on_disk);
        document.edit(vec![Replacement::between(&document.text, text)]);
        self.documents.insert(path.clone(), document);
        Ok(path)
    }

    fn delete(&mut self, path: PathBuf) -> Result<Operation, String> {
        let document = self.own_document(&path)?;
        let (text, document) = (document.text.shared().clone(), document.on_disk.clone());
        let bytes = std::fs::read(self.project.absolute(&path))
            .map_err(|error| format!("Cannot read {}: {error}", path.display()))?;
        self.project.delete_path(&path).map_err(explain)?;
        self.documents.remove(&path);
        Ok(Operation::Create(path, text, Some(Original { document, bytes })))
    }

    pub(super) fn follow_move(&mut self, from: &Path, to: &Path) {
        let moving: Vec<_> =
            self.documents.extract_if(.., |path, _| path.starts_with(from)).collect();
        for (old, document) in moving {
            let new: PathBuf = to.iter().chain(old.iter().skip(from.iter().count())).collect();
            self.documents.insert(new.clone(), document);
            self.moved.push((old, new));
        }
    }
}

pub(super) fn explain(error: ProjectError) -> String {
    error.to_string()
}
