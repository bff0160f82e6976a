//! CFC, FBD and LD bodies as the elements of a chart, in the order of execution.

use std::path::PathBuf;

use roxmltree::Node;
use rustc_hash::FxHashMap;

use super::import::File;
use super::{attribute, below, extensions, is_set, text_of, xml};
use crate::Analyser;
use crate::project::twincat::cfc::archive::{Element, End, Kind, Pin};
use crate::project::twincat::cfc::{self, CHART_PRAGMA};
use crate::project::{Dialect, FileId, Location, Project};

/// Tools that count in pixels draw a cell of TwinCAT's grid about this large.
const CELL_PIXELS: (f64, f64) = (7.0, 14.0);

/// Text that ends with a line break, unless it is empty.
pub fn as_lines(text: &str) -> String {
    let text = text.trim_end().trim_start_matches('\n');
    if text.is_empty() { String::new() } else { format!("{text}\n") }
}

/// The texts of the files with ST for their charts, and a project that knows the charts' positions.
pub fn translate(
    paths: &[PathBuf],
    files: Vec<File<'_, '_>>,
    dialect: Dialect,
    omissions: &mut Vec<String>,
) -> (Vec<String>, Option<Project>) {
    if files.iter().all(|file| file.charts.is_empty()) {
        return (files.into_iter().map(|file| file.text).collect(), None);
    }
    let texts = paths
        .iter()
        .zip(&files)
        .map(|(path, file)| (path.to_str().unwrap_or_default(), file.text.as_str()));
    let mut project = Project::from_texts(&texts.collect::<Vec<_>>(), dialect);
    // Only a project with a folder has a place for the positions.
    project.location = Location::Folder(PathBuf::new());
    let model = Analyser::default().analyse(project.clone());
    let (mut texts, mut has_positions) = (Vec::new(), false);
    for (file, id) in files.iter().zip((0..).map(FileId)) {
        let charts: Vec<_> =
            file.charts.iter().map(|(offset, _, node)| (*offset, read(*node))).collect();
        has_positions |=
            charts.iter().flat_map(|chart| &chart.1).any(|element| element.cell != (0, 0));
        cfc::show(&mut project, &model, id, charts);
        let text = &project.file(id).text;
        for error in text.split("{error '").skip(1).filter_map(|rest| rest.split_once("'}")) {
            omissions.push(format!("part of {}: {}", file.name, error.0));
        }
        if text.contains("{unreadable 'CFC'}") {
            omissions.push(format!("a chart of {}, whose declaration has errors", file.name));
        }
        texts.push(text.replace(&format!("{CHART_PRAGMA}\n"), ""));
    }
    (texts, has_positions.then_some(project))
}

#[derive(Default)]
struct Reader<'a, 'i> {
    elements: Vec<Element>,
    /// Each element's `executionOrderId`.
    numbers: Vec<u64>,
    /// What gives the values of a `localId`: an element, or a node that passes its input on.
    givers: FxHashMap<&'a str, Result<usize, Node<'a, 'i>>>,
    /// The inputs that are yet to be wired, with the node whose connections say how.
    open: Vec<(usize, usize, Node<'a, 'i>)>,
    /// A variable that is written and read in one box is written first.
    waits_for: FxHashMap<usize, usize>,
}

fn read(body: Node<'_, '_>) -> Vec<Element> {
    let mut reader = Reader::default();
    body.children()
        .filter(Node::is_element)
        .for_each(|node| reader.node(node, xml::is(body, "CFC")));
    while let Some((element, input, node)) = reader.open.pop() {
        reader.elements[element].inputs[input].source = reader.source(node);
    }
    reader.ordered()
}

fn pin(name: &str, is_negated: bool) -> Pin {
    Pin { id: String::new(), name: name.to_owned(), is_negated, store: ":=", source: None }
}

fn has_edge(node: Node<'_, '_>) -> bool {
    ["edge", "edgeIn", "edgeOut"].iter().any(|name| !matches!(attribute(node, name), "" | "none"))
}

