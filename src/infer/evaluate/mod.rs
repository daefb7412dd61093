//! Works out the types of values: the nodes of a body, and the expressions of declarations.
//!
//! Invariant: each value that the code can give has the type that is found. In a union, `Unknown`
//! stands for those of which nothing can be told. An empty container has `Never` for its items.

mod builtins;
mod calls;
mod containers;
mod members;
mod names;
mod narrowing;
mod operators;
mod overloads;

use std::borrow::Cow;
use std::cell::{Cell, RefCell};

pub(super) use self::containers::Entry;
use self::overloads::Argument;
use super::Inference;
use super::values::Frame;
use crate::limits;
use crate::model::{Computed, Expr, Flow, Known, Name, Node, NodeId, NumberKind};
use crate::resolve::Symbol;
use crate::types::{Join, Type};

/// How often a loop is gone through before its types must have settled.
const MAX_ROUNDS: usize = 6;

/// Something that has a type, which is worked out only if it is needed.
#[derive(Clone, Copy)]
pub(super) enum Value<'a> {
    Node(NodeId),
    Syntax(&'a Expr),
    Typed(&'a Type),
}

pub(super) struct Evaluator<'a, 'p> {
    infer: &'a Inference<'p>,
    frame: Frame<'p>,
    flow: Cow<'a, Flow>,
    /// The graph is not the function's own, so its globals may be the function's locals.
    is_detached: bool,
    /// A parameter that is taken to be `True`, or `False`.
    flag: Option<(u16, bool)>,
    /// The variable that the value is stored in. Where the value reads it, it has the type found so far.
    variable: Option<Symbol<'p>>,
    progress: RefCell<Progress>,
    steps: Cell<u32>,
    depth: Cell<u8>,
}

#[derive(Default)]
struct Progress {
    /// By node.
    types: Vec<Option<Type>>,
    /// The nodes that have a type, in the order that they got it.
    trail: Vec<usize>,
    /// The loops that are being gone through, and whether each has been come back to.
    loops: Vec<(usize, bool)>,
}

impl<'p> Inference<'p> {
    pub(super) fn evaluator(&self, frame: Frame<'p>) -> Evaluator<'_, 'p> {
        Evaluator {
            infer: self,
            frame,
            flow: frame.body().map_or_else(Cow::default, |body| Cow::Borrowed(&body.flow)),
            is_detached: false,
            flag: None,
            variable: None,
            progress: RefCell::default(),
            steps: Cell::new(limits::STEPS),
            depth: Cell::new(0),
        }
    }
}

impl<'p> Evaluator<'_, 'p> {
    /// For a value that is stored in `variable`, whose type is being settled.
    pub(super) fn settling(self, variable: Symbol<'p>) -> Self {
        Self { variable: Some(variable), ..self }
    }

    /// Takes the parameter at `position` to be `value`.
    pub(super) fn assuming(self, position: u16, value: bool) -> Self {
        Self { flag: Some((position, value)), ..self }
    }

    pub(super) fn type_of(&self, value: Value<'_>) -> Type {
        match value {
            Value::Node(id) => self.node(id),
            Value::Syntax(expr) => Type::of_constant(expr).unwrap_or_else(|| self.step(|| self.syntax(expr))),
            Value::Typed(ty) => ty.clone(),
        }
    }

    /// Runs `compute` if the limits allow it.
    fn step(&self, compute: impl FnOnce() -> Type) -> Type {
        let (steps, depth) = (self.steps.get(), self.depth.get());
        if steps == 0 || depth == limits::VALUE_DEPTH {
            return Type::Unknown;
        }
        self.steps.set(steps - 1);
        self.depth.set(depth + 1);
        let ty = compute().bounded();
        self.depth.set(depth);
        ty
    }

    pub(super) fn node(&self, id: NodeId) -> Type {
        let node = self.flow.node(id);
        let Some(index) = id.index() else { return self.compute(id, node) };
        {
            let mut progress = self.progress.borrow_mut();
            progress.types.resize(self.flow.len(), None);
            if let Some(ty) = progress.types[index].clone() {
                progress.loops.iter_mut().for_each(|(head, is_met)| *is_met |= *head == index);
                return ty;
            }
        }
        let ty = self.step(|| match node {
            Node::Loop(..) | Node::Filled(..) => self.settle(index, || self.compute(id, node)),
            _ => self.compute(id, node),
        });
        let mut progress = self.progress.borrow_mut();
        progress.types[index] = Some(ty.clone());
        progress.trail.push(index);
        ty
    }

    /// The least type of a node that may depend on itself.
    fn settle(&self, index: usize, compute: impl Fn() -> Type) -> Type {
        let mut ty = Type::Never;
        for _ in 0..MAX_ROUNDS {
            let start = {
                let mut progress = self.progress.borrow_mut();
                progress.types[index] = Some(ty.clone());
                progress.loops.push((index, false));
                progress.trail.len()
            };
            let next = self.infer.joined([ty.clone(), compute()]);
            let Progress { types, trail, loops } = &mut *self.progress.borrow_mut();
            if loops.pop().is_none_or(|(_, is_met)| !is_met) || next == ty {
                return next;
            }
            trail.drain(start..).for_each(|stale| types[stale] = None);
            ty = next;
        }
        Type::Unknown
    }

    fn compute(&self, id: NodeId, node: Node) -> Type {
        let flow = &*self.flow;
        let entries = |list| flow.list(list).iter().map(|it| self.entry(*it));
        match node {
            Node::Never => Type::Never,
            Node::None => Type::None,
            Node::Bool(_) => Type::BOOL,
            Node::Integer(_) => Type::INT,
            Node::Str(_) => Type::STR,
            Node::Instance(Known::Callable) => Type::callable(Type::Unknown),
            Node::Instance(class) => Type::Known(class),
            Node::Annotation(source) => self.written_type(flow.text(source)),
            Node::Parameter(position) => self.parameter(usize::from(position)),
            Node::Global(name) => self.name(flow.text(name), Value::Node(id)),
            Node::Attribute(owner, name) => self.dotted(Value::Node(id), Value::Node(owner), flow.text(name)),
            Node::Item(owner, key) => self.item(&self.node(owner), Value::Node(key)),
            Node::Call(callee, arguments) => {
                let argument = |id: &NodeId| match flow.node(*id) {
                    Node::Keyword(name, value) => Argument::Keyword(flow.text(name), Value::Node(value)),
                    Node::Spread(_) => Argument::Spread,
                    _ => Argument::Positional(Value::Node(*id)),
                };
                let arguments: overloads::Arguments<'_> = flow.list(arguments).iter().map(argument).collect();
                self.call(Value::Node(callee), &arguments)
            }
            Node::Unary(operator, value) => self.unary(operator, &self.node(value)),
            Node::Binary(operator, left, right) => {
                self.binary(operator, &self.node(left), Value::Node(right))
            }
            Node::InPlace(operator, left, right) => {
                self.in_place(operator, &self.node(left), Value::Node(right))
            }
            Node::Compare(operator, left, right) => self.comparison(operator, left, right),
            Node::Await(value) => self.awaited(&self.node(value)),
            Node::Display(class, list) => self.display(class, entries(list)),
            Node::Generator(item) => Type::generic(Known::Generator, [self.one_class([self.node(item)])]),
            Node::Element(items) => self.item_of(&self.node(items)),
            Node::Unpacked(items, position) => self.unpacked(&self.node(items), position),
            Node::Caught(classes) => self.instances(classes),
            Node::Delegated(delegate) => self.generator_part(&self.node(delegate), 2),
            Node::Join(values) => self.infer.joined(flow.list(values).iter().map(|it| self.node(*it))),
            Node::Loop(entry, back) => self.infer.joined([self.node(entry), self.node(back)]),
            Node::Narrowed(value, test, holds, operand) => self.narrowed(value, test, holds, operand),
            Node::Filled(container, list) => {
                self.filled(&self.node(container), self.is_new(container), entries(list))
            }
            Node::Stored(attribute, value) => self.stored(attribute, value),
            Node::Guarded(path, value) if self.can_be_taken(path) => self.node(value),
            Node::Guarded(..) => Type::Never,
            Node::Survives(callee) if self.never_returns(callee) => Type::Never,
            Node::Swallows(maker) if !self.swallows(maker) => Type::Never,
            Node::Survives(_) | Node::Swallows(_) => Type::BOOL,
            Node::Unknown
            | Node::Ellipsis
            | Node::Keyword(..)
            | Node::Spread(_)
            | Node::Pair(..)
            | Node::Escape
            | Node::ChangedItem => Type::Unknown,
        }
    }

    fn syntax(&self, expr: &Expr) -> Type {
        let of = |expr| self.type_of(Value::Syntax(expr));
        match expr {
            Expr::Name(name) => self.name(name, Value::Syntax(expr)),
            Expr::Ref(_) => self.global(expr),
            Expr::Attribute(owner, name) => self.dotted(Value::Syntax(expr), Value::Syntax(owner), name),
            Expr::Subscript(owner, keys) if let [key] = &keys[..] => {
                self.item(&of(owner), Value::Syntax(key))
            }
            Expr::Call(call) => {
                let positional = call.args.iter().map(|it| match it {
                    Expr::Starred(_) => Argument::Spread,
                    _ => Argument::Positional(Value::Syntax(it)),
                });
                let keywords = call.keywords.iter().map(|it| match &it.name {
                    Some(name) => Argument::Keyword(name, Value::Syntax(&it.value)),
                    None => Argument::Spread,
                });
                let arguments: overloads::Arguments<'_> = positional.chain(keywords).collect();
                self.call(Value::Syntax(&call.callee), &arguments)
            }
            Expr::List(_) => self.display(Known::List, Entry::all_in(expr)),
            Expr::Set(_) => self.display(Known::Set, Entry::all_in(expr)),
            Expr::Tuple(_) => self.display(Known::Tuple, Entry::all_in(expr)),
            Expr::Dict(_) => self.display(Known::Dict, Entry::all_in(expr)),
            Expr::Unary('~', value) => self.unary(ruff_python_ast::UnaryOp::Invert, &of(value)),
            Expr::Unary('+', value) => self.unary(ruff_python_ast::UnaryOp::UAdd, &of(value)),
            Expr::Unary(_, value) => self.unary(ruff_python_ast::UnaryOp::USub, &of(value)),
            Expr::Binary(operator, sides) => self.binary(*operator, &of(&sides.0), Value::Syntax(&sides.1)),
            Expr::Union(operands) if let [first, rest @ ..] = &operands[..] => {
                rest.iter().fold(of(first), |left, right| {
                    self.binary(ruff_python_ast::Operator::BitOr, &left, Value::Syntax(right))
                })
            }
            Expr::Flow(flow) => {
                let inner = Evaluator {
                    flow: Cow::Borrowed(&**flow),
                    is_detached: true,
                    steps: self.steps.clone(),
                    ..self.infer.evaluator(self.frame)
                };
                let ty = inner.node(flow.result);
                self.steps.set(inner.steps.get());
                ty
            }
            Expr::Computed(Computed::Test) => Type::BOOL,
            Expr::Computed(Computed::FString) => Type::STR,
            Expr::Computed(Computed::Lambda) => Type::callable(Type::Unknown),
            Expr::Computed(Computed::Slice) => Type::Known(Known::Slice),
            _ => Type::Unknown,
        }
    }

    /// The whole number that a value is written as.
    fn integer(&self, value: Value<'_>) -> Option<i16> {
        match value {
            Value::Node(id) if let Node::Integer(number) = self.flow.node(id) => Some(number),
            Value::Syntax(Expr::Number(NumberKind::Int, digits)) => digits.parse().ok(),
            Value::Syntax(Expr::Unary('-', number)) => self.integer(Value::Syntax(number))?.checked_neg(),
            _ => None,
        }
    }

    /// The constant that a value is written as, if `Literal` can hold it.
    fn constant(&self, value: Value<'_>) -> Option<Expr> {
        match value {
            _ if let Some(number) = self.integer(value) => {
                let digits = Expr::Number(NumberKind::Int, Name::new(number.unsigned_abs().to_string()));
                Some(if number < 0 { Expr::Unary('-', Box::new(digits)) } else { digits })
            }
            Value::Node(id) => match self.flow.node(id) {
                Node::Bool(value) => Some(Expr::Bool(value)),
                Node::Str(text) => Some(Expr::Str(Name::new(self.flow.text(text)))),
                _ => None,
            },
            Value::Syntax(constant @ (Expr::Bool(_) | Expr::Str(_) | Expr::Bytes(_))) => {
                Some(constant.clone())
            }
            _ => None,
        }
    }

    /// The owner and the name, if a value is an attribute.
    fn as_attribute<'v>(&'v self, value: Value<'v>) -> Option<(Value<'v>, &'v str)> {
        match value {
            Value::Node(id) if let Node::Attribute(owner, name) = self.flow.node(id) => {
                Some((Value::Node(owner), self.flow.text(name)))
            }
            Value::Syntax(Expr::Attribute(owner, name)) => Some((Value::Syntax(owner), name)),
            _ => None,
        }
    }
}

/// A declared type as the type of a value that is passed around.
fn as_value(declared: &Type) -> Type {
    declared.widened().map_members(|it| match it.known() {
        Some(Known::Any | Known::MaybeNone | Known::NotImplementedType) => Type::Unknown,
        Some(Known::TypeGuard | Known::TypeIs) => Type::BOOL,
        Some(Known::FunctionType) => Type::callable(Type::Unknown),
        _ => it.clone(),
    })
}
