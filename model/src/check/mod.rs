//! The checker: resolves names, enforces the rules and turns syntax into checked code.
//!
//! After an error it goes on with [`Type::Error`], which fits everything and is never reported.

mod access;
mod arguments;
mod assertion;
mod assignment;
mod call;
mod constant;
mod conversion;
mod declaration;
mod expression;
mod fit;
mod implicit_checks;
mod inheritance;
mod initialiser;
mod members;
mod names;
mod operators;
mod plant;
mod probe;
mod questions;
pub mod standard;
mod statement;
mod system;
mod tasks;
#[cfg(test)]
mod tests;
mod time;
mod types;
mod unused;

pub(crate) use implicit_checks::is_implicit_check;
pub use plant::{Wire, Wiring};
pub use probe::Meaning;
pub(crate) use questions::affirmed;
pub(crate) use tasks::tasks;
pub(crate) use unused::unused_variables;

use crate::body::{
    Binary, Body, Comparison, Expr, ExprKind, Findings, Intrinsic, Label, Reference, Sign, Slot,
    Statement, StatementKind, Symbol, Unary, Usage, Value,
};
use crate::project::{Dialect, FileId, LibraryId};
use crate::syntax::{Node, Token};
use crate::{
    Diagnostic, ItemId, Key, Model, NamespaceId, Owner, RoutineId, Rule, Span, Type, VariableId,
};

/// A spot in the project, as far as it decides what names mean and what may be accessed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Scope {
    pub file: FileId,
    pub library: LibraryId,
    pub namespace: NamespaceId,
    pub item: Option<ItemId>,
    pub routine: Option<RoutineId>,
}

impl Scope {
    pub fn of(model: &Model, owner: Owner) -> Self {
        let (id, routine) = match owner {
            Owner::Item(item) => (item, None),
            Owner::Routine(routine) => (model.routine(routine).item, Some(routine)),
        };
        let item = model.item(id);
        let (library, namespace) = (item.library, item.namespace);
        Self { file: item.header.span.file, library, namespace, item: Some(id), routine }
    }

    /// Outside every declaration.
    fn of_file(model: &Model, file: FileId) -> Self {
        let library = model.project.file(file).library;
        Self { file, library, namespace: NamespaceId(library.0), item: None, routine: None }
    }
}

pub(crate) struct Checker<'m> {
    pub(crate) model: &'m Model,
    pub(crate) findings: Findings,
    scope: Scope,
    dialect: Dialect,
    /// Stands for every span while the syntax comes from no file.
    borrowed_span: Option<Span>,
    /// A configuration may name any variable.
    ignores_access: bool,
    /// Inside SIZEOF, a field needs no instance.
    only_measures: bool,
    slots: u32,
    open_loops: usize,
    /// Those of the blocks around the current statement.
    visible_labels: Vec<(Key, Label, Span)>,
    labels: u32,
    /// The last variable, or else THIS, that was named and exists only in an instance or during a call.
    last_transient: Option<(Option<VariableId>, Span)>,
    /// The last call that has an EN argument.
    last_gated: Option<Span>,
}

pub(crate) fn body(model: &Model, routine: RoutineId) -> Body {
    let mut checker = Checker::new(model, Scope::of(model, Owner::Routine(routine)));
    let statements = checker.routine_statements(routine);
    checker.findings.references = fitted(checker.findings.references);
    let mut variables: Vec<_> = unused::variables_in(&checker.findings).collect();
    variables.sort_unstable();
    variables.dedup();
    Body { statements, findings: checker.findings, variables: variables.into() }
}

/// Most lists of checked code hold one or two large elements, and have room for four.
/// `shrink_to_fit` would not do: an allocator may keep a block that is still half used.
fn fitted<T>(mut list: Vec<T>) -> Vec<T> {
    if list.len() == list.capacity() {
        return list;
    }
    let mut exact = Vec::with_capacity(list.len());
    exact.append(&mut list);
    exact
}

impl<'m> Checker<'m> {
    pub(crate) fn new(model: &'m Model, scope: Scope) -> Self {
        Self {
            model,
            findings: Findings::default(),
            scope,
            dialect: model.dialect_in(scope.library),
            borrowed_span: None,
            ignores_access: false,
            only_measures: false,
            slots: 0,
            open_loops: 0,
            visible_labels: Vec::new(),
            labels: 0,
            last_transient: None,
            last_gated: None,
        }
    }

