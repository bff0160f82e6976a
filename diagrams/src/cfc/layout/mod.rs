//! Sizes and places. What has a place keeps it; the rest is put beside what it is wired to, or laid
//! out from left to right.

mod network;
mod wiring;

use stator_model::Model;

use super::drawing::{CODE_FONT, LINE, NAME_FONT, NOTE_WIDTH, PIN_FONT, TITLE_FONT, shown_lines};
use super::sheet::restored;
use super::{Chart, Element, Kind, Pin, PinId, ROW, Store};
use crate::geometry::{GRID, Point, Rect, point, round_up};

/// Between an input and its pin.
const INPUT_GAP: f32 = 20.0;
/// Between a pin and its output, where other wires may branch off.
const OUTPUT_GAP: f32 = 40.0;
const BETWEEN_NETWORKS: f32 = 30.0;
/// The size here of a cell of TwinCAT's grid.
pub(super) const FOREIGN_CELL: (i32, i32) = (14, ROW as i32);

pub(super) fn arrange(
    chart: &mut Chart,
    model: &Model,
    is_known: bool,
    free_spot: Option<(i32, i32)>,
) {
    chart.name_marks();
    chart.elements.iter_mut().for_each(measure);
    let mut layout = Layout::new(chart);
    if !is_known {
        layout.follow_foreign(model);
    }
    layout.place_neighbours();
    layout.place_networks(free_spot.map(restored));
    chart.route(false, |_| true);
}

fn is_enable(pin: &Pin) -> bool {
    pin.name.eq_ignore_ascii_case("EN") || pin.name.eq_ignore_ascii_case("ENO")
}

/// Gives it its size and its pins their rows, with its corner at the origin.
fn measure(element: &mut Element) {
    let badge =
        element.number.map_or(0.0, |number| 5.0 + 6.5 * number.to_string().len().max(2) as f32);
    let size = match element.kind {
        Kind::Note | Kind::Code => {
            let lines = shown_lines(element);
            let widest = lines
                .iter()
                .map(|(indent, line)| indent + CODE_FONT.width(line))
                .fold(40.0, f32::max);
            let limit = if element.kind == Kind::Note { NOTE_WIDTH } else { f32::MAX };
            point(widest.min(limit) + 20.0 + badge, lines.len().max(1) as f32 * LINE + 5.0)
        }
        kind if kind.is_box() => {
            let top = if element.instance.is_some() { 2.0 * ROW } else { ROW };
            let has_enable = element.inputs.iter().chain(&element.outputs).any(is_enable);
            let hides = element.place.hides_unused_pins;
            let [(inputs, left), (outputs, right)] = [&mut element.inputs, &mut element.outputs]
                .map(|pins| rows(pins, top, has_enable, hides));
            let name = element.instance.as_deref().map_or(0.0, |name| NAME_FONT.width(name));
            let width = (left + right + 30.0)
                .max(TITLE_FONT.width(&element.text) + 24.0 + badge)
                .max(name + badge);
            point(width.max(60.0), top + inputs.max(outputs).max(1.0) * ROW)
        }
        kind => {
            element
                .inputs
                .iter_mut()
                .chain(&mut element.outputs)
                .for_each(|pin| pin.depth = Some(ROW / 2.0));
            let sign = match kind {
                Kind::Input | Kind::Output(Store::Plain) | Kind::Return => 0.0,
                Kind::Output(store) => 4.0 + TITLE_FONT.width(store.operator()),
                _ => 28.0,
            };
            point((NAME_FONT.width(&element.text).min(600.0) + 18.0 + sign + badge).max(30.0), ROW)
        }
    };
    element.rect =
        Rect::at(Point::default(), point(round_up(size.x, GRID), round_up(size.y, GRID)));
}

/// EN and ENO have the first row to themselves, and in-outs the last.
/// Gives the number of rows and the widest name.
fn rows(pins: &mut [Pin], top: f32, has_enable: bool, hides_unused: bool) -> (f32, f32) {
    let (mut next, mut widest, mut is_first_free) =
        (f32::from(u8::from(has_enable)), 0.0f32, has_enable);
    let (in_outs, others): (Vec<_>, Vec<_>) = pins.iter_mut().partition(|pin| pin.is_in_out);
    for pin in others.into_iter().chain(in_outs) {
        let is_used = pin.is_wired || !pin.errors.is_empty() || pin.name.is_empty();
        let row = if is_enable(pin) && std::mem::take(&mut is_first_free) { 0.0 } else { next };
        pin.depth = (is_used || !hides_unused).then_some(top + (row + 0.5) * ROW);
        if pin.depth.is_some() {
            next = next.max(row + 1.0);
            widest = widest.max(PIN_FONT.width(&pin.name) + if pin.is_in_out { 14.0 } else { 0.0 });
        }
    }
    (next, widest)
}

