//! `stator import` and `stator export`, and the work behind the window's commands for PLCopen XML.

use std::path::{Path, PathBuf};

use stator_diagrams::cfc::{Chart, Sheet};
use stator_model::Analyser;
use stator_model::project::{Project, ProjectError, plcopen, write_atomically};

use super::outcome::{Exit, Failure, Outcome, Report, counted};
use super::sources::Sources;

#[derive(clap::Args)]
pub struct Import {
    /// A PLCopen XML document
    file: PathBuf,
    /// The folder for the new project; no file in it is replaced
    folder: PathBuf,
}

#[derive(clap::Args)]
pub struct Export {
    #[command(flatten)]
    sources: Sources,
    /// The PLCopen XML document to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

impl Import {
    pub fn run(self, report: &mut Report) -> Outcome {
        let import = read(&self.file)?;
        import.write_to(&self.folder)?;
        import
            .omissions
            .iter()
            .for_each(|what| report.remark(format_args!("not converted: {what}")));
        report.remark(format_args!(
            "wrote {} to {}",
            counted(import.files.len(), "file"),
            self.folder.display()
        ));
        Ok(Exit::Fine)
    }
}

impl Export {
    pub fn run(self, report: &mut Report) -> Outcome {
        let omissions = write(&self.sources.open(report)?, &self.output).map_err(Failure::usage)?;
        omissions
            .iter()
            .for_each(|what| report.remark(format_args!("not for other tools: {what}")));
        report.remark(format_args!("wrote {}", self.output.display()));
        Ok(Exit::Fine)
    }
}

/// The files of a document, with one more for the positions of each chart.
pub fn read(file: &Path) -> Result<plcopen::Import, ProjectError> {
    let mut import = plcopen::import(file)?;
    if let Some(project) = import.charts.take() {
        let model = Analyser::default().analyse(project);
        for routine in
            Chart::bodies(&model).filter(|&id| !model.is_built_in(model.routine(id).item))
        {
            let span = model.routine(routine).header.span;
            if model
                .project()
                .file(span.file)
                .chart_bodies()
                .any(|body| span.touches(span.file, body.start))
            {
                let chart = Chart::new(&model, routine, &Sheet::default());
                let path =
                    Sheet::path(model.project(), &chart.title).filter(|_| chart.foreign.is_some());
                import.files.extend(path.map(|path| (path, Sheet::of(&chart).to_ron())));
            }
        }
    }
    Ok(import)
}

/// Returns what other tools will not find in the document.
pub fn write(project: &Project, file: &Path) -> Result<Vec<String>, String> {
    if !file.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("xml")) {
        return Err(format!("{}: the name must end in .xml", file.display()));
    }
    let export = document(project);
    write_atomically(file, export.text.as_bytes()).map_err(|error| error.to_string())?;
    Ok(export.omissions)
}

pub fn document(project: &Project) -> plcopen::Export {
    let (charts, as_text) = charts(project);
    let mut export = plcopen::export(project, &charts);
    export.omissions.extend(as_text);
    export
}

/// The bodies that somebody has drawn, and why some of them are exported as text after all.
fn charts(project: &Project) -> (plcopen::Charts, Vec<String>) {
    let model = Analyser::default().analyse(project.clone());
    let (mut charts, mut as_text) = (plcopen::Charts::new(), Vec::new());
    let file = |body| model.routine(body).header.span.file;
    for body in Chart::bodies(&model).filter(|&body| !project.is_read_only(file(body))) {
        let title = model.routine_name(body);
        let path = Sheet::path(project, &title).map(|path| project.absolute(&path));
        let stored = path.and_then(|path| std::fs::read_to_string(path).ok());
        if stored.is_none() && project.file(file(body)).chart_bodies().next().is_none() {
            continue;
        }
        let sheet = stored.as_deref().and_then(|text| Sheet::parse(text).ok());
        let chart = Chart::new(&model, body, &sheet.unwrap_or_default());
        match (stored.is_some() || chart.foreign.is_some()).then(|| chart.to_plcopen(&model)) {
            Some(Ok(body)) => drop(charts.insert(title, body)),
            Some(Err(why)) => {
                as_text.push(format!("the chart of {title}, which is exported as ST since {why}"))
            }
            None => {}
        }
    }
    (charts, as_text)
}
