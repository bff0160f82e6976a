//! Diagnostics and faults with the source lines that they are about.

use std::collections::HashMap;
use std::io::{self, IsTerminal};
use std::ops::Range;
use std::path::Path;

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};
use serde_json::{Value, json};
use stator_controller::{Fault, StackFrame};
use stator_model::project::{FileId, Position, Positions, Project, SourceFile};
use stator_model::{Diagnostic, Span};

use super::outcome::{Report, counted};
use super::values;

/// More than anybody reads. A JSON report has them all.
const SHOWN_LIMIT: usize = 200;
/// A longer span is marked on its first line only.
const LINES_MARKED: usize = 4;

pub struct Printer<'a> {
    project: &'a Project,
    positions: HashMap<FileId, Positions<'a>>,
    renderer: Renderer,
}

/// Whether the reader has asked for the warnings, or only needs to know that there are some.
#[derive(Clone, Copy, PartialEq)]
pub enum Warnings {
    Shown,
    Counted,
}

impl<'a> Printer<'a> {
    pub fn new(project: &'a Project) -> Self {
        let is_coloured = io::stderr().is_terminal()
            && std::env::var_os("NO_COLOR").is_none_or(|it| it.is_empty());
        let renderer = if is_coloured { Renderer::styled() } else { Renderer::plain() };
        Self { project, positions: HashMap::new(), renderer }
    }

    /// Errors come last in the text, where the eye is, and are never crowded out by warnings.
    pub fn report(&mut self, report: &mut Report, diagnostics: &[Diagnostic], warnings: Warnings) {
        if report.is_json() {
            return diagnostics
                .iter()
                .for_each(|diagnostic| report.diagnostic(self.json(diagnostic)));
        }
        let (errors, others): (Vec<_>, Vec<_>) =
            diagnostics.iter().partition(|diagnostic| diagnostic.is_error());
        let room =
            if warnings == Warnings::Shown { SHOWN_LIMIT.saturating_sub(errors.len()) } else { 0 };
        for diagnostic in others.iter().take(room).chain(errors.iter().take(SHOWN_LIMIT)) {
            report.rendered(&format!("{}\n", self.text(diagnostic)));
        }
        if warnings == Warnings::Counted && !others.is_empty() {
            report.remark(format_args!(
                "note: `stator check` shows {}",
                counted(others.len(), "warning")
            ));
        } else if diagnostics.len() > SHOWN_LIMIT {
            report.remark(format_args!(
                "note: {} more are listed by `--format json`",
                diagnostics.len() - SHOWN_LIMIT
            ));
        }
    }

    fn position(&mut self, file: FileId, offset: u32) -> Position {
        self.positions.entry(file).or_insert_with(|| self.project.file(file).positions()).of(offset)
    }

    fn setting_place(&self, diagnostic: &Diagnostic) -> Option<(SourceFile, Range<usize>)> {
        self.project.place_of(diagnostic.setting?)
    }

    fn json(&mut self, diagnostic: &Diagnostic) -> Value {
        let at = |file: &SourceFile, Position { line, column }, message: &str| json!({"file": path(file), "line": line, "column": column, "message": message});
        let in_setting = self
            .setting_place(diagnostic)
            .map(|(file, bytes)| at(&file, file.position(bytes.start as u32), &diagnostic.message));
        let mut place = |span: Span, message: &str| {
            at(self.project.file(span.file), self.position(span.file, span.start), message)
        };
        let own = in_setting.unwrap_or_else(|| place(diagnostic.span, &diagnostic.message));
        let severity = if diagnostic.is_error() { "error" } else { "warning" };
        let mut object = json!({"severity": severity, "rule": diagnostic.rule.name()});
        if let (Value::Object(object), Value::Object(mut place)) = (&mut object, own) {
            object.append(&mut place);
        }
        object["help"] = json!(diagnostic.help);
        object["related"] = diagnostic
            .related
            .iter()
            .map(|related| place(related.span, &related.message))
            .collect();
        object
    }

    fn text(&mut self, diagnostic: &Diagnostic) -> String {
        let level = if diagnostic.is_error() { Level::ERROR } else { Level::WARNING };
        let title = level.primary_title(&diagnostic.message).id(diagnostic.rule.name());
        let setting = self.setting_place(diagnostic);
        let mut group = title.element(match &setting {
            Some((file, bytes)) => {
                let line = file.position(bytes.start as u32).line;
                snippet(file, bytes.clone(), line, AnnotationKind::Primary, None)
            }
            None => self.snippet(diagnostic.span, AnnotationKind::Primary, None),
        });
        for related in &diagnostic.related {
            group = group.element(self.snippet(
                related.span,
                AnnotationKind::Context,
                Some(related.message.clone()),
            ));
        }
        self.renderer
            .render(&[group.elements(diagnostic.help.iter().map(|help| Level::HELP.message(help)))])
    }

    fn snippet(
        &mut self,
        span: Span,
        kind: AnnotationKind,
        label: Option<String>,
    ) -> Snippet<'a, Annotation<'a>> {
        let line = self.position(span.file, span.start).line;
        snippet(self.project.file(span.file), span.range(), line, kind, label)
    }

    /// From a frame's position to the end of its line.
    fn span_of(&self, frame: &StackFrame) -> Option<Span> {
        let file = self.project.file_at(Path::new(&frame.file))?;
        let text = &self.project.file(file).text;
        let start = text.floor_char_boundary(frame.offset as usize);
        let rest = &text[start..line_around(text, start).end];
        let length = rest.split([';']).next().unwrap_or(rest).trim_end().len();
        Some(Span { file, start: start as u32, end: (start + length) as u32 })
    }

    /// Something that went wrong while a program ran.
    pub fn mishap(
        &mut self,
        heading: &str,
        id: &str,
        message: &str,
        place: Option<&StackFrame>,
        notes: &[String],
    ) -> String {
        let span = place.and_then(|frame| self.span_of(frame));
        let group =
            Group::with_title(Level::ERROR.with_name(heading).primary_title(message).id(id))
                .elements(span.map(|span| self.snippet(span, AnnotationKind::Primary, None)))
                .elements(
                    (!notes.is_empty())
                        .then(|| Level::NOTE.message(super::outcome::printable(&notes.join("\n")))),
                );
        self.renderer.render(&[group])
    }

    pub fn fault(&mut self, fault: &Fault) -> String {
        self.mishap(
            "fault",
            fault.kind.name(),
            fault.cause(),
            fault.place(),
            &values::call_stack(fault),
        )
    }
}

fn path(file: &SourceFile) -> String {
    file.path.to_string_lossy().replace('\\', "/")
}

/// Only the lines of the bytes are handed over, because lines are counted as they are on disk.
fn snippet<'a>(
    file: &'a SourceFile,
    bytes: Range<usize>,
    first_line: u32,
    kind: AnnotationKind,
    label: Option<String>,
) -> Snippet<'a, Annotation<'a>> {
    let text: &str = &file.text;
    let start = text.floor_char_boundary(bytes.start);
    let mut end = text.floor_char_boundary(bytes.end).max(start);
    if text[start..end].matches('\n').count() >= LINES_MARKED {
        end = line_around(text, start).end;
    }
    let lines = line_around(text, start).start..line_around(text, end).end;
    Snippet::source(&text[lines.clone()])
        .path(path(file))
        .line_start(first_line as usize)
        .annotation(kind.span(start - lines.start..end - lines.start).label(label))
}

fn line_around(text: &str, offset: usize) -> Range<usize> {
    text[..offset].rfind('\n').map_or(0, |at| at + 1)
        ..text[offset..].find('\n').map_or(text.len(), |at| offset + at)
}
