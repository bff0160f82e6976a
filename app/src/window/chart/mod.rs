//! The tab that shows one body as a chart.

mod actions;
mod bars;
mod field;
mod live;
mod overlay;
mod pointer;

use std::sync::Arc;

use egui::{Id, Ui};
use egui_phosphor::regular as icons;
use stator_diagrams::cfc::{Chart, Gesture, Hit, Offer, PinId, Sheet, toolbox};
use stator_diagrams::geometry::{Point, point};
use stator_diagrams::scene::Scene;
use stator_model::assist::TextEdit;
use stator_model::{Model, Span};

use self::field::Field;
use self::pointer::Drag;
use super::canvas::{Area, Canvas};
use super::job::Job;
use super::online::Online;
use super::request::Requests;
use super::session::{Place, Session};
use super::widgets;

pub struct ChartView {
    /// Of the body, such as `FB_Pump.Start`.
    title: String,
    id: Id,
    canvas: Canvas,
    picture: Option<Picture>,
    /// What the next picture is laid out by, if not by the present one.
    sheet: Option<Sheet>,
    /// The text of the sheet's file when it was last seen.
    stored: Option<Arc<str>>,
    /// The places before that file was first written, which undo brings back.
    unstored: Sheet,
    /// Why that file cannot be read. It is then left alone.
    damage: Option<String>,
    selection: Vec<Hit>,
    /// Where an element is about to appear that is then selected.
    awaited: Option<Point>,
    /// The session's selection, as last seen or set.
    shared: Option<Place>,
    drag: Option<Drag>,
    field: Option<Field>,
    /// Where the pointer last was on the canvas.
    spot: Option<Point>,
    /// Until the user chooses, the tab's width does.
    shows_toolbox: Option<bool>,
    search: String,
    exporting: Option<Job<Option<String>>>,
}

struct Picture {
    model: Arc<Model>,
    chart: Chart,
    scene: Scene,
    offers: std::cell::OnceCell<Vec<Offer>>,
    taps: std::cell::OnceCell<live::Taps>,
}

/// What the parts of the tab work with in one frame.
struct Frame<'a> {
    picture: &'a mut Picture,
    session: &'a mut Session,
    requests: &'a mut Requests,
}

impl Picture {
    fn offers(&self) -> &[Offer] {
        self.offers.get_or_init(|| toolbox(&self.model, self.chart.routine))
    }

    /// Moves elements for the eye only.
    fn shift(&mut self, moves: &[(usize, Point)]) {
        for wire in self.chart.shift(moves) {
            self.scene.figures[wire] = self.chart.wire_figure(wire);
        }
        for &(id, _) in moves {
            self.scene.figures[self.chart.wires.len() + id] = self.chart.element_figure(id);
        }
    }

    fn span(&self, element: usize) -> Span {
        let written = &self.chart.elements[element].written;
        Span { file: self.chart.file, start: written.start, end: written.end }
    }

    /// What is now where something was in an earlier chart.
    fn find_again(&self, before: &Chart, hit: Hit) -> Option<Hit> {
        let element = |id: usize| {
            let old = &before.elements[id];
            let is_there = |rect: Area| {
                rect.top == old.rect.top
                    && (rect.left == old.rect.left || rect.right == old.rect.right)
            };
            self.chart.elements.iter().position(|new| is_there(new.rect))
        };
        let pin = |pin: PinId| {
            let new = PinId { element: element(pin.element)?, ..pin };
            self.chart
                .pins(new.element)
                .find(|&other| other == new && self.chart.pin(other).name == before.pin(pin).name)
        };
        match hit {
            Hit::Element(id) => element(id).map(Hit::Element),
            Hit::Pin(id) => pin(id).map(Hit::Pin),
            Hit::Wire(id) => pin(id).filter(|&id| self.chart.pin(id).is_wired).map(Hit::Wire),
        }
    }
}

impl ChartView {
    pub fn new(title: &str) -> Self {
        let id = Id::new(("chart", title));
        Self {
            title: title.to_owned(),
            id,
            canvas: Canvas::readable(id),
            picture: None,
            sheet: None,
            stored: None,
            unstored: Sheet::default(),
            damage: None,
            selection: Vec::new(),
            awaited: None,
            shared: None,
            drag: None,
            field: None,
            spot: None,
            shows_toolbox: None,
            search: String::new(),
            exporting: None,
        }
    }

    /// The name of the body that a place in the text belongs to.
    pub fn title_at(session: &Session, place: &Place) -> Option<String> {
        let (model, file) = session.checked_file(&place.path)?;
        Chart::body_at(model, file, place.range.start as u32).map(|body| model.routine_name(body))
    }

