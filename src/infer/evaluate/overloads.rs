//! Matches a call's arguments with a function's signatures, and solves their type variables.

use smallvec::SmallVec;

use super::members::Reached;
use super::{Evaluator, Value, as_value};
use crate::infer::{Origin, Receiver};
use crate::model::{Function, Known, ParameterKind};
use crate::resolve::Symbol;
use crate::types::{Fit, Hierarchy, Join, Solver, Substitution, Type, Types};

#[derive(Clone, Copy)]
pub(in crate::infer) enum Argument<'a> {
    Positional(Value<'a>),
    Keyword(&'a str, Value<'a>),
    /// `*args` or `**kwargs`.
    Spread,
}

pub(super) type Arguments<'a> = SmallVec<[Argument<'a>; 4]>;

impl<'a> Argument<'a> {
    pub(super) fn positional(self) -> Option<Value<'a>> {
        if let Self::Positional(value) = self { Some(value) } else { None }
    }

    fn value(self) -> Option<Value<'a>> {
        if let Self::Positional(value) | Self::Keyword(_, value) = self { Some(value) } else { None }
    }
}

/// A signature that has room for a call's arguments.
struct Candidate<'p> {
    signature: Symbol<'p>,
    /// The type that it asks of each argument. There are none if some arguments cannot be seen.
    slots: Types,
    /// The annotation of a `self` that the call fills.
    receiver: Option<Type>,
}

