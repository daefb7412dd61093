//! What the arguments that are known to reach a parameter say of its type.

use super::callers::{Flow, Source, is_initializer};
use super::{Candidate, Reason, Subject};
use crate::infer::calls::parameter_for;
use crate::infer::{Inference, Origin, Receiver};
use crate::limits;
use crate::model::{Slot, Ways, is_private};
use crate::resolve::Symbol;
use crate::types::{Hierarchy, Join, Type};

/// Through how many functions a stated type is followed.
const MAX_LINKS: u8 = 2;

impl<'p> Inference<'p> {
    /// The distinct arguments among `flows` that may fill this parameter.
    fn arguments_of<'f>(
        &self,
        subject: Subject<'p>,
        flows: impl Iterator<Item = &'f Flow<'p>>,
    ) -> Vec<Source<'p>>
    where
        'p: 'f,
    {
        let (role, mut sources) = (self.role(subject.function), Vec::new());
        let Some(function) = subject.function.function() else { return sources };
        let fills_receiver = role.receiver == Receiver::Instance || subject.function.name() == "__new__";
        for flow in flows {
            let skipped = if flow.is_through_class && fills_receiver { 0 } else { role.bound() };
            let reaches = |slot: &Slot| {
                let is_moved = role.moves_arguments && matches!(slot, Slot::Position(_));
                !is_moved && parameter_for(function, skipped, slot) == Some(subject.position)
            };
            if flow.slot.as_ref().is_none_or(reaches) && !sources.contains(&flow.source) {
                if sources.len() == limits::ARGUMENTS {
                    sources.push(Source::Unknown);
                    break;
                }
                sources.push(flow.source);
            }
        }
        sources
    }

    /// The type of an argument that is written out in its call.
    fn evident_type(&self, source: Source<'p>) -> Option<Type> {
        match source {
            Source::None => Some(Type::None),
            Source::Plain(class) => Some(self.blank_instance(class)),
            Source::Instance(class) => Some(self.instance_of(class)).filter(|it| *it != Type::Unknown),
            Source::Value(symbol) => Some(self.symbol_type(symbol)?.widened()),
            Source::Parameter(..) | Source::Keywords(_) | Source::Unknown => None,
        }
    }

    /// What a caller passes on from its own parameter: its one annotated class, or a `None` that it does not look for.
    fn passed_unseen(&self, source: Source<'p>) -> Option<Type> {
        let Source::Parameter(function, position) = source else { return None };
        let caller = Subject::new(function, position.into())?;
        if caller.parameter.annotation.is_some() {
            // Of a union, it may pass on only some members.
            let ty = self.declared_parameters(function).get(caller.position)?.without_none().widened();
            return Some(ty).filter(|it| {
                it.members().len() == 1 && !it.is_any() && !it.has_variable() && self.unfold(it).is_none()
            });
        }
        let usage = caller.usage;
        let is_unseen =
            usage.is_only(Ways::HANDED_ON | Ways::STORED) && !usage.may_be_missing() && !usage.is_examined();
        let takes_none = || {
            caller.defaults_to_none()
                || self.documented_candidate(caller).is_some_and(|it| it.ty.is_optional())
        };
        (is_unseen && takes_none()).then_some(Type::None)
    }

    pub(super) fn admit_flows(&self, subject: Subject<'p>, candidate: &mut Candidate) -> Result<(), Reason> {
        let examples = self.flows_in_examples(subject.function);
        let flows = self.flows_into(subject.function).chain(self.flows_into_bases(subject.function));
        let in_code = self.arguments_of(subject, flows);
        let in_examples = self.arguments_of(subject, examples.iter().flat_map(|it| it.iter()));
        for (sources, reason) in [(in_code, Reason::Call), (in_examples, Reason::Example)] {
            for ty in
                sources.into_iter().filter_map(|it| self.evident_type(it).or_else(|| self.passed_unseen(it)))
            {
                self.admit(candidate, &ty, reason)?;
            }
        }
        Ok(())
    }

    /// The type that an annotation or a docstring gives a parameter.
    pub(super) fn stated_type(&self, subject: Subject<'p>) -> Option<Type> {
        if subject.parameter.annotation.is_some() {
            return self.taken_at(subject.function, subject.position);
        }
        self.documented_candidate(subject).map(|it| it.ty)
    }

    /// The type of what a function passes on from its own parameter.
    fn passed_on(&self, caller: Subject<'p>, links: u8) -> Option<Type> {
        // It may pass on only some of the kinds that it tells apart.
        if caller.usage.is_examined() || caller.parameter.kind.is_variadic() {
            return None;
        }
        let ty = self
            .stated_type(caller)
            .or_else(|| self.in_bases(caller).into_iter().find_map(|it| self.stated_type(it)))
            .or_else(|| self.passed_by_callers(caller, links.checked_sub(1)?))
            .filter(|ty| {
                !ty.is_partly_any() && !ty.any(&mut |it| matches!(it, Type::Variable(_)) || *it == Type::SELF)
            })?;

        Some(if caller.defaults_to_none() && !caller.usage.may_be_missing() { ty.or_none() } else { ty })
    }

    /// Whether the package's own calls are all that there are.
    fn is_internal(&self, function: Symbol<'p>) -> bool {
        let named = function.owner().filter(|_| is_initializer(function)).unwrap_or(function);
        is_private(named.name())
            && !self.role(function).is_wrapped
            && (is_initializer(function) || self.overridden(function).is_empty())
    }

    fn passed_by_callers(&self, subject: Subject<'p>, links: u8) -> Option<Type> {
        let sources = self.arguments_of(subject, self.flows_into(subject.function));
        let type_of = |source: Source<'p>| match source {
            Source::Parameter(function, position) => {
                self.passed_on(Subject::new(function, position.into())?, links)
            }
            Source::Keywords(function) => {
                let keywords = self.documented_keywords(function, |name| name == subject.parameter.name);
                let ty = keywords.into_iter().find(|it| it.name == subject.parameter.name)?.ty?;
                Some(Type::of(&ty)).filter(|ty| !ty.has_variable())
            }
            other => self.evident_type(other),
        };
        let types = if self.is_internal(subject.function) {
            sources.into_iter().map(type_of).collect::<Option<Vec<_>>>()?
        } else {
            // Users make calls of their own, which one example says little about. But a caller that passes
            // on a parameter under the same name describes this one too, and so does a class that hands over an instance.
            let describes = |source: &Source<'p>| match *source {
                Source::Parameter(function, position) => Subject::new(function, position.into())
                    .is_some_and(|it| it.parameter.name == subject.parameter.name),
                Source::Keywords(_) => true,
                Source::Instance(class) => is_initializer(subject.function) && class.module.is_in_project(),
                _ => false,
            };
            let is_open = sources.contains(&Source::Unknown);
            let counts = |it: &Source<'p>| describes(it) && !(is_open && matches!(it, Source::Instance(_)));
            sources.iter().copied().filter(counts).filter_map(type_of).collect()
        };
        // Callers that disagree show a parameter that takes many kinds.
        let widest = types.iter().map(|it| it.without_none().members().len()).max()?;
        Some(self.joined(types))
            .filter(|ty| (1..=widest).contains(&ty.without_none().members().len()) && !ty.is_any())
    }

    pub(super) fn type_from_callers(&self, subject: Subject<'p>) -> Option<Type> {
        let ty = self.passed_by_callers(subject, MAX_LINKS).filter(|_| !subject.usage.is_examined())?;
        let candidate = self.as_used(subject, Candidate::new(ty, Origin::Inferred)).ok()?;
        self.further_on(subject).iter().all(|it| !it.usage.is_examined()).then_some(candidate.ty)
    }
}
