//! Statements, and the body as a whole.

use super::assignment::Target;
use super::call::perform;
use super::operators::sign_of;
use super::{Checker, fitted};
use crate::body::{
    CaseArm, Expr, ExprKind, ForLoop, Intrinsic, Label, Sign, Statement, StatementKind, Symbol,
    Try, Value,
};
use crate::syntax::{Node, SyntaxKind};
use crate::{Elementary, ItemKind, Key, RoutineId, RoutineKind, Rule, Span, Type};

/// The members of `__SYSTEM.ExceptionCode` for the image's fault kinds 1 to 4.
const EXCEPTION_CODES: [&str; 4] = [
    "RTSEXCPT_DIVIDEBYZERO",
    "RTSEXCPT_ARRAYBOUNDS",
    "RTSEXCPT_ACCESS_VIOLATION",
    "RTSEXCPT_ACCESS_VIOLATION",
];

/// The statements of a routine that do something.
pub(super) fn written_statements(routine: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    let statements = routine.children(SyntaxKind::Block).flat_map(Node::nodes);
    statements.filter(|statement| statement.kind() != SyntaxKind::EmptyStatement)
}

fn never_continues(statement: &Statement) -> bool {
    let ends = |list: &[Statement]| list.last().is_some_and(never_continues);
    match &statement.kind {
        StatementKind::Return
        | StatementKind::Exit
        | StatementKind::Continue
        | StatementKind::Jump(_) => true,
        StatementKind::If(branches, otherwise) => {
            ends(otherwise) && branches.iter().all(|(_, body)| ends(body))
        }
        _ => false,
    }
}

