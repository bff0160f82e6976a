//! Tasks, from the project's settings and from configurations, with `VAR_CONFIG` and `VAR_ACCESS`.

use std::time::Duration;

use super::arguments::Argument;
use super::call::perform;
use super::names::Named;
use super::{Checker, Scope, Wiring};
use crate::body::{
    Expr, ExprKind, Initialiser, Reference, Statement, StatementKind, Symbol, Usage, Value,
};
use crate::project::{FileId, LibraryId, Setting};
use crate::syntax::{Node, SyntaxKind};
use crate::{
    Address, Area, Elementary, ItemId, ItemKind, Model, Owner, Rule, Span, Task, Trigger, Type,
    same_name,
};

const DEFAULT_INTERVAL: Duration = Duration::from_millis(10);

/// The tasks, the initial values that `VAR_CONFIG` gives, and the I/O mapping.
pub(crate) fn tasks(model: &Model) -> (Vec<Task>, Vec<Statement>, Wiring) {
    let Some(file) = model
        .project
        .file_ids()
        .find(|&file| model.project.file(file).library == LibraryId::PROJECT)
    else {
        return Default::default();
    };
    let mut checker = Checker::new(model, Scope::of_file(model, file));
    checker.ignores_access = true;
    let mut tasks: Vec<Task> = (0..model.project.tasks.len())
        .map(|index| checker.task_from_settings(index, file))
        .collect();
    let own = || model.items().filter(|(_, item)| item.library == LibraryId::PROJECT);
    for (id, _) in own().filter(|(_, item)| {
        matches!(item.syntax.node().kind(), SyntaxKind::Configuration | SyntaxKind::Resource)
    }) {
        checker.scope = Scope::of(model, Owner::Item(id));
        checker.resource(id, &mut tasks);
    }
    if tasks.is_empty()
        && let Some(main) = checker.program_named("MAIN")
    {
        let mut task = cyclic("Main", DEFAULT_INTERVAL, 20);
        checker.add_program(&mut task, main);
        tasks.push(task);
    }
    let mut values = Vec::new();
    for (id, item) in own() {
        checker.scope = Scope::of(model, Owner::Item(id));
        for entry in item.path_sections.iter().flat_map(|section| section.node().nodes()) {
            checker.path_entry(entry, &mut tasks, &mut values);
        }
    }
    checker.scope = Scope::of_file(model, file);
    let wiring = checker.plant(&tasks);
    model.deposit(None, checker.findings);
    (tasks, values, wiring)
}

fn cyclic(name: &str, interval: Duration, priority: u16) -> Task {
    Task {
        name: name.into(),
        trigger: Trigger::Cyclic(interval),
        priority,
        watchdog: None,
        programs: Vec::new(),
        statements: Vec::new(),
    }
}

/// The variable or program in which a fixed place lies.
fn root_of(place: &Expr) -> Option<Symbol> {
    match &place.kind {
        ExprKind::Variable(id) => Some(Symbol::Variable(*id)),
        ExprKind::Program(id) => Some(Symbol::Item(*id)),
        ExprKind::Field(whole, _) | ExprKind::Element(whole, _) => root_of(whole),
        _ => None,
    }
}

