//! From a declaration to the expression that uses it, and what stands after a dot.

use super::names::{Named, Receiver, Want};
use super::{Checker, standard};
use crate::body::{Expr, ExprKind, Symbol, Usage};
use crate::model::Entry;
use crate::name::{closest, with_article};
use crate::syntax::Token;
use crate::{ItemId, ItemKind, Key, NamespaceId, Rule, Section, Span, Storage, Type, VariableId};

impl<'m> Checker<'m> {
    fn use_symbol(&mut self, symbol: Symbol, name: Token, want: Want) {
        self.refer(name, symbol, if want == Want::Callee { Usage::Call } else { Usage::Read });
        // The accessor that runs decides for a property.
        if !matches!(symbol, Symbol::Property(_)) {
            self.check_access(symbol, self.token_span(name));
        }
    }

    /// The instance that the code runs on. Outside a routine, a program names its own storage,
    /// so that its constants and statics may refer to its variables.
    fn own_instance(&self, span: Span) -> Option<Expr> {
        let item = self.scope.item?;
        let kind = match self.model.item(item).kind {
            ItemKind::Program if self.scope.routine.is_none() => ExprKind::Program(item),
            ItemKind::Program | ItemKind::FunctionBlock | ItemKind::Class => ExprKind::This,
            _ => return None,
        };
        Some(Expr::new(kind, Type::Instance(item), span))
    }

    /// A local, or a member of the enclosing item.
    pub(super) fn own_symbol(&mut self, symbol: Symbol, name: Token, want: Want) -> Named {
        self.use_symbol(symbol, name, want);
        let span = self.token_span(name);
        let item = self.scope.item.unwrap_or(self.model.item_of(symbol));
        self.of_receiver(
            symbol,
            Receiver { value: self.own_instance(span), item, is_super: false },
            span,
        )
    }

    pub(super) fn global_symbol(&mut self, symbol: Symbol, name: Token, want: Want) -> Named {
        self.use_symbol(symbol, name, want);
        let receiver = Receiver { value: None, item: self.model.item_of(symbol), is_super: false };
        match self.of_receiver(symbol, receiver, self.token_span(name)) {
            Named::Item(item)
                if want != Want::Type && self.model.item(item).kind == ItemKind::Program =>
            {
                Named::Value(Expr::new(
                    ExprKind::Program(item),
                    Type::Instance(item),
                    self.token_span(name),
                ))
            }
            named => named,
        }
    }

    fn of_receiver(&mut self, symbol: Symbol, receiver: Receiver, span: Span) -> Named {
        match symbol {
            Symbol::Item(item) => Named::Item(item),
            Symbol::Routine(method) => Named::Method(method, receiver),
            Symbol::Property(property) => Named::Property(property, receiver),
            Symbol::Variable(variable) => {
                Named::Value(self.variable(variable, receiver.value, span))
            }
        }
    }

    /// The variable as a place, in `holder` if it is a field.
    pub(super) fn variable(&mut self, id: VariableId, holder: Option<Expr>, span: Span) -> Expr {
        let variable = self.model.variable(id);
        let ty = self.variable_type(id, span);
        if ty == Type::Error {
            return Expr::error(span);
        }
        let is_own = matches!(holder, Some(Expr { kind: ExprKind::This, .. }));
        let id = match (variable.section, variable.edge) {
            (Section::External, _) => return self.external(id, span),
            (Section::Member | Section::Generic, _) => return self.member_constant(id, ty, span),
            (_, Some(edge)) if is_own => edge.detected,
            _ => id,
        };
        let inherited_guard = holder.as_ref().and_then(|holder| holder.guard);
        let mut guard = self.forbids_writing(id).then_some(id);
        if variable.storage() == Storage::Local || (variable.is_field && is_own) {
            self.last_transient = Some((Some(id), span));
        }
        let kind = match holder {
            Some(holder) if variable.is_field => {
                guard = guard.or(inherited_guard);
                ExprKind::Field(Box::new(holder), id)
            }
            None if variable.is_field && !self.only_measures => {
                let owner = &self.model.item(self.model.item_of(Symbol::Variable(id))).header.name;
                let message = format!(
                    "`{}` belongs to each instance of `{owner}`; name one",
                    variable.header.name
                );
                return self.reject(Rule::UnknownName, span, message);
            }
            _ => ExprKind::Variable(id),
        };
        let place =
            Expr { guard, ..Expr::new(kind, variable.stored_type(), span) }.followed_if_reference();
        // A read-only in-out protects what it leads to; any other reference protects only itself.
        let is_sealed = variable.is_read_only && variable.section == Section::InOut;
        let is_borrowed = matches!(ty, Type::OpenArray(..)) && variable.section == Section::Input;
        Expr { guard: place.guard.or((is_sealed || is_borrowed).then_some(id)), ..place }
    }

