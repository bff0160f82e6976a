//! A body as a continuous function chart.
//!
//! [`read`] turns statements into elements and wires, a [`Sheet`] says where they lie, and a
//! [`Gesture`] gives the text edits that make the statements say what the user drew.

mod drawing;
mod fitting;
mod gesture;
mod layout;
mod operators;
mod plcopen;
mod read;
mod sheet;
#[cfg(test)]
mod tests;
mod toolbox;

use std::ops::Range;

use stator_model::project::FileId;
use stator_model::{ItemKind, Model, RoutineId, Symbol, Type, VariableId, same_name};

use self::fitting::Wants;
pub use self::gesture::{Gesture, Outcome};
use self::operators::Operator;
pub use self::sheet::{Place, Sheet};
pub use self::toolbox::{Offer, Tool, continuations, toolbox};
use crate::export::{Format, png, svg};
use crate::geometry::{Point, Rect, point, segments};

/// The distance between two pins.
pub const ROW: f32 = 20.0;

#[derive(Clone, Debug, PartialEq)]
pub struct Chart {
    pub routine: RoutineId,
    pub file: FileId,
    /// Such as `FB_Pump.Start`.
    pub title: String,
    pub elements: Vec<Element>,
    pub wires: Vec<Wire>,
    /// The pragma that marks a body which is still stored as TwinCAT's CFC.
    pub foreign: Option<Range<u32>>,
    /// Where the text before the body ends.
    start: u32,
    /// Before a statement.
    margin: String,
    steps: Vec<Step>,
}

