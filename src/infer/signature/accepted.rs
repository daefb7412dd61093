//! All that the target of a forwarding call accepts, over its overloads and version branches.

use super::forwarding::{Added, Expansion, Trail};
use crate::infer::callees::Callee;

use crate::infer::values::Frame;
use crate::infer::{Inference, Origin, Typed};
use crate::limits;
use crate::model::Expr;
use crate::model::ParameterKind::{Args, Kwargs};
use crate::resolve::Symbol;
use crate::types::{Substitution, Type};

/// The most versions of one method, in a class and its subclasses, that are compared.
const MAX_HEIRS: usize = 6;

/// All that a callee accepts.
#[derive(Default)]
pub(super) struct Accepted {
    pub parameters: Vec<Added>,
    pub takes_args: bool,
    pub takes_kwargs: bool,
    /// A subclass or a wrapper may take the positional arguments in another order.
    pub has_other_order: bool,
}

impl Accepted {
    /// What must be assumed of a callee that cannot be read.
    pub(super) fn anything() -> Self {
        Self { takes_args: true, takes_kwargs: true, ..Self::default() }
    }
}

impl<'p> Inference<'p> {
    /// What a call in `caller` accepts. `cls(...)` and `self.method(...)` may run a subclass's code.
    pub(super) fn accepted_in_family(
        &self,
        caller: Symbol<'p>,
        class: Option<Symbol<'p>>,
        written: &Expr,
        trail: &mut Trail<'p>,
    ) -> Option<Accepted> {
        let frame = Frame::within(caller);
        let callee = self.callee(frame, class, written)?;
        let mut accepted = self.accepted(&callee, trail)?;
        let family = class.filter(|_| callee.is_on_self).map(|it| self.descendants(it)).unwrap_or_default();
        let mut seen = vec![Some(callee.function)];
        // A subclass that replaces the caller has a signature of its own.
        for heir in
            family.iter().copied().filter(|it| self.member(*it, caller.name()).found() == Some(caller))
        {
            let other = self.callee(frame, Some(heir), written);
            if !seen.contains(&other.as_ref().map(|it| it.function)) {
                seen.push(other.as_ref().map(|it| it.function));
                // What the subclasses cost must not cut short what the class itself takes.
                let mut aside =
                    Trail { functions: trail.functions.clone(), links_left: trail.links_left / 4 };
                let theirs =
                    other.filter(|_| seen.len() <= MAX_HEIRS).and_then(|it| self.accepted(&it, &mut aside));
                self.make_room(&mut accepted, theirs);
            }
        }
        Some(accepted)
    }

    /// Loosens `accepted` so that it allows the calls that a subclass takes, without listing what only that has.
    fn make_room(&self, accepted: &mut Accepted, theirs: Option<Accepted>) {
        let theirs = theirs.unwrap_or_else(Accepted::anything);
        let is_new = |it: &&Added| !accepted.parameters.iter().any(|own| own.name == it.name);
        let new: Vec<_> = theirs.parameters.iter().filter(is_new).map(|it| it.kind).collect();
        accepted.takes_kwargs |= theirs.takes_kwargs || new.iter().any(|kind| kind.takes_keyword());
        accepted.takes_args |= theirs.takes_args || new.iter().any(|kind| kind.is_positional());
        for (place, own) in accepted.parameters.iter_mut().enumerate() {
            let same = theirs.parameters.iter().find(|it| it.name == own.name);
            if same.is_none_or(|it| it.default.is_some()) {
                own.make_optional();
            }
            if let Some(same) = same {
                self.join_types(own, same.typed.clone());
            }
            // An argument in this place may be meant for another parameter.
            if own.kind.is_positional()
                && theirs
                    .parameters
                    .get(place)
                    .is_some_and(|it| it.kind.is_positional() && it.name != own.name)
            {
                accepted.has_other_order = true;
            }
        }
    }

