//! The rows of the project tree, worked out from the session.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use stator_model::assist::SymbolKind;
use stator_model::project::format_time;
use stator_model::{Access, Severity, Trigger};

use crate::window::session::{Entry, Session, file_name};
use crate::window::widgets::Twist;

/// Stays the same while the project is edited.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Key {
    Folder(PathBuf),
    /// A file that declares several things, or nothing.
    File(PathBuf),
    /// A file that is listed but not compiled.
    OtherFile(PathBuf),
    Item(PathBuf, String),
    Member(PathBuf, String, String),
    Tasks,
    Task(String),
    Libraries,
    Library(String),
}

impl Key {
    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::Folder(path)
            | Self::File(path)
            | Self::OtherFile(path)
            | Self::Item(path, _)
            | Self::Member(path, ..) => Some(path),
            Self::Tasks | Self::Task(_) | Self::Libraries | Self::Library(_) => None,
        }
    }

    pub fn entry<'a>(&self, session: &'a Session) -> Option<&'a Entry> {
        let item = |path, name: &str| session.outline(path).iter().find(|item| item.name == name);
        match self {
            Self::Item(path, name) => item(path, name),
            Self::Member(path, owner, name) => {
                item(path, owner)?.members.iter().find(|member| member.name == *name)
            }
            _ => None,
        }
    }

    /// The file or folder that it stands for as a whole, if that is the project's own.
    pub fn own_path(&self, session: &Session) -> Option<&Path> {
        let whole = match self {
            Self::Item(path, _) => session.outline(path).len() == 1,
            _ => matches!(self, Self::Folder(_) | Self::File(_)),
        };
        self.path().filter(|_| whole && !self.is_read_only(session))
    }

    pub fn is_read_only(&self, session: &Session) -> bool {
        let in_library = self
            .path()
            .and_then(|path| session.document(path))
            .is_some_and(|document| document.library.is_some());
        in_library || matches!(self, Self::Libraries | Self::Library(_) | Self::OtherFile(_))
    }
}

pub struct Node {
    pub key: Key,
    pub depth: usize,
    pub twist: Twist,
    pub label: String,
    pub detail: String,
    pub kind: Option<SymbolKind>,
    pub is_abstract: bool,
    /// The worst problem in it.
    pub severity: Option<Severity>,
}

struct Builder<'a> {
    session: &'a Session,
    is_open: &'a dyn Fn(&Key) -> bool,
    /// What lies directly in each folder.
    folders: BTreeMap<&'a Path, Content<'a>>,
    severities: HashMap<&'a Path, Severity>,
    nodes: Vec<Node>,
}

#[derive(Default)]
struct Content<'a> {
    folders: BTreeSet<&'a Path>,
    files: Vec<&'a Path>,
}

pub fn nodes(session: &Session, is_open: &dyn Fn(&Key) -> bool) -> Vec<Node> {
    let mut builder = Builder {
        session,
        is_open,
        folders: BTreeMap::new(),
        severities: HashMap::new(),
        nodes: Vec::new(),
    };
    let project = session.project();
    let own = session
        .documents()
        .filter(|(_, document)| document.library.is_none())
        .map(|(path, _)| path);
    for path in own.chain(project.other_files.iter().map(PathBuf::as_path)) {
        builder.note_folder(parent(path)).files.push(path);
    }
    for folder in &project.folders {
        builder.note_folder(folder);
    }
    if let Some(model) = session.model() {
        let in_files = Vec::from_iter(model.diagnostics().iter().filter(|it| it.setting.is_none()));
        for problems in in_files.chunk_by(|one, other| {
            (one.span.file, one.severity) == (other.span.file, other.severity)
        }) {
            for path in model.project().file(problems[0].span.file).path.ancestors() {
                let worst = builder.severities.entry(path).or_insert(Severity::Warning);
                *worst = problems[0].severity.min(*worst);
            }
        }
    }
    builder.add_content(Path::new(""), 0);
    builder.add_tasks();
    builder.add_libraries();
    builder.nodes
}

/// A file from outside the project's folder is listed at the top.
fn parent(path: &Path) -> &Path {
    path.parent().filter(|_| path.is_relative() && !path.starts_with("..")).unwrap_or(Path::new(""))
}

