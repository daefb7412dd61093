//! The type that a reader is told a module's variable, a class's, or an instance attribute has.

use std::collections::VecDeque;

use super::conventions::{is_factory, is_measure};
use super::memo::Question;
use super::{Inference, Origin, Typed};
use crate::model::{Expr, Known, Ways};
use crate::resolve::Symbol;
use crate::types::{Fit, Hierarchy, Join, Substitution, Type};

/// How many of an attribute's assignments are searched for an annotation or a docstring.
const MAX_ASSIGNMENTS: usize = 12;
/// How many of the declarations that an attribute overrides are read.
const MAX_BASES: usize = 16;
/// How many of a class's methods are searched for a parameter with an attribute's name.
const MAX_METHODS: usize = 64;

impl<'p> Inference<'p> {
    /// Every assignment to a variable, the one that best speaks for it first: that of the class body, else the constructor's.
    pub(crate) fn assignments(&self, symbol: Symbol<'p>) -> Vec<Symbol<'p>> {
        let site = symbol.site();
        let Some(class) = site.class.and_then(Symbol::class) else { return vec![symbol] };
        let mut all: Vec<_> = class
            .instance_attributes
            .named(symbol.name())
            .take(4 * MAX_ASSIGNMENTS)
            .map(|it| site.symbol(it))
            .collect();
        all.sort_by_key(|it| {
            (
                it.declaration.as_variable().is_some_and(|it| it.annotation.is_none()),
                method_of(*it).is_none_or(|method| method.name() != "__init__"),
            )
        });
        if class.scope.contains(symbol.name()) {
            all.insert(0, symbol);
        }
        all.truncate(MAX_ASSIGNMENTS);
        all
    }

    /// The assignment whose annotation states a variable's type, and that annotation.
    fn annotated_assignment(&self, symbol: Symbol<'p>) -> Option<(Symbol<'p>, &'p Expr)> {
        let annotated = |symbol: Symbol<'p>| {
            let annotation = symbol.declaration.as_variable()?.annotation.as_ref()?;
            let is_bare =
                matches!(self.known(symbol.site(), annotation), Some(Known::Final | Known::ClassVar));
            (!is_bare).then_some((symbol, annotation))
        };
        annotated(symbol).or_else(|| self.assignments(symbol).into_iter().find_map(annotated))
    }

    /// As a stub may write it.
    pub(crate) fn variable_type(&self, symbol: Symbol<'p>) -> Option<Typed> {
        match self.annotated_assignment(symbol) {
            Some((holder, annotation)) => {
                self.portable(holder, annotation).map(|ty| Origin::Annotation.of(ty))
            }
            None => self.held_by(symbol).map(Typed::written),
        }
    }

    pub(super) fn held_by(&self, symbol: Symbol<'p>) -> Option<Typed<Type>> {
        self.answer(symbol, Question::Variable, || {
            if let Some((holder, annotation)) = self.annotated_assignment(symbol) {
                return Some(Origin::Annotation.of(self.declared_type(holder, annotation)));
            }
            let own = self.own_variable_type(symbol);
            let says_less =
                |ty: &Type| own.as_ref().is_none_or(|it| it.ty.has_unknown() && it.ty.head() == ty.head());
            match symbol.declaration.as_variable()?.observed.as_ref().map(Type::of) {
                Some(observed) if says_less(&observed) => Some(Origin::Runtime.of(observed)),
                _ if symbol.is_top_level() => own,
                _ => self.reconciled_variable(symbol, own),
            }
        })
    }

