//! Calls, and the two ways to carry one out: as a function of its own, or in line.
//!
//! A function takes its instance if it has one, then a word or real for each parameter, then the
//! address for a result that is no scalar. An aggregate input and every output lie in the caller's
//! frame, and are passed by their native address.

use stator_model::body::{Call, Expr, ExprKind, Statement, StatementKind};
use stator_model::{RoutineId, Section, Type, VariableId};

use super::dispatch::Receiver;
use super::place::{Held, Memory, Place};
use super::text::Text;
use super::{Lowerer, Owner, Scope};
use crate::ir::{self, Address, Callee, Class, Instruction, Operand, Region, Scalar, Writes};
use crate::program::classes::Traits;
use crate::program::{Function, walk};

/// Up to this weight a routine is hardly larger than a call of it.
const SMALL_WEIGHT: u32 = 32;
/// The largest routine that is inlined into a loop.
const LOOP_WEIGHT: u32 = 400;
/// How much is inlined into one function; small routines may go on to four times that.
const FUNCTION_WEIGHT: u32 = 2_500;
const INLINE_DEPTH: usize = 8;

/// What a parameter or local stands for.
#[derive(Clone, Debug)]
pub(super) enum Binding {
    Held(Held),
    /// The variable that an in-out refers to.
    Alias(Memory),
}

impl From<Address> for Binding {
    fn from(address: Address) -> Self {
        Self::Held(Held::Place(address.into()))
    }
}

pub(super) struct Arguments {
    /// One for each parameter.
    pub bindings: Vec<Binding>,
    /// Room for a result that is no scalar.
    pub result: Option<Address>,
}

impl<'a> Lowerer<'a> {
    pub(super) fn call(&mut self, call: &Call) -> Held {
        let receiver = call.receiver.as_ref().map(|receiver| self.receiver(receiver, call));
        let only_target = receiver.as_ref().map_or(Some(call.routine), Receiver::only_target);
        let in_line = only_target.filter(|&target| self.should_inline(target));
        let parameters = &self.model.routine(call.routine).parameters;
        let mut given = vec![None; parameters.len()];
        for (position, (index, value)) in call.arguments.iter().enumerate() {
            let later = call.arguments[position + 1..].iter().map(|(_, later)| later);
            let own = |target| self.model.routine(target).parameters[*index];
            let may_borrow = only_target.is_some_and(|target| self.only_reads(target, own(target)))
                && (in_line.is_some() || !value.ty.is_string())
                && !later.clone().any(|later| self.has_effects(later));
            let parameter = only_target.map_or(parameters[*index], own);
            given[*index] = Some(self.argument(parameter, value, in_line.is_some(), may_borrow));
        }
        let this = receiver.as_ref().map(|receiver| receiver.instance);
        let arguments = self.complete(call.routine, this, given);
        if let Some(routine) = in_line
            && receiver.as_ref().is_none_or(Receiver::is_known)
            && let Some(text) = self.text_formula(routine).filter(|_| call.outputs.is_empty())
        {
            return Held::Text(self.inline_formula(routine, this, &arguments, text));
        }
        let result = match (receiver, in_line) {
            (Some(receiver), _) => {
                self.dispatch(receiver, call.routine, &arguments, in_line.is_some())
            }
            (None, Some(_)) => self.inline(call.routine, None, &arguments),
            (None, None) => self.invoke(call.routine, None, &arguments),
        };
        for &(index, slot) in &call.outputs {
            if let Binding::Held(output) = &arguments.bindings[index] {
                self.scope.slots.insert(slot, output.clone());
                self.keep();
            }
        }
        match arguments.result {
            Some(address) => Held::Place(address.into()),
            None => Held::Scalar(result.unwrap_or(Operand::ZERO)),
        }
    }

    pub(super) fn is_pure(&self, routine: RoutineId) -> bool {
        !self.program.summary(routine).has_effects && !self.is_provided(routine)
    }

    /// Whether the routine can use the caller's variable in place of a copy.
    fn only_reads(&self, routine: RoutineId, parameter: VariableId) -> bool {
        let survey = &self.program.survey;
        self.program.optimise
            && self.is_pure(routine)
            && !survey.stored.contains(&parameter)
            && !survey.exposed.contains(&parameter)
    }

