//! Writes the decorators that matter to a checker.

use super::Draft;
use super::context::Context;
use super::values::{is_printable, is_simple};
use crate::infer::{Decoration, Decorator};
use crate::model::{Call, Expr, Keyword, Known, Name};
use crate::resolve::Symbol;

/// Whether a value is made of literals and names.
fn is_plain(value: &Expr) -> bool {
    is_printable(value)
        && !value.any(&mut |it| matches!(it, Expr::Call(_) | Expr::Binary(..) | Expr::Ellipsis))
}

fn has_computed_arguments(decoration: &Decoration<'_>) -> bool {
    let call = decoration.written.as_call();
    call.is_some_and(|it| !it.args.iter().chain(it.keywords.iter().map(|it| &it.value)).all(is_plain))
}

impl<'p> Draft<'p> {
    /// What the decorators of a `def` become.
    pub(super) fn function_decorators(&mut self, symbol: Symbol<'p>) -> Vec<Expr> {
        let (context, role) = (Context::of(symbol), self.infer.role(symbol));
        let is_property = role.is_property || role.is_accessor;
        let is_alone = symbol.namesakes().filter(|it| it.function().is_some()).nth(1).is_none();
        let accessor = |name| Some(Expr::Name(symbol.name().clone()).attribute(name));
        let holder = self.holder(symbol);
        let is_held = holder.is_some();
        let mut kept = Vec::new();
        let decorations = self.infer.decorations(symbol);
        // What a decorator inside an unread one does is lost in it.
        let is_lost = |it: &Decoration<'p>| {
            matches!(it.effect, Decorator::Unread | Decorator::Object(_) | Decorator::Called)
        };
        let visible = decorations.iter().position(is_lost).unwrap_or(decorations.len());
        for (position, decoration) in decorations.iter().enumerate() {
            let is_inside_foreign = decorations[..position].iter().any(|it| it.effect == Decorator::Foreign);
            let mut known = |known: Known| Some(self.own(context, &known.expr()));
            kept.extend(match decoration.effect {
                Decorator::Static | Decorator::Class if symbol.is_top_level() => None,
                Decorator::Static => known(Known::StaticMethod),
                Decorator::Class => known(Known::ClassMethod),
                Decorator::CachedProperty if is_alone => known(Known::CachedProperty),
                ref effect if effect.is_property() => known(Known::Property),
                Decorator::Setter => accessor("setter"),
                Decorator::Deleter => accessor("deleter"),
                Decorator::Abstract if symbol.is_top_level() => None,
                Decorator::Abstract if decoration.known == Some(Known::AbstractMethod) => {
                    self.marker(context, decoration)
                }
                Decorator::Abstract => known(Known::AbstractMethod),
                Decorator::Overload if is_alone => None,
                Decorator::Overload | Decorator::Marker => self.marker(context, decoration),
                Decorator::Transformer if is_held => None,
                // The options that a command is declared with are many, and the outer decorator decides its type.
                Decorator::Foreign if is_inside_foreign && has_computed_arguments(decoration) => None,
                // No checker allows these around a property.
                Decorator::Transformer | Decorator::Foreign if !is_property && position < visible => {
                    self.transformer(context, decoration)
                }
                _ => None,
            });
        }
        if !role.is_abstract && self.infer.is_abstract(symbol) {
            kept.push(self.own(context, &Known::AbstractMethod.expr()));
        }
        kept.dedup();
        kept.splice(..0, holder);
        kept
    }

    /// A checker takes a decorated class to be that class, so only markers count.
    pub(super) fn class_decorators(&mut self, symbol: Symbol<'p>) -> Vec<Expr> {
        let (context, decorations) = (Context::of(symbol), self.infer.decorations(symbol));
        let write = |decoration: &Decoration<'p>| match decoration.effect {
            Decorator::Marker => self.marker(context, decoration),
            Decorator::Foreign => self.transformer(context, decoration),
            _ => None,
        };
        decorations.iter().filter_map(write).collect()
    }

    /// Gives an overload the marks of its implementation, which a stub leaves out.
    pub(super) fn inherit_marks(
        &mut self,
        implementation: Symbol<'p>,
        is_first: bool,
        decorators: &mut Vec<Expr>,
    ) {
        for decoration in self.infer.decorations(implementation) {
            let applies = match decoration.known {
                Some(Known::FinalDecorator | Known::Override | Known::DataclassTransform) => is_first,
                Some(Known::Deprecated | Known::AbstractMethod) => true,
                _ => false,
            };
            let mark = applies.then(|| self.marker(Context::of(implementation), &decoration)).flatten();
            if let Some(mark) = mark.filter(|mark| decorators.iter().all(|it| it.callee() != mark.callee())) {
                decorators.push(mark);
            }
        }
    }

    /// A marker stays even if some of its arguments cannot.
    fn marker(&mut self, context: Context<'p>, decoration: &Decoration<'p>) -> Option<Expr> {
        // Checkers do not see through a variable that holds one.
        let is_variable = self
            .infer
            .target(context.site, decoration.expr().callee())
            .symbol()
            .is_some_and(|it| it.module.is_in_project() && it.declaration.as_variable().is_some());
        let callee = decoration
            .known
            .filter(|_| is_variable)
            .map_or_else(|| decoration.expr().callee().clone(), Known::expr);
        let Some(call) = decoration.expr().as_call() else {
            return self.dotted_name(context, &callee);
        };
        let args = match call.args.first().map(|it| self.constant(context, it)) {
            Some(message @ Expr::Str(_)) => vec![message.clone()],
            Some(_) if decoration.known == Some(Known::Deprecated) => {
                vec![Expr::Str(Name::new_static("Deprecated"))]
            }
            _ => Vec::new(),
        };
        // The fields that `these` lists are written as members.
        let keywords =
            call.keywords.iter().filter(|it| it.name.as_deref() != Some("these")).cloned().collect();
        self.call_with_plain_keywords(context, &Call { callee, keywords, ..call.clone() }, args)
    }

    fn transformer(&mut self, context: Context<'p>, decoration: &Decoration<'p>) -> Option<Expr> {
        match decoration.expr().as_call() {
            // The size of a cache is no part of a type.
            Some(call) if decoration.known.is_some() => {
                let args = call
                    .args
                    .iter()
                    .map(|it| self.constant(context, it))
                    .take_while(|it| is_simple(it))
                    .cloned()
                    .collect();
                let keywords = call
                    .keywords
                    .iter()
                    .filter(|it| is_simple(self.constant(context, &it.value)))
                    .cloned()
                    .collect();
                self.call_with_plain_keywords(context, &Call { keywords, ..call.clone() }, args)
            }
            Some(call) => self.call_with_all_arguments(context, call),
            None => self.value(context.quiet(), Some(decoration.expr()).filter(|it| is_printable(it))?),
        }
    }

    /// A call with every argument that the source gives it, so that a checker picks the same overload.
    pub(super) fn call_with_all_arguments(&mut self, context: Context<'p>, call: &Call) -> Option<Expr> {
        let callee = self.value(context.quiet(), Some(&call.callee).filter(|it| is_printable(it))?)?;
        let args = call.args.iter().map(|it| match it {
            Expr::Starred(_) => Expr::Starred(Box::new(self.any_value(context))),
            _ => self.argument(context, it),
        });
        let args = args.collect();
        let keyword =
            |it: &Keyword| Keyword { name: it.name.clone(), value: self.argument(context, &it.value) };
        Some(Expr::Call(Box::new(Call {
            callee,
            args,
            keywords: call.keywords.iter().map(keyword).collect(),
        })))
    }

    /// An argument as it is written if it is made of literals and names, and otherwise a value that suits any type.
    pub(super) fn argument(&mut self, context: Context<'p>, value: &Expr) -> Expr {
        is_plain(value)
            .then(|| self.value(context.quiet(), value))
            .flatten()
            .unwrap_or_else(|| self.any_value(context))
    }

    /// As an argument, `...` would be checked against its parameter's type.
    pub(super) fn any_value(&mut self, context: Context<'p>) -> Expr {
        self.own(context, &Known::AnyValue.expr())
    }
}
