//! The ways that wires take.

use std::collections::BTreeMap;

use crate::cfc::{Chart, PinId, Wire};
use crate::geometry::{GRID, Point, Rect, point, segments};
use crate::routing::{Surroundings, route_pins};

impl Chart {
    /// All marked wires from one output share its mark.
    pub(super) fn name_marks(&mut self) {
        let mut numbers: BTreeMap<PinId, usize> = BTreeMap::new();
        for wire in &mut self.wires {
            if self.elements[wire.to.element].place.marked.contains(&wire.to.index) {
                let next = numbers.len() + 1;
                wire.mark = Some(format!("C-{}", numbers.entry(wire.from).or_insert(next)));
            }
        }
    }

    /// Routes the stale wires and those that share an output with them. Gives their indices.
    pub(in crate::cfc) fn route(
        &mut self,
        is_sketch: bool,
        is_stale: impl Fn(&Wire) -> bool,
    ) -> Vec<usize> {
        let mut nets: BTreeMap<PinId, Vec<usize>> = self
            .wires
            .iter()
            .filter(|wire| is_stale(wire))
            .map(|wire| (wire.from, Vec::new()))
            .collect();
        for (index, wire) in self.wires.iter_mut().enumerate() {
            if let Some(net) = nets.get_mut(&wire.from) {
                wire.points.clear();
                net.push(index);
            }
        }
        let routed = nets.values().flatten().copied().collect();
        let boxes: Vec<Rect> = self.elements.iter().map(|element| element.rect).collect();
        for net in nets.values_mut() {
            net.retain(|&index| {
                self.wires[index].points = self.plain_way(&self.wires[index], &boxes);
                self.wires[index].points.is_empty() && self.wires[index].mark.is_none()
            });
        }
        let ends = |chart: &Self, index: usize| {
            let wire = &chart.wires[index];
            [wire.from, wire.to].map(|pin| chart.pin_point(pin).unwrap_or_default())
        };
        let mut open: Vec<(PinId, Vec<usize>)> =
            nets.into_iter().filter(|(_, net)| !net.is_empty()).collect();
        open.sort_by_cached_key(|(_, net)| {
            let [start, end] = ends(self, net[0]);
            (self.wires[net[0]].is_feedback, (end - start).steps() as u32)
        });
        let waiting = open.iter().flat_map(|(_, net)| net).map(|&index| ends(self, index));
        let stubs: Vec<[Point; 2]> = waiting
            .flat_map(|[start, end]| {
                [[start, start + point(GRID, 0.0)], [end - point(GRID, 0.0), end]]
            })
            .collect();
        for (from, net) in open {
            let lines = |own: bool| {
                self.wires
                    .iter()
                    .filter(move |wire| (wire.from == from) == own)
                    .map(|wire| wire.points.as_slice())
            };
            let others = lines(false).chain(stubs.iter().map(|stub| stub.as_slice())).collect();
            let around = Surroundings {
                boxes: &boxes,
                is_sketch,
                others,
                own: lines(true).filter(|way| !way.is_empty()).collect(),
            };
            let sinks: Vec<Point> = net.iter().map(|&index| ends(self, index)[1]).collect();
            let ways = route_pins(ends(self, net[0])[0], &sinks, &around);
            net.into_iter().zip(ways).for_each(|(index, way)| self.wires[index].points = way);
        }
        routed
    }

    /// The way that needs no search: straight ahead, or by the bend that the user chose.
    fn plain_way(&self, wire: &Wire, boxes: &[Rect]) -> Vec<Point> {
        let (Some(start), Some(end), None) =
            (self.pin_point(wire.from), self.pin_point(wire.to), &wire.mark)
        else {
            return Vec::new();
        };
        let bend = self.elements[wire.to.element]
            .place
            .bends
            .iter()
            .find(|(index, _)| *index == wire.to.index);
        let way = match bend.map(|&(_, x)| x as f32) {
            _ if start.y == end.y && start.x <= end.x => vec![start, end],
            Some(x) if start.x < x && x < end.x => {
                vec![start, point(x, start.y), point(x, end.y), end]
            }
            _ => return Vec::new(),
        };
        let is_short = (end - start).steps() <= 2.0 * GRID;
        let is_clear =
            is_short || !segments(&way).any(|part| boxes.iter().any(|rect| rect.overlaps(part)));
        if is_clear { way } else { Vec::new() }
    }
}
