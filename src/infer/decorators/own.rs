//! Tells what one of the project's own decorators does, from the value that its code gives back.

use std::sync::Arc;

use super::reading::{Arguments, ObjectKind, Reader, Value};
use super::{Decorator, Layer, Layers, Subject, known_layers};
use crate::infer::Inference;
use crate::model::{Expr, Keyword, Known, Name, Parameter};
use crate::resolve::{Id, Site, Symbol};

/// An attribute that a decorator or metaclass sets.
#[derive(Clone, PartialEq)]
pub(crate) struct Addition<'p> {
    pub name: Name,
    pub value: Made<'p>,
}

/// What an added attribute holds.
#[derive(Clone, PartialEq)]
pub(crate) enum Made<'p> {
    /// A function with these parameters, and the known decorator around it.
    Function(Vec<Parameter>, Option<Known>),
    Builtin(Known),
    Instance(Symbol<'p>),
    Unknown,
}

/// All that tells one use of a decorator from another.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Use {
    subject: Subject,
    arguments: Option<(Vec<Expr>, Vec<Keyword>)>,
    /// Where the names in the arguments are looked up, if there are any.
    scope: Option<Id>,
}

impl<'p> Inference<'p> {
    pub(super) fn own_layers(&self, site: Site<'p>, decorator: &Expr, subject: Subject) -> Layers<'p> {
        let read = |definition| Reader::new(self, subject).apply(site, decorator, definition);
        let scope = site.class.map_or(Id::of_module(site.module), Symbol::id);
        let is_member = |name: &Name| site.class.is_some() && site.scope().contains(name);
        let definition = match decorator.callee() {
            Expr::Name(name) if is_member(name) => None,
            callee => self.definition(site, callee).symbol(),
        };
        let Some(symbol) = definition else {
            let key = Use { subject, arguments: Some((vec![decorator.clone()], Vec::new())), scope: None };
            return self
                .shared
                .declarations
                .readings
                .get_or_compute((scope, Use { scope: Some(scope), ..key }), || read(None));
        };
        let arguments = decorator.as_call().map(|it| (it.args.clone(), it.keywords.clone()));
        let mut values = arguments
            .iter()
            .flat_map(|(args, keywords)| args.iter().chain(keywords.iter().map(|it| &it.value)));
        let has_names = values.any(|it| it.any(&mut |part| matches!(part, Expr::Name(_))));
        let key = (symbol.id(), Use { subject, arguments, scope: has_names.then_some(scope) });
        self.shared.declarations.readings.get_or_compute(key, || {
            let is_descriptor =
                || symbol.class().is_some() && self.member(symbol, "__get__").found().is_some();
            match self.declared_effect(symbol).filter(|_| symbol.known() != Some(Known::Partial)) {
                Some(Decorator::Transformer)
                    if is_descriptor() && self.type_parameters(symbol).names.is_empty() =>
                {
                    read(definition)
                }
                Some(effect) => vec![effect.into()],
                None => read(definition),
            }
        })
    }

    /// The members that a class's own metaclass gives it.
    pub(crate) fn metaclass_additions(&self, metaclass: Symbol<'p>) -> Vec<Addition<'p>> {
        let mut reader = Reader::new(self, Subject { is_class: true, ..Subject::default() });
        for (method, first) in [("__new__", Value::Class(metaclass)), ("__init__", Value::Subject)] {
            let method = reader.attribute(&Value::Class(metaclass), method);
            reader.call(
                &method,
                Arguments::of([first, Value::Builtin(Known::Str), Value::UNKNOWN, Value::Namespace]),
            );
        }
        reader.additions(&Value::Subject)
    }

    /// What a value is, as far as that is plain without inference.
    pub(crate) fn made_by(&self, site: Site<'p>, value: &Expr) -> Made<'p> {
        let mut reader = Reader::new(self, Subject::default());
        let value = reader.value_at(site, value);
        reader.made(&value)
    }

    /// The known callable that a call comes down to, with the options that it gives that.
    pub(crate) fn known_result(&self, site: Site<'p>, call: &Expr) -> Option<(Known, Vec<Keyword>)> {
        let Value::Known(known, options) = Reader::new(self, Subject::default()).value_at(site, call) else {
            return None;
        };
        Some((known, options.to_vec()))
    }
}

impl<'p> Reader<'_, 'p> {
    fn apply(&mut self, site: Site<'p>, decorator: &Expr, definition: Option<Symbol<'p>>) -> Layers<'p> {
        // An instance's annotated method, as in `@app.route("/")`, is judged as a function would be.
        let method = match decorator.callee() {
            Expr::Attribute(owner, name) if definition.is_none() => {
                let owner = self.value_at(site, owner);
                self.class_of(&owner).and_then(|class| self.infer.member(class, name).found())
            }
            _ => None,
        };
        if let Some(effect) = method.and_then(|it| self.infer.declared_effect(it)) {
            return vec![effect.into()];
        }
        let callee = self.value_at(site, decorator);
        if callee == Value::Foreign {
            return vec![Decorator::Foreign.into()];
        }
        let result = self.call(&callee, Arguments::of([Value::Subject]));
        let read = (!self.is_exhausted()).then(|| self.layers_of(&result)).flatten();
        read.unwrap_or_else(|| {
            let is_annotated = definition.or(method).is_some_and(|it| self.infer.is_annotated_decorator(it));
            vec![if is_annotated { Decorator::Transformer } else { Decorator::Unread }.into()]
        })
    }

    /// What giving back this value does. `None` if that is not known.
    pub(super) fn layers_of(&mut self, value: &Value<'p>) -> Option<Layers<'p>> {
        // A call may change them, so they are read first.
        let additions = self.additions(value);
        let mut layers = match value {
            Value::Either(values) => return self.layers_of_either(values),
            Value::Applied(known, options, inner) => {
                let mut layers = known_layers(*known, Some(options))?;
                let inner = self.layers_of(inner)?;
                let is_property = layers[0].0.is_property();
                layers.extend(
                    inner.into_iter().filter(|it| !is_property || !matches!(it.0, Decorator::Adds(_))),
                );
                return Some(layers);
            }
            Value::Subject => Layers::new(),
            Value::Result => return Some(vec![Decorator::Called.into()]),
            _ if self.subject.is_class => return None,
            Value::Object(index) if let ObjectKind::Instance(class) = self.objects[*index].kind => {
                return self.layers_of_instance(value, class);
            }
            Value::Object(_) | Value::Partial(..) => self.wrapper(value, None)?.into_iter().collect(),
            _ => return None,
        };
        let own = if let Value::Object(index) = value {
            &self.objects[*index].attributes
        } else {
            &self.subject_attributes
        };
        if own.iter().any(|it| it.0 == "__isabstractmethod__" && it.1 == Value::Constant(Expr::Bool(true))) {
            layers.insert(0, Decorator::Abstract.into());
        }
        if !additions.is_empty() {
            layers.insert(0, Decorator::Adds(additions.into()).into());
        }
        if layers.is_empty() {
            layers.push(Decorator::Transparent.into());
        }
        Some(layers)
    }

    /// A decorator that may give any of these must be described by one that suits them all.
    fn layers_of_either(&mut self, values: &[Value<'p>]) -> Option<Layers<'p>> {
        let each = values.iter().filter(|it| **it != Value::NONE).map(|it| self.layers_of(it));
        let each: Vec<_> = each.collect::<Option<_>>()?;
        if each.iter().all(|it| *it == each[0]) {
            return each.into_iter().next();
        }
        let (mut layers, mut wrappers) = (Layers::new(), Vec::new());
        for alternative in each {
            let known = wrappers.len();
            for layer in alternative {
                match layer.0 {
                    Decorator::Wrapper(wrapper) => wrappers.push(Some(wrapper)),
                    Decorator::Adds(_) | Decorator::Marker if !layers.contains(&layer) => layers.push(layer),
                    Decorator::Adds(_) | Decorator::Marker | Decorator::Transparent => {}
                    // A cache that may be switched off takes the same calls either way.
                    _ if matches!(layer.1, Some(Known::Cache | Known::LruCache)) => {}
                    _ => return None,
                }
            }
            wrappers.extend((wrappers.len() == known).then_some(None));
        }
        let is_coroutine = self.subject.is_coroutine();
        layers.extend(
            super::Wrapper::suiting(&wrappers, is_coroutine)
                .map(|it| Decorator::Wrapper(Arc::new(it)).into()),
        );
        Some(layers)
    }

    fn layers_of_instance(&mut self, instance: &Value<'p>, class: Symbol<'p>) -> Option<Layers<'p>> {
        if self.subject.is_method && self.infer.member(class, "__get__").found().is_some() {
            return self.descriptor(instance, class);
        }
        // With nothing to offer but a call, it is a function to its users.
        if !self.subject.is_method
            && !self.offers_members(class)
            && self.infer.member(class, "__call__").found().is_some()
        {
            let wrapper: Option<Layer<'p>> = self.wrapper(instance, None)?;
            return Some(vec![wrapper.unwrap_or(Decorator::Transparent.into())]);
        }
        Some(vec![Decorator::Object(class).into()])
    }

    /// Whether a class's instances have, or may have, public members.
    pub(super) fn offers_members(&self, class: Symbol<'p>) -> bool {
        let mro = self.infer.mro(class);
        let mut members = mro
            .classes()
            .filter_map(Symbol::class)
            .flat_map(|it| it.scope.declarations().iter().chain(it.instance_attributes.declarations()));
        mro.has_unknown_base() || members.any(|it| !it.name.starts_with('_') || it.name == "__getattr__")
    }

    fn additions(&self, value: &Value<'p>) -> Vec<Addition<'p>> {
        let own = if let Value::Object(index) = value { &self.objects[*index].attributes[..] } else { &[] };
        // `functools.wraps` copies the function's attributes.
        let is_shared = *value == Value::Subject || self.wrapped_by(value).is_some();
        let mut additions: Vec<Addition<'p>> = Vec::new();
        for (name, value) in own.iter().chain(self.subject_attributes.iter().filter(|_| is_shared)) {
            let is_special_method =
                self.subject.is_class && crate::model::is_dunder(name) && value.is_function_like();
            if (!name.starts_with('_') || is_special_method)
                && ruff_python_stdlib::identifiers::is_identifier(name)
                && additions.iter().all(|it| it.name != *name)
            {
                additions.push(Addition { name: name.clone(), value: self.made(value) });
            }
        }
        additions
    }

    fn made(&self, value: &Value<'p>) -> Made<'p> {
        match value {
            Value::Applied(known, _, inner) if let Made::Function(parameters, None) = self.made(inner) => {
                Made::Function(parameters, Some(*known))
            }
            Value::Object(index) => match self.objects[*index].kind {
                ObjectKind::Instance(class) => Made::Instance(class),
                ObjectKind::Function(closure) => Made::Function(super::wrapper::parameters_of(closure), None),
                ObjectKind::Declared(_) => Made::Unknown,
            },
            // Its start says little of what it will hold.
            Value::Constant(Expr::None) => Made::Unknown,
            _ => value.builtin_class().map_or(Made::Unknown, Made::Builtin),
        }
    }
}
