//! Writes overloads for a function in which a flag decides the class of the result.

use super::Draft;
use super::context::Context;
use crate::model::{Declaration, Expr, Function, Kind, Known, Parameter, ParameterKind};
use crate::resolve::Symbol;

/// The parameter lists that together take each call which passes the flag at `position`.
fn requiring(parameters: &[Parameter], position: usize) -> Vec<Vec<Parameter>> {
    let mut as_written = parameters.to_vec();
    as_written[position].default = None;
    let kind = parameters[position].kind;
    if !kind.is_positional() || parameters[..position].iter().all(|it| it.default.is_none()) {
        return vec![as_written];
    }
    // It follows a default, so it is passed either after all of those or by its name.
    let mut by_name = as_written.clone();
    for parameter in by_name[position..].iter_mut().filter(|it| it.kind == ParameterKind::Ordinary) {
        parameter.kind = ParameterKind::KeywordOnly;
    }
    by_name.retain(|it| it.kind != ParameterKind::Args);
    as_written[..position].iter_mut().for_each(|it| it.default = None);
    std::iter::once(as_written).chain(kind.takes_keyword().then_some(by_name)).collect()
}

impl<'p> Draft<'p> {
    /// The overloads that take the place of `plain`, which is the function with no result, and is the last of them.
    pub(super) fn flag_overloads(
        &mut self,
        symbol: Symbol<'p>,
        plain: &Declaration,
    ) -> Option<Vec<Declaration>> {
        let function = plain.as_function().filter(|it| it.returns.is_none())?;
        let results = self.infer.overloads_by_flag(symbol)?;
        // The source has no decorator that counts, so this one gives the function its attributes.
        if symbol.is_top_level() && !function.decorators.is_empty() {
            return None;
        }
        let flag = symbol.function()?.parameters.get(results.position)?;
        let position = function.parameters.iter().position(|it| it.name == flag.name)?;
        let default = flag.default == Some(Expr::Bool(true));
        let context = Context::of(symbol).quiet();

        let mut signatures = Vec::new();
        for value in [default, !default] {
            let returns = self.inferred(context, Some(results.given(value)))?;
            let mut parameters = function.parameters.clone();
            parameters[position].annotation =
                Some(self.own(context, &Known::Literal.expr()).of(vec![Expr::Bool(value)]));
            let lists = if value == default { vec![parameters] } else { requiring(&parameters, position) };
            signatures.extend(lists.into_iter().map(|it| (it, Some(returns.clone()))));
        }
        signatures.push((function.parameters.clone(), None));

        let mut decorators = function.decorators.clone();
        decorators.insert(0, self.own(context, &Known::Overload.expr()));
        let mut docstring = function.docstring.clone();
        let overload = |(parameters, returns)| {
            let (decorators, docstring) = (decorators.clone(), docstring.take());
            let kind = Kind::Function(Box::new(Function {
                decorators,
                parameters,
                returns,
                docstring,
                ..function.clone()
            }));
            Declaration { kind, ..plain.clone() }
        };
        Some(signatures.into_iter().map(overload).collect())
    }
}
