//! Edits that mend what the checker reported. The diagrams write their declarations with them too.

mod guess;
mod members;
mod modifiers;
mod variables;

pub use members::{append_members, member_text, missing_members, override_member};
pub use modifiers::{add_modifier, remove_modifier, set_access};
pub use variables::{after_remark, declare_variable, declare_variables, remove_variable};

use super::lines::{line_end, line_start};
use super::probe::Context;
use super::tree::Located;
use super::{TextEdit, family, name_at};
use crate::project::{FileId, LibraryId};
use crate::syntax::SyntaxKind;
use crate::{Access, Diagnostic, ItemKind, Model, Owner, RoutineKind, Rule, Section, Span, Symbol};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    pub title: String,
    pub edits: Vec<TextEdit>,
}

impl Fix {
    fn new(title: impl Into<String>, edit: TextEdit) -> Self {
        Self { title: title.into(), edits: vec![edit] }
    }
}

/// For the diagnostics on the offset's line, beginning with those at the offset.
pub fn quick_fixes(model: &Model, file: FileId, offset: u32) -> Vec<Fix> {
    let text = &model.project().file(file).text;
    let (start, end) = (line_start(text, offset), line_end(text, offset));
    let on_line = |span: Span| span.file == file && span.start <= end && start <= span.end;
    let mut diagnostics: Vec<&Diagnostic> =
        model.diagnostics().iter().filter(|one| one.place().is_some_and(on_line)).collect();
    diagnostics.sort_by_key(|diagnostic| !diagnostic.span.touches(file, offset));
    let is_own = |edit: &TextEdit| model.project().file(edit.file).library == LibraryId::PROJECT;
    let mut found: Vec<Fix> = Vec::new();
    for fix in diagnostics.into_iter().flat_map(|diagnostic| fixes_for(model, diagnostic)) {
        if !fix.edits.is_empty() && fix.edits.iter().all(is_own) && !found.contains(&fix) {
            found.push(fix);
        }
    }
    found
}

pub(super) fn fixes_for(model: &Model, diagnostic: &Diagnostic) -> Vec<Fix> {
    let span = diagnostic.span;
    let context = Context::at(model, span.file, span.start);
    let named = name_at(model, span.file, span.end).map(|(_, symbol)| family::named(model, symbol));
    let respelt = diagnostic
        .replacement
        .iter()
        .map(|text| Fix::new(format!("Change to `{text}`"), TextEdit::replace(span, text)));
    let mut fixes: Vec<Fix> = respelt.collect();
    let add = |symbol: Symbol, word: &str| {
        let title = format!("Add {word} to `{}`", model.header(symbol).name);
        add_modifier(model, symbol, word).map(|edit| Fix::new(title, edit))
    };
    match diagnostic.rule {
        Rule::UnknownName => fixes.extend(declarations(&context, span).unwrap_or_default()),
        Rule::InterfaceNotImplemented | Rule::AbstractNotImplemented => {
            fixes.extend(context.item().map(|item| members::implement(model, item)));
            let item = context.item().filter(|_| diagnostic.rule == Rule::AbstractNotImplemented);
            fixes.extend(item.and_then(|item| add(Symbol::Item(item), "ABSTRACT")));
        }
        Rule::AbstractInConcrete => {
            fixes.extend(context.item().and_then(|item| add(Symbol::Item(item), "ABSTRACT")))
        }
        Rule::OverrideMissing => fixes.extend(named.and_then(|member| add(member, "OVERRIDE"))),
        Rule::OverrideNothing => {
            let edit =
                named.and_then(|member| remove_modifier(model, member, SyntaxKind::OverrideKw));
            fixes.extend(edit.map(|edit| Fix::new("Remove OVERRIDE", edit)));
        }
        Rule::PrivateAccess | Rule::ProtectedAccess | Rule::InternalAccess => {
            fixes.extend(named.and_then(|target| modifiers::widen_for(&context, target, span)));
        }
        Rule::InterfaceAccess => {
            fixes.extend(named.and_then(|member| modifiers::widen(model, member, Access::Public)))
        }
        Rule::OverrideAccess => fixes.extend(named.and_then(|member| {
            let widest = family::overridden(model, member)
                .into_iter()
                .map(|base| model.header(base).access)
                .min()?;
            modifiers::widen(model, member, widest)
        })),
        Rule::UnusedVariable if let Some(Symbol::Variable(variable)) = named => {
            let title = format!("Remove `{}`", model.variable(variable).header.name);
            fixes.extend(remove_variable(model, variable).map(|edit| Fix::new(title, edit)));
        }
        Rule::Syntax if diagnostic.message.starts_with("expected `;` after") => {
            fixes.push(Fix::new("Add `;`", TextEdit::insert(span.file, span.end, ";")));
        }
        _ => {}
    }
    fixes
}

/// The ways to declare the unknown name in a body.
fn declarations(context: &Context, span: Span) -> Option<Vec<Fix>> {
    let model = context.model();
    let name = Located::at(model.syntax(span.file).root(), span.start)?;
    let id = context
        .routine()
        .filter(|_| name.above(0).kind() == SyntaxKind::NameRef && name.token.end() == span.end)?;
    let routine = model.routine(id);
    let ty = guess::type_of(context, &name).filter(|_| routine.statements_span.contains(span))?;
    let (local, shared) = (Owner::Routine(id), Owner::Item(routine.item));
    let is_written =
        name.above(1).kind() == SyntaxKind::Assignment && name.above(1).start() == span.start;
    let is_instance = name.above(1).kind() == SyntaxKind::Call;
    let passed = if is_written { Section::Output } else { Section::Input };
    let mut places = match routine.kind {
        RoutineKind::Body | RoutineKind::Action => vec![(shared, Section::Local), (shared, passed)],
        RoutineKind::Function => vec![(local, Section::Local), (local, passed)],
        _ if model.item(routine.item).kind == ItemKind::VariableList => {
            vec![(local, Section::Local)]
        }
        // A method's own instance would forget its state after each call.
        _ if is_instance => vec![(shared, Section::Local)],
        _ => vec![(local, Section::Local), (shared, Section::Local)],
    };
    places.retain(|&(_, section)| {
        section == Section::Local || !(is_instance || name.above(1).kind() == SyntaxKind::For)
    });
    let fixes = places.into_iter().map(|(owner, section)| {
        let holder = match owner {
            Owner::Item(item) => &model.item(item).header.name,
            Owner::Routine(routine) => &model.routine(routine).header.name,
        };
        let keyword = super::symbols::section_keyword(section);
        let title = format!("Declare `{} : {ty}` in {keyword} of {holder}", name.token.text);
        Fix::new(title, declare_variable(model, owner, section, name.token.text, &ty))
    });
    Some(fixes.collect())
}
