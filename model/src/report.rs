//! Gathers the findings of all parts into the list that the user reads.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::body::Findings;
use crate::project::{FileId, LibraryId};
use crate::syntax::Pragma;
use crate::{Diagnostic, ItemId, Model, Rule, Span, check, name};

/// Files the findings of the declarations, the parser and the pragmas under their items.
pub(crate) fn sort_findings(model: &mut Model, settled: &[ItemId]) {
    let mut sorted: FxHashMap<Option<ItemId>, Findings> =
        settled.iter().map(|&id| (Some(id), Findings::default())).collect();
    for (item, mut findings) in std::mem::take(&mut model.pending().findings) {
        let own = sorted.entry(item).or_default();
        own.diagnostics.append(&mut findings.diagnostics);
        own.references.append(&mut findings.references);
    }
    let mut items_of: FxHashMap<FileId, Vec<ItemId>> = FxHashMap::default();
    for &id in settled {
        items_of.entry(model.item(id).header.span.file).or_default().push(id);
    }
    for (file, items) in items_of {
        for diagnostic in of_text(model, file) {
            let encloses = |&id: &ItemId| model.item(id).header.span.contains(diagnostic.span);
            let owners: Vec<ItemId> = items.iter().copied().filter(encloses).collect();
            for &owner in if owners.is_empty() { &items } else { &owners } {
                sorted.entry(Some(owner)).or_default().diagnostics.push(diagnostic.clone());
            }
        }
    }
    model.task_findings = sorted.remove(&None).unwrap_or_default();
    model.item_findings.resize(model.items.len(), Arc::default());
    for &id in settled {
        let mut findings = sorted.remove(&Some(id)).unwrap_or_default();
        findings.references.sort_by_key(|reference| reference.span);
        findings.references.dedup_by_key(|reference| reference.span);
        model.item_findings[id.index()] = Arc::new(findings);
    }
}

fn pragmas(model: &Model, file: FileId) -> impl Iterator<Item = (Span, Pragma<'_>)> {
    model.syntax(file).pragmas.iter().map(move |range| {
        let span = Span { file, start: range.start, end: range.end };
        (span, Pragma::read(model.text(span)))
    })
}

/// Syntax errors, and what pragmas ask to be said.
fn of_text(model: &Model, file: FileId) -> impl Iterator<Item = Diagnostic> {
    let errors = model.syntax(file).errors.iter().map(move |error| {
        let span = Span { file, start: error.range.start, end: error.range.end };
        let rule = if error.is_limit { Rule::Limit } else { Rule::Syntax };
        Diagnostic { help: error.help.clone(), ..Diagnostic::new(rule, span, &error.message) }
    });
    errors.chain(pragmas(model, file).filter_map(|(span, pragma)| match pragma {
        Pragma::Warning(text) => Some(Diagnostic::new(Rule::WarningPragma, span, text)),
        Pragma::Error(text) => Some(Diagnostic::new(Rule::ErrorPragma, span, text)),
        Pragma::Unreadable(language) => {
            let message =
                format!("this body is written in {language}, which Stator cannot compile");
            let mut error = Diagnostic::new(Rule::UnreadableBody, span, message);
            error.help("it is kept as it is, and stops a build only if a task reaches it");
            Some(error)
        }
        _ => None,
    }))
}

pub(crate) fn diagnostics(model: &Model) -> Vec<Diagnostic> {
    let bodies = model.routines().filter(|(_, routine)| !model.is_built_in(routine.item));
    let bodies = bodies.map(|(id, _)| &model.body(id).findings);
    let findings =
        model.item_findings.iter().map(Arc::as_ref).chain([&model.task_findings]).chain(bodies);
    let mut all: Vec<_> = findings.flat_map(|findings| &findings.diagnostics).cloned().collect();
    all.extend(model.project.file_ids().flat_map(|file| of_text(model, file)));
    all.extend(check::unused_variables(model));
    let mut switches = FxHashMap::default();
    all.retain(|diagnostic| {
        let file = diagnostic.span.file;
        let mut is_on =
            || switches.entry(file).or_insert_with(|| Switches::of(model, file)).allow(diagnostic);
        !model.project.is_excluded(file) && (diagnostic.is_error() || is_on())
    });
    tidy(model, all)
}