    fn member_constant(&mut self, id: VariableId, ty: Type, span: Span) -> Expr {
        match self.constant_value(id, span).flatten() {
            Some(value) => Expr::constant(value.clone(), ty, span),
            None => Expr::error(span),
        }
    }

    /// The global that a `VAR_EXTERNAL` names.
    pub(super) fn external_target(&mut self, id: VariableId) -> Option<VariableId> {
        let model = self.model;
        let key = Key::new(&model.variable(id).header.name);
        let declarer = Checker::new(model, super::Scope::of(model, model.variable(id).owner));
        let opened = declarer
            .scope
            .item
            .into_iter()
            .flat_map(|item| model.item(item).opened.iter().copied());
        let spaces = declarer
            .enclosing_namespaces()
            .chain(opened)
            .chain(declarer.open_libraries(declarer.scope.library));
        spaces.filter_map(|space| model.namespace(space).entries.get(&key)).flatten().find_map(
            |entry| match *entry {
                Entry::Symbol(Symbol::Variable(global))
                    if model.variable(global).section == Section::Global =>
                {
                    Some(global)
                }
                _ => None,
            },
        )
    }

    fn external(&mut self, id: VariableId, span: Span) -> Expr {
        let Some(global) = self.external_target(id) else { return Expr::error(span) };
        let place = self.variable(global, None, span);
        Expr { guard: place.guard.or(self.model.variable(id).is_read_only.then_some(id)), ..place }
    }

    pub(super) fn member(&mut self, outer: Named, name: Token, want: Want) -> Named {
        match outer {
            Named::Namespace(space) => self.namespace_member(space, name, want),
            Named::Item(item) => self.static_member(item, name, want),
            Named::Super(instance) => self.value_member(instance, name, want, true),
            other => {
                let value = self.value_of(other, self.token_span(name));
                self.value_member(value, name, want, false)
            }
        }
    }

    fn namespace_member(&mut self, id: NamespaceId, name: Token, want: Want) -> Named {
        let (key, span, space) =
            (Key::new(name.text), self.token_span(name), self.model.namespace(id));
        let is_library = space.parent.is_none();
        let mut found = self.entries_in(&[id], &key, want, span);
        if found.is_empty() && is_library {
            found = self.in_libraries(space.library, &key, want, span);
        }
        if !found.is_empty() {
            return self.chosen(&found, name, want);
        }
        if want == Want::Callee && is_library && standard::exists(&key) {
            return Named::Standard(key);
        }
        if is_library && self.blame_partial_library(self.scope.library, name) {
            return Named::Value(Expr::error(span));
        }
        let library = self.model.project.library(space.library);
        let owner = if is_library { library.name.as_str() } else { &space.name };
        let spelling = closest(name.text, self.entries_of(id).map(|(name, _)| name));
        let message = match library.built_in {
            true => format!("Stator's `{owner}` does not implement `{}`", name.text),
            false => format!("`{owner}` declares no `{}`", name.text),
        };
        self.report(Rule::UnknownName, span, message).suggest(spelling);
        Named::Value(Expr::error(span))
    }

    /// A member of an enumeration or variable list, or a constant or static of a type.
    fn static_member(&mut self, item: ItemId, name: Token, want: Want) -> Named {
        let span = self.token_span(name);
        let ty = self.item_type(item, span);
        let item = ty.item().unwrap_or(item);
        let key = Key::new(name.text);
        let in_function =
            self.model.item(item).body.and_then(|body| self.model.routine(body).names.get(&key));
        let in_function =
            in_function.filter(|&&id| self.model.variable(id).storage() == Storage::Static);
        match self.model.member_by_key(item, &key).or(in_function.map(|&id| Symbol::Variable(id))) {
            _ if ty == Type::Error => {}
            Some(symbol @ Symbol::Variable(_)) if want != Want::Type => {
                return self.global_symbol(symbol, name, want);
            }
            Some(symbol) if self.is_list(item) => return self.global_symbol(symbol, name, want),
            Some(symbol) => {
                self.refer(name, symbol, Usage::Read);
                let owner = &self.model.item(item).header.name;
                let message =
                    format!("`{owner}` is a type; `{}` needs one of its instances", name.text);
                self.report(Rule::UnknownName, span, message)
                    .help(format!("declare a variable of type `{owner}`"));
            }
            // The resources of a configuration are lists of their own.
            None if self.ignores_access && self.is_list(item) => {
                return self.bare_name(name, want, None);
            }
            None => self.no_member(item, name),
        }
        Named::Value(Expr::error(span))
    }