    fn own_variable_type(&self, symbol: Symbol<'p>) -> Option<Typed<Type>> {
        let assignments = self.assignments(symbol);
        let documented =
            self.guesses_in(symbol.module).then(|| self.documented_variable(symbol, &assignments));
        let (origin, ty) = match documented.flatten().map(Typed::read) {
            Some(stated) if stated.origin == Origin::Sig => return Some(stated),
            Some(Typed { ty, origin }) => {
                let given = self.assigned_to(symbol);
                if self.has_member(&given, "__set__") == Some(true) {
                    return Some(origin.of(ty));
                }
                let misfits = given.filter(|it| self.assignable(it, &ty.widened()) == Fit::No);
                (origin, if misfits == Type::Never { ty } else { self.joined([ty, misfits]) })
            }
            None => (Origin::Inferred, self.shown_by_values(symbol, &assignments)),
        };
        let known = ty.filter(|it| !it.is_any() && *it != Type::None);
        // What starts as `None` is there to be set, here or by its users.
        let is_open = known == Type::Never
            || ty.members().first().is_some_and(Type::is_any)
            || (origin == Origin::Inferred && !self.is_one_class(&known));
        match is_open {
            true => ty.is_optional().then(|| Origin::Inferred.of(Type::union([Type::Unknown, Type::None]))),
            false => Some(origin.of(ty)),
        }
    }