/// Which warnings a file shows, and where.
struct Switches<'m> {
    shows_any: bool,
    everywhere_off: &'m [String],
    /// From an offset on, whether the named warnings are on.
    pragmas: Vec<(u32, &'m str, bool)>,
}

impl<'m> Switches<'m> {
    fn of(model: &'m Model, file: FileId) -> Self {
        let pragmas = pragmas(model, file).filter_map(|(span, pragma)| match pragma {
            Pragma::DisableWarnings(names) => Some((span.start, names, false)),
            Pragma::RestoreWarnings(names) => Some((span.start, names, true)),
            _ => None,
        });
        let is_own = model.project.file(file).library == LibraryId::PROJECT;
        Self {
            shows_any: is_own && model.syntax(file).errors.is_empty(),
            everywhere_off: &model.project.allowed_warnings,
            pragmas: pragmas.collect(),
        }
    }

    fn allow(&self, warning: &Diagnostic) -> bool {
        let is_meant =
            |name: &str| name.trim().trim_matches('\'').eq_ignore_ascii_case(warning.rule.name());
        let before = self.pragmas.iter().rev().filter(|(offset, ..)| *offset < warning.span.start);
        let mut states = before.filter(|(_, names, _)| names.split(',').any(is_meant));
        let by_default = || !self.everywhere_off.iter().any(|name| is_meant(name));
        self.shows_any && states.next().map_or_else(by_default, |&(.., is_on)| is_on)
    }
}

/// Sorts, and leaves one message for each cause.
pub(crate) fn tidy(model: &Model, mut all: Vec<Diagnostic>) -> Vec<Diagnostic> {
    all.sort_by_key(Diagnostic::key);
    all.dedup_by_key(|diagnostic| diagnostic.key());
    let from_parser = |diagnostic: &Diagnostic| {
        let errors = &model.syntax(diagnostic.span.file).errors;
        matches!(diagnostic.rule, Rule::Syntax | Rule::Limit)
            && errors.iter().any(|error| error.range.start == diagnostic.span.start)
    };
    let broken: Vec<Span> =
        all.iter().filter(|d| from_parser(d)).map(|d| spoilt_by(model, d)).collect();
    all.retain(|diagnostic| {
        let Span { file, start, end } = diagnostic.span;
        let overlaps = |span: &Span| span.file == file && span.start <= end && start <= span.end;
        from_parser(diagnostic) || diagnostic.setting.is_some() || !broken.iter().any(overlaps)
    });
    merge_missing_libraries(model, all)
}

/// The line of a syntax error, or all of a file that was not read to its end.
fn spoilt_by(model: &Model, error: &Diagnostic) -> Span {
    let text = &model.project.file(error.span.file).text;
    let (before, after) = text.split_at(error.span.start as usize);
    let is_limit = error.rule == Rule::Limit;
    let start = before.rfind('\n').filter(|_| !is_limit).map_or(0, |end| end + 1);
    let end = before.len() + after.find('\n').filter(|_| !is_limit).unwrap_or(after.len());
    Span { file: error.span.file, start: start as u32, end: end as u32 }
}

fn merge_missing_libraries(model: &Model, all: Vec<Diagnostic>) -> Vec<Diagnostic> {
    const PLACES_SHOWN: usize = 5;
    let (missing, mut merged): (Vec<_>, Vec<_>) =
        all.into_iter().partition(|diagnostic| diagnostic.rule == Rule::MissingLibrary);
    let mut causes = FxHashSet::default();
    for first in missing.iter().filter(|diagnostic| causes.insert(&diagnostic.message)) {
        let uses: Vec<_> = missing.iter().filter(|other| other.message == first.message).collect();
        let mut seen = FxHashSet::default();
        let names = uses.iter().map(|diagnostic| model.text(diagnostic.span));
        let names = name::listed(names.filter(|name| seen.insert(crate::Key::new(name))));
        let mut one = first.clone();
        // One that is already merged says so in its help.
        if one.help.is_none() {
            let places =
                if uses.len() == 1 { "here".into() } else { format!("in {} places", uses.len()) };
            one.help(format!(
                "{names} used {places}; name a folder that holds the library's source with \
                 --libraries, or in the settings"
            ));
            for other in uses.iter().skip(1).take(PLACES_SHOWN) {
                one.because(other.span, "also used here");
            }
        }
        merged.push(one);
    }
    merged.sort_by_key(Diagnostic::key);
    merged
}
