//! Parses one signature as compiled functions write it, from the `(` on. Types stay text.
//!
//! Invariant: the parameters of a result are valid Python in their names, order and defaults.

use ruff_python_stdlib::identifiers::is_identifier;
use rustc_hash::FxHashSet;

use super::nesting::{self, Nesting};
use super::report::Arity;
use crate::model::ParameterKind::{self, Args, KeywordOnly, Kwargs, Ordinary, PositionalOnly};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Signature {
    /// It opened with a `$self` or the like, which is not among the parameters.
    pub had_receiver: bool,
    pub parameters: Vec<Parameter>,
    pub returns: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Parameter {
    pub name: String,
    pub kind: ParameterKind,
    pub annotation: Option<String>,
    pub default: Option<String>,
}

impl Parameter {
    fn new(name: &str, kind: ParameterKind) -> Self {
        Self { name: name.into(), kind, annotation: None, default: None }
    }
}

impl Signature {
    /// `(*args, **kwargs)`.
    pub(super) fn unknown() -> Self {
        let parameters = vec![Parameter::new("args", Args), Parameter::new("kwargs", Kwargs)];
        Self { parameters, ..Self::default() }
    }

    /// All that a C function's flags tell, as CPython itself writes it from 3.13 on.
    pub(super) fn of_arity(arity: Option<Arity>) -> Self {
        match arity {
            Some(Arity::None) => Self::default(),
            Some(Arity::One) => {
                Self { parameters: vec![Parameter::new("object", PositionalOnly)], ..Self::default() }
            }
            Some(Arity::Some) | None => Self::unknown(),
        }
    }

    pub(super) fn is_unknown(&self) -> bool {
        matches!(&self.parameters[..], [first, last] if (first.kind, last.kind) == (Args, Kwargs) && first.name == "args")
            && !self.has_types()
    }

    pub(super) fn has_types(&self) -> bool {
        self.returns.is_some() || self.parameters.iter().any(|it| it.annotation.is_some())
    }
}

/// Nothing for text that is no signature, and two for one such as `([y, x,] text)`.
pub(super) fn parse(text: &str) -> Vec<Signature> {
    try_parse(text).unwrap_or_default()
}

fn try_parse(text: &str) -> Option<Vec<Signature>> {
    let (inside, after) = nesting::enclosed(text.trim(), '(', ')')?;
    let returns = returns(after.trim())?;
    let pieces = pieces(inside)?;
    let is_required = |piece: &Piece<'_>| {
        !piece.is_optional && !piece.text.starts_with(['*', '/', '.']) && !piece.text.contains('=')
    };
    let before_star = pieces.iter().take_while(|piece| !piece.text.starts_with('*')).count();
    let leading = pieces[..before_star].iter().rposition(is_required).unwrap_or(0);

    let (head, tail) = pieces.split_at(leading);
    let short = head.iter().copied().filter(|piece| !piece.is_optional);
    let long = head.iter().map(|&piece| Piece { is_optional: false, ..piece });
    let mut variants = vec![assemble(short.chain(tail.iter().copied()))?];
    if head.iter().any(|piece| piece.is_optional) {
        variants.push(assemble(long.chain(tail.iter().copied()))?);
    }
    Some(variants.into_iter().map(|it| Signature { returns: returns.map(str::to_owned), ..it }).collect())
}

/// Reads what follows the `)`. It is `None` for prose, which makes the line no signature.
fn returns(after: &str) -> Option<Option<&str>> {
    let Some(text) = after.strip_prefix("->").or_else(|| after.strip_prefix("-->")) else {
        let is_remark = ["--", "- ", ":"].iter().any(|start| after.starts_with(start));
        return (after.is_empty() || is_remark).then_some(None);
    };
    let cut = |text, remark| nesting::split_once(text, remark).map_or(text, |(before, _)| before);
    let text = [" -- ", " - ", ". ", ": "].into_iter().fold(text.trim(), cut).trim_end_matches(['.', ':']);
    Some(Some(text).filter(|text| !text.is_empty()))
}

#[derive(Clone, Copy)]
struct Piece<'a> {
    text: &'a str,
    /// It stands in the square brackets of `f(a[, b])`.
    is_optional: bool,
}

fn pieces(text: &str) -> Option<Vec<Piece<'_>>> {
    let (mut pieces, mut nesting) = (Vec::new(), Nesting::default());
    let (mut start, mut groups) = (0, 0usize);
    for (at, character, rest) in nesting::characters(text) {
        let piece = || text[start..at].trim();
        let groups_after = match character {
            ',' if nesting.is_top() => groups,
            '[' if nesting.is_top() && (piece().is_empty() || rest.trim_start().starts_with(',')) => {
                groups + 1
            }
            ']' if nesting.is_top() => groups.checked_sub(1)?,
            _ => {
                nesting.step(character, rest);
                continue;
            }
        };
        pieces.push(Piece { text: piece(), is_optional: groups > 0 });
        (start, groups) = (at + 1, groups_after);
    }
    pieces.push(Piece { text: text[start..].trim(), is_optional: false });
    pieces.retain(|piece| !piece.text.is_empty());
    (nesting.is_top() && groups == 0).then_some(pieces)
}

