//! A table of live variables that unfold, as the watch table and the debugger show it.

use std::collections::{BTreeMap, HashMap};

use egui::{Rect, Response, Sense, Stroke, Ui, vec2};
use egui_phosphor::regular as icons;
use stator_controller::Variable;

use crate::window::online::Online;
use crate::window::theme::{Theme, fonts};
use crate::window::widgets::{self, ROW_HEIGHT, Row, Twist};

/// How many parts of a variable are listed before the user asks for more.
const PAGE: u64 = 200;
/// A narrower column is left out.
const LEAST_COLUMN: f32 = 30.0;

#[derive(Default)]
pub struct VariableTable {
    /// With how many of their parts are listed.
    unfolded: BTreeMap<String, u64>,
}

enum Line<'a> {
    Variable { variable: &'a Variable, depth: usize, listed: bool },
    Unreadable { path: &'a str, reason: &'a str },
    More { path: &'a str, depth: usize, left_out: u64 },
}

/// The rows, and what has to be read to fill them.
struct Listing<'a> {
    known: &'a HashMap<String, Result<Variable, String>>,
    unfolded: &'a BTreeMap<String, u64>,
    lines: Vec<Line<'a>>,
    wanted: Vec<(&'a str, u64)>,
}

impl<'a> Listing<'a> {
    fn add(&mut self, variable: &'a Variable, depth: usize, listed: bool) {
        self.lines.push(Line::Variable { variable, depth, listed });
        if self.unfolded.contains_key(&variable.path) {
            self.add_parts(&variable.path, depth + 1);
        }
    }

    fn add_parts(&mut self, path: &'a str, depth: usize) {
        let count = self.unfolded.get(path).copied().unwrap_or(PAGE);
        self.wanted.push((path, count));
        let Some(Ok(whole)) = self.known.get(path) else { return };
        whole.children.iter().for_each(|part| self.add(part, depth, false));
        if whole.child_count > count {
            self.lines.push(Line::More { path, depth, left_out: whole.child_count - count });
        }
    }

    fn add_listed(&mut self, path: &'a str) {
        self.wanted.push((path, 0));
        match self.known.get(path) {
            Some(Ok(variable)) => self.add(variable, 0, true),
            Some(Err(reason)) => self.lines.push(Line::Unreadable { path, reason }),
            None => self.lines.push(Line::Unreadable { path, reason: "" }),
        }
    }
}

/// A local is read by a path that begins with its call.
fn plain_name(path: &str) -> &str {
    path.rsplit('#').next().unwrap_or(path)
}

impl VariableTable {
    pub fn is_folded(&self) -> bool {
        self.unfolded.is_empty()
    }

    pub fn unfold(&mut self, path: &str) {
        self.unfolded.entry(path.to_owned()).or_insert(PAGE);
    }

    /// The `listed` paths, then the parts of `whole`. `menu` gets a row's path, and whether it is listed.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        online: &mut Online,
        listed: &[String],
        whole: Option<&str>,
        mut menu: impl FnMut(&mut Ui, &str, bool),
    ) {
        let theme = Theme::of(ui.ctx());
        let known = online
            .chosen()
            .sample
            .as_ref()
            .map(|sample| sample.variables.clone())
            .unwrap_or_default();
        let unfolded = self.unfolded.clone();
        let mut listing =
            Listing { known: &known, unfolded: &unfolded, lines: Vec::new(), wanted: Vec::new() };
        listed.iter().for_each(|path| listing.add_listed(path));
        let first_part = listing.lines.len();
        whole.into_iter().for_each(|whole| listing.add_parts(whole, 0));

        let columns = Columns::of(ui.available_rect_before_wrap());
        columns.show_titles(ui);
        widgets::list(ui, listing.lines.len(), None, widgets::filling(), |ui, index| {
            if index == first_part && index > 0 {
                ui.painter().hline(
                    ui.max_rect().x_range(),
                    ui.cursor().top(),
                    Stroke::new(1.0, theme.surface.border),
                );
            }
            match listing.lines[index] {
                Line::Variable { variable, depth, listed } => {
                    let row = self.show_variable(ui, &columns, variable, depth, online);
                    row.context_menu(|ui| menu(ui, &variable.path, listed));
                }
                Line::Unreadable { path, reason } => {
                    let icon =
                        (!reason.is_empty()).then_some((icons::QUESTION, theme.signal.warning));
                    let twist = if reason.is_empty() { Twist::Leaf } else { Twist::None };
                    let row = Row {
                        icon,
                        twist,
                        label: plain_name(path),
                        detail: reason,
                        ..Row::default()
                    };
                    row.show(ui).response.context_menu(|ui| menu(ui, path, true));
                }
                Line::More { path, depth, left_out } => {
                    let (label, colour) =
                        (&format!("Show more ({left_out} left)"), Some(theme.signal.accent));
                    if (Row { depth, twist: Twist::Leaf, label, colour, ..Row::default() })
                        .show(ui)
                        .response
                        .clicked()
                    {
                        *self.unfolded.entry(path.to_owned()).or_insert(PAGE) += PAGE;
                    }
                }
            }
        });
        listing.wanted.into_iter().for_each(|(path, parts)| online.chosen_mut().want(path, parts));
    }

    fn show_variable(
        &mut self,
        ui: &mut Ui,
        columns: &Columns,
        variable: &Variable,
        depth: usize,
        online: &mut Online,
    ) -> Response {
        let theme = Theme::of(ui.ctx());
        let Variable { path, name, reading, child_count, .. } = variable;
        let (rect, response) =
            ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::CLICK);
        let twist = Twist::of(*child_count > 0, self.unfolded.contains_key(path));
        let row = Row { depth, twist, label: plain_name(name), ..Row::default() };
        let row = row.show_in(ui, response, rect.with_max_x(columns.value + 8.0));
        if (row.toggled || row.response.clicked() && *child_count > 0)
            && self.unfolded.remove(path).is_none()
        {
            self.unfold(path);
        }
        let type_left = if reading.text.is_empty() { columns.value } else { columns.ty } + 6.0;
        if rect.right() - type_left > LEAST_COLUMN {
            let type_name = widgets::line(
                ui,
                &reading.type_name,
                fonts::small(),
                theme.text.faint,
                rect.right() - type_left - 8.0,
            );
            widgets::paint_line(ui, rect, type_left, type_name);
        }
        if !reading.text.is_empty() {
            let cell = rect.with_min_x(columns.value).with_max_x(columns.ty);
            let value = ui.interact(cell, row.response.id.with("value"), Sense::CLICK);
            if reading.writable && value.hovered() {
                ui.painter().rect_stroke(
                    cell.shrink(1.0),
                    4.0,
                    Stroke::new(1.0, theme.surface.outline),
                    egui::StrokeKind::Inside,
                );
            }
            let text = online.value_text(ui, variable, 1.0, cell.width() - 8.0);
            let value = if text.elided {
                value.on_hover_text(reading.text_in(online.radix))
            } else {
                value
            };
            widgets::paint_line(ui, cell, cell.left() + 6.0, text);
            online.attend(&value, &format!("Value of {}", plain_name(path)), variable);
        }
        row.response
    }
}

/// Where the second and third column begin.
struct Columns {
    value: f32,
    ty: f32,
}

impl Columns {
    fn of(table: Rect) -> Self {
        let value = table.left() + (table.width() * 0.46).min(320.0);
        Self {
            value,
            ty: if table.width() < 300.0 {
                table.right() - 4.0
            } else {
                value + (table.width() * 0.32).min(320.0)
            },
        }
    }

    fn show_titles(&self, ui: &mut Ui) {
        let (rect, _) =
            ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::hover());
        let titles =
            [(rect.left() + 24.0, "Name"), (self.value + 6.0, "Value"), (self.ty + 6.0, "Type")];
        for (left, title) in
            titles.into_iter().filter(|(left, _)| rect.right() - left > LEAST_COLUMN)
        {
            widgets::paint_line(
                ui,
                rect,
                left,
                widgets::line(ui, title, fonts::small(), Theme::of(ui.ctx()).text.weak, 100.0),
            );
        }
    }
}