impl<'a> Builder<'a> {
    fn note_folder(&mut self, folder: &'a Path) -> &mut Content<'a> {
        if !folder.as_os_str().is_empty() && !self.folders.contains_key(folder) {
            self.note_folder(parent(folder)).folders.insert(folder);
        }
        self.folders.entry(folder).or_default()
    }

    /// Says whether its children are to follow.
    fn add(&mut self, key: Key, depth: usize, label: String, has_children: bool) -> bool {
        let twist = Twist::of(has_children, (self.is_open)(&key));
        let severity = key.path().and_then(|path| self.severities.get(path)).copied();
        // Nearly every folder of a large project has some warning.
        let severity =
            severity.filter(|&worst| worst == Severity::Error || !matches!(key, Key::Folder(_)));
        self.nodes.push(Node {
            key,
            depth,
            twist,
            label,
            detail: String::new(),
            kind: None,
            is_abstract: false,
            severity,
        });
        twist == Twist::Open
    }

    fn add_content(&mut self, folder: &Path, depth: usize) {
        let Content { folders, mut files } = self.folders.remove(folder).unwrap_or_default();
        let mut folders = Vec::from_iter(folders);
        [&mut folders, &mut files]
            .into_iter()
            .for_each(|paths| paths.sort_by_cached_key(|path| file_name(path).to_lowercase()));
        for inner in folders {
            let filled = self
                .folders
                .get(inner)
                .is_some_and(|content| !content.files.is_empty() || !content.folders.is_empty());
            if self.add(Key::Folder(inner.to_owned()), depth, file_name(inner), filled) {
                self.add_content(inner, depth + 1);
            }
        }
        for path in files {
            match self.session.outline(path) {
                _ if self.session.document(path).is_none() => {
                    self.add(Key::OtherFile(path.to_owned()), depth, file_name(path), false);
                }
                [only] => self.add_item(path, only, depth),
                items => {
                    if self.add(
                        Key::File(path.to_owned()),
                        depth,
                        file_name(path),
                        !items.is_empty(),
                    ) {
                        items.iter().for_each(|item| self.add_item(path, item, depth + 1));
                    }
                }
            }
        }
    }

    fn add_item(&mut self, path: &Path, item: &Entry, depth: usize) {
        if self.add_entry(Key::Item(path.to_owned(), item.name.clone()), item, depth) {
            for member in &item.members {
                self.add_entry(
                    Key::Member(path.to_owned(), item.name.clone(), member.name.clone()),
                    member,
                    depth + 1,
                );
            }
        }
    }

    fn add_entry(&mut self, key: Key, entry: &Entry, depth: usize) -> bool {
        let is_member = matches!(key, Key::Member(..));
        let is_part = key.own_path(self.session).is_none();
        let open = self.add(key, depth, entry.name.clone(), !entry.members.is_empty());
        let Some(node) = self.nodes.last_mut() else { return open };
        (node.kind, node.is_abstract) = (Some(entry.kind), entry.is_abstract);
        if is_member {
            let access = Some(entry.access)
                .filter(|&access| access != Access::Public)
                .map(|access| access.keyword().to_lowercase());
            node.detail =
                format!("{}  {}", entry.detail, access.unwrap_or_default()).trim().to_owned();
        }
        if is_part && node.severity.is_some() {
            let inside =
                self.session.problems().iter().filter(|problem| {
                    problem.place().is_some_and(|span| entry.span.contains(span))
                });
            node.severity = inside.map(|problem| problem.severity).min();
        }
        open
    }

    fn add_tasks(&mut self) {
        let tasks = self.session.model().map_or(&[][..], |model| model.tasks());
        if !self.add(Key::Tasks, 0, "Tasks".to_owned(), !tasks.is_empty()) {
            return;
        }
        for task in tasks {
            self.add(Key::Task(task.name.clone()), 1, task.name.clone(), false);
            if let Some(node) = self.nodes.last_mut() {
                node.detail = match task.trigger {
                    Trigger::Cyclic(interval) => format!("every {}", format_time(interval)),
                    Trigger::Event(_) => "on an event".to_owned(),
                };
            }
        }
    }

    fn add_libraries(&mut self) {
        let mut libraries: BTreeMap<&str, Vec<&Path>> = BTreeMap::new();
        for (path, document) in self.session.documents() {
            if let (Some(library), false) = (&document.library, document.is_excluded) {
                libraries.entry(library).or_default().push(path);
            }
        }
        if !self.add(Key::Libraries, 0, "Libraries".to_owned(), !libraries.is_empty()) {
            return;
        }
        for (library, paths) in libraries {
            if self.add(Key::Library(library.to_owned()), 1, library.to_owned(), true) {
                let session = self.session;
                let mut items: Vec<_> = paths
                    .into_iter()
                    .flat_map(|path| session.outline(path).iter().map(move |item| (path, item)))
                    .collect();
                items.sort_by_cached_key(|(_, item)| item.name.to_lowercase());
                items.into_iter().for_each(|(path, item)| self.add_item(path, item, 2));
            }
        }
    }
}
