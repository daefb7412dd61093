//! What a parameter takes from the functions that it is handed to.

use super::Subject;
use crate::infer::Inference;
use crate::infer::callees::Callee;
use crate::infer::calls::parameter_for;
use crate::infer::values::Frame;
use crate::model::{Handoff, Known, Slot, Ways};
use crate::types::{Fit, Hierarchy, Join, Substitution, Type};

/// How many parameters further on are looked at for one.
const MAX_FURTHER: usize = 6;

/// Which of the functions that a parameter is handed to have a say in its type.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Callees {
    All,
    /// The project's. The standard library tends to take more than its callers mean to.
    Own,
    /// The project's that every call reaches.
    OwnAndCertain,
}

pub(super) fn is_path(ty: &Type) -> bool {
    matches!(ty.known(), Some(Known::StrPath | Known::StrOrBytesPath | Known::PathLike))
}

impl<'p> Inference<'p> {
    pub(super) fn handed_type(&self, subject: Subject<'p>, callees: Callees) -> Option<Type> {
        let usage = subject.usage;
        let has_unseen_path =
            usage.ways.contains(Ways::REBOUND | Ways::OTHER) && callees != Callees::OwnAndCertain;
        if has_unseen_path || usage.is_examined() {
            return None;
        }
        let default =
            subject.parameter.default.as_ref().and_then(Type::of_constant).filter(|it| *it != Type::None);
        let taken: Vec<_> = usage
            .handoffs()
            .map(|it| (it, self.type_taken(subject, it, callees, default.as_ref())))
            .collect();
        // A path that leads to a callee of unknown type may take anything, so then only what every call reaches counts.
        let is_each_path_known = callees != Callees::OwnAndCertain
            && taken.iter().all(|(handoff, ty)| ty.is_some() || !handoff.is_conditional);
        let counts = |handoff: &Handoff| is_each_path_known || !handoff.is_conditional || default.is_some();
        // Two callees that disagree must be on different paths, so either type may be passed.
        let ty = self.joined(taken.into_iter().filter(|it| counts(it.0)).filter_map(|it| it.1));
        Some(ty).filter(|ty| !matches!(ty, Type::Never | Type::Unknown))
    }

    /// Whether a member of a type passes `test`, on its own or in an alias.
    pub(super) fn has_member_of_kind(&self, ty: &Type, test: fn(&Type) -> bool) -> bool {
        ty.members()
            .iter()
            .any(|it| test(it) || self.unfold(it).is_some_and(|it| it.members().iter().any(test)))
    }

    pub(super) fn takes_kind(
        &self,
        subject: Subject<'p>,
        handoff: &Handoff,
        test: fn(&Type) -> bool,
    ) -> bool {
        self.type_taken(subject, handoff, Callees::All, None)
            .is_some_and(|ty| self.has_member_of_kind(&ty, test))
    }

    fn receiver_of(&self, subject: Subject<'p>, handoff: &Handoff, callees: Callees) -> Option<Callee<'p>> {
        let frame = Frame::within(subject.function);
        // Asked first, as finding the callee would load its module.
        if callees != Callees::All && self.outside_path(frame.site, &handoff.callee).is_some() {
            return None;
        }
        self.callee(frame, subject.function.owner(), &handoff.callee)
            .filter(|it| callees == Callees::All || it.function.module.is_in_project())
            .filter(|it| matches!(handoff.slot, Slot::Keyword(_)) || !self.role(it.function).moves_arguments)
    }

    /// The nearest parameters of the project's functions that get this one's value.
    pub(super) fn further_on(&self, subject: Subject<'p>) -> Vec<Subject<'p>> {
        let (mut found, mut next, mut visited) = (Vec::<Subject<'p>>::new(), Some(subject), 0);
        while let Some(current) = next.filter(|_| found.len() < MAX_FURTHER) {
            // A body that asks what the value is may hand on only some of its kinds.
            for handoff in current.usage.handoffs().filter(|_| !current.usage.is_examined()) {
                let reached = self.receiver_of(current, handoff, Callees::Own).and_then(|callee| {
                    let position = parameter_for(callee.function.function()?, callee.skipped, &handoff.slot)?;
                    Subject::new(callee.function, position)
                });
                let is_new =
                    |it: &Subject<'p>| !found.iter().any(|seen| std::ptr::eq(seen.parameter, it.parameter));
                found.extend(reached.filter(is_new));
            }
            next = found.get(visited).copied();
            visited += 1;
        }
        found
    }

    /// What one callee takes. Of overloads that differ, those count that take the parameter's default.
    fn type_taken(
        &self,
        subject: Subject<'p>,
        handoff: &Handoff,
        callees: Callees,
        default: Option<&Type>,
    ) -> Option<Type> {
        let callee = self.receiver_of(subject, handoff, callees)?;
        let mut types = Vec::new();
        for signature in self.signatures(callee.function) {
            let Some(position) = parameter_for(signature.function()?, callee.skipped, &handoff.slot) else {
                continue;
            };
            let ty = match callee.is_on_self {
                true => self.parameter_seen_by(subject.function.owner(), signature, position)?,
                false => self.taken_at(signature, position)?,
            };
            if !types.contains(&ty) {
                types.push(ty);
            }
        }
        // The functions of `os` have an overload, or a type variable, for each of `str` and `bytes`.
        let is_generic = types.len() > 1 || types.iter().any(Type::has_variable);
        if is_generic
            && !callee.function.module.is_in_project()
            && types.iter().flat_map(Type::members).any(is_path)
        {
            let is_text = default == Some(&Type::STR);
            return Some(Type::Known(if is_text { Known::StrPath } else { Known::StrOrBytesPath }));
        }
        if types.len() > 1 {
            let default = default?;
            types.retain(|ty| self.assignable(default, ty) == Fit::Yes);
        }
        // `Iterable[T]` takes any iterable.
        for ty in types.iter_mut().filter(|it| it.is(Known::Iterable) && !callee.is_on_self) {
            *ty = ty.substitute(&Substitution::default());
        }
        let says_nothing = |it: &Type| {
            it.is_any() || matches!(it.known(), Some(Known::Object | Known::Sized | Known::SelfType))
        };
        let is_foreign = |it: &Type| {
            !callee.is_on_self && it.any(&mut |it| matches!(it, Type::Variable(_)) || *it == Type::SELF)
        };
        Some(self.joined(types))
            .filter(|ty| *ty != Type::Never && !ty.members().iter().any(says_nothing) && !is_foreign(ty))
    }
}
