//! Declarations that must have the same name: a member and its overrides, a parameter in each of
//! them, and a global with the `VAR_EXTERNAL`s that stand for it.

use super::symbols::routine_symbol;
use crate::{Access, ItemId, Key, Model, Owner, Section, Symbol, VariableId, same_name};

/// The routine or property for a variable that only borrows its name, and otherwise the symbol.
pub(super) fn named(model: &Model, symbol: Symbol) -> Symbol {
    match symbol {
        Symbol::Variable(id)
            if let Owner::Routine(routine) = model.variable(id).owner
                && model.header(routine_symbol(model, routine)).name_span
                    == model.header(symbol).name_span =>
        {
            routine_symbol(model, routine)
        }
        _ => symbol,
    }
}

/// All that must have the same name as the symbol, which is among them.
pub fn of(model: &Model, symbol: Symbol) -> Vec<Symbol> {
    match named(model, symbol) {
        item @ Symbol::Item(_) => vec![item],
        Symbol::Variable(id) => variables(model, id).into_iter().map(Symbol::Variable).collect(),
        member => members(model, member),
    }
}

/// The methods, actions or properties of this name that an item declares or is bound by.
fn versions(model: &Model, item: ItemId, name: &Key) -> Vec<Symbol> {
    let declared = model
        .member_sources(item)
        .filter_map(|source| model.item(source).members.get(name).copied());
    let is_inherited = |member: Symbol| {
        model.item_of(member) == item || model.header(member).access != Access::Private
    };
    declared
        .filter(|&member| !matches!(member, Symbol::Variable(_)) && is_inherited(member))
        .collect()
}

/// What a member overrides or implements, nearest first.
pub(super) fn overridden(model: &Model, member: Symbol) -> Vec<Symbol> {
    let mut found = versions(model, model.item_of(member), &Key::new(&model.header(member).name));
    found.retain(|&other| other != member);
    found
}

/// What overrides or implements a member, also where a type inherits it from an unrelated base.
pub(super) fn overriding(model: &Model, member: Symbol) -> Vec<Symbol> {
    let name = Key::new(&model.header(member).name);
    let mut found = Vec::new();
    for (item, _) in model.included_items() {
        let versions = versions(model, item, &name);
        if versions.contains(&member) && versions[0] != member && !found.contains(&versions[0]) {
            found.push(versions[0]);
        }
    }
    found
}

fn members(model: &Model, member: Symbol) -> Vec<Symbol> {
    let name = Key::new(&model.header(member).name);
    let mut groups: Vec<Vec<Symbol>> =
        model.included_items().map(|(item, _)| versions(model, item, &name)).collect();
    groups.retain(|group| group.len() > 1);
    let mut family = vec![member];
    let mut next = 0;
    while let Some(&known) = family.get(next) {
        next += 1;
        for relative in groups.extract_if(.., |group| group.contains(&known)).flatten() {
            if !family.contains(&relative) {
                family.push(relative);
            }
        }
    }
    family
}

fn variables(model: &Model, id: VariableId) -> Vec<VariableId> {
    let variable = model.variable(id);
    let is_namesake =
        |other: &VariableId| same_name(&model.variable(*other).header.name, &variable.header.name);
    match (variable.section, variable.owner) {
        (Section::Input | Section::Output | Section::InOut, Owner::Routine(routine))
            if let method @ Symbol::Routine(_) = routine_symbol(model, routine) =>
        {
            let all = members(model, method)
                .into_iter()
                .flat_map(|method| super::parameters(model, method));
            all.filter(is_namesake).collect()
        }
        (Section::Global | Section::External, _) => {
            let namesakes: Vec<VariableId> =
                model.variables().map(|(id, _)| id).filter(is_namesake).collect();
            let global = global_for(model, id, &namesakes);
            namesakes
                .iter()
                .copied()
                .filter(|&other| global_for(model, other, &namesakes) == global)
                .collect()
        }
        _ => vec![id],
    }
}

/// The global that a `VAR_EXTERNAL` stands for: that of its own library before any other.
fn global_for(model: &Model, id: VariableId, namesakes: &[VariableId]) -> VariableId {
    let item = |id| model.item(model.item_of(Symbol::Variable(id)));
    let globals =
        namesakes.iter().copied().filter(|&other| model.variable(other).section == Section::Global);
    let nearest = globals.min_by_key(|&other| {
        (item(other).library != item(id).library, item(other).namespace != item(id).namespace)
    });
    nearest.filter(|_| model.variable(id).section == Section::External).unwrap_or(id)
}
