//! Writes a chart as ST.

use rustc_hash::FxHashMap;

use super::archive::{End, Kind};
use super::plan::{Call, Plan};
use crate::syntax::{SyntaxKind, parse_expression};
use crate::{Symbol, Type};

/// Around the index of the element whose text follows. XML cannot hold this character.
pub(super) const TAG: char = '\u{1}';

/// How many boxes in a row the type of a wire is sought through.
const FARTHEST: usize = 200;

const INFIX: [(&str, &str); 14] = [
    ("AND", "AND"),
    ("OR", "OR"),
    ("XOR", "XOR"),
    ("ADD", "+"),
    ("SUB", "-"),
    ("MUL", "*"),
    ("DIV", "/"),
    ("MOD", "MOD"),
    ("EQ", "="),
    ("NE", "<>"),
    ("LT", "<"),
    ("LE", "<="),
    ("GT", ">"),
    ("GE", ">="),
];

pub(super) struct Writer<'a> {
    plan: &'a Plan<'a>,
    /// Counts the wires of one file.
    count: &'a mut usize,
    wires: FxHashMap<End, String>,
    /// `None` while it is being worked out.
    types: FxHashMap<End, Option<Type>>,
    pub declarations: Vec<String>,
    pub lines: Vec<String>,
}

fn untagged(text: &str) -> String {
    text.split(TAG).step_by(2).collect()
}

/// In parentheses, unless it binds tightly.
fn operand(text: &str) -> String {
    let parsed = parse_expression(&untagged(text));
    let is_loose = parsed.root().nodes().any(|node| {
        matches!(node.kind(), SyntaxKind::Binary | SyntaxKind::Assignment)
            || node.has(SyntaxKind::Minus)
    });
    if is_loose { format!("({text})") } else { text.to_owned() }
}

fn tag(index: usize) -> String {
    format!("{TAG}{index}{TAG}")
}

fn gated(condition: Option<String>, statement: String) -> String {
    match condition {
        Some(condition) => {
            format!("IF {condition} THEN\n\t{}\nEND_IF", statement.replace('\n', "\n\t"))
        }
        None => statement,
    }
}

/// An operator or a function of the compiler.
fn computed(tag: &str, name: &str, operands: &[String]) -> String {
    let name = name.to_uppercase();
    let sign = INFIX.iter().find(|(word, _)| *word == name).map(|&(_, sign)| sign);
    let chains = matches!(name.as_str(), "AND" | "OR" | "XOR" | "ADD" | "MUL");
    match (sign, operands) {
        (Some(sign), [first, rest @ ..]) if rest.len() == 1 || (chains && !rest.is_empty()) => {
            let rest: Vec<String> = rest.iter().map(|text| operand(text)).collect();
            format!("{} {tag}{sign} {}", operand(first), rest.join(&format!(" {sign} ")))
        }
        (_, [only]) if name == "NOT" => format!("NOT {}", operand(only)),
        (_, [only]) if name == "MOVE" => only.clone(),
        _ => format!("{tag}{name}({})", operands.join(", ")),
    }
}

impl<'a> Writer<'a> {
    pub fn write(plan: &'a Plan<'a>, count: &'a mut usize) -> Self {
        let (wires, types) = Default::default();
        let mut writer =
            Self { plan, count, wires, types, declarations: Vec::new(), lines: Vec::new() };
        for (index, element) in plan.elements.iter().enumerate() {
            let lines = match element.kind {
                Kind::Comment => element
                    .text
                    .lines()
                    .map(|line| format!("// {line}").trim_end().to_owned())
                    .collect(),
                Kind::Input if plan.sinks[index].is_empty() => {
                    vec![format!("// {} (an input that leads nowhere)", element.text)]
                }
                _ => Vec::new(),
            };
            writer.lines.extend(
                (!lines.is_empty()).then(|| format!("{}{}\n", tag(index), lines.join("\n"))),
            );
        }
        (0..plan.elements.len())
            .filter(|&index| !plan.is_nested[index])
            .for_each(|index| writer.statement(index));
        writer
    }