impl<'a, 'i> Reader<'a, 'i> {
    fn push(&mut self, kind: Kind, text: &str, inputs: Vec<Pin>, outputs: Vec<Pin>) -> usize {
        let (text, instance) = (text.trim().to_owned(), String::new());
        self.elements.push(Element {
            kind,
            text,
            instance,
            is_method: false,
            inputs,
            outputs,
            parameters: Vec::new(),
            has_enable: false,
            cell: (0, 0),
        });
        self.numbers.push(0);
        self.elements.len() - 1
    }

    fn input(&mut self, text: &str, is_negated: bool) -> usize {
        self.push(Kind::Input, text, Vec::new(), vec![pin("", is_negated)])
    }

    /// An element with one input, which the connections of `node` feed.
    fn taker(&mut self, kind: Kind, text: &str, node: Node<'a, 'i>, suffix: &str) -> usize {
        let store = match attribute(node, &format!("storage{suffix}")) {
            "set" => "S=",
            "reset" => "R=",
            _ => ":=",
        };
        let input = Pin { store, ..pin("", is_set(node, &format!("negated{suffix}"))) };
        let index = self.push(kind, text, vec![input], Vec::new());
        self.open.push((index, 0, node));
        index
    }

    fn node(&mut self, node: Node<'a, 'i>, counts_cells: bool) {
        let (first, id) = (self.elements.len(), attribute(node, "localId"));
        let text = ["expression", "variable", "content"]
            .iter()
            .find_map(|tag| xml::child(node, tag))
            .map(text_of)
            .unwrap_or_default();
        let is_blank = text.trim().is_empty();
        let giver = match node.tag_name().name() {
            _ if has_edge(node) => Ok(self.push(
                Kind::Unknown("an edge detection".into()),
                &text,
                Vec::new(),
                vec![pin("", false)],
            )),
            "rightPowerRail" => return,
            "comment" | "inVariable" | "outVariable" if is_blank => return,
            "vendorElement"
                if extensions(node, "implementationattributes")
                    .chain(extensions(node, "fbdelementtype"))
                    .any(|data| {
                        matches!(data.text(), None | Some("networktitle"))
                            || data.first_element_child().is_some()
                    }) =>
            {
                return;
            }
            "comment" => Ok(self.push(
                Kind::Comment,
                text.trim().trim_start_matches("//"),
                Vec::new(),
                Vec::new(),
            )),
            "leftPowerRail" => Ok(self.input("TRUE", false)),
            "inVariable" => Ok(self.input(&text, is_set(node, "negated"))),
            "outVariable" => Ok(self.taker(Kind::Output, &text, node, "")),
            "inOutVariable" => {
                let (written, read) = (
                    self.taker(Kind::Output, &text, node, "In"),
                    self.input(&text, is_set(node, "negatedOut")),
                );
                self.waits_for.insert(read, written);
                Ok(read)
            }
            "coil" => {
                self.taker(Kind::Output, &text, node, "");
                Err(node)
            }
            "contact" => {
                let source = Some((self.input(&text, is_set(node, "negated")), 0));
                let index = self.push(
                    Kind::Box,
                    "AND",
                    vec![pin("", false), Pin { source, ..pin("", false) }],
                    vec![pin("", false)],
                );
                self.open.push((index, 0, node));
                Ok(index)
            }
            "connector" => Err(node),
            "continuation" => {
                let mut connectors =
                    node.parent().into_iter().flat_map(|body| xml::children(body, "connector"));
                Err(connectors
                    .find(|other| {
                        attribute(*other, "name").eq_ignore_ascii_case(attribute(node, "name"))
                    })
                    .unwrap_or(node))
            }
            "jump" => Ok(self.taker(Kind::Jump, attribute(node, "label"), node, "")),
            "return" => Ok(self.taker(Kind::Return, "", node, "")),
            "label" => Ok(self.push(Kind::Label, attribute(node, "label"), Vec::new(), Vec::new())),
            "block" => Ok(self.block(node)),
            other => Ok(self.push(
                Kind::Unknown(format!("a {other}")),
                &text,
                Vec::new(),
                vec![pin("", false)],
            )),
        };
        self.givers.insert(id, giver);
        let coordinate = |name| {
            xml::child(node, "position")
                .and_then(|at| attribute(at, name).parse().ok())
                .unwrap_or(0.0)
        };
        let (width, height) = if counts_cells { (1.0, 1.0) } else { CELL_PIXELS };
        for index in first..self.elements.len() {
            self.elements[index].cell =
                ((coordinate("x") / width) as i32, (coordinate("y") / height) as i32);
            self.numbers[index] = attribute(node, "executionOrderId").parse().unwrap_or(0);
        }
    }