    pub fn title(&self) -> &str {
        &self.title
    }

    pub fn focus(&mut self) {
        self.canvas.focus();
    }

    pub fn is_busy(&self) -> bool {
        self.exporting.is_some()
    }

    /// The text of the selected element, or else the start of the body.
    pub fn place(&self, session: &Session) -> Option<Place> {
        let picture = self.picture.as_ref()?;
        let body = picture.model.routine(picture.chart.routine).statements_span;
        let span = self
            .elements()
            .first()
            .map_or(Span { end: body.start, ..body }, |&id| picture.span(id));
        let is_latest = session.model().is_some_and(|model| Arc::ptr_eq(model, &picture.model));
        is_latest
            .then(|| session.place_of(span))
            .flatten()
            .or_else(|| Some(Place::at(&picture.model.project().file(span.file).path, 0)))
    }

    fn elements(&self) -> Vec<usize> {
        self.selection
            .iter()
            .filter_map(|hit| if let Hit::Element(id) = hit { Some(*id) } else { None })
            .collect()
    }

    /// Draws the chart anew if the text or the sheet's file has changed.
    fn follow(&mut self, session: &mut Session) {
        let Some(model) = session.current_model().cloned().filter(|_| self.drag.is_none()) else {
            return;
        };
        let is_drawn =
            self.picture.as_ref().is_some_and(|picture| Arc::ptr_eq(&picture.model, &model));
        let body = match &self.picture {
            Some(picture) if is_drawn => Some(picture.chart.routine),
            picture => {
                Chart::find(&model, &self.title).or_else(|| renamed(picture.as_ref()?, &model))
            }
        };
        let shown = || self.picture.as_ref().map(|picture| Sheet::of(&picture.chart));
        let Some(body) = body else {
            self.sheet = self.sheet.take().or_else(shown);
            (self.picture, self.field) = (None, None);
            return self.selection.clear();
        };
        let title = model.routine_name(body);
        let path = Sheet::path(model.project(), &title);
        let stored = path.as_ref().and_then(|path| session.attachment(path));
        if stored != self.stored && (title == self.title || stored.is_some()) {
            let read = stored.as_deref().map_or_else(|| Ok(self.unstored.clone()), Sheet::parse);
            let place = path.unwrap_or_default();
            self.damage = read
                .as_ref()
                .err()
                .map(|(line, cause)| format!("{}:{line}: {cause}", place.display()));
            self.sheet = read.ok().or(self.sheet.take());
        }
        (self.stored, self.title) = (stored, title);
        if is_drawn && self.sheet.is_none() {
            return;
        }
        let shown = || self.picture.as_ref().map(|picture| Sheet::of(&picture.chart));
        let chart = Chart::new(&model, body, &self.sheet.take().or_else(shown).unwrap_or_default());
        let picture = Picture {
            scene: chart.scene(),
            model,
            chart,
            offers: Default::default(),
            taps: Default::default(),
        };
        if let Some(before) = self.picture.take() {
            self.selection = self
                .selection
                .iter()
                .filter_map(|&hit| picture.find_again(&before.chart, hit))
                .collect();
            self.field.take_if(|field| {
                field.names_a_part() && before.chart.elements.len() != picture.chart.elements.len()
            });
        }
        if let Some(at) = self.awaited.take() {
            let distance =
                |id: &usize| (picture.chart.elements[*id].rect.corner() - at).steps() as u32;
            self.selection = (0..picture.chart.elements.len())
                .min_by_key(distance)
                .map(Hit::Element)
                .into_iter()
                .collect();
        }
        self.picture = Some(picture);
    }

    /// The element at the editor's cursor is selected here.
    fn follow_selection(&mut self, frame: &Frame) {
        if self.shared == frame.session.selection || !is_current(frame) {
            return;
        }
        self.shared.clone_from(&frame.session.selection);
        let Picture { model, chart, .. } = &*frame.picture;
        let own = self
            .shared
            .as_ref()
            .filter(|place| place.path == model.project().file(chart.file).path);
        if let Some(id) = own.and_then(|place| chart.element_at(place.range.start as u32)) {
            self.selection = vec![Hit::Element(id)];
            self.canvas.reveal(chart.elements[id].rect);
        }
    }

    fn select(&mut self, selection: Vec<Hit>, frame: &mut Frame) {
        self.selection = selection;
        if let ([id], true) = (self.elements().as_slice(), is_current(frame)) {
            frame.session.selection = frame.session.place_of(frame.picture.span(*id));
        }
        self.shared.clone_from(&frame.session.selection);
    }

