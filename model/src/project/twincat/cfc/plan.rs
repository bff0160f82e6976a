//! Decides for each box of a chart what it calls, and whether its result can stand where it is used
//! without changing the order in which things happen.

use super::archive::{Element, End, Kind};
use crate::assist::{Context, one_line, parameters};
use crate::syntax::{SyntaxKind, lex, parse_expression};
use crate::{ItemKind, Section, Symbol, Type, same_name};

/// Past this depth a result is stored, however it is used.
const DEEPEST: usize = 30;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Call {
    /// An operator or a function of the compiler, which only computes.
    Pure,
    /// A declared function or method.
    Routine,
    /// An instance or a program, whose outputs can be read afterwards.
    Block,
}

pub(super) struct Plan<'a> {
    pub context: Context<'a>,
    pub elements: Vec<Element>,
    /// What each box calls.
    pub callees: Vec<(String, Call)>,
    /// Whether a box is written inside the one element that uses its result.
    pub is_nested: Vec<bool>,
    /// The inputs that each element's outputs lead to: that output, the element, and its input.
    pub sinks: Vec<Vec<(usize, usize, usize)>>,
}

impl<'a> Plan<'a> {
    pub fn new(context: Context<'a>, elements: Vec<Element>) -> Self {
        let count = elements.len();
        let mut plan = Self {
            context,
            elements,
            callees: Vec::new(),
            is_nested: vec![false; count],
            sinks: vec![Vec::new(); count],
        };
        plan.callees = (0..count).map(|index| plan.resolve(index)).collect();
        for index in 0..count {
            for input in 0..plan.elements[index].inputs.len() {
                let (source, is_negated) = plan.origin(index, input);
                let pin = &mut plan.elements[index].inputs[input];
                (pin.source, pin.is_negated) = (source, is_negated);
                if let Some((giver, output)) =
                    source.filter(|_| plan.elements[index].kind != Kind::Source)
                {
                    plan.sinks[giver].push((output, index, input));
                }
            }
        }
        plan.elements
            .iter_mut()
            .flat_map(|element| &mut element.outputs)
            .for_each(|pin| pin.is_negated = false);
        plan.choose_nesting();
        plan
    }

    pub fn type_of(&self, expression: &str) -> Option<Type> {
        self.context.type_of(parse_expression(expression).root().nodes().next()?)
    }

    /// Also gives the pins of a converted box their names, and marks what cannot be understood.
    fn resolve(&mut self, index: usize) -> (String, Call) {
        let (model, element) = (self.context.model(), &mut self.elements[index]);
        let is_expression = |text: &str| parse_expression(text).errors.is_empty();
        if matches!(element.kind, Kind::Input | Kind::Output | Kind::Jump | Kind::Label) {
            element.text =
                if element.text.is_empty() { "???".into() } else { one_line(&element.text) };
            if !is_expression(&element.text) {
                element.kind = Kind::Unknown("a text that is no ST expression".into());
            }
        }
        if element.kind != Kind::Box {
            return (String::new(), Call::Pure);
        }
        let callee = match (element.instance.as_str(), element.is_method) {
            ("", _) => element.text.clone(),
            (instance, true) => {
                format!("{instance}.{}", element.text.rsplit('.').next().unwrap_or_default())
            }
            (instance, false) => instance.to_owned(),
        };
        if !is_expression(&format!("{callee}(1)")) {
            element.kind = Kind::Unknown("a box whose name is no ST".into());
        }
        for (name, value) in &mut element.parameters {
            *value = one_line(value);
            if !crate::syntax::is_name(name) || !is_expression(value) {
                element.kind = Kind::Unknown("a box with a parameter that is no ST".into());
            }
        }
        let symbol = parse_expression(&callee)
            .root()
            .nodes()
            .next()
            .and_then(|node| self.context.callee(node));
        let call = match symbol {
            Some(Symbol::Item(item)) if model.item(item).kind != ItemKind::Function => Call::Block,
            None if element.instance.is_empty() && !element.is_method => Call::Pure,
            None if !element.is_method => Call::Block,
            _ => Call::Routine,
        };
        let skipped = usize::from(element.has_enable);
        let declared = symbol.map(|symbol| parameters(model, symbol)).unwrap_or_default();
        if call == Call::Pure && !element.parameters.is_empty() {
            element.kind = Kind::Unknown("an operator with parameters".into());
        }
        let has_result = call == Call::Routine
            && symbol.is_some_and(|symbol| crate::assist::type_text(model, symbol).is_some());
        for (pins, is_output) in [(&mut element.inputs, false), (&mut element.outputs, true)] {
            let mut names: Vec<_> = declared
                .iter()
                .map(|&id| model.variable(id))
                .filter(|one| (one.section == Section::Output) == is_output)
                .collect();
            // TwinCAT draws in-outs below the inputs, wherever they are declared.
            names.sort_by_key(|one| one.section == Section::InOut);
            let names = names.into_iter();
            let names: Vec<&str> = (is_output && has_result)
                .then_some("")
                .into_iter()
                .chain(names.map(|one| one.header.name.as_str()))
                .collect();
            let pins = pins.get_mut(skipped..).unwrap_or_default();
            if pins.len() == names.len() && pins.iter().all(|pin| pin.name.is_empty()) {
                pins.iter_mut().zip(names).for_each(|(pin, name)| pin.name = name.into());
            } else if call == Call::Block && pins.iter().any(|pin| pin.name.is_empty()) {
                element.kind = Kind::Unknown(
                    "a box whose nameless pins are not those of its declaration".into(),
                );
            } else if let Some(result) =
                pins.first_mut().filter(|_| is_output && (has_result || call == Call::Pure))
            {
                result.name.clear();
            }
        }
        (callee, call)
    }