    fn is_iec(&self) -> bool {
        self.dialect == Dialect::Iec
    }

    /// Whether the code was written in TwinCAT, whose habits it may then rely on.
    fn is_from_twincat(&self) -> bool {
        let path = &self.model.project.file(self.scope.file).path;
        !path.extension().is_none_or(|ending| ending.eq_ignore_ascii_case("st"))
    }

    pub(crate) fn span(&self, node: Node) -> Span {
        self.span_of(node.range())
    }

    fn token_span(&self, token: Token) -> Span {
        self.span_of(token.range())
    }

    fn span_of(&self, range: std::ops::Range<u32>) -> Span {
        self.borrowed_span.unwrap_or(Span {
            file: self.scope.file,
            start: range.start,
            end: range.end,
        })
    }

    pub(crate) fn report(
        &mut self,
        rule: Rule,
        span: Span,
        message: impl Into<String>,
    ) -> &mut Diagnostic {
        self.findings.diagnostics.push_mut(Diagnostic::new(rule, span, message))
    }

    /// Reports, and gives what stands in for the expression.
    fn reject(&mut self, rule: Rule, span: Span, message: impl Into<String>) -> Expr {
        self.report(rule, span, message);
        Expr::error(span)
    }

    fn refer(&mut self, name: Token, target: Symbol, usage: Usage) {
        self.findings.references.push(Reference { span: self.token_span(name), target, usage });
    }

    /// The user's own words for an expression, in quotes, if they are short.
    fn quoted(&self, span: Span) -> String {
        match self.model.text(span) {
            text if text.len() <= 48 && !text.contains('\n') => format!("`{text}`"),
            _ => "this".into(),
        }
    }

    fn slot(&mut self) -> Slot {
        self.slots += 1;
        Slot(self.slots - 1)
    }

    /// Evaluates the value once, in `before`, and gives an expression that may be repeated.
    fn hold(&mut self, value: Expr, before: &mut Vec<Statement>) -> Expr {
        if matches!(value.kind, ExprKind::Constant(_) | ExprKind::Error) {
            return value;
        }
        let slot = self.slot();
        let held = Expr::new(ExprKind::Slot(slot), value.ty.clone(), value.span);
        before.push(StatementKind::Hold(slot, value).at(held.span));
        held
    }

    /// As [`hold`](Self::hold), for a place.
    fn locate(&mut self, place: Expr, before: &mut Vec<Statement>) -> Expr {
        if place.is_fixed_place() {
            return place;
        }
        if !place.is_place() {
            return self.hold(place, before);
        }
        let slot = self.slot();
        let located = Expr::new(ExprKind::Slot(slot), place.ty.clone(), place.span);
        before.push(StatementKind::Locate(slot, place).at(located.span));
        located
    }
}

impl StatementKind {
    fn at(self, span: Span) -> Statement {
        Statement { kind: self, span }
    }

    fn when(condition: Expr, then: Vec<Statement>) -> Self {
        Self::If(vec![(condition, then)], Vec::new())
    }
}

/// Building checked code from parts that are known to fit.
impl Expr {
    fn new(kind: ExprKind, ty: Type, span: Span) -> Self {
        Self { kind, ty, span, untyped: false, guard: None }
    }

    fn error(span: Span) -> Self {
        Self::new(ExprKind::Error, Type::Error, span)
    }

    fn is_error(&self) -> bool {
        self.ty.has_error()
    }

    fn constant(value: Value, ty: Type, span: Span) -> Self {
        Self::new(ExprKind::Constant(value), ty, span)
    }

    fn integer(value: i128, ty: Type, span: Span) -> Self {
        Self::constant(Value::Integer(value), ty, span)
    }

    fn boolean(value: bool, span: Span) -> Self {
        Self::integer(value.into(), Type::BOOL, span)
    }

    /// The result of something that has none.
    fn nothing(span: Span) -> Self {
        Self::integer(0, Type::Void, span)
    }

