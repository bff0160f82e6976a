//! The tab of the class diagrams and the project map.
//!
//! Diagrams are drawn, and gestures worked out, off the window's thread. Until a new picture is
//! ready the last one stays, so everything here names types by their keys.

mod actions;
mod bar;
mod element;
mod field;
mod gestures;
mod keys;
mod live;
mod map;
mod menus;
mod overlay;
mod pointer;
mod sheets;
mod toolbar;

use std::path::Path;
use std::sync::Arc;

use egui::{Context, Id, Ui};
use egui_phosphor::regular as icons;
use stator_diagrams::classes::{Diagram, Sheet, Shelf};
use stator_diagrams::geometry::Point;
use stator_diagrams::scene::Scene;
use stator_model::Model;

use self::element::Element;
use self::field::Field;
use self::gestures::Gestures;
use self::map::ProjectMap;
use self::pointer::Drag;
use self::sheets::Sheets;
use super::canvas::Canvas;
use super::job::Job;
use super::online::Online;
use super::request::Requests;
use super::session::{Place, Session};
use super::widgets;

pub struct ClassDiagram {
    sheets: Sheets,
    canvas: Canvas,
    picture: Option<Result<Arc<Picture>, String>>,
    /// What the latest picture is of, or the one that is being drawn.
    subject: Option<(Arc<Model>, Sheet)>,
    drawing: Option<Job<Picture>>,
    gestures: Gestures,
    exporting: Option<Job<Option<String>>>,
    selection: Vec<Element>,
    /// Whether the selection is yet to be brought into view.
    reveals: bool,
    /// The session's selection, as last seen or set.
    shared: Option<Place>,
    drag: Option<Drag>,
    /// Boxes where they have been dropped, until they have been drawn there.
    dropped: Option<Arc<Picture>>,
    field: Option<Field>,
    /// Where the canvas's menu was opened.
    menu_at: Point,
    search: String,
    map: Option<ProjectMap>,
}

struct Picture {
    model: Arc<Model>,
    diagram: Diagram,
    scene: Scene,
}

/// What the parts of the tab work with in one frame.
struct Frame<'a> {
    picture: &'a Picture,
    session: &'a mut Session,
    requests: &'a mut Requests,
}

impl Picture {
    fn new(model: Arc<Model>, diagram: Diagram) -> Self {
        Self { scene: diagram.scene(""), model, diagram }
    }
}

impl Default for ClassDiagram {
    fn default() -> Self {
        Self {
            sheets: Sheets::default(),
            canvas: Canvas::new(Id::new("class diagram")),
            picture: None,
            subject: None,
            drawing: None,
            gestures: Gestures::default(),
            exporting: None,
            selection: Vec::new(),
            reveals: false,
            shared: None,
            drag: None,
            dropped: None,
            field: None,
            menu_at: Point::default(),
            search: String::new(),
            map: None,
        }
    }
}

impl ClassDiagram {
    /// Shows the diagram in a file of the project, and says whether there is one.
    pub fn open(&mut self, path: &Path) -> bool {
        Shelf::name_of(path).map(|name| self.switch_to(&name)).is_some()
    }

    pub fn is_busy(&self) -> bool {
        self.drawing.is_some() || self.exporting.is_some() || self.gestures.is_busy()
    }

    /// Keeps up with the project, also while the tab is hidden.
    pub fn take_news(&mut self, context: &Context, session: &mut Session, requests: &mut Requests) {
        self.advance_gestures(context, session, requests);
        requests.report(self.sheets.follow(session));
        match Job::finished(&mut self.exporting) {
            Some(Ok(Some(written))) => requests.inform(written),
            Some(Err(reason)) => requests.error(reason),
            _ => {}
        }
        if let Some(drawn) = Job::finished(&mut self.drawing) {
            if let (Ok(picture), Some((_, drawn_from)), Ok(sheet)) =
                (&drawn, &mut self.subject, self.sheets.current_mut())
                && sheet == drawn_from
            {
                sheet.pin(&picture.diagram);
                drawn_from.clone_from(sheet);
                self.dropped = None;
            }
            self.picture = Some(drawn.map(Arc::new));
        }
    }

    fn switch_to(&mut self, name: &str) {
        self.sheets.switch_to(name);
        (self.picture, self.subject, self.drawing, self.dropped) = (None, None, None, None);
        (self.drag, self.field, self.map) = (None, None, None);
        self.selection.clear();
        self.canvas.fit();
    }

    /// Starts on a new picture if the model or the sheet has changed.
    fn redraw(&mut self, context: &Context) {
        let (Some(model), Ok(sheet)) = (self.sheets.model(), self.sheets.current()) else { return };
        let is_drawn =
            self.subject.as_ref().is_some_and(|(of, on)| Arc::ptr_eq(of, model) && on == sheet);
        if self.drawing.is_some() || self.drag.is_some() {
            return;
        }
        if is_drawn {
            self.dropped = None;
            return;
        }
        let (model, sheet) = (model.clone(), sheet.clone());
        self.subject = Some((model.clone(), sheet.clone()));
        let previous = self.picture.clone().and_then(Result::ok);
        self.drawing = Some(Job::start(context, move |_| {
            let diagram =
                Diagram::draw(&model, &sheet, previous.as_ref().map(|previous| &previous.diagram))?;
            Ok(Picture::new(model, diagram))
        }));
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        session: &mut Session,
        online: &mut Online,
        requests: &mut Requests,
    ) {
        let picture = match (self.sheets.current(), &self.picture) {
            (Err(Some(reason)), _) | (_, Some(Err(reason))) => Err(Some(widgets::sentence(reason))),
            (_, Some(Ok(picture))) => Ok(picture.clone()),
            _ => Err(None),
        };
        if self.map.is_some() {
            self.show_map(ui, session, requests);
            return;
        }
        match picture {
            Ok(picture) => {
                let frame = &mut Frame { picture: &picture, session, requests };
                widgets::toolbar(ui, |ui| self.show_tools(ui, frame));
                self.show_canvas(ui, frame, online);
            }
            Err(reason) => {
                widgets::toolbar(ui, |ui| {
                    ui.horizontal(|ui| self.show_chooser(ui, session, requests))
                });
                self.show_naming(ui, session);
                let icon = if reason.is_some() { icons::WARNING } else { icons::TREE_STRUCTURE };
                widgets::empty_state(ui, icon, reason.as_deref().unwrap_or("Drawing the diagram…"));
            }
        }
        self.advance_gestures(ui.ctx(), session, requests);
        self.redraw(ui.ctx());
    }

    fn show_canvas(&mut self, ui: &mut Ui, frame: &mut Frame, online: &mut Online) {
        let response =
            self.canvas.begin(ui, "Canvas of the class diagram", frame.picture.scene.bounds());
        self.follow_selection(frame);
        if self.canvas.has_keys(ui) && self.field.is_none() {
            self.take_keys(ui, frame);
        }
        self.take_pointer(ui, &response, frame);

        let moving = self.drag.as_ref().and_then(Drag::preview).or(self.dropped.as_ref()).cloned();
        let shown = moving.as_deref().unwrap_or(frame.picture);
        self.canvas.paint(ui, &shown.scene);
        self.describe(ui, &shown.diagram);
        self.show_live(ui, shown, online, frame.requests);
        self.paint_overlay(ui, &response, shown);
        self.show_bar(ui, frame);
        self.canvas.show_zoom(ui);
        self.show_field(ui, frame);
        response.context_menu(|ui| self.show_menu(ui, frame));
    }
}
