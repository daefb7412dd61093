//! Finds what a call runs, and so what it gives.

use super::members::Reached;
use super::overloads::Argument;
use super::{Evaluator, Value, as_value};
use crate::infer::Assigned;
use crate::model::{Expr, Kind, Known, Node, NodeId};
use crate::resolve::Symbol;
use crate::types::{Hierarchy, Substitution, Type};

impl<'p> Evaluator<'_, 'p> {
    pub(super) fn call(&self, callee: Value<'_>, arguments: &[Argument<'_>]) -> Type {
        let attribute = self.as_attribute(callee);
        if let (Some((_, "__new__")), Some(Argument::Positional(class))) = (attribute, arguments.first()) {
            return self.type_of(*class).instance().cloned().unwrap_or(Type::Unknown);
        }
        if let Some(name) = self.global_name(callee)
            && let Some(result) = self.call_global(&name, arguments)
        {
            return result;
        }
        match (attribute, callee) {
            (Some((owner, name)), _) if self.is_super(owner) => {
                self.inherited(name).map_or(Type::Unknown, |it| self.result(&it, arguments))
            }
            (Some((owner, name)), _) if name != "__class__" => {
                self.method(&self.type_of(owner), name, arguments)
            }
            (_, Value::Syntax(written @ Expr::Subscript(class, _)))
                if self.frame.is_global(class)
                    && self.infer.definition(self.frame.site, class).class().is_some() =>
            {
                self.annotated(written.clone())
            }
            _ => self.call_value(&self.type_of(callee), arguments),
        }
    }

    /// `None` leaves the call to the type that the name has as a value.
    fn call_global(&self, name: &Expr, arguments: &[Argument<'_>]) -> Option<Type> {
        let (infer, site) = (self.infer, self.frame.site);
        if let Some(result) = infer.known(site, name).and_then(|it| self.builtin(it, arguments)) {
            return Some(result);
        }
        let symbol = infer.definition(site, name).symbol()?;
        match symbol.declaration.kind {
            Kind::Class(_) => {
                // `threading.Lock` is what people call it, whatever typeshed has behind that name.
                let named = infer
                    .target(site, name)
                    .symbol()
                    .filter(|it| !it.module.is_in_project() && it.is_top_level());
                let written =
                    named.and_then(|it| infer.reference_to(it)).or_else(|| infer.reference_to(symbol));
                Some(written.map_or(Type::Unknown, |it| self.construct(symbol, &Type::of(&it), arguments)))
            }
            Kind::Function(_) if symbol.is_top_level() => {
                Some(self.result(&Reached::function(symbol), arguments))
            }
            _ if matches!(infer.assigned(symbol), Assigned::ClassCall | Assigned::TypeCall) => {
                Some(infer.instance_of(symbol))
            }
            _ => None,
        }
    }

    /// What calling a value of this type gives.
    pub(super) fn call_value(&self, callee: &Type, arguments: &[Argument<'_>]) -> Type {
        self.for_each_class(callee, |callee| match (callee.known(), callee.arguments()) {
            (Some(Known::Type), [instance]) => instance.clone(),
            (Some(Known::Callable), [_, result]) => as_value(result),
            _ => match self.reach(callee, "__call__") {
                Some(call) if call.member.function().is_some() => self.result(&call, arguments),
                _ => Type::Unknown,
            },
        })
    }

    /// An instance of `class`, which is written `head`, with the arguments that the call shows.
    fn construct(&self, class: Symbol<'p>, head: &Type, arguments: &[Argument<'_>]) -> Type {
        let infer = self.infer;
        let variables = infer.own_arguments(class);
        let constructor = ["__init__", "__new__"].into_iter().find_map(|it| infer.member(class, it).found());
        let Some(member) = constructor.filter(|it| !variables.is_empty() && it.owner() == Some(class)) else {
            return infer.unspecialized(head);
        };
        let made = head.with(variables);
        let solved = self.overloaded_result(&Reached::function(member), arguments, Some(&made));
        infer.specialized(head, solved.arguments())
    }

    fn is_super(&self, value: Value<'_>) -> bool {
        let callee = match value {
            Value::Node(id) if let Node::Call(callee, _) = self.flow.node(id) => Value::Node(callee),
            Value::Syntax(Expr::Call(call)) => Value::Syntax(&call.callee),
            _ => return false,
        };
        self.known(callee) == Some(Known::Super)
    }

    /// `super().name`.
    fn inherited(&self, name: &str) -> Option<Reached<'p>> {
        let (infer, class) = (self.infer, self.frame.class()?);
        let member = infer.member_after(class, class, name).found()?;
        let known = infer.substitution(class, &infer.own_arguments(class), member.owner()?);
        Some(Reached { member, known, instance: Type::SELF, is_unbound: false, is_exact: true })
    }

    /// The declaration that a callee is, if that is plain from its name.
    pub(in crate::infer) fn declaration(&self, callee: Value<'_>) -> Option<Symbol<'p>> {
        let named =
            self.global_name(callee).and_then(|it| self.infer.definition(self.frame.site, &it).symbol());
        named.or_else(|| {
            let (owner, name) = self.as_attribute(callee)?;
            Some(self.reach(&self.type_of(owner), name)?.member)
        })
    }

    pub(super) fn never_returns(&self, callee: NodeId) -> bool {
        // Typing any other receiver is worth its cost only where it may keep `None` out of a result.
        let callee = Value::Node(callee);
        let is_near = |owner| matches!(owner, Value::Node(id) if matches!(self.flow.node(id), Node::Parameter(_) | Node::Global(_)));
        let is_worth = self
            .as_attribute(callee)
            .is_none_or(|(owner, _)| is_near(owner) || self.frame.body().is_some_and(|it| it.returns_value));
        // The builtin `exit` is an object.
        let called = |it: Symbol<'p>| match it.declaration.kind {
            Kind::Variable(_) if it.module.is_stub => Some(self.reach(&self.symbol(it), "__call__")?.member),
            _ => Some(it),
        };
        is_worth && self.declaration(callee).and_then(called).is_some_and(|it| self.infer.never_returns(it))
    }

    /// Whether the context manager that a call of `maker` gives may swallow an exception, as checkers judge that.
    pub(super) fn swallows(&self, maker: NodeId) -> bool {
        let class = self
            .global_name(Value::Node(maker))
            .and_then(|it| self.infer.definition(self.frame.site, &it).class());
        let exit =
            |class| ["__exit__", "__aexit__"].into_iter().find_map(|it| self.infer.member(class, it).found());
        class.and_then(exit).and_then(|exit| self.infer.result_of(exit)).is_some_and(|it| {
            it.ty == Type::BOOL
                || it.ty == Type::literal(Expr::Bool(true))
                || (it.origin == crate::infer::Origin::Inferred && it.ty.members().contains(&Type::BOOL))
        })
    }
}

impl<'p> Reached<'p> {
    /// A function that is called by its own name.
    pub(super) fn function(member: Symbol<'p>) -> Self {
        Self {
            member,
            known: Substitution::default(),
            instance: Type::Unknown,
            is_unbound: true,
            is_exact: true,
        }
    }
}
