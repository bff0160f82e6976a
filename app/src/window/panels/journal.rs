//! Lines that come in over time: the output of a build, and the controller's log.

use std::collections::VecDeque;

use egui::Ui;
use egui_phosphor::regular as icons;
use stator_controller::{Level, LogLine, Source, timestamp};
use stator_model::{Diagnostic, Model, Severity};

use super::{open, where_is};
use crate::window::request::Requests;
use crate::window::session::{Bookmark, Session};
use crate::window::theme::Theme;
use crate::window::widgets::{self, Row};

const MOST_LINES: usize = 10_000;

pub struct Line {
    level: Level,
    from_program: bool,
    text: String,
    time: String,
    bookmark: Option<Bookmark>,
}

impl Line {
    pub fn plain(level: Level, text: String) -> Self {
        Self { level, from_program: false, text, time: String::new(), bookmark: None }
    }

    pub fn of_problem(model: &Model, problem: &Diagnostic) -> Self {
        let level = if problem.is_error() { Level::Error } else { Level::Warning };
        Self {
            bookmark: problem.place().map(|span| Bookmark::of(model, span)),
            ..Self::plain(level, problem.message.clone())
        }
    }

    pub fn logged(line: LogLine) -> Self {
        let time = timestamp(line.time_ns)
            .rsplit(' ')
            .next()
            .map(|time| format!("{time} UTC"))
            .unwrap_or_default();
        let from_program = line.source == Source::Program;
        let text = if from_program { line.text } else { widgets::sentence(&line.text) };
        Self { from_program, time, ..Self::plain(line.level, text) }
    }
}

#[derive(Default)]
pub struct Journal {
    lines: VecDeque<Line>,
}

impl Journal {
    pub fn add(&mut self, line: Line) {
        self.lines.push_back(line);
        self.lines.drain(..self.lines.len().saturating_sub(MOST_LINES));
    }

    pub fn clear(&mut self) {
        self.lines.clear();
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        session: &Session,
        requests: &mut Requests,
        while_empty: &str,
    ) {
        if self.lines.is_empty() {
            return widgets::empty_state(ui, icons::TEXT_ALIGN_LEFT, while_empty);
        }
        let theme = Theme::of(ui.ctx());
        let mut clear = false;
        ui.add_space(4.0);
        widgets::list(
            ui,
            self.lines.len(),
            None,
            widgets::filling().stick_to_bottom(true),
            |ui, index| {
                let line = &self.lines[index];
                let icon = match line.level {
                    Level::Note if line.from_program => (icons::CHAT_TEXT, theme.signal.accent),
                    Level::Note => (icons::INFO, theme.text.faint),
                    Level::Warning => theme.severity(Severity::Warning),
                    Level::Error => theme.severity(Severity::Error),
                };
                let trailing = &line
                    .bookmark
                    .as_ref()
                    .map_or_else(|| line.time.clone(), |bookmark| where_is(session, bookmark));
                let row = Row { icon: Some(icon), label: &line.text, trailing, ..Row::default() }
                    .show(ui)
                    .response;
                if let Some(bookmark) = line.bookmark.as_ref().filter(|_| row.clicked()) {
                    open(session, bookmark, requests);
                }
                row.context_menu(|ui| {
                    if widgets::menu_item(ui, "Copy all", "").clicked() {
                        let lines = self.lines.iter().map(|line| {
                            format!("{} {}\n", line.time, line.text).trim_start().to_owned()
                        });
                        ui.ctx().copy_text(lines.collect());
                    }
                    clear |= widgets::menu_item(ui, "Clear", "").clicked();
                });
            },
        );
        if clear {
            self.clear();
        }
    }
}
