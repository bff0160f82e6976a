//! The open project: its documents as the user has left them, and what the checker made of them.

mod change;
mod checker;
mod disk;
mod document;
mod history;
mod outline;
mod recovery;
mod renaming;
mod text;

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use egui::Context;
use stator_model::project::{FileId, OpenOptions, Project, ProjectError};
use stator_model::{Diagnostic, Model, Span};

pub use self::change::Change;
use self::checker::{Checked, Checker};
use self::disk::Watcher;
pub use self::document::{Conflict, Document};
use self::history::History;
pub use self::outline::Entry;
pub use self::recovery::Leftover;
use self::recovery::Recovery;
pub use self::text::{Drift, Replacement, Text, shifted};
use super::preferences;

/// Bytes of a document as it is now.
#[derive(Clone, Debug, PartialEq)]
pub struct Place {
    pub path: PathBuf,
    pub range: Range<usize>,
}

impl Place {
    pub fn at(path: &Path, offset: usize) -> Self {
        Self { path: path.to_owned(), range: offset..offset }
    }
}

/// A place in one version of a document, which can be found again after edits.
#[derive(Clone)]
pub struct Bookmark {
    pub place: Place,
    pub text: Text,
}

impl Bookmark {
    pub fn of(model: &Model, span: Span) -> Self {
        let file = model.project().file(span.file);
        Self {
            place: Place { path: file.path.clone(), range: span.range() },
            text: Text::new(file.text.clone()),
        }
    }

    /// `file` is a path as an image spells it.
    pub fn in_file(model: &Model, file: &str, offset: u32) -> Option<Self> {
        Some(Self::of(
            model,
            Span { file: model.project().file_at(Path::new(file))?, start: offset, end: offset },
        ))
    }
}

pub struct Session {
    /// As it stands on disk.
    project: Project,
    documents: BTreeMap<PathBuf, Document>,
    /// Files beside the sources, such as diagrams, as far as they have been asked for.
    attachments: HashMap<PathBuf, Option<Arc<str>>>,
    history: History,
    /// Counts the versions of the program that the checker has been given.
    revision: u64,
    snapshot: Project,
    checker: Checker,
    checked: Option<Checked>,
    watcher: Watcher,
    recovery: Recovery,
    /// The file that says where the sources of TwinCAT libraries lie on this computer.
    library_list: PathBuf,
    /// Old and new paths of documents, until their tabs have followed them.
    moved: Vec<(PathBuf, PathBuf)>,
    /// What the user last pointed at, in any view.
    pub selection: Option<Place>,
    /// Where the controller has stopped on a fault.
    pub fault: Option<Bookmark>,
}

impl Session {
    /// `context` is woken whenever there is news.
    pub fn open(path: &Path, state_folder: &Path, context: Context) -> Result<Self, ProjectError> {
        let library_list = state_folder.join("library-folders.ron");
        let mut library_folders: Vec<PathBuf> =
            preferences::load(&library_list).unwrap_or_default();
        library_folders.retain(|folder| folder.is_dir());
        let project =
            Project::open(path, &OpenOptions { library_folders, ..OpenOptions::default() })?;
        let checker = Checker::start(context.clone());
        checker.check(0, project.clone());
        Ok(Self {
            documents: project
                .files
                .iter()
                .map(|file| (file.path.clone(), Document::new(&project, file)))
                .collect(),
            attachments: HashMap::new(),
            history: History::default(),
            revision: 0,
            snapshot: project.clone(),
            checker,
            checked: None,
            watcher: Watcher::start(&project, context),
            recovery: Recovery::start(state_folder, project.location.path()),
            project,
            library_list,
            moved: Vec::new(),
            selection: None,
            fault: None,
        })
    }

    /// Takes in what other threads have found, and gives the errors among it.
    pub fn take_news(&mut self) -> Vec<String> {
        let checked =
            self.checker.news().map(|checked| checked.map(|checked| self.checked = Some(checked)));
        let read = self
            .watcher
            .news(&self.project)
            .map(|project| project.map(|project| self.take_in(project, true)));
        [checked, read, self.recovery.failure().map(Err)]
            .into_iter()
            .flatten()
            .filter_map(Result::err)
            .collect()
    }

    pub fn project(&self) -> &Project {
        &self.project
    }

    pub fn location(&self) -> &Path {
        self.project.location.path()
    }

    pub fn revision(&self) -> u64 {
        self.revision
    }

    pub fn document(&self, path: &Path) -> Option<&Document> {
        self.documents.get(path)
    }

    pub fn documents(&self) -> impl Iterator<Item = (&Path, &Document)> {
        self.documents.iter().map(|(path, document)| (path.as_path(), document))
    }

    /// Where a document lies as the user thinks of it: in a library, or in a folder of the project.
    pub fn folder_of<'a>(&'a self, path: &'a Path) -> &'a Path {
        let included = self.document(path).filter(|document| !document.is_excluded);
        let library = included.and_then(|document| document.library.as_ref());
        library.map(Path::new).or(path.parent()).unwrap_or(path)
    }

    pub fn unsaved(&self) -> Vec<PathBuf> {
        self.documents()
            .filter(|(_, document)| document.is_unsaved())
            .map(|(path, _)| path.to_owned())
            .collect()
    }

