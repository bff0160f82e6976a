//! PLCopen XML, in and out.

use serde_json::json;
use stator_diagrams::cfc::{Chart, Sheet};
use stator_model::Analyser;
use stator_model::project::{OpenOptions, Project, plcopen, starters};

use crate::cases::{self, Case};
use crate::shell::Shell;
use crate::window::driver::Window;

const CHARTS: &str = include_str!("../plcopen/charts.xml");
const STEPS: &str = r#"<pou name="../Steps" pouType="program"><body><SFC /></body></pou></pous>"#;

/// As a tool would save it that drops what it does not know.
fn as_others_see_it(document: &str) -> String {
    let start = document.find("<File path=").unwrap();
    let settings = document.find("<File path=\"stator.ron\"").unwrap();
    format!("{}{}", &document[..start], &document[settings..])
}

/// Also from the standard elements alone, wherever the export names no omission.
#[test]
fn every_case_runs_alike_after_export_and_import() {
    let (shell, mut converted) = (Shell::with(&[]), 0);
    let mut failures = Vec::new();
    for case in
        cases::all().iter().filter(|case| !case.is_rejected() && !case.text.contains("// fault:"))
    {
        let export =
            plcopen::export(&Project::from_text(&case.text, case.dialect()), &Default::default());
        shell.write("own.xml", &export.text);
        assert_eq!(
            plcopen::import(&shell.path("own.xml")).unwrap().files[0].1,
            case.text,
            "{}",
            case.name
        );
        if export.omissions.is_empty() {
            shell.write("other.xml", as_others_see_it(&export.text));
            failures.extend(
                run_imported(case, &shell).err().map(|cause| format!("{}: {cause}", case.name)),
            );
            converted += 1;
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    assert!(converted > 100, "{converted}");
}

#[test]
fn every_case_runs_alike_with_its_bodies_exported_as_charts() {
    let (shell, mut drawn, mut failures) = (Shell::with(&[]), 0, Vec::new());
    for case in
        cases::all().iter().filter(|case| !case.is_rejected() && !case.text.contains("// fault:"))
    {
        let model = Analyser::default().analyse(Project::from_text(&case.text, case.dialect()));
        let own = Chart::bodies(&model).filter(|&id| !model.is_built_in(model.routine(id).item));
        let charts = own.map(|body| Chart::new(&model, body, &Sheet::default()));
        let charts: plcopen::Charts = charts
            .filter_map(|chart| Some((chart.title.clone(), chart.to_plcopen(&model).ok()?)))
            .collect();
        let export = plcopen::export(model.project(), &charts);
        if export.omissions.is_empty() && !charts.is_empty() {
            shell.write("other.xml", as_others_see_it(&export.text));
            failures.extend(
                run_imported(case, &shell).err().map(|cause| format!("{}: {cause}", case.name)),
            );
            drawn += charts.len();
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    assert!(drawn > 200, "{drawn}");
}

#[test]
fn a_drawn_body_is_exported_as_a_chart_or_named() {
    let main = "PROGRAM MAIN VAR a, b : INT; t : TON; END_VAR\nt(IN := a > 1, PT := T#1s);\na := a + 1;\nEND_PROGRAM\n\
                FUNCTION F : INT WHILE F < 3 DO F := F + 1; END_WHILE END_FUNCTION";
    let places = "(version: 1, statements: [])";
    let shell = Shell::with(&[
        ("a/MAIN.st", main),
        ("a/diagrams/MAIN.chart.ron", places),
        ("a/diagrams/F.chart.ron", places),
    ]);
    let read = |path: &str| std::fs::read_to_string(shell.path(path)).unwrap();
    for (dialect, language) in [("twincat", "<CFC>"), ("iec", "<FBD>")] {
        let remarks = shell.run(&format!("export a --dialect {dialect} -o a.xml")).errors;
        assert!(remarks.contains("the chart of F, which is exported as ST since it has an ST box"));
        assert!(read("a.xml").contains(language));
        shell.output(&format!("import a.xml {dialect}"));
        assert_eq!(read(&format!("{dialect}/MAIN.st")), main);

        shell.write("a.xml", read("a.xml").replacen("typeName=\"ADD\"", "typeName=\"SUB\"", 1));
        shell.output(&format!("import a.xml {dialect}-changed"));
        assert!(
            read(&format!("{dialect}-changed/MAIN.st"))
                .contains("t(IN := a > 1, PT := T#1s);\na := a - 1;")
        );
        assert!(shell.path(&format!("{dialect}-changed/diagrams/MAIN.chart.ron")).exists());
    }
}

#[test]
fn an_export_names_what_depends_on_the_file() {
    let text = "{define Fast} FUNCTION F : STRING F := __POSITION(); END_FUNCTION";
    let project = Project::from_text(text, Default::default());
    let omissions = plcopen::export(&project, &Default::default()).omissions;
    assert!(
        matches!(&omissions[..], [one, other] if one.contains("{define Fast}") && other.contains("__POSITION"))
    );
}

fn run_imported(case: &Case, shell: &Shell) -> Result<(), String> {
    let folder = shell.path(&case.name);
    let project =
        plcopen::import(&shell.path("other.xml")).and_then(|import| import.write_to(&folder));
    case.run(&Analyser::default().analyse(project.map_err(|error| error.to_string())?), false)
}

#[test]
fn the_sample_runs_alike_after_export_and_import() {
    let shell = Shell::with(&[]);
    starters::samples()[0].write_to(&shell.path("line")).unwrap();
    assert!(shell.run("export line -o own.xml").errors.contains("the test TankFollowsItsSetpoint"));
    shell.write(
        "other.xml",
        as_others_see_it(&std::fs::read_to_string(shell.path("own.xml")).unwrap()),
    );
    let values = |folder| {
        shell.json(
            &format!("run {folder} --cycles 900 --print MAIN.tankLevel --print MAIN.bottles"),
            0,
        )["values"]
            .clone()
    };
    for name in ["own", "other"] {
        shell.output(&format!("import {name}.xml {name}"));
        assert_eq!(values(name), values("line"));
    }
    assert_eq!(shell.json("test own", 0)["tests"]["passed"], 5);
}

#[test]
fn a_change_by_another_tool_wins_over_the_files_that_an_export_carries() {
    let shell =
        Shell::with(&[("a/MAIN.st", "PROGRAM MAIN VAR n : INT; END_VAR n := 1; END_PROGRAM")]);
    shell.output("export a -o a.xml");
    shell.write(
        "a.xml",
        std::fs::read_to_string(shell.path("a.xml")).unwrap().replacen("n := 1", "n := 2", 1),
    );
    shell.output("import a.xml b");
    assert_eq!(shell.json("run b --cycles 1 --print MAIN.n", 0)["values"]["MAIN.n"], 2);
}

#[test]
fn charts_run_in_their_order_and_keep_their_positions() {
    let shell = Shell::with(&[("charts.xml", CHARTS)]);
    shell.output("import charts.xml plant");
    let run = |cycles| {
        let command = format!(
            "run plant --cycles {cycles} --print MAIN.count --print MAIN.twice --print MAIN.lamp"
        );
        shell.json(&command, 0)["values"].clone()
    };
    assert_eq!(run(2), json!({"MAIN.count": 2, "MAIN.twice": 2, "MAIN.lamp": false}));
    assert_eq!(run(3), json!({"MAIN.count": 3, "MAIN.twice": 4, "MAIN.lamp": true}));

    let model = Analyser::default()
        .analyse(Project::open(shell.path("plant"), &OpenOptions::default()).unwrap());
    let sheet = std::fs::read_to_string(shell.path("plant/diagrams/MAIN.chart.ron")).unwrap();
    let chart =
        Chart::new(&model, Chart::find(&model, "MAIN").unwrap(), &Sheet::parse(&sheet).unwrap());
    let top = |text: &str| chart.elements.iter().find(|one| one.text == text).unwrap().rect.top;
    // The first statement was drawn below the second.
    assert!(top("ADD") < top("twice") && top("twice") < top("Timing"));
    shell.fails("import charts.xml plant", 2, "already exists");
}

#[test]
fn bad_documents_are_refused_and_omissions_are_named() {
    let shell = Shell::with(&[
        (
            "entities.xml",
            "<?xml version=\"1.0\"?>\n<!DOCTYPE project [<!ENTITY a \"aa\">]><project>&a;</project>",
        ),
        ("cut.xml", &CHARTS[..600]),
        ("other.xml", "<html />"),
        (
            "deep.xml",
            &format!(
                "<project><types>{}{}</types></project>",
                "<a>".repeat(999),
                "</a>".repeat(999)
            ),
        ),
        ("steps.xml", &CHARTS.replace("</pous>", STEPS)),
    ]);
    shell.fails("import entities.xml out", 2, "entities");
    shell.fails("import cut.xml out", 2, "cut.xml:");
    shell.fails("import other.xml out", 2, "no PLCopen XML");
    shell.fails("import deep.xml out", 2, "nested");
    assert!(!shell.path("out").exists());
    shell.fails("import steps.xml out", 0, "not converted: the SFC body of ../Steps");
    assert!(shell.path("out/___Steps.st").exists());
    shell.fails("export out -o out/MAIN.st", 2, "must end in .xml");
}

#[test]
fn the_window_imports_and_exports() {
    let mut window = Window::new();
    window.write_to_disk("Plant.xml", &CHARTS.replace("</pous>", STEPS));
    window.command("Import PLCopen XML…");
    window.fill("Document", window.path("Plant.xml").to_str().unwrap());
    window.click("Import");
    window.expect("the SFC body of ../Steps");
    window.click("Import");
    assert!(window.on_disk("Plant/MAIN.st").contains("lamp S="));

    window.command("Export PLCopen XML…");
    window.click("Export");
    assert!(window.on_disk("Plant/Charts.xml").contains("<pou name=\"MAIN\""));
}
