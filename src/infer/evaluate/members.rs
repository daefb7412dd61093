//! Finds a value's attributes through its class.

use super::overloads::Argument;
use super::{Evaluator, Value, as_value};
use crate::infer::conventions::method_result;
use crate::model::{Kind, Known, Node, NodeId};
use crate::resolve::Symbol;
use crate::types::{Derivation, Fit, Hierarchy, Join, Substitution, Type};

/// A declaration as it is reached through a value.
pub(super) struct Reached<'p> {
    pub member: Symbol<'p>,
    /// What the type parameters of its class stand for.
    pub known: Substitution,
    /// What `Self` stands for.
    pub instance: Type,
    /// Reached through the class, so a plain method still takes its `self`.
    pub is_unbound: bool,
    /// Reached in a way that no subclass can redirect.
    pub is_exact: bool,
}

impl<'p> Evaluator<'_, 'p> {
    /// `ty`, with the class at hand in place of `Self`.
    pub(in crate::infer) fn concrete(&self, ty: &Type) -> Type {
        match self.frame.class() {
            Some(class) if *ty == Type::SELF => self.infer.own_instance(class),
            _ => ty.clone(),
        }
    }

    /// What `each` gives for the classes of a value that is used. `None` would have failed, so it is passed over.
    pub(super) fn for_each_class(&self, ty: &Type, each: impl Fn(&Type) -> Type) -> Type {
        let for_member = |member: &Type| match self.infer.unfold(member) {
            Some(unfolded) => {
                self.infer.joined(as_value(&unfolded).without_none().members().iter().map(&each))
            }
            None => each(member),
        };
        match ty.members() {
            // Within a loop, this may be what a name holds before its real value has been seen.
            [Type::None] if self.progress.borrow().loops.is_empty() => Type::Unknown,
            members => self.infer.joined(members.iter().filter(|it| **it != Type::None).map(for_member)),
        }
    }

    /// `owner` is no union.
    pub(super) fn reach(&self, owner: &Type, name: &str) -> Option<Reached<'p>> {
        let is_unbound = owner.is(Known::Type);
        let instance = if is_unbound { owner.instance()? } else { owner };
        let (class, arguments) = match self.frame.class() {
            Some(class) if *instance == Type::SELF => (class, self.infer.own_arguments(class)),
            _ => (self.infer.class_of(instance)?, instance.arguments().into()),
        };
        let member = self.infer.member(class, name).found()?;
        let known = self.infer.substitution(class, &arguments, member.owner()?);
        let is_exact = is_unbound && *instance != Type::SELF;
        Some(Reached { member, known, instance: instance.clone(), is_unbound, is_exact })
    }

    pub(super) fn attribute(&self, owner: &Type, name: &str) -> Type {
        self.for_each_class(owner, |owner| match name {
            // `object` and `type` have these, and are in no method resolution order.
            "__class__" if !owner.is_any() => owner.clone().class_object(),
            "__name__" | "__qualname__" | "__module__" if !owner.is_any() => Type::STR,
            _ => self.reach(owner, name).map_or(Type::Unknown, |it| self.read(&it)),
        })
    }

    fn read(&self, reached: &Reached<'p>) -> Type {
        let member = reached.member;
        let ty = match member.declaration.kind {
            Kind::Function(_) if self.infer.role(member).is_property && !reached.is_unbound => {
                self.infer.result_of(member).map_or(Type::Unknown, |it| as_value(&it.ty))
            }
            _ => self.symbol(member),
        };
        // A descriptor gives something else when it is read.
        let is_class_level = member.declaration.as_variable().is_some_and(|it| it.method.is_none());
        if is_class_level
            && ["__get__", "__set__"].iter().any(|it| self.infer.has_member(&ty, it) == Some(true))
        {
            return Type::Unknown;
        }
        ty.substitute(&reached.known).on_instance(&reached.instance)
    }

    /// What `owner.name(...)` gives.
    pub(in crate::infer) fn method(&self, owner: &Type, name: &str, arguments: &[Argument<'_>]) -> Type {
        self.for_each_class(owner, |owner| match self.reach(owner, name) {
            Some(it) if it.member.function().is_some() && !self.infer.role(it.member).is_property => {
                self.result(&it, arguments)
            }
            Some(it) => self.call_value(&self.read(&it), arguments),
            None if owner.is_any() => {
                let first = arguments.first().and_then(|it| self.constant(it.positional()?));
                method_result(name, first.as_ref())
            }
            None => Type::Unknown,
        })
    }

    /// The arguments that `ty` has for the type parameters of `ancestor`, if it derives from that.
    pub(super) fn arguments_as(&self, ty: &Type, ancestor: Known) -> Option<crate::types::Types> {
        match self.infer.derivation(&self.concrete(ty), &Type::Known(ancestor))? {
            Derivation::Derives(arguments) => Some(arguments),
            _ => None,
        }
    }

    pub(super) fn awaited(&self, ty: &Type) -> Type {
        self.for_each_class(ty, |ty| match self.arguments_as(ty, Known::Awaitable).as_deref() {
            Some([result]) => as_value(result),
            _ => self.generator_part(&self.method(ty, "__await__", &[]), 2),
        })
    }

    /// What a generator is sent, at position 1, or returns, at 2. Any other iterable has `None` for both.
    pub(in crate::infer) fn generator_part(&self, ty: &Type, position: usize) -> Type {
        self.for_each_class(ty, |ty| match ty.known() {
            Some(Known::Generator) => ty.arguments().get(position).map_or(Type::None, as_value),
            // These may be generators that say less than they could.
            Some(Known::Iterable | Known::Iterator) if position == 2 => Type::Unknown,
            _ if self.infer.class_of(ty).is_some_and(|it| !it.module.is_in_project()) => Type::None,
            _ => Type::Unknown,
        })
    }

    /// The type of an attribute or global just after `value` was assigned to it.
    pub(super) fn stored(&self, place: NodeId, value: NodeId) -> Type {
        let is_intercepted = match self.flow.node(place) {
            Node::Attribute(owner, name) => {
                self.reach(&self.node(owner), self.flow.text(name)).is_none_or(|it| {
                    let holds_descriptor =
                        || self.infer.has_member(&self.symbol(it.member), "__set__") == Some(true);
                    it.member.function().is_some() || holds_descriptor()
                })
            }
            _ => false,
        };
        let declared = self.type_of(Value::Node(place));
        if is_intercepted {
            return declared;
        }
        // A container may have been filled since, which only the declared type shows.
        self.node(value).map_members(|given| {
            let is_held = |it: &Type| {
                !it.is_any() && (it.head() == given.head() || self.infer.assignable(given, it) == Fit::Yes)
            };
            match given {
                Type::Unknown => Some(declared.without_none()).filter(|it| *it != Type::Never),
                _ if given.arguments().is_empty() || given.is(Known::Tuple) => Some(given.clone()),
                _ => declared.members().iter().find(|it| is_held(it)).cloned(),
            }
            .unwrap_or_else(|| self.infer.unspecialized(given))
        })
    }
}
