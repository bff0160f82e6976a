//! Calls of functions, methods, blocks and programs, with their outputs, edges, EN and ENO.

use super::arguments::{Argument, Signature};
use super::names::{Named, Receiver, Want};
use super::{Checker, fitted};
use crate::body::{Binary, Expr, ExprKind, Intrinsic, Statement, StatementKind, Unary, Value};
use crate::syntax::{Node, SyntaxKind};
use crate::{
    ItemId, ItemKind, RoutineId, RoutineKind, Rule, Section, Span, Type, VariableId, same_name,
};

enum Callee {
    Routine(RoutineId, Receiver),
    Block(RoutineId, Receiver),
    Standard(crate::Key),
}

/// Takes apart what [`Checker::gated`] made, into its condition and the call.
pub(super) fn ungated(value: Expr, into: &mut Vec<Statement>) -> (Expr, Expr) {
    let span = value.span;
    match value.kind {
        ExprKind::Sequence(mut before, choice)
            if matches!(choice.kind, ExprKind::Intrinsic(Intrinsic::Select, _)) =>
        {
            into.append(&mut before);
            let ExprKind::Intrinsic(_, mut parts) = choice.kind else {
                return (Expr::error(span), Expr::error(span));
            };
            let call = parts.swap_remove(2);
            (parts.swap_remove(0), call)
        }
        _ => (Expr::boolean(true, span), value),
    }
}

/// Adds the statements that evaluate an expression for its effects.
pub(super) fn perform(value: Expr, into: &mut Vec<Statement>) {
    let span = value.span;
    match value.kind {
        ExprKind::Sequence(mut before, rest) => {
            into.append(&mut before);
            perform(*rest, into);
        }
        // A result that nobody reads may be an unbound reference.
        ExprKind::Dereference(reference) if matches!(reference.ty, Type::Reference(_)) => {
            perform(*reference, into)
        }
        ExprKind::Constant(_) | ExprKind::Slot(_) => {}
        _ => into.push(StatementKind::Evaluate(value).at(span)),
    }
}