    pub(super) fn accepted(&self, callee: &Callee<'p>, trail: &mut Trail<'p>) -> Option<Accepted> {
        trail.links_left =
            trail.links_left.checked_sub(1).filter(|_| !trail.functions.contains(&callee.function))?;
        if callee.function.class().is_some() {
            return Some(Accepted {
                parameters: self.record_parameters(callee.function)?,
                ..Accepted::default()
            });
        }
        let signatures = self.signatures(callee.function);
        let mut all = signatures.iter().map(|signature| self.accepted_by(*signature, callee, trail));
        let mut accepted = all.next()??;
        for other in all {
            let other = other?;
            let positional = |it: &Accepted| {
                it.parameters
                    .iter()
                    .filter(|it| it.kind.is_positional())
                    .map(|it| (it.name.clone(), it.kind))
                    .collect::<Vec<_>>()
            };
            if positional(&accepted) != positional(&other) {
                return None;
            }
            accepted.has_other_order |= other.has_other_order;
            accepted.takes_args |= other.takes_args;
            accepted.takes_kwargs |= other.takes_kwargs;
            accepted
                .parameters
                .iter_mut()
                .filter(|it| !other.parameters.iter().any(|other| other.name == it.name))
                .for_each(Added::make_optional);
            for mut parameter in other.parameters {
                if !accepted.parameters.iter().any(|it| it.name == parameter.name) {
                    parameter.make_optional();
                }
                self.add_alternative(&mut accepted.parameters, parameter);
            }
        }
        (accepted.parameters.len() < limits::FORWARDED_PARAMETERS).then_some(accepted)
    }

    fn accepted_by(
        &self,
        signature: Symbol<'p>,
        callee: &Callee<'p>,
        trail: &mut Trail<'p>,
    ) -> Option<Accepted> {
        let (function, role) = (signature.function()?, self.role(signature));
        if role.is_transformed
            || role.is_property
            || function.parameters.len() >= limits::FORWARDED_PARAMETERS
        {
            return None;
        }
        let Expansion { mut positional, mut keywords, closes_args, closes_kwargs } =
            self.expand(signature, callee.class, trail);
        let mut accepted = Accepted {
            takes_kwargs: role.is_wrapped,
            takes_args: role.is_wrapped,
            has_other_order: role.moves_arguments,
            ..Accepted::default()
        };
        for (index, parameter) in function.parameters.iter().enumerate().skip(callee.skipped) {
            match parameter.kind {
                Args => {
                    accepted.parameters.append(&mut positional);
                    accepted.takes_args |= !closes_args;
                }
                Kwargs => {
                    accepted.parameters.append(&mut keywords);
                    accepted.takes_kwargs |= !closes_kwargs;
                }
                kind => {
                    let default = parameter
                        .default
                        .as_ref()
                        .map(|it| self.portable_default(signature, it))
                        .or(role.is_wrapped.then_some(Expr::Ellipsis));
                    let typed = self.parameter_type(signature, index).and_then(|typed| {
                        // A type variable is written as the class of the caller's instance sees it.
                        let ty = self.as_seen_by(
                            callee.class.filter(|_| callee.is_on_self),
                            signature,
                            &typed.ty,
                        )?;
                        let ty = if default == Some(Expr::None) {
                            self.admitting_default(signature, Type::of(&ty), &Expr::None).expr()
                        } else {
                            ty
                        };
                        Some(
                            if typed.origin == Origin::Inferred { typed.origin } else { Origin::Forwarded }
                                .of(ty),
                        )
                    });
                    accepted.parameters.push(Added { name: parameter.name.clone(), kind, typed, default });
                }
            }
        }
        if !callee.is_on_self {
            // Neither the callee's `Self` nor its type variables mean anything to the caller.
            let instance = callee.class.map_or(Type::Unknown, |class| self.instance_of(class));
            let portable = |it: Typed| {
                let ty = Type::of(&it.ty).on_instance(&instance).substitute(&Substitution::default());
                (!ty.is_partly_any()).then(|| it.origin.of(ty.expr()))
            };
            for parameter in &mut accepted.parameters {
                parameter.typed = parameter.typed.take().and_then(portable);
            }
        }
        Some(accepted)
    }
}
