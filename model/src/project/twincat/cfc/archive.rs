//! The elements of a CFC body, as TwinCAT serialises them.

use roxmltree::Node;
use rustc_hash::FxHashMap;

#[derive(Debug, PartialEq)]
pub enum Kind {
    Input,
    Output,
    Box,
    Composer,
    Selector,
    Jump,
    Label,
    Return,
    Comment,
    /// Where a connection mark takes its value.
    Source,
    /// Where a connection mark gives it.
    Sink,
    /// What it is, for the error that names it.
    Unknown(String),
}

#[derive(Debug)]
pub struct Element {
    pub kind: Kind,
    /// For a box, its type.
    pub text: String,
    pub instance: String,
    pub is_method: bool,
    pub inputs: Vec<Pin>,
    pub outputs: Vec<Pin>,
    /// A block's constant inputs that were given a value, which have no pins.
    pub parameters: Vec<(String, String)>,
    /// Whether its first input and output are EN and ENO.
    pub has_enable: bool,
    pub cell: (i32, i32),
}

#[derive(Debug)]
pub struct Pin {
    pub id: String,
    /// Empty on an operator, and on a box that was converted from TwinCAT 2.
    pub name: String,
    pub is_negated: bool,
    /// `:=`, `S=`, `R=` or `REF=`.
    pub store: &'static str,
    pub source: Option<End>,
}

/// An element, and the index of an output of it. An in-out counts on from its last output.
pub type End = (usize, usize);

fn field<'a, 'i>(object: Node<'a, 'i>, name: &str) -> Option<Node<'a, 'i>> {
    object.children().find(|child| child.attribute("n") == Some(name))
}

fn value<'a>(object: Node<'a, '_>, name: &str) -> &'a str {
    let text = field(object, name).and_then(|field| field.text()).unwrap_or_default();
    text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(text)
}

fn list<'a, 'i>(object: Node<'a, 'i>, name: &str) -> Vec<Node<'a, 'i>> {
    let inner = field(object, name).and_then(|list| field(list, "InnerList"));
    inner.into_iter().flat_map(|inner| inner.children()).filter(Node::is_element).collect()
}

fn type_of<'a>(object: Node<'a, '_>) -> &'a str {
    object.attribute("t").or_else(|| object.parent()?.attribute("cet")).unwrap_or_default()
}

/// In the order of execution. Nothing if the `CFC` element holds no chart of the known kind.
pub(super) fn read(cfc: Node) -> Option<Vec<Element>> {
    let chart =
        cfc.descendants().find(|node| node.attribute("t") == Some("CFCImplementationObject"))?;
    let (connections, items): (Vec<_>, Vec<_>) =
        list(chart, "Items").into_iter().partition(|&item| type_of(item) == "CFCConnection");
    let mut elements: Vec<Element> = items.into_iter().map(element).collect();
    let mut ends: FxHashMap<String, End> = FxHashMap::default();
    for (index, element) in elements.iter().enumerate() {
        let pins = element.outputs.iter().chain(&element.inputs).enumerate();
        ends.extend(pins.map(|(number, pin)| (pin.id.clone(), (index, number))));
    }
    for connection in connections {
        let [from, to] =
            ["SourcePinId", "DestPinId"].map(|end| ends.get(value(connection, end)).copied());
        let input = to.and_then(|(index, number)| {
            Some((index, number.checked_sub(elements[index].outputs.len())?))
        });
        match (from, input) {
            (Some(from), Some((index, number))) => {
                elements[index].inputs[number].source = Some(from)
            }
            _ => {
                let known = from.or(to).map(|(index, _)| &elements[index]);
                let what = format!(
                    "a wire between {} and a pin that no element has",
                    known.map_or("nothing", |one| &one.text)
                );
                let cell = known.map_or((0, 0), |one| one.cell);
                elements.push(Element { kind: Kind::Unknown(what), cell, ..element(connection) });
            }
        }
    }
    Some(elements)
}

