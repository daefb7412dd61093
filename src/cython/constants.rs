//! Works out the values of `DEF`s, `IF` conditions and enum members.

use rustc_hash::FxHashMap;

use super::lexer::Kind;
use super::tokens::Tokens;
use crate::limits::CYTHON_CONSTANT_TOKENS;

/// A longer string is not kept, as each use would repeat it.
const MAX_STRING_BYTES: usize = 256;

/// From the loosest to the tightest.
const OPERATORS: [&[&str]; 10] = [
    &["or"],
    &["and"],
    &["not"],
    &["==", "!=", "<", "<=", ">", ">="],
    &["|"],
    &["^"],
    &["&"],
    &["<<", ">>"],
    &["+", "-"],
    &["*"],
];

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Constant {
    Int(i128),
    Bool(bool),
    /// A float, a string or `None`, as it is written.
    Literal(String),
}

/// `None` for a name whose value only the build knows.
pub(super) type Constants = FxHashMap<String, Option<Constant>>;

impl Constant {
    fn int(&self) -> Option<i128> {
        match *self {
            Self::Int(value) => Some(value),
            Self::Bool(value) => Some(value.into()),
            Self::Literal(_) => None,
        }
    }

    pub(super) fn truth(&self) -> Option<bool> {
        self.int().map(|value| value != 0)
    }

    pub(super) fn to_python(&self) -> String {
        match self {
            Self::Int(value) => value.to_string(),
            Self::Bool(value) => if *value { "True" } else { "False" }.to_owned(),
            Self::Literal(text) => text.clone(),
        }
    }
}

/// A number as Python 3 spells it: without C's suffix, and with `0o` where it is octal.
pub(super) fn python_number(text: &str) -> Option<String> {
    let digits = text.trim_end_matches(['u', 'U', 'l', 'L']);
    let is_octal = digits.starts_with('0')
        && digits.bytes().all(|byte| byte.is_ascii_digit())
        && digits.bytes().any(|byte| byte != b'0');
    if is_octal { Some(format!("0o{}", &digits[1..])) } else { (digits != text).then(|| digits.to_owned()) }
}

pub(super) fn evaluate(tokens: Tokens<'_>, constants: &Constants) -> Option<Constant> {
    if tokens.len() > CYTHON_CONSTANT_TOKENS {
        return None;
    }
    let is_binary = |index: usize| {
        index > 0
            && !tokens.has_kind(index - 1, Kind::Symbol)
            && !matches!(tokens.text(index - 1), "and" | "or" | "not")
    };
    for operators in OPERATORS {
        if operators == ["not"] && tokens.is(0, "not") {
            return Some(Constant::Bool(!evaluate(tokens.from(1), constants)?.truth()?));
        }
        let mut found = tokens.outer().filter(|&at| operators.contains(&tokens.text(at)) && is_binary(at));
        let Some(first) = found.next() else { continue };
        let at = found.last().unwrap_or(first);
        // `a < b < c` is not `(a < b) < c`.
        if at != first && operators.contains(&"<") {
            return None;
        }
        return apply(tokens.text(at), evaluate(tokens.before(at), constants)?, || {
            evaluate(tokens.from(at + 1), constants)
        });
    }
    let operand = || evaluate(tokens.from(1), constants);
    match tokens.text(0) {
        "-" => match operand()? {
            Constant::Literal(text) => Some(Constant::Literal(format!("-{text}"))),
            other => other.int()?.checked_neg().map(Constant::Int),
        },
        "~" => Some(Constant::Int(!operand()?.int()?)),
        _ if tokens.after(0) != tokens.len() => None,
        "(" => evaluate(tokens.inside(0), constants),
        "True" => Some(Constant::Bool(true)),
        "False" => Some(Constant::Bool(false)),
        "None" => Some(Constant::Literal("None".to_owned())),
        text => match tokens.kind(0)? {
            Kind::Name => constants.get(text)?.clone(),
            Kind::Number => number(python_number(text).as_deref().unwrap_or(text)),
            Kind::Text if text.len() <= MAX_STRING_BYTES && !text.starts_with(['c', 'f']) => {
                Some(Constant::Literal(text.to_owned()))
            }
            _ => None,
        },
    }
}

fn number(text: &str) -> Option<Constant> {
    let plain = text.replace('_', "").to_ascii_lowercase();
    let prefixed = [("0x", 16), ("0o", 8), ("0b", 2)]
        .into_iter()
        .find_map(|(prefix, radix)| Some((plain.strip_prefix(prefix)?, radix)));
    let (digits, radix) = prefixed.unwrap_or((&plain, 10));
    match i128::from_str_radix(digits, radix) {
        Ok(value) => Some(Constant::Int(value)),
        Err(_) => (text.len() <= MAX_STRING_BYTES && plain.parse::<f64>().is_ok())
            .then(|| Constant::Literal(text.to_owned())),
    }
}

fn apply(operator: &str, left: Constant, right: impl FnOnce() -> Option<Constant>) -> Option<Constant> {
    if matches!(operator, "and" | "or") {
        return if left.truth()? == (operator == "or") { Some(left) } else { right() };
    }
    let right = right()?;
    if let (Constant::Literal(a), Constant::Literal(b), "==" | "!=") = (&left, &right, operator) {
        let plain = |text: &str| {
            (text.starts_with(['"', '\'']) && !text.contains('\\'))
                .then(|| text.trim_matches(['"', '\'']).to_owned())
        };
        return Some(Constant::Bool((plain(a)? == plain(b)?) == (operator == "==")));
    }
    let (a, b) = (left.int()?, right.int()?);
    let factor = || 2i128.checked_pow(u32::try_from(b).ok()?);
    Some(match operator {
        "==" => Constant::Bool(a == b),
        "!=" => Constant::Bool(a != b),
        "<" => Constant::Bool(a < b),
        "<=" => Constant::Bool(a <= b),
        ">" => Constant::Bool(a > b),
        ">=" => Constant::Bool(a >= b),
        "|" => Constant::Int(a | b),
        "^" => Constant::Int(a ^ b),
        "&" => Constant::Int(a & b),
        "<<" => Constant::Int(a.checked_mul(factor()?)?),
        ">>" => Constant::Int(a.div_euclid(factor()?)),
        "+" => Constant::Int(a.checked_add(b)?),
        "-" => Constant::Int(a.checked_sub(b)?),
        _ => Constant::Int(a.checked_mul(b)?),
    })
}