    fn fail(&mut self, index: usize, what: &str) {
        let element = &self.plan.elements[index];
        let name =
            format!("{} {}", element.text, element.instance).replace(['\'', '{', '}', '\n'], " ");
        let name =
            if name.trim().is_empty() { String::new() } else { format!(" ({})", name.trim()) };
        let (what, (x, y)) = (what.replace(['\'', '{', '}', '\n'], " "), element.cell);
        self.lines.push(format!(
            "{}{{error 'the chart has {what}{name} at {x}, {y}, which Stator cannot read'}}",
            tag(index)
        ));
    }

    fn statement(&mut self, index: usize) {
        let (element, tag) = (&self.plan.elements[index], tag(index));
        let line = match &element.kind {
            Kind::Output => {
                let (value, condition) = (self.input(index, 0), self.gate_of_output(index));
                gated(
                    condition,
                    format!("{tag}{} {} {value};", element.text, element.inputs[0].store),
                )
            }
            Kind::Box => self.call_statement(index),
            Kind::Composer => {
                let wire = self.wire((index, 0));
                let wired =
                    element.inputs.iter().enumerate().filter(|(_, pin)| pin.source.is_some());
                let fields = wired.map(|(input, pin)| {
                    format!("{wire}.{} := {};", pin.name, self.input(index, input))
                });
                fields.collect::<Vec<_>>().join("\n")
            }
            Kind::Jump => gated(Some(self.input(index, 0)), format!("JMP {tag}{};", element.text)),
            Kind::Return => gated(Some(self.input(index, 0)), format!("{tag}RETURN;")),
            Kind::Label => format!("{tag}{}:", element.text),
            Kind::Unknown(what) => return self.fail(index, what),
            Kind::Input | Kind::Comment | Kind::Source | Kind::Sink | Kind::Selector => return,
        };
        let is_member = |pin: &super::archive::Pin| crate::syntax::is_name(&pin.name);
        if element.kind == Kind::Composer && !element.inputs.iter().all(is_member) {
            return self.fail(index, "a composer without the names of its members");
        }
        self.lines.push(line);
    }

    /// An output is written only while the box that gives its value is enabled.
    fn gate_of_output(&mut self, index: usize) -> Option<String> {
        let (giver, output) = self.plan.elements[index].inputs[0].source?;
        let element = &self.plan.elements[giver];
        let is_gated = element.has_enable && output > 0 && element.inputs[0].source.is_some();
        is_gated.then(|| {
            if self.plan.is_nested[giver] { self.input(giver, 0) } else { self.wire((giver, 0)) }
        })
    }

    fn call_statement(&mut self, index: usize) -> String {
        let (plan, element) = (self.plan, &self.plan.elements[index]);
        let is_enabled = element.has_enable && element.inputs[0].source.is_some();
        let mut condition = is_enabled.then(|| self.input(index, 0));
        let is_asked = |&(output, sink, _): &(usize, usize, usize)| {
            output == 0 || plan.elements[sink].kind == Kind::Output
        };
        if element.has_enable && plan.sinks[index].iter().any(is_asked) {
            let enabled = self.wire((index, 0));
            self.lines.push(format!("{enabled} := {};", condition.as_deref().unwrap_or("TRUE")));
            condition = condition.map(|_| enabled);
        }
        let first = usize::from(element.has_enable);
        let has_result = element.outputs.get(first).is_some_and(|pin| pin.name.is_empty());
        let is_kept = plan.callees[index].1 == Call::Pure
            || plan.sinks[index].iter().any(|&(output, ..)| output == first);
        let store = if has_result && is_kept {
            format!("{} := ", self.wire((index, first)))
        } else {
            String::new()
        };
        gated(condition, format!("{store}{};", self.call(index)))
    }

