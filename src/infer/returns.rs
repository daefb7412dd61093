//! The type that a caller is told a function returns: annotated, documented, inherited or inferred.

use super::conventions::{customary_return, is_constructor, required_return};
use super::memo::Question;
use super::returned::ignores_arguments;
use super::{Inference, Origin, Typed};
use crate::model::{Body, Expr, Function, Known, NodeId};
use crate::resolve::Symbol;
use crate::types::{Fit, Hierarchy, Join, Substitution, Type};

/// The type, if all of it is known and some value has it.
fn proven(ty: Type) -> Option<Type> {
    (ty != Type::Never && !ty.is_partly_any()).then(|| ty.lasting())
}

impl<'p> Inference<'p> {
    /// As a stub may write it.
    pub(crate) fn return_type(&self, symbol: Symbol<'p>) -> Option<Typed> {
        let function = symbol.function()?;
        match &function.returns {
            Some(annotation) => {
                self.portable(symbol, annotation).map(|ty| Origin::stated_by(function).of(ty))
            }
            None => self.result_of(symbol).map(Typed::written),
        }
    }

    /// For an `async def`, this is what awaiting a call gives.
    pub(super) fn result_of(&self, symbol: Symbol<'p>) -> Option<Typed<Type>> {
        let function = symbol.function()?;
        if let Some(annotation) = &function.returns {
            let ty = self
                .shared
                .values
                .results
                .get_or_compute(symbol.id(), || self.declared_type(symbol, annotation));
            return (ty != Type::Unknown).then(|| Origin::stated_by(function).of(ty));
        }
        let (name, is_method) = (symbol.name().as_str(), !symbol.is_top_level());
        if is_method && (name == "__init__" || self.role(symbol).is_accessor) {
            return Some(Origin::Inferred.of(Type::None));
        }
        if !self.guesses_in(symbol.module) {
            return None;
        }
        if let Some(ty) = required_return(name).filter(|_| is_method) {
            return Some(Origin::Inferred.of(ty));
        }
        self.answer(symbol, Question::Return, || {
            let own = self.own_result(symbol, function);
            if !is_method {
                return own;
            }
            let own = own.or_else(|| customary_return(name).map(|ty| Origin::Inferred.of(ty)));
            match name {
                // `object` declares these, and is left out of every method resolution order.
                "__eq__" | "__ne__" => own.filter(|it| it.ty == Type::BOOL),
                // mypy allows it to give nothing but an instance of its class.
                "__new__" => own.filter(|it| {
                    let class = symbol.owner().map_or(Type::Never, |class| self.instance_of(class));
                    it.ty == Type::SELF
                        || (it.ty.members().len() == 1 && self.assignable(&it.ty, &class) == Fit::Yes)
                }),
                _ if is_constructor(name) => own,
                _ => self
                    .reconciled_with_bases(symbol, own.and_then(|it| self.widened_by_overrides(symbol, it))),
            }
        })
    }

    fn own_result(&self, symbol: Symbol<'p>, function: &Function) -> Option<Typed<Type>> {
        // Prose lists subclasses beside their base.
        let tidied = |ty: Type| Some(self.joined([ty.clone()])).filter(|it| !it.is_any()).unwrap_or(ty);
        let documented = self.documented_return(symbol).map(|it| it.read().map(tidied));
        let is_stated = documented.as_ref().is_some_and(|it| it.origin == Origin::Sig);
        let Some(body) = function.body.as_deref().filter(|_| !is_stated) else { return documented };
        if body.yields.is_some() {
            return Some(self.generator_type(symbol, function, body, documented.map(|it| it.ty)));
        }
        let role = self.role(symbol);
        // These stand in for overrides, or for the functions that are registered with them.
        let is_stand_in = role.is_abstract || role.is_overload || body.is_empty;
        let returned = if is_stand_in { Type::Unknown } else { self.as_iterator(&self.returned(symbol)) };
        let result = match documented {
            // A method that gives one constant waits for overrides, which may give all that is documented.
            Some(documented)
                if !symbol.is_top_level()
                    && ignores_arguments(body)
                    && !self.is_one_class(&documented.ty) =>
            {
                return None;
            }
            Some(documented) if body.returns_value => self.corrected(symbol, documented.ty, &returned)?,
            Some(documented) if returned != Type::None => documented,
            _ if returned == Type::Never && symbol.is_top_level() && self.never_returns(symbol) => {
                return Some(Origin::Inferred.of(Type::Never));
            }
            _ if self.dispatches(symbol) => return None,
            _ => Origin::Inferred.of(proven(returned).filter(|ty| *ty != Type::None || !role.is_property)?),
        };
        if matches!(symbol.name().as_str(), "__exit__" | "__aexit__")
            && result.ty.members().contains(&Type::BOOL)
        {
            return Some(result.map(|ty| exit_result(body, ty)));
        }
        // Each name has one of the types, and a union would suit none of them.
        let is_usable =
            self.is_one_class(&result.ty) && (symbol.name() != "__getattr__" || !result.ty.is_optional());
        (is_usable && !self.follows_argument(symbol, body, &result.ty)).then_some(result)
    }

