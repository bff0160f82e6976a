//! Where the checker's errors show in a chart.

use std::ops::Range;

use super::Reader;
use crate::cfc::{Element, OPEN, PinId, Slot, holds, slice};

impl Reader<'_> {
    /// An error goes to the pin whose text it is about, or else to the innermost element.
    pub(super) fn attach_errors(&mut self) {
        let (file, body) =
            (self.chart.file, self.chart.start..self.chart.steps.last().map_or(0, |step| step.end));
        for error in self
            .model
            .diagnostics()
            .iter()
            .filter(|one| one.is_error() && one.place().is_some_and(|span| span.file == file))
        {
            let range = error.span.start..error.span.end;
            if !holds(&body, &range) {
                continue;
            }
            let elements = 0..self.chart.elements.len();
            let is_about = |&id: &PinId| match &self.chart.pin(id).slot {
                Slot::Value { range: whole, core, .. } => *whole == range || *core == range,
                _ => false,
            };
            let holder = |range_of: fn(&Element) -> &Range<u32>| {
                let holding = elements
                    .clone()
                    .filter(|&id| holds(range_of(&self.chart.elements[id]), &range));
                holding.min_by_key(|&id| self.chart.elements[id].range.len())
            };
            let named = elements.clone().find(|&id| {
                self.chart.elements[id].written == range
                    && error.rule != stator_model::Rule::TypeMismatch
            });
            let loose = || {
                let is_root =
                    |element: &Element| element.parent.is_none() && !element.outputs.is_empty();
                let root = self
                    .chart
                    .elements
                    .iter()
                    .position(|one| is_root(one) && one.statement.start == range.start);
                root.filter(|_| slice(self.text, &range) == OPEN).map(|root| PinId::output(root, 0))
            };
            let pin =
                elements.clone().flat_map(|id| self.chart.pins(id)).find(is_about).or_else(loose);
            match (
                pin.filter(|_| named.is_none()),
                named.or(holder(|one| &one.range)).or(holder(|one| &one.statement)),
            ) {
                (Some(pin), _) => self.chart.pin_mut(pin).errors.push(error.message.clone()),
                (None, Some(element)) => {
                    self.chart.elements[element].errors.push(error.message.clone())
                }
                (None, None) => {}
            }
        }
    }
}