fn assemble<'a>(pieces: impl Iterator<Item = Piece<'a>>) -> Option<Signature> {
    let mut signature = Signature::default();
    let parameters = &mut signature.parameters;
    let (mut kind, mut has_slash, mut takes_more_keywords) = (Ordinary, false, false);
    for (index, piece) in pieces.enumerate() {
        match piece.text {
            text if index == 0 && text.starts_with('$') => signature.had_receiver = true,
            "/" if kind == Ordinary && !has_slash => {
                has_slash = true;
                parameters.iter_mut().for_each(|it| it.kind = PositionalOnly);
            }
            "*" => kind = KeywordOnly,
            "..." | "…" if index == 0 => return None,
            "..." | "…" if kind == Ordinary => {
                parameters.push(Parameter::new("args", Args));
                kind = KeywordOnly;
            }
            "..." | "…" => takes_more_keywords = true,
            _ => {
                let parameter = parameter(piece, kind)?;
                kind = if parameter.kind == Args { KeywordOnly } else { kind };
                parameters.push(parameter);
            }
        }
    }
    make_valid(parameters, takes_more_keywords)?;
    Some(signature)
}

fn parameter(piece: Piece<'_>, kind: ParameterKind) -> Option<Parameter> {
    let (head, default) = match nesting::split_once(piece.text, "=") {
        Some((head, default)) => (head, Some(default)),
        None => (piece.text, piece.is_optional.then_some("...")),
    };
    // Cython writes `unsigned long size` and `list items not None`.
    let head = head.strip_suffix(" not None").unwrap_or(head);
    let (name, annotation) = match nesting::split_once(head, ":") {
        Some((name, annotation)) => (name.rsplit(' ').next()?, Some(annotation)),
        None => head.rsplit_once(' ').map_or((head, None), |(c_type, name)| (name, Some(c_type))),
    };
    let (name, kind) = match (name.strip_prefix("**"), name.strip_prefix('*')) {
        _ if name.starts_with('*') && !head.starts_with('*') => (name.trim_start_matches('*'), kind),
        (Some(name), _) => (name, Kwargs),
        (_, Some(name)) => (name, Args),
        _ => (name, kind),
    };
    // The added letter lets a keyword pass, for `make_valid` to deal with.
    let is_name = !name.is_empty() && is_identifier(&format!("{name}_"));
    (is_name && !matches!(name, "None" | "True" | "False")).then(|| Parameter {
        annotation: annotation.filter(|text| !text.is_empty()).map(str::to_owned),
        default: default.filter(|_| !kind.is_variadic()).map(str::to_owned),
        ..Parameter::new(name, kind)
    })
}

/// Deals with what C allows and Python does not, or gives up.
fn make_valid(parameters: &mut Vec<Parameter>, mut takes_more_keywords: bool) -> Option<()> {
    // A parameter named `from` can be given by position, or through `**`.
    parameters.retain(|it| {
        let is_unspeakable = it.kind == KeywordOnly && !is_identifier(&it.name);
        takes_more_keywords |= is_unspeakable;
        !is_unspeakable
    });
    if takes_more_keywords && parameters.last().is_none_or(|last| last.kind != Kwargs) {
        parameters.push(Parameter::new("kwargs", Kwargs));
    }
    let (mut is_by_position, mut is_required) = (false, false);
    for parameter in parameters.iter_mut().rev() {
        let is_keyword = !is_identifier(&parameter.name);
        if is_keyword {
            parameter.name.push('_');
        }
        if parameter.kind.is_positional() {
            is_by_position |= is_keyword || is_unnamed(&parameter.name);
            is_required |= parameter.default.is_none();
            parameter.kind = if is_by_position { PositionalOnly } else { parameter.kind };
            parameter.default.take_if(|_| is_required);
        }
    }
    let mut names = FxHashSet::default();
    let is_ordered =
        parameters.is_sorted_by(|a, b| a.kind < b.kind || (a.kind == b.kind && !a.kind.is_variadic()));
    (is_ordered && parameters.iter().all(|it| names.insert(&it.name))).then_some(())
}

/// pybind11 shows a parameter that has no name as `arg0`, and takes no keyword for it.
fn is_unnamed(name: &str) -> bool {
    name.strip_prefix("arg").is_some_and(|number| number.parse::<u8>().is_ok())
}