    /// Whether other functions may be registered to run in its place.
    fn dispatches(&self, symbol: Symbol<'p>) -> bool {
        symbol.declaration.decorators().iter().any(|it| {
            matches!(self.known(symbol.site(), it), Some(Known::SingleDispatch | Known::SingleDispatchMethod))
        })
    }

    /// Code corrects prose: a documented type stands only if all that the body is known to give fits it.
    pub(super) fn corrected(
        &self,
        symbol: Symbol<'p>,
        documented: Type,
        given: &Type,
    ) -> Option<Typed<Type>> {
        let (said, shown) = (documented.without_none(), given.without_none().lasting());
        let with_none =
            |ty: Type| if given.is_optional() || documented.is_optional() { ty.or_none() } else { ty };
        let misfits = shown.filter(|it| self.fit_as_member(symbol, it, &said.widened()) == Fit::No);
        let Some(shown) = proven(shown) else {
            let both = if misfits == Type::Never { said } else { self.joined([said, misfits]) };
            return (both != Type::Never && both != Type::Unknown)
                .then(|| Origin::Docstring.of(with_none(both)));
        };
        if misfits != Type::Never {
            return Some(Origin::Inferred.of(given.lasting()));
        }
        // `Self` and `dict[str, int]` say all that `Shape` and `dict` do, and more.
        let is_vague =
            said.has_unknown() && said.arguments().iter().all(|it| it.is_any() || *it == Type::Ellipsis);
        let is_own_class = self.class_of(&shown).is_some_and(|it| it.module.is_in_project());
        let says_more = shown == Type::SELF
            || (self.is_one_class(&shown) && (is_vague || is_own_class || !self.is_one_class(&said)));
        Some(Origin::Docstring.of(with_none(if says_more { shown } else { said })))
    }

    /// `map`, `zip` and their like are how an iterator happens to be made.
    fn as_iterator(&self, ty: &Type) -> Type {
        ty.map_members(|ty| {
            let is_lazy = match ty.head() {
                Type::Known(Known::Map | Known::Filter | Known::Zip | Known::Reversed | Known::Enumerate) => {
                    true
                }
                Type::Named(_) => self.class_of(ty).is_some_and(|it| it.module.name.as_str() == "itertools"),
                _ => false,
            };
            if is_lazy { Type::generic(Known::Iterator, [self.item_of(ty)]) } else { ty.clone() }
        })
    }

