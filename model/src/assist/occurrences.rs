//! The names in a text, declared or used, and the colours that they get.

use std::ops::Range;

use super::symbols::{SymbolKind, own_members};
use super::tree::visit_tokens;
use crate::project::FileId;
use crate::syntax::SyntaxKind;
use crate::{
    Elementary, ItemId, Key, Model, Origin, Reference, Section, Span, Symbol, Usage, VariableId,
};

/// Visits the declared and the used names that touch the span, declared ones first in each item.
fn visit_names(model: &Model, within: Span, mut visit: impl FnMut(Span, Symbol)) {
    let touches = |span: Span| {
        span.file == within.file && span.start <= within.end && within.start <= span.end
    };
    let mut offer = |span: Span, symbol| {
        if touches(span) && span.start < span.end {
            visit(span, symbol);
        }
    };
    for (id, item) in model.items().filter(|(_, item)| item.header.span.file == within.file) {
        let routines =
            || model.routines_of(id).filter(|&routine| touches(model.routine(routine).header.span));
        let variables =
            item.variables.iter().chain(routines().flat_map(|id| &model.routine(id).variables));
        let variables =
            variables.filter(|&&id| is_written(model, id)).map(|&id| Symbol::Variable(id));
        let itself = (item.origin == Origin::Declared).then_some(Symbol::Item(id));
        for symbol in itself.into_iter().chain(own_members(model, id)).chain(variables) {
            offer(model.header(symbol).name_span, symbol);
        }
        let in_bodies = routines().flat_map(|routine| &model.body(routine).findings.references);
        for reference in model.declaration_references(id).iter().chain(in_bodies) {
            offer(reference.span, reference.target);
        }
    }
}

/// Whether its name in the text is its own, and not that of a routine or another variable.
fn is_written(model: &Model, id: VariableId) -> bool {
    !matches!(model.variable(id).section, Section::Result | Section::Hidden)
}

/// The name at the cursor, and what it means.
pub fn name_at(model: &Model, file: FileId, offset: u32) -> Option<(Span, Symbol)> {
    let mut found: Option<(Span, Symbol)> = None;
    visit_names(model, Span { file, start: offset, end: offset }, |span, symbol| {
        if found.is_none_or(|(earlier, _)| earlier.start < span.start) {
            found = Some((span, symbol));
        }
    });
    let list = || {
        model
            .items()
            .find(|(_, item)| item.header.name_span == Span { file, start: offset, end: offset })
    };
    found.or_else(|| list().map(|(id, item)| (item.header.name_span, Symbol::Item(id))))
}

/// The names in the range, and the words that are keywords only where they stand, in order.
pub fn highlights(model: &Model, file: FileId, range: Range<u32>) -> Vec<(Range<u32>, SymbolKind)> {
    let mut found = Vec::new();
    visit_names(model, Span { file, start: range.start, end: range.end }, |span, symbol| {
        found.push((span.start..span.end, SymbolKind::of(model, symbol)));
    });
    let mut callee = None;
    visit_tokens(model.syntax(file).root(), &range, &mut |token, parent| {
        let kind = match (token.kind, parent.kind()) {
            (SyntaxKind::OpenParen, SyntaxKind::Arguments) => {
                return found.extend(callee.take().map(|name| (name, SymbolKind::Function)));
            }
            (SyntaxKind::Identifier, SyntaxKind::StringType) => Some(SymbolKind::Alias),
            (SyntaxKind::Identifier, SyntaxKind::Path) => {
                Elementary::from_name(Key::new(token.text).as_str()).map(|_| SymbolKind::Alias)
            }
            (kind, _) => (kind >= SyntaxKind::ClassKw).then_some(SymbolKind::Keyword),
        };
        found.extend(kind.map(|kind| (token.range(), kind)));
        if !token.kind.is_trivia() {
            let is_standard = parent.kind() == SyntaxKind::NameRef
                && super::standard_function(token.text).is_some();
            callee = is_standard.then(|| token.range());
        }
    });
    found.sort_by_key(|(range, _)| range.start);
    found.dedup_by_key(|(range, _)| range.start);
    found
}

/// Every use of a name outside the built-in libraries, with the item in which it stands.
pub(super) fn all_references(model: &Model) -> impl Iterator<Item = (ItemId, &Reference)> {
    let items = model.included_items().filter(|&(id, _)| !model.is_built_in(id));
    items.flat_map(|(id, _)| {
        model
            .references_in(id)
            .filter(|reference| is_written_out(reference))
            .map(move |reference| (id, reference))
    })
}

/// The checker also records what code depends on without naming it.
pub(super) fn is_written_out(reference: &Reference) -> bool {
    reference.span.start < reference.span.end
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Occurrence {
    pub span: Span,
    pub writes: bool,
}

/// The declarations and uses of a symbol and of all that must have the same name, in order.
pub fn references_to(model: &Model, symbol: Symbol) -> Vec<Occurrence> {
    let declared: Vec<Span> =
        super::family::of(model, symbol).iter().map(|&one| model.header(one).name_span).collect();
    let uses = all_references(model).map(|(_, reference)| reference).chain(model.task_references());
    let uses =
        uses.filter(|reference| declared.contains(&model.header(reference.target).name_span));
    let uses = uses.map(|reference| Occurrence {
        span: reference.span,
        writes: reference.usage == Usage::Write,
    });
    let mut found: Vec<_> =
        declared.iter().map(|&span| Occurrence { span, writes: false }).chain(uses).collect();
    found.retain(|one| one.span.start < one.span.end);
    found.sort_by_key(|one| (one.span, !one.writes));
    found.dedup_by_key(|one| one.span);
    found
}

pub fn references(model: &Model, file: FileId, offset: u32) -> Vec<Occurrence> {
    name_at(model, file, offset).map(|(_, symbol)| references_to(model, symbol)).unwrap_or_default()
}

impl Model {
    fn declaration_references(&self, item: ItemId) -> &[Reference] {
        &self.item_findings[item.index()].references
    }

    fn task_references(&self) -> &[Reference] {
        &self.task_findings.references
    }
}
