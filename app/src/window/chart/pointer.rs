//! Clicks and drags on the canvas.

use egui::{CursorIcon, Key, PointerButton, Response, Ui};
use stator_diagrams::cfc::{Chart, Gesture, Hit, Kind, PinId, ROW, Sheet, Tool};
use stator_diagrams::geometry::{Point, point};

use super::actions::Action;
use super::field::Purpose;
use super::{ChartView, Frame};
use crate::window::canvas::Area;

/// How far beside a pin, in the window's points, still counts as on it.
const REACH: f32 = 7.0;

pub(super) enum Drag {
    /// `moved` is how far the elements have been shifted so far.
    Elements {
        from: Point,
        elements: Vec<usize>,
        moved: Point,
    },
    /// `target` is the pin under the pointer, with the reason if the wire cannot end there.
    Wire {
        from: PinId,
        target: Option<(PinId, Option<String>)>,
    },
    Bend(PinId),
    Marquee {
        from: Point,
        kept: Vec<Hit>,
    },
}

/// As an output and an input.
pub(super) fn ends(one: PinId, other: PinId) -> (PinId, PinId) {
    if one.is_output { (one, other) } else { (other, one) }
}

impl ChartView {
    pub(super) fn hit(&self, chart: &Chart, at: Point) -> Option<Hit> {
        let hit = chart.hit(at, (REACH / self.canvas.zoom()).min(ROW / 2.0))?;
        // From afar a pin is too small to aim at.
        Some(match hit {
            Hit::Pin(pin) if !self.canvas.is_legible() => Hit::Element(pin.element),
            hit => hit,
        })
    }

    pub(super) fn take_pointer(&mut self, ui: &Ui, response: &Response, frame: &mut Frame) {
        let Some(position) = ui.ctx().pointer_latest_pos() else { return };
        let at = self.canvas.point(position);
        if response.contains_pointer() && !response.context_menu_opened() {
            self.spot = Some(at);
        }
        let adds = ui.input(|input| input.modifiers.shift || input.modifiers.command);
        let hit = self.hit(&frame.picture.chart, at);
        if let Some(tool) = response.dnd_release_payload::<Tool>() {
            let gesture = match (&*tool, hit) {
                (Tool::Input(text), Some(Hit::Pin(pin))) => Gesture::Attach(pin, text.clone()),
                (Tool::Input(text), _) if adds => {
                    Gesture::Insert(Tool::Output(text.clone()), at.snapped())
                }
                _ => Gesture::Insert((*tool).clone(), at.snapped()),
            };
            self.canvas.focus();
            self.perform(&gesture, frame);
        } else if response.double_clicked() {
            self.open_at(hit, at, frame);
        } else if response.clicked() {
            self.click(hit, adds, frame);
        } else if response.secondary_clicked()
            && hit.is_none_or(|hit| !self.selection.contains(&hit))
        {
            self.click(hit, false, frame);
        } else if response.drag_started_by(PointerButton::Primary) && super::is_current(frame) {
            let from = self
                .canvas
                .point(ui.input(|input| input.pointer.press_origin()).unwrap_or(position));
            self.drag = Some(self.begin_drag(from, adds, frame));
        }
        if let Some(mut drag) = self.drag.take() {
            self.canvas.hold();
            self.canvas.pan_towards(ui, position);
            self.continue_drag(&mut drag, at, hit, frame);
            if ui.input(|input| input.key_pressed(Key::Escape)) {
                if let Drag::Elements { from, .. } = drag {
                    self.continue_drag(&mut drag, from, None, frame);
                    self.end_drag(drag, from, None, frame);
                }
            } else if response.dragged_by(PointerButton::Primary) {
                self.drag = Some(drag);
            } else {
                self.end_drag(drag, at, hit, frame);
            }
        } else if response.hovered() && matches!(hit, Some(Hit::Pin(_))) {
            ui.ctx().set_cursor_icon(CursorIcon::Crosshair);
        }
    }

    fn click(&mut self, hit: Option<Hit>, adds: bool, frame: &mut Frame) {
        let mut selection = if adds { self.selection.clone() } else { Vec::new() };
        match (hit, selection.as_slice()) {
            (Some(Hit::Pin(pin)), &[Hit::Pin(other)]) if pin.is_output != other.is_output => {
                let (from, to) = ends(pin, other);
                self.selection.clear();
                return self.perform(&Gesture::Connect { from, to }, frame);
            }
            (Some(hit), _) if selection.contains(&hit) => selection.retain(|other| *other != hit),
            _ => selection.extend(hit),
        }
        self.select(selection, frame);
    }

