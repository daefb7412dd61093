//! Holds a candidate type to all that is known to flow into its parameter.

use super::prose::as_iterable;
use super::{Candidate, Reason, Subject};
use crate::infer::values::Frame;
use crate::infer::{Inference, Origin};
use crate::model::{Expr, Known, Ways};
use crate::resolve::Symbol;
use crate::types::{Fit, Hierarchy, Join, Type};

/// The ways that no value of this built-in class allows, so that the body must expect others.
fn foreign_ways(class: &Type) -> Ways {
    let of_objects = Ways::CALLED | Ways::MAPPED | Ways::MUTATED | Ways::READ | Ways::WRITTEN;
    let of_text = Ways::TEXT | Ways::STRING | Ways::ENCODED | Ways::DECODED;
    match class.known() {
        Some(Known::Bool) => {
            of_objects | of_text | Ways::CONTAINER | Ways::KEY | Ways::ATTRIBUTE | Ways::ORDERED
        }
        Some(Known::Int | Known::Float) => of_objects | of_text | Ways::CONTAINER,
        Some(Known::Str) => of_objects | Ways::COUNT | Ways::DECODED,
        Some(Known::Bytes) => of_objects | Ways::COUNT | Ways::TEXT | Ways::ENCODED,
        _ => Ways::empty(),
    }
}

impl<'p> Inference<'p> {
    pub(super) fn admit_all(
        &self,
        subject: Subject<'p>,
        mut candidate: Candidate,
    ) -> Result<Candidate, Reason> {
        if let Some(default) = &subject.parameter.default {
            let ty = self.admitting_default(subject.function, candidate.ty.clone(), default);
            // A name that the body looks for may be a sentinel even if its class is not known.
            let is_sentinel = || {
                default.is_dotted_name()
                    && subject.usage.compared().any(|it| it == default)
                    && self.value_type(Frame::at(subject.function.site()), default).is_none()
            };
            let ty = if is_sentinel() { ty.or_none() } else { ty };
            // That `None` is taken where it is the default needs no telling.
            if *default == Expr::None {
                candidate.ty = ty
            } else {
                candidate.widen_to(ty, Reason::Default)?
            }
        }
        // What a base takes is taken here, whatever else is.
        if candidate.origin == Origin::Inherited {
            self.admit_flows(subject, &mut candidate)?;
            return Ok(candidate);
        }
        self.admit_comparisons(subject, &mut candidate)?;
        self.admit_tests(subject, &mut candidate)?;
        self.admit_tests_further_on(subject, &mut candidate)?;
        if candidate.is_guess() {
            self.check_ways(subject, &candidate.ty)?;
        }
        self.admit_flows(subject, &mut candidate)?;
        self.admit_overrides(subject, &mut candidate)?;
        candidate.ty = as_iterable(&candidate.ty);
        Ok(candidate)
    }

    /// Makes room for a value that is known to work. A guess that it refutes is dropped.
    pub(super) fn admit(
        &self,
        candidate: &mut Candidate,
        value: &Type,
        reason: Reason,
    ) -> Result<(), Reason> {
        for member in value.members().iter().filter(|it| !it.is(Known::Object)) {
            if self.assignable(member, &candidate.ty.widened()) != Fit::No {
                continue;
            }
            let is_number = |it: &Type| it.numeric_rank() > Some(0);
            let is_kin =
                *member == Type::None || is_number(member) && candidate.ty.members().iter().any(is_number);
            if candidate.is_guess() && !is_kin {
                return Err(reason);
            }
            candidate.widen_to(self.joined([candidate.ty.clone(), member.with_open_length()]), reason)?;
        }
        Ok(())
    }

    /// Code corrects prose: a parameter takes its own default.
    pub(in crate::infer) fn admitting_default(&self, function: Symbol<'p>, ty: Type, default: &Expr) -> Type {
        let actual = match Type::of_constant(default) {
            Some(Type::None)
                if self.unfold(&ty).is_some_and(|it| self.assignable(&Type::None, &it) == Fit::Yes) =>
            {
                return ty;
            }
            Some(Type::None) if ty.is_partly_any() => return ty,
            Some(Type::None) => return ty.or_none(),
            Some(class) => {
                let literal = Type::literal(default.clone());
                if self.assignable(&literal, &ty) == Fit::Yes {
                    return ty;
                }
                let joins_choices =
                    ty.members().iter().any(Type::is_literal) && class.numeric_rank() < Some(2);
                if joins_choices { literal } else { class }
            }
            None => match self.value_type(Frame::at(function.site()), default) {
                Some(actual)
                    if !actual.is(Known::Object) && self.assignable(&actual, &ty.widened()) == Fit::No =>
                {
                    actual.with_open_length()
                }
                // A sentinel stands for "not given" where `None` means something else.
                Some(actual) if actual.is(Known::Object) => return ty.or_none(),
                _ => return ty,
            },
        };
        self.joined([ty, actual])
    }

    fn admit_comparisons(&self, subject: Subject<'p>, candidate: &mut Candidate) -> Result<(), Reason> {
        for value in subject.usage.compared() {
            let Some(class) = Type::of_constant(value) else { continue };
            let has = |test: fn(&Type) -> bool| candidate.ty.members().iter().any(test);
            let joins_choices = class == Type::STR && has(Type::is_literal);
            let value = if joins_choices { Type::literal(value.clone()) } else { class };
            // `x == 0` holds for `False` and `0.0` too.
            let is_number = value.numeric_rank().is_some() && has(|it| it.numeric_rank().is_some());
            if !is_number && self.assignable(&value, &candidate.ty) == Fit::No {
                candidate.widen_to(self.joined([candidate.ty.clone(), value]), Reason::Compared)?;
            }
        }
        Ok(())
    }

