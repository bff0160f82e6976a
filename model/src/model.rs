//! The meaning of one snapshot of a project.

use std::sync::{Arc, Mutex, OnceLock};

use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use crate::body::{Body, Findings, Reference, Statement, Symbol};
use crate::declarations::{
    Header, Item, Marks, Owner, Property, Routine, Specialisation, Table, Task, Variable,
};
use crate::graph::Graph;
use crate::project::{Dialect, FileId, LibraryId, Project};
use crate::syntax::Parse;
use crate::{
    Diagnostic, ItemId, Key, NamespaceId, Origin, PropertyId, RoutineId, RoutineKind, Span, Type,
    VariableId,
};

/// Made by an [`Analyser`](crate::Analyser). The default is that of an empty project.
#[derive(Debug, Default)]
pub struct Model {
    pub(crate) project: Project,
    pub(crate) parses: Vec<Arc<Parse>>,
    /// The root of library `n` is namespace `n`.
    pub(crate) namespaces: Table<Namespace>,
    pub(crate) items: Table<Item>,
    pub(crate) routines: Table<Routine>,
    pub(crate) properties: Table<Property>,
    pub(crate) variables: Table<Variable>,
    /// Where each file begins in the tables, and where the last one ends.
    pub(crate) marks: Vec<Marks>,
    pub(crate) tasks: Vec<Task>,
    pub(crate) configured_values: Vec<Statement>,
    pub(crate) wiring: crate::check::Wiring,
    pub(crate) bodies: Vec<OnceLock<Arc<Body>>>,
    /// From the declarations of each item.
    pub(crate) item_findings: Vec<Arc<Findings>>,
    pub(crate) task_findings: Findings,
    pub(crate) diagnostics: Vec<Diagnostic>,
    pub(crate) graph: OnceLock<Graph>,
    pub(crate) specialisations: FxHashMap<Specialisation, ItemId>,
    pub(crate) pending: Mutex<Pending>,
}

/// What settling the declarations has turned up so far.
#[derive(Debug, Default)]
pub(crate) struct Pending {
    pub(crate) findings: Vec<(Option<ItemId>, Findings)>,
    pub(crate) wanted: Vec<Specialisation>,
}

#[derive(Debug)]
pub struct Namespace {
    /// Empty for the root of a library.
    pub name: SmolStr,
    pub parent: Option<NamespaceId>,
    pub library: LibraryId,
    pub(crate) is_internal: bool,
    pub(crate) entries: FxHashMap<Key, Vec<Entry>>,
}

/// What a name in a namespace can mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Entry {
    Symbol(Symbol),
    Namespace(NamespaceId),
}

impl Model {
    pub fn project(&self) -> &Project {
        &self.project
    }

    pub fn syntax(&self, file: FileId) -> &Parse {
        &self.parses[file.0 as usize]
    }

    /// In the order of files and positions. Libraries add errors but no warnings.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// Those of libraries too.
    pub fn items(&self) -> impl Iterator<Item = (ItemId, &Item)> {
        (0..).map(ItemId).zip(self.items.iter())
    }

    pub fn routines(&self) -> impl Iterator<Item = (RoutineId, &Routine)> {
        (0..).map(RoutineId).zip(self.routines.iter())
    }

    pub fn variables(&self) -> impl Iterator<Item = (VariableId, &Variable)> {
        (0..).map(VariableId).zip(self.variables.iter())
    }

    pub fn item(&self, id: ItemId) -> &Item {
        &self.items[id.index()]
    }

    pub fn routine(&self, id: RoutineId) -> &Routine {
        &self.routines[id.index()]
    }

    pub fn property(&self, id: PropertyId) -> &Property {
        &self.properties[id.index()]
    }

    pub fn variable(&self, id: VariableId) -> &Variable {
        &self.variables[id.index()]
    }

    pub fn namespace(&self, id: NamespaceId) -> &Namespace {
        &self.namespaces[id.index()]
    }

    pub fn tasks(&self) -> &[Task] {
        &self.tasks
    }

    pub fn wiring(&self) -> &crate::check::Wiring {
        &self.wiring
    }

    /// The initial values of `VAR_CONFIG`, as assignments that follow all other initial values.
    pub fn configured_values(&self) -> &[Statement] {
        &self.configured_values
    }

    /// A body of a built-in library is checked when it is first asked for.
    pub fn body(&self, routine: RoutineId) -> &Body {
        self.bodies[routine.index()].get_or_init(|| Arc::new(crate::check::body(self, routine)))
    }

    pub fn graph(&self) -> &Graph {
        self.graph.get_or_init(|| crate::graph::build(self))
    }

    pub fn text(&self, span: Span) -> &str {
        &self.project.file(span.file).text[span.range()]
    }

    pub fn header(&self, symbol: Symbol) -> &Header {
        match symbol {
            Symbol::Item(id) => &self.item(id).header,
            Symbol::Routine(id) => &self.routine(id).header,
            Symbol::Property(id) => &self.property(id).header,
            Symbol::Variable(id) => &self.variable(id).header,
        }
    }