fn element(item: Node) -> Element {
    let pins = |several: &str, one: &str| -> Vec<Pin> {
        list(item, several).into_iter().chain(field(item, one)).map(pin).collect()
    };
    let (mut inputs, mut outputs) = (pins("Inputs", "Input"), pins("Outputs", "Output"));
    let mut texts: Vec<&str> =
        list(item, "Texts").into_iter().map(|text| value(text, "Text")).collect();
    let parameters: Option<Vec<_>> = list(item, "Parameters").into_iter().map(parameter).collect();
    let mut kind = match type_of(item) {
        "CFCInputElement" if outputs.len() == 1 => Kind::Input,
        "CFCOutputElement" if inputs.len() == 1 => Kind::Output,
        "CFCBoxElement" if parameters.is_none() => {
            Kind::Unknown("a box with parameters in an unknown form".into())
        }
        "CFCBoxElement" if texts.len() == inputs.len() + outputs.len() + 2 => Kind::Box,
        "CFCComposerElement" if outputs.len() == 1 => Kind::Composer,
        "CFCSelectorElement" if inputs.len() == 1 => Kind::Selector,
        "CFCJumpElement" if inputs.len() == 1 => Kind::Jump,
        "CFCReturnElement" if inputs.len() == 1 => Kind::Return,
        "CFCLabelElement" => Kind::Label,
        "CFCCommentElement" => Kind::Comment,
        "CFCSourceConnectionMark" if inputs.len() == 1 => Kind::Source,
        "CFCSinkConnectionMark" if outputs.len() == 1 => Kind::Sink,
        other => Kind::Unknown(format!("a {other}")),
    };
    let instance = if type_of(item) == "CFCBoxElement" { texts.pop() } else { None };
    let own = field(item, "Text").map(|text| value(text, "Text"));
    let text = own.or_else(|| texts.pop()).unwrap_or_default();
    let named: Vec<&mut Pin> = match kind {
        Kind::Composer if texts.len() == inputs.len() => inputs.iter_mut().collect(),
        Kind::Selector if texts.len() == outputs.len() => outputs.iter_mut().collect(),
        _ => inputs.iter_mut().chain(&mut outputs).collect(),
    };
    named.into_iter().zip(texts).for_each(|(pin, name)| pin.name = name.trim().into());
    let has_enable = value(item, "EnEno") == "true";
    if has_enable && (inputs.is_empty() || outputs.is_empty()) {
        kind = Kind::Unknown("a box whose EN and ENO have no pins".into());
    }
    if kind != Kind::Output && inputs.iter().chain(&outputs).any(|pin| pin.store != ":=") {
        kind = Kind::Unknown("a pin that sets, resets or binds, and is no output's".into());
    }
    let mut numbers =
        value(item, "Bounds").split(',').map(|number| number.trim().parse().unwrap_or(0));
    Element {
        kind,
        text: text.trim().into(),
        instance: instance.unwrap_or_default().trim().into(),
        is_method: value(item, "KindOfCall").ends_with("Method")
            || value(item, "KindOfCall").ends_with("Action"),
        inputs,
        outputs,
        parameters: parameters
            .into_iter()
            .flatten()
            .filter(|(_, value)| !value.is_empty())
            .collect(),
        has_enable,
        cell: (numbers.next().unwrap_or(0), numbers.next().unwrap_or(0)),
    }
}

/// Its name and its value. The vendor does not document these entries, so anything but a `Name` and a
/// `Value`, each a string or a text object, is refused.
fn parameter(object: Node) -> Option<(String, String)> {
    let text = |name| {
        let found = field(object, name)?;
        let text = match found.tag_name().name() {
            "o" => field(found, "Text").map(|_| value(found, "Text"))?,
            _ => value(object, name),
        };
        Some(text.trim().to_owned())
    };
    text("Name").zip(text("Value"))
}

fn pin(object: Node) -> Pin {
    let modifiers = [value(object, "SetReset"), value(object, "SetResetRef")];
    let store = match modifiers.into_iter().rfind(|modifier| !matches!(*modifier, "" | "None")) {
        None => ":=",
        Some("Set") => "S=",
        Some("Reset") => "R=",
        Some(_) => "REF=",
    };
    Pin {
        id: value(object, "Id").into(),
        name: String::new(),
        is_negated: value(object, "Negated") == "true",
        store,
        source: None,
    }
}
