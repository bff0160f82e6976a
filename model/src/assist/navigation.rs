//! From a name to its declaration, its implementations and its place in the hierarchies.

use std::ops::Range;

use super::family;
use super::occurrences::{all_references, is_written_out, name_at};
use super::symbols::{SymbolInfo, declaration_text, documentation, routine_symbol};
use crate::project::FileId;
use crate::{ItemId, Model, Origin, Reference, RoutineId, Section, Span, Symbol, Type, Usage};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hover {
    pub range: Range<u32>,
    /// ST.
    pub declaration: String,
    pub documentation: String,
}

pub fn hover(model: &Model, file: FileId, offset: u32) -> Option<Hover> {
    let Some((span, symbol)) = name_at(model, file, offset) else {
        return super::signature::standard_hover(model, file, offset);
    };
    let mut documentation = documentation(model, symbol);
    if let (true, Some(ty)) = (documentation.is_empty(), type_item(model, symbol)) {
        documentation = super::documentation(model, Symbol::Item(ty));
    }
    Some(Hover {
        range: span.start..span.end,
        declaration: declaration_text(model, symbol),
        documentation,
    })
}

fn symbol_of(model: &Model, file: FileId, offset: u32) -> Option<Symbol> {
    name_at(model, file, offset).map(|(_, symbol)| family::named(model, symbol))
}

pub fn symbol_at(model: &Model, file: FileId, offset: u32) -> Option<SymbolInfo> {
    symbol_of(model, file, offset).map(|symbol| SymbolInfo::of(model, symbol))
}

/// From a use, its declaration. From a declaration, what it overrides or stands for, or its type.
pub fn definition(model: &Model, file: FileId, offset: u32) -> Option<Span> {
    let (span, symbol) = name_at(model, file, offset)?;
    let is_global = |other: &Symbol| matches!(other, Symbol::Variable(id) if model.variable(*id).section == Section::Global);
    let further = match symbol {
        _ if model.header(symbol).name_span != span => None,
        Symbol::Variable(id) if model.variable(id).section == Section::External => {
            family::of(model, symbol).into_iter().find(is_global)
        }
        Symbol::Variable(_) => type_item(model, symbol).map(Symbol::Item),
        Symbol::Routine(_) | Symbol::Property(_) => {
            family::overridden(model, symbol).first().copied()
        }
        Symbol::Item(_) => None,
    };
    Some(model.header(further.unwrap_or(symbol)).name_span)
}

/// The declared type that a variable or property holds or leads to.
fn type_item(model: &Model, symbol: Symbol) -> Option<ItemId> {
    let ty = match symbol {
        Symbol::Variable(id) => model.variable(id).ty(),
        Symbol::Property(id) => model.property(id).ty(),
        Symbol::Item(_) | Symbol::Routine(_) => return None,
    };
    std::iter::successors(Some(ty), |ty| ty.inner()).find_map(Type::item)
}

/// The overrides of a member, or the types that extend or implement a type or a variable's type.
pub fn implementations(model: &Model, file: FileId, offset: u32) -> Vec<Span> {
    let found = match symbol_of(model, file, offset) {
        Some(member @ (Symbol::Routine(_) | Symbol::Property(_))) => {
            family::overriding(model, member)
        }
        Some(symbol) => {
            let ancestor = hierarchy_item(model, symbol);
            let all = model.included_items().map(|(id, _)| id);
            all.filter(|&id| id != ancestor && model.is_subtype(id, ancestor))
                .map(Symbol::Item)
                .collect()
        }
        None => Vec::new(),
    };
    listed(model, found).into_iter().map(|symbol| symbol.span).collect()
}

fn hierarchy_item(model: &Model, symbol: Symbol) -> ItemId {
    let of_variable = type_item(model, symbol).filter(|_| matches!(symbol, Symbol::Variable(_)));
    let item = of_variable.unwrap_or(model.item_of(symbol));
    match model.item(item).origin {
        Origin::Specialised(generic, _) => generic,
        _ => item,
    }
}