    fn argument(
        &mut self,
        id: VariableId,
        value: &Expr,
        in_line: bool,
        may_borrow: bool,
    ) -> Binding {
        let parameter = self.model.variable(id);
        let ty = parameter.stored_type();
        if in_line
            && parameter.section == Section::InOut
            && let Some(memory) = self.referent(value, parameter.ty())
        {
            return Binding::Alias(memory);
        }
        match self.evaluate(value) {
            Held::Text(text) if may_borrow => Binding::Held(Held::Text(self.fit_text(text, &ty))),
            held @ Held::Place(_) if may_borrow => Binding::Held(held),
            held => self.pass(held, &ty),
        }
    }

    /// The place that an argument for an in-out refers to, where no check is left to do on use.
    fn referent(&mut self, reference: &Expr, ty: &Type) -> Option<Memory> {
        if ty.is_string() || matches!(ty, Type::Reference(_)) {
            return None;
        }
        let ExprKind::AddressOf(place) = &reference.kind else { return self.alias(reference) };
        match &place.kind {
            _ if self.program.size(&place.ty) < self.program.size(ty) => None,
            _ if self.is_behind_pointer(place) => None,
            ExprKind::Dereference(inner) => self.alias(inner),
            ExprKind::Variable(_)
            | ExprKind::This
            | ExprKind::Field(..)
            | ExprKind::Element(..) => {
                let memory = self.memory(place);
                let class = place.ty.item().filter(|_| memory.is_exact).or(memory.class);
                Some(Memory { is_exact: false, class, ..memory })
            }
            _ => None,
        }
    }

    /// Makes the value a parameter's own.
    pub(super) fn pass(&mut self, value: Held, ty: &Type) -> Binding {
        match Scalar::of(ty) {
            Some(scalar) => {
                let value = self.held_scalar(value, ty);
                Binding::Held(Held::Scalar(self.code.cut(scalar, value)))
            }
            None => self.spill(value, ty).into(),
        }
    }

    /// Adds the inputs that were left out, and room for the outputs and the result.
    pub(super) fn complete(
        &mut self,
        routine: RoutineId,
        this: Option<Memory>,
        given: Vec<Option<Binding>>,
    ) -> Arguments {
        let declared = self.model.routine(routine);
        let mut given = given.into_iter();
        let bindings = declared.parameters.iter().map(|&id| {
            given.next().flatten().unwrap_or_else(|| {
                let parameter = self.model.variable(id);
                let ty = parameter.stored_type();
                if parameter.section == Section::Output {
                    return self.temporary(self.program.size(&ty)).into();
                }
                let scope =
                    Scope { owner: Some(Owner::Routine(routine)), this, ..Scope::default() };
                self.in_scope(scope, |lowerer| {
                    let place = lowerer.room(&ty, false);
                    lowerer.start_afresh(&place, id);
                    match place {
                        Place::Memory(memory) if ty.scalar().is_none() => memory.address.into(),
                        _ => lowerer.pass(Held::Place(place), &ty),
                    }
                })
            })
        });
        let bindings = bindings.collect();
        let result = self.result_type(routine).filter(|ty| ty.scalar().is_none());
        Arguments { bindings, result: result.map(|ty| self.temporary(self.program.size(&ty))) }
    }

    pub(super) fn result_type(&self, routine: RoutineId) -> Option<Type> {
        let declared = self.model.routine(routine);
        let result = declared.result.filter(|result| !declared.parameters.contains(result))?;
        Some(self.model.variable(result).stored_type())
    }

    pub(super) fn result_scalar(&self, routine: RoutineId) -> Option<Scalar> {
        Scalar::of(&self.result_type(routine)?)
    }

    fn room(&mut self, ty: &Type, is_exposed: bool) -> Place {
        match Scalar::of(ty) {
            Some(scalar) if !is_exposed && self.instrumented().is_none() => {
                Place::Register(self.code.local(scalar))
            }
            _ => self.temporary(self.program.size(ty)).within(self.new_region(is_exposed)).into(),
        }
    }

    pub(super) fn should_inline(&self, routine: RoutineId) -> bool {
        let summary = self.program.summary(routine);
        let total = self.inlined_weight.saturating_add(summary.weight);
        let is_worth_it = match summary.weight {
            ..=SMALL_WEIGHT => total <= 4 * FUNCTION_WEIGHT,
            weight => self.loop_depth > 0 && weight <= LOOP_WEIGHT && total <= FUNCTION_WEIGHT,
        };
        let mut scopes = self.callers.iter().chain([&self.scope]);
        self.program.optimise
            && is_worth_it
            && !summary.is_irregular
            && self.callers.len() < INLINE_DEPTH
            && !scopes.any(|scope| scope.owner == Some(Owner::Routine(routine)))
            && !self.is_provided(routine)
            && !self.program.probed.contains_key(&routine)
    }

