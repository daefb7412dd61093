//! Judges a decorator by its annotations, as a checker does.

use super::Decorator;
use crate::infer::{Assigned, Inference};
use crate::model::{Expr, Function, Known};
use crate::resolve::{Site, Symbol};

impl<'p> Inference<'p> {
    /// What a function or class declares that it does as a decorator, or as the maker of one.
    /// `None` where that is less than its code may tell.
    pub(super) fn declared_effect(&self, symbol: Symbol<'p>) -> Option<Decorator<'p>> {
        if self.makes_records(symbol) {
            return Some(Decorator::Marker);
        }
        if symbol.class().is_none() {
            return self.effect_of_return(symbol.site(), symbol.namesakes().find_map(Symbol::function)?);
        }
        let call = self.member(symbol, "__call__").found()?;
        let effect = self.effect_of_return(call.site(), call.function()?);
        let is_generic = !self.type_parameters(symbol).names.is_empty();
        if is_generic && call.function()?.returns.is_some() { Some(Decorator::Transformer) } else { effect }
    }

    fn effect_of_return(&self, site: Site<'p>, function: &Function) -> Option<Decorator<'p>> {
        let returns = function.returns.as_ref()?;
        let is_type_variable = |it: &Expr| {
            function.type_parameters.iter().any(|parameter| it.is_name(&parameter.name))
                || self
                    .target(site, it)
                    .symbol()
                    .is_some_and(|it| self.assigned(it) == Assigned::TypeVariable)
        };
        let is_callable = |it: &Expr| self.known(site, it.head()) == Some(Known::Callable);
        let (takes, gives) = match returns.arguments() {
            [Expr::List(inputs), output]
                if is_callable(returns)
                    && let [input] = &inputs[..]
                    && (is_callable(input) || (input == output && is_type_variable(input))) =>
            {
                (Some(input), output)
            }
            _ => (
                function.parameters.iter().filter_map(|it| it.annotation.as_ref()).find(|it| *it == returns),
                returns,
            ),
        };
        match self.known(site, gives.head()) {
            Some(Known::Property) => Some(Decorator::Property),
            Some(Known::Any | Known::Object | Known::Type) => None,
            Some(Known::Callable) if gives.arguments().first().is_none_or(|it| *it == Expr::Ellipsis) => None,
            _ if takes == Some(gives) => {
                gives.any(&mut |it| is_type_variable(it)).then_some(Decorator::Transparent)
            }
            _ => Some(Decorator::Transformer),
        }
    }

    /// Whether a checker would give a type to what this decorates, however vague.
    pub(super) fn is_annotated_decorator(&self, symbol: Symbol<'p>) -> bool {
        symbol.namesakes().filter_map(Symbol::function).any(|it| it.returns.is_some())
    }
}
