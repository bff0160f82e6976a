//! One ST document, and how it stands to its file.

use std::sync::Arc;

use stator_model::project::{LibraryId, Project, SourceFile};

use super::text::{Drift, Replacement, Text, shifted};

pub struct Document {
    pub text: Text,
    /// The library that it belongs to, which makes it read-only.
    pub library: Option<String>,
    /// From the build, by TwinCAT's project file.
    pub is_excluded: bool,
    /// Set while the user has to choose between unsaved text and the disk.
    pub conflict: Option<Conflict>,
    /// The text that needs no saving.
    pub(super) saved: Arc<str>,
    /// What the project layer makes of the file. It may differ from `saved` in blank lines.
    pub(super) on_disk: Arc<str>,
    /// The version before this one, and what led from it.
    pub(super) last_edit: Option<(Arc<str>, Vec<Replacement>)>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Conflict {
    Changed,
    Deleted,
}

impl Document {
    pub(super) fn new(project: &Project, file: &SourceFile) -> Self {
        let library = (file.library != LibraryId::PROJECT)
            .then(|| project.library(file.library).name.clone());
        let is_excluded = project.library(file.library).excluded;
        Self { library, is_excluded, ..Self::of_text(file.text.clone()) }
    }

    pub(super) fn of_text(text: Arc<str>) -> Self {
        let (saved, on_disk) = (text.clone(), text.clone());
        Self {
            text: Text::new(text),
            library: None,
            is_excluded: false,
            conflict: None,
            saved,
            on_disk,
            last_edit: None,
        }
    }

    pub fn is_unsaved(&self) -> bool {
        self.conflict.is_some() || !self.text.is(&self.saved)
    }

    /// Gives the replacements that lead back, or `None` if these do not fit.
    pub(super) fn edit(&mut self, replacements: Vec<Replacement>) -> Option<Vec<Replacement>> {
        let (edited, inverse) = self.text.replaced(&replacements)?;
        let edited = if *edited == *self.saved { Text::new(self.saved.clone()) } else { edited };
        self.last_edit =
            Some((std::mem::replace(&mut self.text, edited).shared().clone(), replacements));
        Some(inverse)
    }

    /// Takes `text` as what needs no saving from now on.
    pub(super) fn set_saved(&mut self, text: Arc<str>) {
        self.saved = if *self.text == *text { self.text.shared().clone() } else { text };
    }

    pub fn drift_from(&self, older: &Arc<str>) -> Drift {
        if self.text.is(older) { Drift::NONE } else { Drift::between(older, &self.text) }
    }

    /// Carries offsets over from an older version.
    pub fn offsets_from<'a>(&'a self, older: &Text) -> impl Fn(usize) -> usize + use<'a> {
        let known = self
            .last_edit
            .as_ref()
            .filter(|(before, _)| older.is(before))
            .map(|(_, replacements)| replacements);
        let drift = self.drift_from(older.shared());
        move |offset| {
            let moved = match known {
                Some(replacements) if replacements.len() > 1 => shifted(offset, replacements),
                _ => drift.exact(offset).unwrap_or(offset.min(drift.offset(offset))),
            };
            self.text.floor_char_boundary(moved)
        }
    }
}
