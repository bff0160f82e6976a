//! The image: what the compiler hands to a controller.
//!
//! An image is an ELF object (on every system) with the tables that a loader needs to place the
//! program's variables, run its tasks and explain its faults. [`abi`] is the contract between the
//! code in the object and its host.

pub mod abi;
mod bytes;
mod elementary;
mod fault;
pub mod in_bulk;
mod lifecycle;
mod origin;
pub mod plant;
#[cfg(test)]
mod sample;
mod service;
pub mod text;
mod types;
mod validate;
mod variables;

use serde::{Deserialize, Serialize};

pub use bytes::{Envelope, FormatError, IMAGE_LIMIT_BYTES};
pub use fault::{FaultKind, Frame, Site};
pub use lifecycle::{Lifecycle, TypeEntries, Unit};
pub use origin::{Part, ProbeEvent, Probed, Source};
pub use service::Service;
pub use types::{Elementary, Field, FieldPlace, Retention, Section, Type, TypeIndex, TypeKind};
pub use validate::{validate_limits, validate_types};
pub use variables::{
    Accessors, Assignment, Child, Memory, Place, Radix, Reading, Value, Variables,
};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Image {
    /// The name of the project.
    pub name: String,
    /// The target triple, such as `x86_64-unknown-linux-gnu`.
    pub target: String,
    /// The CPU features that the code needs, spelt as in `is_x86_feature_detected!`.
    pub cpu_features: Vec<String>,
    pub dialect: Dialect,
    #[serde(with = "in_bulk")]
    pub object: Vec<u8>,
    /// Function `n` is the object's symbol [`abi::function_symbol`]`(n)`.
    pub functions: Vec<Function>,
    pub types: Vec<Type>,
    /// Symbol `n` is the object's undefined symbol [`abi::variable_symbol`]`(n)`.
    pub symbols: Vec<Symbol>,
    /// Further names of symbols: that of a program's first instance in a CONFIGURATION.
    pub aliases: Vec<(String, SymbolIndex)>,
    /// The entry that gives zeroed symbols their initial values and runs `FB_init`.
    pub initialise: FunctionIndex,
    pub tasks: Vec<Task>,
    /// Only an image built for `stator test` has any.
    pub tests: Vec<Test>,
    /// The source files that [`Frame::file`] counts, as paths relative to the project.
    pub files: Vec<String>,
    /// Bytes of arena that each task needs for its locals.
    pub frame_bytes: u64,
    /// Bytes of arena for `__NEW`; 0 where the program never allocates.
    pub heap_bytes: u64,
    pub lifecycle: Lifecycle,
    pub properties: Vec<Property>,
    pub outline: Vec<Part>,
    /// The compiler adds none; whoever downloads the image may.
    pub sources: Vec<Source>,
    /// Empty unless the build is instrumented.
    pub probed: Vec<Probed>,
    pub plant: plant::Plant,
}

impl Image {
    /// The functions that a host calls.
    pub fn entries(&self) -> impl Iterator<Item = FunctionIndex> {
        let of_types = self
            .lifecycle
            .types
            .iter()
            .flat_map(|it| [it.initialise, it.exit, it.reinit])
            .flatten();
        let accessors = self.properties.iter().flat_map(|it| [it.get, it.set]).flatten();
        let of_tasks = self.tasks.iter().map(|task| task.entry).chain(accessors);
        of_tasks
            .chain(self.tests.iter().map(|test| test.entry))
            .chain(of_types)
            .chain([self.initialise])
    }
}

pub type FunctionIndex = u32;
pub type SymbolIndex = u32;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Dialect {
    #[default]
    Twincat,
    Iec,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Function {
    pub name: String,
    pub sites: Vec<Site>,
}

/// A variable that the loader places in the arena, zeroed and aligned to 8 bytes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Symbol {
    /// Unique, and the same from build to build: `MAIN`, `GVL.level`, `Plant.P_Wash`, `%I`.
    pub name: String,
    pub ty: TypeIndex,
    pub kind: SymbolKind,
    /// Set where the symbol takes no room of its own, but lies in an area of the process image.
    pub location: Option<Location>,
    pub constant: bool,
    pub retention: Retention,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum SymbolKind {
    Program,
    /// A global, which may also be named by its last part alone where that is unambiguous.
    Global,
    /// A `VAR_STAT` or local constant, or storage that the compiler needs.
    Static,
    Inputs,
    Outputs,
    Markers,
}

/// A position in a symbol that has room of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Location {
    pub symbol: SymbolIndex,
    pub offset: u64,
    /// Set for a single bit of the byte at `offset`.
    pub bit: Option<u8>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Task {
    pub name: String,
    pub trigger: Trigger,
    /// Lower numbers run first.
    pub priority: u16,
    /// The longest that one cycle may take.
    pub watchdog_ns: u64,
    /// The program symbols that a cycle calls, in order.
    pub programs: Vec<SymbolIndex>,
    pub entry: FunctionIndex,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Trigger {
    Cyclic {
        interval_ns: u64,
    },
    /// One cycle for each rising edge of a BOOL.
    Event(Location),
}

impl Trigger {
    pub fn interval_ns(self) -> Option<u64> {
        match self {
            Self::Cyclic { interval_ns } => Some(interval_ns),
            Self::Event(_) => None,
        }
    }
}

/// A `TEST_PROGRAM` or `TEST_FUNCTION_BLOCK`, run once on a freshly initialised program.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Test {
    pub name: String,
    pub declared_at: Frame,
    pub entry: FunctionIndex,
}

/// A property that is marked `{attribute 'monitoring'}`, as one type has it, its own or inherited.
///
/// The context's first argument is the offset of the instance, and the second that of the value.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Property {
    pub owner: TypeIndex,
    pub name: String,
    /// A type that fits a register, or a string.
    pub ty: TypeIndex,
    pub get: Option<FunctionIndex>,
    pub set: Option<FunctionIndex>,
}