    /// The type of the values for which `isinstance` holds.
    pub(super) fn tested_class(&self, function: Symbol<'p>, class: &Expr) -> Option<Type> {
        if *class == Expr::None {
            return Some(Type::None);
        }
        let frame = Frame::within(function);
        if class.is(Known::Type) || self.known(frame.site, class) == Some(Known::Type) {
            return Some(Type::Unknown.class_object());
        }
        if class.is(Known::Callable) || self.known(frame.site, class) == Some(Known::Callable) {
            return Some(Type::callable(Type::Unknown));
        }
        let named = self
            .reference_to(self.definition(frame.site, class).class().filter(|_| frame.is_global(class))?)?;
        // Checkers do not know that the built-in numbers are registered with these classes.
        let builtin = match named.known() {
            Some(Known::Integral | Known::Rational) => Type::INT,
            Some(Known::Real) => Type::FLOAT,
            Some(Known::Number | Known::NumbersComplex) => Type::Known(Known::Complex),
            _ => Type::Never,
        };
        Some(Type::union([builtin, self.unspecialized(&Type::of(&named))]))
    }

    /// Makes room for a class that is tested for. `before` is the type that the candidate began with.
    fn admit_class(&self, candidate: &mut Candidate, before: &Type, class: Type) -> Result<(), Reason> {
        if self.assignable(&class, &candidate.ty.widened()) != Fit::No {
            return Ok(());
        }
        // A class that is taken beside an instance is one that makes such an instance.
        let makes =
            class.is(Known::Type) && before.members().iter().all(|it| self.is_uncallable_own_class(it));
        let class = if makes { before.clone().class_object() } else { class };
        candidate.widen_to(self.joined([candidate.ty.clone(), class]), Reason::Tested)
    }

    /// What is only handed to one function takes the classes which that one tests for.
    fn admit_tests_further_on(&self, subject: Subject<'p>, candidate: &mut Candidate) -> Result<(), Reason> {
        let usage = subject.usage;
        if candidate.is_guess() || usage.ways != Ways::HANDED_ON || usage.handoffs().count() != 1 {
            return Ok(());
        }
        let Some(callee) = self.further_on(subject).first().copied() else { return Ok(()) };
        let before = candidate.ty.without_none();
        let mut classes = callee.usage.tested().filter_map(|it| self.tested_class(callee.function, it));
        classes.try_for_each(|class| self.admit_class(candidate, &before, class))
    }

    /// A parameter takes what its function goes out of its way to test for.
    fn admit_tests(&self, subject: Subject<'p>, candidate: &mut Candidate) -> Result<(), Reason> {
        let usage = subject.usage;
        let is_closed = usage.required().next().is_some();
        let before = candidate.ty.without_none();
        let mut is_all_tested = false;
        for class in usage.required().chain(usage.tested().filter(|_| !is_closed)) {
            match self.tested_class(subject.function, class) {
                Some(class) if self.assignable(&before, &class) == Fit::Yes && !candidate.is_guess() => {
                    is_all_tested = true
                }
                Some(class) => self.admit_class(candidate, &before, class)?,
                None if candidate.is_guess() && !is_closed => return Err(Reason::Tested),
                _ => {}
            }
        }
        let is_unchanged = candidate.ty.without_none() == before;
        // To ask whether it has its one known type shows that others are expected, but not which.
        let expects_others = if candidate.is_guess() { usage.is_examined() } else { is_all_tested };
        if is_closed || !expects_others || (!is_unchanged && !usage.has(Ways::PROBED)) {
            return Ok(());
        }
        let is_recoded = usage.has(Ways::ENCODED | Ways::DECODED);
        let twin = match before.known() {
            Some(Known::Str) if is_recoded => Type::BYTES,
            Some(Known::Bytes) if is_recoded => Type::STR,
            // Unless the others are converted, a test for a documented class may only be a precaution.
            Some(Known::Str | Known::Bytes) => return Err(Reason::Tested),
            _ if candidate.is_guess() || usage.has(Ways::REBOUND) => return Err(Reason::Tested),
            _ => return Ok(()),
        };
        candidate.widen_to(self.joined([candidate.ty.clone(), twin]), Reason::Tested)
    }

    /// How the methods of its class treat the attributes that a parameter is kept in.
    fn ways_once_stored(&self, Subject { function, usage, .. }: Subject<'p>) -> Ways {
        let Some(class) = function.owner() else { return Ways::empty() };
        usage.stores().map(|name| function.module.calls.ways_of(&class.path(), name)).collect()
    }

    /// Refuses a guess that leaves unexplained what the body, or a function further on, does with the value.
    fn check_ways(&self, subject: Subject<'p>, ty: &Type) -> Result<(), Reason> {
        let ty = ty.without_none();
        let foreign = ty.members().iter().map(foreign_ways).fold(Ways::all(), |all, it| all & it);
        if foreign.is_empty() {
            return Ok(());
        }
        let is_unexplained = |it: Subject<'p>| {
            let is_more_than_flag =
                it.usage.has(Ways::FLAG_OR_VALUE) && !it.usage.is_only(Ways::FLAG_OR_VALUE | Ways::STORED);
            it.usage.has(foreign) || (ty == Type::BOOL && is_more_than_flag)
        };
        let later = self.ways_once_stored(subject);
        if later.contains(Ways::PROBED) {
            Err(Reason::Tested)
        } else if is_unexplained(subject)
            || later.intersects(foreign)
            || (ty == Type::INT && later.contains(Ways::AMOUNT))
        {
            Err(Reason::Usage)
        } else if self.further_on(subject).into_iter().any(is_unexplained) {
            Err(Reason::HandedOn)
        } else {
            Ok(())
        }
    }
}