    /// All that a variable is given, here or in a subclass, and what custom says that its users may give it.
    fn shown_by_values(&self, symbol: Symbol<'p>, assignments: &[Symbol<'p>]) -> Type {
        let mut ty = self.assigned_to(symbol);
        if ty.members().first().is_none_or(|it| it.is_any() || *it == Type::None)
            || !self.guesses_in(symbol.module)
        {
            return ty;
        }
        for heir in self.overriding(symbol).into_iter().filter(|it| it.declaration.as_variable().is_some()) {
            let misfits =
                self.declared_values(heir).lasting().filter(|it| self.assignable(it, &ty) == Fit::No);
            ty = self.joined([ty, misfits.substitute(&Substitution::default())]);
        }
        let is_constant = |it: &Symbol<'p>| {
            it.declaration
                .as_variable()
                .is_some_and(|it| it.values().all(|it| Type::of_constant(it).is_some()))
        };
        let is_setting = || !symbol.is_top_level() && assignments.iter().all(is_constant);
        let is_used = |ways| {
            symbol.owner().is_some_and(|class| {
                symbol.module.calls.ways_of(&class.path(), symbol.name()).intersects(ways)
            })
        };
        match ty {
            // Its own class asks what it holds, so users set it to something else.
            Type::Known(_) if is_setting() && is_used(Ways::PROBED) => Type::Unknown,
            Type::Known(Known::Bool) if is_setting() && is_used(Ways::STRING | Ways::KEY) => Type::Unknown,
            Type::Union(_) if ty.members().contains(&Type::INT) => ty.filter(|it| *it != Type::BOOL),
            Type::Known(Known::Int) if is_measure(symbol.name()) && is_setting() => Type::FLOAT,
            Type::Known(Known::Bool) if is_setting() && self.is_wider_as_parameter(symbol) => Type::Unknown,
            // Any callable may replace the class that a factory starts as.
            _ if ty.is(Known::Type) && is_factory(symbol.name()) => Type::callable(Type::Unknown),
            _ => ty,
        }
    }

    /// Whether a flag is the default for a method's parameter of the same name, which takes more than flags.
    fn is_wider_as_parameter(&self, attribute: Symbol<'p>) -> bool {
        let site = attribute.site();
        site.scope().declarations().iter().take(MAX_METHODS).any(|it| {
            let position = it
                .as_function()
                .and_then(|it| it.parameters.iter().position(|it| it.name == *attribute.name()));
            position.is_some_and(|position| match self.parameter_type(site.symbol(it), position) {
                Some(typed) => self.assignable(&Type::of(&typed.ty).without_none(), &Type::BOOL) == Fit::No,
                None => self.has_unread_type(site.symbol(it), attribute.name()),
            })
        })
    }

    /// A subclass takes its base's type where its own value suits that, and otherwise has none.
    fn reconciled_variable(&self, symbol: Symbol<'p>, mut own: Option<Typed<Type>>) -> Option<Typed<Type>> {
        let mut bases = VecDeque::from(self.overridden(symbol));
        for _ in 0..MAX_BASES {
            let Some(base) = bases.pop_front() else { break };
            let theirs = match base.function() {
                Some(_) if self.role(base).is_property => self.result_of(base),
                Some(_) => return None,
                None if base.class().is_some() => return None,
                None => self.held_by(base),
            };
            let theirs = theirs.map(|it| it.map(|ty| self.inherited_by(symbol.owner(), base, &ty)));
            let Some(Typed { ty: theirs, origin }) = theirs.filter(|it| it.ty != Type::Unknown) else {
                // A blank does not hide what lies behind it from a checker.
                if own.is_some() {
                    bases.extend(self.overridden(base));
                }
                continue;
            };
            let is_guess = origin == Origin::Inferred;
            let inherited = if is_guess { origin } else { Origin::Inherited }.of(theirs.clone());
            let Some(mine) = own else {
                let given = self.assigned_to(symbol);
                let differs = self.assignable(&given.without_none(), &theirs.widened()) == Fit::No;
                if differs || (is_guess && !theirs.is_partly_any() && given.is_partly_any()) {
                    return None;
                }
                own = Some(inherited);
                continue;
            };
            own = Some(match self.assignable(&mine.ty, &theirs) {
                _ if theirs.members() == [Type::Unknown, Type::None] && self.is_set_late(symbol) => {
                    mine.map(Type::or_none)
                }
                _ if theirs.is_partly_any() => mine,
                Fit::Yes | Fit::Maybe if mine.ty.has_unknown() => inherited,
                // What can be set must take all that its base takes.
                Fit::Yes
                    if mine.origin != Origin::Inferred
                        || base.function().is_some()
                        || self.fills_in(symbol, &mine.ty, &theirs)
                        || theirs.has_unknown() =>
                {
                    mine
                }
                Fit::No if is_guess || mine.ty.head() != theirs.head() || theirs.is(Known::Type) => {
                    return None;
                }
                Fit::Maybe if is_guess => return None,
                _ => inherited,
            });
        }
        own
    }

    /// Whether a class gives, once and for all, a value that its base leaves optional or of a wider class.
    fn fills_in(&self, symbol: Symbol<'p>, own: &Type, theirs: &Type) -> bool {
        let is_narrower_class =
            || self.class_of(own.instance().unwrap_or(own)).is_some_and(|it| it.module.is_in_project());
        is_narrower_class()
            || (theirs.without_none() == *own
                && matches!(self.assignments(symbol)[..], [only] if method_of(only).is_none()))
    }

    /// Whether an attribute keeps its base's value until some method is called.
    fn is_set_late(&self, symbol: Symbol<'p>) -> bool {
        self.assignments(symbol).into_iter().all(|it| method_of(it).is_some_and(|it| it.name() != "__init__"))
    }

    /// Whether a base declares this name a `ClassVar`, which a stub has to repeat along with the type.
    pub(crate) fn overrides_class_variable(&self, symbol: Symbol<'p>) -> bool {
        let declares = |member: Symbol<'p>| {
            let annotation = member.declaration.as_variable()?.annotation.as_ref()?;
            Some(self.known(member.site(), annotation.head()) == Some(Known::ClassVar))
        };
        symbol.owner().is_some_and(|class| {
            self.mro(class).classes().skip(1).find_map(|it| declares(self.own_member(it, symbol.name())?))
                == Some(true)
        })
    }

    /// Whether an instance attribute would only repeat what its class inherits.
    pub(crate) fn is_inherited_attribute(&self, attribute: Symbol<'p>, is_in_record: bool) -> bool {
        let bases = self.overridden(attribute);
        let Some(&nearest) = bases.first() else { return false };
        let Some(variable) = nearest.declaration.as_variable() else { return true };
        let is_final =
            |annotation: &Expr| self.known(nearest.site(), annotation.head()) == Some(Known::Final);
        if is_in_record
            || variable.annotation.as_ref().is_some_and(is_final)
            || self.overrides_class_variable(attribute)
        {
            return true;
        }
        self.held_by(attribute).is_none_or(|it| it.ty.is_partly_any())
    }
}

/// The method that assigns an instance attribute.
fn method_of(attribute: Symbol<'_>) -> Option<Symbol<'_>> {
    let site = attribute.site();
    let index = attribute.declaration.as_variable()?.method?;
    Some(site.symbol(site.scope().declarations().get(index as usize)?))
}