    fn call(&mut self, index: usize) -> String {
        let (element, (callee, call)) = (&self.plan.elements[index], &self.plan.callees[index]);
        let first = usize::from(element.has_enable);
        let inputs = element.inputs.iter().enumerate().skip(first);
        if *call == Call::Pure {
            let operands: Vec<String> = inputs.map(|(input, _)| self.input(index, input)).collect();
            return computed(&tag(index), callee, &operands);
        }
        let mut arguments = Vec::new();
        for (input, pin) in inputs.filter(|(_, pin)| pin.source.is_some() || pin.name.is_empty()) {
            let name =
                if pin.name.is_empty() { String::new() } else { format!("{} := ", pin.name) };
            arguments.push(name + &self.input(index, input));
        }
        arguments
            .extend(element.parameters.iter().map(|(name, value)| format!("{name} := {value}")));
        for (output, pin) in element.outputs.iter().enumerate().skip(first) {
            let is_wired = self.plan.sinks[index].iter().any(|&(own, ..)| own == output);
            if is_wired && !pin.name.is_empty() && !self.is_readable(index) {
                arguments.push(format!("{} => {}", pin.name, self.wire((index, output))));
            }
        }
        let is_long = arguments.iter().map(|argument| argument.len() + 2).sum::<usize>() > 80;
        let (start, comma) = if is_long { ("\n\t", ",\n\t") } else { ("", ", ") };
        format!("{}{callee}({start}{})", tag(index), arguments.join(comma))
    }

    /// Whether a box's outputs stay in its instance, which no other box calls.
    fn is_readable(&self, index: usize) -> bool {
        let (callee, call) = &self.plan.callees[index];
        *call == Call::Block
            && self
                .plan
                .callees
                .iter()
                .filter(|(other, _)| other.eq_ignore_ascii_case(callee))
                .count()
                == 1
    }

    fn input(&mut self, index: usize, input: usize) -> String {
        self.input_through(index, input, 0)
    }

    fn input_through(&mut self, index: usize, input: usize, selectors: usize) -> String {
        let pin = &self.plan.elements[index].inputs[input];
        let Some((giver, output)) = pin.source.filter(|_| selectors < FARTHEST) else {
            return "???".into();
        };
        let element = &self.plan.elements[giver];
        let (name, is_enabled) = (&element.outputs[output].name, element.has_enable && output == 0);
        let value = match element.kind {
            Kind::Input => element.text.clone(),
            Kind::Selector if crate::syntax::is_name(name) => {
                format!("{}.{name}", self.input_through(giver, 0, selectors + 1))
            }
            Kind::Box if self.plan.is_nested[giver] => self.call(giver),
            Kind::Box if self.is_readable(giver) && !is_enabled => {
                format!("{}.{name}", self.plan.callees[giver].0)
            }
            Kind::Box | Kind::Composer => self.wire((giver, output)),
            _ => "???".into(),
        };
        if pin.is_negated { format!("NOT {}", operand(&value)) } else { value }
    }

    /// The variable that holds an output, which is declared when it is first asked for.
    fn wire(&mut self, end: End) -> String {
        if let Some(name) = self.wires.get(&end) {
            return name.clone();
        }
        let mut names = (*self.count + 1..).map(|number| (number, format!("wire{number}")));
        let (number, name) =
            names.find(|(_, name)| !self.plan.context.knows(name)).unwrap_or_default();
        *self.count = number;
        // What was unknown while another wire was being worked out may be known from here.
        self.types.retain(|_, ty| ty.is_some());
        let ty = self.type_at(end, 0).or_else(|| self.wanted_type(end));
        if ty.is_none() {
            self.fail(end.0, "an output of an unknown type");
        }
        self.declarations
            .push(format!("{name} : {};", self.plan.context.type_name(&ty.unwrap_or(Type::BOOL))));
        self.wires.insert(end, name.clone());
        name
    }

    fn member_type(&self, index: usize, name: &str) -> Option<Type> {
        let (context, callee) = (&self.plan.context, parse_expression(&self.plan.callees[index].0));
        let (model, symbol) = (context.model(), context.callee(callee.root().nodes().next()?)?);
        let routine = match symbol {
            Symbol::Item(item) => model.item(item).body,
            Symbol::Routine(routine) => Some(routine),
            Symbol::Property(_) | Symbol::Variable(_) => None,
        };
        let named = crate::assist::parameters(model, symbol)
            .into_iter()
            .find(|&id| crate::same_name(&model.variable(id).header.name, name));
        let variable = if name.is_empty() { model.routine(routine?).result } else { named };
        Some(model.variable(variable?).ty().dereferenced().clone()).filter(|ty| !ty.has_error())
    }

