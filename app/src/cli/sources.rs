//! From the PATH of a command to a checked model, and on to an image.

use std::collections::HashSet;
use std::fs::File;
use std::io::Read;
use std::path::PathBuf;

use stator_codegen::{CompileError, Options};
use stator_image::{IMAGE_LIMIT_BYTES, Image};
use stator_model::project::{Dialect, OpenOptions, Project, ProjectError};
use stator_model::{Analyser, Diagnostic, Model, Severity};

use super::diagnostics::{Printer, Warnings};
use super::outcome::{Exit, Failure, Outcome, Report, counted};

pub const IMAGE_EXTENSION: &str = "image";

#[derive(clap::Args)]
pub struct Sources {
    /// A folder of .st files, its stator.ron, a .plcproj or one .st file
    pub path: PathBuf,
    /// The rules to apply, instead of the project's own
    #[arg(long, value_enum)]
    dialect: Option<DialectName>,
    /// A folder to search for the sources of libraries; may be repeated
    #[arg(long, value_name = "FOLDER")]
    libraries: Vec<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum DialectName {
    /// TwinCAT 3 and CODESYS 3.5
    Twincat,
    /// Strict IEC 61131-3, edition 3
    Iec,
}

impl From<ProjectError> for Failure {
    fn from(error: ProjectError) -> Self {
        let choices: String =
            error.choices.iter().map(|choice| format!("\n    {}", choice.display())).collect();
        Self { line: error.line, ..Self::file(&error.path, error.message + &choices) }
    }
}

impl Sources {
    pub fn open(&self, report: &mut Report) -> Outcome<Project> {
        let dialect = self.dialect.map(|name| match name {
            DialectName::Twincat => Dialect::Twincat,
            DialectName::Iec => Dialect::Iec,
        });
        let project = Project::open(
            &self.path,
            &OpenOptions { dialect, library_folders: self.libraries.clone() },
        )?;
        project
            .warnings
            .iter()
            .for_each(|warning| report.problem("warning", warning.clone().into()));
        Ok(project)
    }

    pub fn analyse(&self, report: &mut Report) -> Outcome<Model> {
        Ok(Analyser::default().analyse(self.open(report)?))
    }

    /// The image that PATH is, or else the one that it compiles to, with its model.
    pub fn image(&self, report: &mut Report, options: &Options) -> Outcome<(Image, Option<Model>)> {
        if let Some(image) = self.read_image()? {
            return Ok((image, None));
        }
        let model = self.analyse(report)?;
        Ok((compile(report, &model, options, Warnings::Counted)?, Some(model)))
    }

    fn read_image(&self) -> Outcome<Option<Image>> {
        let Some(file) = self.path.is_file().then(|| File::open(&self.path).ok()).flatten() else {
            return Ok(None);
        };
        let unreadable = |error| Failure::file(&self.path, format_args!("cannot read it: {error}"));
        let mut bytes = Vec::new();
        (&file).take(8).read_to_end(&mut bytes).map_err(unreadable)?;
        if !Image::is_magic(&bytes)
            && self.path.extension().is_none_or(|it| !it.eq_ignore_ascii_case(IMAGE_EXTENSION))
        {
            return Ok(None);
        }
        file.take(IMAGE_LIMIT_BYTES as u64).read_to_end(&mut bytes).map_err(unreadable)?;
        Image::from_bytes(&bytes).map(Some).map_err(|error| Failure::file(&self.path, error))
    }
}

/// Reports the model's diagnostics, and fails if `blocking` has any. Errors that stop no build,
/// being in code that nothing uses, count as warnings.
pub fn judge(
    report: &mut Report,
    model: &Model,
    blocking: &[Diagnostic],
    warnings: Warnings,
) -> Outcome<usize> {
    let mut unlisted: HashSet<_> = blocking.iter().map(Diagnostic::key).collect();
    let blocks = unlisted.clone();
    let mut diagnostics = model.diagnostics().to_vec();
    for diagnostic in &mut diagnostics {
        unlisted.remove(&diagnostic.key());
        if diagnostic.is_error() && !blocks.contains(&diagnostic.key()) {
            diagnostic.severity = Severity::Warning;
            diagnostic.message += " (in code that no task reaches)";
        }
    }
    diagnostics
        .extend(blocking.iter().filter(|diagnostic| unlisted.contains(&diagnostic.key())).cloned());
    Printer::new(model.project()).report(report, &diagnostics, warnings);
    match diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).count() {
        0 => Ok(diagnostics.len()),
        errors => {
            let summary = format!("{} has {}", model.project().name, counted(errors, "error"));
            Err(Failure { rule: None, ..Failure::refusal(summary) })
        }
    }
}

pub fn compile(
    report: &mut Report,
    model: &Model,
    options: &Options,
    warnings: Warnings,
) -> Outcome<Image> {
    match stator_codegen::compile(model, options) {
        Ok(image) => judge(report, model, &[], warnings).map(|_| image),
        Err(error) => Err(refused(report, model, error, warnings)),
    }
}

pub fn refused(
    report: &mut Report,
    model: &Model,
    error: CompileError,
    warnings: Warnings,
) -> Failure {
    let judged = match &error {
        CompileError::Program(blocking) => judge(report, model, blocking, warnings).err(),
        CompileError::Target(_) => Some(Failure::usage(&error)),
        _ => None,
    };
    judged.unwrap_or_else(|| Failure::new(Exit::Failed, "build", error))
}