impl Checker<'_> {
    fn program_named(&self, name: &str) -> Option<ItemId> {
        let mut programs =
            self.model.items().filter(|(_, item)| item.kind == ItemKind::Program && !item.is_test);
        programs.find(|&(id, _)| same_name(&self.model.qualified_name(id), name)).map(|(id, _)| id)
    }

    fn task_from_settings(&mut self, index: usize, file: FileId) -> Task {
        let settings = &self.model.project.tasks[index];
        let mut task = Task {
            watchdog: settings.watchdog,
            ..cyclic(&settings.name, settings.interval, settings.priority)
        };
        for (position, name) in settings.programs.iter().enumerate() {
            if let Some(program) = self.program_named(name) {
                self.add_program(&mut task, program);
                continue;
            }
            let other = self.model.items().find(|(_, item)| {
                item.kind != ItemKind::VariableList && same_name(&item.header.name, name)
            });
            let message =
                format!("the task `{}` runs `{name}`, but there is no such program", settings.name);
            let error = self.report(Rule::IllegalTask, Span { file, start: 0, end: 0 }, message);
            error.setting = Some(Setting::Program { task: index, program: position });
            error.help("only a PROGRAM can be given to a task; correct the project's settings");
            if let Some((_, item)) = other {
                error.because(item.header.name_span, "this has that name, but is no program");
            }
        }
        task
    }

    fn add_program(&mut self, task: &mut Task, program: ItemId) {
        self.scope = Scope::of(self.model, Owner::Item(program));
        let span = self.model.item(program).header.name_span;
        self.depend_on(program, span);
        self.run(
            task,
            Expr::new(ExprKind::Program(program), Type::Instance(program), span),
            Vec::new(),
            span,
        );
    }

    fn run(&mut self, task: &mut Task, program: Expr, arguments: Vec<Argument>, span: Span) {
        task.programs.push(program.clone());
        perform(
            self.call_named(Named::Value(program), span, arguments, None, span),
            &mut task.statements,
        );
    }

    fn resource(&mut self, list: ItemId, tasks: &mut Vec<Task>) {
        let node = self.model.item(list).syntax.node();
        let first = tasks.len();
        for declaration in node.children(SyntaxKind::Task) {
            let Some(name) = declaration.name() else { continue };
            if tasks[first..].iter().any(|task| same_name(&task.name, name.text)) {
                self.report(
                    Rule::DuplicateName,
                    self.token_span(name),
                    format!("the task `{}` is declared twice", name.text),
                );
            }
            tasks.push(self.declared_task(name.text, declaration));
        }
        for instance in node.children(SyntaxKind::ProgramInstance) {
            let span = self.span(instance);
            let Some(Symbol::Variable(id)) =
                instance.name().and_then(|name| self.model.member(list, name.text))
            else {
                continue;
            };
            self.findings.references.push(Reference {
                span: Span { end: span.start, ..span },
                target: Symbol::Variable(id),
                usage: Usage::Call,
            });
            let task = instance.child(SyntaxKind::NameRef).and_then(|name| name.tokens().next());
            let name = task.map_or("Background", |task| task.text);
            let position = tasks[first..].iter().position(|own| same_name(&own.name, name));
            match (position, task) {
                (None, Some(task)) => {
                    self.report(
                        Rule::UnknownName,
                        self.token_span(task),
                        format!("there is no task named `{name}` here"),
                    );
                    continue;
                }
                (None, None) => tasks.push(cyclic(name, DEFAULT_INTERVAL, u16::MAX)),
                _ => {}
            }
            let index = position.map_or(tasks.len() - 1, |position| first + position);
            let program = self.variable(id, None, span);
            self.run(
                &mut tasks[index],
                program,
                Argument::all(instance.child(SyntaxKind::Arguments)),
                span,
            );
        }
        // Two resources may use one name.
        for index in first..tasks.len() {
            if tasks[..first].iter().any(|earlier| same_name(&earlier.name, &tasks[index].name)) {
                tasks[index].name =
                    format!("{}.{}", self.model.item(list).header.name, tasks[index].name);
            }
        }
    }

    fn declared_task(&mut self, name: &str, node: Node) -> Task {
        let mut task = cyclic(name, Duration::ZERO, 0);
        let mut event = None;
        let errors = self.findings.diagnostics.len();
        for argument in Argument::all(node.child(SyntaxKind::Arguments)) {
            let Some(value) = argument.value else { continue };
            if argument.is_named("INTERVAL") {
                task.trigger = Trigger::Cyclic(self.duration(value));
            } else if argument.is_named("WATCHDOG") {
                task.watchdog = Some(self.duration(value)).filter(|watchdog| !watchdog.is_zero());
            } else if argument.is_named("PRIORITY") {
                task.priority = self
                    .constant_of_type(value, &Elementary::Uint.into(), "a priority")
                    .unwrap_or(0) as u16;
            } else if argument.is_named("SINGLE") {
                event = Some(self.value_of_type(value, &Type::BOOL))
                    .filter(|event| event.as_integer() != Some(0));
            } else {
                self.report(
                    Rule::UnknownArgument,
                    self.span(argument.node),
                    "a task takes INTERVAL or SINGLE, PRIORITY and WATCHDOG, by name",
                );
            }
        }
        let is_cyclic = !matches!(task.trigger, Trigger::Cyclic(Duration::ZERO));
        match event {
            _ if self.findings.diagnostics.len() > errors => {}
            Some(event) if !is_cyclic && event.is_fixed_place() => {
                task.trigger = Trigger::Event(event)
            }
            None if is_cyclic => {}
            _ => {
                _ = self.report(
                    Rule::IllegalTask,
                    self.span(node),
                    "a task has either an INTERVAL above 0, or a BOOL variable as its SINGLE",
                )
            }
        }
        task
    }

    fn duration(&mut self, node: Node) -> Duration {
        let value = self.value_of_type(node, &Elementary::Ltime.into());
        match self.evaluate(&value) {
            Some(Value::Integer(nanoseconds)) => Duration::from_nanos(nanoseconds as u64),
            _ => {
                self.known_integer(value, "the time of a task");
                DEFAULT_INTERVAL
            }
        }
    }

    /// An `AccessPath` or a `Configured`.
    fn path_entry(&mut self, node: Node, tasks: &mut [Task], values: &mut Vec<Statement>) {
        let span = self.span(node);
        let (Some(path), Some(written)) =
            (node.nodes().find(|child| child.kind().is_expression()), node.type_child())
        else {
            return;
        };
        let (place, ty) = (self.expression(path, None), self.ty(written));
        if !self.check_place(&place) || ty.has_error() {
            return;
        }
        if place.ty != ty {
            let message = format!(
                "{} is of type {}",
                self.quoted(place.span),
                self.model.type_name(&place.ty)
            );
            self.report(Rule::TypeMismatch, self.span(written), message);
            return;
        }
        if let Some(value) = node.initial_value() {
            let initialiser = self.initialiser(value, &ty);
            self.assign_initialiser(place.clone(), initialiser, values);
        }
        let Some(token) = node
            .child(SyntaxKind::Location)
            .and_then(|location| location.token(SyntaxKind::Address))
        else {
            return;
        };
        let size = self.model.layout(&ty).size;
        let address = match Address::read(token.text) {
            Ok(Some((address, _)))
                if (address.bit.is_none() || ty == Type::BOOL)
                    && address.offset + size <= crate::limits::AREA_BYTES =>
            {
                address
            }
            misfit => {
                let message = misfit.err().unwrap_or_else(|| {
                    format!("a variable of type {} cannot lie here", self.model.type_name(&ty))
                });
                self.report(Rule::IllegalAddress, self.token_span(token), message);
                return;
            }
        };
        let image = Expr::new(ExprKind::Direct(address), ty, span);
        let owner = tasks.iter().position(|task| {
            task.programs.iter().any(|program| root_of(program) == root_of(&place))
        });
        let Some(task) = tasks.get_mut(owner.unwrap_or(0)) else { return };
        if address.area != Area::Outputs {
            task.statements.insert(0, StatementKind::Assign(place.clone(), image.clone()).at(span));
        }
        if address.area != Area::Inputs {
            task.statements.push(StatementKind::Assign(image, place).at(span));
        }
    }

    fn assign_initialiser(
        &mut self,
        place: Expr,
        initialiser: Initialiser,
        into: &mut Vec<Statement>,
    ) {
        let span = place.span;
        match initialiser {
            Initialiser::Value(value) => into.push(StatementKind::Assign(place, value).at(span)),
            Initialiser::Fields(fields) => {
                for field in fields {
                    match field {
                        crate::body::FieldInitialiser::Variable(id, inner) => {
                            let part = Expr::new(
                                ExprKind::Field(Box::new(place.clone()), id),
                                self.model.variable(id).stored_type(),
                                span,
                            );
                            self.assign_initialiser(part, inner, into);
                        }
                        crate::body::FieldInitialiser::Property(..) => {
                            _ = self.report(
                                Rule::IllegalInitialiser,
                                span,
                                "VAR_CONFIG sets variables, not properties",
                            )
                        }
                    }
                }
            }
            Initialiser::Elements(_) => _ = self.report(
                Rule::IllegalInitialiser,
                span,
                "VAR_CONFIG sets the elements of an array one by one, as in `list[1] : INT := 5;`",
            ),
        }
    }
}