    /// That of the first variable or parameter that an output leads to.
    fn wanted_type(&self, (index, output): End) -> Option<Type> {
        let mut sinks = self.plan.sinks[index].iter().filter(|&&(own, ..)| own == output);
        sinks.find_map(|&(_, sink, input)| match &self.plan.elements[sink] {
            element if element.kind == Kind::Output => self.plan.type_of(&element.text),
            element => self
                .member_type(sink, &element.inputs[input].name)
                .filter(|_| !element.inputs[input].name.is_empty()),
        })
    }

    fn type_at(&mut self, end: End, depth: usize) -> Option<Type> {
        if let Some(known) = self.types.get(&end) {
            return known.clone();
        }
        self.types.insert(end, None);
        let (plan, element) = (self.plan, &self.plan.elements[end.0]);
        let name = &element.outputs.get(end.1)?.name;
        let ty = match element.kind {
            _ if depth > FARTHEST => None,
            Kind::Box if element.has_enable && end.1 == 0 => Some(Type::BOOL),
            Kind::Box if plan.callees[end.0].1 == Call::Pure => self.computed_type(end, depth),
            Kind::Box => self.member_type(end.0, name),
            Kind::Composer => match plan
                .context
                .symbol_of(parse_expression(&element.text).root().nodes().next()?)?
            {
                Symbol::Item(item) => Some(plan.context.model().item(item).ty().clone()),
                _ => None,
            },
            Kind::Selector => match plan
                .context
                .model()
                .member(self.type_at(element.inputs[0].source?, depth + 1)?.item()?, name)?
            {
                Symbol::Variable(field) => Some(plan.context.model().variable(field).ty().clone()),
                _ => None,
            },
            _ => plan.type_of(&element.text),
        };
        self.types.insert(end, ty.clone());
        ty
    }

    /// Asks the checker about the box with a sample of each operand. In a loop, a neighbour or the
    /// variable that takes the result stands in for the operand that is not known yet.
    fn computed_type(&mut self, end: End, depth: usize) -> Option<Type> {
        let (plan, element) = (self.plan, &self.plan.elements[end.0]);
        let sample = |ty: Type| match ty {
            Type::String { wide, .. } => {
                Some(format!("TO_{}STRING(0)", if wide { "W" } else { "" }))
            }
            ty => Some(format!("TO_{}(0)", ty.elementary()?.name())),
        };
        let samples = element.inputs.iter().skip(usize::from(element.has_enable)).map(|pin| {
            let source = pin.source?;
            let giver = &plan.elements[source.0];
            if giver.kind == Kind::Input {
                Some(giver.text.clone())
            } else {
                sample(self.type_at(source, depth + 1)?)
            }
        });
        let samples: Vec<Option<String>> = samples.collect();
        let is_typed = |text: &&String| {
            text.contains(|letter: char| letter.is_alphabetic())
                && !text.starts_with(|first: char| first.is_ascii_digit())
        };
        let is_comparison =
            INFIX[8..].iter().any(|(word, _)| word.eq_ignore_ascii_case(&element.text));
        let selectors = usize::from(matches!(element.text.to_uppercase().as_str(), "SEL" | "MUX"));
        let typed = samples.iter().skip(selectors).flatten().find(is_typed).cloned();
        let is_open = typed.is_none();
        let is_fixed = is_comparison || element.text.to_uppercase().contains("TO_");
        if is_open && depth > 0 && !is_fixed && samples.contains(&None) {
            return None;
        }
        let stand_in = typed.or_else(|| sample(self.wanted_type(end).filter(|_| !is_comparison)?));
        let operands: Vec<String> = samples
            .into_iter()
            .enumerate()
            .map(|(index, text)| {
                text.or(stand_in.clone().filter(|_| index >= selectors)).unwrap_or("0".into())
            })
            .collect();
        let is_logic = matches!(element.text.to_uppercase().as_str(), "AND" | "OR" | "XOR" | "NOT");
        if is_open && is_logic && stand_in.is_none() {
            return Some(Type::BOOL);
        }
        let ty = plan.type_of(&computed("", &plan.callees[end.0].0, &operands))?;
        let is_number = (ty.is_integer() || ty.is_real()) && !is_fixed;
        Some(match is_open && is_number {
            true => self
                .wanted_type(end)
                .filter(|wanted| wanted.is_real() == ty.is_real())
                .unwrap_or(if ty.is_real() { Type::LREAL } else { Type::DINT }),
            false => ty,
        })
    }
}
