//! Types in brackets: subscripts, tuples, callables and choices.

use super::{Grammar, Reading};
use crate::docstring::types::classes::{Family, family, is_special_form, known};
use crate::docstring::types::error::TypeError;
use crate::docstring::types::literals::{class_of, is_literal, literal_of, merge_literals};
use crate::docstring::types::tokens::{Bracket, Token, comma_parts, parts_key_from_value, split_once};
use crate::docstring::types::vocabulary::everyday_word;
use crate::model::{Expr, Known};

impl Grammar<'_> {
    /// Reads `head[inner]`.
    pub(super) fn subscript(&mut self, head: &[Token<'_>], inner: &[Token<'_>]) -> Reading {
        let generic = match head {
            [Token::Word(word)] => self.phrase(&[word])?,
            _ => match self.term(head)? {
                generic if generic.is_dotted_name() => generic,
                complete => return Ok(complete),
            },
        };
        let parts = comma_parts(inner);
        if is_special_form(&generic) {
            return self.special_form(&generic, inner);
        }
        let class = known(&generic);
        let is_scalar = matches!(
            class,
            Some(Known::Int | Known::Float | Known::Str | Known::Bytes | Known::Bool | Known::Complex)
        );
        if parts.is_empty() {
            return Ok(Expr::builtin("list").of(vec![generic]));
        }
        // `float [0, 1]` gives a range, and nothing tells how many items `*Ts` stands for.
        if is_scalar || !generic.head().is_dotted_name() || inner.contains(&Token::Mark('*')) {
            return Ok(generic);
        }
        let arguments = match (class, parts.as_slice()) {
            (Some(Known::Callable), [[Token::Group(Bracket::Square, parameters)], returned]) => {
                return Ok(self.callable(parameters, returned));
            }
            (Some(Known::Callable), [inputs, returned]) => {
                vec![self.concatenated(inputs).unwrap_or(Expr::Ellipsis), self.argument(returned)]
            }
            (Some(Known::Callable), _) => vec![Expr::Ellipsis, Expr::incomplete()],
            (Some(Known::Tuple), [[Token::Group(Bracket::Round, nothing)]]) if nothing.is_empty() => {
                Vec::new()
            }
            (Some(Known::Tuple), _) => self.tuple_items(&parts),
            (_, [pair]) if family(&generic) == Some(Family::Mapping) => {
                match split_once(pair, parts_key_from_value) {
                    Some((key, value)) => vec![self.argument(key), self.argument(value)],
                    None => return Ok(generic),
                }
            }
            _ => parts
                .iter()
                .filter(|part| **part != [Token::Ellipsis])
                .map(|part| self.argument(part))
                .collect(),
        };
        let is_empty = arguments.is_empty() && family(&generic) != Some(Family::Tuple);
        Ok(if is_empty { generic } else { generic.head().clone().of(arguments) })
    }

    /// Reads `Concatenate[A, B, ...]`. A `ParamSpec` at its end is read as `...` too.
    fn concatenated(&mut self, tokens: &[Token<'_>]) -> Option<Expr> {
        let [Token::Word(head), Token::Group(Bracket::Square, inner)] = tokens else { return None };
        let form = (self.lookup)(head).filter(|it| it.is(Known::Concatenate))?;
        let parts = comma_parts(inner);
        let (_, leading) = parts.split_last().filter(|(_, leading)| !leading.is_empty())?;
        Some(form.of(leading.iter().map(|part| self.argument(part)).chain([Expr::Ellipsis]).collect()))
    }

    fn special_form(&mut self, form: &Expr, inner: &[Token<'_>]) -> Reading {
        let parts = comma_parts(inner);
        let mut member = |part: &[Token<'_>]| match part {
            [Token::Quoted(text)] => self.forward_reference(text),
            _ => self.union(part),
        };
        match (form.known(), parts.as_slice()) {
            (_, []) => Err(TypeError::NotAType),
            (Some(Known::Literal), _) => self.choices(inner),
            (Some(Known::Optional | Known::Union), _) => {
                let mut members = parts.iter().map(|part| member(part)).collect::<Result<Vec<_>, _>>()?;
                members.extend(form.is(Known::Optional).then_some(Expr::None));
                Ok(merge_literals(members))
            }
            (
                Some(
                    Known::Annotated
                    | Known::Final
                    | Known::ClassVar
                    | Known::Required
                    | Known::NotRequired
                    | Known::ReadOnly,
                ),
                [first, ..],
            ) => member(first),
            (Some(Known::TypeGuard | Known::TypeIs), [only]) => Ok(form.clone().of(vec![member(only)?])),
            _ => Err(TypeError::NotAType),
        }
    }

    pub(super) fn callable(&mut self, parameters: &[Token<'_>], returned: &[Token<'_>]) -> Expr {
        let is_open =
            parameters.iter().any(|token| matches!(token, Token::Ellipsis | Token::Mark('*' | '=')));
        let parameters = match is_open {
            true => Expr::Ellipsis,
            false => {
                Expr::List(comma_parts(parameters).into_iter().map(|part| self.argument(part)).collect())
            }
        };
        Expr::abc("Callable").of(vec![parameters, self.argument(returned)])
    }

    /// Reads `(A, B)` as a tuple and `(A or B)` as itself.
    pub(super) fn parenthesised(&mut self, inner: &[Token<'_>]) -> Reading {
        let is_listing = inner.windows(2).any(|pair| pair[0].is_comma() && pair[1].is_or());
        let parts = comma_parts(inner);
        if parts.len() > 1
            && parts
                .iter()
                .all(|part| matches!(part, [Token::Quoted(text)] if !text.contains(char::is_uppercase)))
        {
            return self.choices(inner);
        }
        if inner.iter().any(Token::is_comma) && !is_listing { self.tuple(inner) } else { self.union(inner) }
    }

    pub(super) fn tuple(&mut self, inner: &[Token<'_>]) -> Reading {
        let parts = comma_parts(inner);
        // `(3,)` is a shape.
        if parts.is_empty() || parts.iter().any(|part| matches!(part, [] | [Token::Number(_)])) {
            return Err(TypeError::NotAType);
        }
        let mut items = self.tuple_items(&parts);
        // In `(label, type)` the words name the items.
        if items.iter().any(Expr::is_incomplete) && items.len() == parts.len() {
            for (item, part) in items.iter_mut().zip(&parts) {
                if matches!(part, [Token::Word(word)] if is_item_name(word)) {
                    *item = Expr::incomplete();
                }
            }
        }
        Ok(Expr::builtin("tuple").of(items))
    }

    fn tuple_items(&mut self, parts: &[&[Token<'_>]]) -> Vec<Expr> {
        let is_ellipsis = |part: &[Token<'_>]| part == [Token::Ellipsis];
        let items: Vec<Expr> =
            parts.iter().filter(|part| !is_ellipsis(part)).map(|part| self.argument(part)).collect();
        match items.split_first() {
            _ if items.len() == parts.len() => items,
            Some((first, others)) if others.iter().all(|other| other == first) => {
                vec![first.clone(), Expr::Ellipsis]
            }
            _ => vec![Expr::incomplete(), Expr::Ellipsis],
        }
    }

    /// Reads `[int]` as a list, and `['a', 'b']` as choices.
    pub(super) fn list(&mut self, inner: &[Token<'_>]) -> Reading {
        match comma_parts(inner).as_slice() {
            [[Token::Quoted(_), ..], ..] if inner.len() > 1 => self.choices(inner),
            [[Token::Number(_) | Token::Quoted(_), ..], ..] => Err(TypeError::NotAType),
            // Nobody lists `None`: these brackets enclose alternatives.
            [item] if item.len() > 1 && item.contains(&Token::Word("None")) => self.union(item),
            [item] | [item, [Token::Ellipsis]] => Ok(Expr::builtin("list").of(vec![self.argument(item)])),
            _ => Err(TypeError::NotAType),
        }
    }

    /// Reads `{K: V}` as a dict, and `{a, b}` as choices.
    pub(super) fn braced(&mut self, inner: &[Token<'_>]) -> Reading {
        let dict = Expr::builtin("dict");
        match (comma_parts(inner).as_slice(), split_once(inner, parts_key_from_value)) {
            (
                [pair] | [pair, [Token::Ellipsis]],
                Some((key @ [Token::Word(_) | Token::Group(..), ..], _)),
            ) => {
                let value = pair.get(key.len() + 1..).unwrap_or_default();
                Ok(dict.of(vec![self.argument(key), self.argument(value)]))
            }
            (_, Some(_)) => Ok(dict),
            // This is a set of them as likely as a choice of one.
            ([[Token::Word(word)]], None) if !word.contains('.') => Err(TypeError::NotAType),
            _ => self.choices(inner),
        }
    }

    /// Reads values, members of enums and types as their union.
    pub(super) fn choices(&mut self, inner: &[Token<'_>]) -> Reading {
        let (mut members, mut is_open) = (Vec::new(), false);
        for part in inner.split(|token| token.is_comma() || token.is_or()).filter(|part| !part.is_empty()) {
            match part {
                [Token::Ellipsis] | [Token::Word("etc"), ..] => is_open = true,
                [Token::Word(word)] if let Some(member) = self.enum_member(word) => {
                    members.push(literal_of(member))
                }
                _ => members.push(self.term(part)?),
            }
        }
        if is_open {
            // The choices that are left out are of the same class as those given.
            for member in members.iter_mut().filter(|member| is_literal(member)) {
                *member = member.arguments().first().and_then(class_of).ok_or(TypeError::NotAType)?;
            }
        }
        if members.is_empty() { Err(TypeError::NotAType) } else { Ok(merge_literals(members)) }
    }

    fn enum_member(&mut self, word: &str) -> Option<Expr> {
        let (owner, member) = word.rsplit_once('.')?;
        let is_constant = member.starts_with(|c: char| c.is_ascii_uppercase())
            && member.bytes().all(|byte| byte.is_ascii_uppercase() || byte.is_ascii_digit() || byte == b'_');
        let is_class = owner.rsplit('.').next()?.trim_start_matches('_').starts_with(char::is_uppercase);
        let owner = (is_constant && is_class).then(|| (self.lookup)(owner))??;
        owner.is_dotted_name().then(|| owner.attribute(member))
    }
}

fn is_item_name(word: &str) -> bool {
    word.starts_with(char::is_lowercase) && !word.contains('.') && everyday_word(word).is_none()
}
