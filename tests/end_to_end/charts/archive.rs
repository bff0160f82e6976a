//! Writes charts as TwinCAT stores them.

use stator_model::project::{OpenOptions, Project};

use crate::shell::Shell;

/// An output pin, by its element and its index there.
pub type Source = (usize, usize);

#[derive(Clone, Debug, Default)]
pub struct Element {
    /// `Input`, `Output`, `Box` and so on.
    pub kind: &'static str,
    pub text: String,
    pub instance: String,
    /// Each with its name and whether it is negated.
    pub inputs: Vec<(&'static str, Option<Source>, bool)>,
    pub outputs: Vec<&'static str>,
    /// `Set` or `Reset`, for an output.
    pub store: Option<&'static str>,
    /// For a box, each as the fields of its entry.
    pub parameters: Vec<[(&'static str, &'static str); 2]>,
}

pub fn element(
    kind: &'static str,
    text: &str,
    inputs: &[(&'static str, Source)],
    outputs: &[&'static str],
) -> Element {
    let (text, instance) = text.split_once(' ').filter(|_| kind == "Box").unwrap_or((text, ""));
    let inputs = inputs.iter().map(|&(name, source)| (name, Some(source), false)).collect();
    Element {
        kind,
        text: text.into(),
        instance: instance.into(),
        inputs,
        outputs: outputs.to_vec(),
        store: None,
        parameters: Vec::new(),
    }
}

fn value(name: &str, text: impl std::fmt::Display) -> String {
    format!("<v n=\"{name}\">{text}</v>")
}

fn list(name: &str, items: impl Iterator<Item = String>) -> String {
    let items: String = items.map(|item| format!("<o>{item}</o>")).collect();
    format!("<o n=\"{name}\" t=\"CFCItemList\"><l2 n=\"InnerList\">{items}</l2></o>")
}

fn item(index: usize, element: &Element) -> String {
    let pin = |number: usize, is_negated: bool| {
        value("Negated", is_negated)
            + &value("SetReset", element.store.unwrap_or("None"))
            + &value("Id", format!("{}L", 100 * index + number))
    };
    let mut inputs =
        element.inputs.iter().enumerate().map(|(number, input)| pin(50 + number, input.2));
    let mut outputs = (0..element.outputs.len()).map(|number| pin(number, false));
    let text = |text: &str| value("Text", format!("\"{text}\""));
    let names = element
        .inputs
        .iter()
        .map(|input| input.0)
        .chain(element.outputs.iter().copied())
        .chain([&*element.text]);
    let inside = match element.kind {
        "Box" | "Composer" | "Selector" => {
            let names = names.chain((element.kind == "Box").then_some(&*element.instance));
            let enable = value("EnEno", element.outputs.first() == Some(&"ENO"));
            let parameters = element.parameters.iter().map(|fields| {
                fields.map(|(name, text)| value(name, format!("\"{text}\""))).concat()
            });
            list("Parameters", parameters)
                + &list("Inputs", inputs)
                + &list("Outputs", outputs)
                + &list("Texts", names.map(text))
                + &enable
        }
        _ => {
            let pins = [
                ("Input", inputs.next()),
                ("Output", outputs.next()),
                ("Text", Some(text(&element.text))),
            ];
            pins.into_iter()
                .filter_map(|(name, inside)| Some(format!("<o n=\"{name}\">{}</o>", inside?)))
                .collect()
        }
    };
    let wires = element.inputs.iter().enumerate().filter_map(|(number, input)| {
        let ends = value(
            "SourcePinId",
            format!("{}L", input.1.map(|(from, output)| 100 * from + output)?),
        );
        Some(format!(
            "<o t=\"CFCConnection\">{ends}{}</o>\n",
            value("DestPinId", format!("{}L", 100 * index + 50 + number))
        ))
    });
    let suffix = if element.kind.ends_with("Mark") { "" } else { "Element" };
    let bounds = value("Bounds", format!("\"{}, {}, 0, 0\"", 20 * (index % 4), 10 * (index / 4)));
    format!(
        "<o t=\"CFC{}{suffix}\">{inside}{bounds}</o>\n{}",
        element.kind,
        wires.collect::<String>()
    )
}

fn object(tag: &str, name: &str, declaration: &str, implementation: &str) -> String {
    format!(
        "<?xml version=\"1.0\" encoding=\"utf-8\"?>\n<TcPlcObject Version=\"1.1.0.1\">\n  <{tag} Name=\"{name}\" Id=\"{{1}}\">\n    \
         <Declaration><![CDATA[{declaration}]]></Declaration>\n    {implementation}\n  </{tag}>\n</TcPlcObject>"
    )
}

/// A project whose MAIN has these variables and this chart.
pub fn files(variables: &str, elements: &[Element]) -> Vec<(&'static str, String)> {
    let items: String =
        elements.iter().enumerate().map(|(index, element)| item(index, element)).collect();
    let chart = format!(
        "<Implementation><CFC><XmlArchive><Data><o t=\"CFCImplementationObject\"><o n=\"Items\" t=\"CFCItemList\">\
         <l2 n=\"InnerList\">\n{items}</l2></o></o></Data></XmlArchive></CFC></Implementation>"
    );
    let block = |name: &str, sections: &str, body: &str| {
        let body = format!("<Implementation><ST><![CDATA[{body}]]></ST></Implementation>");
        object("POU", name, &format!("FUNCTION_BLOCK {name}\n{sections}"), &body)
    };
    let mut files = vec![
        (
            "MAIN.TcPOU",
            object("POU", "MAIN", &format!("PROGRAM MAIN\nVAR\n\t{variables}\nEND_VAR"), &chart),
        ),
        (
            "Total.TcPOU",
            block(
                "Total",
                "VAR_INPUT x : LINT; END_VAR VAR_OUTPUT sum : LINT; END_VAR",
                "sum := sum + x + 1;",
            ),
        ),
        ("Double.TcPOU", block("Double", "VAR_IN_OUT x : LINT; END_VAR", "x := 2 * x;")),
        (
            "Pair.TcDUT",
            object("DUT", "Pair", "TYPE Pair : STRUCT low, high : LINT; END_STRUCT END_TYPE", ""),
        ),
    ];
    let listed: String =
        files.iter().map(|(name, _)| format!("<Compile Include=\"{name}\" />")).collect();
    files.push(("P.plcproj", format!("<Project><ItemGroup>{listed}</ItemGroup></Project>")));
    files
}

pub fn project(variables: &str, elements: &[Element]) -> (Shell, Project) {
    let shell = Shell::with(&[]);
    files(variables, elements).into_iter().for_each(|(name, text)| shell.write(name, text));
    let project = Project::open(shell.path("P.plcproj"), &OpenOptions::default()).unwrap();
    (shell, project)
}
