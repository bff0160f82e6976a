//! The keys by which diagrams know types. Unlike an `ItemId`, a key outlasts edits to the text.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use stator_model::project::LibraryId;
use stator_model::{ItemId, ItemKind, Key, Model, Origin, same_name};

/// The qualified name. A variable list, which may have the name of a POU, ends in `.*`.
pub fn key_of(model: &Model, item: ItemId) -> String {
    let is_list = model.item(item).kind == ItemKind::VariableList;
    model.qualified_name(item) + if is_list { ".*" } else { "" }
}

pub fn find(model: &Model, key: &str) -> Option<ItemId> {
    let name = key.trim_end_matches(".*");
    let ends_alike = |own: &str| {
        let start = name.len().checked_sub(own.len());
        start.and_then(|start| name.get(start..)).is_some_and(|end| same_name(end, own))
    };
    drawable(model)
        .find(|&id| ends_alike(&model.item(id).header.name) && same_name(&key_of(model, id), key))
}

/// All that can have a box, those of libraries too.
pub(super) fn drawable(model: &Model) -> impl Iterator<Item = ItemId> + '_ {
    let items = model.included_items();
    items
        .filter(|(_, item)| item.origin == Origin::Declared && !item.header.name.is_empty())
        .map(|(id, _)| id)
}

pub(super) fn is_own(model: &Model, item: ItemId) -> bool {
    model.item(item).library == LibraryId::PROJECT
}

/// The block itself for one that has been given `VAR_GENERIC` values.
pub(super) fn declared(model: &Model, item: ItemId) -> ItemId {
    match model.item(item).origin {
        Origin::Specialised(generic, _) => generic,
        _ => item,
    }
}

fn path_of(model: &Model, item: ItemId) -> &Path {
    &model.project().file(model.item(item).header.name_span.file).path
}

/// The types that a file or folder of the project declares.
pub fn declared_under(model: &Model, path: &Path) -> Vec<ItemId> {
    drawable(model)
        .filter(|&id| is_own(model, id) && path_of(model, id).starts_with(path))
        .collect()
}

/// Old and new keys, of types that have gone where one of the same kind has come.
pub(super) fn renamed(before: &Model, after: &Model) -> Vec<(String, String)> {
    let own = |model: &Model| -> Vec<(ItemId, String)> {
        drawable(model).filter(|&id| is_own(model, id)).map(|id| (id, key_of(model, id))).collect()
    };
    let (old, new) = (own(before), own(after));
    let only_in = |one: &[(ItemId, String)], other: &[(ItemId, String)]| {
        let known: HashSet<&String> = other.iter().map(|(_, key)| key).collect();
        one.iter().filter(|(_, key)| !known.contains(key)).cloned().collect::<Vec<_>>()
    };
    let mut come = only_in(&new, &old);
    let pair = |(gone, key): (ItemId, String)| {
        let path = path_of(before, gone);
        let takes_over = |&(id, _): &(ItemId, String)| {
            let new_path = path_of(after, id);
            let file_was_renamed = path.parent() == new_path.parent()
                && after.project().file_at(path).is_none()
                && before.project().file_at(new_path).is_none();
            before.item(gone).kind == after.item(id).kind && (path == new_path || file_was_renamed)
        };
        Some((key, come.remove(come.iter().position(takes_over)?).1))
    };
    only_in(&old, &new).into_iter().filter_map(pair).collect()
}

/// Every drawable item by its key in any letter case. Of two with one name, the first counts.
pub(super) fn index(model: &Model) -> HashMap<Key, ItemId> {
    let mut index = HashMap::new();
    for id in drawable(model) {
        index.entry(Key::new(&key_of(model, id))).or_insert(id);
    }
    index
}
