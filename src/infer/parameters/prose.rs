//! Reads a documented type in the light of what the body does, as prose is looser than an annotation.

use super::guesses::protocol;
use super::handoffs::{Callees, is_path};
use super::{Candidate, Reason, Subject};
use crate::infer::Inference;
use crate::model::{Known, ParameterUse, Ways};
use crate::resolve::Member;
use crate::types::{Fit, Hierarchy, Join, Type};

/// Prose says "list" or "dict" of any container. Where the body only reads it, the widest one that allows that will do.
fn as_read(container: &Type, usage: &ParameterUse) -> Option<Type> {
    if !usage.has(Ways::CONTAINER) || usage.has(Ways::MUTATED | Ways::ATTRIBUTE) || usage.is_examined() {
        return None;
    }
    let is_vague = container.arguments().iter().all(Type::is_any);
    let only_read = protocol(usage).filter(|it| matches!(it, Known::Iterable | Known::Collection));
    let wider = match container.known()? {
        Known::Dict => Known::Mapping,
        Known::List | Known::Set | Known::Sequence | Known::Collection if let Some(wider) = only_read => {
            wider
        }
        Known::List | Known::Sequence | Known::Collection if is_vague => {
            if usage.has(Ways::INDEXED | Ways::SUBSCRIPTED) { Known::Sequence } else { Known::Collection }
        }
        Known::Set if usage.is_only(Ways::ITERATED | Ways::MEASURED | Ways::SEARCHED | Ways::HANDED_ON) => {
            Known::Collection
        }
        Known::List if usage.has(Ways::INDEXED | Ways::SUBSCRIPTED) && usage.is_only(Ways::CONTAINER) => {
            Known::Sequence
        }
        _ => return None,
    };
    Some(Type::generic(wider, container.arguments().iter().cloned()))
}

/// Where an iterator will do beside a container, all that is asked of either is to be iterated.
pub(super) fn as_iterable(ty: &Type) -> Type {
    use Known::{Collection, Generator, Iterable, Iterator, List, Sequence, Set};
    let is_container = |it: &Type| matches!(it.known(), Some(List | Set | Sequence | Collection));
    let is_iterator = |it: &Type| matches!(it.known(), Some(Iterator | Generator | Iterable));
    if !ty.members().iter().any(is_container) || !ty.members().iter().any(is_iterator) {
        return ty.clone();
    }
    let is_iterated = |it: &Type| is_container(it) || is_iterator(it);
    let items = ty.members().iter().filter(|it| is_iterated(it)).filter_map(|it| it.arguments().first());
    // "A list or an iterable of names" says what is in both.
    let item = Some(Type::union(items.filter(|it| !it.is_any()).cloned())).filter(|it| *it != Type::Never);
    let iterable = Type::generic(Iterable, [item.unwrap_or(Type::Unknown)]);
    ty.map_members(|it| if is_iterated(it) { iterable.clone() } else { it.clone() })
}

fn is_unhashable(ty: &Type) -> bool {
    use Known::*;
    matches!(ty.known(), Some(List | Set | Dict | Iterable | Collection | Sequence | Mapping))
}

impl<'p> Inference<'p> {
    pub(super) fn as_used(
        &self,
        subject: Subject<'p>,
        mut candidate: Candidate,
    ) -> Result<Candidate, Reason> {
        let usage = subject.usage;
        // Prose lists subclasses beside their base.
        candidate.ty =
            Some(self.joined([candidate.ty.clone()])).filter(|it| !it.is_any()).unwrap_or(candidate.ty);
        // A container is no key, so one item of it is taken as well: `if nodes in graph`.
        if usage.has(Ways::KEY) && candidate.ty.without_none().members().iter().all(is_unhashable) {
            return Err(Reason::Usage);
        }
        let is_called = protocol(usage) == Some(Known::Callable);
        let mut ty = as_iterable(&candidate.ty).map_members(|member| match as_read(member, usage) {
            Some(wider) => wider,
            // Prose names a class where it means the class itself, as in "cursor: the `Cursor` to make".
            None if is_called && self.is_uncallable_own_class(member) => member.clone().class_object(),
            None => member.clone(),
        });
        let callable = Type::callable(Type::Unknown);
        let may_be_called = |it: &Type| self.assignable(it, &callable) != Fit::No;
        if usage.has(Ways::CALLED) && !ty.members().iter().any(may_be_called) {
            let is_class = ty.without_none().members().iter().all(|it| self.is_uncallable_own_class(it));
            let called = if is_class { ty.without_none().class_object() } else { callable };
            ty = self.joined([ty, called]);
        }
        let tidied = Some(self.joined([ty.clone()])).filter(|it| !it.is_any());
        candidate.widen_to(tidied.unwrap_or(ty), Reason::Usage)?;
        if let Some(wider) =
            self.as_taken_by_all(subject, &candidate.ty).or_else(|| self.as_handed_on(subject, &candidate.ty))
        {
            candidate.widen_to(wider, Reason::HandedOn)?;
        }
        Ok(candidate)
    }

    pub(super) fn is_uncallable_own_class(&self, ty: &Type) -> bool {
        self.meaning(&ty.expr()).is_some_and(|class| {
            class.module.is_in_project()
                && class.class().is_some()
                && matches!(self.member(class, "__call__"), Member::Absent)
                && !self.mro(class).has(Known::Type)
        })
    }

    /// Prose says "string" of a file's name, "bytes" of data and "list" of items, where every callee takes more.
    fn as_taken_by_all(&self, subject: Subject<'p>, ty: &Type) -> Option<Type> {
        let is_wider: fn(&Type) -> bool = match ty.without_none().known()? {
            Known::Str => is_path,
            Known::List | Known::Set | Known::Sequence | Known::Collection => |it| it.is(Known::Iterable),
            Known::Bytes => |it| matches!(it.known(), Some(Known::ReadableBuffer | Known::Buffer)),
            _ => return None,
        };
        let usage = subject.usage;
        if !usage.is_only(Ways::HANDED_ON | Ways::STORED)
            || !usage.handoffs().all(|it| self.takes_kind(subject, it, is_wider))
        {
            return None;
        }
        let handed = match ty.without_none().arguments().first() {
            Some(item) => Some(Type::generic(Known::Iterable, [item.clone()]))
                .filter(|_| usage.has(Ways::HANDED_ON) && !usage.has(Ways::STORED))?,
            None => self.handed_type(subject, Callees::All)?,
        };
        Some(if ty.is_optional() { handed.or_none() } else { handed.without_none() })
    }

    /// What is only handed on may be whatever of its kind the project's own callees take.
    fn as_handed_on(&self, subject: Subject<'p>, ty: &Type) -> Option<Type> {
        if !subject.usage.is_only(Ways::HANDED_ON | Ways::REBOUND) {
            return None;
        }
        let handed =
            self.handed_type(subject, Callees::Own).filter(|it| self.assignable(ty, it) == Fit::Yes)?;
        let is_vague = |it: &Type| !it.arguments().is_empty() && it.arguments().iter().all(Type::is_any);
        let is_text = |it: &Type| matches!(it.known(), Some(Known::Str | Known::Bytes | Known::ByteArray));
        // "Template: a `Tile`", where the function that takes it makes one from a class too.
        let is_or_its_class =
            |it: &Type| self.assignable(it.instance().unwrap_or(it), &ty.clone().or_none()) == Fit::Yes;
        let is_of_its_kind = handed.without_none() == *ty
            || handed.members().iter().all(is_or_its_class)
            || ty.members().iter().any(is_vague)
            || handed.without_none().members().iter().all(is_text);
        is_of_its_kind.then_some(handed)
    }
}
