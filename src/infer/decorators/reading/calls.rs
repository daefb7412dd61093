//! Follows calls into the functions and classes whose code can be read.

use std::rc::Rc;

use ruff_python_ast::Stmt;

use super::{Arguments, Closure, Code, Frame, Made, ObjectKind, Place, Reader, Value, take_first};
use crate::model::{Name, ParameterKind, parameters_in};
use crate::resolve::Symbol;

impl<'p> Reader<'_, 'p> {
    pub(crate) fn call(&mut self, callee: &Value<'p>, arguments: Arguments<'p>) -> Value<'p> {
        self.deeper(|reader| reader.result_of(callee, arguments))
    }

    /// A call whose result is returned. A wrapper that says what it wraps, and hands all its arguments
    /// to something unknown, is taken at its word.
    pub(super) fn hand_over(&mut self, callee: &Value<'p>, arguments: Arguments<'p>) -> Value<'p> {
        let is_unknown = matches!(callee, Value::Unknown(_) | Value::Parameter(_) | Value::Foreign);
        let passes_all = arguments.positional == [Value::Arguments(0)] && arguments.keywords.has_kwargs;
        match self.wrapped.last().cloned() {
            Some(wrapped) if is_unknown && passes_all && self.seen.calls.is_empty() => {
                self.call(&wrapped, arguments)
            }
            _ => self.call(callee, arguments),
        }
    }

    fn result_of(&mut self, callee: &Value<'p>, mut arguments: Arguments<'p>) -> Value<'p> {
        match callee {
            Value::Subject => {
                self.seen.calls.push(arguments);
                if self.subject.is_coroutine() {
                    Value::Coroutine(Rc::new(Value::Result))
                } else {
                    Value::Result
                }
            }
            Value::Either(callees) => {
                self.open_tests += 1;
                let callees = callees.iter().filter(|it| **it != Value::NONE);
                let results: Vec<_> = callees.map(|it| self.call(it, arguments.clone())).collect();
                self.open_tests -= 1;
                Value::either(results)
            }
            Value::Partial(callee, given) => {
                let mut all = (**given).clone();
                all.positional.append(&mut arguments.positional);
                // A caller may still give a keyword that `partial` has.
                if arguments.keywords.has_kwargs {
                    self.seen.supplied.extend(all.keywords.named.drain(..).map(|it| it.0));
                }
                all.keywords.extend(&arguments.keywords);
                self.call(callee, all)
            }
            Value::Object(index) => {
                let known = self.wrapped.len();
                self.wrapped.extend(self.wrapped_by(callee));
                let result = match self.objects[*index].kind {
                    ObjectKind::Function(closure) => self.run(closure, arguments),
                    ObjectKind::Declared(function) => self.call_declared(function, &arguments),
                    ObjectKind::Instance(_) => {
                        let method = self.attribute(callee, "__call__");
                        self.call(&method, arguments)
                    }
                };
                self.wrapped.truncate(known);
                result
            }
            Value::Class(class) => self.instantiate(*class, arguments),
            Value::Binder(function) => {
                let instance = arguments.positional.first().filter(|it| **it != Value::NONE);
                self.bound(function, instance, arguments.positional.get(1).unwrap_or(&Value::Owner))
            }
            Value::Wraps(wrapped) => {
                let wrapper = take_first(&mut arguments.positional).unwrap_or(Value::UNKNOWN);
                self.set_attribute(&wrapper, &Name::new_static("__wrapped__"), (**wrapped).clone());
                wrapper
            }
            Value::Identity => arguments
                .positional
                .into_iter()
                .next()
                .filter(Value::is_function_like)
                .unwrap_or(Value::Identity),
            Value::Known(known, options) => self.call_known(*known, options, arguments),
            Value::Applied(known, _, inner) => self.call_applied(*known, inner, arguments),
            _ => self.call_unknown(callee, &arguments),
        }
    }

    /// Code that cannot be read may call what it is given, with the arguments that follow it.
    pub(super) fn call_unknown(&mut self, callee: &Value<'p>, arguments: &Arguments<'p>) -> Value<'p> {
        if arguments.positional.contains(&Value::Namespace) {
            return Value::Subject;
        }
        let mut made = callee.made() | arguments.made();
        if let Some(result) = self.call_handed(arguments) {
            made |= result.made();
        }
        Value::Unknown(made)
    }

    /// Follows the `f` of `submit(f, *args)` or `retry(lambda: f(*args))`.
    pub(super) fn call_handed(&mut self, arguments: &Arguments<'p>) -> Option<Value<'p>> {
        let is_function = |it: &Value<'p>| it.is_function_like() && self.class_of(it).is_none();
        let position = arguments.positional.iter().position(is_function).filter(|_| self.is_calling)?;
        let (function, rest) = (&arguments.positional[position], arguments.skipping(position + 1));
        let passes_on = rest.positional.iter().any(Value::is_spread) || rest.keywords.has_kwargs;
        (passes_on || *function != Value::Subject)
            .then(|| self.call(function, if passes_on { rest } else { Arguments::default() }))
    }

    fn instantiate(&mut self, class: Symbol<'p>, arguments: Arguments<'p>) -> Value<'p> {
        let has_new = self.infer.member(class, "__new__").found().is_some_and(|it| !it.module.is_stub);
        let made = if has_new {
            let new = self.attribute(&Value::Class(class), "__new__").bound_to(Value::Class(class));
            self.call(&new, arguments.clone())
        } else {
            self.create(ObjectKind::Instance(class))
        };
        for instance in made.alternatives() {
            if self.class_of(instance) == Some(class) {
                let init = self.attribute(instance, "__init__");
                self.call(&init, arguments.clone());
            }
        }
        made
    }

    /// Starts a scope of these locals inside `at`.
    pub(super) fn enter(&mut self, at: Place<'p>, locals: Vec<(Name, Value<'p>)>) -> Place<'p> {
        let receiver = locals.first().map(|it| it.1.clone());
        self.frames.push(Frame {
            locals,
            outer: at.frame,
            receiver,
            returned: Vec::new(),
            yielded: Vec::new(),
        });
        Place { frame: Some(self.frames.len() - 1), ..at }
    }

    /// Whether following a function could tell anything. Its callers decide that by what they give it.
    fn is_worth_running(&self, closure: Closure<'p>, arguments: &Arguments<'p>) -> bool {
        let (Code::Def(node), None) = (closure.code, closure.place.frame) else { return true };
        // A decorator may call itself once, to apply its options.
        let is_recursive = self.running.iter().filter(|it| **it == closure.place.symbol).nth(2).is_some();
        let matters = |it: &Value<'p>| {
            (it.is_function_like() && self.class_of(it).is_none())
                || matches!(it, Value::Result | Value::Namespace)
        };
        !is_recursive
            && (!self.is_calling
                || self.running.is_empty()
                || node.name.as_str() == "__call__"
                || arguments.values().any(matters)
                || (arguments.values().any(Value::is_function_like)
                    && (self.follows_helpers || arguments.positional.iter().any(Value::is_spread))))
    }

    fn run(&mut self, closure: Closure<'p>, arguments: Arguments<'p>) -> Value<'p> {
        if !self.is_worth_running(closure, &arguments) {
            return Value::Unknown(arguments.made());
        }
        let locals = self.bind_arguments(closure, arguments);
        let at = self.enter(closure.place, locals);
        let node = match closure.code {
            Code::Lambda(it) => return self.returned_value(at, &it.body),
            Code::Def(it) => it,
        };
        self.running.push(closure.place.symbol);
        let reaches_end = self.block(at, &node.body);
        self.running.pop();
        let frame = &mut self.frames[at.frame.unwrap_or_default()];
        if !frame.yielded.is_empty() {
            let passes_items_on = frame.yielded.iter().all(|it| *it == Value::ResultItem);
            return Value::Generator { is_async: node.is_async, passes_items_on };
        }
        // The last round of a loop that retries returns or raises.
        let retries =
            !frame.returned.is_empty() && matches!(node.body.last(), Some(Stmt::For(_) | Stmt::While(_)));
        let result =
            Value::either(frame.returned.drain(..).chain((reaches_end && !retries).then_some(Value::NONE)));
        if node.is_async { Value::Coroutine(Rc::new(result)) } else { result }
    }

    fn bind_arguments(&mut self, closure: Closure<'p>, arguments: Arguments<'p>) -> Vec<(Name, Value<'p>)> {
        let Arguments { mut positional, mut keywords } = arguments;
        let mut locals = Vec::new();
        for (parameter, kind, default) in closure.code.parameters().into_iter().flat_map(parameters_in) {
            let name = &parameter.name.id;
            let named = keywords.get(name).filter(|_| kind.takes_keyword()).cloned();
            let value = match (kind, named) {
                (ParameterKind::Args, _) => Value::Sequence(std::mem::take(&mut positional).into()),
                (ParameterKind::Kwargs, _) => Value::Dict(Rc::new(std::mem::take(&mut keywords))),
                (_, Some(value)) => {
                    keywords.named.retain(|it| it.0 != *name);
                    value
                }
                _ if kind.is_positional()
                    && let Some(value) = take_first(&mut positional) =>
                {
                    value
                }
                _ if kind.takes_keyword() && !keywords.is_closed() && !name.starts_with('_') => {
                    self.seen.taken.extend(keywords.has_kwargs.then(|| name.clone()));
                    Value::Unknown(Made::FROM_ARGUMENTS)
                }
                _ => default.map_or(Value::UNKNOWN, |it| self.evaluate(closure.place, it)),
            };
            locals.push((name.clone(), value));
        }
        locals
    }
}
