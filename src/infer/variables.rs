//! The type of a module's variable, a class's, or an instance attribute.

use std::collections::VecDeque;

use super::calls::replace_self;
use super::memo::Question;
use super::relations::{Fit, is_any, literal_class, or_none, without_none};
use super::values::Frame;
use super::{Inference, Origin, Typed};
use crate::model::{Expr, Known, Variable};
use crate::resolve::{Site, Symbol};

/// How many of an attribute's assignments are read.
const MAX_ASSIGNMENTS: usize = 12;
/// How many of the declarations that an attribute overrides are read.
const MAX_BASES: usize = 16;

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

    pub(crate) fn variable_type(&self, symbol: Symbol<'p>) -> Option<Typed> {
        let declared = |symbol: Symbol<'p>| {
            let annotation = symbol.declaration.as_variable()?.annotation.as_ref()?;
            (!matches!(self.known(symbol.site(), annotation), Some(Known::Final | Known::ClassVar)))
                .then(|| self.portable(symbol, annotation).map(|ty| Origin::Annotation.of(ty)))
        };
        if let Some(typed) = declared(symbol) {
            return typed;
        }
        self.remembered(symbol, Question::Variable, || {
            let assignments = self.assignments(symbol);
            if let Some(typed) = assignments.iter().find_map(|it| declared(*it)) {
                return typed;
            }
            let own = self.own_variable_type(symbol, &assignments);
            let observed = symbol.declaration.as_variable()?.observed.clone();
            match observed {
                Some(ty)
                    if own.as_ref().is_none_or(|it| {
                        it.ty.any(&mut |part| part.is_incomplete()) && it.ty.head() == ty.head()
                    }) =>
                {
                    Some(Origin::Runtime.of(ty))
                }
                _ if symbol.owner().is_some() => self.reconciled_variable(symbol, own),
                _ => own,
            }
        })
    }

    fn own_variable_type(&self, symbol: Symbol<'p>, assignments: &[Symbol<'p>]) -> Option<Typed> {
        let guesses = self.guesses_in(symbol.module);
        let values = || {
            assignments.iter().flat_map(|it| {
                it.declaration.as_variable().into_iter().flat_map(Variable::values).map(|value| (*it, value))
            })
        };
        let documented = if guesses { self.documented_variable(symbol, assignments) } else { None };
        if documented.as_ref().is_some_and(|it| it.origin == Origin::Sig) {
            return documented;
        }

        let (mut types, mut may_be_none, mut is_first_unknown) = (Vec::<Expr>::new(), false, false);
        for (assignment, value) in values() {
            let frame = match method_of(assignment) {
                Some(method) => Frame::within(method),
                None if assignment == symbol && symbol.site().scope().contains(symbol.name()) => {
                    Frame::at(symbol.site())
                }
                None => Frame::at(Site::top_of(symbol.module)),
            };
            let reads_itself = value.any(&mut |it| matches!(it, Expr::Attribute(_, name) if name == symbol.name() && is_on_receiver(it, frame)));
            let ty = match value {
                _ if reads_itself && !types.is_empty() => continue,
                Expr::Binary(operator, sides) if sides.0 == Expr::Ellipsis => {
                    self.type_of_operation(frame, *operator, types.last().cloned(), &sides.1)
                }
                _ if guesses
                    || symbol.module.is_stub
                    || literal_class(value).is_some()
                    || matches!(value, Expr::Name(_)) =>
                {
                    self.type_of(frame, value)
                }
                _ => None,
            };
            match ty.and_then(|ty| self.as_stored(assignment, ty)) {
                // `self.x = value` hands the value to a descriptor, and leaves the descriptor in place.
                Some(ty)
                    if assignment == symbol
                        && assignments.len() > 1
                        && method_of(symbol).is_none()
                        && self.has_any_member(&ty, &["__set__"]) =>
                {
                    return documented.or(Some(Origin::Inferred.of(ty)));
                }
                Some(ty) => {
                    may_be_none |= ty.members().contains(&Expr::None);
                    without_none(&ty)
                        .into_iter()
                        .for_each(|ty| super::values::add_type(&mut types, value, ty));
                }
                None => is_first_unknown |= types.is_empty(),
            }
        }
        let inferred = self.join(types).filter(|_| !is_first_unknown);
        let typed = match (documented, inferred) {
            (Some(documented), Some(inferred)) if self.fit(&inferred, &documented.ty) == Fit::No => {
                documented.origin.of(self.join([documented.ty, inferred])?)
            }
            (Some(documented), _) => documented,
            (None, Some(inferred))
                if symbol.owner().is_some()
                    && inferred.is_ref("builtins", "int")
                    && super::conventions::is_measure(symbol.name())
                    && values().all(|(_, it)| literal_class(it).is_some()) =>
            {
                Origin::Inferred.of(Expr::builtin("float"))
            }
            // Any callable may replace the class that a factory starts as.
            (None, Some(inferred))
                if symbol.name().ends_with("factory") && inferred.head().is_ref("builtins", "type") =>
            {
                Origin::Inferred.of(super::values::blank_callable())
            }
            (None, Some(inferred)) => Origin::Inferred.of(inferred),
            // What starts as `None` is there to be set, here or by its users.
            (None, None) => {
                return may_be_none
                    .then(|| Origin::Inferred.of(Expr::union([Expr::incomplete(), Expr::None])));
            }
        };
        Some(if may_be_none { typed.origin.of(or_none(typed.ty)) } else { typed })
    }

    /// A value's type as a variable may declare it: without `Self` or a method's own type variables.
    fn as_stored(&self, assignment: Symbol<'p>, ty: Expr) -> Option<Expr> {
        let Some(class) = assignment.owner() else { return Some(ty) };
        let instance = self
            .reference_to(class)
            .map_or_else(Expr::incomplete, |name| self.with_arguments(name, self.own_arguments(class)));
        self.as_seen_by(Some(class), assignment, &replace_self(self.open_tuple(ty), &instance))
    }

    /// A subclass takes its base's type where its own value suits that, and otherwise has none.
    fn reconciled_variable(&self, symbol: Symbol<'p>, mut own: Option<Typed>) -> Option<Typed> {
        let mut bases = VecDeque::from(self.overridden(symbol));
        for _ in 0..MAX_BASES {
            let Some(base) = bases.pop_front() else { break };
            let theirs = match base.function() {
                Some(_) if self.role(base).is_property => self.return_type(base),
                Some(_) => return None,
                None if base.class().is_some() => return None,
                None => self.variable_type(base),
            };
            let Some(theirs) = theirs.and_then(|it| self.as_seen_by(symbol.owner(), base, &it.ty)) else {
                // A blank does not hide what lies behind it from a checker.
                if own.is_some() {
                    bases.extend(self.overridden(base));
                }
                continue;
            };
            own = match own {
                Some(own)
                    if theirs.members() == [Expr::incomplete(), Expr::None] && self.is_set_late(symbol) =>
                {
                    Some(own.origin.of(or_none(own.ty)))
                }
                Some(own) if theirs.members().iter().any(is_any) => Some(own),
                Some(own)
                    if own.ty.any(&mut |it| it.is_incomplete()) && self.fit(&own.ty, &theirs) != Fit::No =>
                {
                    Some(Origin::Inherited.of(theirs))
                }
                Some(own) => match self.fit(&own.ty, &theirs) {
                    // What can be set must take all that its base takes.
                    Fit::Yes
                        if own.origin != Origin::Inferred
                            || base.function().is_some()
                            || self.fills_in(symbol, &own.ty, &theirs)
                            || theirs.any(&mut |it| it.is_incomplete()) =>
                    {
                        Some(own)
                    }
                    Fit::No if own.ty.head() != theirs.head() || theirs.head().is_ref("builtins", "type") => {
                        return None;
                    }
                    _ => Some(Origin::Inherited.of(theirs)),
                },
                None => Some(Origin::Inherited.of(theirs)),
            };
        }
        own
    }

    /// Whether a class gives, once and for all, a value that its base leaves optional.
    fn fills_in(&self, symbol: Symbol<'p>, own: &Expr, theirs: &Expr) -> bool {
        without_none(theirs).as_ref() == Some(own)
            && matches!(self.assignments(symbol)[..], [only] if method_of(only).is_none())
    }

    /// Whether an attribute keeps its base's value until some method is called.
    fn is_set_late(&self, symbol: Symbol<'p>) -> bool {
        self.assignments(symbol).into_iter().all(|it| method_of(it).is_some_and(|it| it.name() != "__init__"))
    }

    /// Whether a base declares this name a `ClassVar`, which a stub has to repeat along with the type.
    pub(crate) fn overrides_class_variable(&self, symbol: Symbol<'p>) -> bool {
        let declares = |member: Symbol<'p>| {
            Some(
                self.typing_name(
                    member.site(),
                    member.declaration.as_variable()?.annotation.as_ref()?.head(),
                ) == Some("ClassVar"),
            )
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
            |annotation: &Expr| self.typing_name(nearest.site(), annotation.head()) == Some("Final");
        if is_in_record || variable.annotation.as_ref().is_some_and(is_final) {
            return true;
        }
        match self.variable_type(attribute) {
            Some(own) => own.ty.members().iter().any(is_any),
            None => true,
        }
    }
}

/// The method that assigns an instance attribute.
fn method_of(attribute: Symbol<'_>) -> Option<Symbol<'_>> {
    let site = attribute.site();
    let index = attribute.declaration.as_variable()?.method?;
    Some(site.symbol(site.scope().declarations().get(index as usize)?))
}

fn is_on_receiver(attribute: &Expr, frame: Frame<'_>) -> bool {
    let receiver = frame.function.and_then(Symbol::function).and_then(|it| it.parameters.first());
    matches!((attribute, receiver), (Expr::Attribute(owner, _), Some(receiver)) if owner.is_name(&receiver.name))
}
