//! Unions and their terms. The grammar is recursive, and each submodule adds the rules for one kind of term.

mod arrays;
mod brackets;
mod containers;
mod names;

use super::classes::{Family, family, is_special_form, known};
use super::error::TypeError;
use super::literals::{literal, merge_literals};
use super::tokens::{Bracket, DEEPEST, Token, is_class_name, only_words};
use super::vocabulary::CLAUSE_WORDS;
use super::{alternatives, numpy};
use crate::model::{Expr, Known};

pub(super) type Reading = Result<Expr, TypeError>;

/// The most nodes that the item of a repeated tuple may have, so that repeats cannot multiply.
const LARGEST_REPEATED: usize = 16;

pub(super) struct Grammar<'l> {
    pub lookup: &'l mut dyn FnMut(&str) -> Option<Expr>,
    /// How many terms are being read, one within the other.
    pub depth: usize,
}

impl Grammar<'_> {
    /// Reads the whole text of a type, where commas part alternatives.
    pub(super) fn whole(&mut self, tokens: &[Token<'_>]) -> Reading {
        match tokens {
            [Token::Word("True" | "False")] => Ok(Expr::builtin("bool")),
            [Token::Quoted(text)] if text.contains(char::is_uppercase) => self.forward_reference(text),
            // One value is more likely a default or an example than the only choice.
            [Token::Quoted(_) | Token::Number(_)] => Err(TypeError::NotAType),
            [Token::Word(a), Token::Mark(','), Token::Word(b)] if a == b => self.tuple(tokens),
            [head, of, Token::Word(_), Token::Mark(','), Token::Word(value)]
                if head.is(&["dict", "dictionary", "mapping"]) && of.is(&["of"]) && *value != "None" =>
            {
                self.term(tokens)
            }
            _ => self.union(tokens),
        }
    }

    fn union(&mut self, tokens: &[Token<'_>]) -> Reading {
        let tokens = match tokens {
            [first, rest @ ..] if first.is(&["either"]) => rest,
            [one, of, rest @ ..] if one.is(&["one"]) && of.is(&["of"]) => {
                return match rest.strip_prefix(&[Token::Mark(':')]).unwrap_or(rest) {
                    [Token::Group(Bracket::Round | Bracket::Square | Bracket::Curly, inner)] => {
                        self.choices(inner)
                    }
                    rest => self.choices(rest),
                };
            }
            _ => tokens,
        };
        let terms = alternatives::split(tokens).ok_or(TypeError::NotAType)?;
        let mut members: Vec<Expr> = Vec::with_capacity(terms.len());
        let mut follows_clause = false;
        for term in terms {
            let member = self.term(term)?;
            // In `dict with keys of str or int`, the `or` belongs to the clause.
            if follows_clause && member != Expr::None {
                return Err(TypeError::NotAType);
            }
            follows_clause = term.iter().any(|it| it.is(CLAUSE_WORDS) && !it.is(&["in", "between"]))
                && !term.iter().any(numpy::is_array_word);
            if term.iter().any(|token| token.is(&["of"])) {
                share_items(&mut members, &member);
            }
            members.push(member);
        }
        drop_covered_by_iterable(&mut members);
        Ok(merge_literals(members))
    }

    /// Reads a type argument, which is `Incomplete` if it cannot be read.
    fn argument(&mut self, tokens: &[Token<'_>]) -> Expr {
        let reading = match tokens {
            [Token::Quoted(text)] => self.forward_reference(text),
            [Token::Number(_)] => Err(TypeError::NotAType),
            // `(0) int` numbers the item.
            [Token::Group(Bracket::Round, inner), rest @ ..]
                if matches!(inner[..], [Token::Number(_)]) && !rest.is_empty() =>
            {
                self.union(rest)
            }
            // `x: int` names the item.
            [Token::Word(_), Token::Mark(':'), rest @ ..] => self.union(rest),
            _ => self.union(tokens),
        };
        reading.unwrap_or_else(|_| Expr::incomplete())
    }

    fn forward_reference(&mut self, quoted: &str) -> Reading {
        let tokens = super::tokens::split(quoted.trim_matches(['"', '\''])).ok_or(TypeError::NotAType)?;
        self.union(&tokens)
    }

    fn term(&mut self, tokens: &[Token<'_>]) -> Reading {
        if self.depth == DEEPEST {
            return Err(TypeError::NotAType);
        }
        self.depth += 1;
        let reading = self.unguarded_term(tokens);
        self.depth -= 1;
        // These mean nothing without arguments.
        let is_bare_form = |expr: &Expr| expr.is_dotted_name() && is_special_form(expr);
        reading.and_then(|expr| if is_bare_form(&expr) { Err(TypeError::NotAType) } else { Ok(expr) })
    }

    fn unguarded_term(&mut self, tokens: &[Token<'_>]) -> Reading {
        let tokens = match tokens {
            [article, rest @ ..]
                if article.is(&["a", "an"]) && rest.first().is_some_and(|it| it.word().is_some()) =>
            {
                rest
            }
            _ => tokens,
        };
        if let Some(reading) = self.array(tokens) {
            return reading;
        }
        if let [only] = tokens
            && let Some(value) = literal(only)
        {
            return Ok(value);
        }
        let words = only_words(tokens);
        let opens_clause =
            |token: &Token| token.is(CLAUSE_WORDS) || matches!(token, Token::Mark('<' | '>' | '≥' | '≤'));
        let is_link =
            |token: &Token| token.is(&["of", "over", "from", "mapping", "yielding"]) || opens_clause(token);
        if let Some(at) = (1..tokens.len().saturating_sub(1)).find(|&at| is_link(&tokens[at])) {
            // The user's type-map may know the phrase as a whole.
            if let Some(found) = words.and_then(|words| (self.lookup)(&words.join(" "))) {
                return Ok(found);
            }
            let (head, rest) = (&tokens[..at], &tokens[at + 1..]);
            return match rest {
                [inner @ .., Token::Mark('>')] if tokens[at] == Token::Mark('<') => {
                    self.subscript(head, inner)
                }
                _ if opens_clause(&tokens[at]) => self.with_clause(head, &tokens[at..]),
                _ => self.container(head, rest),
            };
        }
        match tokens {
            [] => Err(TypeError::NotAType),
            [Token::Group(Bracket::Round, inner)] => self.parenthesised(inner),
            [Token::Group(Bracket::Square, inner)] => self.list(inner),
            [Token::Group(Bracket::Curly, inner)] => self.braced(inner),
            [Token::Group(Bracket::Round, inner), noun] if noun.is(&["tuple", "tuples", "pair", "pairs"]) => {
                self.tuple(inner)
            }
            [Token::Group(Bracket::Round, parameters), Token::Arrow, returned @ ..] => {
                Ok(self.callable(parameters, returned))
            }
            [head, Token::Group(Bracket::Round, _), Token::Arrow, ..]
                if head.is(&["callable", "function"]) =>
            {
                self.term(&tokens[..1])
            }
            [head @ .., Token::Group(Bracket::Square, inner)] => self.subscript(head, inner),
            [head @ .., Token::Group(bracket @ (Bracket::Round | Bracket::Curly), inner)] => {
                self.with_group(head, *bracket, inner)
            }
            [head @ .., filler] if filler.is(&["object", "instance"]) && words.is_none() => self.term(head),
            _ => self.phrase(&words.ok_or(TypeError::NotAType)?),
        }
    }

    /// `float in [0, 1]`, `dict keyed by name`. After most nouns a clause makes prose: `time in seconds`.
    fn with_clause(&mut self, head: &[Token<'_>], clause: &[Token<'_>]) -> Reading {
        let expr = self.term(head).map_err(|_| TypeError::NotAType)?;
        let is_steady = match known(&expr) {
            Some(Known::Str | Known::Bytes | Known::Int | Known::Bool | Known::Callable | Known::Io) => true,
            Some(Known::Float) => {
                head.iter().any(|it| it.is(&["float"])) || clause.iter().any(|it| it.word().is_none())
            }
            _ => {
                family(&expr).is_some()
                    || is_class_name(head) && clause.first().is_some_and(|it| it.is(&["that", "which"]))
            }
        };
        let has_condition = clause.iter().any(|token| {
            token.is(&["if", "otherwise", "else", "and"])
                && !clause.iter().any(|it| matches!(it, Token::Number(_)))
        });
        if is_steady && !has_condition { Ok(expr) } else { Err(TypeError::NotAType) }
    }
}

/// In `list or tuple of int` the list holds them too. In `tuple or list of tuples` the tuple does not.
fn share_items(earlier: &mut [Expr], member: &Expr) {
    let (Some(Family::Items | Family::Tuple), [item] | [item, Expr::Ellipsis]) =
        (family(member), member.arguments())
    else {
        return;
    };
    if item.is_incomplete() || family(item).is_some() || item.size() > LARGEST_REPEATED {
        return;
    }
    for bare in earlier.iter_mut().rev().take_while(|it| it.is_dotted_name()) {
        *bare = match family(bare) {
            Some(Family::Items) => bare.clone().of(vec![item.clone()]),
            Some(Family::Tuple) => bare.clone().of(vec![item.clone(), Expr::Ellipsis]),
            _ => return,
        };
    }
}

/// `list or iterable` says no more than `iterable`.
fn drop_covered_by_iterable(members: &mut Vec<Expr>) {
    let is_iterable = |expr: &Expr| known(expr) == Some(Known::Iterable);
    let Some(iterable) = members.iter().find(|it| is_iterable(it)).cloned() else { return };
    let item = iterable.arguments().first().filter(|item| !item.is_incomplete());
    members.retain(|member| {
        let has_same_items = matches!(member.arguments(), [own] | [own, Expr::Ellipsis] if Some(own) == item);
        let is_plain = matches!(
            known(member),
            Some(
                Known::List
                    | Known::Tuple
                    | Known::Set
                    | Known::FrozenSet
                    | Known::Generator
                    | Known::Iterator
                    | Known::Sequence
            )
        );
        !(is_plain && (item.is_none() || has_same_items))
    });
}
