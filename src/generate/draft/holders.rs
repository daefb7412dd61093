//! Writes functions that have attributes.
//!
//! A `def` cannot declare any, so it gets a decorator that only the stub has: a class that is called
//! as the function is, and has the attributes besides.

use super::additions::{capitalised, function, parameter};
use super::context::Context;
use super::{Draft, variable};
use crate::infer::{ClassKind, Decorator, Receiver};
use crate::limits;
use crate::model::{Class, Declaration, Expr, Known, Name, Parameter, ParameterKind, Variable, is_dunder};
use crate::resolve::Symbol;

/// An attribute with its portable type.
type Attribute = (Name, Option<Expr>);

const CACHED_METHOD: &str = "CachedMethod";

fn is_cache(known: Option<Known>) -> bool {
    matches!(known, Some(Known::Cache | Known::LruCache))
}

impl<'p> Draft<'p> {
    /// The decorator that gives a top-level function its public attributes, if it has any. On a method too, it
    /// stands in for a cache of `functools`, which typeshed declares to take any arguments.
    pub(super) fn holder(&mut self, symbol: Symbol<'p>) -> Option<Expr> {
        let role = self.infer.role(symbol);
        let is_plain =
            symbol.declaration.decorators().is_empty() && self.module.function_attributes.is_empty();
        if is_plain
            || !(symbol.is_top_level() || self.may_hold_method(symbol))
            || role.is_overload
            || role.is_replaced
        {
            return None;
        }
        let decorations = self.infer.decorations(symbol);
        let mut repeated =
            decorations.iter().filter(|it| matches!(it.effect, Decorator::Transformer | Decorator::Foreign));
        let (is_cached, attributes) = (repeated.clone().next().is_some(), self.public_attributes(symbol));
        if !repeated.all(|it| is_cache(it.known))
            || (attributes.is_empty() && !is_cached)
            || self.is_generic(symbol)
        {
            return None;
        }
        let with = attributes.first().map(|it| format!("With{}", capitalised(&it.0))).unwrap_or_default();
        let stem = match symbol.owner() {
            Some(_) if !is_cached || !attributes.is_empty() => return None,
            Some(_) => CACHED_METHOD.to_owned(),
            None if is_cached => format!("Cached{with}"),
            None => with,
        };
        let class = self.holder_class(symbol, &attributes, is_cached);
        Some(self.helper_class(symbol, &stem, class))
    }

    /// Whether a descriptor may take a method's place: nothing else decorates it, and checkers compare it with no other.
    fn may_hold_method(&self, method: Symbol<'p>) -> bool {
        let is_self = |it: &Expr| {
            it.any(&mut |part| {
                part.is(Known::SelfType) || self.infer.known(method.site(), part) == Some(Known::SelfType)
            })
        };
        matches!(&self.infer.decorations(method)[..], [only] if is_cache(only.known))
            && self.infer.role(method).receiver == Receiver::Instance
            && !is_dunder(method.name())
            && method.owner().is_some_and(|it| {
                it.declaration.type_parameters().is_empty()
                    && self.infer.class_kind(it) != ClassKind::Protocol
            })
            && self.infer.overridden(method).is_empty()
            && self.infer.overriding(method).is_empty()
            && !method.declaration.expressions().into_iter().any(is_self)
            && !self
                .infer
                .return_type(method)
                .is_some_and(|it| is_self(&it.ty) || it.ty.any(&mut |it| matches!(it, Expr::Name(_))))
    }

    /// An instance of a class cannot stay generic in the function's type variables.
    fn is_generic(&self, symbol: Symbol<'p>) -> bool {
        let is_variable = |it: &Expr| {
            self.infer
                .definition(symbol.site(), it)
                .symbol()
                .is_some_and(|it| self.infer.assigned(it) == crate::infer::Assigned::TypeVariable)
        };
        !symbol.declaration.type_parameters().is_empty()
            || symbol.declaration.expressions().into_iter().any(|it| it.any(&mut |part| is_variable(part)))
    }

    fn public_attributes(&self, symbol: Symbol<'p>) -> Vec<Attribute> {
        let all = if symbol.is_top_level() { &self.module.model.function_attributes[..] } else { &[] };
        let assigned = all[all.partition_point(|it| it.0 < *symbol.name())..]
            .iter()
            .take_while(|it| it.0 == *symbol.name());
        let assigned = assigned
            .filter_map(|(_, it)| Some((it.name.clone(), self.assigned_type(symbol, it.as_variable()?))));
        let added =
            self.additions_of(symbol).into_iter().map(|it| (it.name, self.infer.made_type(&it.value)));
        let mut attributes: Vec<Attribute> = Vec::new();
        for (name, ty) in
            assigned.chain(added).filter(|it| !it.0.starts_with('_')).take(limits::DECORATOR_VALUES)
        {
            match attributes.iter_mut().find(|it| it.0 == name) {
                Some(earlier) => drop(earlier.1.take_if(|it| Some(&*it) != ty.as_ref())),
                None => attributes.push((name, ty)),
            }
        }
        attributes
    }