/// The position of the parameter that takes each argument, unless the call must fail.
fn positions(
    function: &Function,
    skipped: usize,
    arguments: &[Argument<'_>],
) -> Option<SmallVec<[usize; 4]>> {
    let parameters = &function.parameters;
    let rest = |kind| parameters.iter().position(|it| it.kind == kind);
    let position = |(index, argument): (usize, &Argument<'_>)| match argument {
        Argument::Keyword(name, _) => {
            (parameters.iter().position(|it| it.name == *name && it.kind.takes_keyword()))
                .or_else(|| rest(ParameterKind::Kwargs))
        }
        _ if parameters.get(index + skipped).is_some_and(|it| it.kind.is_positional()) => {
            Some(index + skipped)
        }
        _ => rest(ParameterKind::Args),
    };
    let filled: SmallVec<[usize; 4]> = arguments.iter().enumerate().map(position).collect::<Option<_>>()?;
    let mut others = parameters.iter().enumerate().skip(skipped).filter(|(index, _)| !filled.contains(index));
    others.all(|(_, it)| it.default.is_some() || it.kind.is_variadic()).then_some(filled)
}

impl<'p> Evaluator<'_, 'p> {
    pub(super) fn result(&self, callee: &Reached<'p>, arguments: &[Argument<'_>]) -> Type {
        self.overloaded_result(callee, arguments, None)
    }

    /// What a call gives, where every signature that it may match agrees on the class.
    /// For a constructor, `made` is the instance with its class's own type parameters.
    pub(super) fn overloaded_result(
        &self,
        callee: &Reached<'p>,
        arguments: &[Argument<'_>],
        made: Option<&Type>,
    ) -> Type {
        let signatures = self.infer.signatures(callee.member);
        if signatures.iter().map(|it| self.infer.role(*it)).any(|it| it.is_transformed || it.is_property) {
            return Type::Unknown;
        }
        if let ([only], None) = (&signatures[..], made) {
            let returns = self.declared_result(callee, *only, arguments);
            let is_open = |it: &Type| matches!(it, Type::Variable(_)) && callee.known.get(it).is_none();
            if !returns.any(&mut { is_open }) {
                return self.as_called(callee, *only, &returns, &callee.known);
            }
        }
        let candidates: SmallVec<[Candidate<'p>; 4]> = signatures
            .iter()
            .filter_map(|it| self.candidate(callee, *it, arguments, made.is_some()))
            .collect();
        let mut agreed = Type::Never;
        for candidate in &candidates {
            let (fit, solution) = self.attempt(callee, candidate, &candidates, arguments, made.is_some());
            if fit == Fit::No {
                continue;
            }
            let signature = candidate.signature;
            let returns = match made {
                Some(made) if signature.name() == "__init__" => {
                    candidate.receiver.as_ref().unwrap_or(made).clone()
                }
                Some(made) => self.declared_result(callee, signature, arguments).on_instance(made),
                None => self.declared_result(callee, signature, arguments),
            };
            let ty = self.as_called(callee, signature, &returns, &solution);
            if ty == Type::Unknown || (agreed != Type::Never && agreed.head() != ty.head()) {
                return Type::Unknown;
            }
            agreed = self.infer.joined([agreed, ty]);
            if fit == Fit::Yes && self.infer.role(signature).is_overload {
                return agreed;
            }
        }
        if agreed == Type::Never { Type::Unknown } else { agreed }
    }

    /// The return type of one signature, with its type variables still in it.
    fn declared_result(
        &self,
        callee: &Reached<'p>,
        signature: Symbol<'p>,
        arguments: &[Argument<'_>],
    ) -> Type {
        let infer = self.infer;
        if signature.function().is_some_and(|it| it.returns.is_none() && !it.is_generator()) {
            // No override has a say in a call from the body itself, or through `super()`.
            if self.frame.function == Some(signature) {
                return infer.returned(signature);
            }
            if callee.is_exact
                && !signature.is_top_level()
                && let Some(own) =
                    Some(infer.returned(signature)).filter(|it| *it != Type::Never && !it.is_partly_any())
            {
                return own;
            }
        }
        let Some(stated) = infer.result_of(signature) else {
            return self.flagged_result(signature, arguments);
        };
        // Typeshed writes `X | Any` or `X | MaybeNone` for what is nearly always an `X`.
        let is_hedged =
            signature.module.is_stub && stated.origin == Origin::Annotation && stated.ty.members().len() > 1;
        if is_hedged { stated.ty.filter(|it| !it.is_any()) } else { stated.ty }
    }

    /// What a function whose result no one type states gives for the flag that this call passes.
    fn flagged_result(&self, function: Symbol<'p>, arguments: &[Argument<'_>]) -> Type {
        let result = || {
            let is_seen = function.is_top_level() && arguments.iter().all(|it| it.value().is_some());
            let (model, decided) =
                (function.function().filter(|_| is_seen)?, self.infer.flag_results(function)?);
            let filled = positions(model, 0, arguments)?;
            let flag = match filled.iter().position(|it| *it == decided.position) {
                Some(index) => self.constant(arguments[index].value()?)?,
                None => model.parameters[decided.position].default.clone()?,
            };
            let crate::model::Expr::Bool(flag) = flag else { return None };
            Some(if flag { decided.if_true } else { decided.if_false })
        };
        result().unwrap_or(Type::Unknown)
    }

    fn as_called(
        &self,
        callee: &Reached<'p>,
        signature: Symbol<'p>,
        returns: &Type,
        known: &Substitution,
    ) -> Type {
        let ty = as_value(&returns.substitute(known).on_instance(&callee.instance));
        if signature.function().is_some_and(|it| it.is_async && !it.is_generator()) {
            let any = Type::Known(Known::Any);
            return Type::generic(Known::Coroutine, [any.clone(), any, ty]);
        }
        ty
    }

    fn candidate(
        &self,
        callee: &Reached<'p>,
        signature: Symbol<'p>,
        arguments: &[Argument<'_>],
        is_constructor: bool,
    ) -> Option<Candidate<'p>> {
        let role = self.infer.role(signature);
        let is_bound = is_constructor || !callee.is_unbound || role.receiver == Receiver::Class;
        let skipped = if is_bound { role.bound() } else { 0 };
        let filled = match arguments.iter().all(|it| it.value().is_some()) {
            true => positions(signature.function()?, skipped, arguments)?,
            false => SmallVec::new(),
        };
        let declared = self.infer.declared_parameters(signature);
        let slot = |position: usize| match &declared[position] {
            // A docstring's type variables are solved like an annotation's.
            Type::Unknown if signature.module.is_in_project() => {
                self.infer.taken_at(signature, position).unwrap_or(Type::Unknown)
            }
            declared => declared.clone(),
        };
        let receiver = declared.first().filter(|it| skipped == 1 && **it != Type::Unknown).cloned();
        Some(Candidate { signature, slots: filled.into_iter().map(slot).collect(), receiver })
    }

    /// How well a call suits one of its candidates, and what that makes of the type variables.
    fn attempt(
        &self,
        callee: &Reached<'p>,
        candidate: &Candidate<'p>,
        all: &[Candidate<'p>],
        arguments: &[Argument<'_>],
        is_constructor: bool,
    ) -> (Fit, Substitution) {
        let mut solver = Solver::new(self.infer, callee.known.clone());
        let mut worst = if candidate.slots.len() == arguments.len() { Fit::Yes } else { Fit::Maybe };
        if let Some(slot) = candidate.receiver.as_ref().filter(|_| !is_constructor) {
            let receiver = if slot.is(Known::Type) {
                callee.instance.clone().class_object()
            } else {
                callee.instance.clone()
            };
            solver.pass(&receiver, slot);
            worst = worst.min(self.argument_fit(&self.concrete(&receiver), &slot.substitute(&callee.known)));
        }
        for (index, (argument, slot)) in arguments.iter().zip(&candidate.slots).enumerate() {
            // The call is taken to work, so an argument of which every signature asks the same tells nothing.
            let decides = all.iter().any(|other| other.slots.get(index) != Some(slot));
            let Some(value) = argument.value().filter(|_| decides || slot.has_variable()) else { continue };
            let ty = self.argument_type(value, slot);
            solver.pass(&ty, slot);
            if decides {
                let widest = |it: &Type| {
                    callee
                        .known
                        .get(it)
                        .cloned()
                        .unwrap_or_else(|| self.infer.bound_of(candidate.signature, it))
                };
                let slot = slot.map_members(|it| {
                    if let Type::Variable(_) = it { widest(it) } else { it.substitute(&callee.known) }
                });
                worst = worst.min(self.argument_fit(&self.concrete(&ty), &slot));
            }
        }
        (worst, solver.solution())
    }

    fn argument_type(&self, value: Value<'_>, slot: &Type) -> Type {
        if let Some(constant) = self.constant(value) {
            return Type::literal(constant);
        }
        let function =
            || self.global_name(value).and_then(|it| self.infer.definition(self.frame.site, &it).symbol());
        match slot.members().iter().any(|it| it.is(Known::Callable)).then(function).flatten() {
            Some(function) if function.function().is_some() => {
                Type::callable(self.result(&Reached::function(function), &[Argument::Spread]))
            }
            _ => self.type_of(value),
        }
    }

    /// Whether a class has the methods of a protocol, and they give what its arguments ask.
    fn conforms(&self, ty: &Type, protocol: &Type) -> bool {
        let infer = self.infer;
        let suits = |(given, asked): (&Type, &Type)| {
            asked.is_any() || (!given.has_unknown() && infer.assignable(given, asked) == Fit::Yes)
        };
        infer.class_of(ty).is_some_and(|it| !infer.mro(it).has_unknown_base())
            && infer.is_protocol(protocol) == Some(true)
            && infer.protocol_arguments(ty, protocol).iter().zip(protocol.arguments()).all(suits)
    }

    fn argument_fit(&self, ty: &Type, slot: &Type) -> Fit {
        if slot.is_partly_any() || slot.is(Known::Object) {
            return Fit::Yes;
        }
        let has_choices =
            || {
                self.infer.unfold(slot).as_ref().unwrap_or(slot).members().iter().any(|it| {
                    self.infer.unfold(it).as_ref().unwrap_or(it).members().iter().any(Type::is_literal)
                })
            };
        let fit_of = |member: &Type| match self.infer.assignable(member, slot) {
            // Which `str` or `bool` it is may decide.
            Fit::No if matches!(member, Type::Known(_) | Type::Named(_)) && has_choices() => Fit::Maybe,
            Fit::Yes
                if member.is_any()
                    || (member.has_unknown() && !slot.arguments().iter().all(Type::is_any)) =>
            {
                Fit::Maybe
            }
            Fit::Maybe if self.conforms(member, slot) => Fit::Yes,
            fit => fit,
        };
        ty.members().iter().map(fit_of).reduce(|a, b| if a == b { a } else { Fit::Maybe }).unwrap_or(Fit::Yes)
    }
}