    fn block(&mut self, node: Node<'a, 'i>) -> usize {
        let name = |variable: &Node<'a, 'i>| attribute(*variable, "formalParameter");
        let (mut takes, mut gives) =
            (below(node, "inputVariables/variable"), below(node, "outputVariables/variable"));
        takes.sort_by_key(|variable| name(variable) != "EN");
        gives.sort_by_key(|variable| name(variable) != "ENO");
        takes.extend(below(node, "inOutVariables/variable"));
        let pins = |variables: &[Node<'a, 'i>]| -> Vec<Pin> {
            variables.iter().map(|one| pin(name(one), is_set(*one, "negated"))).collect()
        };
        let (mut inputs, mut outputs) = (pins(&takes), pins(&gives));
        let [has_en, has_eno] = [(&takes, "EN"), (&gives, "ENO")]
            .map(|(all, word)| all.first().is_some_and(|one| name(one) == word));
        if has_eno && !has_en {
            inputs.insert(0, pin("EN", false));
        } else if has_en && !has_eno {
            outputs.insert(0, pin("ENO", false));
        }
        let (skipped_inputs, skipped_outputs) =
            (inputs.len() - takes.len(), outputs.len() - gives.len());
        let kind = match takes.iter().chain(&gives).any(|variable| has_edge(*variable)) {
            true => Kind::Unknown("an edge detection on a pin".into()),
            false => Kind::Box,
        };
        let index = self.push(kind, attribute(node, "typeName"), inputs, outputs);
        let call = extensions(node, "cfccalltype")
            .chain(extensions(node, "fbdcalltype"))
            .find_map(|call| call.text());
        let element = &mut self.elements[index];
        element.instance = attribute(node, "instanceName").to_owned();
        element.has_enable = has_en || has_eno;
        element.is_method =
            call.is_some_and(|call| call.ends_with("method") || call.ends_with("action"));
        self.open.extend(
            takes
                .into_iter()
                .enumerate()
                .map(|(input, variable)| (index, input + skipped_inputs, variable)),
        );
        for (output, variable) in gives.into_iter().enumerate() {
            for target in below(variable, "connectionPointOut/expression")
                .into_iter()
                .map(text_of)
                .filter(|text| !text.trim().is_empty())
            {
                let source = Some((index, output + skipped_outputs));
                self.push(
                    Kind::Output,
                    &target,
                    vec![Pin { source, ..pin("", false) }],
                    Vec::new(),
                );
            }
        }
        index
    }

    /// What feeds the input of a node. Parallel connections are an OR.
    fn source(&mut self, node: Node<'a, 'i>) -> Option<End> {
        let (mut ends, mut pending, mut seen) = (Vec::new(), vec![node], vec![node]);
        while let Some(node) = pending.pop() {
            for text in below(node, "connectionPointIn/expression")
                .into_iter()
                .map(text_of)
                .filter(|text| !text.trim().is_empty())
            {
                ends.push((self.input(&text, false), 0));
            }
            for connection in below(node, "connectionPointIn/connection") {
                match self.givers.get(attribute(connection, "refLocalId")).copied() {
                    Some(Ok(index)) => {
                        ends.extend(self.output(index, attribute(connection, "formalParameter")))
                    }
                    Some(Err(passing)) if !seen.contains(&passing) => {
                        seen.push(passing);
                        pending.push(passing);
                    }
                    _ => {}
                }
            }
        }
        if ends.len() < 2 {
            return ends.pop();
        }
        let inputs =
            ends.into_iter().map(|end| Pin { source: Some(end), ..pin("", false) }).collect();
        Some((self.push(Kind::Box, "OR", inputs, vec![pin("", false)]), 0))
    }