    fn open_at(&mut self, hit: Option<Hit>, at: Point, frame: &mut Frame) {
        let chart = &frame.picture.chart;
        match hit {
            None => self.ask(Purpose::Insert(at.snapped()), None, chart),
            Some(Hit::Wire(_)) => {}
            Some(hit) => {
                let is_on_name = |id: usize| {
                    chart.elements[id].kind == Kind::Block
                        && chart.elements[id].instance.is_some()
                        && at.y < chart.elements[id].rect.top + ROW
                };
                let action = if matches!(hit, Hit::Element(id) if is_on_name(id)) {
                    Action::Rename
                } else {
                    Action::EditText
                };
                self.select(vec![hit], frame);
                self.act(action, frame);
            }
        }
    }

    fn begin_drag(&mut self, from: Point, adds: bool, frame: &mut Frame) -> Drag {
        match self.hit(&frame.picture.chart, from) {
            Some(Hit::Pin(pin)) => Drag::Wire { from: pin, target: None },
            Some(Hit::Wire(pin)) => Drag::Bend(pin),
            Some(hit @ Hit::Element(_)) => {
                if !self.selection.contains(&hit) {
                    self.click(Some(hit), adds, frame);
                }
                Drag::Elements {
                    from,
                    elements: frame.picture.chart.with_docked(&self.elements()),
                    moved: Point::default(),
                }
            }
            None => {
                Drag::Marquee { from, kept: if adds { self.selection.clone() } else { Vec::new() } }
            }
        }
    }

    fn continue_drag(&mut self, drag: &mut Drag, at: Point, hit: Option<Hit>, frame: &mut Frame) {
        let picture = &mut *frame.picture;
        match drag {
            Drag::Elements { from, elements, moved } => {
                let step = (at - *from).snapped() - *moved;
                if step != Point::default() {
                    picture.shift(&elements.iter().map(|&id| (id, step)).collect::<Vec<_>>());
                    *moved = *moved + step;
                }
            }
            Drag::Wire { from, target } => {
                let chart = &picture.chart;
                let pin = match hit {
                    Some(Hit::Pin(pin)) => Some(pin).filter(|pin| pin != from),
                    Some(Hit::Element(id)) if id != from.element => {
                        let opposite = chart.pins(id).filter(|pin| pin.is_output != from.is_output);
                        opposite
                            .filter_map(|pin| {
                                Some(((chart.pin_point(pin)?.y - at.y).abs() as u32, pin))
                            })
                            .min()
                            .map(|(_, pin)| pin)
                    }
                    Some(Hit::Wire(sink)) if !from.is_output => chart.pin(sink).source,
                    _ => None,
                };
                if pin != target.as_ref().map(|(pin, _)| *pin) {
                    let refusal = |pin| {
                        chart
                            .perform(&picture.model, &Gesture::Connect { from: *from, to: pin })
                            .err()
                    };
                    *target = pin.map(|pin| (pin, refusal(pin)));
                }
            }
            Drag::Bend(_) => {}
            Drag::Marquee { from, kept } => {
                let area = Area::spanning(*from, at);
                let inside = (0..picture.chart.elements.len())
                    .filter(|&id| picture.chart.elements[id].rect.overlaps(area));
                self.selection = kept
                    .iter()
                    .copied()
                    .chain(inside.map(Hit::Element).filter(|hit| !kept.contains(hit)))
                    .collect();
            }
        }
    }

    fn end_drag(&mut self, drag: Drag, at: Point, hit: Option<Hit>, frame: &mut Frame) {
        match drag {
            // Its wires were only sketched on the way.
            Drag::Elements { moved, .. } if moved == point(0.0, 0.0) => {
                self.sheet = Some(Sheet::of(&frame.picture.chart));
            }
            Drag::Elements { .. } => self.keep_places("Move", frame),
            Drag::Wire { from, target: Some((to, _)) } => {
                self.perform(&Gesture::Connect { from, to }, frame)
            }
            Drag::Wire { from, target: None } if hit.is_none() => {
                self.ask(Purpose::Attach(from), None, &frame.picture.chart)
            }
            Drag::Wire { .. } => {}
            Drag::Bend(pin) => {
                let bends = &mut frame.picture.chart.elements[pin.element].place.bends;
                bends.retain(|bend| bend.0 != pin.index);
                bends.push((pin.index, at.snapped().x as i32));
                self.keep_places("Reroute", frame);
            }
            Drag::Marquee { .. } => self.select(self.selection.clone(), frame),
        }
    }
}
