//! Reads a project and the libraries that it refers to.

use std::path::{Path, PathBuf};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::built_in::{self, BuiltIns};
use super::error::{ProjectError, Result};
use super::settings::{self, Settings};
use super::twincat::{self, Catalogue, PlcProject};
use super::{
    Dialect, Library, LibraryId, LibraryReference, Location, MissingLibrary, Parameter, Project,
    SourceFile, disk,
};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct OpenOptions {
    /// Replaces the project's own dialect.
    pub dialect: Option<Dialect>,
    /// Searched, at any depth, for the sources of the libraries that a TwinCAT project refers to.
    pub library_folders: Vec<PathBuf>,
}

impl Project {
    /// Opens a folder, a `stator.ron`, a `.st` file, or a `.plcproj`, `.tsproj` or `.sln`.
    pub fn open(path: impl AsRef<Path>, options: &OpenOptions) -> Result<Self> {
        Loader::load(Location::of(path.as_ref())?, options, &[])
    }

    /// The project as it now stands on disk. A file that has not changed since it was read or
    /// saved keeps that very text.
    pub fn reopen(&self) -> Result<Self> {
        match self.location {
            Location::Memory => Ok(self.clone()),
            _ => Loader::load(self.location.clone(), &self.options, &self.files),
        }
    }

    /// A project of one document, `main.st`, that is on no disk.
    pub fn from_text(text: &str, dialect: Dialect) -> Self {
        Self::from_texts(&[("main.st", text)], dialect)
    }

    /// A project that is on no disk, from the paths and texts of its documents, which come first.
    pub fn from_texts(files: &[(&str, &str)], dialect: Dialect) -> Self {
        let mut project = Self { name: "Project".to_owned(), dialect, ..Self::default() };
        let own = project.add_library("Project", dialect);
        project.files.extend(files.iter().map(|(path, text)| SourceFile::new(path, own, text)));
        BuiltIns::default().refer_to_all(&mut project, own);
        project
    }

    pub(super) fn add_library(&mut self, name: &str, dialect: Dialect) -> LibraryId {
        let mut base = name.replace(|letter: char| !letter.is_alphanumeric(), "_");
        if !settings::is_name(&base) {
            base.insert(0, '_');
        }
        let taken = |name: &str| self.libraries.iter().any(|l| l.name.eq_ignore_ascii_case(name));
        let mut name = base.clone();
        for number in 2.. {
            if !taken(&name) {
                break;
            }
            name = format!("{base}_{number}");
        }
        self.libraries.push(Library { name, dialect, ..Library::default() });
        LibraryId(self.libraries.len() as u32 - 1)
    }

    /// They see what the project's own code sees. One that cannot be read stays a mere file.
    fn add_excluded(&mut self, paths: &[PathBuf], known: &FxHashMap<&PathBuf, &SourceFile>) {
        let library = LibraryId(self.libraries.len() as u32);
        let before = self.files.len();
        for full in paths {
            let path = self.relative(full);
            if self.file_at(&path).is_none() {
                let known = known.get(&path).copied();
                self.files.extend(SourceFile::read(full, path, library, Vec::new(), known));
            }
        }
        if self.files.len() > before {
            let mut own = self.library(LibraryId::PROJECT).clone();
            let (namespace, qualified_only) = (own.name.clone(), false);
            own.references.insert(
                0,
                LibraryReference { library: LibraryId::PROJECT, namespace, qualified_only },
            );
            self.add_library("Excluded", own.dialect);
            let name = self.library(library).name.clone();
            *self.library_mut(library) = Library { name, excluded: true, ..own };
        }
    }

    pub(super) fn library_mut(&mut self, id: LibraryId) -> &mut Library {
        &mut self.libraries[id.0 as usize]
    }
}

/// A source file that is yet to be read.
struct Pending {
    path: PathBuf,
    library: LibraryId,
    link_always: bool,
    excluded: Vec<String>,
}