    fn output(&self, index: usize, name: &str) -> Option<End> {
        let element = &self.elements[index];
        let mut pins = element.outputs.iter().chain(&element.inputs);
        let named = pins.position(|pin| !name.is_empty() && pin.name.eq_ignore_ascii_case(name));
        let result = usize::from(element.has_enable && element.outputs.len() > 1);
        named.or((!element.outputs.is_empty()).then_some(result)).map(|output| (index, output))
    }

    /// By their numbers; or else from the top down, each after what feeds it.
    fn ordered(mut self) -> Vec<Element> {
        self.drop_rails();
        let count = self.elements.len();
        let is_numbered = self.numbers.iter().any(|&number| number > 0);
        let mut roots: Vec<_> = (0..count).collect();
        roots.sort_by_key(|&index| {
            let element = &self.elements[index];
            let is_placed_box = element.kind != Kind::Output
                && element.kind != Kind::Comment
                && element.cell != (0, 0);
            let is_control = matches!(element.kind, Kind::Jump | Kind::Label | Kind::Return);
            match is_numbered {
                true => (self.numbers[index] == 0, self.numbers[index], (0, 0)),
                false => (is_placed_box && !is_control, 0, (element.cell.1, element.cell.0)),
            }
        });
        let (mut order, mut is_met) = (Vec::new(), vec![false; count]);
        let is_helper = |index: usize| {
            self.elements[index].cell == (0, 0)
                && matches!(&*self.elements[index].text, "OR" | "AND")
        };
        let (helpers, roots): (Vec<_>, Vec<_>) =
            roots.into_iter().partition(|&index| is_helper(index));
        for root in roots.into_iter().chain(helpers) {
            let mut stack = vec![(root, false)];
            while let Some((index, is_fed)) = stack.pop() {
                if is_fed {
                    order.push(index);
                } else if !std::mem::replace(&mut is_met[index], true) {
                    stack.push((index, true));
                    let givers = self.elements[index]
                        .inputs
                        .iter()
                        .rev()
                        .filter_map(|pin| pin.source)
                        .map(|end| end.0);
                    let givers = givers.chain(self.waits_for.get(&index).copied());
                    stack.extend(
                        givers
                            .filter(|&giver| self.numbers[giver] == 0)
                            .map(|giver| (giver, false)),
                    );
                }
            }
        }
        let mut place = vec![0; count];
        order.iter().enumerate().for_each(|(new, &old)| place[old] = new);
        let mut elements: Vec<_> = self.elements.into_iter().zip(&place).collect();
        elements.sort_by_key(|(_, place)| **place);
        let mut elements: Vec<_> = elements.into_iter().map(|(element, _)| element).collect();
        let sources = elements
            .iter_mut()
            .flat_map(|element| &mut element.inputs)
            .filter_map(|pin| pin.source.as_mut());
        sources.for_each(|source| source.0 = place[source.0]);
        elements
    }

    /// A contact on the left rail is just its variable.
    fn drop_rails(&mut self) {
        for index in 0..self.elements.len() {
            let giver = |input: usize| {
                Some(&self.elements[self.elements[index].inputs.get(input)?.source?.0])
            };
            let is_contact = self.elements[index].text == "AND"
                && self.elements[index].inputs.iter().all(|pin| pin.name.is_empty());
            if let (true, Some(rail), Some(variable)) = (is_contact, giver(0), giver(1))
                && rail.text == "TRUE"
                && variable.kind == Kind::Input
                && self.elements[index].inputs.len() == 2
            {
                let (text, outputs) =
                    (variable.text.clone(), vec![pin("", variable.outputs[0].is_negated)]);
                let element = &mut self.elements[index];
                (element.kind, element.text, element.inputs, element.outputs) =
                    (Kind::Input, text, Vec::new(), outputs);
            }
        }
    }
}