    pub fn take_moves(&mut self) -> Vec<(PathBuf, PathBuf)> {
        std::mem::take(&mut self.moved)
    }

    /// Tells the checker and the copy of unsaved text that documents may have changed.
    fn publish(&mut self) {
        let mut snapshot = self.project.clone();
        for file in &mut snapshot.files {
            if let Some(document) = self.documents.get(&file.path) {
                file.text = document.text.shared().clone();
            }
        }
        if !same_program(&snapshot, &self.snapshot) {
            self.revision += 1;
            self.checker.check(self.revision, snapshot.clone());
            self.snapshot = snapshot;
        }
        self.recovery.keep(self.documents.iter().filter(|(_, document)| document.is_unsaved()));
    }

    /// Whether `project` is the program as it now stands in the editors.
    pub fn is_current(&self, project: &Project) -> bool {
        same_program(project, &self.snapshot)
    }

    /// Whether the checker has nothing left to do.
    pub fn is_checked(&self) -> bool {
        self.checker.answered() == Some(self.revision)
    }

    /// The latest model, which may be a keystroke behind.
    pub fn model(&self) -> Option<&Arc<Model>> {
        self.checked.as_ref().map(|checked| &checked.model)
    }

    /// Changes whenever the model does.
    pub fn model_revision(&self) -> Option<u64> {
        self.checked.as_ref().map(|checked| checked.revision)
    }

    /// The model of the text as it is now. Only edits that are worked out from it fit that text.
    pub fn current_model(&self) -> Option<&Arc<Model>> {
        self.model().filter(|_| self.model_revision() == Some(self.revision))
    }

    pub fn checked_file(&self, path: &Path) -> Option<(&Model, FileId)> {
        Some((self.current_model()?, *self.checked.as_ref()?.files.get(path)?))
    }

    /// A document in the latest model, and how its offsets have moved since.
    pub fn last_checked(&self, path: &Path) -> Option<(&Model, FileId, Drift)> {
        let Checked { model, files, .. } = self.checked.as_ref()?;
        let file = *files.get(path)?;
        Some((model, file, self.document(path)?.drift_from(&model.project().file(file).text)))
    }

    /// Where a span of the latest model lies now.
    pub fn place_of(&self, span: Span) -> Option<Place> {
        let file = self.model()?.project().file(span.file);
        let range = self.document(&file.path)?.drift_from(&file.text).range(span.range());
        Some(Place { path: file.path.clone(), range })
    }

    pub fn bookmark(&self, place: Place) -> Option<Bookmark> {
        Some(Bookmark { text: self.document(&place.path)?.text.clone(), place })
    }

    pub fn find_again(&self, Bookmark { place, text }: &Bookmark) -> Option<Place> {
        let range =
            self.document(&place.path)?.drift_from(text.shared()).range(place.range.clone());
        Some(Place { path: place.path.clone(), range })
    }

    pub fn problems(&self) -> &[Diagnostic] {
        self.model().map_or(&[], |model| model.diagnostics())
    }

    /// The problems that touch some bytes of a document, each with where it lies now.
    pub fn problems_in(
        &self,
        path: &Path,
        bytes: Range<usize>,
    ) -> Vec<(Range<usize>, &Diagnostic)> {
        let Some((model, file, drift)) = self.last_checked(path) else { return Vec::new() };
        let in_file = model
            .diagnostics()
            .iter()
            .filter(|problem| problem.place().is_some_and(|span| span.file == file));
        let placed = in_file.map(|problem| (drift.range(problem.span.range()), problem));
        placed.filter(|(range, _)| range.start <= bytes.end && bytes.start <= range.end).collect()
    }

    /// What a document declares, as of the latest model.
    pub fn outline(&self, path: &Path) -> &[Entry] {
        let entries = self
            .checked
            .as_ref()
            .and_then(|checked| checked.outlines.get(checked.files.get(path)?));
        entries.map_or(&[], |entries| entries)
    }

    /// The POU or type that an offset lies in, and the member if it lies in one.
    pub fn entries_at(&self, path: &Path, offset: usize) -> Vec<&Entry> {
        let Some((_, file, drift)) = self.last_checked(path) else { return Vec::new() };
        let offset = drift.reversed().offset(offset) as u32;
        let around = |entry: &&Entry| entry.span.touches(file, offset);
        let items = self.outline(path);
        // A member may be declared after the end of its POU.
        let member =
            items.iter().find_map(|item| Some(vec![item, item.members.iter().find(around)?]));
        member.unwrap_or_else(|| items.iter().find(around).into_iter().collect())
    }
}

fn same_program(one: &Project, other: &Project) -> bool {
    let same_files = one.files.len() == other.files.len()
        && one.files.iter().zip(&other.files).all(|(one, other)| {
            one.path.as_os_str() == other.path.as_os_str()
                && (one.library, &one.list_name, one.link_always)
                    == (other.library, &other.list_name, other.link_always)
                && (Arc::ptr_eq(&one.text, &other.text) || one.text == other.text)
        });
    same_files
        && (&one.name, one.dialect, &one.libraries)
            == (&other.name, other.dialect, &other.libraries)
        && (&one.tasks, &one.allowed_warnings) == (&other.tasks, &other.allowed_warnings)
        && one.plant == other.plant
}

pub fn bytes(range: Range<u32>) -> Range<usize> {
    range.start as usize..range.end as usize
}

pub fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}
