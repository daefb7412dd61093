//! What a function's own body gives back, before its docstring, bases and overrides have their say.

use super::evaluate::Value;
use super::memo::Question;
use super::values::Frame;
use super::{Decorator, Inference, Origin, Typed};
use crate::model::{Body, Expr, Flow, Known, Node, NodeId, is_dunder};
use crate::resolve::Symbol;
use crate::types::{Fit, Hierarchy, Join, Type};

/// A function that has many flags is not tried with each.
const MAX_FLAGS: usize = 6;

/// The results of a function in which a parameter's being `True` or `False` decides the class.
pub(crate) struct FlagResults {
    pub position: usize,
    pub if_true: Type,
    pub if_false: Type,
}

impl FlagResults {
    /// As a stub may write it.
    pub(crate) fn given(&self, flag: bool) -> Typed {
        Origin::Inferred.of(if flag { &self.if_true } else { &self.if_false }.expr())
    }
}

/// Whether a body does nothing but return one number, empty container or global.
pub(super) fn ignores_arguments(body: &Body) -> bool {
    let is_constant = match body.flow.node(body.flow.result) {
        Node::Global(_) | Node::Instance(Known::Int) => true,
        Node::Display(_, entries) => body.flow.list(entries).is_empty(),
        _ => false,
    };
    is_constant && body.is_one_statement
}

/// Whether a value is an argument, or is made by one's method or class. `bound` parameters are not arguments.
fn is_from_argument(flow: &Flow, value: NodeId, bound: usize, depth: u8) -> bool {
    let inner = |value| depth > 0 && is_from_argument(flow, value, bound, depth - 1);
    flow.alternatives(value).into_iter().take(8).any(|it| match flow.node(it) {
        Node::Parameter(position) => usize::from(position) >= bound,
        Node::Filled(value, _) => inner(value),
        Node::Call(callee, _) => match flow.node(callee) {
            Node::Attribute(owner, _) => inner(owner),
            Node::Call(_, arguments) => flow.list(arguments).iter().any(|it| inner(*it)),
            _ => inner(callee),
        },
        _ => false,
    })
}

impl<'p> Inference<'p> {
    /// The union of all that a body returns. It is `Never` if no call comes back.
    pub(super) fn returned(&self, function: Symbol<'p>) -> Type {
        let frame = Frame::within(function);
        let Some(body) = frame.body().filter(|_| self.guesses_in(function.module)) else {
            return Type::Unknown;
        };
        let compute = || self.evaluator(frame).node(body.flow.result);
        if body.flow.result.index().is_none() {
            return compute();
        }
        let answer =
            self.answer(function, Question::Returned, || Some(Origin::Inferred.of(self.settled(compute))));
        answer.map_or(Type::Unknown, |it| it.ty)
    }

    /// Whether no call of a function comes back. One that is only there to be overridden does not count.
    pub(super) fn never_returns(&self, symbol: Symbol<'p>) -> bool {
        let Some(function) = symbol.function().filter(|it| !it.is_async) else { return false };
        match (&function.returns, function.body.as_deref()) {
            (Some(annotation), _) => {
                matches!(self.known(symbol.site(), annotation), Some(Known::Never | Known::NoReturn))
                    && self.signatures(symbol).len() == 1
            }
            (None, Some(body)) if !body.returns_value && body.yields.is_none() => {
                let raised = || self.evaluator(Frame::within(symbol)).known(Value::Node(body.raises));
                self.returned(symbol) == Type::Never
                    && raised() != Some(Known::NotImplementedError)
                    && !(self.role(symbol).is_abstract || self.role(symbol).is_wrapped)
                    && self.overriding(symbol).is_empty()
            }
            _ => false,
        }
    }

    /// Whether a caller can use a value of this type without first finding out which class it has.
    pub(super) fn is_one_class(&self, ty: &Type) -> bool {
        let classes = ty.widened().without_none();
        let covers_all = |wide: &Type| {
            let is_covered = |it: &Type| it.head() == wide.head() || self.assignable(it, wide) == Fit::Yes;
            classes.members().iter().all(is_covered)
        };
        classes.members().len() <= 1 || (!classes.is_partly_any() && classes.members().iter().any(covers_all))
    }