struct Loader {
    project: Project,
    pending: Vec<Pending>,
    loaded: Vec<(Location, LibraryId)>,
    /// Which TwinCAT library titles each library refers to, and under which namespace.
    vendor_references: Vec<(LibraryId, Option<Vec<twincat::Reference>>)>,
    catalogue: Catalogue,
    excluded: Vec<PathBuf>,
}

impl Loader {
    fn load(location: Location, options: &OpenOptions, known: &[SourceFile]) -> Result<Project> {
        let root = location.root().to_owned();
        let mut loader = Self {
            catalogue: Catalogue::new(&options.library_folders)?,
            project: Project {
                root,
                builds_only_what_is_used: matches!(location, Location::Twincat(_)),
                location: location.clone(),
                options: options.clone(),
                ..Project::default()
            },
            pending: Vec::new(),
            loaded: Vec::new(),
            vendor_references: Vec::new(),
            excluded: Vec::new(),
        };
        loader.library(location, None)?;
        let Self { mut project, mut pending, vendor_references, excluded, .. } = loader;

        pending.sort_by_key(|file| file.library);
        let known: FxHashMap<_, _> = known.iter().map(|file| (&file.path, file)).collect();
        let read = |file: Pending| {
            let path = project.relative(&file.path);
            let known = known.get(&path).copied();
            let source = SourceFile::read(&file.path, path, file.library, file.excluded, known)?;
            Ok(SourceFile { link_always: file.link_always, ..source })
        };
        let files: Vec<Result<SourceFile>> = pending.into_par_iter().map(read).collect();
        project.files = files.into_iter().collect::<Result<_>>()?;

        let mut built_ins = BuiltIns::default();
        for (id, references) in vendor_references {
            match references {
                Some(references) => built_ins.refer_to(&mut project, id, &references),
                None => built_ins.refer_to_all(&mut project, id),
            }
        }
        project.add_excluded(&excluded, &known);
        twincat::cfc::show_charts(&mut project);
        Ok(project)
    }

    /// Adds the project at `location` once. Only the first one comes without a namespace.
    fn library(&mut self, location: Location, namespace: Option<&str>) -> Result<LibraryId> {
        if let Some((_, id)) = self.loaded.iter().find(|known| known.0 == location) {
            return Ok(*id);
        }
        let (settings, listing) = match &location {
            Location::Twincat(path) => {
                let listing = PlcProject::read(path)?;
                (listing.settings()?, Some(listing))
            }
            Location::Folder(folder) => (Settings::read(folder)?, None),
            _ => (Settings { name: disk::stem(location.path()), ..Settings::default() }, None),
        };
        let forced = self.project.options.dialect.filter(|_| namespace.is_none());
        let dialect = forced.unwrap_or(settings.dialect);
        let id = self.project.add_library(namespace.unwrap_or(&settings.name), dialect);
        self.loaded.push((location.clone(), id));
        self.project.library_mut(id).defines =
            settings.defines.iter().map(|define| settings::split_define(define)).collect();
        if id == LibraryId::PROJECT {
            self.project.name = settings.name.clone();
            self.project.dialect = dialect;
            self.project.tasks = settings.tasks.clone();
            if matches!(location, Location::Folder(_) | Location::Twincat(_)) {
                self.project.plant = super::plant::Plant::read(location.root())?;
            }
            self.project.allowed_warnings = settings.allowed_warnings.clone();
        }
        match (listing, location) {
            (Some(listing), _) => self.twincat(id, listing)?,
            (_, Location::Folder(folder)) => self.folder(id, &folder, &settings)?,
            (_, file) => self.sources(id, vec![file.path().to_owned()]),
        }
        Ok(id)
    }

    fn sources(&mut self, library: LibraryId, paths: Vec<PathBuf>) {
        let pending = |path| Pending { path, library, link_always: false, excluded: Vec::new() };
        self.pending.extend(paths.into_iter().map(pending));
        self.vendor_references.push((library, None));
    }