fn parents(model: &Model, item: ItemId) -> impl Iterator<Item = ItemId> + '_ {
    model.item(item).base().into_iter().chain(model.item(item).interfaces().iter().copied())
}

/// What a type directly extends and implements.
pub fn supertypes(model: &Model, file: FileId, offset: u32) -> Vec<SymbolInfo> {
    let item = symbol_of(model, file, offset).map(|symbol| hierarchy_item(model, symbol));
    listed(model, item.into_iter().flat_map(|item| parents(model, item)).map(Symbol::Item))
}

/// What directly extends or implements a type.
pub fn subtypes(model: &Model, file: FileId, offset: u32) -> Vec<SymbolInfo> {
    let Some(symbol) = symbol_of(model, file, offset) else { return Vec::new() };
    let parent = hierarchy_item(model, symbol);
    let is_child = |&id: &ItemId| {
        parents(model, id).any(|one| hierarchy_item(model, Symbol::Item(one)) == parent)
    };
    listed(model, model.included_items().map(|(id, _)| id).filter(is_child).map(Symbol::Item))
}

/// What runs because of this name: a routine, a property, or the block of an instance.
fn called(model: &Model, reference: &Reference) -> Option<Symbol> {
    match reference.target {
        property @ Symbol::Property(_) => Some(property),
        _ if reference.usage != Usage::Call => None,
        instance @ Symbol::Variable(_) => type_item(model, instance).map(Symbol::Item),
        other => Some(other),
    }
}

/// The POUs and members that call it, directly or by way of a base or an interface.
pub fn callers(model: &Model, file: FileId, offset: u32) -> Vec<SymbolInfo> {
    let Some(symbol) = symbol_of(model, file, offset) else { return Vec::new() };
    let mut targets = match symbol {
        Symbol::Variable(_) => type_item(model, symbol).map(Symbol::Item).into_iter().collect(),
        _ => vec![symbol],
    };
    if matches!(symbol, Symbol::Routine(_) | Symbol::Property(_)) {
        targets.extend(family::overridden(model, symbol));
    }
    let targets: Vec<Span> =
        targets.into_iter().map(|target| model.header(target).name_span).collect();
    let calls = all_references(model).filter(|(_, reference)| {
        called(model, reference)
            .is_some_and(|callee| targets.contains(&model.header(callee).name_span))
    });
    let holders = calls.filter_map(|(item, reference)| {
        model
            .routines_of(item)
            .find(|&routine| model.routine(routine).statements_span.contains(reference.span))
    });
    listed(model, holders.map(|routine| routine_symbol(model, routine)))
}

/// What its statements call, in the order of the first calls.
pub fn callees(model: &Model, file: FileId, offset: u32) -> Vec<SymbolInfo> {
    let routines: Vec<Option<RoutineId>> = match symbol_of(model, file, offset) {
        Some(Symbol::Routine(routine)) => vec![Some(routine)],
        Some(Symbol::Property(id)) => vec![model.property(id).getter, model.property(id).setter],
        Some(symbol) => vec![model.item(hierarchy_item(model, symbol)).body],
        None => Vec::new(),
    };
    let bodies = routines.into_iter().flatten().map(|routine| model.body(routine));
    let mut references: Vec<&Reference> =
        bodies.flat_map(|body| &body.findings.references).collect();
    references.retain(|reference| is_written_out(reference));
    references.sort_by_key(|reference| reference.span);
    listed(model, references.into_iter().filter_map(|reference| called(model, reference)))
}

/// Each once. The blocks made from a generic one share its declaration.
fn listed(model: &Model, symbols: impl IntoIterator<Item = Symbol>) -> Vec<SymbolInfo> {
    let mut seen = rustc_hash::FxHashSet::default();
    let fresh = symbols.into_iter().filter(|&symbol| seen.insert(model.header(symbol).name_span));
    fresh.map(|symbol| SymbolInfo::of(model, symbol)).collect()
}
