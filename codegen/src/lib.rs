//! Compiles a checked model to a native image.
//!
//! `program` decides what concerns the whole build. Then each function goes its own way: `lower`
//! writes it in the `ir`, `optimise` improves that, and `emit` has Cranelift make machine code.
//! `object` and `tables` put the image together.

mod emit;
mod functions;
mod ir;
mod lower;
mod object;
mod optimise;
mod outline;
mod plant;
mod program;
mod tables;
mod target;

use std::sync::OnceLock;

use stator_image::Image;
use stator_image::abi::ARENA_LIMIT_BYTES;
use stator_model::{Diagnostic, Model, limits};

pub use outline::outline;
use program::Program;
pub use program::probes::{Probes, statements};
use target::Target;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Options {
    /// A target triple; without one, this machine's.
    pub target: Option<String>,
    pub optimise: bool,
    /// Whether the image has the project's tests.
    pub tests: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { target: None, optimise: true, tests: false }
    }
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum CompileError {
    /// The errors that stop the build.
    #[error("the program has {} {}", .0.len(), if .0.len() == 1 { "error" } else { "errors" })]
    Program(Vec<Diagnostic>),
    #[error("there is nothing to run: write a PROGRAM MAIN, or give a program to a task")]
    NoTask,
    #[error(
        "the program needs {} MiB of memory, and the limit is {} MiB; the largest part is {largest}",
        bytes.div_ceil(1 << 20),
        ARENA_LIMIT_BYTES >> 20
    )]
    TooLarge { bytes: u64, largest: String },
    /// No controller would load the image.
    #[error("{0}")]
    Limit(String),
    #[error("`{0}` is no target; the targets are {list}", list = target::SUPPORTED.join(", "))]
    Target(String),
    #[error("could not compile {part}: {cause}")]
    Internal { part: String, cause: String },
}

impl CompileError {
    fn internal(part: &str, cause: impl ToString) -> Self {
        Self::Internal { part: part.into(), cause: cause.to_string() }
    }
}

/// The same model and options always give the same image.
pub fn compile(model: &Model, options: &Options) -> Result<Image, CompileError> {
    Compiler::default().compile(model, options)
}

/// Keeps the machine code of its last build, and makes anew only the functions that differ.
#[derive(Default)]
pub struct Compiler {
    cache: functions::Cache,
}

impl Compiler {
    /// Gives the very image that [`compile`] gives.
    pub fn compile(&mut self, model: &Model, options: &Options) -> Result<Image, CompileError> {
        self.instrument(model, options, &Probes::Nowhere)
    }

    /// A build with the same variables, in which some routines serve breakpoints and show their locals.
    pub fn instrument(
        &mut self,
        model: &Model,
        options: &Options,
        probes: &Probes,
    ) -> Result<Image, CompileError> {
        static THREADS: OnceLock<Result<rayon::ThreadPool, CompileError>> = OnceLock::new();
        let threads = THREADS.get_or_init(|| {
            let builder = rayon::ThreadPoolBuilder::new().stack_size(limits::STACK_BYTES);
            builder.build().map_err(|cause| CompileError::internal("the program", cause))
        });
        threads.as_ref().map_err(Clone::clone)?.install(|| self.build(model, options, probes))
    }

    fn build(
        &mut self,
        model: &Model,
        options: &Options,
        probes: &Probes,
    ) -> Result<Image, CompileError> {
        let target = Target::new(options.target.as_deref(), options.optimise)?;
        let errors = model.blocking_errors(options.tests);
        if !errors.is_empty() {
            return Err(CompileError::Program(errors));
        }
        if model.tasks().is_empty() && !options.tests {
            return Err(CompileError::NoTask);
        }
        let program = Program::new(model, options, probes);
        tables::check_size(&program, 0)?;
        let entries = tables::entries(&program, options.tests);
        let functions = functions::compile_all(&program, &target, &self.cache, &entries)?;
        let image = tables::image(&program, &target, &functions);
        self.cache = functions.into_iter().map(|done| (done.fingerprint, done.machine)).collect();
        let image = image?;
        stator_image::validate_limits(&image).map_err(CompileError::Limit)?;
        Ok(image)
    }
}
