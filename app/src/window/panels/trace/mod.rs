//! Variables over time: what is recorded, the trigger, and a lane for each variable.

mod lane;

use std::ops::Range;
use std::sync::{Arc, Mutex};

use egui::{ComboBox, DragValue, Id, RichText, Ui};
use egui_phosphor::regular as icons;

use self::lane::Lane;
use crate::window::dialogs::Dialog;
use crate::window::online::{Edge, Errand, Online, Recording, Trigger, locked};
use crate::window::request::{Request, Requests};
use crate::window::session::Session;
use crate::window::theme::Theme;
use crate::window::widgets::{self, count};

const LEAST_LANE_HEIGHT: f32 = 84.0;
/// How many seconds are in view of a recording that goes on, until the user zooms.
const FOLLOWED_SECONDS: f64 = 10.0;

#[derive(Default)]
pub struct TraceView {
    to_add: String,
    view: View,
    cursors: [Option<f64>; 2],
}

#[derive(Clone, Default)]
enum View {
    /// The latest seconds while it is recorded, and then all of it.
    #[default]
    Following,
    Whole,
    Fixed(Range<f64>),
}

impl TraceView {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        session: &Session,
        online: &mut Online,
        requests: &mut Requests,
    ) {
        let shared = online.chosen().recording.clone().unwrap_or_default();
        let recording = locked(&shared);
        let span = self.span(&recording);
        let is_on = online.chosen().recording.is_some() && recording.ended.is_none();
        let mut starts = false;
        let stops = widgets::toolbar(ui, |ui| {
            let stops = ui.horizontal(|ui| {
                let can_record = is_on
                    || online.chosen().tables().is_some() && !online.notebook.traced.is_empty();
                let (icon, label) =
                    if is_on { (icons::STOP, "Stop recording") } else { (icons::RECORD, "Record") };
                let pressed = ui
                    .add_enabled_ui(can_record, |ui| widgets::primary_button(ui, Some(icon), label))
                    .inner
                    .clicked();
                starts = pressed && !is_on;
                self.show_tools(ui, online, &span, requests);
                let export = ui.add_enabled_ui(!recording.times.is_empty(), |ui| {
                    widgets::icon_button(ui, icons::EXPORT, "Export as CSV")
                });
                if export.inner.clicked() {
                    requests.push(Request::Dialog(Dialog::export_trace(session, shared.clone())));
                }
                pressed && is_on
            });
            ui.add_enabled_ui(!is_on, |ui| show_trigger(ui, online));
            self.show_state(ui, online, &recording, is_on);
            stops.inner
        });
        let removed = self.show_lanes(ui, &online.notebook.traced, &recording, &span);
        let notebook = &mut online.notebook;
        if let Some(path) = removed.map(|index| notebook.traced.remove(index)) {
            notebook.trigger.take_if(|trigger| trigger.path == path);
        }
        let is_outdated = is_on && recording.paths != notebook.traced;
        drop(recording);
        if stops || is_outdated {
            locked(&shared).ended.get_or_insert_default();
        }
        if (starts || is_outdated) && !notebook.traced.is_empty() {
            let recording = Recording::new(notebook.traced.clone(), notebook.trigger.clone());
            online.chosen_mut().recording = Some(Arc::new(Mutex::new(recording)));
            (self.view, self.cursors) = Default::default();
        }
    }

    fn span(&self, recording: &Recording) -> Range<f64> {
        let (first, last) = recording
            .times
            .first()
            .zip(recording.times.last())
            .map_or((0.0, 0.0), |(&first, &last)| (first, last));
        match &self.view {
            View::Fixed(span) => span.clone(),
            View::Following if recording.ended.is_none() => {
                let start = (last - FOLLOWED_SECONDS).max(first);
                start..start + FOLLOWED_SECONDS
            }
            _ => first..last.max(first + 0.01),
        }
    }

    fn zoom(&mut self, span: &Range<f64>, factor: f64, around: f64) {
        let factor = ((span.end - span.start) * factor).clamp(1e-4, 1e6) / (span.end - span.start);
        self.view = View::Fixed(
            around - (around - span.start) * factor..around + (span.end - around) * factor,
        );
    }

    fn show_tools(
        &mut self,
        ui: &mut Ui,
        online: &mut Online,
        span: &Range<f64>,
        requests: &mut Requests,
    ) {
        let (hint, width) = (
            "Add a variable, such as MAIN.speed",
            (ui.available_width() - 160.0).clamp(60.0, 420.0),
        );
        let field = widgets::text_field(
            ui,
            Id::new("trace"),
            "Variable to trace",
            hint,
            &mut self.to_add,
            width,
        );
        if widgets::submitted(ui, &field) && !self.to_add.trim().is_empty() {
            online.run(Errand::Trace(std::mem::take(&mut self.to_add).trim().to_owned()), requests);
            field.request_focus();
        }
        let middle = self.cursors[0]
            .filter(|time| span.contains(time))
            .unwrap_or(span.start.midpoint(span.end));
        for (icon, label, factor) in [
            (icons::MAGNIFYING_GLASS_PLUS, "Show less time", 0.5),
            (icons::MAGNIFYING_GLASS_MINUS, "Show more time", 2.0),
        ] {
            if widgets::icon_button(ui, icon, label).clicked() {
                self.zoom(span, factor, middle);
            }
        }
        if widgets::icon_toggle(
            ui,
            icons::ARROWS_OUT_LINE_HORIZONTAL,
            "Show all of it",
            matches!(self.view, View::Whole),
        )
        .clicked()
        {
            self.view = View::Whole;
        }
        if widgets::icon_toggle(
            ui,
            icons::ARROW_LINE_RIGHT,
            "Follow the latest",
            matches!(self.view, View::Following),
        )
        .clicked()
        {
            (self.view, self.cursors) = Default::default();
        }
    }

    fn show_state(&self, ui: &mut Ui, online: &Online, recording: &Recording, is_on: bool) {
        let theme = Theme::of(ui.ctx());
        let samples = count(recording.times.len(), "sample");
        let source =
            format!("{} on {}", recording.task().unwrap_or("a task"), online.chosen().title());
        let (text, colour) = match recording.ended.as_deref() {
            Some(reason) if !reason.is_empty() => {
                (format!("The trace has ended: {reason}"), theme.signal.error)
            }
            _ if online.chosen().loss().is_some() => (online.chosen().label(), theme.signal.error),
            _ if recording.lost > 0 => {
                (format!("{samples} of {source}; {} lost", recording.lost), theme.signal.warning)
            }
            // An edge is seen only against an earlier sample.
            _ if is_on && recording.times.is_empty() => {
                (format!("Waiting for a cycle of {source}"), theme.text.weak)
            }
            _ if is_on && recording.awaits_trigger() => {
                (format!("Waiting for the trigger in {source}"), theme.signal.accent)
            }
            _ if recording.task().is_none() && !online.chosen().is_online() => {
                ("Run the project or log in to record.".into(), theme.text.weak)
            }
            _ if recording.task().is_none() => {
                ("Each cycle is recorded on the controller.".into(), theme.text.weak)
            }
            _ => (format!("{samples} of {source}, none lost"), theme.text.weak),
        };
        ui.horizontal_wrapped(|ui| {
            ui.spacing_mut().interact_size.y = 18.0;
            ui.spacing_mut().item_spacing.x = 14.0;
            ui.label(RichText::new(text).color(colour));
            let zero = recording.triggered_at.unwrap_or_default();
            for (name, time) in ["A", "B"].into_iter().zip(self.cursors) {
                time.into_iter()
                    .for_each(|time| drop(ui.label(format!("{name} at {:.3} s", time - zero))));
            }
            match self.cursors {
                [Some(first), Some(second)] => {
                    drop(ui.strong(format!("B − A: {:.3} s", second - first)))
                }
                [None, None] if !recording.times.is_empty() => {
                    // Cut rather than wrapped, or the plots would jump as the count of samples grows.
                    let hint =
                        RichText::new("Click and right-click set cursors; Ctrl+wheel zooms.");
                    drop(ui.add(egui::Label::new(hint.weak()).truncate()))
                }
                _ => {}
            }
        });
    }

    /// Gives the variable that is to go.
    fn show_lanes(
        &mut self,
        ui: &mut Ui,
        paths: &[String],
        recording: &Recording,
        span: &Range<f64>,
    ) -> Option<usize> {
        if paths.is_empty() {
            widgets::empty_state(
                ui,
                icons::CHART_LINE,
                "Type a variable's path above, or click a value in any view.",
            );
            return None;
        }
        let height = ((ui.available_height() - lane::AXIS_HEIGHT) / paths.len() as f32)
            .floor()
            .max(LEAST_LANE_HEIGHT);
        let mut removed = None;
        widgets::filling()
            .scroll_source(
                egui::scroll_area::ScrollSource::SCROLL_BAR
                    | egui::scroll_area::ScrollSource::MOUSE_WHEEL,
            )
            .show(ui, |ui| {
                for (index, path) in paths.iter().enumerate() {
                    let channel =
                        recording.channels().iter().position(|channel| channel.path == *path);
                    let lane = Lane {
                        path,
                        index,
                        channel,
                        recording,
                        span: span.clone(),
                        is_last: index + 1 == paths.len(),
                    };
                    if lane.show(ui, height, self) {
                        removed = Some(index);
                    }
                }
            });
        removed
    }
}

