//! The surface that all diagrams are drawn on. It pans and zooms, and draws only what is in view.
//!
//! A `Point` or an `Area` is in the scene's units, and a `Pos2` or a `Rect` in the window's.

pub mod export;
mod paint;

use egui::{
    Align2, CursorIcon, EventFilter, Id, PointerButton, Popup, Pos2, Rect, Response, Sense, Ui,
    UiBuilder,
};
use egui::{Vec2, WidgetInfo, WidgetType, vec2};
use egui_phosphor::regular as icons;
pub use stator_diagrams::geometry::Rect as Area;
use stator_diagrams::geometry::{Point, point};

use super::theme::{Theme, fonts};
use super::widgets;

const LEAST_ZOOM: f32 = 0.02;
const MOST_ZOOM: f32 = 3.0;
/// A small scene is not blown up to fill the view.
const MOST_FITTED_ZOOM: f32 = 1.1;
const MARGIN: f32 = 12.0;
/// Below this, figures are drawn as they look from afar.
const LEGIBLE_ZOOM: f32 = 0.36;
const READABLE_ZOOM: f32 = 0.7;

pub struct Canvas {
    id: Id,
    view: Rect,
    /// What lies in the middle of the view.
    centre: Point,
    zoom: f32,
    /// Whether the view keeps showing the whole scene, as it does until the user takes over.
    fitting: bool,
    /// A scene that fits only below this zoom is shown from its upper left corner instead.
    least_fitted_zoom: f32,
    wants_focus: bool,
}

impl Canvas {
    pub fn new(id: Id) -> Self {
        Self {
            id,
            view: Rect::ZERO,
            centre: Point::default(),
            zoom: 1.0,
            fitting: true,
            least_fitted_zoom: LEAST_ZOOM,
            wants_focus: false,
        }
    }

    /// One that opens near enough to read, even if the scene is then not all in view.
    pub fn readable(id: Id) -> Self {
        Self { least_fitted_zoom: READABLE_ZOOM, ..Self::new(id) }
    }

    /// Takes the rest of the `Ui` for a scene with these bounds. The wheel and the middle button
    /// move the view; all other input is the caller's.
    pub fn begin(&mut self, ui: &mut Ui, label: &str, bounds: Area) -> Response {
        self.view = ui.available_rect_before_wrap();
        ui.advance_cursor_after_rect(self.view);
        ui.shrink_clip_rect(self.view);
        let response = ui.interact(self.view, self.id, Sense::click_and_drag());
        widgets::name(&response, WidgetType::Panel, label);
        if self.fitting {
            let room = (self.view.size() - Vec2::splat(2.0 * MARGIN)).max(Vec2::splat(1.0));
            self.zoom = (room / vec2(bounds.width(), bounds.height()))
                .min_elem()
                .clamp(self.least_fitted_zoom, MOST_FITTED_ZOOM);
            let from_corner = bounds.corner() + point(room.x, room.y).scaled(0.5 / self.zoom);
            let middle = bounds.centre();
            self.centre = point(middle.x.min(from_corner.x), middle.y.min(from_corner.y));
        }
        if let Some(pointer) = ui.ctx().pointer_hover_pos().filter(|_| response.contains_pointer())
        {
            let (zoom, scroll) =
                ui.input(|input| (input.zoom_delta(), input.smooth_scroll_delta()));
            if zoom != 1.0 {
                self.zoom_about(pointer, zoom);
            }
            self.pan(scroll);
        }
        if response.dragged_by(PointerButton::Middle) {
            self.pan(response.drag_delta());
            ui.ctx().set_cursor_icon(CursorIcon::Grabbing);
        }
        if response.is_pointer_button_down_on() || response.clicked() {
            self.focus();
        }
        ui.memory_mut(|memory| {
            if std::mem::take(&mut self.wants_focus) && !memory.has_focus(self.id) {
                memory.request_focus(self.id);
            }
            let all_keys = EventFilter {
                tab: true,
                horizontal_arrows: true,
                vertical_arrows: true,
                escape: true,
            };
            memory.set_focus_lock_filter(self.id, all_keys);
        });
        response
    }

    pub fn focus(&mut self) {
        self.wants_focus = true;
    }

    /// Whether keys are meant for it.
    pub fn has_keys(&self, ui: &Ui) -> bool {
        !Popup::is_any_open(ui.ctx())
            && ui.memory(|memory| memory.has_focus(self.id) && memory.top_modal_layer().is_none())
    }

    pub fn view(&self) -> Rect {
        self.view
    }

    pub fn zoom(&self) -> f32 {
        self.zoom
    }

    pub fn is_legible(&self) -> bool {
        self.zoom >= LEGIBLE_ZOOM
    }

    pub fn position(&self, at: Point) -> Pos2 {
        self.view.center() + vec2(at.x - self.centre.x, at.y - self.centre.y) * self.zoom
    }

    pub fn rect(&self, area: Area) -> Rect {
        Rect::from_min_max(
            self.position(area.corner()),
            self.position(point(area.right, area.bottom)),
        )
    }