/// What moves as one when the order changes.
#[derive(Clone, Debug, PartialEq)]
struct Step {
    role: Role,
    code: Range<u32>,
    /// Past the comment on its last line.
    end: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Role {
    /// Comments about the step after them.
    Note,
    Flow,
    /// A label, a jump, a return or an ST box, across which nothing is moved unasked.
    Barrier,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Input,
    /// With an output pin, it is a named wire or a link in a chain of assignments.
    Output(Store),
    Operator,
    /// A call of a function that the compiler provides.
    Standard,
    Function,
    /// Also an action, and `SUPER^()`.
    Method,
    /// A call of an instance or a program.
    Block,
    Jump,
    Label,
    Return,
    Note,
    /// Statements that stay text.
    Code,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Store {
    Plain,
    Set,
    Reset,
    Bind,
    Attempt,
}

impl Store {
    pub fn operator(self) -> &'static str {
        match self {
            Self::Plain => ":=",
            Self::Set => "S=",
            Self::Reset => "R=",
            Self::Bind => "REF=",
            Self::Attempt => "?=",
        }
    }
}

impl Kind {
    pub fn is_box(self) -> bool {
        matches!(
            self,
            Self::Operator | Self::Standard | Self::Function | Self::Method | Self::Block
        )
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Element {
    pub kind: Kind,
    /// A box's type or operator, and the text of anything else.
    pub text: String,
    /// What a box is called on, which stands above it.
    pub instance: Option<String>,
    /// Its place in the order of execution, from 1.
    pub number: Option<usize>,
    pub inputs: Vec<Pin>,
    pub outputs: Vec<Pin>,
    pub errors: Vec<String>,
    /// What is called, or the variable of a named wire.
    pub symbol: Option<Symbol>,
    pub place: Place,
    pub rect: Rect,
    /// Its own text: a name, an operator, a comment.
    pub written: Range<u32>,
    /// With all that is nested in it.
    range: Range<u32>,
    /// The call or assignment that holds it, or else its step's code.
    statement: Range<u32>,
    step: usize,
    /// The pin in whose text it stands.
    parent: Option<PinId>,
    /// How tightly its text binds as an operand.
    binding: u8,
    /// Whether it stands in an IF that is drawn as EN.
    is_gated: bool,
    arguments: Option<Arguments>,
    /// A variable that exists only for it.
    own_variable: Option<VariableId>,
}

#[derive(Clone, Debug, PartialEq)]
struct Arguments {
    /// With the parentheses.
    range: Range<u32>,
    /// Each with its index among the inputs and then the outputs, if it is named.
    written: Vec<(Range<u32>, Option<usize>)>,
    is_extensible: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Pin {
    pub name: String,
    pub ty: Option<Type>,
    pub is_negated: bool,
    pub is_in_out: bool,
    pub is_wired: bool,
    pub errors: Vec<String>,
    /// How far below the element's top it is, unless it is hidden.
    pub depth: Option<f32>,
    /// What an input is wired to.
    pub source: Option<PinId>,
    wants: Wants,
    slot: Slot,
}

/// How the text says what a pin is wired to.
#[derive(Clone, Debug, PartialEq)]
enum Slot {
    /// An expression, which is `???` for an open pin.
    Value {
        /// With its negation and parentheses.
        range: Range<u32>,
        /// Without them.
        core: Range<u32>,
        /// How tightly an operand must bind to stand here without parentheses.
        binding: u8,
        /// The named argument, if the call can do without it.
        optional: Option<Range<u32>>,
    },
    /// An input that the call does not name.
    Absent,
    /// `name => target`, seen from the target.
    Received(Range<u32>),
    /// EN and ENO between the statements of one IF.
    Chained,
    /// The value of the element's own text.
    Result,
    /// An output that can be read as `instance.name`.
    Field(String),
    /// An output that only `=>` reaches.
    Parameter,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct PinId {
    pub element: usize,
    pub is_output: bool,
    pub index: usize,
}

impl PinId {
    pub fn input(element: usize, index: usize) -> Self {
        Self { element, is_output: false, index }
    }

    pub fn output(element: usize, index: usize) -> Self {
        Self { element, is_output: true, index }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Wire {
    pub from: PinId,
    pub to: PinId,
    /// Whether it is read before it is written, and so carries the last cycle's value.
    pub is_feedback: bool,
    /// The name at both its ends, if it is drawn as a pair of connection marks.
    pub mark: Option<String>,
    pub points: Vec<Point>,
}

/// What lies at a point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hit {
    Pin(PinId),
    Element(usize),
    /// Named by the input that it ends at.
    Wire(PinId),
}

impl Chart {
    pub fn new(model: &Model, routine: RoutineId, sheet: &Sheet) -> Self {
        let mut chart = read::chart(model, routine);
        let known = sheet.apply(&mut chart, model);
        layout::arrange(&mut chart, model, known, sheet.free_spot);
        chart
    }

    /// The body that a name such as `MAIN`, `FB_Pump.Start` or `FB_Pump.Speed.GET` means.
    pub fn find(model: &Model, name: &str) -> Option<RoutineId> {
        let last = name.rsplit('.').next().unwrap_or(name);
        let is_accessor = same_name(last, "GET") || same_name(last, "SET");
        let bodies = || {
            Self::bodies(model)
                .filter(|&id| is_accessor || same_name(&model.routine(id).header.name, last))
        };
        let is_excluded_one = |&id: &RoutineId| {
            model.project().is_excluded(model.routine(id).header.span.file)
                && model
                    .routine_name(id)
                    .split_once('.')
                    .is_some_and(|(_, own)| same_name(own, name))
        };
        let named = bodies().find(|&id| same_name(&model.routine_name(id), name));
        named.or_else(|| bodies().find(is_excluded_one))
    }

    /// All that can have statements.
    pub fn bodies(model: &Model) -> impl Iterator<Item = RoutineId> + '_ {
        let concrete = model.routines().filter(|(_, routine)| {
            model.item(routine.item).kind != ItemKind::Interface && !routine.header.is_abstract
        });
        concrete.map(|(id, _)| id)
    }

    /// The innermost body whose declaration holds the offset, or else the file's first.
    pub fn body_at(model: &Model, file: FileId, offset: u32) -> Option<RoutineId> {
        let span = |id| model.routine(id).header.span;
        let in_file = || Self::bodies(model).filter(|&id| span(id).file == file);
        let holding = in_file().filter(|&id| span(id).touches(file, offset));
        holding
            .min_by_key(|&id| span(id).end - span(id).start)
            .or_else(|| in_file().min_by_key(|&id| span(id).start))
    }

    pub fn pin(&self, id: PinId) -> &Pin {
        let element = &self.elements[id.element];
        if id.is_output { &element.outputs[id.index] } else { &element.inputs[id.index] }
    }

    fn pin_mut(&mut self, id: PinId) -> &mut Pin {
        let element = &mut self.elements[id.element];
        if id.is_output { &mut element.outputs[id.index] } else { &mut element.inputs[id.index] }
    }

    /// Inputs first, the hidden ones too.
    pub fn pins(&self, element: usize) -> impl Iterator<Item = PinId> + use<> {
        let Element { inputs, outputs, .. } = &self.elements[element];
        let outputs = (0..outputs.len()).map(move |index| PinId::output(element, index));
        (0..inputs.len()).map(move |index| PinId::input(element, index)).chain(outputs)
    }

    pub fn pin_point(&self, id: PinId) -> Option<Point> {
        let rect = self.elements[id.element].rect;
        Some(point(
            if id.is_output { rect.right } else { rect.left },
            rect.top + self.pin(id).depth?,
        ))
    }

    /// The inputs that an output is wired to.
    pub fn sinks(&self, from: PinId) -> impl Iterator<Item = PinId> + '_ {
        self.wires.iter().filter(move |wire| wire.from == from).map(|wire| wire.to)
    }

    /// `reach` is how far beside a pin or wire still counts.
    pub fn hit(&self, at: Point, reach: f32) -> Option<Hit> {
        let near = (0..self.elements.len())
            .rev()
            .filter(|&id| self.elements[id].rect.grown(reach).contains(at));
        let distance = |pin| Some(((self.pin_point(pin)? - at).steps(), pin));
        let pins = near.clone().flat_map(|id| self.pins(id)).filter_map(distance);
        let pin = pins
            .filter(|&(away, _)| away <= 1.5 * reach)
            .min_by(|one, other| one.0.total_cmp(&other.0));
        let element = || near.clone().find(|&id| self.elements[id].rect.contains(at));
        let is_hit =
            |wire: &&Wire| segments(&wire.points).any(|part| part.grown(reach / 2.0).contains(at));
        let wire = || self.wires.iter().find(is_hit).map(|wire| Hit::Wire(wire.to));
        pin.map(|(_, pin)| Hit::Pin(pin)).or_else(|| element().map(Hit::Element)).or_else(wire)
    }

    /// The innermost element whose text holds the offset.
    pub fn element_at(&self, offset: u32) -> Option<usize> {
        let holding = (0..self.elements.len()).filter(|&id| {
            let range = &self.elements[id].range;
            (range.start..=range.end).contains(&offset)
        });
        holding.min_by_key(|&id| self.elements[id].range.len())
    }

    /// Such as `delay`, `AND` or `delay.IN`: what messages and screen readers call it.
    pub fn name_of(&self, element: usize) -> String {
        let element = &self.elements[element];
        match (&element.instance, element.kind) {
            (Some(instance), Kind::Block) => instance.clone(),
            (Some(instance), _) => format!("{instance}.{}", element.text),
            (None, _) => element.text.lines().next().unwrap_or_default().to_owned(),
        }
    }

    pub fn pin_name(&self, id: PinId) -> String {
        let element = &self.elements[id.element];
        match self.pin(id).name.as_str() {
            _ if !element.kind.is_box() => self.name_of(id.element),
            "" if id.is_output => format!("{}.OUT", self.name_of(id.element)),
            "" => format!("{}.IN{}", self.name_of(id.element), id.index + 1),
            name => format!("{}.{name}", self.name_of(id.element)),
        }
    }

    pub fn is_extensible(&self, id: usize) -> bool {
        let element = &self.elements[id];
        match &element.arguments {
            Some(arguments) => arguments.is_extensible,
            None => {
                element.kind == Kind::Operator
                    && Operator::named(&element.text).is_some_and(|operator| operator.is_extensible)
            }
        }
    }

    /// The number of the statement that holds an element.
    pub fn number_of(&self, id: usize) -> Option<usize> {
        let own = self.elements.iter().filter(|other| {
            other.step == self.elements[id].step && self.elements[id].kind != Kind::Note
        });
        self.elements[id].number.or(own.filter_map(|other| other.number).min())
    }

    /// The number of the nearest statement before or after it.
    pub fn number_beside(&self, id: usize, is_later: bool) -> Option<usize> {
        let (own, step) = (self.number_of(id)?, self.elements[id].step);
        let others = self
            .elements
            .iter()
            .filter(|other| other.step != step && (other.step > step) == is_later);
        others.filter_map(|other| other.number).min_by_key(|number| number.abs_diff(own))
    }

    /// As a file of that format.
    pub fn export(&self, format: Format) -> Result<Vec<u8>, String> {
        match format {
            Format::Svg => Ok(svg(&self.scene()).into_bytes()),
            Format::Png => png(&self.scene()),
            Format::Mermaid => Err("a chart is written as .svg or .png".into()),
        }
    }

    /// The text of an element with all that is nested in it.
    pub fn bytes_of(&self, element: usize) -> Range<u32> {
        self.elements[element].range.clone()
    }

    /// Whether a pin carries the value of its element's own text.
    pub fn is_result(&self, id: PinId) -> bool {
        self.pin(id).slot == Slot::Result
    }
}

fn holds(outer: &Range<u32>, inner: &Range<u32>) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

fn slice<'a>(text: &'a str, range: &Range<u32>) -> &'a str {
    &text[range.start as usize..range.end as usize]
}

/// What an open pin, or a box without a name, is written as.
const OPEN: &str = "???";