    /// The item that is or declares the symbol.
    pub fn item_of(&self, symbol: Symbol) -> ItemId {
        match symbol {
            Symbol::Item(id) => id,
            Symbol::Routine(id) => self.routine(id).item,
            Symbol::Property(id) => self.property(id).item,
            Symbol::Variable(id) => match self.variable(id).owner {
                Owner::Item(item) => item,
                Owner::Routine(routine) => self.routine(routine).item,
            },
        }
    }

    /// Its own body, methods, actions and accessors.
    pub fn routines_of(&self, item: ItemId) -> impl Iterator<Item = RoutineId> + '_ {
        let item = self.item(item);
        let properties = item.properties.iter().map(|&property| self.property(property));
        let accessors = properties.flat_map(|property| [property.getter, property.setter]);
        item.body.into_iter().chain(item.methods.iter().copied()).chain(accessors.flatten())
    }

    /// The names in an item's declarations and, unless it is built in, in its bodies.
    pub fn references_in(&self, item: ItemId) -> impl Iterator<Item = &Reference> {
        let routines = self.routines_of(item).filter(move |_| !self.is_built_in(item));
        let in_bodies = routines.flat_map(|routine| &self.body(routine).findings.references);
        self.item_findings[item.index()].references.iter().chain(in_bodies)
    }

    pub fn is_built_in(&self, item: ItemId) -> bool {
        self.project.library(self.item(item).library).built_in
    }

    /// All items but those that TwinCAT excludes from the build.
    pub fn included_items(&self) -> impl Iterator<Item = (ItemId, &Item)> {
        self.items().filter(|(_, item)| !self.project.is_excluded(item.header.span.file))
    }

    pub fn dialect_of(&self, item: ItemId) -> Dialect {
        self.dialect_in(self.item(item).library)
    }

    pub(crate) fn dialect_in(&self, library: LibraryId) -> Dialect {
        match library {
            LibraryId::PROJECT => self.project.dialect,
            library => self.project.library(library).dialect,
        }
    }

    /// With its namespaces, and its library unless it is the project's own.
    pub fn qualified_name(&self, item: ItemId) -> String {
        let item = self.item(item);
        let mut parts = vec![item.header.name.as_str()];
        let spaces = std::iter::successors(Some(item.namespace), |&id| self.namespace(id).parent);
        parts.extend(spaces.map(|id| self.namespace(id).name.as_str()).filter(|n| !n.is_empty()));
        if item.library != LibraryId::PROJECT {
            parts.push(&self.project.library(item.library).name);
        }
        parts.reverse();
        parts.join(".") + &specialisation(item)
    }

    /// Such as `FB_Pump.Start` or `FB_Pump.Speed.GET`.
    pub fn routine_name(&self, routine: RoutineId) -> String {
        let routine = self.routine(routine);
        let (item, name) = (self.qualified_name(routine.item), &routine.header.name);
        match routine.kind {
            RoutineKind::Body | RoutineKind::Function => item,
            RoutineKind::Method | RoutineKind::Action => format!("{item}.{name}"),
            RoutineKind::Getter(_) => format!("{item}.{name}.GET"),
            RoutineKind::Setter(_) => format!("{item}.{name}.SET"),
        }
    }

    /// As ST writes it.
    pub fn type_name(&self, ty: &Type) -> String {
        match ty {
            Type::Error => "?".into(),
            Type::Void => "nothing".into(),
            Type::Elementary(elementary) => elementary.name().into(),
            Type::String { capacity, wide } => {
                format!("{}STRING({capacity})", if *wide { "W" } else { "" })
            }
            Type::Subrange(range) => {
                format!("{}({}..{})", range.base.name(), range.low, range.high)
            }
            Type::Array(array) => {
                let bounds = array.dimensions.iter().map(|(low, high)| format!("{low}..{high}"));
                let bounds = bounds.collect::<Vec<_>>().join(", ");
                format!("ARRAY[{bounds}] OF {}", self.type_name(&array.element))
            }
            Type::OpenArray(element, dimensions) => {
                let stars = vec!["*"; *dimensions as usize].join(", ");
                format!("ARRAY[{stars}] OF {}", self.type_name(element))
            }
            Type::Pointer(target) if **target == Type::Void => "PVOID".into(),
            Type::Pointer(target) => format!("POINTER TO {}", self.type_name(target)),
            Type::Reference(target) => format!("REFERENCE TO {}", self.type_name(target)),
            Type::Enum(id, _) | Type::Struct(id) | Type::Instance(id) | Type::Interface(id) => {
                let item = self.item(*id);
                format!("{}{}", item.header.name, specialisation(item))
            }
        }
    }
}

fn specialisation(item: &Item) -> String {
    match &item.origin {
        Origin::Specialised(_, values) => {
            format!("<{}>", values.iter().map(i128::to_string).collect::<Vec<_>>().join(", "))
        }
        _ => String::new(),
    }
}
