//! The checker's errors and warnings, the errors first.

use egui::Ui;
use egui_phosphor::regular as icons;
use stator_model::Severity;
use stator_model::project::Setting;

use super::{open, where_is};
use crate::window::command::Command;
use crate::window::request::Requests;
use crate::window::session::{Bookmark, Session};
use crate::window::theme::Theme;
use crate::window::widgets::{self, Row};

/// The name of the page that changes a setting, and what opens it.
fn page_of(setting: Setting) -> (&'static str, Command) {
    match setting {
        Setting::Program { .. } => ("Settings and tasks", Command::Settings),
        Setting::Plant(_) => ("I/O mapping", Command::ShowIoMapping),
    }
}

pub fn show_problems(ui: &mut Ui, session: &Session, requests: &mut Requests) {
    let Some(model) = session.model() else {
        return widgets::empty_state(ui, icons::HOURGLASS, "Checking the project…");
    };
    let mut problems: Vec<_> = model.diagnostics().iter().collect();
    problems.sort_by_key(|problem| problem.severity);
    let of_files = &session.project().warnings;
    if problems.is_empty() && of_files.is_empty() {
        return widgets::empty_state(ui, icons::CHECK_CIRCLE, "No problems");
    }
    let theme = Theme::of(ui.ctx());
    ui.add_space(4.0);
    widgets::list(ui, problems.len() + of_files.len(), None, widgets::filling(), |ui, index| {
        let Some(problem) = problems.get(index) else {
            let label = &of_files[index - problems.len()].to_string();
            Row { icon: Some(theme.severity(Severity::Warning)), label, ..Row::default() }.show(ui);
            return;
        };
        let bookmark = Bookmark::of(model, problem.span);
        let rule = if ui.available_width() > 700.0 { problem.rule.name() } else { "" };
        let page = problem.setting.map(page_of);
        let place = page.map_or_else(|| where_is(session, &bookmark), |(name, _)| name.into());
        let trailing = &format!("{rule}    {place}");
        let (icon, detail) =
            (Some(theme.severity(problem.severity)), problem.help.as_deref().unwrap_or_default());
        let selected = session.selection.is_some()
            && session.selection == problem.place().and_then(|span| session.place_of(span));
        let row =
            Row { icon, label: &problem.message, detail, trailing, selected, ..Row::default() }
                .show(ui)
                .response;
        if let Some((_, command)) = page.filter(|_| row.clicked()) {
            requests.command(command);
        } else if row.clicked() {
            open(session, &bookmark, requests);
        }
        row.context_menu(|ui| {
            for related in &problem.related {
                if widgets::menu_item(ui, &widgets::sentence(&related.message), "").clicked() {
                    open(session, &Bookmark::of(model, related.span), requests);
                }
            }
            if widgets::menu_item(ui, "Copy message", "").clicked() {
                ui.ctx().copy_text(format!("{place}: {}", problem.message));
            }
        });
    });
}