    fn try_gesture(&mut self, gesture: &Gesture, frame: &mut Frame) -> Result<(), String> {
        if !is_current(frame) || self.sheet.is_some() {
            return Err("The chart is still catching up with the text. Try again.".into());
        }
        let outcome = frame.picture.chart.perform(&frame.picture.model, gesture)?;
        if let Gesture::Insert(_, at) | Gesture::Paste(_, at) = gesture {
            self.awaited = Some(*at);
        }
        if outcome.edits.is_empty() {
            Ok(())
        } else {
            self.commit(gesture.label(), outcome.edits, outcome.sheet, frame)
        }
    }

    fn perform(&mut self, gesture: &Gesture, frame: &mut Frame) {
        let done = self.try_gesture(gesture, frame);
        frame.requests.report(done);
    }

    /// Stores where the picture has its elements now.
    fn keep_places(&mut self, label: &str, frame: &mut Frame) {
        let done = self.commit(label, Vec::new(), Sheet::of(&frame.picture.chart), frame);
        frame.requests.report(done);
    }

    /// Changes the text and the sheet as one step of the history.
    fn commit(
        &mut self,
        label: &str,
        edits: Vec<TextEdit>,
        sheet: Sheet,
        frame: &mut Frame,
    ) -> Result<(), String> {
        let Picture { model, chart, .. } = &*frame.picture;
        let is_ours = self.damage.is_none() && !model.project().is_read_only(chart.file);
        let path = Sheet::path(model.project(), &self.title).filter(|_| is_ours);
        if self.stored.is_none() && !edits.is_empty() {
            self.unstored = Sheet::of(chart);
        }
        let change = frame.session.change_of(label, edits);
        let text = sheet.to_ron();
        frame.session.apply(
            match path.as_ref().filter(|_| self.stored.as_deref() != Some(&text)) {
                Some(path) => change.attach(path, Some(&text)),
                None => change,
            },
        )?;
        if let Some(path) = path {
            self.stored = frame.session.attachment(&path);
        }
        self.sheet = Some(sheet);
        self.canvas.hold();
        Ok(())
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        session: &mut Session,
        online: &mut Online,
        requests: &mut Requests,
    ) {
        match Job::finished(&mut self.exporting) {
            Some(Ok(Some(written))) => requests.inform(written),
            Some(Err(reason)) => requests.error(reason),
            _ => {}
        }
        self.follow(session);
        let Some(mut picture) = self.picture.take() else {
            let gone = format!("The project has no body {} any more.", self.title);
            return widgets::empty_state(
                ui,
                icons::FLOW_ARROW,
                if session.is_checked() { &gone } else { "Drawing the chart…" },
            );
        };
        let frame = &mut Frame { picture: &mut picture, session, requests };
        widgets::toolbar(ui, |ui| self.show_tools(ui, frame));
        self.show_banner(ui, frame);
        self.show_toolbox(ui, frame);
        self.show_canvas(ui, frame, online);
        self.picture = Some(picture);
        if self.sheet.is_some() && session.is_checked() && self.drag.is_none() {
            ui.ctx().request_repaint();
        }
    }

    fn show_canvas(&mut self, ui: &mut Ui, frame: &mut Frame, online: &mut Online) {
        let scene = &frame.picture.scene;
        let bounds = if scene.figures.is_empty() {
            Area::at(Point::default(), point(400.0, 200.0))
        } else {
            // Live values stand beside the outermost elements.
            scene.bounds().grown(if online.chosen().is_online() { 60.0 } else { 10.0 })
        };
        let response = self.canvas.begin(ui, "Canvas of the chart", bounds);
        self.follow_selection(frame);
        if self.canvas.has_keys(ui) && self.field.is_none() && self.drag.is_none() {
            self.take_keys(ui, frame);
        }
        self.take_pointer(ui, &response, frame);
        self.paint_grid(ui);
        self.canvas.paint(ui, &frame.picture.scene);
        self.paint_overlay(ui, &response, frame.picture);
        self.describe(ui, &frame.picture.chart);
        self.show_live(ui, frame, online);
        self.canvas.show_zoom(ui);
        self.show_field(ui, frame);
        response.context_menu(|ui| self.show_menu(ui, frame));
    }
}

fn is_current(frame: &Frame) -> bool {
    frame.session.current_model().is_some_and(|model| Arc::ptr_eq(model, &frame.picture.model))
}

/// A body keeps its number when only names change.
fn renamed(picture: &Picture, model: &Model) -> Option<stator_model::RoutineId> {
    let (id, before) = (picture.chart.routine, &picture.model);
    (before.routines().count() == model.routines().count()
        && before.routine(id).kind == model.routine(id).kind)
        .then_some(id)
}
