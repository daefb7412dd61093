//! Finds the values of the expressions in a function.

use std::rc::Rc;

use ruff_python_ast::{self as ast, Operator};

use super::conditions::{decided, is_true, number};
use super::{Arguments, Closure, Code, Keywords, Made, ObjectKind, Place, Reader, Value, take_first};
use crate::limits;
use crate::model::{Expr, Known, Name};
use crate::resolve::Site;

fn text<'p>(text: String) -> Value<'p> {
    if text.len() <= 8 * limits::DECORATOR_VALUES {
        Value::Constant(Expr::Str(Name::new(text)))
    } else {
        Value::Builtin(Known::Str)
    }
}

impl<'p> Reader<'_, 'p> {
    pub(super) fn evaluate(&mut self, at: Place<'p>, node: &'p ast::Expr) -> Value<'p> {
        self.deeper(|reader| reader.value_of(at, node))
    }

    /// As [`Self::evaluate`], for what follows `return`.
    pub(super) fn returned_value(&mut self, at: Place<'p>, node: &'p ast::Expr) -> Value<'p> {
        match node {
            ast::Expr::Call(call) => self.deeper(|reader| reader.call_at(at, call, true)),
            ast::Expr::Await(it) if it.value.is_call_expr() => awaited(&self.returned_value(at, &it.value)),
            _ => self.evaluate(at, node),
        }
    }

    fn value_of(&mut self, at: Place<'p>, node: &'p ast::Expr) -> Value<'p> {
        use ast::Expr as Ast;
        match node {
            Ast::Name(it) if let Some(value) = self.local(at, &it.id) => value.clone(),
            Ast::Name(_) | Ast::Attribute(_) if self.is_global(at, node) => {
                let site = if at.frame.is_some() { Site::top_of(at.symbol.module) } else { at.symbol.site() };
                self.global(site, &at.snippet.lower(node))
            }
            Ast::Attribute(it) => {
                let owner = self.evaluate(at, &it.value);
                self.attribute(&owner, &it.attr)
            }
            Ast::Call(call) => self.call_at(at, call, false),
            Ast::Lambda(it) => {
                self.create(ObjectKind::Function(Closure { code: Code::Lambda(it), place: at }))
            }
            _ if node.is_literal_expr() => match at.snippet.lower(node) {
                Expr::Computed(_) => Value::Builtin(Known::Str),
                constant => Value::Constant(constant),
            },
            Ast::FString(it) => self.formatted(at, it).map_or(Value::Builtin(Known::Str), text),
            Ast::Tuple(it) => Value::Sequence(self.items(at, &it.elts).into()),
            Ast::List(it) if !it.elts.is_empty() => Value::Sequence(self.items(at, &it.elts).into()),
            Ast::List(_) => Value::Builtin(Known::List),
            Ast::Dict(it) => self.dictionary(at, it),
            Ast::Subscript(it) => self.item(at, it),
            Ast::BinOp(it) => self.operation(at, &it.left, it.op, &it.right),
            Ast::Compare(it) => decided(self.comparison(at, it)),
            Ast::UnaryOp(it) if it.op.is_not() => decided(self.truth(at, &it.operand).map(|it| !it)),
            Ast::UnaryOp(it) => self.evaluate(at, &it.operand).blurred(),
            Ast::BoolOp(it) => self.first_decisive(at, it),
            Ast::If(it) => match self.truth(at, &it.test) {
                Some(holds) => self.evaluate(at, if holds { &it.body } else { &it.orelse }),
                None => Value::either([self.evaluate(at, &it.body), self.evaluate(at, &it.orelse)]),
            },
            Ast::Named(it) => {
                let value = self.evaluate(at, &it.value);
                self.assign(at, &it.target, value.clone());
                value
            }
            Ast::Await(it) => awaited(&self.evaluate(at, &it.value)),
            Ast::Yield(it) => {
                let value = it.value.as_deref().map_or(Value::NONE, |value| self.evaluate(at, value));
                self.note_yield(at, value)
            }
            Ast::YieldFrom(it) => {
                let is_result = self.evaluate(at, &it.value) == Value::Result;
                self.note_yield(at, if is_result { Value::ResultItem } else { Value::UNKNOWN })
            }
            Ast::ListComp(it) => self.comprehension(at, &it.generators, &it.elt, Some(Known::List)),
            Ast::SetComp(it) => self.comprehension(at, &it.generators, &it.elt, Some(Known::Set)),
            Ast::DictComp(it) => self.comprehension(at, &it.generators, &it.value, Some(Known::Dict)),
            Ast::Generator(it) => self.comprehension(at, &it.generators, &it.elt, None),
            _ => Value::UNKNOWN,
        }
    }

    /// Whether it is a dotted name that starts outside every function.
    fn is_global(&self, at: Place<'p>, mut node: &ast::Expr) -> bool {
        while let ast::Expr::Attribute(it) = node {
            node = &it.value;
        }
        node.as_name_expr().is_some_and(|it| self.local(at, &it.id).is_none())
    }

    fn note_yield(&mut self, at: Place<'p>, value: Value<'p>) -> Value<'p> {
        if let Some(frame) = at.frame {
            self.frames[frame].yielded.push(value);
        }
        Value::UNKNOWN
    }

    fn first_decisive(&mut self, at: Place<'p>, node: &'p ast::ExprBoolOp) -> Value<'p> {
        let mut values = Vec::new();
        for (index, part) in node.values.iter().enumerate() {
            let value = self.evaluate(at, part);
            let truth = is_true(&value);
            if truth != Some(node.op.is_and()) || index + 1 == node.values.len() {
                values.push(value);
            }
            if truth == Some(node.op.is_or()) {
                break;
            }
        }
        Value::either(values)
    }

    fn comprehension(
        &mut self,
        at: Place<'p>,
        loops: &'p [ast::Comprehension],
        item: &'p ast::Expr,
        class: Option<Known>,
    ) -> Value<'p> {
        let inner = self.enter(at, Vec::new());
        let mut made = Made::empty();
        for it in loops {
            let items = self.evaluate(inner, &it.iter);
            made |= items.made();
            self.assign(inner, &it.target, items.blurred());
        }
        made |= self.evaluate(inner, item).made();
        class.map_or(Value::Unknown(made), Value::Builtin)
    }

    fn formatted(&mut self, at: Place<'p>, node: &'p ast::ExprFString) -> Option<String> {
        let part = |element: &'p ast::InterpolatedStringElement| match element {
            ast::InterpolatedStringElement::Literal(it) => Some(it.value.to_string()),
            ast::InterpolatedStringElement::Interpolation(it) => {
                let is_plain = it.format_spec.is_none() && it.conversion.is_none() && it.debug_text.is_none();
                self.evaluate(at, &it.expression).as_text().filter(|_| is_plain).map(Name::to_string)
            }
        };
        let parts: Vec<_> = node.value.elements().map(part).collect();
        parts.into_iter().collect::<Option<_>>().filter(|_| !node.value.is_implicit_concatenated())
    }

    fn items(&mut self, at: Place<'p>, nodes: &'p [ast::Expr]) -> Vec<Value<'p>> {
        let mut items = Vec::with_capacity(nodes.len());
        for node in nodes {
            match node.as_starred_expr().map(|it| self.evaluate(at, &it.value)) {
                Some(Value::Sequence(spread)) => items.extend(spread.iter().cloned()),
                Some(_) => items.push(Value::Several),
                None => items.push(self.evaluate(at, node)),
            }
        }
        items
    }

    fn dictionary(&mut self, at: Place<'p>, node: &'p ast::ExprDict) -> Value<'p> {
        let mut keywords = Keywords::default();
        for item in &node.items {
            let (key, value) =
                (item.key.as_ref().map(|it| self.evaluate(at, it)), self.evaluate(at, &item.value));
            match key.as_ref().map(Value::as_text) {
                Some(Some(name)) => keywords.named.push((name.clone(), value)),
                Some(None) => keywords.has_unknown = true,
                None => keywords.unpack(&value),
            }
        }
        self.merged(keywords)
    }

    /// A dictionary's entries only override the `**kwargs` in it, where a call's keywords clash with them.
    pub(super) fn merged(&mut self, mut keywords: Keywords<'p>) -> Value<'p> {
        if keywords.has_kwargs {
            self.seen.supplied.extend(keywords.named.drain(..).map(|it| it.0));
        }
        Value::Dict(Rc::new(keywords))
    }

    fn item(&mut self, at: Place<'p>, node: &'p ast::ExprSubscript) -> Value<'p> {
        let owner = self.evaluate(at, &node.value);
        if let ast::Expr::Slice(slice) = &*node.slice {
            let from = slice.lower.as_deref().map_or(Some(0), |it| number(&self.evaluate(at, it)));
            let rest = from.filter(|_| slice.upper.is_none() && slice.step.is_none());
            return rest
                .and_then(|it| after(&owner, it))
                .map_or(owner.blurred(), |it| Value::Sequence(it.into()));
        }
        let key = self.evaluate(at, &node.slice);
        let found = match (&owner, key.as_text()) {
            (Value::Dict(it), Some(name)) if !self.is_calling => it.get(name).cloned(),
            (Value::Class(_) | Value::Known(..), _) => Some(owner.clone()),
            _ => number(&key).and_then(|index| take_first(&mut after(&owner, index)?)),
        };
        found.unwrap_or_else(|| Value::Unknown(owner.made() | key.made()))
    }

    pub(super) fn operation(
        &mut self,
        at: Place<'p>,
        left: &'p ast::Expr,
        operator: Operator,
        right: &'p ast::Expr,
    ) -> Value<'p> {
        let (left, right) = (self.evaluate(at, left), self.evaluate(at, right));
        match (&left, operator, &right) {
            (Value::Sequence(a), Operator::Add, Value::Sequence(b)) => {
                Value::Sequence([&a[..], b].concat().into())
            }
            (Value::Dict(a), Operator::BitOr, _) => {
                let mut keywords = (**a).clone();
                keywords.unpack(&right);
                self.merged(keywords)
            }
            (Value::Constant(Expr::Str(a)), Operator::Add, Value::Constant(Expr::Str(b))) => {
                text(format!("{a}{b}"))
            }
            (Value::Constant(Expr::Str(a)), Operator::Mod, Value::Constant(Expr::Str(b))) => {
                text(a.replacen("%s", b, 1))
            }
            (
                Value::Constant(Expr::Str(_)) | Value::Builtin(Known::Str),
                Operator::Add | Operator::Mod,
                _,
            ) => Value::Builtin(Known::Str),
            _ => Value::Unknown(left.made() | right.made()),
        }
    }

    fn call_at(&mut self, at: Place<'p>, node: &'p ast::ExprCall, is_returned: bool) -> Value<'p> {
        let method = node.func.as_attribute_expr().filter(|_| !self.is_global(at, &node.func));
        let owner = method.map(|it| (it, self.evaluate(at, &it.value)));
        let mut arguments = Arguments::of(self.items(at, &node.arguments.args));
        for keyword in &node.arguments.keywords {
            let value = self.evaluate(at, &keyword.value);
            match &keyword.arg {
                Some(name) => arguments.keywords.named.push((name.id.clone(), value)),
                None => arguments.keywords.unpack(&value),
            }
        }
        let callee = match owner {
            Some((method, owner)) => match self.library_method(at, method, &owner, &arguments) {
                Some(value) => return value,
                None => self.attribute(&owner, &method.attr),
            },
            None => self.evaluate(at, &node.func),
        };
        match (&callee, at.symbol.owner()) {
            (Value::Known(Known::Super, _), Some(class)) => {
                let outermost = std::iter::successors(at.frame, |&it| self.frames[it].outer).last();
                let receiver = outermost.and_then(|it| self.frames[it].receiver.clone());
                receiver.map_or(Value::UNKNOWN, |it| Value::Super(class, Rc::new(it)))
            }
            _ if is_returned => self.hand_over(&callee, arguments),
            _ => self.call(&callee, arguments),
        }
    }
}

/// The items of a sequence after the first `count`.
fn after<'p>(sequence: &Value<'p>, count: usize) -> Option<Vec<Value<'p>>> {
    let Value::Sequence(items) = sequence else { return None };
    let mut items = items.to_vec();
    (count <= limits::DECORATOR_VALUES && (0..count).all(|_| take_first(&mut items).is_some()))
        .then_some(items)
}

pub(super) fn awaited<'p>(value: &Value<'p>) -> Value<'p> {
    Value::either(value.alternatives().iter().map(|it| match it {
        Value::Coroutine(inner) => (**inner).clone(),
        other => other.blurred(),
    }))
}
