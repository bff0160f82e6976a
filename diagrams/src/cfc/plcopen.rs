//! A chart as a graphical body of PLCopen XML.
//!
//! Other tools run every box on its own, in the order of its number. A chart that would then do
//! something else than its text is refused.

use std::cell::Cell;

use stator_model::project::Dialect;
use stator_model::project::plcopen::{element, escape, extension, formatted};
use stator_model::syntax::{SyntaxKind, parse_expression};
use stator_model::{ItemKind, Model, Section, Symbol, Type, same_name};

use super::layout::FOREIGN_CELL;
use super::{Chart, Element, Kind, PinId, ROW, Slot, Store};
use crate::geometry::{Point, Rect, point};

struct Writer<'a> {
    chart: &'a Chart,
    /// The CFC of CODESYS, and otherwise the standard's FBD.
    is_cfc: bool,
    origin: Point,
    /// Each element's place in the order of execution.
    numbers: Vec<usize>,
    /// The first `localId` that is free. Those below are the elements'.
    next_id: Cell<usize>,
}

impl Chart {
    /// The content of a `<body>`, or what keeps it from being a chart there.
    pub fn to_plcopen(&self, model: &Model) -> Result<String, String> {
        if let Some(obstacle) = (0..self.elements.len()).find_map(|id| self.obstacle(model, id)) {
            return Err(obstacle);
        }
        let bounds = Rect::around(self.elements.iter().map(|element| element.rect));
        let writer = Writer {
            chart: self,
            is_cfc: model.project().dialect == Dialect::Twincat,
            origin: bounds.unwrap_or_default().corner() - point(4.0 * ROW, ROW),
            numbers: self.execution_numbers(),
            next_id: Cell::new(self.elements.len()),
        };
        let content: String = (0..self.elements.len()).map(|id| writer.element(id)).collect();
        Ok(if writer.is_cfc {
            let chart = extension("cfc", &element("CFC", &[], &content));
            formatted("ST", "") + &element("addData", &[], &chart)
        } else {
            element("FBD", &[], &content)
        })
    }

    fn obstacle(&self, model: &Model, id: usize) -> Option<String> {
        let element = &self.elements[id];
        let pins = || element.inputs.iter().chain(&element.outputs);
        let has_boxes_from = |first: usize| {
            let mut operands = self.pins(id).filter(|pin| !pin.is_output).skip(first);
            operands.any(|pin| !is_enable(self, pin) && self.nested_at(pin).is_some())
        };
        let is_whole_statement = element.parent.is_none_or(|parent| {
            matches!(self.elements[parent.element].kind, Kind::Output(_))
                && !self.pin(parent).is_negated
        });
        let is_called_eno = |pin: PinId| {
            pin.is_output
                && is_enable(self, pin)
                && self.pin(pin).is_wired
                && self.pin(pin).slot != Slot::Chained
        };
        let what = match (element.kind, element.text.as_str()) {
            _ if !element.errors.is_empty() || pins().any(|pin| !pin.errors.is_empty()) => {
                "an error"
            }
            (Kind::Code, _) => "an ST box",
            (Kind::Method, _) => "a method call",
            (Kind::Output(Store::Bind | Store::Attempt), _) => "REF= or ?=",
            (Kind::Output(_), _) if element.parent.is_some() => {
                "an assignment inside an expression"
            }
            (Kind::Operator, name @ ("NEG" | "AND_THEN" | "OR_ELSE")) => name,
            (Kind::Standard, name) if name.starts_with("__") => name,
            (Kind::Standard, "SEL" | "MUX") if has_boxes_from(1) => {
                "a box that runs only if it is selected"
            }
            _ if self.has_enable(id) && (has_boxes_from(0) || !is_whole_statement) => {
                "a box that runs only if another is enabled"
            }
            _ if self.pins(id).any(is_called_eno) => "an ENO that a call gives",
            (Kind::Function | Kind::Block, _)
                if !is_whole_statement && !only_computes(model, element) =>
            {
                "a call with effects inside an expression"
            }
            (Kind::Input | Kind::Output(_), text) if has_call(text) => {
                "a call inside a variable's path"
            }
            (Kind::Jump | Kind::Return, _) if element.inputs[0].is_negated => "a negated jump",
            _ => return None,
        };
        Some(format!("it has {what}"))
    }