    /// As [`Self::flag_results`], for a function that a stub is free to write as overloads.
    pub(crate) fn overloads_by_flag(&self, symbol: Symbol<'p>) -> Option<FlagResults> {
        let results = self.flag_results(symbol)?;
        let is_plain = self
            .decorations(symbol)
            .iter()
            .all(|it| matches!(it.effect, Decorator::Static | Decorator::Class | Decorator::Transparent));
        let is_bool = self.parameter_type(symbol, results.position).is_some_and(|it| it.ty.is(Known::Bool));
        // Checkers hold an override to each of its base's overloads.
        let stands_alone = self.overridden(symbol).is_empty() && self.overriding(symbol).is_empty();
        (is_bool && stands_alone && is_plain && !is_dunder(symbol.name())).then_some(results)
    }

    /// The first flag whose two values each give one class, where the function as a whole gives several.
    pub(super) fn flag_results(&self, symbol: Symbol<'p>) -> Option<FlagResults> {
        let function = symbol.function().filter(|it| it.returns.is_none() && !it.is_generator())?;
        let flags = (0..=u16::MAX)
            .zip(&function.parameters)
            .filter(|(_, it)| matches!(it.default, Some(Expr::Bool(_))));
        flags.take(MAX_FLAGS).find_map(|(position, _)| {
            let frame = Frame::within(symbol);
            let (result, whole) = (frame.body()?.flow.result, self.returned(symbol));
            if whole.is_partly_any() || self.is_one_class(&whole) {
                return None;
            }
            let given = |value| {
                let compute = || {
                    Some(Origin::Inferred.of(self.evaluator(frame).assuming(position, value).node(result)))
                };
                let ty = self.answer(symbol, Question::ReturnedIf(position, value), compute)?.ty.lasting();
                (ty != Type::Never && !ty.is_partly_any() && self.is_one_class(&ty)).then_some(ty)
            };
            Some(FlagResults {
                position: usize::from(position),
                if_true: given(true)?,
                if_false: given(false)?,
            })
        })
    }

    /// Whether a result of this type may be of whichever subclass the caller passes, so that naming the base would
    /// reject the caller's use of it.
    pub(super) fn follows_argument(&self, symbol: Symbol<'p>, body: &Body, ty: &Type) -> bool {
        let (flow, bound) = (&body.flow, self.role(symbol).bound());
        let Some(class) = self.class_of(&ty.without_none()).filter(|it| it.module.is_in_project()) else {
            return false;
        };
        let evaluator = self.evaluator(Frame::within(symbol));
        let is_argument = |it: &NodeId| match flow.node(*it) {
            Node::Keyword(_, value) => is_from_argument(flow, value, bound, 0),
            _ => is_from_argument(flow, *it, bound, 0),
        };
        let follows = |value: NodeId| {
            let value = if let Node::Filled(inner, _) = flow.node(value) { inner } else { value };
            match flow.node(value) {
                Node::Call(callee, arguments) if let Node::Global(_) = flow.node(root_of(flow, callee)) => {
                    flow.list(arguments).iter().any(is_argument) && evaluator.node(value) == Type::Unknown
                }
                _ => is_from_argument(flow, value, bound, 2),
            }
        };
        let is_of_family = |position| {
            let passed = self.class_of(&evaluator.concrete(&evaluator.parameter(position).without_none()));
            passed.is_some_and(|it| self.mro(it).classes().any(|it| it == class))
        };
        // Where only the docstring names the class, taking one of its kind is sign enough.
        let takes_its_kind = || {
            let count = symbol.function().map_or(0, |it| it.parameters.len());
            body.returns_value && self.returned(symbol).is_partly_any() && (0..count).any(is_of_family)
        };
        !self.descendants(class).is_empty()
            && (flow.alternatives(flow.result).into_iter().any(follows) || takes_its_kind())
    }

    /// What a generator yields, is sent and returns, as far as its body shows.
    pub(super) fn generator_parts(&self, symbol: Symbol<'p>, body: &Body) -> [Type; 3] {
        let evaluator = self.evaluator(Frame::within(symbol));
        let sent = |it| evaluator.generator_part(&evaluator.node(it), 1);
        // What it is sent must suit every delegate that takes anything.
        let sent = self.joined(body.flow.alternatives(body.receives).into_iter().map(sent)).without_none();
        let sent = match sent.members() {
            [] => Type::None,
            [only] => only.clone(),
            _ => Type::Unknown,
        };
        let returned = if body.returns_value { evaluator.node(body.flow.result) } else { Type::None };
        [evaluator.node(body.yields.unwrap_or_default()), sent, returned]
    }
}

/// The `a` of `a.b.c`.
fn root_of(flow: &Flow, mut name: NodeId) -> NodeId {
    while let Node::Attribute(owner, _) = flow.node(name) {
        name = owner;
    }
    name
}