impl Chart {
    /// The pin that an input or output would lie beside.
    fn dock(&self, id: usize) -> Option<PinId> {
        let element = &self.elements[id];
        match element.kind {
            Kind::Input => element.parent,
            Kind::Output(_) => element.inputs[0]
                .source
                .filter(|source| self.elements[source.element].kind.is_box()),
            _ => None,
        }
    }

    fn docked_rect(&self, id: usize) -> Option<Rect> {
        let (pin, size) = (self.dock(id)?, self.elements[id].rect.size());
        let x = if pin.is_output { OUTPUT_GAP } else { -INPUT_GAP - size.x };
        Some(Rect::at(self.pin_point(pin)? + point(x, -ROW / 2.0), size))
    }

    /// The element beside whose pin an input or output lies.
    pub fn docked_to(&self, id: usize) -> Option<usize> {
        self.dock(id)
            .filter(|_| self.docked_rect(id) == Some(self.elements[id].rect))
            .map(|pin| pin.element)
    }

    /// The elements with the inputs and outputs that lie beside their pins, which move with them.
    pub fn with_docked(&self, elements: &[usize]) -> Vec<usize> {
        let mut is_chosen = vec![false; self.elements.len()];
        elements.iter().for_each(|&id| is_chosen[id] = true);
        let follows = |id: usize| {
            let mut leaders = std::iter::successors(Some(id), |&id| self.docked_to(id));
            leaders.any(|leader| is_chosen[leader])
        };
        (0..self.elements.len()).filter(|&id| follows(id)).collect()
    }

    /// Moves elements, and sketches anew only the wires that this touches. Gives those wires.
    pub fn shift(&mut self, moves: &[(usize, Point)]) -> Vec<usize> {
        for &(id, by) in moves {
            self.elements[id].rect = self.elements[id].rect.moved(by.snapped());
        }
        let moved: Vec<Rect> = moves.iter().map(|&(id, _)| self.elements[id].rect).collect();
        let area = Rect::around(moved.iter().copied()).unwrap_or_default();
        let mut has_moved = vec![false; self.elements.len()];
        moves.iter().for_each(|&(id, _)| has_moved[id] = true);
        self.route(true, |wire| {
            let is_hit =
                |part: Rect| area.overlaps(part) && moved.iter().any(|rect| rect.overlaps(part));
            has_moved[wire.from.element]
                || has_moved[wire.to.element]
                || crate::geometry::segments(&wire.points).any(is_hit)
        })
    }
}

struct Layout<'a> {
    chart: &'a mut Chart,
    is_placed: Vec<bool>,
    /// The element that each one moves with: itself, unless it is docked.
    leader: Vec<usize>,
    followers: Vec<Vec<usize>>,
}

impl<'a> Layout<'a> {
    /// Puts what has a place there, and what is docked beside its pin.
    fn new(chart: &'a mut Chart) -> Self {
        let count = chart.elements.len();
        let (mut leader, mut followers): (Vec<usize>, _) =
            ((0..count).collect(), vec![Vec::new(); count]);
        let mut is_placed: Vec<bool> =
            chart.elements.iter().map(|element| element.place.at.is_some()).collect();
        for element in &mut chart.elements {
            let leftwards = if element.kind == Kind::Input { element.rect.width() } else { 0.0 };
            element.rect = element.rect.moved(
                element
                    .place
                    .at
                    .map_or_else(Point::default, |at| restored(at) - point(leftwards, 0.0)),
            );
        }
        let mut taken = std::collections::HashSet::new();
        let mut order: Vec<usize> = (0..count).collect();
        order.sort_by_key(|&id| {
            (chart.elements[id].kind == Kind::Input, !chart.elements[id].place.docked)
        });
        for id in order {
            let is_willing = chart.elements[id].place.docked || !is_placed[id];
            let (Some(pin), Some(rect)) = (chart.dock(id), chart.docked_rect(id)) else { continue };
            let is_free = |other: usize| {
                !is_placed[other] || other == id || !chart.elements[other].rect.overlaps(rect)
            };
            let has_room = is_placed[id] || !is_placed[pin.element] || (0..count).all(is_free);
            if is_willing
                && has_room
                && (is_placed[pin.element] || !is_placed[id])
                && taken.insert(pin)
            {
                (chart.elements[id].rect, is_placed[id], leader[id]) =
                    (rect, is_placed[pin.element], leader[pin.element]);
                followers[leader[id]].push(id);
            }
        }
        Self { chart, is_placed, leader, followers }
    }

    fn members(&self, leader: usize) -> impl Iterator<Item = usize> + use<> {
        std::iter::once(leader).chain(self.followers[leader].clone())
    }