    fn generator_type(
        &self,
        symbol: Symbol<'p>,
        function: &Function,
        body: &Body,
        documented: Option<Type>,
    ) -> Typed<Type> {
        use Known::{AsyncGenerator, AsyncIterator, Generator, Iterable, Iterator};
        let whole = documented.filter(|it| {
            matches!(it.known(), Some(Generator | Iterator | Iterable | AsyncGenerator | AsyncIterator))
        });
        let read = |ty: Option<Expr>| ty.map(|it| Type::of(&it));
        let (said_sent, said_result) = self.documented_send_and_return(symbol);
        let said = [read(self.documented_yield(symbol)), read(said_sent), read(said_result)];
        let said = |position: usize| {
            let in_whole = || whole.as_ref()?.arguments().get(position).cloned();
            said[position].clone().or_else(in_whole).filter(|it| !it.is_any())
        };
        let judged = |position, given: Type| {
            let ty = match said(position) {
                Some(said) => self.corrected(symbol, said, &given).map(|it| it.ty),
                None => proven(given),
            };
            ty.filter(|it| self.is_one_class(it)).unwrap_or(Type::Unknown)
        };
        let class = if function.is_async { AsyncGenerator } else { Generator };
        let ty = self.settled(|| {
            let [item, sent, result] = self.generator_parts(symbol, body);
            let mut arguments = vec![judged(0, item), said(1).unwrap_or(sent), judged(2, result)];
            while arguments.len() > 1 && arguments.last() == Some(&Type::None) {
                arguments.pop();
            }
            Type::generic(class, arguments)
        });
        let ty = if ty == Type::Unknown { Type::generic(class, [ty]) } else { ty };
        if said(0).is_some() { Origin::Docstring } else { Origin::Inferred }.of(ty)
    }

    /// A call may run any override, so an inferred type must hold what they give.
    fn widened_by_overrides(&self, symbol: Symbol<'p>, own: Typed<Type>) -> Option<Typed<Type>> {
        let function = symbol.function()?;
        let Some(body) = function.body.as_deref().filter(|_| own.origin == Origin::Inferred) else {
            return Some(own);
        };
        let overrides = self.stand_ins_for(symbol);
        if function.is_generator() {
            return self.generator_beside(own, &overrides);
        }
        let mut ty = own.ty;
        // A constant that is the answer whatever is asked waits for a user's subclass to do better.
        if overrides.is_empty()
            && ty != Type::BOOL
            && function.parameters.len() > 1
            && ignores_arguments(body)
        {
            return None;
        }
        for method in overrides {
            let theirs = match method.function() {
                Some(it) if it.returns.is_some() => self.result_of(method).map_or(Type::Unknown, |it| it.ty),
                Some(it) if it.is_generator() => Type::generic(Known::Generator, [Type::Unknown]),
                Some(_) => self.as_iterator(&self.returned(method)).lasting(),
                None if self.role(symbol).is_property => self.assigned_to(method),
                None => continue,
            };
            if theirs.is_partly_any() {
                return None;
            }
            let base = self.on_own_class(symbol, &ty.widened());
            let misfits = theirs.filter(|it| self.fit_as_member(method, it, &base) == Fit::No);
            if ty == Type::None && misfits != Type::Never {
                return None;
            }
            ty = self.joined([ty, self.on_own_class(method, &misfits).substitute(&Substitution::default())]);
        }
        proven(ty).filter(|it| self.is_one_class(it)).map(|it| own.origin.of(it))
    }