    /// Follows connection marks and in-outs to what gives an input its value.
    fn origin(&self, index: usize, input: usize) -> (Option<End>, bool) {
        let (mut pin, mut is_negated) = (&self.elements[index].inputs[input], false);
        for _ in 0..self.elements.len() {
            is_negated ^= pin.is_negated;
            let Some((giver, output)) = pin.source else { break };
            let element = &self.elements[giver];
            let mark = || {
                self.elements.iter().find(|other| {
                    other.kind == Kind::Source && same_name(&other.text, &element.text)
                })
            };
            let given = element.outputs.get(output);
            is_negated ^= given.is_some_and(|given| given.is_negated);
            let passed = match given {
                None => element.inputs.get(output - element.outputs.len()),
                Some(_) if element.kind == Kind::Sink => mark().map(|mark| &mark.inputs[0]),
                Some(given) => element.inputs.iter().find(|input| {
                    !given.name.is_empty()
                        && element.kind == Kind::Box
                        && same_name(&input.name, &given.name)
                }),
            };
            match passed {
                Some(passed) => pin = passed,
                None if element.kind == Kind::Sink => break,
                None => return (pin.source, is_negated),
            }
        }
        (None, false)
    }

    /// Whether it is a statement, or may become a part of one.
    pub fn runs(&self, index: usize) -> bool {
        !matches!(
            self.elements[index].kind,
            Kind::Input | Kind::Comment | Kind::Source | Kind::Sink | Kind::Selector
        )
    }

    /// The output element that runs right after a box and alone takes its result.
    pub fn next_output(&self, index: usize) -> Option<usize> {
        let &[(output, sink, _)] = self.sinks[index].as_slice() else { return None };
        let is_next = (index + 1..self.elements.len()).find(|&next| self.runs(next)) == Some(sink);
        let is_result = output == usize::from(self.elements[index].has_enable)
            && self.elements[index].outputs[output].name.is_empty();
        (is_next && is_result && self.elements[sink].kind == Kind::Output).then_some(sink)
    }

    fn choose_nesting(&mut self) {
        // When each element really runs, and how deep it lies then.
        let mut moments: Vec<(usize, usize)> =
            (0..self.elements.len()).map(|index| (index, 0)).collect();
        for index in (0..self.elements.len()).rev() {
            let (element, call) = (&self.elements[index], self.callees[index].1);
            let &[(_, sink, _)] = self.sinks[index].as_slice() else { continue };
            let (moment, depth) = moments[sink];
            let is_safe = call == Call::Pure
                && sink > index
                && depth < DEEPEST
                && !element.has_enable
                && !matches!(self.elements[sink].kind, Kind::Selector | Kind::Unknown(_))
                && !(index + 1..moment).any(|between| self.disturbs(between, index));
            if element.kind == Kind::Box
                && call != Call::Block
                && (is_safe || self.next_output(index).is_some())
            {
                (self.is_nested[index], moments[index]) = (true, (moment, depth + 1));
            }
        }
    }

    /// Whether running one element may change what a box reads, or whether that box runs.
    fn disturbs(&self, actor: usize, reader: usize) -> bool {
        let sources = || {
            self.elements[reader].inputs.iter().filter_map(|pin| pin.source).map(|(giver, _)| giver)
        };
        let names = |text: &str| -> Vec<String> {
            let words = lex(text).into_iter().filter(|word| {
                matches!(
                    word.kind,
                    SyntaxKind::Identifier | SyntaxKind::Caret | SyntaxKind::Address
                )
            });
            words.map(|word| text[word.range].to_uppercase()).collect()
        };
        let text_of = |giver: usize| {
            if self.elements[giver].kind == Kind::Input {
                &self.elements[giver].text
            } else {
                &self.elements[giver].instance
            }
        };
        let read: Vec<String> = sources().flat_map(|giver| names(text_of(giver))).collect();
        let through_selector = sources().any(|giver| self.elements[giver].kind == Kind::Selector);
        match self.elements[actor].kind {
            _ if !self.runs(actor) => false,
            _ if through_selector || sources().any(|giver| giver == actor) => true,
            Kind::Output => {
                read.iter()
                    .chain(&names(&self.elements[actor].text))
                    .any(|name| name.starts_with(['^', '%']))
                    || names(&self.elements[actor].text).iter().any(|name| read.contains(name))
            }
            Kind::Box if self.callees[actor].1 == Call::Pure => false,
            Kind::Box => {
                sources().any(|giver| {
                    self.elements[giver].kind == Kind::Input && !names(text_of(giver)).is_empty()
                }) || names(&self.elements[actor].instance).iter().any(|name| read.contains(name))
            }
            Kind::Composer => false,
            _ => true,
        }
    }
}
