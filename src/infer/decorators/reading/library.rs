//! What the standard library's functions and methods do with a decorator's values.

use std::rc::Rc;

use ruff_python_ast as ast;

use super::conditions::decided;
use super::expressions::awaited;
use super::{Arguments, Keywords, ObjectKind, Place, Reader, Value};
use crate::infer::decorators::{Decorator, known};
use crate::model::{Expr, Keyword, Known, Name, NumberKind};
use crate::resolve::Symbol;

/// The options that a call gives. One that is no literal is kept as unknown.
fn options_in(keywords: &Keywords<'_>) -> impl Iterator<Item = Keyword> {
    keywords.named.iter().map(|(name, value)| Keyword {
        name: Some(name.clone()),
        value: match value {
            Value::Constant(it) => it.clone(),
            Value::Known(known, options) if options.is_empty() => known.expr(),
            _ => Expr::Unknown,
        },
    })
}

impl<'p> Reader<'_, 'p> {
    pub(super) fn call_known(
        &mut self,
        known: Known,
        options: &[Keyword],
        mut arguments: Arguments<'p>,
    ) -> Value<'p> {
        use Known::*;
        let first = arguments.positional.first().cloned();
        match (known, &arguments.positional[..]) {
            (Wraps | SixWraps, [wrapped, ..]) => Value::Wraps(Rc::new(wrapped.clone())),
            (UpdateWrapper, [wrapper, wrapped, ..]) => {
                self.call(&Value::Wraps(Rc::new(wrapped.clone())), Arguments::of([wrapper.clone()]))
            }
            (Partial | MethodType, [callee, ..]) => {
                Value::Partial(Rc::new(callee.clone()), Rc::new(arguments.skipping(1)))
            }
            (Cast, [_, value]) | (Copy, [value]) => value.clone(),
            (Object, [Value::Class(class), ..]) => self.create(ObjectKind::Instance(*class)),
            (Type, [Value::Receiver]) => Value::Owner,
            (Type, [value]) if let Some(class) = self.class_of(value) => Value::Class(class),
            (GetAttr, [owner, name, ..]) if let Some(name) = name.as_text() => self.attribute(owner, name),
            (SetAttr, [owner, name, value]) => {
                self.note_stored(value);
                name.as_text().into_iter().for_each(|name| self.set_attribute(owner, name, value.clone()));
                Value::NONE
            }
            (
                IsCallable
                | IsInstance
                | IsClass
                | IsFunction
                | IsCoroutineFunction
                | IsGeneratorFunction
                | IsAsyncGeneratorFunction,
                _,
            ) => decided(self.predicate(known, &arguments)),
            (Len, [Value::Sequence(items)]) if !items.iter().any(Value::is_spread) => {
                Value::Constant(Expr::Number(NumberKind::Int, Name::new(items.len().to_string())))
            }
            (Len, _) => Value::Builtin(Int),
            (AsyncioRun, [coroutine, ..]) => awaited(coroutine),
            (ToThread, [function, ..]) => {
                Value::Coroutine(Rc::new(self.call(function, arguments.skipping(1))))
            }
            (List | Tuple, [items @ Value::Sequence(_)]) => items.clone(),
            (List | Tuple | Set | FrozenSet, [Value::Result]) => Value::Collected(known),
            (Sorted, [Value::Result]) => Value::Collected(List),
            (Sorted, _) => Value::Builtin(List),
            (Dict, [] | [Value::Dict(_)]) => {
                first.iter().for_each(|it| arguments.keywords.unpack(it));
                self.merged(arguments.keywords)
            }
            (List | Tuple | Set | FrozenSet | Dict | Str | Bytes | Int | Float | Bool, _) => {
                Value::Builtin(known)
            }
            (DataclassField | AttrsAttribute | AttrsField | PydanticField, _) => {
                arguments.keywords.named.extend(first.map(|it| (Name::new_static("default"), it)));
                Value::Known(known, options_in(&arguments.keywords).collect())
            }
            _ if known::effects(known).is_some() => {
                let options = options.iter().cloned().chain(options_in(&arguments.keywords)).collect();
                match first
                    .or_else(|| arguments.keywords.get("fget").cloned())
                    .filter(Value::is_function_like)
                {
                    // With a setter it may be assigned to, as a cached one may.
                    Some(getter)
                        if known == Property
                            && (arguments.positional.get(1).or(arguments.keywords.get("fset")))
                                .is_some_and(|it| *it != Value::NONE) =>
                    {
                        Value::Applied(CachedProperty, Rc::new([]), Rc::new(getter))
                    }
                    Some(getter) if known == Property => Value::Applied(known, Rc::new([]), Rc::new(getter)),
                    Some(subject) => Value::Applied(known, options, Rc::new(subject)),
                    None => Value::Known(known, options),
                }
            }
            _ => self.call_unknown(&Value::UNKNOWN, &arguments),
        }
    }

    pub(super) fn call_applied(
        &mut self,
        known: Known,
        inner: &Value<'p>,
        arguments: Arguments<'p>,
    ) -> Value<'p> {
        match known {
            // Its managers are decorators too, which run their function inside a `with`.
            Known::ContextManager | Known::AsyncContextManager if !self.is_calling => Value::Identity,
            Known::ContextManager | Known::AsyncContextManager => self.call(inner, arguments).blurred(),
            _ => self.call(inner, arguments),
        }
    }

    /// Calls a function of a stub, which at most keeps or gives back the function that it gets.
    pub(super) fn call_declared(&mut self, function: Symbol<'p>, arguments: &Arguments<'p>) -> Value<'p> {
        let holder = function
            .owner()
            .and_then(Symbol::known)
            .filter(|it| *it == Known::Partial || Decorator::of(*it).is_some());
        let slot = Name::new_static(match holder {
            Some(Known::Property | Known::DynamicClassAttribute) => "fget",
            Some(Known::ClassMethod | Known::StaticMethod) => "__func__",
            _ => "func",
        });
        match (holder, function.name().as_str(), &arguments.positional[..]) {
            (Some(_), "__init__", [instance, rest @ ..]) => {
                let held = rest.first().or(arguments.keywords.get(&slot)).cloned();
                held.into_iter().for_each(|held| self.set_attribute(instance, &slot, held));
                Value::NONE
            }
            (Some(known), "__get__", [descriptor, instance, rest @ ..]) => {
                let held = Value::Applied(known, Rc::new([]), Rc::new(self.attribute(descriptor, &slot)));
                let instance = Some(instance).filter(|it| **it != Value::NONE);
                self.bound(&held, instance, rest.first().unwrap_or(&Value::Owner))
            }
            (_, "__new__", [Value::Class(class), rest @ ..]) if !rest.contains(&Value::Namespace) => {
                self.create(ObjectKind::Instance(*class))
            }
            _ if matches!(self.infer.declared_effect(function), Some(Decorator::Transparent)) => {
                self.call(&Value::Identity, arguments.skipping(usize::from(function.owner().is_some())))
            }
            _ => self.call_unknown(&Value::UNKNOWN, arguments),
        }
    }

    /// Calls a method of a container or an event loop. They are told by name, since their owner's class is not known.
    pub(super) fn library_method(
        &mut self,
        at: Place<'p>,
        method: &'p ast::ExprAttribute,
        owner: &Value<'p>,
        arguments: &Arguments<'p>,
    ) -> Option<Value<'p>> {
        if owner.is_function_like() || matches!(owner, Value::Class(_) | Value::Super(..)) {
            return None;
        }
        let unknown = Value::Unknown(owner.made() | arguments.made());
        Some(match (owner, method.attr.as_str(), &arguments.positional[..]) {
            (Value::Dict(_) | Value::Sequence(_), "copy", []) => owner.clone(),
            (Value::Dict(it), name @ ("get" | "pop"), [key, default @ ..])
                if it.is_closed() && !self.is_calling =>
            {
                let key = key.as_text()?;
                if name == "pop" {
                    let named = it.named.iter().filter(|it| it.0 != *key).cloned().collect();
                    self.rebind(
                        at,
                        &method.value,
                        Value::Dict(Rc::new(Keywords { named, ..Keywords::default() })),
                    );
                }
                it.get(key).or(default.first()).cloned().unwrap_or(Value::NONE)
            }
            (Value::Dict(_), "pop", [key, ..]) => {
                self.note_taken(owner, key);
                unknown
            }
            (Value::Dict(it), "setdefault", [key, _])
                if key.as_text().is_some_and(|key| it.get(key).is_some()) =>
            {
                unknown
            }
            (_, "setdefault", [key, value]) => {
                self.set_item(at, &method.value, owner, key, value.clone());
                unknown
            }
            (Value::Dict(_) | Value::Namespace, "update", others) => {
                let mut added = arguments.keywords.clone();
                others.iter().for_each(|other| added.unpack(other));
                self.update(at, &method.value, owner, added);
                Value::NONE
            }
            (Value::Sequence(items), "insert", [Value::Constant(Expr::Number(_, at_start)), item])
                if at_start == "0" =>
            {
                self.rebind(
                    at,
                    &method.value,
                    Value::Sequence([item].into_iter().chain(&**items).cloned().collect()),
                );
                Value::NONE
            }
            (Value::Sequence(_), "append" | "extend" | "insert" | "pop" | "remove", _) => {
                self.rebind(at, &method.value, owner.blurred());
                unknown
            }
            (_, "append" | "add" | "set", values) => {
                values.iter().for_each(|it| self.note_stored(it));
                unknown
            }
            (_, "run_until_complete", [coroutine]) => awaited(coroutine),
            (_, "run_in_executor", [_, function, ..]) => {
                Value::Coroutine(Rc::new(self.call(function, arguments.skipping(2))))
            }
            (Value::Constant(Expr::Str(text)), "split", []) => Value::Sequence(
                text.split_whitespace().map(|it| Value::Constant(Expr::Str(Name::new(it)))).collect(),
            ),
            (Value::Constant(Expr::Str(_)) | Value::Builtin(Known::Str), "format" | "join", _) => {
                Value::Builtin(Known::Str)
            }
            _ => return None,
        })
    }

    fn update(&mut self, at: Place<'p>, holder: &'p ast::Expr, owner: &Value<'p>, added: Keywords<'p>) {
        match owner {
            Value::Dict(it) if !it.has_kwargs => {
                let mut keywords = (**it).clone();
                keywords.extend(&added);
                let merged = super::bounded(self.merged(keywords));
                self.rebind(at, holder, merged);
            }
            _ => {
                self.seen.supplies_any |= added.has_unknown;
                for (name, value) in added.named {
                    self.set_item(at, holder, owner, &Value::Constant(Expr::Str(name)), value);
                }
            }
        }
    }
}