    fn value_member(&mut self, value: Expr, name: Token, want: Want, is_super: bool) -> Named {
        let value = value.instance_if_this();
        let span = Span { end: self.token_span(name).end, ..value.span };
        let item = match value.ty {
            _ if value.is_error() => return Named::Value(Expr::error(span)),
            Type::Struct(item) | Type::Instance(item) | Type::Interface(item) => item,
            // The variable hides its own type.
            Type::Enum(item, _) if self.model.member(item, name.text).is_some() => {
                return self.static_member(item, name, want);
            }
            _ if value.ty.is_integer() => return Named::Value(self.named_bit(value, name)),
            _ => {
                let message = format!(
                    "{} is {}, which has no members",
                    self.quoted(value.span),
                    self.described(&value.ty)
                );
                let pointer = matches!(value.ty, Type::Pointer(_))
                    .then(|| format!("{}^.{}", self.model.text(value.span), name.text));
                self.report(Rule::TypeMismatch, span, message).suggest(pointer.as_deref());
                return Named::Value(Expr::error(span));
            }
        };
        let Some(symbol) = self.model.member(item, name.text) else {
            self.no_member(item, name);
            return Named::Value(Expr::error(span));
        };
        self.use_symbol(symbol, name, want);
        self.of_receiver(symbol, Receiver { value: Some(value), item, is_super }, span)
    }

    /// In the order of declaration.
    pub(super) fn declared_members(&self, item: ItemId) -> impl Iterator<Item = Symbol> + use<'m> {
        let item = self.model.item(item);
        let variables = item.variables.iter().map(|&id| Symbol::Variable(id));
        let properties = item.properties.iter().map(|&id| Symbol::Property(id));
        variables.chain(properties).chain(item.methods.iter().map(|&id| Symbol::Routine(id)))
    }

    pub(super) fn no_member(&mut self, item: ItemId, name: Token) {
        let model = self.model;
        if model.has_unknown_members(item) {
            return;
        }
        let members = model.member_sources(item).flat_map(|source| self.declared_members(source));
        let spelling = closest(name.text, members.map(|member| model.header(member).name.as_str()));
        let key = Key::new(name.text);
        let mut others =
            model.included_items().filter(|(_, other)| other.members.contains_key(&key));
        let derived = others.find(|&(other, _)| model.is_subtype(other, item));
        let owner = model.item(item);
        let message = format!("`{}` has no member named `{}`", owner.header.name, name.text);
        let error = self.report(Rule::UnknownName, self.token_span(name), message);
        match derived {
            Some((_, derived)) => {
                let note = format!("only `{}` has it", derived.header.name);
                error.because(model.header(derived.members[&key]).name_span, note);
                error.help("the declared type decides the members, whatever instance is behind it");
            }
            None => _ = error.suggest(spelling),
        }
    }

    /// "an INT", "a function block `FB_Pump`".
    pub(super) fn described(&self, ty: &Type) -> String {
        match ty.item().map(|item| self.model.item(item).kind) {
            Some(kind) => {
                format!("{} `{}`", with_article(kind.describe()), self.model.type_name(ty))
            }
            None => format!("of type {}", self.model.type_name(ty)),
        }
    }
}

impl Expr {
    /// A bare THIS is a pointer, and also stands for the instance itself.
    pub(super) fn instance_if_this(self) -> Expr {
        match self.kind {
            ExprKind::AddressOf(this)
                if matches!(this.kind, ExprKind::This) && matches!(self.ty, Type::Pointer(_)) =>
            {
                *this
            }
            _ => self,
        }
    }

    pub(super) fn null(span: Span) -> Expr {
        Expr::integer(0, Type::pointer_to(Type::Void), span).loosely_typed(true)
    }

    pub(super) fn is_null(&self) -> bool {
        self.untyped && self.as_integer() == Some(0)
    }
}