    fn assigned_type(&self, function: Symbol<'p>, attribute: &Variable) -> Option<Expr> {
        match (&attribute.annotation, &attribute.value) {
            (Some(annotation), _) => self.infer.portable(function, annotation),
            (None, value) => self.infer.made_type(&self.infer.made_by(function.site(), value.as_ref()?)),
        }
    }

    fn type_variable(&mut self, user: Symbol<'p>, stem: &str, form: Known) -> Expr {
        let form = self.global(&form.expr());
        self.helper(user, stem, |name| variable(None, Some(form.clone().call(vec![Expr::Str(name.clone())]))))
    }

    /// The overloads of `__get__`, by which an instance fills a cached method's first parameter.
    fn binding(&mut self, method: Symbol<'p>, inputs: &Expr, output: &Expr) -> [Declaration; 2] {
        let (rest, own) = (self.type_variable(method, "Q", Known::ParamSpec), self.holder_name(method));
        let [any, class, object, overload, concatenate] =
            [Known::Any, Known::Type, Known::Object, Known::Overload, Known::Concatenate]
                .map(|it| self.global(&it.expr()));
        let holder = |inputs: Expr| own.clone().of(vec![inputs, output.clone()]);
        let get = |receiver, instance, returns| {
            let given = |name, ty| parameter(name, ParameterKind::PositionalOnly, ty);
            let owner = Parameter { default: Some(Expr::Ellipsis), ..given("owner", Some(class.clone())) };
            function(
                "__get__",
                vec![given("self", receiver), given("instance", Some(instance)), owner],
                Some(returns),
                vec![overload.clone()],
            )
        };
        [
            get(None, Expr::None, holder(inputs.clone())),
            get(Some(holder(concatenate.of(vec![any, rest.clone()]))), object, holder(rest)),
        ]
    }

    /// The name that the class for cached methods gets, which its own members need.
    fn holder_name(&self, method: Symbol<'p>) -> Expr {
        Expr::Name(
            self.private_name(Context::of(method), CACHED_METHOD, |draft, name| {
                draft.helpers.contains_key(name)
            }),
        )
    }

    fn holder_class(&mut self, symbol: Symbol<'p>, attributes: &[Attribute], is_cached: bool) -> Class {
        let context = Context { site: self.top(), symbol: None, is_written: false };
        let inputs = self.type_variable(symbol, "P", Known::ParamSpec);
        let output = self.type_variable(symbol, "R", Known::TypeVar);
        let callable = self.global(&Known::Callable.expr()).of(vec![inputs.clone(), output.clone()]);
        let attribute = |name: &str, ty| Declaration::new(Name::new(name), variable(Some(ty), None));
        let mut members = vec![attribute("__name__", self.global(&Known::Str.expr()))];
        members.extend(is_cached.then(|| attribute("__wrapped__", callable.clone())));
        for (name, ty) in attributes {
            // In the class, an attribute would hide a type of its name.
            let is_hidden =
                |part: &Expr| matches!(part, Expr::Ref(it) if attributes.iter().any(|own| own.0 == it.name));
            let ty =
                self.annotation_or_blank(context, ty.as_ref().filter(|ty| !ty.any(&mut |it| is_hidden(it))));
            members.push(attribute(name, ty));
        }
        let method = |name, kind, parameters: Vec<_>, returns| {
            function(
                name,
                [parameter("self", kind, None)].into_iter().chain(parameters).collect(),
                Some(returns),
                Vec::new(),
            )
        };
        let given = parameter("function", ParameterKind::Ordinary, Some(callable));
        members.push(method("__init__", ParameterKind::Ordinary, vec![given], Expr::None));
        let variadics = [("args", ParameterKind::Args), ("kwargs", ParameterKind::Kwargs)];
        let variadics =
            variadics.map(|(name, kind)| parameter(name, kind, Some(inputs.clone().attribute(name))));
        members.push(method("__call__", ParameterKind::PositionalOnly, variadics.to_vec(), output.clone()));
        if is_cached {
            let options = Known::Dict.expr().of(vec![Known::Str.expr(), Known::Any.expr()]);
            let info = Expr::reference("functools", "_CacheInfo");
            for (name, returns) in
                [("cache_info", info), ("cache_clear", Expr::None), ("cache_parameters", options)]
            {
                if attributes.iter().all(|it| it.0 != name) {
                    members.push(method(
                        name,
                        ParameterKind::Ordinary,
                        Vec::new(),
                        self.annotation_or_blank(context, Some(&returns)),
                    ));
                }
            }
        }
        if !symbol.is_top_level() {
            members.extend(self.binding(symbol, &inputs, &output));
        }
        let bases = vec![self.global(&Known::Generic.expr()).of(vec![inputs, output])];
        Class { bases, scope: members.into_iter().collect(), ..Class::default() }
    }
}