    pub fn point(&self, position: Pos2) -> Point {
        let away = (position - self.view.center()) / self.zoom;
        self.centre + point(away.x, away.y)
    }

    pub fn visible(&self) -> Area {
        Area::spanning(self.point(self.view.min), self.point(self.view.max))
    }

    pub fn fit(&mut self) {
        (self.fitting, self.least_fitted_zoom) = (true, LEAST_ZOOM);
    }

    /// Keeps the view as it is, whatever becomes of the scene.
    pub fn hold(&mut self) {
        self.fitting = false;
    }

    pub fn pan(&mut self, by: Vec2) {
        self.centre = self.centre - point(by.x, by.y).scaled(1.0 / self.zoom);
        self.fitting &= by == Vec2::ZERO;
    }

    /// Scrolls while something is dragged to the edge of the view.
    pub fn pan_towards(&mut self, ui: &Ui, pointer: Pos2) {
        let beyond = self.view.shrink(8.0).clamp(pointer) - pointer;
        if beyond != Vec2::ZERO {
            self.pan(
                beyond.clamp(Vec2::splat(-40.0), Vec2::splat(40.0))
                    * 20.0
                    * ui.input(|input| input.stable_dt.min(0.05)),
            );
            ui.ctx().request_repaint();
        }
    }

    fn zoom_about(&mut self, fixed: Pos2, factor: f32) {
        let before = self.point(fixed);
        self.zoom = (self.zoom * factor).clamp(LEAST_ZOOM, MOST_ZOOM);
        self.centre = self.centre + before - self.point(fixed);
        self.fitting = false;
    }

    /// Pans no further than is needed to bring an area into view.
    pub fn reveal(&mut self, area: Area) {
        let (rect, view) = (self.rect(area), self.view.shrink(MARGIN));
        if view.is_positive() && !self.shows_all() && !self.view.contains_rect(rect) {
            self.pan((view.max - rect.max).min(Vec2::ZERO).max(view.min - rect.min));
        }
    }

    fn shows_all(&self) -> bool {
        self.fitting && self.zoom > self.least_fitted_zoom
    }

    /// Brings an area to the middle, near enough to read it.
    pub fn look_at(&mut self, area: Area) {
        (self.centre, self.zoom, self.fitting) = (area.centre(), self.zoom.max(0.8), false);
    }

    /// Gives a part of the scene an accessibility node, if it is in view.
    pub fn describe(&self, ui: &Ui, area: Area, selected: bool, label: impl FnOnce() -> String) {
        let rect = self.rect(area);
        if self.view.intersects(rect) {
            let label = label();
            let id = self.id.with((&label, area.left.to_bits(), area.top.to_bits()));
            let part = ui.interact(rect, id, Sense::hover());
            part.widget_info(|| {
                WidgetInfo::selected(WidgetType::SelectableLabel, true, selected, &label)
            });
        }
    }

    /// The buttons for zooming, in a corner of the view.
    pub fn show_zoom(&mut self, ui: &mut Ui) {
        let corner =
            Rect::from_min_size(self.view.right_bottom() - vec2(136.0, 38.0), vec2(126.0, 28.0));
        floating(ui, "zoom", corner, |ui| {
            if widgets::icon_button(ui, icons::MINUS, "Zoom out of the diagram").clicked() {
                self.zoom_about(self.view.center(), 0.8);
            }
            let (rect, percent) = ui.allocate_exact_size(vec2(44.0, 24.0), Sense::click());
            let (text, ink) = (format!("{:.0}%", self.zoom * 100.0), Theme::of(ui.ctx()).text.weak);
            ui.painter().text(rect.center(), Align2::CENTER_CENTER, text, fonts::small(), ink);
            widgets::name(&percent, WidgetType::Button, "Actual size");
            if percent.on_hover_text("Actual size").clicked() {
                self.zoom_about(self.view.center(), 1.0 / self.zoom);
            }
            if widgets::icon_button(ui, icons::PLUS, "Zoom into the diagram").clicked() {
                self.zoom_about(self.view.center(), 1.25);
            }
            if widgets::icon_button(ui, icons::CORNERS_OUT, "Fit to the window").clicked() {
                self.fit();
            }
        });
    }
}

/// A small bar of controls that lies over a canvas.
pub fn floating<R>(ui: &mut Ui, name: &str, rect: Rect, add: impl FnOnce(&mut Ui) -> R) -> R {
    let surface = &Theme::of(ui.ctx()).surface;
    ui.painter().add(
        egui::Shadow { offset: [0, 1], blur: 6, spread: 0, color: surface.shadow }
            .as_shape(rect, 7),
    );
    ui.painter().rect(rect, 7.0, surface.raised, (1.0, surface.outline), egui::StrokeKind::Inside);
    ui.interact(rect, ui.id().with(("floating", name)), Sense::CLICK | Sense::DRAG);
    let row = egui::Layout::left_to_right(egui::Align::Center);
    let mut inner =
        ui.new_child(UiBuilder::new().id_salt(name).max_rect(rect.shrink(2.0)).layout(row));
    inner.spacing_mut().item_spacing.x = 0.0;
    add(&mut inner)
}
