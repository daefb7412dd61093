//! Writes expressions and signatures as Python, on one line.
//!
//! Invariant: any string or bytes value reads back as the same value.

use std::fmt::{self, Display, Formatter, Write};

use super::{Expr, Keyword, Parameter, ParameterKind, TypeParameter};

fn separated<T: Display>(
    f: &mut Formatter<'_>,
    items: impl IntoIterator<Item = T>,
    separator: &str,
) -> fmt::Result {
    for (index, item) in items.into_iter().enumerate() {
        if index > 0 {
            f.write_str(separator)?;
        }
        item.fmt(f)?;
    }
    Ok(())
}

fn enclosed<T: Display>(
    f: &mut Formatter<'_>,
    open: &str,
    items: impl IntoIterator<Item = T>,
    close: &str,
) -> fmt::Result {
    f.write_str(open)?;
    separated(f, items, ", ")?;
    f.write_str(close)
}

/// An expression inside an operator, or before a dot or bracket.
fn operand(expr: &Expr) -> impl Display {
    fmt::from_fn(move |f| match expr {
        Expr::Union(_) | Expr::Binary(..) | Expr::Unary(..) => write!(f, "({expr})"),
        _ => expr.fmt(f),
    })
}

/// Double quotes unless they need more escapes, as ruff's formatter has it.
fn quoted(f: &mut Formatter<'_>, text: impl Iterator<Item = char> + Clone, is_bytes: bool) -> fmt::Result {
    let count = |quote| text.clone().filter(|&c| c == quote).count();
    let quote = if count('"') > count('\'') { '\'' } else { '"' };
    f.write_char(quote)?;
    for c in text {
        match c {
            '\\' => f.write_str("\\\\"),
            '\n' => f.write_str("\\n"),
            '\r' => f.write_str("\\r"),
            '\t' => f.write_str("\\t"),
            _ if c == quote => write!(f, "\\{c}"),
            ' '..='~' => f.write_char(c),
            // Rust's own escaping knows which characters are invisible.
            _ if !is_bytes && !c.is_ascii() && c.escape_debug().len() == 1 => f.write_char(c),
            '\0'..='\u{ff}' => write!(f, "\\x{:02x}", u32::from(c)),
            '\u{100}'..='\u{ffff}' => write!(f, "\\u{:04x}", u32::from(c)),
            _ => write!(f, "\\U{:08x}", u32::from(c)),
        }?;
    }
    f.write_char(quote)
}

impl Display for Expr {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(text) | Self::Number(_, text) => f.write_str(text),
            Self::Ref(target) if matches!(target.module.as_str(), "builtins" | "") => {
                f.write_str(&target.name)
            }
            Self::Ref(target) => write!(f, "{}.{}", target.module, target.name),
            Self::Attribute(owner, name) if matches!(**owner, Self::Number(..)) => {
                write!(f, "({owner}).{name}")
            }
            Self::Attribute(owner, name) => write!(f, "{}.{name}", operand(owner)),
            Self::Subscript(head, arguments) if arguments.is_empty() => write!(f, "{}[()]", operand(head)),
            Self::Subscript(head, arguments) => {
                operand(head).fmt(f)?;
                enclosed(f, "[", arguments, "]")
            }
            Self::Union(members) => separated(f, members, " | "),
            Self::None => f.write_str("None"),
            Self::Bool(value) => f.write_str(if *value { "True" } else { "False" }),
            Self::Str(text) => quoted(f, text.chars(), false),
            Self::Bytes(bytes) => {
                f.write_char('b')?;
                quoted(f, bytes.iter().map(|&byte| char::from(byte)), true)
            }
            Self::List(items) => enclosed(f, "[", items, "]"),
            Self::Tuple(items) => enclosed(f, "(", items, if items.len() == 1 { ",)" } else { ")" }),
            Self::Set(items) => enclosed(f, "{", items, "}"),
            Self::Dict(items) => {
                let entries =
                    items.iter().map(|(key, value)| fmt::from_fn(move |f| write!(f, "{key}: {value}")));
                enclosed(f, "{", entries, "}")
            }
            Self::Starred(inner) => write!(f, "*{}", operand(inner)),
            Self::Call(call) => {
                operand(&call.callee).fmt(f)?;
                let args = call.args.iter().map(|arg| arg as &dyn Display);
                enclosed(f, "(", args.chain(call.keywords.iter().map(|keyword| keyword as &dyn Display)), ")")
            }
            Self::Unary(operator, inner) => write!(f, "{operator}{}", operand(inner)),
            Self::Binary(operator, sides) => {
                write!(f, "{} {operator} {}", operand(&sides.0), operand(&sides.1))
            }
            Self::Ellipsis | Self::Flow(_) | Self::Computed(_) | Self::Unknown => f.write_str("..."),
        }
    }
}

impl Display for Keyword {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match &self.name {
            Some(name) => write!(f, "{name}={}", self.value),
            None => write!(f, "**{}", operand(&self.value)),
        }
    }
}

impl Display for Parameter {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(self.kind.stars())?;
        f.write_str(&self.name)?;
        match (&self.annotation, &self.default) {
            (Some(annotation), Some(default)) => write!(f, ": {annotation} = {default}"),
            (Some(annotation), None) => write!(f, ": {annotation}"),
            (None, Some(default)) => write!(f, "={default}"),
            (None, None) => Ok(()),
        }
    }
}

impl Display for TypeParameter {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.stars, self.name)?;
        if let Some(bound) = &self.bound {
            write!(f, ": {bound}")?;
        }
        self.default.iter().try_for_each(|default| write!(f, " = {default}"))
    }
}

impl TypeParameter {
    /// `[T, *Ts]`, or nothing when there are none.
    pub(crate) fn list(all: &[Self]) -> impl Display {
        fmt::from_fn(move |f| if all.is_empty() { Ok(()) } else { enclosed(f, "[", all, "]") })
    }
}

impl Parameter {
    /// What stands between a signature's parentheses, with its `/` and `*`.
    pub(crate) fn list(all: &[Self]) -> impl Display {
        use ParameterKind::{KeywordOnly, Ordinary, PositionalOnly};
        let entries = move || {
            all.iter().enumerate().map(move |(index, parameter)| {
                fmt::from_fn(move |f| {
                    let before = index.checked_sub(1).map(|index| all[index].kind);
                    if parameter.kind == KeywordOnly
                        && matches!(before, None | Some(PositionalOnly | Ordinary))
                    {
                        f.write_str("*, ")?;
                    }
                    parameter.fmt(f)?;
                    if parameter.kind == PositionalOnly
                        && all.get(index + 1).is_none_or(|next| next.kind != PositionalOnly)
                    {
                        f.write_str(", /")?;
                    }
                    Ok(())
                })
            })
        };
        fmt::from_fn(move |f| separated(f, entries(), ", "))
    }
}
