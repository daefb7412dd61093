//! Finds the function that a call in a body runs.

use super::values::Frame;
use super::{ClassKind, Inference, Receiver};
use crate::model::{Expr, Known};
use crate::resolve::{Member, Symbol};

/// The function that a call runs.
pub(super) struct Callee<'p> {
    /// A function, or a dataclass for its generated constructor.
    pub function: Symbol<'p>,
    /// How many leading parameters the call fills by itself.
    pub skipped: usize,
    /// It runs on the caller's own instance or class.
    pub is_on_self: bool,
    /// The class of that instance, whose order `super()` follows.
    pub class: Option<Symbol<'p>>,
}

impl<'p> Inference<'p> {
    /// What `callee(...)` runs, in a method that runs on an instance of `class`.
    pub(super) fn callee(
        &self,
        frame: Frame<'p>,
        class: Option<Symbol<'p>>,
        callee: &Expr,
    ) -> Option<Callee<'p>> {
        let caller = frame.function?;
        let receiver = self.role(caller).receiver;
        let is_receiver = |it: &Expr| {
            receiver != Receiver::None
                && caller
                    .function()
                    .and_then(|it| it.parameters.first())
                    .is_some_and(|first| it.is_name(&first.name))
        };
        let is_own_class = |it: &Expr| match it {
            Expr::Attribute(owner, name) => name == "__class__" && is_receiver(owner),
            Expr::Call(call) => {
                self.known(frame.site, &call.callee) == Some(Known::Type)
                    && matches!(&call.args[..], [only] if is_receiver(only))
            }
            _ => receiver == Receiver::Class && is_receiver(it),
        };
        let method = |function: Symbol<'p>, is_bound: bool, is_on_self: bool, class| {
            let role = self.role(function);
            let is_bound = function.name() != "__new__" && (is_bound || role.receiver == Receiver::Class);
            function.function().map(|_| Callee {
                function,
                skipped: if is_bound { role.bound() } else { 0 },
                is_on_self,
                class,
            })
        };
        match callee {
            _ if is_own_class(callee) => self.constructor(class?, true),
            Expr::Attribute(owner, name)
                if owner
                    .as_call()
                    .is_some_and(|it| self.known(frame.site, &it.callee) == Some(Known::Super)) =>
            {
                let after = match owner.as_call()?.args.first() {
                    Some(named) => self.definition(frame.site, named).class()?,
                    None => frame.class()?,
                };
                if name == "__init__" {
                    self.initializer(class?, Some(after), true)
                } else {
                    method(self.member_after(class?, after, name).found()?, true, true, class)
                }
            }
            Expr::Attribute(owner, name) if is_own_class(owner) => {
                method(self.member(class?, name).found()?, false, true, class)
            }
            Expr::Attribute(owner, name) if is_receiver(owner) => {
                method(self.member(class?, name).found()?, true, true, class)
            }
            Expr::Attribute(owner, name)
                if frame.is_global(owner)
                    && let Some(named) = self.definition(frame.site, owner).class() =>
            {
                let is_ancestor = class.is_some_and(|class| self.mro(class).classes().any(|it| it == named));
                if name == "__init__" && self.class_kind(named).has_fields() {
                    return None;
                }
                method(
                    self.member(named, name).found()?,
                    false,
                    is_ancestor,
                    if is_ancestor { class } else { Some(named) },
                )
            }
            _ if frame.is_global(callee)
                && let Some(found) = self.definition(frame.site, callee).symbol() =>
            {
                if found.class().is_some() {
                    self.constructor(found, false)
                } else {
                    method(found, false, false, None)
                }
            }
            Expr::Attribute(owner, name) => {
                let ty = self.expression_type(frame, owner).without_none();
                let instance_of = self.class_of(&ty).filter(|_| !ty.is(Known::Type))?;
                method(self.member(instance_of, name).found()?, true, false, Some(instance_of))
            }
            _ => None,
        }
    }

    fn constructor(&self, class: Symbol<'p>, is_on_self: bool) -> Option<Callee<'p>> {
        let metaclass_calls = self.metaclass(class).is_some_and(|it| {
            it.class().is_none_or(|it| {
                self.member(it, "__call__")
                    .found()
                    .is_some_and(|call| !call.module.is_stub || self.is_enum(class))
            })
        });
        if metaclass_calls {
            return None;
        }
        match (self.initializer(class, None, is_on_self), self.member(class, "__new__")) {
            // Both see the arguments, and `__new__` may hand back something that `__init__` never sees.
            (Some(_), Member::Found(new))
                if new.module.is_in_project()
                    && new
                        .function()
                        .is_none_or(|it| it.parameters.iter().skip(1).any(|it| !it.kind.is_variadic())) =>
            {
                None
            }
            (None, Member::Found(new))
                if matches!(self.member(class, "__init__"), Member::Absent)
                    && !self.class_kind(class).has_fields() =>
            {
                Some(Callee { function: new, skipped: 1, is_on_self, class: Some(class) })
            }
            (initializer, _) => initializer,
        }
    }

    /// The `__init__` that runs for `class`, or the next one after an ancestor's.
    fn initializer(
        &self,
        class: Symbol<'p>,
        after: Option<Symbol<'p>>,
        is_on_self: bool,
    ) -> Option<Callee<'p>> {
        let written = after.map_or_else(
            || self.member(class, "__init__"),
            |after| self.member_after(class, after, "__init__"),
        );
        let mro = self.mro(class);
        let skipped = after
            .and_then(|after| mro.classes().position(|it| it == after))
            .map_or(0, |position| position + 1);
        let mut earlier =
            mro.classes().skip(skipped).take_while(|it| Some(*it) != written.found().and_then(Symbol::owner));
        let (function, skipped) = match earlier.find(|it| self.class_kind(*it).has_fields()) {
            Some(record) => (Some(record).filter(|it| self.class_kind(*it) == ClassKind::Dataclass)?, 0),
            None => (written.found().filter(|it| it.function().is_some())?, 1),
        };
        Some(Callee { function, skipped, is_on_self, class: Some(class) })
    }
}
