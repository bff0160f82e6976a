//! What stands above the text: where the cursor is, and what has become of the file.

use egui::{Frame, Margin, RichText, Ui};
use egui_phosphor::regular as icons;

use super::Editor;
use crate::window::online::Online;
use crate::window::request::Requests;
use crate::window::session::{Conflict, Session, file_name};
use crate::window::theme::{Theme, fonts};
use crate::window::widgets;

impl Editor {
    pub(super) fn show_header(
        &mut self,
        ui: &mut Ui,
        session: &mut Session,
        online: &mut Online,
        requests: &mut Requests,
    ) {
        let (row, _) =
            ui.allocate_exact_size(egui::vec2(ui.available_width(), 24.0), egui::Sense::hover());
        let (row, corner) = row.split_left_right_at_x(row.right() - 34.0);
        let corner = &mut ui.new_child(egui::UiBuilder::new().max_rect(corner));
        if widgets::icon_button(corner, icons::FLOW_ARROW, "Show as a chart").clicked() {
            requests.push(crate::window::request::Request::Open(self.place()));
            requests.command(crate::window::command::Command::ToggleChart);
        }
        let right = self.show_instance(ui, row, online, requests);
        self.show_trail(ui, row.with_max_x(right), session);
        let (message, theirs) =
            match session.document(&self.path).and_then(|document| document.conflict.as_ref()) {
                Some(Conflict::Changed) => {
                    ("This file has changed on disk, and has unsaved edits here.", "Load from disk")
                }
                Some(Conflict::Deleted) => (
                    "This file is gone from the disk, and has unsaved edits here.",
                    "Discard my text",
                ),
                None => return,
            };
        let theme = Theme::of(ui.ctx());
        let banner = Frame::new()
            .fill(theme.signal.warning.gamma_multiply(0.12))
            .inner_margin(Margin::symmetric(10, 6));
        banner.show(ui, |ui| {
            ui.set_width(ui.available_width());
            ui.spacing_mut().item_spacing.y = 4.0;
            ui.horizontal_wrapped(|ui| {
                ui.label(RichText::new(icons::WARNING).color(theme.signal.warning));
                ui.label(message);
                if widgets::button(ui, "Keep my text").clicked() {
                    requests.report(session.keep_own_text(&self.path));
                }
                if widgets::button(ui, theirs).clicked() {
                    session.revert(&self.path);
                    self.follow(session);
                }
            });
        });
    }

    /// The folders, the POU and the member that the cursor is in.
    fn show_trail(&self, ui: &Ui, rect: egui::Rect, session: &Session) {
        let theme = Theme::of(ui.ctx());
        let mut left = rect.left() + 12.0;
        let mut write = |text: &str, font, colour, gap: f32| {
            if left < rect.right() - 24.0 {
                left = widgets::paint_line(
                    ui,
                    rect,
                    left,
                    widgets::line(ui, text, font, colour, rect.right() - left - 8.0),
                ) + gap;
            }
        };
        if let Some(document) = session.document(&self.path).filter(|it| it.library.is_some()) {
            let state = if document.is_excluded { "Excluded from the build" } else { "Read-only" };
            write(icons::LOCK_SIMPLE, fonts::icon(12.0), theme.text.weak, 4.0);
            write(state, fonts::small(), theme.text.weak, 12.0);
        }
        let shown = session.folder_of(&self.path).join(file_name(&self.path));
        let parts = shown.iter().map(|part| (None, part.to_string_lossy()));
        let entries = session.entries_at(&self.path, self.selection.head);
        let entries = entries
            .iter()
            .map(|entry| (Some(theme.symbol(entry.kind)), entry.name.as_str().into()));
        for (index, (icon, name)) in parts.chain(entries).enumerate() {
            if index > 0 {
                write(icons::CARET_RIGHT, fonts::icon(9.0), theme.text.faint, 5.0);
            }
            if let Some((icon, colour)) = icon {
                write(icon, fonts::icon(12.0), colour, 4.0);
            }
            write(&name, fonts::small(), theme.text.weak, 5.0);
        }
    }
}
