//! Writes functions that have attributes.
//!
//! A `def` cannot declare any, so it gets a decorator that only the stub has: a class that is called
//! as the function is, and has the attributes besides.

use super::additions::{capitalised, function, parameter};
use super::context::Context;
use super::{Draft, variable};
use crate::infer::Decorator;
use crate::limits;
use crate::model::{Class, Declaration, Expr, Known, Name, ParameterKind, Variable};
use crate::resolve::Symbol;

/// An attribute with its portable type.
type Attribute = (Name, Option<Expr>);

fn is_cache(known: Option<Known>) -> bool {
    matches!(known, Some(Known::Cache | Known::LruCache))
}

impl<'p> Draft<'p> {
    /// The decorator that gives a top-level function its public attributes, if it has any. It also stands
    /// in for a cache of `functools`, which typeshed declares to take any arguments.
    pub(super) fn holder(&mut self, symbol: Symbol<'p>) -> Option<Expr> {
        let role = self.infer.role(symbol);
        let is_plain =
            symbol.declaration.decorators().is_empty() && self.module.function_attributes.is_empty();
        if is_plain || !symbol.is_top_level() || role.is_overload || role.is_replaced {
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
        let stem = if is_cached { format!("Cached{with}") } else { with };
        let class = self.holder_class(symbol, &attributes, is_cached);
        Some(self.helper_class(symbol, &stem, class))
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
        let all = &self.module.model.function_attributes;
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

    fn holder_class(&mut self, symbol: Symbol<'p>, attributes: &[Attribute], is_cached: bool) -> Class {
        let context = Context { site: self.top(), symbol: None, is_written: false };
        let [inputs, output] = [("P", Known::ParamSpec), ("R", Known::TypeVar)].map(|(stem, form)| {
            let form = self.global(&form.expr());
            self.helper(symbol, stem, |name| {
                variable(None, Some(form.clone().call(vec![Expr::Str(name.clone())])))
            })
        });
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
        let bases = vec![self.global(&Known::Generic.expr()).of(vec![inputs, output])];
        Class { bases, scope: members.into_iter().collect(), ..Class::default() }
    }
}
