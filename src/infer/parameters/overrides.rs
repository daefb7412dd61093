//! What the methods above and below a method, in its class's family, take.

use super::{Candidate, Reason, Subject};
use crate::infer::Inference;
use crate::infer::conventions::is_constructor;
use crate::model::Parameter;
use crate::resolve::Symbol;
use crate::types::{Fit, Hierarchy, Join, Type};

impl<'p> Inference<'p> {
    /// The method that this one overrides in each base that has it, nearest first.
    pub(crate) fn overridden(&self, member: Symbol<'p>) -> Vec<Symbol<'p>> {
        let name = member.name();
        let Some(class) = member.owner().filter(|_| !name.starts_with("__") || name.ends_with("__")) else {
            return Vec::new();
        };
        let mut found: Vec<Symbol<'p>> = Vec::new();
        for ancestor in self.mro(class).classes().skip(1) {
            // What a nearer base overrides in turn has been reconciled there.
            let is_covered = || {
                found
                    .iter()
                    .filter_map(|it| it.owner())
                    .any(|nearer| self.mro(nearer).classes().any(|it| it == ancestor))
            };
            if let Some(candidate) = self.own_member(ancestor, name)
                && !is_covered()
            {
                found.push(candidate);
            }
        }
        found
    }

    /// The parameter of `other` that gets the same argument: the one of its name, or else of its place.
    fn counterpart(&self, subject: Subject<'p>, other: Symbol<'p>) -> Option<Subject<'p>> {
        let [other] = self.signatures(other)[..] else { return None };
        let (own, theirs) = (subject.function.function()?, &other.function()?.parameters);
        let by_position = || {
            let index = (subject.position + self.role(other).bound())
                .checked_sub(self.role(subject.function).bound())?;
            let is_renamed = |it: &Parameter| it.kind.is_positional() && own.parameter(&it.name).is_none();
            (subject.parameter.kind.is_positional() && theirs.get(index).is_some_and(is_renamed))
                .then_some(index)
        };
        let by_name =
            theirs.iter().position(|it| it.name == subject.parameter.name && !it.kind.is_variadic());
        Subject::new(other, by_name.or_else(by_position)?)
    }

    fn must_agree_with_family(&self, method: Symbol<'p>) -> bool {
        method.owner().is_some() && !is_constructor(method.name()) && !self.role(method).is_accessor
    }

    pub(super) fn in_bases(&self, subject: Subject<'p>) -> Vec<Subject<'p>> {
        let method = subject.function;
        let bases = if self.must_agree_with_family(method) { self.overridden(method) } else { Vec::new() };
        bases.into_iter().filter_map(|base| self.counterpart(subject, base)).collect()
    }

    pub(super) fn in_overrides(&self, subject: Subject<'p>) -> Vec<Subject<'p>> {
        let method = subject.function;
        let overrides =
            if self.must_agree_with_family(method) { self.overriding(method) } else { Vec::new() };
        overrides.into_iter().filter_map(|other| self.counterpart(subject, other)).collect()
    }

    pub(super) fn inherited_parameter(&self, subject: Subject<'p>) -> Option<Type> {
        let taken = |base: Subject<'p>| {
            self.parameter_seen_by(subject.function.owner(), base.function, base.position)
        };
        Some(self.joined(self.in_bases(subject).into_iter().filter_map(taken)))
            .filter(|ty| !ty.is_any() && *ty != Type::Never)
    }

    /// The one type that every override states, which their base is then there to take.
    pub(super) fn stated_by_overrides(&self, subject: Subject<'p>) -> Option<Type> {
        let mut stated = self.in_overrides(subject).into_iter().map(|it| self.stated_type(it));
        let first = stated.next()??;
        let is_shared = stated.all(|it| it.as_ref() == Some(&first));
        (is_shared && !first.has_variable() && !subject.usage.is_examined()).then_some(first)
    }

    /// A caller that holds the base may be calling any override.
    pub(super) fn admit_overrides(
        &self,
        subject: Subject<'p>,
        candidate: &mut Candidate,
    ) -> Result<(), Reason> {
        for other in self.in_overrides(subject) {
            let by_default =
                || Type::of_constant(other.parameter.default.as_ref()?).filter(|_| candidate.is_guess());
            let Some(taken) = self.stated_type(other).or_else(by_default) else { continue };
            // An annotation cannot be widened to match, so the base must not ask it for more.
            if other.parameter.annotation.is_some() {
                if self.assignable(&candidate.ty, &taken) == Fit::No {
                    return Err(Reason::Override);
                }
            } else if !taken.has_variable() {
                self.admit(candidate, &taken.without_none(), Reason::Override)?;
            }
        }
        Ok(())
    }
}