impl Checker<'_> {
    pub(super) fn routine_statements(&mut self, id: RoutineId) -> Vec<Statement> {
        let routine = self.model.routine(id);
        // Statements that these should not have are reported with the declaration.
        if routine.header.is_abstract || self.model.item(routine.item).kind == ItemKind::Interface {
            return Vec::new();
        }
        let syntax = routine.syntax.node();
        let statements = syntax.children(SyntaxKind::Block).flat_map(|block| self.block(block));
        let statements = fitted(statements.collect());
        let is_provided =
            routine.header.has_attribute("service") || routine.header.has_attribute("intrinsic");
        if let Some(result) = routine.result.filter(|_| {
            self.is_iec() && !is_provided && !matches!(routine.kind, RoutineKind::Getter(_))
        }) {
            let is_named = self
                .findings
                .references
                .iter()
                .any(|reference| reference.target == Symbol::Variable(result));
            let mut nodes = syntax.descendants().filter_map(|element| element.into_node());
            if !is_named
                && !nodes
                    .any(|node| node.kind() == SyntaxKind::Return && node.nodes().next().is_some())
            {
                let name = &routine.header.name;
                self.report(
                    Rule::ResultNotSet,
                    routine.header.name_span,
                    format!("`{name}` never sets its result"),
                )
                .help(format!("write `{name} := …;` or `RETURN …;`"));
            }
        }
        statements
    }

    fn block(&mut self, node: Node) -> Vec<Statement> {
        let outer_labels = self.visible_labels.len();
        for name in node.children(SyntaxKind::Label).filter_map(Node::name) {
            let (key, span) = (Key::new(name.text), self.token_span(name));
            if let Some(&(.., earlier)) = self.visible_labels.iter().find(|(own, ..)| *own == key) {
                self.report(
                    Rule::DuplicateName,
                    span,
                    format!("the label `{}` is declared twice", name.text),
                )
                .because(earlier, "also here");
            }
            self.visible_labels.push((key, Label(self.labels), span));
            self.labels += 1;
        }
        let mut statements: Vec<Statement> = Vec::new();
        for child in node.nodes().filter(|child| child.kind() != SyntaxKind::EmptyStatement) {
            if let Some(last) = statements
                .last()
                .filter(|last| never_continues(last) && child.kind() != SyntaxKind::Label)
            {
                self.report(Rule::UnreachableCode, self.span(child), "this statement never runs")
                    .because(last.span, "nothing comes after this");
            }
            self.statement(child, &mut statements);
        }
        self.visible_labels.truncate(outer_labels);
        fitted(statements)
    }

    fn body_of(&mut self, node: Option<Node>) -> Vec<Statement> {
        node.and_then(|node| node.child(SyntaxKind::Block))
            .map(|block| self.block(block))
            .unwrap_or_default()
    }

    fn loop_body(&mut self, node: Node) -> Vec<Statement> {
        self.open_loops += 1;
        let body = self.body_of(Some(node));
        self.open_loops -= 1;
        body
    }

    fn condition(&mut self, statement: Node) -> Expr {
        match statement.nodes().find(|child| child.kind().is_expression()) {
            Some(node) => self.value_of_type(node, &Type::BOOL),
            None => Expr::error(self.span(statement)),
        }
    }

    fn statement(&mut self, node: Node, into: &mut Vec<Statement>) {
        let span = self.span(node);
        let first = node.nodes().next();
        let kind = match node.kind() {
            SyntaxKind::ExpressionStatement => {
                return first.into_iter().for_each(|inner| self.effect(inner, into));
            }
            SyntaxKind::If => {
                let branches = std::iter::once(node).chain(node.children(SyntaxKind::Elsif));
                let branches = branches
                    .map(|branch| (self.condition(branch), self.body_of(Some(branch))))
                    .collect();
                StatementKind::If(fitted(branches), self.body_of(node.child(SyntaxKind::Else)))
            }
            SyntaxKind::Case => self.case(node),
            SyntaxKind::For => return self.for_loop(node, into),
            SyntaxKind::While => StatementKind::While(self.condition(node), self.loop_body(node)),
            SyntaxKind::Repeat => StatementKind::Repeat(self.loop_body(node), self.condition(node)),
            SyntaxKind::Exit | SyntaxKind::Continue => {
                let exits = node.kind() == SyntaxKind::Exit;
                if self.open_loops == 0 {
                    let message = format!(
                        "{} belongs inside FOR, WHILE or REPEAT",
                        if exits { "EXIT" } else { "CONTINUE" }
                    );
                    self.report(Rule::IllegalJump, span, message).help("leave a POU with RETURN");
                }
                if exits { StatementKind::Exit } else { StatementKind::Continue }
            }
            SyntaxKind::Return => return self.return_statement(first, into, span),
            SyntaxKind::Jump => self.jump(node),
            SyntaxKind::Label => {
                let name = node.name().map(|name| self.token_span(name));
                let Some(&(_, label, _)) =
                    self.visible_labels.iter().rfind(|(.., own)| Some(*own) == name)
                else {
                    return;
                };
                StatementKind::Label(label)
            }
            SyntaxKind::Try => self.try_statement(node),
            _ => return,
        };
        into.push(kind.at(span));
    }

    fn effect(&mut self, node: Node, into: &mut Vec<Statement>) {
        if node.kind() == SyntaxKind::Assignment {
            self.assignment(node, into, false);
            return;
        }
        // The standard calls an action by its bare name.
        let value = match self.named(node, super::names::Want::Value, None) {
            named @ super::names::Named::Method(action, _)
                if self.model.routine(action).kind == RoutineKind::Action =>
            {
                return perform(
                    self.call_named(named, self.span(node), Vec::new(), None, self.span(node)),
                    into,
                );
            }
            named => self.value_of(named, self.span(node)),
        };
        if node.kind() != SyntaxKind::Call && !value.is_error() {
            let warning = self.report(Rule::NoEffect, value.span, "this statement has no effect");
            if node.has(SyntaxKind::Equal) {
                warning.help("`=` compares; assign with `:=`");
            } else if matches!(value.ty, Type::Instance(_)) {
                warning.help("call it with ()");
            }
        }
        if !value.is_place() || node.kind() == SyntaxKind::Call {
            perform(value, into);
        }
    }

    /// `RETURN (condition);` is TwinCAT's conditional return, unless it can be read as setting a
    /// BOOL result. A TwinCAT project cannot mean that, since TwinCAT has no `RETURN value`.
    fn return_statement(&mut self, value: Option<Node>, into: &mut Vec<Statement>, span: Span) {
        let leave = StatementKind::Return.at(span);
        let Some(node) = value else { return into.push(leave) };
        let result = self.scope.routine.and_then(|routine| self.model.routine(routine).result);
        let ty = result.map(|result| self.model.variable(result).ty());
        let may_be_condition = node.kind() == SyntaxKind::Parenthesised
            && (ty != Some(&Type::BOOL) || self.is_from_twincat());
        if may_be_condition
            && matches!(
                self.model.meaning_of(self.scope, node, false),
                super::Meaning::Value(Type::Elementary(Elementary::Bool), _)
            )
        {
            return into.push(StatementKind::when(self.value(node, None), vec![leave]).at(span));
        }
        if let (Some(result), Some(ty)) = (result, ty) {
            let place = Expr::new(ExprKind::Variable(result), ty.clone(), span);
            into.push(StatementKind::Assign(place, self.given(node, ty)).at(span));
        } else if !self.value(node, None).is_error() {
            self.report(
                Rule::TypeMismatch,
                self.span(node),
                "there is no result to return this in",
            )
            .help("declare a result type, or write RETURN alone");
        }
        into.push(leave);
    }

    fn jump(&mut self, node: Node) -> StatementKind {
        let span = self.span(node);
        let name = node.child(SyntaxKind::NameRef).and_then(|name| name.tokens().next());
        let key = Key::new(name.map_or("", |name| name.text));
        let jump = match self.visible_labels.iter().rfind(|(own, ..)| *own == key) {
            Some(&(_, label, _)) => StatementKind::Jump(label),
            None => {
                let message = format!(
                    "there is no label `{}` that this can reach",
                    name.map_or("", |name| name.text)
                );
                self.report(Rule::IllegalJump, span, message)
                    .help("a jump may leave IF, CASE and loops, but not enter them");
                StatementKind::Evaluate(Expr::error(span))
            }
        };
        match node.child(SyntaxKind::Parenthesised) {
            Some(condition) => {
                StatementKind::when(self.value_of_type(condition, &Type::BOOL), vec![jump.at(span)])
            }
            None => jump,
        }
    }

    fn case(&mut self, node: Node) -> StatementKind {
        let mut selector = node
            .nodes()
            .next()
            .map_or(Expr::error(self.span(node)), |selector| self.value(selector, None));
        if selector.as_literal().is_some() {
            selector = selector.cut_to(Type::LINT);
        }
        if !selector.is_error() && (selector.ty.elementary().is_none() || selector.ty.is_real()) {
            let message = format!(
                "CASE chooses by an integer or enumeration, and {} is {}",
                self.quoted(selector.span),
                self.described(&selector.ty)
            );
            self.report(Rule::TypeMismatch, selector.span, message).help("use IF and ELSIF");
            selector = Expr::error(selector.span);
        }
        let ty = match &selector.ty {
            Type::Subrange(range) => range.base.into(),
            other => other.clone(),
        };
        let mut labels: Vec<(i128, i128, Span)> = Vec::new();
        let arms = node.children(SyntaxKind::CaseArm).map(|arm| {
            let first = labels.len();
            labels.extend(
                arm.children(SyntaxKind::Range).filter_map(|range| self.case_label(range, &ty)),
            );
            let ranges = labels[first..].iter().map(|&(low, high, _)| (low, high)).collect();
            CaseArm { ranges, body: self.body_of(Some(arm)) }
        });
        let arms = fitted(arms.collect());
        labels.sort_unstable();
        for pair in labels.windows(2).filter(|pair| pair[1].0 <= pair[0].1) {
            let (earlier, later) = (pair[0].2.min(pair[1].2), pair[0].2.max(pair[1].2));
            self.report(Rule::DuplicateCase, later, format!("{} has two branches", pair[1].0))
                .because(earlier, "this label takes it too");
        }
        StatementKind::Case(selector.cut(), arms, self.body_of(node.child(SyntaxKind::Else)))
    }

    fn case_label(&mut self, range: Node, ty: &Type) -> Option<(i128, i128, Span)> {
        let span = self.span(range);
        if *ty == Type::Error {
            let diagnostics = self.findings.diagnostics.len();
            range.nodes().for_each(|end| drop(self.expression(end, None)));
            self.findings.diagnostics.truncate(diagnostics);
            return None;
        }
        let ends: Vec<_> =
            range.nodes().map(|end| self.constant_of_type(end, ty, "a CASE label")).collect();
        let (low, high) = ((*ends.first()?)?, (*ends.last()?)?);
        if low > high {
            self.report(
                Rule::ConstantRange,
                span,
                format!("this range is empty: {low} is above {high}"),
            );
        }
        (low <= high).then_some((low, high, span))
    }

    fn for_loop(&mut self, node: Node, into: &mut Vec<Statement>) {
        let span = self.span(node);
        let parts: Vec<Node> =
            node.nodes().filter(|part| part.kind() != SyntaxKind::Block).collect();
        let [counter, start, end, rest @ ..] = parts.as_slice() else { return };
        let counter_span = self.span(*counter);
        let counter = match self.target(*counter, false) {
            Target::Place(place)
                if place.ty.is_integer()
                    || place.is_error()
                    || matches!(place.ty, Type::Pointer(_)) =>
            {
                place
            }
            _ => self.reject(
                Rule::TypeMismatch,
                counter_span,
                "the counter of a FOR loop must be an integer variable",
            ),
        };
        let ty = counter.ty.elementary().map_or(counter.ty.clone(), Type::Elementary);
        let start = self.value_of_type(*start, &ty);
        let mut end = match counter.ty {
            Type::Pointer(_) => self.value_of_type(*end, &ty),
            _ => {
                let end = self.value(*end, Some(&counter.ty));
                if end.ty.is_integer() && end.as_literal().is_none() {
                    end
                } else {
                    self.fit(end, &ty)
                }
            }
        };
        let mut step = rest.first().map_or(Expr::integer(1, Type::LINT, span), |&step| {
            self.integer_value(step, "the step")
        });
        self.warn_if_endless(ty.elementary(), &end, &step);
        let unsigned = sign_of(&counter, &end) == Sign::Unsigned;
        let counter = self.locate(counter, into);
        if self.is_iec() {
            (end, step) = (self.hold(end, into), self.hold(step, into));
        }
        let body = self.loop_body(node);
        into.push(
            StatementKind::For(Box::new(ForLoop { counter, start, end, step, unsigned, body }))
                .at(span),
        );
    }

    fn warn_if_endless(&mut self, counter: Option<Elementary>, end: &Expr, step: &Expr) {
        let (Some(counter), Some(Value::Integer(step_value))) = (counter, self.evaluate(step))
        else {
            return;
        };
        let (low, high) = counter.range();
        let is_last = |end: i128| if step_value > 0 { end >= high } else { end <= low };
        if step_value == 0 {
            self.report(Rule::EndlessLoop, step.span, "with a step of 0 this loop never ends");
        } else if matches!(self.evaluate(end), Some(Value::Integer(end)) if is_last(end)) {
            self.report(
                Rule::EndlessLoop,
                end.span,
                format!(
                    "a counter of type {} cannot pass this value, so the loop never ends",
                    counter.name()
                ),
            )
            .help("give the counter a wider or signed type");
        }
    }

    fn try_statement(&mut self, node: Node) -> StatementKind {
        let body = self.body_of(Some(node));
        let catch = node.child(SyntaxKind::Catch).map(|catch| {
            let code = catch.nodes().find(|child| child.kind().is_expression());
            let mut statements: Vec<Statement> =
                code.and_then(|code| self.caught_code(code)).into_iter().collect();
            statements.extend(self.body_of(Some(catch)));
            statements
        });
        StatementKind::Try(Box::new(Try {
            body,
            catch,
            finally: self.body_of(node.child(SyntaxKind::Finally)),
        }))
    }

    fn caught_code(&mut self, variable: Node) -> Option<Statement> {
        let span = self.span(variable);
        let target = self.target(variable, false);
        let ty = target.ty().clone();
        if !ty.is_integer() {
            if !ty.has_error() {
                self.report(
                    Rule::TypeMismatch,
                    span,
                    "__CATCH takes a variable of type __SYSTEM.ExceptionCode",
                );
            }
            return None;
        }
        let kind = Expr::intrinsic(Intrinsic::CaughtFault, Vec::new(), Type::LINT, span);
        let selector = kind.with_constant(crate::body::Binary::Subtract, 1, Type::LINT);
        let codes = EXCEPTION_CODES
            .map(|name| self.system_member("ExceptionCode", name, span).cut_to(ty.clone()));
        let code = Expr::intrinsic(
            Intrinsic::Select,
            [selector].into_iter().chain(codes).collect(),
            ty,
            span,
        );
        Some(self.store(target, code, span))
    }
}