    fn has_enable(&self, id: usize) -> bool {
        self.pins(id).any(|pin| !pin.is_output && is_enable(self, pin))
    }

    /// The box whose text stands at an input.
    fn nested_at(&self, input: PinId) -> Option<usize> {
        let source = self.pin(input).source?;
        let giver = &self.elements[source.element];
        let is_own = giver.parent == Some(input)
            || (self.pin(source).slot == Slot::Chained && !is_enable(self, source));
        (giver.kind.is_box() && is_own).then_some(source.element)
    }

    /// An element after all the boxes in its text, and before the targets of its `=>`.
    fn list_in_order(&self, id: usize, order: &mut Vec<usize>) {
        // Functions run first, so that no other result has to be kept while they do.
        for functions_only in [true, false] {
            self.list_nested(id, functions_only, order);
        }
        order.push(id);
        let received = self.wires.iter().filter(|wire| {
            wire.from.element == id && matches!(self.pin(wire.to).slot, Slot::Received(_))
        });
        order.extend(received.map(|wire| wire.to.element));
    }

    fn list_nested(&self, id: usize, functions_only: bool, order: &mut Vec<usize>) {
        for inner in
            self.pins(id).filter(|pin| !pin.is_output).filter_map(|pin| self.nested_at(pin))
        {
            match (self.elements[inner].kind, functions_only) {
                (Kind::Function, true) => self.list_in_order(inner, order),
                (Kind::Function, false) => {}
                _ => {
                    self.list_nested(inner, functions_only, order);
                    order.extend((!functions_only).then_some(inner));
                }
            }
        }
    }

    fn execution_numbers(&self) -> Vec<usize> {
        let (mut order, mut numbers) = (Vec::new(), vec![0; self.elements.len()]);
        for id in (0..self.elements.len()).filter(|&id| self.elements[id].number.is_some()) {
            self.list_in_order(id, &mut order);
        }
        order.into_iter().zip(1..).for_each(|(id, number)| numbers[id] = number);
        numbers
    }
}

fn has_call(expression: &str) -> bool {
    let parsed = parse_expression(expression);
    let mut nodes = parsed.root().descendants().filter_map(|part| part.as_node().copied());
    nodes.any(|node| node.kind() == SyntaxKind::Call)
}

fn is_enable(chart: &Chart, pin: PinId) -> bool {
    same_name(&chart.pin(pin).name, if pin.is_output { "ENO" } else { "EN" })
}

/// Whether it is a function that can change no variable of its caller, and no global one.
fn only_computes(model: &Model, element: &Element) -> bool {
    let (Kind::Function, Some(Symbol::Item(function))) = (element.kind, element.symbol) else {
        return false;
    };
    let variables = |item| {
        let of_routines = model.routines_of(item).flat_map(|id| &model.routine(id).variables);
        model.item(item).variables.iter().chain(of_routines).map(|&id| model.variable(id))
    };
    let takes_only_values = variables(function).all(|variable| {
        matches!(variable.ty(), Type::Elementary(_) | Type::String { .. })
            && !matches!(variable.section, Section::InOut | Section::Output)
    });
    takes_only_values
        && model.reached_from([function]).into_iter().all(|item| match model.item(item).kind {
            ItemKind::VariableList => variables(item).all(|variable| variable.is_constant),
            ItemKind::Program => false,
            _ => variables(item).all(|variable| variable.section != Section::Static),
        })
}

