//! CFC bodies of TwinCAT projects.

use std::fs;

use stator_diagrams::cfc::{Chart, Gesture, Sheet};
use stator_model::project::{CHART_PRAGMA, FileId, Project};
use stator_model::{Analyser, assist};

use super::archive::{Element, element, project};
use crate::programs::{compile, errors, simulate};

/// `n + 1` goes to a block and to `n`, so it needs a wire.
fn counter() -> Vec<Element> {
    vec![
        element("Input", "n", &[], &[""]),
        element("Input", "1", &[], &[""]),
        element("Box", "ADD", &[("", (0, 0)), ("", (1, 0))], &[""]),
        element("Output", "n", &[("", (2, 0))], &[]),
        element("Box", "Total t", &[("x", (2, 0))], &["sum"]),
        element("Comment", "counts", &[], &[]),
    ]
}

const VARIABLES: &str = "n : LINT; t : Total;";

fn main_file(project: &Project) -> FileId {
    project.file_at("MAIN.TcPOU".as_ref()).unwrap()
}

#[test]
fn a_chart_is_shown_as_st_and_drawn_where_twincat_has_it() {
    let (_shell, project) = project(VARIABLES, &counter());
    let expected = "PROGRAM MAIN\nVAR\n\tn : LINT; t : Total;\n\twire1 : LINT;\nEND_VAR\n\n{stored as CFC}\n// counts\n\n\
                    wire1 := n + 1;\nn := wire1;\nt(x := wire1);\nEND_PROGRAM\n";
    assert_eq!(&*project.file(main_file(&project)).text, expected);
    let model = Analyser::default().analyse(project);
    let chart = Chart::new(&model, Chart::find(&model, "main").unwrap(), &Sheet::default());
    let corner = |text| {
        chart
            .elements
            .iter()
            .find(|element| element.text == text)
            .map(|element| (element.rect.left, element.rect.top))
    };
    assert_eq!([corner("ADD"), corner("Total")], [Some((560.0, 0.0)), Some((0.0, 200.0))]);
    assert!(
        chart.perform(&model, &Gesture::OrderByDataFlow).unwrap_err().contains("Turn it into ST")
    );
}

#[test]
fn the_chart_stays_in_its_file_until_it_is_turned_into_st() {
    let (shell, mut project) = project(VARIABLES, &counter());
    let (id, stored) =
        (main_file(&project), || fs::read_to_string(shell.path("MAIN.TcPOU")).unwrap());
    let (original, text) =
        (stored(), project.file(id).text.replace("t : Total;", "t : Total; // new"));
    shell.output("fmt P.plcproj");
    assert_eq!(stored(), original);
    project.save(id, &text).unwrap();
    assert_eq!(stored(), original.replace("t : Total;", "t : Total; // new"));

    let refusal = project.save(id, &text.replace("n + 1", "n + 2")).unwrap_err();
    assert!(refusal.message.contains("stores this body as CFC"), "{refusal}");
    let model = Analyser::default().analyse(project.clone());
    assert!(
        assist::rename(&model, id, text.find("n :").unwrap() as u32, "m")
            .unwrap_err()
            .contains("stores as CFC")
    );

    let converted = text.replace(&format!("{CHART_PRAGMA}\n"), "");
    project.save(id, &converted).unwrap();
    assert!(
        !stored().contains("<CFC>") && stored().contains("wire1 : LINT;\nEND_VAR]]>"),
        "{}",
        stored()
    );
    shell.write("MAIN.TcPOU", stored() + "\n");
    assert_eq!(&*project.reopen().unwrap().file(id).text, converted);
}

#[test]
fn marks_in_outs_composers_and_selectors_pass_their_values_on() {
    let elements = [
        element("Input", "n", &[], &[""]),
        element("Box", "Double d", &[("x", (0, 0))], &["x"]),
        element("SourceConnectionMark", "C-1", &[("", (1, 0))], &[]),
        element("SinkConnectionMark", "C-1", &[], &[""]),
        element("Input", "7", &[], &[""]),
        element("Composer", "Pair", &[("low", (4, 0)), ("high", (3, 0))], &[""]),
        element("Selector", "Pair", &[("", (5, 0))], &["low", "high"]),
        element("Box", "SUB", &[("", (6, 1)), ("", (6, 0))], &[""]),
        element("Output", "width", &[("", (7, 0))], &[]),
    ];
    let (_shell, project) = project("n : LINT := 5; width : LINT; d : Double;", &elements);
    let simulation =
        simulate(compile(&Analyser::default().analyse(project), true).unwrap(), 2, false);
    assert_eq!(simulation.read("MAIN.width").unwrap().text, "13");
}

#[test]
fn an_element_that_is_not_understood_is_an_error_that_names_it() {
    let (_shell, project) =
        project(VARIABLES, &[counter(), vec![element("Teleporter", "far' }", &[], &[])]].concat());
    let errors = errors(&Analyser::default().analyse(project));
    assert!(
        matches!(&errors[..], [(_, _, message)] if message.contains("a CFCTeleporterElement (far) at 40, 10")),
        "{errors:?}"
    );
}

#[test]
fn a_block_gets_its_parameters_or_they_are_refused() {
    let analysed = |field, value| {
        let parameters = vec![[("Name", "x"), (field, value)]];
        let block = Element { parameters, ..element("Box", "Total t", &[], &["sum"]) };
        Analyser::default().analyse(project(VARIABLES, &[block]).1)
    };
    for (value, sum) in [("2 * 10", "42"), ("", "2")] {
        let simulation = simulate(compile(&analysed("Value", value), true).unwrap(), 2, false);
        assert_eq!(simulation.read("MAIN.t.sum").unwrap().text, sum);
    }
    for (field, value, cause) in [("Other", "1", "unknown form"), ("Value", "1); n := (2", "no ST")]
    {
        let errors = errors(&analysed(field, value));
        assert!(matches!(&errors[..], [(_, _, message)] if message.contains(cause)), "{errors:?}");
    }
}

#[test]
fn an_excluded_pou_has_a_chart_and_no_effect_on_the_others() {
    let (shell, project) = project(VARIABLES, &counter());
    let image = compile(&Analyser::default().analyse(project), true).unwrap();
    let read = |name| fs::read_to_string(shell.path(name)).unwrap();
    shell.write("Demo.TcPOU", read("MAIN.TcPOU").replace("MAIN", "Demo"));
    shell.write("Old.TcPOU", read("Total.TcPOU").replace("sum + x", "unknown +"));
    let excluded = ["Demo", "Old"].map(|name| {
        format!(
            "<Compile Include='{name}.TcPOU'><ExcludeFromBuild>true</ExcludeFromBuild></Compile>"
        )
    });
    shell.write(
        "P.plcproj",
        read("P.plcproj").replace("</ItemGroup>", &(excluded.concat() + "</ItemGroup>")),
    );

    let project = Project::open(shell.path("P.plcproj"), &Default::default()).unwrap();
    let model = Analyser::default().analyse(project);
    assert_eq!(errors(&model), []);
    assert!(compile(&model, true).unwrap() == image);
    let chart = Chart::new(&model, Chart::find(&model, "Demo").unwrap(), &Sheet::default());
    assert!(chart.elements.iter().any(|element| element.text == "Total"));
    assert!(model.project().is_read_only(chart.file));

    let file = model.project().file_at("Double.TcPOU".as_ref()).unwrap();
    let name = model.project().file(file).text.find("Double").unwrap() as u32;
    assert!(assist::rename(&model, file, name, "Twice").is_ok());
}