fn show_trigger(ui: &mut Ui, online: &mut Online) {
    let (paths, trigger) = (&online.notebook.traced, &mut online.notebook.trigger);
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = 6.0;
        let words = trigger
            .as_ref()
            .map_or("No trigger".into(), |trigger| format!("Trigger when {}", trigger.path));
        let choice = ui.button(format!("{words}  {}", icons::CARET_DOWN));
        widgets::name(&choice, egui::WidgetType::Button, "Choose the trigger");
        egui::Popup::menu(&choice).show(|ui| {
            if widgets::menu_item(ui, "No trigger", "").clicked() {
                *trigger = None;
            }
            for path in paths {
                if widgets::menu_item(ui, &format!("Trigger on {path}"), "").clicked() {
                    let usual = Trigger {
                        path: String::new(),
                        edge: Edge::Rising,
                        level: 0.5,
                        before: 2.0,
                        after: 3.0,
                    };
                    *trigger =
                        Some(Trigger { path: path.clone(), ..trigger.take().unwrap_or(usual) });
                }
            }
        });
        let Some(Trigger { edge, level, before, after, .. }) = trigger else { return };
        let edges =
            [(Edge::Rising, "rises to"), (Edge::Falling, "falls below"), (Edge::Either, "crosses")];
        let shown = edges.iter().find(|(own, _)| own == edge).map_or("", |(_, words)| words);
        ComboBox::from_id_salt("edge").selected_text(shown).show_ui(ui, |ui| {
            edges.into_iter().for_each(|(own, words)| drop(ui.selectable_value(edge, own, words)));
        });
        let number = |ui: &mut Ui, label: &str, value: DragValue| {
            let field = ui.add(value.speed(0.1));
            ui.ctx().accesskit_node_builder(field.id, |node| node.set_label(label));
        };
        number(ui, "Trigger level", DragValue::new(level));
        ui.weak("and keep");
        for (label, words, seconds) in
            [("Seconds before", "before and", before), ("Seconds after", "after", after)]
        {
            number(ui, label, DragValue::new(seconds).range(0.0..=3600.0).suffix(" s"));
            ui.weak(words);
        }
    });
}
