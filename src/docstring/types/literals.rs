//! Values that stand for a type, as choices do.

use super::tokens::Token;
use crate::model::{Expr, Known, Name, NumberKind};

pub(super) fn literal_of(value: Expr) -> Expr {
    Expr::typing("Literal").of(vec![value])
}

pub(super) fn is_literal(expr: &Expr) -> bool {
    expr.head().is(Known::Literal)
}

/// The type of one value: its `Literal`, or its class where it can have none.
pub(super) fn literal(token: &Token<'_>) -> Option<Expr> {
    Some(match *token {
        Token::Word(word @ ("True" | "False")) => literal_of(Expr::Bool(word == "True")),
        Token::Word("inf" | "nan" | "np.inf" | "np.nan" | "math.inf") => Expr::builtin("float"),
        Token::Number(text) => match text.parse::<i64>() {
            Ok(value) => {
                let digits = Expr::Number(NumberKind::Int, Name::new(value.unsigned_abs().to_string()));
                literal_of(if value < 0 { Expr::Unary('-', Box::new(digits)) } else { digits })
            }
            Err(_) => Expr::builtin(if text.contains(['.', 'e', 'E']) { "float" } else { "int" }),
        },
        Token::Quoted(text) => {
            let content = text.trim_start_matches(['b', 'u', 'r']).get(1..)?;
            let content = content.get(..content.len().checked_sub(1)?)?;
            // An escape may be the docstring's or the value's.
            match (text.starts_with('b'), content.contains('\\')) {
                (true, false) if content.is_ascii() => literal_of(Expr::Bytes(content.as_bytes().into())),
                (true, _) => Expr::builtin("bytes"),
                (false, false) => literal_of(Expr::Str(Name::new(content))),
                (false, true) => Expr::builtin("str"),
            }
        }
        _ => return None,
    })
}

pub(super) fn class_of(value: &Expr) -> Option<Expr> {
    match value {
        Expr::Str(_) => Some(Expr::builtin("str")),
        Expr::Bytes(_) => Some(Expr::builtin("bytes")),
        Expr::Bool(_) => Some(Expr::builtin("bool")),
        Expr::Number(..) | Expr::Unary(..) => Some(Expr::builtin("int")),
        _ => None,
    }
}

/// A union whose values are in one `Literal`, less those that another member covers.
pub(super) fn merge_literals(members: Vec<Expr>) -> Expr {
    let mut members = Expr::union(members).members().to_vec();
    let Some(first) = members.iter().position(is_literal) else { return Expr::union(members) };
    let mut values: Vec<Expr> = Vec::new();
    for value in members.iter().filter(|it| is_literal(it)).flat_map(Expr::arguments) {
        if !values.contains(value) {
            values.push(value.clone());
        }
    }
    members.retain(|member| !is_literal(member));
    if values.contains(&Expr::Bool(true)) && values.contains(&Expr::Bool(false)) {
        members.insert(first, Expr::builtin("bool"));
    }
    let covers = |class: Expr| {
        members.contains(&class) || class.is(Known::Int) && members.contains(&Expr::builtin("float"))
    };
    values.retain(|value| !class_of(value).is_some_and(covers));
    if !values.is_empty() {
        members.insert(first, Expr::typing("Literal").of(values));
    }
    Expr::union(members)
}
