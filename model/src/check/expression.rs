//! Operands: literals, names, members, elements, bits and what pointers lead to.

use super::names::{Named, Want};
use super::{Checker, fitted};
use crate::body::{Binary, Expr, ExprKind, Initialiser, Value};
use crate::declarations::nested;
use crate::name::with_article;
use crate::syntax::{Literal, Node, SyntaxKind, Token};
use crate::{Address, Elementary, ItemKind, Key, Rule, Span, Type, Variable};

/// The narrowest type that holds a literal, of either sign.
pub(super) fn literal_type(value: i128) -> Elementary {
    use Elementary::*;
    let narrowest =
        [Sint, Usint, Int, Uint, Dint, Udint, Lint].into_iter().find(|ty| ty.holds(value));
    narrowest.unwrap_or(if value < 0 { Lint } else { Ulint })
}

/// Whether it is a constant whose value had an error.
fn lacks_value(variable: &Variable) -> bool {
    variable.is_constant
        && matches!(variable.initial().values.last(), Some(Initialiser::Value(value)) if value.is_error())
}

impl Expr {
    pub(super) fn real_literal(value: f64, span: Span) -> Expr {
        Expr::constant(Value::Real(value), Type::LREAL, span).loosely_typed(true)
    }
}

impl Checker<'_> {
    /// The expression, where a constant variable is still a place. `hint` is the type that its
    /// use asks for, which only settles what literals and bare members leave open.
    pub(super) fn expression(&mut self, node: Node, hint: Option<&Type>) -> Expr {
        let named = self.named(node, Want::Value, hint);
        self.value_of(named, self.span(node))
    }

    /// The expression, which must have a value.
    pub(super) fn value(&mut self, node: Node, hint: Option<&Type>) -> Expr {
        let expression = self.expression(node, hint);
        self.loaded(expression)
    }

    pub(super) fn loaded(&mut self, expression: Expr) -> Expr {
        let span = expression.span;
        match expression.kind {
            _ if expression.ty == Type::Void => self.reject(
                Rule::TypeMismatch,
                span,
                format!("{} has no result", self.quoted(span)),
            ),
            ExprKind::Variable(id) => match self.constant_value(id, span) {
                Some(Some(value)) => Expr::constant(value.clone(), expression.ty, span),
                Some(None) if !lacks_value(self.model.variable(id)) => expression,
                _ => Expr::error(span),
            },
            _ => expression,
        }
    }

    pub(super) fn value_of_type(&mut self, node: Node, ty: &Type) -> Expr {
        let value = self.value(node, Some(ty));
        self.fit(value, ty)
    }

    pub(super) fn integer_value(&mut self, node: Node, role: &str) -> Expr {
        let value = self.value(node, None);
        if value.ty.is_integer() || value.is_error() {
            return value;
        }
        let message = format!(
            "{role} must be an integer, and {} is {}",
            self.quoted(value.span),
            self.described(&value.ty)
        );
        self.reject(Rule::TypeMismatch, value.span, message)
    }

    pub(super) fn named(&mut self, node: Node, want: Want, hint: Option<&Type>) -> Named {
        let span = self.span(node);
        let name = || node.token(SyntaxKind::Identifier);
        nested(|| match (node.kind(), node.nodes().next()) {
            (SyntaxKind::NameRef, _) if let Some(name) = name() => self.bare_name(name, want, hint),
            (SyntaxKind::GlobalRef, _) if let Some(name) = name() => {
                let found = self.global_entries(&Key::new(name.text), want, span);
                self.chosen(&found, name, want)
            }
            (SyntaxKind::Member, Some(outer)) => self.member_node(node, outer, want),
            (SyntaxKind::Super, _) => self.super_instance(span),
            (SyntaxKind::Dereference, Some(pointer)) => {
                match self.named(pointer, Want::Value, None) {
                    Named::Super(instance) => Named::Super(instance),
                    named => {
                        let pointer = self.value_of(named, self.span(pointer));
                        Named::Value(self.dereference(pointer, span))
                    }
                }
            }
            _ => Named::Value(self.compound(node, hint).spanning(span)),
        })
    }

    fn compound(&mut self, node: Node, hint: Option<&Type>) -> Expr {
        let span = self.span(node);
        match (node.kind(), node.nodes().next()) {
            (SyntaxKind::Literal, _) if let Some(token) = node.tokens().next() => {
                self.literal(token)
            }
            (SyntaxKind::This, _) => self.this(span),
            (SyntaxKind::Index, Some(whole)) => self.index(whole, node),
            (SyntaxKind::Call, Some(callee)) => self.call(node, callee, hint),
            (SyntaxKind::Unary, Some(operand)) => self.unary(node, operand, hint),
            (SyntaxKind::Binary, _) => self.binary(node, hint),
            (SyntaxKind::Assignment, _) => self.assignment_value(node),
            (SyntaxKind::Parenthesised, Some(inner)) if node.nodes().count() == 1 => {
                self.expression(inner, hint)
            }
            (SyntaxKind::Parenthesised, None) => {
                self.reject(Rule::Syntax, span, "expected a value between the parentheses")
            }
            (SyntaxKind::Parenthesised | SyntaxKind::Bracketed, _) => {
                self.report(
                    Rule::IllegalInitialiser,
                    span,
                    "a list of values can only initialise a declaration",
                )
                .help("declare a constant with these values, and use that");
                Expr::error(span)
            }
            (kind, _) if kind.is_type() => self.reject(
                Rule::TypeMismatch,
                span,
                format!("{} is a type, not a value", self.quoted(span)),
            ),
            _ => Expr::error(span),
        }
    }

    pub(super) fn value_of(&mut self, named: Named, span: Span) -> Expr {
        let (what, help) = match named {
            Named::Value(value) => return value,
            Named::Property(property, receiver) => {
                return self.read_property(property, receiver, span);
            }
            Named::Super(_) => ("the base".into(), Some("write SUPER^.name or SUPER^()".into())),
            Named::Item(item) if self.model.item(item).kind != ItemKind::Function => {
                (with_article(self.model.item(item).kind.describe()), None)
            }
            Named::Namespace(_) => ("a namespace".into(), None),
            Named::Item(_) | Named::Method(..) | Named::Standard(_) => {
                ("something to call".into(), Some(format!("write {}()", self.model.text(span))))
            }
        };
        self.report(
            Rule::TypeMismatch,
            span,
            format!("{} is {what}, not a value", self.quoted(span)),
        )
        .help = help;
        Expr::error(span)
    }

    fn literal(&mut self, token: Token) -> Expr {
        let span = self.token_span(token);
        let literal = match token.kind {
            SyntaxKind::TrueKw | SyntaxKind::FalseKw => {
                return Expr::boolean(token.kind == SyntaxKind::TrueKw, span);
            }
            SyntaxKind::Questions => {
                return self.reject(
                    Rule::Unfinished,
                    span,
                    "this is still open: put a variable or value in place of ???",
                );
            }
            SyntaxKind::Address => {
                return match Address::read(token.text) {
                    Ok(Some((address, ty))) => {
                        Expr::new(ExprKind::Direct(address), ty.into(), span)
                    }
                    Ok(None) => self.reject(
                        Rule::IllegalAddress,
                        span,
                        "an open address can only be declared",
                    ),
                    Err(message) => self.reject(Rule::IllegalAddress, span, message),
                };
            }
            SyntaxKind::Unknown => return Expr::error(span),
            kind => Literal::decode(kind, token.text),
        };
        match literal {
            Ok(Literal::Integer(value, None)) => self.integer_literal(value, span),
            Ok(Literal::Integer(value, Some(ty))) => self.literal_as(value, &ty.into(), span),
            Ok(Literal::Real(value, None)) if value.is_finite() => Expr::real_literal(value, span),
            Ok(Literal::Real(value, ty)) => {
                self.real_as(value, ty.unwrap_or(Elementary::Lreal), span)
            }
            Ok(Literal::Text { units, wide, lost }) => {
                if let Some(lost) = lost {
                    self.report(
                        Rule::LossyConversion,
                        span,
                        format!("a STRING cannot hold `{lost}`, so it becomes `?`"),
                    )
                    .help("use a WSTRING, in double quotes");
                }
                let ty = Type::String { capacity: units.len() as u32, wide };
                Expr::constant(Value::Text(units.into()), ty, span).loosely_typed(true)
            }
            // The parser may have kept quiet, close after another error.
            Err(message) => self.reject(Rule::Syntax, span, message),
        }
    }

    pub(super) fn integer_literal(&mut self, value: i128, span: Span) -> Expr {
        let ty = literal_type(value);
        if !ty.holds(value) {
            return self.reject(
                Rule::ConstantRange,
                span,
                format!("{} fits no integer type", self.quoted(span)),
            );
        }
        Expr::integer(value, ty.into(), span).loosely_typed(true)
    }

    fn this(&mut self, span: Span) -> Expr {
        match self.scope.item.filter(|&item| self.model.item(item).kind.is_object()) {
            Some(item) => {
                self.last_transient = Some((None, span));
                Expr::new(ExprKind::This, Type::Instance(item), span)
                    .address(Type::pointer_to(Type::Instance(item)))
            }
            None => {
                self.report(
                    Rule::ThisOutside,
                    span,
                    "THIS exists only in a function block or class",
                )
                .help("name the variable or method directly");
                Expr::error(span)
            }
        }
    }

    fn super_instance(&mut self, span: Span) -> Named {
        let item =
            self.scope.item.map(|item| self.model.item(item)).filter(|item| item.kind.is_object());
        if let Some(base) = item.and_then(|item| item.base) {
            self.last_transient = Some((None, span));
            return Named::Super(Expr::new(ExprKind::This, Type::Instance(base), span));
        }
        if !item.is_some_and(|item| item.lacks_base) {
            let error = self.report(
                Rule::SuperOutside,
                span,
                "SUPER exists only in a type that extends another",
            );
            if let Some(item) = item {
                error.because(
                    item.header.name_span,
                    format!("`{}` has no EXTENDS", item.header.name),
                );
            }
        }
        Named::Value(Expr::error(span))
    }

    fn dereference(&mut self, pointer: Expr, span: Span) -> Expr {
        let pointer = self.loaded(pointer);
        match &pointer.ty {
            _ if pointer.is_error() => Expr::error(span),
            Type::Pointer(target) if **target != Type::Void => {
                let target = Type::clone(target);
                match pointer.instance_if_this() {
                    this @ Expr { kind: ExprKind::This, .. } => this.spanning(span),
                    pointer => self.checked_pointer(pointer).follow(target).spanning(span),
                }
            }
            other => {
                let message = format!(
                    "only a typed pointer can be followed with ^, and {} is {}",
                    self.quoted(pointer.span),
                    self.described(other)
                );
                self.reject(Rule::TypeMismatch, span, message)
            }
        }
    }

    fn member_node(&mut self, node: Node, outer: Node, want: Want) -> Named {
        let span = self.span(node);
        // `Colour#Red` names a type, whatever variables there are.
        let outer_want = if node.has(SyntaxKind::Hash) { Want::Type } else { Want::Value };
        let named = match self.named(outer, outer_want, None) {
            Named::Property(property, receiver) => {
                Named::Value(self.read_property(property, receiver, self.span(outer)))
            }
            named => named,
        };
        let Some(token) = node.tokens().nth(1) else { return Named::Value(Expr::error(span)) };
        if token.kind == SyntaxKind::Identifier {
            return match self.member(named, token, want) {
                Named::Value(value) => Named::Value(value.spanning(span)),
                other => other,
            };
        }
        let whole = self.value_of(named, self.span(outer));
        let part = match token.kind {
            SyntaxKind::Address => Address::read_part(token.text),
            _ => token.text.parse().ok().map(|bit| (Elementary::Bool, bit)),
        };
        Named::Value(match part {
            Some((ty, number)) => self.part(whole, ty, number, span),
            None => self.reject(
                Rule::Syntax,
                span,
                "expected a bit number, or %X, %B, %W or %D with a number",
            ),
        })
    }

    pub(super) fn named_bit(&mut self, whole: Expr, name: Token) -> Expr {
        let span = Span { end: self.token_span(name).end, ..whole.span };
        let named = self.bare_name(name, Want::Value, None);
        let number = self.value_of(named, self.token_span(name));
        match self.known_integer(number, "a bit number") {
            Some(number) => self.part(whole, Elementary::Bool, number, span),
            None => Expr::error(span),
        }
    }

    fn part(&mut self, whole: Expr, ty: Elementary, number: i128, span: Span) -> Expr {
        let Some(outer) = whole.ty.elementary().filter(|outer| outer.is_integer()) else {
            if whole.is_error() {
                return Expr::error(span);
            }
            let message = format!(
                "only an integer has bits, and {} is {}",
                self.quoted(whole.span),
                self.described(&whole.ty)
            );
            return self.reject(Rule::TypeMismatch, span, message);
        };
        let count = outer.bits() / ty.bits();
        if !(0..i128::from(count)).contains(&number) {
            let parts = if ty == Elementary::Bool {
                "bits".into()
            } else {
                format!("parts of type {}", ty.name())
            };
            let message = format!(
                "there is no part {number}: a {} has {count} {parts}, counted from 0",
                outer.name()
            );
            return self.reject(Rule::ConstantRange, span, message);
        }
        let guard = whole.guard;
        Expr {
            guard,
            ..Expr::new(ExprKind::Part(Box::new(whole), number as u32 * ty.bits()), ty.into(), span)
        }
    }

    fn index(&mut self, whole: Node, node: Node) -> Expr {
        let span = self.span(node);
        let whole = self.expression(whole, None);
        let mut indices: Vec<Expr> =
            node.nodes().skip(1).map(|index| self.integer_value(index, "an index")).collect();
        if whole.is_error() || indices.is_empty() || indices.iter().any(Expr::is_error) {
            return Expr::error(span);
        }
        let (element, bounds): (Type, Vec<Option<(i64, i64)>>) = match &whole.ty {
            Type::Array(array) => {
                (array.element.clone(), array.dimensions.iter().copied().map(Some).collect())
            }
            Type::OpenArray(element, dimensions) => {
                (Type::clone(element), vec![None; *dimensions as usize])
            }
            Type::String { capacity, wide } => {
                let unit = if *wide { Elementary::Word } else { Elementary::Byte };
                (unit.into(), vec![Some((0, i64::from(*capacity)))])
            }
            Type::Pointer(target) if **target != Type::Void => (Type::clone(target), vec![None]),
            other => {
                let message = format!(
                    "{} is {}, which has no elements",
                    self.quoted(whole.span),
                    self.described(other)
                );
                return self.reject(Rule::TypeMismatch, span, message);
            }
        };
        if indices.len() != bounds.len() {
            let message = format!(
                "{} takes {} between its brackets, not {}",
                self.quoted(whole.span),
                bounds.len(),
                indices.len()
            );
            return self.reject(Rule::TypeMismatch, span, message);
        }
        if matches!(whole.ty, Type::Pointer(_)) {
            let size = self.size_of(&element, span);
            let step = indices.remove(0).with_constant(Binary::Multiply, size.into(), Type::LINT);
            let ty = whole.ty.clone();
            return self.checked_pointer(whole.binary(Binary::Add, step, ty)).follow(element);
        }
        for (index, bounds) in indices.iter_mut().zip(bounds) {
            let Some((low, high)) = bounds else { continue };
            match self.evaluate(index) {
                Some(Value::Integer(value)) if (low.into()..=high.into()).contains(&value) => {
                    *index = Expr::integer(value, Type::LINT, index.span);
                }
                Some(Value::Integer(value)) => {
                    let message = format!("the index {value} is outside {low}..{high}");
                    return self.reject(Rule::ConstantRange, index.span, message);
                }
                _ if whole.ty.is_string() => {}
                _ => {
                    *index =
                        self.checked_index(std::mem::replace(index, Expr::error(span)), low, high)
                }
            }
        }
        let guard = whole.guard;
        Expr {
            guard,
            ..Expr::new(ExprKind::Element(Box::new(whole), fitted(indices)), element, span)
        }
    }

    pub(super) fn size_of(&mut self, ty: &Type, span: Span) -> u64 {
        let layout = self.model.settle_layout(ty);
        let layout = layout.map_err(|why| self.unsettled(why, &self.model.type_name(ty), span));
        layout.map_or(1, |layout| layout.size)
    }
}