    fn folder(&mut self, id: LibraryId, folder: &Path, settings: &Settings) -> Result<()> {
        let mut elsewhere = Vec::new();
        for library in &settings.libraries {
            let location =
                Location::of(&disk::resolve(folder, &library.path)).map_err(|error| {
                    let path = Settings::path(folder);
                    let text = disk::read(&path).map(|file| file.text).unwrap_or_default();
                    let message =
                        format!("the library {} is not usable: {error}", library.namespace);
                    settings::error_at_word(&path, &text, &library.path, message)
                })?;
            elsewhere.push(location.path().to_owned());
            let target = self.library(location, Some(&library.namespace))?;
            self.refer(id, target, &library.namespace, library.qualified_only);
        }
        let is_own = |path: &Path| !elsewhere.iter().any(|other| other == path);
        let mut tree =
            disk::walk(folder, |inner| is_own(inner) && !inner.join(settings::FILE_NAME).exists())?;
        if id == LibraryId::PROJECT {
            let is_diagram =
                |name: &str| name.ends_with(".classes.ron") || name.ends_with(".chart.ron");
            let diagrams = tree.files.iter().filter(|path| is_diagram(&path.to_string_lossy()));
            self.project.other_files = diagrams.map(|path| self.project.relative(path)).collect();
        }
        tree.files.retain(|path| disk::has_ending(path, &["st"]) && is_own(path));
        self.sources(id, tree.files);
        if id == LibraryId::PROJECT {
            self.project.folders = tree.folders.iter().map(|f| self.project.relative(f)).collect();
        }
        Ok(())
    }

    fn twincat(&mut self, id: LibraryId, listing: PlcProject) -> Result<()> {
        let own = id == LibraryId::PROJECT;
        for entry in &listing.entries {
            let path = entry.path.clone();
            if entry.is_excluded || !twincat::is_source(&path) {
                if own {
                    self.project.other_files.push(self.project.relative(&path));
                    self.excluded.extend(twincat::is_source(&path).then_some(path));
                }
            } else if !path.exists() {
                let message = format!("{} is listed here but is not on disk", entry.written);
                self.project.warnings.push(ProjectError::on_line(
                    &listing.path,
                    entry.line,
                    message,
                ));
            } else if !self.pending.iter().any(|file| file.path.as_os_str() == path.as_os_str()) {
                let excluded = entry.excluded_members.clone();
                self.pending.push(Pending {
                    path,
                    library: id,
                    link_always: entry.link_always,
                    excluded,
                });
            }
        }
        if own {
            self.project.folders =
                listing.folders.iter().map(|f| self.project.relative(f)).collect();
        }
        let (vendors, others): (Vec<_>, Vec<_>) =
            listing.references.into_iter().partition(|reference| built_in::has(&reference.title));
        self.vendor_references.push((id, Some(vendors)));
        for reference in others {
            let twincat::Reference { title, namespace, qualified_only, parameters } = reference;
            let Some(path) = self.catalogue.find(&title, &listing.path)? else {
                self.project.library_mut(id).missing.push(MissingLibrary { title, namespace });
                continue;
            };
            let target = self.library(Location::Twincat(path), Some(&namespace))?;
            self.refer(id, target, &namespace, qualified_only);
            set_parameters(self.project.library_mut(target), &parameters);
        }
        Ok(())
    }

    fn refer(
        &mut self,
        from: LibraryId,
        library: LibraryId,
        namespace: &str,
        qualified_only: bool,
    ) {
        let reference =
            LibraryReference { library, namespace: namespace.to_owned(), qualified_only };
        if from != library {
            self.project.library_mut(from).references.push(reference);
        }
    }
}

pub(super) fn set_parameters(library: &mut Library, parameters: &[Parameter]) {
    for parameter in parameters {
        library.parameters.retain(|old| {
            !(old.name.eq_ignore_ascii_case(&parameter.name) && old.list == parameter.list)
        });
        library.parameters.push(parameter.clone());
    }
}
