//! Containers in words: `list of X`, `dict of K to V`, `pair of X`, `dict(K, V)`.

use super::{Grammar, LARGEST_REPEATED, Reading};
use crate::docstring::types::classes::{Family, family, known, package_of};
use crate::docstring::types::error::TypeError;
use crate::docstring::types::tokens::{
    Bracket, Token, comma_parts, is_class_name, parts_key_from_value, split_once,
};
use crate::docstring::types::vocabulary::{CLAUSE_WORDS, singulars, small_count, tuple_size};
use crate::model::{Expr, Known};

/// `head[arguments]`, or the bare head if the arguments say nothing.
fn applied(head: &Expr, arguments: Vec<Expr>) -> Expr {
    let says_nothing = arguments.iter().all(|it| it.is_incomplete() || *it == Expr::Ellipsis);
    if says_nothing && head.is_dotted_name() && arguments.len() != 1 {
        head.clone()
    } else {
        head.head().clone().of(arguments)
    }
}

impl Grammar<'_> {
    /// Reads `head of items`.
    pub(super) fn container(&mut self, head: &[Token<'_>], items: &[Token<'_>]) -> Reading {
        let container = match head {
            [word] if word.is(&["instance", "instances"]) => return self.term(items),
            [word] if word.is(&["subclass"]) => return Ok(Expr::builtin("type").of(vec![self.term(items)?])),
            // With items, this is no class of the project.
            [Token::Word("container" | "containers")] => Expr::abc("Iterable"),
            [word] if word.is(&["map"]) => Expr::abc("Mapping"),
            // `Roof of Tile` has an unknown name, but `Width of tiles` is prose.
            _ if is_class_name(head) && !is_prose(items) => self.term(head)?,
            _ => self.term(head).map_err(|_| TypeError::NotAType)?,
        };
        if items.iter().any(|token| token.is(&["if", "otherwise", "else"])) {
            return Err(TypeError::NotAType);
        }
        let size = head.last().and_then(Token::word).and_then(tuple_size);
        match (family(&container), items) {
            (Some(_), [first, ..]) if first.is(&["length", "size", "shape", "len"]) => Ok(container),
            // `list of floats of length 3`.
            (Some(_), [item, of, noun, ..]) if of.is(&["of"]) && noun.is(&["length", "size"]) => {
                self.container(head, std::slice::from_ref(item))
            }
            (Some(Family::Items), _) => Ok(applied(&container, vec![self.item(items)])),
            (Some(Family::Tuple), _) => Ok(self.tuple_of(&container, size, items)),
            (Some(Family::Mapping), _) => Ok(self.mapping_of(&container, items)),
            // `string of digits` is a string, but `number of digits` describes.
            (None, _) if matches!(known(&container), Some(Known::Str | Known::Callable)) => Ok(container),
            // Any other class may be generic, if what follows is a type.
            (None, _)
                if is_class_name(head)
                    && container.is_dotted_name()
                    && package_of(&container) != Some("builtins") =>
            {
                Ok(container.of(vec![self.union(items).map_err(|_| TypeError::NotAType)?]))
            }
            (None, _) => Err(TypeError::NotAType),
        }
    }

    /// The type of each item, which may be counted or followed by a clause: `3 floats in metres`.
    fn item(&mut self, tokens: &[Token<'_>]) -> Expr {
        match tokens {
            [Token::Number(_), rest @ ..] if !rest.is_empty() && !rest.iter().any(Token::is_or) => {
                self.argument(rest)
            }
            [Token::Number(_), ..] => Expr::incomplete(),
            [Token::Word(count), rest @ ..] if small_count(count).is_some() => self.argument(rest),
            // Without a comma, square brackets only group.
            [Token::Group(Bracket::Square, inner)] if !inner.iter().any(Token::is_comma) => {
                self.argument(inner)
            }
            _ => self.argument(tokens),
        }
    }

    fn tuple_of(&mut self, tuple: &Expr, size: Option<usize>, items: &[Token<'_>]) -> Expr {
        let size = size.or_else(|| match items {
            [Token::Number(count) | Token::Word(count), next, ..] if !next.is_or() => small_count(count),
            _ => None,
        });
        match items {
            [Token::Group(Bracket::Round | Bracket::Square, inner)] if inner.iter().any(Token::is_comma) => {
                return self.tuple(inner).unwrap_or_else(|_| tuple.clone());
            }
            _ if items.iter().any(Token::is_comma) && !items.iter().any(Token::is_or) => {
                let is_whole = size == Some(comma_parts(items).len());
                return if is_whole {
                    self.tuple(items).unwrap_or_else(|_| tuple.clone())
                } else {
                    tuple.clone()
                };
            }
            _ if items.iter().any(|token| token.is(&["and"])) => return tuple.clone(),
            _ => {}
        }
        match (size, self.item(items)) {
            (Some(size), item) if item.size() <= LARGEST_REPEATED => {
                tuple.head().clone().of(vec![item; size])
            }
            (_, item) => applied(tuple, vec![item, Expr::Ellipsis]),
        }
    }

    fn mapping_of(&mut self, mapping: &Expr, items: &[Token<'_>]) -> Expr {
        let (inner, is_grouped) = match items {
            [Token::Group(_, inner)] => (inner.as_slice(), true),
            [Token::Group(_, inner), noun] if noun.is(&["pairs", "items"]) => (inner.as_slice(), true),
            [first, rest @ ..] if first.is(&["from"]) => (rest, false),
            _ => (items, false),
        };
        let pair = split_once(inner, parts_key_from_value).or_else(|| split_once(inner, Token::is_comma));
        // In `dict of dict of {K: V}` the pair is the inner one's.
        if let Some((key, value)) = pair.filter(|(key, _)| is_grouped || !key.iter().any(|it| it.is(&["of"])))
        {
            if value.iter().any(Token::is_comma) {
                return mapping.clone();
            }
            return applied(mapping, vec![self.argument(key), self.argument(value)]);
        }
        // One type is that of the values, unless it could as well be that of the keys.
        let value = self.argument(inner);
        let is_value = matches!(
            known(&value),
            Some(Known::Dict | Known::List | Known::Set | Known::Float | Known::Bool | Known::Callable)
        );
        if is_value { applied(mapping, vec![Expr::incomplete(), value]) } else { mapping.clone() }
    }

    /// Reads `list(int)`, `dict{str: int}`, or any other type with an aside: `int (seconds)`.
    pub(super) fn with_group(
        &mut self,
        head: &[Token<'_>],
        bracket: Bracket,
        inner: &[Token<'_>],
    ) -> Reading {
        if matches!(head, [Token::Word("Optional" | "Union")]) {
            return self.subscript(head, inner);
        }
        let expr = self.term(head)?;
        if inner.iter().any(|token| token.is(&["None"])) && family(&expr).is_none() {
            return Ok(Expr::union([expr, Expr::None]));
        }
        let count = comma_parts(inner).len();
        Ok(match family(&expr).filter(|_| count > 0 && (expr.is_dotted_name() || count > 1)) {
            Some(Family::Mapping) => self.mapping_of(&expr, &[Token::Group(bracket, inner.to_vec())]),
            Some(Family::Tuple) if count > 1 => self.tuple(inner).unwrap_or(expr),
            Some(Family::Tuple) => applied(&expr, vec![self.argument(inner), Expr::Ellipsis]),
            Some(Family::Items) if count == 1 => match self.argument(inner) {
                item if item.is_incomplete() => expr,
                item => applied(&expr, vec![item]),
            },
            _ => expr,
        })
    }
}

/// Whether what follows `of` reads as a description, as in `Name of the file` or `Number of retries`.
fn is_prose(items: &[Token<'_>]) -> bool {
    items.len() > 1
        || items
            .iter()
            .any(|it| it.is(CLAUSE_WORDS) || it.word().is_some_and(|word| singulars(word).next().is_some()))
}