    /// A narrow string, with `?` for what Windows-1252 lacks.
    fn text(text: &str, span: Span) -> Self {
        let units = text.chars().map(|c| if u32::from(c) < 256 { c as u16 } else { b'?'.into() });
        let units: std::sync::Arc<[u16]> = units.collect();
        let ty = Type::String { capacity: units.len() as u32, wide: false };
        Self::constant(Value::Text(units), ty, span)
    }

    fn as_integer(&self) -> Option<i128> {
        match self.kind {
            ExprKind::Constant(Value::Integer(value)) => Some(value),
            _ => None,
        }
    }

    /// The value of an integer literal, or of arithmetic on such.
    fn as_literal(&self) -> Option<i128> {
        self.as_integer().filter(|_| self.untyped && self.ty.is_integer())
    }

    fn loosely_typed(self, untyped: bool) -> Self {
        Self { untyped, ..self }
    }

    fn unary(self, operator: Unary, ty: Type) -> Self {
        let span = self.span;
        Self::new(ExprKind::Unary(operator, Box::new(self)), ty, span)
    }

    fn binary(self, operator: Binary, right: Expr, ty: Type) -> Self {
        let span = self.span;
        Self::new(ExprKind::Binary(operator, Box::new(self), Box::new(right)), ty, span)
    }

    fn with_constant(self, operator: Binary, right: i128, ty: Type) -> Self {
        let right = Expr::integer(right, Type::LINT, self.span);
        self.binary(operator, right, ty)
    }

    fn not_zero(self) -> Self {
        self.with_constant(Binary::Compare(Comparison::NotEqual, Sign::Signed), 0, Type::BOOL)
    }

    /// The same bits as a value of another type, less those that it has no room for.
    fn cut_to(self, ty: Type) -> Self {
        match (self.as_integer(), ty.scalar()) {
            (Some(value), Some(scalar)) => Expr::integer(scalar.cut(value), ty, self.span),
            _ => self.unary(Unary::Cut, ty),
        }
    }

    /// What storing it in a variable of its own type would leave.
    fn cut(self) -> Self {
        let may_carry =
            |scalar: crate::Elementary| !scalar.is_real() && (8..64).contains(&scalar.bits());
        let is_exact = self.is_place() || matches!(self.kind, ExprKind::Unary(Unary::Cut, _));
        if is_exact || !self.ty.scalar().is_some_and(may_carry) {
            return self;
        }
        let ty = self.ty.clone();
        self.cut_to(ty)
    }

    fn intrinsic(intrinsic: Intrinsic, arguments: Vec<Expr>, ty: Type, span: Span) -> Self {
        Self::new(ExprKind::Intrinsic(intrinsic, fitted(arguments)), ty, span)
    }

    fn address(self, ty: Type) -> Self {
        let span = self.span;
        Self::new(ExprKind::AddressOf(Box::new(self)), ty, span)
    }

    fn follow(self, target: Type) -> Self {
        let span = self.span;
        Self::new(ExprKind::Dereference(Box::new(self)), target, span)
    }

    /// Using a reference means using what it is bound to.
    fn followed_if_reference(self) -> Self {
        match &self.ty {
            Type::Reference(target) => {
                let target = Type::clone(target);
                self.follow(target)
            }
            _ => self,
        }
    }

    fn after(self, before: Vec<Statement>) -> Self {
        if before.is_empty() {
            return self;
        }
        let (ty, span) = (self.ty.clone(), self.span);
        Self::new(ExprKind::Sequence(fitted(before), Box::new(self)), ty, span)
    }

    fn spanning(self, span: Span) -> Self {
        Self { span, ..self }
    }

    /// Whether it is the same place whenever it is evaluated, and cannot fault.
    fn is_fixed_place(&self) -> bool {
        match &self.kind {
            ExprKind::Variable(_) | ExprKind::Program(_) | ExprKind::This | ExprKind::Direct(_) => {
                true
            }
            ExprKind::Field(whole, _) | ExprKind::Part(whole, _) => whole.is_fixed_place(),
            ExprKind::Element(whole, indices) => {
                matches!(whole.ty, Type::Array(_))
                    && whole.is_fixed_place()
                    && indices.iter().all(|index| index.as_integer().is_some())
            }
            _ => false,
        }
    }
}
