//! A project as the checker sees it: ST documents, the libraries that they belong to, and tasks.
//!
//! Only this layer touches the disk or knows what kind of file holds a document.

mod built_in;
mod disk;
mod encoding;
mod error;
mod files;
mod locate;
mod open;
pub mod plant;
pub mod plcopen;
mod setting_place;
mod settings;
mod source;
pub mod starters;
#[cfg(test)]
mod tests;
mod twincat;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};

pub use self::disk::{MAX_FILE_BYTES, write_atomically};
pub use self::error::ProjectError;
pub use self::locate::Location;
pub use self::open::OpenOptions;
pub use self::setting_place::Setting;
pub use self::settings::{LibrarySettings, Settings, format_time, parse_time};
pub use self::source::{Position, Positions, SourceFile};
pub use self::twincat::cfc::CHART_PRAGMA;

/// Cheap to clone: the checker works on a snapshot.
#[derive(Clone, Debug, Default)]
pub struct Project {
    pub name: String,
    /// The folder that the paths in reports are relative to.
    pub root: PathBuf,
    pub dialect: Dialect,
    /// The project's own code comes first, at [`LibraryId::PROJECT`].
    pub libraries: Vec<Library>,
    pub files: Vec<SourceFile>,
    /// Without any, here or in a CONFIGURATION, `PROGRAM MAIN` runs every 10 ms.
    pub tasks: Vec<TaskSettings>,
    pub plant: plant::Plant,
    /// The names of warnings that are switched off.
    pub allowed_warnings: Vec<String>,
    /// Whether errors in code that no task reaches let a build through, as they do in TwinCAT.
    pub builds_only_what_is_used: bool,
    /// The project's own folders, empty ones too, relative to the root.
    pub folders: Vec<PathBuf>,
    /// What belongs to it but is not compiled: diagrams, and TwinCAT's screens and excluded sources.
    pub other_files: Vec<PathBuf>,
    /// What was wrong but did not stop the project from opening.
    pub warnings: Vec<ProjectError>,
    pub location: Location,
    pub options: OpenOptions,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Dialect {
    #[default]
    #[serde(alias = "twincat", alias = "TwinCAT")]
    Twincat,
    #[serde(alias = "iec", alias = "IEC")]
    Iec,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct LibraryId(pub u32);

impl LibraryId {
    pub const PROJECT: Self = Self(0);
}

/// The project's own code, or a library that it uses. INTERNAL stops at its edge.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Library {
    /// Unique in the project. The qualified names of a library's types and symbols begin with it.
    pub name: String,
    /// Written in ST under `assets/libraries`, and allowed to call the controller's services.
    pub built_in: bool,
    /// The project's sources that TwinCAT excludes from the build. They can be read and drawn, and
    /// nothing else knows of them.
    pub excluded: bool,
    pub dialect: Dialect,
    /// What this library's code may name. Of two that declare a name, the earlier is meant.
    pub references: Vec<LibraryReference>,
    /// Libraries that it refers to but that were not found.
    pub missing: Vec<MissingLibrary>,
    /// Values that replace the initial values of its global constants.
    pub parameters: Vec<Parameter>,
    /// Names for conditional compilation, each with its value if it has one.
    pub defines: Vec<(String, Option<String>)>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct LibraryReference {
    pub library: LibraryId,
    pub namespace: String,
    /// Whether its names need the namespace before them.
    pub qualified_only: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct MissingLibrary {
    pub title: String,
    pub namespace: String,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Parameter {
    pub list: String,
    pub name: String,
    /// An ST expression.
    pub value: String,
}

#[derive(Clone, Debug, PartialEq)]
pub struct TaskSettings {
    pub name: String,
    pub interval: Duration,
    /// Lower numbers run first.
    pub priority: u16,
    pub watchdog: Option<Duration>,
    pub programs: Vec<String>,
}

impl Project {
    pub fn file(&self, id: FileId) -> &SourceFile {
        &self.files[id.0 as usize]
    }

    pub fn library(&self, id: LibraryId) -> &Library {
        &self.libraries[id.0 as usize]
    }

    pub fn file_ids(&self) -> impl Iterator<Item = FileId> + use<> {
        (0..self.files.len() as u32).map(FileId)
    }

    /// The document with this [`SourceFile::path`].
    pub fn file_at(&self, path: &Path) -> Option<FileId> {
        self.file_ids().find(|&id| self.file(id).path == path)
    }

    /// Replaces a document's text in this snapshot, and nothing on disk.
    pub fn set_text(&mut self, id: FileId, text: impl Into<Arc<str>>) {
        self.files[id.0 as usize].text = text.into();
    }

    /// The documents of libraries can be read but not saved.
    pub fn is_read_only(&self, id: FileId) -> bool {
        self.file(id).library != LibraryId::PROJECT
    }

    pub fn is_excluded(&self, id: FileId) -> bool {
        self.libraries.get(self.file(id).library.0 as usize).is_some_and(|library| library.excluded)
    }

    /// Where a path of this project lies on disk.
    pub fn absolute(&self, path: &Path) -> PathBuf {
        self.root.join(path)
    }

    fn relative(&self, path: &Path) -> PathBuf {
        path.strip_prefix(&self.root).unwrap_or(path).to_owned()
    }
}
