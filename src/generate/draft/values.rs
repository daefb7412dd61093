//! Decides which values a stub shows, and writes them.

use super::Draft;
use super::context::Context;
use crate::model::{Call, Expr, Keyword};

/// Typeshed's limits for a value that is worth reading in a stub.
const MAX_TEXT: usize = 50;
const MAX_DIGITS: usize = 10;
const MAX_ITEMS: usize = 10;

fn is_short_literal(value: &Expr) -> bool {
    match value {
        Expr::None | Expr::Bool(_) | Expr::Ellipsis => true,
        Expr::Number(_, spelling) => spelling.len() <= MAX_DIGITS,
        Expr::Unary('-' | '+', inner) => matches!(**inner, Expr::Number(..)) && is_short_literal(inner),
        Expr::Str(text) => text.chars().nth(MAX_TEXT).is_none(),
        Expr::Bytes(bytes) => bytes.len() <= MAX_TEXT,
        _ => false,
    }
}

/// A short literal, or a small container of them.
pub(super) fn is_simple(value: &Expr) -> bool {
    let is_small = || value.to_string().len() <= MAX_TEXT + 2;
    match value {
        Expr::Tuple(items) | Expr::List(items) | Expr::Set(items) => {
            items.len() <= MAX_ITEMS && items.iter().all(is_short_literal) && is_small()
        }
        Expr::Dict(items) => {
            items.len() <= MAX_ITEMS
                && items.iter().all(|(key, value)| is_short_literal(key) && is_short_literal(value))
                && is_small()
        }
        _ => is_short_literal(value),
    }
}

/// Whether the model holds all of an expression, so that it can be written out again.
pub(super) fn is_printable(value: &Expr) -> bool {
    !value.any(&mut |part| matches!(part, Expr::Flow(_) | Expr::Computed(_) | Expr::Unknown))
}

impl<'p> Draft<'p> {
    /// A printable value with its names bound, or `None` if one of them cannot be.
    pub(super) fn value(&mut self, context: Context<'p>, value: &Expr) -> Option<Expr> {
        if value.is_dotted_name() {
            return self.dotted_name(context, value);
        }
        let (mut value, mut is_bound) = (value.clone(), true);
        value.for_each_child_mut(|child| match self.value(context, child) {
            Some(bound) => *child = bound,
            None => is_bound = false,
        });
        is_bound.then_some(value)
    }

    /// A default or constant as the stub shows it: itself if simple or an enum's member, else `...`.
    pub(super) fn shown_value(&mut self, context: Context<'p>, value: &Expr) -> Expr {
        let is_member = || {
            matches!(value, Expr::Attribute(..))
                && self.infer.portable_constant(context.site, value).is_some()
        };
        if is_simple(value) {
            value.clone()
        } else if is_member() {
            self.dotted_name(context.quiet(), value).unwrap_or(Expr::Ellipsis)
        } else {
            Expr::Ellipsis
        }
    }

    /// The value that a name is bound to once and for all, if it is a literal.
    pub(super) fn constant<'a>(&self, context: Context<'p>, value: &'a Expr) -> &'a Expr
    where
        'p: 'a,
    {
        let variable =
            self.infer.definition(context.site, value).symbol().and_then(|it| it.declaration.as_variable());
        variable.filter(|it| it.other_values.is_empty()).and_then(|it| it.value.as_ref()).unwrap_or(value)
    }

    /// A call with just those of its keywords that are literals or names.
    pub(super) fn call_with_plain_keywords(
        &mut self,
        context: Context<'p>,
        call: &Call,
        args: Vec<Expr>,
    ) -> Option<Expr> {
        let callee = self.dotted_name(context, &call.callee)?;
        let keywords = self.plain_keywords(context, &call.keywords);
        Some(Expr::Call(Box::new(Call { callee, args, keywords })))
    }

    pub(super) fn plain_keywords(&mut self, context: Context<'p>, keywords: &[Keyword]) -> Vec<Keyword> {
        let plain = |keyword: &Keyword| {
            let value = Some(self.constant(context, &keyword.value))
                .filter(|it| is_simple(it))
                .unwrap_or(&keyword.value);
            let is_plain = keyword.name.is_some()
                && is_printable(value)
                && !value.any(&mut |part| matches!(part, Expr::Call(_) | Expr::Binary(..)));
            Some(Keyword {
                name: keyword.name.clone(),
                value: self.value(context.quiet(), Some(value).filter(|_| is_plain)?)?,
            })
        };
        keywords.iter().filter_map(plain).collect()
    }
}