impl Writer<'_> {
    fn fresh_id(&self) -> String {
        self.next_id.replace(self.next_id.get() + 1).to_string()
    }

    fn place(&self, tag: &str, at: Point) -> String {
        let (width, height) = if self.is_cfc { FOREIGN_CELL } else { (1, 1) };
        let [x, y] = [at.x as i32 / width, at.y as i32 / height].map(|it| it.to_string());
        element(tag, &[("x", &x), ("y", &y)], "")
    }

    fn position(&self, at: Point) -> String {
        self.place("position", at - self.origin)
    }

    fn pin_place(&self, pin: PinId) -> String {
        let rect = self.chart.elements[pin.element].rect;
        self.place(
            "relPosition",
            self.chart.pin_point(pin).map_or_else(Point::default, |at| at - rect.corner()),
        )
    }

    fn pin_name(&self, pin: PinId) -> String {
        let (owner, own) = (&self.chart.elements[pin.element], &self.chart.pin(pin).name);
        let is_numbered = own.is_empty()
            || (self.is_cfc && owner.kind == Kind::Standard && !is_enable(self.chart, pin));
        match (is_numbered, pin.is_output, self.is_cfc) {
            (false, ..) => own.clone(),
            (_, true, _) if owner.kind == Kind::Function => owner.text.clone(),
            (_, true, true) => "Out1".into(),
            (_, true, false) => "OUT".into(),
            (_, false, true) => format!("In{}", pin.index + 1),
            (_, false, false) => format!("IN{}", pin.index + 1),
        }
    }

    /// The variable to read where a wire would mean something else: CFC has no named wires, and does
    /// not write what is wired to a disabled box.
    fn read_instead(&self, input: PinId) -> Option<&str> {
        let (chart, pin) = (self.chart, self.chart.pin(input));
        let Some(source) = pin.source else {
            return matches!(chart.elements[input.element].kind, Kind::Jump | Kind::Return)
                .then_some("TRUE");
        };
        let Slot::Field(path) = &chart.pin(source).slot else { return None };
        let is_variable =
            !chart.elements[source.element].kind.is_box() || chart.has_enable(source.element);
        (is_variable && !matches!(pin.slot, Slot::Received(_))).then_some(path)
    }

    /// An input's `connectionPointIn`. What that needs beside the chart's elements goes to `before`.
    fn connection(&self, input: PinId, before: &mut String) -> String {
        let chart = self.chart;
        let (mut giver, name, way) = match (self.read_instead(input), chart.pin(input).source) {
            (Some(text), _) => {
                let (id, at) = (self.fresh_id(), chart.pin_point(input).unwrap_or_default());
                let content = self.position(at - point(4.0 * ROW, ROW / 2.0))
                    + &element("connectionPointOut", &[], "")
                    + &expression(text);
                *before += &element("inVariable", &[("localId", &id)], &content);
                (id, None, String::new())
            }
            (None, Some(source)) => {
                let name =
                    chart.elements[source.element].kind.is_box().then(|| self.pin_name(source));
                let wires = chart.wires.iter().filter(|wire| wire.to == input && !self.is_cfc);
                let way =
                    wires.flat_map(|wire| wire.points.iter().rev()).map(|&at| self.position(at));
                (source.element.to_string(), name, way.collect())
            }
            (None, None) => return element("connectionPointIn", &[], &self.pin_place(input)),
        };
        let link = |giver: &str, name: Option<&str>| {
            let attributes =
                [Some(("refLocalId", giver)), name.map(|name| ("formalParameter", name))];
            element("connection", &attributes.into_iter().flatten().collect::<Vec<_>>(), &way)
        };
        let mut connection = link(&giver, name.as_deref());
        // CODESYS leads every wire through a nameless connector.
        if self.is_cfc {
            giver = self.fresh_id();
            let content =
                self.position(self.origin) + &element("connectionPointIn", &[], &connection);
            *before += &element("connector", &[("localId", &giver), ("name", "")], &content);
            connection = link(&giver, None);
        }
        element("connectionPointIn", &[], &(self.pin_place(input) + &connection))
    }

    fn element(&self, id: usize) -> String {
        let (own, mut before) = (&self.chart.elements[id], String::new());
        let mut input = || self.connection(PinId::input(id, 0), &mut before);
        let mut attributes = vec![("localId", id.to_string())];
        if self.numbers[id] > 0 {
            attributes.push(("executionOrderId", self.numbers[id].to_string()));
        }
        if !self.is_cfc || own.kind == Kind::Note {
            attributes.extend(
                [("width", own.rect.width()), ("height", own.rect.height())]
                    .map(|(name, size)| (name, size.to_string())),
            );
        }
        if !own.kind.is_box() && own.inputs.iter().any(|pin| pin.is_negated) {
            attributes.push(("negated", "true".into()));
        }
        let (tag, content) = match own.kind {
            Kind::Input => {
                let output =
                    element("connectionPointOut", &[], &self.pin_place(PinId::output(id, 0)));
                ("inVariable", output + &expression(&own.text))
            }
            Kind::Output(store) => {
                attributes.extend(match store {
                    Store::Set => Some(("storage", "set".into())),
                    Store::Reset => Some(("storage", "reset".into())),
                    _ => None,
                });
                ("outVariable", input() + &expression(&own.text))
            }
            Kind::Return => ("return", input()),
            Kind::Jump | Kind::Label => {
                attributes.push(("label", own.text.clone()));
                if own.kind == Kind::Jump { ("jump", input()) } else { ("label", String::new()) }
            }
            Kind::Note => ("comment", formatted("content", &own.text)),
            _ => {
                attributes.push(("typeName", own.text.clone()));
                attributes.extend(own.instance.clone().map(|name| ("instanceName", name)));
                ("block", self.block(id, &mut before))
            }
        };
        let attributes: Vec<_> =
            attributes.iter().map(|(name, value)| (*name, value.as_str())).collect();
        before + &element(tag, &attributes, &(self.position(own.rect.corner()) + &content))
    }

    fn block(&self, id: usize, before: &mut String) -> String {
        let (chart, own) = (self.chart, &self.chart.elements[id]);
        let mut pins: Vec<PinId> = chart.pins(id).collect();
        pins.sort_by_key(|&pin| !is_enable(chart, pin));
        let mut lists = [String::new(), String::new(), String::new()];
        if chart.has_enable(id) && !pins.iter().any(|&pin| pin.is_output && is_enable(chart, pin)) {
            lists[2] = element(
                "variable",
                &[("formalParameter", "ENO")],
                &element("connectionPointOut", &[], ""),
            );
        }
        for pin in pins {
            let (list, content) = match pin.is_output {
                true => (2, element("connectionPointOut", &[], &self.pin_place(pin))),
                false => (usize::from(chart.pin(pin).is_in_out), self.connection(pin, before)),
            };
            let name = self.pin_name(pin);
            let attributes = [("formalParameter", name.as_str()), ("negated", "true")];
            lists[list] += &element(
                "variable",
                &attributes[..1 + usize::from(chart.pin(pin).is_negated)],
                &content,
            );
        }
        let tags = ["inputVariables", "inOutVariables", "outputVariables"];
        let mut content: String =
            tags.iter().zip(lists).map(|(tag, list)| element(tag, &[], &list)).collect();
        if self.is_cfc {
            let call = match own.kind {
                Kind::Block if own.instance.is_some() => "functionblock",
                Kind::Block => "program",
                Kind::Function => "function",
                _ => "operator",
            };
            content += &element(
                "addData",
                &[],
                &extension("cfccalltype", &element("CallType", &[("xmlns", "")], call)),
            );
        }
        content
    }
}

fn expression(text: &str) -> String {
    element("expression", &[], &escape(text))
}