    /// A generator's type, less its items if an override yields others, or blank if one gives no generator.
    fn generator_beside(&self, own: Typed<Type>, overrides: &[Symbol<'p>]) -> Option<Typed<Type>> {
        let item = own.ty.arguments().first()?;
        let mut has_other_items = false;
        for &method in overrides {
            let Some(body) = method.function().and_then(|it| it.body.as_deref()) else { continue };
            if body.yields.is_some() {
                let [theirs, ..] = self.generator_parts(method, body);
                has_other_items |= self.fit_as_member(method, &theirs.lasting(), item) == Fit::No;
            } else if self.gives_otherwise(method, &own.ty) {
                return None;
            }
        }
        let rest = own.ty.arguments().iter().skip(1).cloned();
        Some(if has_other_items {
            own.origin.of(own.ty.with([Type::Unknown].into_iter().chain(rest)))
        } else {
            own
        })
    }

    /// What a subclass has under a method's name: an override, or the method of another of its bases.
    fn stand_ins_for(&self, method: Symbol<'p>) -> Vec<Symbol<'p>> {
        let mut found = Vec::new();
        for &class in method.owner().map(|it| self.descendants(it)).unwrap_or_default() {
            let member = match class.class().map_or(0, |it| it.bases.len()) {
                0 | 1 => self.own_member(class, method.name()),
                _ => self.member(class, method.name()).found(),
            };
            found.extend(member.filter(|it| it.owner() != method.owner() && !found.contains(it)));
        }
        found
    }

    /// An override keeps its own type where that suits every base. It takes a base's only if that is stated.
    fn reconciled_with_bases(&self, symbol: Symbol<'p>, mut own: Option<Typed<Type>>) -> Option<Typed<Type>> {
        let (function, is_property) = (symbol.function()?, self.role(symbol).is_property);
        let returns_value = function.body.as_ref().is_some_and(|it| it.returns_value || it.yields.is_some());
        for base in self.overridden(symbol) {
            let theirs = match base.function() {
                Some(it)
                    if self.role(base).is_property == is_property && it.is_async == function.is_async =>
                {
                    match self.signatures(base)[..] {
                        [only] => self.result_of(only),
                        _ => return own.filter(|it| it.origin != Origin::Inferred),
                    }
                }
                None if is_property => self.held_by(base),
                _ => continue,
            };
            let theirs = theirs.map(|it| it.map(|ty| self.inherited_by(symbol.owner(), base, &ty)));
            let Some(Typed { ty: theirs, origin }) = theirs.filter(|it| !it.ty.is_partly_any()) else {
                continue;
            };
            let is_guess = origin == Origin::Inferred;
            own = match own {
                Some(own) => match self.fit_as_member(symbol, &own.ty, &theirs) {
                    // That this override happens to return nothing must not hold the next one to less than is stated.
                    Fit::Yes if own.ty != Type::None || is_guess => Some(own),
                    Fit::No if is_guess || own.ty.head() != theirs.head() => return None,
                    Fit::Maybe if is_guess => return None,
                    _ if is_guess => Some(origin.of(theirs)),
                    _ => Some(Origin::Inherited.of(theirs)),
                },
                None if theirs == Type::Never => return None,
                None if returns_value && theirs == Type::None && base.module.is_in_project() => return None,
                None if returns_value && is_guess => return None,
                None if self.gives_otherwise(symbol, &theirs) => return None,
                None => Some(if is_guess { origin } else { Origin::Inherited }.of(theirs)),
            };
        }
        own
    }

    /// Whether a body is known to give a value, other than `None`, that does not fit.
    fn gives_otherwise(&self, symbol: Symbol<'p>, ty: &Type) -> bool {
        symbol.function().is_some_and(|it| !it.is_generator())
            && self.fit_as_member(symbol, &self.returned(symbol).without_none().lasting(), &ty.widened())
                == Fit::No
    }

    /// `ty` with the member's class in place of `Self`.
    pub(super) fn on_own_class(&self, member: Symbol<'p>, ty: &Type) -> Type {
        match member.owner().filter(|_| ty.any(&mut |it| *it == Type::SELF)) {
            Some(class) => ty.on_instance(&self.own_instance(class)),
            None => ty.clone(),
        }
    }

    /// Whether a member's own type fits another, with `Self` read as the member's class.
    pub(super) fn fit_as_member(&self, member: Symbol<'p>, own: &Type, other: &Type) -> Fit {
        let fit_of = |it: &Type| match other.members().contains(it) {
            true => Fit::Yes,
            false => self.assignable(&self.on_own_class(member, it), other),
        };
        own.members().iter().map(fit_of).min().unwrap_or(Fit::Yes)
    }
}

/// To checkers, an `__exit__` that returns a `bool` may swallow exceptions.
fn exit_result(body: &Body, ty: Type) -> Type {
    let is_false = |it: &NodeId| matches!(*it, NodeId::FALSE | NodeId::NONE);
    if !body.flow.alternatives(body.flow.result).iter().all(is_false) {
        return ty;
    }
    ty.map_members(|it| if *it == Type::BOOL { Type::literal(Expr::Bool(false)) } else { it.clone() })
}
