//! Writes the decorators that matter to a checker.

use super::Draft;
use super::context::Context;
use super::values::is_printable;
use crate::infer::Decorator;
use crate::model::{Call, Expr, Name};

impl<'p> Draft<'p> {
    /// What a definition's decorators become. `is_property` drops those that no checker allows around one.
    pub(super) fn decorators(
        &mut self,
        context: Context<'p>,
        decorators: &[Expr],
        is_property: bool,
    ) -> Vec<Expr> {
        let mut kept = Vec::new();
        let name = context.symbol.map(|it| Expr::Name(it.name().clone()));
        for decorator in decorators {
            let is_cached = || match self.infer.outside_path(context.site, decorator) {
                Some(path) if path[0] == "functools" => true,
                _ => {
                    decorator.last_name().is_some_and(|name| name.contains("cached"))
                        && context.symbol.is_some_and(|it| it.namesakes().count() == 1)
                }
            };
            let written = match self.infer.decorator(context.site, decorator) {
                Decorator::Static | Decorator::Class if context.site.class.is_none() => None,
                Decorator::Static => Some(self.own(context, &Expr::builtin("staticmethod"))),
                Decorator::Class => Some(self.own(context, &Expr::builtin("classmethod"))),
                Decorator::Property | Decorator::PropertyLike if is_cached() => {
                    Some(self.own(context, &Expr::reference("functools", "cached_property")))
                }
                Decorator::Property | Decorator::PropertyLike | Decorator::Descriptor | Decorator::Getter => {
                    Some(self.own(context, &Expr::builtin("property")))
                }
                Decorator::Setter => name.clone().map(|it| it.attribute("setter")),
                Decorator::Deleter => name.clone().map(|it| it.attribute("deleter")),
                Decorator::Overload
                    if context.is_written && context.symbol.is_some_and(|it| it.namesakes().count() == 1) =>
                {
                    None
                }
                Decorator::Overload | Decorator::Marker => self.marker(context, decorator),
                Decorator::Transformer | Decorator::Foreign if !is_property => {
                    self.transformer(context, decorator)
                }
                _ => None,
            };
            kept.extend(written);
            if matches!(
                decorator.last_name(),
                Some("abstractproperty" | "abstractclassmethod" | "abstractstaticmethod")
            ) {
                kept.push(self.own(context, &Expr::reference("abc", "abstractmethod")));
            }
        }
        kept.dedup();
        kept
    }

    /// A marker stays even if some of its arguments cannot.
    fn marker(&mut self, context: Context<'p>, decorator: &Expr) -> Option<Expr> {
        let Some(call) = decorator.as_call() else { return self.dotted_name(context, decorator) };
        let args = match call.args.first().map(|it| self.constant(context, it)) {
            Some(message @ Expr::Str(_)) => vec![message.clone()],
            Some(_)
                if self
                    .infer
                    .outside_path(context.site, &call.callee)
                    .is_some_and(|path| path.last() == Some(&"deprecated")) =>
            {
                vec![Expr::Str(Name::new_static("Deprecated"))]
            }
            _ => Vec::new(),
        };
        self.call_with_plain_keywords(context, call, args)
    }

    fn transformer(&mut self, context: Context<'p>, decorator: &Expr) -> Option<Expr> {
        match decorator.as_call() {
            // The size of a cache is no part of a type.
            Some(call)
                if self
                    .infer
                    .outside_path(context.site, &call.callee)
                    .is_some_and(|path| path[0] == "functools") =>
            {
                let args = call
                    .args
                    .iter()
                    .map(|it| self.constant(context, it))
                    .take_while(|it| super::values::is_simple(it))
                    .cloned()
                    .collect();
                let keywords = call
                    .keywords
                    .iter()
                    .filter(|it| super::values::is_simple(self.constant(context, &it.value)))
                    .cloned()
                    .collect();
                self.call_with_plain_keywords(context, &Call { keywords, ..call.clone() }, args)
            }
            Some(call)
                if call
                    .args
                    .iter()
                    .chain(call.keywords.iter().map(|it| &it.value))
                    .any(|it| it.any(&mut |part| matches!(part, Expr::Call(_)))) =>
            {
                None
            }
            _ => self.value(context.quiet(), Some(decorator).filter(|it| is_printable(it))?),
        }
    }
}