    pub(super) fn inline(
        &mut self,
        routine: RoutineId,
        this: Option<Memory>,
        arguments: &Arguments,
    ) -> Option<Operand> {
        self.inlined_weight += self.program.summary(routine).weight + 1;
        let (room, first_local) = (self.frame, self.code.next_local());
        let result = self.run(routine, this, arguments);
        self.frame = super::FrameRoom { size: self.frame.size, ..room };
        self.code.forget(first_local);
        result
    }

    /// The string that a routine gives, if assigning that is all it does.
    fn text_formula(&self, routine: RoutineId) -> Option<&'a Expr> {
        let [Statement { kind: StatementKind::Assign(target, value), .. }] =
            self.model.body(routine).statements.as_slice()
        else {
            return None;
        };
        let result = self.model.routine(routine).result?;
        let is_result = |expr: &Expr| matches!(expr.kind, ExprKind::Variable(id) if id == result);
        let is_formula = target.ty.is_string() && is_result(target) && !walk::any(value, is_result);
        (is_formula && self.locals_to_dismantle(routine).is_empty()).then_some(value)
    }

    /// Gives the pieces of the string where they lie, without storing the result.
    fn inline_formula(
        &mut self,
        routine: RoutineId,
        this: Option<Memory>,
        arguments: &Arguments,
        formula: &Expr,
    ) -> Text {
        self.inlined_weight += self.program.summary(routine).weight + 1;
        let (kept, first_local) = (self.frame.kept, self.code.next_local());
        let text = self.activate(routine, this, arguments, |lowerer| {
            lowerer.at(formula.span, |lowerer| lowerer.text(formula))
        });
        self.frame.kept = kept;
        self.code.forget(first_local);
        let ty = self.result_type(routine).unwrap_or(Type::Void);
        self.fit_text(text, &ty)
    }

    pub(super) fn run(
        &mut self,
        routine: RoutineId,
        this: Option<Memory>,
        arguments: &Arguments,
    ) -> Option<Operand> {
        self.activate(routine, this, arguments, |lowerer| {
            let end = lowerer.target();
            lowerer.scope.end = Some(end);
            lowerer.statements(&lowerer.model.body(routine).statements);
            lowerer.code.place(end.label);
            lowerer.dismantle_locals(routine);
            lowerer.report_exit();
            let ty = lowerer.result_type(routine).filter(|ty| ty.scalar().is_some())?;
            let result = lowerer.variable(lowerer.model.routine(routine).result?);
            Some(lowerer.held_scalar(result, &ty))
        })
    }

    /// Does the work inside a routine, with its parameters bound and its locals started afresh.
    fn activate<T>(
        &mut self,
        routine: RoutineId,
        this: Option<Memory>,
        arguments: &Arguments,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let declared = self.model.routine(routine);
        let this = self.own_instance(declared.item, this);
        let owner = Some(Owner::Routine(routine));
        self.in_scope(Scope { owner, this, ..Scope::default() }, |lowerer| {
            for (&parameter, binding) in declared.parameters.iter().zip(&arguments.bindings) {
                lowerer.bind(parameter, binding.clone());
            }
            if let Some((result, address)) = declared.result.zip(arguments.result) {
                lowerer.bind(result, address.into());
            }
            for &id in &declared.variables {
                let is_output = lowerer.model.variable(id).section == Section::Output;
                if is_output || !declared.parameters.contains(&id) {
                    lowerer.declare(id);
                }
            }
            lowerer.report_entry(routine);
            lowerer.keep();
            work(lowerer)
        })
    }

    fn bind(&mut self, id: VariableId, mut binding: Binding) {
        let is_exposed = self.program.survey.exposed.contains(&id);
        match &mut binding {
            Binding::Held(held @ Held::Scalar(_)) => {
                let ty = self.model.variable(id).stored_type();
                let place = self.room(&ty, is_exposed);
                self.assign(&place, &ty, held.clone());
                *held = Held::Place(place);
            }
            Binding::Held(Held::Place(Place::Memory(memory))) if is_exposed => {
                memory.address.region = Region::Any;
            }
            _ => {}
        }
        self.scope.variables.insert(id, binding);
    }

    fn declare(&mut self, id: VariableId) {
        let variable = self.model.variable(id);
        if variable.storage() != stator_model::Storage::Local {
            return;
        }
        let place = match self.scope.variables.get(&id) {
            Some(Binding::Held(Held::Place(Place::Memory(memory)))) => Place::Memory(*memory),
            _ => self.room(&variable.stored_type(), self.program.survey.exposed.contains(&id)),
        };
        self.scope.variables.insert(id, Binding::Held(Held::Place(place.clone())));
        self.step(|this| this.start_afresh(&place, id));
    }

    /// Parameters and the result are left out: they are copies, of or for the caller's values.
    fn locals_to_dismantle(&self, routine: RoutineId) -> Vec<VariableId> {
        let declared = self.model.routine(routine);
        let needs_it = |id: &VariableId| {
            let variable = self.model.variable(*id);
            variable.storage() == stator_model::Storage::Local
                && self.program.traits.of_variable(variable).has(Traits::DISMANTLED)
                && !declared.parameters.contains(id)
                && declared.result != Some(*id)
        };
        declared.variables.iter().copied().filter(needs_it).collect()
    }

    fn dismantle_locals(&mut self, routine: RoutineId) {
        for id in self.locals_to_dismantle(routine).into_iter().rev() {
            if let Some(&Binding::Held(Held::Place(Place::Memory(memory)))) =
                self.scope.variables.get(&id)
            {
                let variable = self.model.variable(id);
                self.at(variable.header.name_span, |this| {
                    this.dismantle(memory, &variable.stored_type())
                });
            }
        }
    }

    /// Calls the routine itself, whatever the type of the instance.
    pub(super) fn invoke(
        &mut self,
        routine: RoutineId,
        this: Option<Memory>,
        arguments: &Arguments,
    ) -> Option<Operand> {
        if self.is_provided(routine) {
            return self.provide(routine, arguments);
        }
        let declared = self.model.routine(routine);
        let this = self.program.has_instances(declared.item).then(|| match this {
            Some(this) => this,
            None => self.this(&Type::Instance(declared.item)),
        });
        let is_output = |&id: &VariableId| self.model.variable(id).section == Section::Output;
        let writes = match arguments.result {
            _ if !self.is_pure(routine) || declared.parameters.iter().any(is_output) => {
                Writes::Anything
            }
            Some(result) => Writes::From(result),
            None => Writes::Nothing,
        };
        let words = self.words(this, arguments);
        let class = self.result_scalar(routine).map(Scalar::class);
        self.call_function(Function::Routine(routine), words, class, writes)
    }

    pub(super) fn words(&mut self, this: Option<Memory>, arguments: &Arguments) -> Vec<Operand> {
        let mut words: Vec<Operand> =
            this.iter().map(|this| self.code.native(this.address)).collect();
        for binding in &arguments.bindings {
            words.push(match binding {
                Binding::Held(Held::Scalar(value)) => *value,
                Binding::Held(Held::Place(Place::Memory(memory))) => {
                    self.code.native(memory.address)
                }
                _ => unreachable!("only an inlined call borrows texts and in-outs"),
            });
        }
        words.extend(arguments.result.map(|result| self.code.native(result)));
        words
    }

    /// Declares the parameters of the function that is being lowered, after its instance.
    pub(super) fn receive(&mut self, routine: RoutineId) -> Arguments {
        let declared = self.model.routine(routine);
        let in_frame = |this: &mut Self, variable| {
            Address::new(this.code.parameter(Class::Integer), this.region(variable))
        };
        let bindings = declared.parameters.iter().map(|&id| {
            let parameter = self.model.variable(id);
            match Scalar::of(&parameter.stored_type()) {
                Some(scalar) if parameter.section != Section::Output => {
                    Binding::Held(Held::Scalar(self.code.parameter(scalar.class())))
                }
                _ => in_frame(self, id).into(),
            }
        });
        let bindings = bindings.collect();
        let is_aggregate = self.result_type(routine).is_some_and(|ty| ty.scalar().is_none());
        let result = declared.result.filter(|_| is_aggregate).map(|result| in_frame(self, result));
        self.code.code.result = self.result_scalar(routine).map(Scalar::class);
        Arguments { bindings, result }
    }

    pub(super) fn call_function(
        &mut self,
        function: Function,
        arguments: Vec<Operand>,
        result: Option<Class>,
        writes: Writes,
    ) -> Option<Operand> {
        let callee = Callee::Function(self.callees.number(function));
        self.call_out(callee, arguments, result, writes)
    }

    pub(super) fn call_out(
        &mut self,
        callee: Callee,
        arguments: Vec<Operand>,
        result: Option<Class>,
        writes: Writes,
    ) -> Option<Operand> {
        let result = result.map(|class| self.code.code.new_value(class));
        let call = ir::Call { callee, arguments, result, writes, site: self.site() };
        self.code.push(Instruction::Call(Box::new(call)));
        result.map(Operand::Value)
    }
}