    /// What a leader and its followers cover.
    fn hull(&self, leader: usize) -> Rect {
        Rect::around(self.members(leader).map(|id| self.chart.elements[id].rect))
            .unwrap_or_default()
    }

    fn translate(&mut self, leader: usize, by: Point) {
        for id in self.members(leader) {
            self.chart.elements[id].rect = self.chart.elements[id].rect.moved(by);
        }
    }

    /// What is in the way of a rectangle.
    fn obstacle(&self, rect: Rect) -> Option<Rect> {
        let placed =
            self.chart.elements.iter().zip(&self.is_placed).filter(|(_, is_placed)| **is_placed);
        placed.map(|(element, _)| element.rect).find(|other| other.overlaps(rect))
    }

    /// Moves a group of leaders down until it covers nothing, and leaves it there.
    fn settle(&mut self, leaders: &[usize], room: f32) {
        let mut bounds =
            Rect::around(leaders.iter().map(|&leader| self.hull(leader))).unwrap_or_default();
        let top = bounds.top;
        while let Some(other) = self.obstacle(bounds.grown(room)) {
            bounds = bounds.moved(point(0.0, other.bottom + room - bounds.top));
        }
        for &leader in leaders {
            self.translate(leader, point(0.0, bounds.top - top));
            self.members(leader).for_each(|id| self.is_placed[id] = true);
        }
    }

    /// Takes the places that TwinCAT gave, and makes room where our text is wider than its own.
    fn follow_foreign(&mut self, model: &Model) {
        let Some(pragma) = &self.chart.foreign else { return };
        let mut cells = model.project().file(self.chart.file).chart_positions(pragma.start);
        cells.sort_by_key(|&(_, x, y)| (x, y));
        for (offset, x, y) in cells {
            let found =
                self.chart.elements.iter().position(|element| element.written.start == offset);
            let Some(id) = found.filter(|&id| self.leader[id] == id && !self.is_placed[id]) else {
                continue;
            };
            let corner =
                restored((x.saturating_mul(FOREIGN_CELL.0), y.saturating_mul(FOREIGN_CELL.1)));
            self.translate(id, corner - self.chart.elements[id].rect.corner());
            while let Some(other) = self.obstacle(self.hull(id).grown(GRID)) {
                let hull = self.hull(id);
                let (right, down) =
                    (other.right + 6.0 * GRID - hull.left, other.bottom + GRID - hull.top);
                self.translate(
                    id,
                    if down <= 3.0 * ROW { point(0.0, down) } else { point(right, 0.0) },
                );
            }
            self.members(id).for_each(|member| self.is_placed[member] = true);
        }
    }

    /// Puts what is wired to a placed element beside that, and so on outwards.
    fn place_neighbours(&mut self) {
        loop {
            let ends = self
                .chart
                .wires
                .iter()
                .flat_map(|wire| [(wire.from, wire.to), (wire.to, wire.from)]);
            let mut open = ends.filter(|(known, new)| {
                self.is_placed[known.element] && !self.is_placed[new.element]
            });
            let Some((known, new)) = open.next() else { return };
            let (leader, rect) = (self.leader[new.element], self.hull(self.leader[known.element]));
            let hull = self.hull(leader);
            let x = if known.is_output {
                rect.right + OUTPUT_GAP - hull.left
            } else {
                rect.left - OUTPUT_GAP - hull.right
            };
            let height = |pin| self.chart.pin_point(pin).unwrap_or_default().y;
            self.translate(leader, point(x, height(known) - height(new)));
            self.settle(&[leader], GRID);
        }
    }

    /// Stacks the networks that have no place at all, in the order of the text.
    fn place_networks(&mut self, free_spot: Option<Point>) {
        let placed =
            self.chart.elements.iter().zip(&self.is_placed).filter(|(_, is_placed)| **is_placed);
        let below = Rect::around(placed.map(|(element, _)| element.rect))
            .map(|all| point(all.left, all.bottom + BETWEEN_NETWORKS));
        let mut corner = free_spot.or(below).unwrap_or_default();
        for leaders in self.networks() {
            self.lay_out(&leaders);
            let bounds = |layout: &Self| {
                Rect::around(leaders.iter().map(|&leader| layout.hull(leader))).unwrap_or_default()
            };
            let by = corner - bounds(self).corner();
            leaders.iter().for_each(|&leader| self.translate(leader, by));
            if free_spot.is_some() {
                self.settle(&leaders, GRID);
            }
            let is_note = self.chart.elements[leaders[0]].kind == Kind::Note;
            corner.y = bounds(self).bottom + if is_note { GRID } else { BETWEEN_NETWORKS };
        }
    }
}