impl Checker<'_> {
    pub(super) fn call(&mut self, node: Node, callee: Node, hint: Option<&Type>) -> Expr {
        let span = self.span(node);
        let arguments = Argument::all(node.child(SyntaxKind::Arguments));
        let named = self.named(callee, Want::Callee, None);
        self.call_named(named, self.span(callee), arguments, hint, span)
    }

    pub(super) fn call_named(
        &mut self,
        named: Named,
        callee_span: Span,
        mut arguments: Vec<Argument>,
        hint: Option<&Type>,
        span: Span,
    ) -> Expr {
        let Some(callee) = self.callee(named, callee_span) else {
            self.skim(&arguments);
            return Expr::error(span);
        };
        let parameters = match &callee {
            Callee::Routine(routine, _) => self.model.routine(*routine).parameters.clone(),
            Callee::Block(routine, _)
                if arguments.is_empty()
                    && self.model.routine(*routine).kind == RoutineKind::Action =>
            {
                Vec::new()
            }
            Callee::Block(_, receiver) => self.block_parameters(receiver.item),
            Callee::Standard(_) => Vec::new(),
        };
        let (enable, report) = (
            self.pin(&parameters, "EN", Section::Input),
            self.pin(&parameters, "ENO", Section::Output),
        );
        let declares = |name| {
            parameters.iter().any(|&id| same_name(&self.model.variable(id).header.name, name))
        };
        // TwinCAT libraries have ordinary inputs called EN, whose bodies must see FALSE too.
        let gates = !declares("EN") || (enable.is_some() && (report.is_some() || self.is_iec()));
        let en = arguments
            .iter()
            .position(|argument| gates && argument.is_named("EN") && !argument.is_output);
        let eno = arguments
            .iter()
            .find(|argument| argument.is_named("ENO") && argument.is_output)
            .copied();
        let condition = en
            .and_then(|en| arguments[en].value)
            .map(|value| self.value_of_type(value, &Type::BOOL));
        match (en, enable) {
            (Some(en), Some(_)) => arguments[en].value = None,
            (Some(en), None) => _ = arguments.remove(en),
            _ => {}
        }
        let implied_eno = eno.filter(|_| !declares("ENO"));
        arguments.retain(|argument| {
            !(implied_eno.is_some() && argument.is_named("ENO") && argument.is_output)
        });

        let mut before = Vec::new();
        let mut skipped = Vec::new();
        let enable = enable.filter(|_| condition.is_some());
        let mut result = match callee {
            Callee::Routine(routine, receiver) => {
                self.call_routine(routine, receiver, &arguments, enable, span)
            }
            Callee::Standard(name) => self.standard_call(&name, &arguments, hint, span),
            Callee::Block(body, mut receiver) => {
                receiver.value = receiver.value.map(|instance| self.locate(instance, &mut before));
                for (pin, is_skipped) in
                    [(enable, false), (enable, true), (report, false), (report, true)]
                {
                    let Some(pin) = pin else { continue };
                    let place = self.field_of(&receiver, pin, span);
                    let store =
                        StatementKind::Assign(place, Expr::boolean(!is_skipped, span)).at(span);
                    if is_skipped { &mut skipped } else { &mut before }.push(store);
                }
                self.call_block(body, receiver, &parameters, &arguments, span)
            }
        };
        if let Some(eno) = implied_eno {
            let mut steps = Vec::new();
            result = self.kept(result, &mut steps);
            self.deliver(&eno, Expr::boolean(true, span), &mut steps);
            result = result.after(steps);
        }
        let Some(condition) = condition else {
            return result.after(before).followed_if_reference();
        };
        if let Some(eno) = eno {
            self.deliver(&eno, Expr::boolean(false, span), &mut skipped);
        }
        let mut steps = Vec::new();
        let condition = self.hold(condition, &mut steps);
        steps.append(&mut before);
        self.gated(condition, result, skipped, steps, span).followed_if_reference()
    }

    fn callee(&mut self, named: Named, span: Span) -> Option<Callee> {
        let (instance, is_super) = match named {
            // An action is called with the parameters of its block.
            Named::Method(action, receiver)
                if self.model.routine(action).kind == RoutineKind::Action =>
            {
                return Some(Callee::Block(action, receiver));
            }
            Named::Method(method, receiver) => return Some(Callee::Routine(method, receiver)),
            Named::Standard(name) => return Some(Callee::Standard(name)),
            Named::Item(id) => {
                let item = self.model.item(id);
                if let (ItemKind::Function, Some(function)) = (item.kind, item.body) {
                    return Some(Callee::Routine(
                        function,
                        Receiver { value: None, item: id, is_super: false },
                    ));
                }
                let message = format!(
                    "`{}` is {}, which cannot be called",
                    item.header.name,
                    crate::name::with_article(item.kind.describe())
                );
                let error = self.report(Rule::NotCallable, span, message);
                if item.kind == ItemKind::FunctionBlock {
                    error.help(format!(
                        "declare a variable of type `{}`, and call that",
                        item.header.name
                    ));
                }
                return None;
            }
            Named::Super(instance) => (instance, true),
            other => (self.value_of(other, span), false),
        };
        match instance.ty {
            Type::Instance(item) if let Some(body) = self.model.item(item).body => {
                return Some(Callee::Block(
                    body,
                    Receiver { value: Some(instance), item, is_super },
                ));
            }
            _ if instance.is_error() => {}
            Type::Instance(item) => {
                let class = &self.model.item(item).header;
                self.report(
                    Rule::NotCallable,
                    span,
                    format!(
                        "{} is an instance of a class, which has no body to call",
                        self.quoted(span)
                    ),
                )
                .because(class.name_span, format!("`{}` is declared here", class.name))
                .help("call one of its methods");
            }
            ref other => {
                let message = format!(
                    "{} is {}, which cannot be called",
                    self.quoted(span),
                    self.described(other)
                );
                self.report(Rule::NotCallable, span, message);
            }
        }
        None
    }

    /// The base's come first.
    pub(super) fn block_parameters(&self, item: ItemId) -> Vec<VariableId> {
        let levels: Vec<ItemId> = self.model.lineage(item).collect();
        let variables =
            levels.into_iter().rev().flat_map(|level| &self.model.item(level).variables).copied();
        variables
            .filter(|&id| {
                matches!(
                    self.model.variable(id).section,
                    Section::Input | Section::InOut | Section::Output
                )
            })
            .collect()
    }

    fn pin(&self, parameters: &[VariableId], name: &str, section: Section) -> Option<VariableId> {
        parameters.iter().copied().find(|&id| {
            let parameter = self.model.variable(id);
            parameter.section == section
                && same_name(&parameter.header.name, name)
                && *parameter.ty() == Type::BOOL
        })
    }

    /// Evaluates a result now, so that more statements can follow.
    fn kept(&mut self, result: Expr, into: &mut Vec<Statement>) -> Expr {
        if result.ty != Type::Void {
            return self.hold(result, into);
        }
        let span = result.span;
        perform(result, into);
        Expr::nothing(span)
    }

    /// A skipped call gives the default value of its type.
    fn gated(
        &mut self,
        condition: Expr,
        call: Expr,
        skipped: Vec<Statement>,
        mut steps: Vec<Statement>,
        span: Span,
    ) -> Expr {
        let default = match &call.ty {
            _ if call.is_error() => return call,
            Type::Void => {
                let mut run = Vec::new();
                perform(call, &mut run);
                steps.push(StatementKind::If(vec![(condition, run)], skipped).at(span));
                return Expr::nothing(span).after(steps);
            }
            Type::String { .. } => ExprKind::Constant(Value::Text([].into())),
            ty if ty.is_real() => ExprKind::Constant(Value::Real(0.0)),
            ty if ty.scalar().is_some() => ExprKind::Constant(Value::Integer(0)),
            _ => ExprKind::Record(Vec::new()),
        };
        steps.push(StatementKind::If(vec![(condition.clone(), Vec::new())], skipped).at(span));
        let ty = call.ty.clone();
        self.last_gated = Some(span);
        let choices = vec![condition, Expr::new(default, ty.clone(), span), call];
        Expr::intrinsic(Intrinsic::Select, choices, ty, span).after(steps)
    }

    /// Stores an output where its `=>` says.
    fn deliver(&mut self, argument: &Argument, output: Expr, into: &mut Vec<Statement>) {
        let Some(node) = argument.value else { return };
        let span = self.span(argument.node);
        let target = self.target(node, false);
        let mut output = output
            .followed_if_reference()
            .spanning(argument.name.map_or(span, |name| self.token_span(name)));
        if argument.node.has(SyntaxKind::NotKw) {
            output = self.not(output, None);
        }
        let value = match target.ty().clone() {
            ty @ Type::Reference(_) => self.bind(output, &ty, true),
            ty => self.fit(output, &ty),
        };
        into.push(self.store(target, value, span));
    }

    fn call_routine(
        &mut self,
        id: RoutineId,
        receiver: Receiver,
        arguments: &[Argument],
        enable: Option<VariableId>,
        span: Span,
    ) -> Expr {
        let routine = self.model.routine(id);
        let signature = Signature {
            header: &routine.header,
            parameters: &routine.parameters,
            keeps_inputs: false,
            is_incomplete: false,
        };
        let mut call = self.bare_call(id, receiver, span);
        let enabled = routine.parameters.iter().position(|&parameter| Some(parameter) == enable);
        call.arguments.extend(enabled.map(|index| (index, Expr::boolean(true, span))));
        let mut deliveries = Vec::new();
        for (index, value, argument) in self.matched(&signature, arguments, span) {
            let parameter = routine.parameters[index];
            if argument.is_output {
                let slot = self.slot();
                call.outputs.push((index, slot));
                let output =
                    Expr::new(ExprKind::Slot(slot), self.variable_type(parameter, span), span);
                self.deliver(&argument, output, &mut deliveries);
            } else {
                call.arguments.push((index, self.argument_value(parameter, value)));
            }
        }
        call.arguments = fitted(call.arguments);
        let ty = routine.result.map_or(Type::Void, |result| self.variable_type(result, span));
        let result = Expr::new(ExprKind::Call(Box::new(call)), ty, span);
        if deliveries.is_empty() {
            return result;
        }
        let mut steps = Vec::new();
        let result = self.kept(result, &mut steps);
        steps.append(&mut deliveries);
        result.after(steps)
    }

    /// The storage of a parameter, whoever may write it.
    fn field_of(&mut self, receiver: &Receiver, id: VariableId, span: Span) -> Expr {
        self.variable_type(id, span);
        let variable = self.model.variable(id);
        let kind = match &receiver.value {
            Some(instance) if variable.is_field => ExprKind::Field(Box::new(instance.clone()), id),
            _ => ExprKind::Variable(id),
        };
        Expr::new(kind, variable.stored_type(), span)
    }

    fn call_block(
        &mut self,
        body: RoutineId,
        receiver: Receiver,
        parameters: &[VariableId],
        arguments: &[Argument],
        span: Span,
    ) -> Expr {
        let is_incomplete = self.model.has_unknown_members(receiver.item);
        let signature = Signature {
            header: &self.model.item(receiver.item).header,
            parameters,
            keeps_inputs: true,
            is_incomplete,
        };
        let (mut steps, mut deliveries) = (Vec::new(), Vec::new());
        for (index, value, argument) in self.matched(&signature, arguments, span) {
            let here = self.span(argument.node);
            let place = self.field_of(&receiver, parameters[index], here);
            if argument.is_output {
                self.deliver(&argument, place, &mut deliveries);
            } else {
                steps.push(
                    StatementKind::Assign(place, self.argument_value(parameters[index], value))
                        .at(here),
                );
            }
        }
        // Before SUPER^(), the call of the derived block has detected them.
        let detects_edges =
            !receiver.is_super && self.model.routine(body).kind == RoutineKind::Body;
        for &input in parameters.iter().filter(|_| detects_edges) {
            let Some(edge) = self.model.variable(input).edge else { continue };
            let [now, detected, previous] =
                [input, edge.detected, edge.previous].map(|id| self.field_of(&receiver, id, span));
            let (high, low) = if edge.rising { (&now, &previous) } else { (&previous, &now) };
            let changed = high.clone().binary(
                Binary::And,
                low.clone().unary(Unary::Not, Type::BOOL),
                Type::BOOL,
            );
            steps.extend([
                StatementKind::Assign(detected, changed).at(span),
                StatementKind::Assign(previous, now).at(span),
            ]);
        }
        let call = self.bare_call(body, receiver, span);
        steps.push(
            StatementKind::Evaluate(Expr::new(ExprKind::Call(Box::new(call)), Type::Void, span))
                .at(span),
        );
        steps.append(&mut deliveries);
        Expr::nothing(span).after(steps)
    }
}
