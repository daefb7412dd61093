//! Reads a type from a portable annotation, and writes it as one.

use std::fmt;

use super::{NAMES, Type};
use crate::model::{Expr, Known};

/// Whether `known`'s own name may be written for this one. One `Known` may cover several classes of a package.
fn is_interchangeable(name: &Expr, known: Known) -> bool {
    let Expr::Ref(name) = name else { return false };
    known.home() == (name.module.as_str(), name.name.as_str())
        || matches!(name.module.as_str(), "typing" | "typing_extensions" | "collections.abc")
}

impl Type {
    /// What a portable annotation means. In one, a bare name is a type variable.
    pub(crate) fn of(annotation: &Expr) -> Self {
        match annotation {
            Expr::None => Self::None,
            Expr::Ellipsis => Self::Ellipsis,
            Expr::Name(name) => Self::variable(name),
            Expr::Ref(_) | Expr::Attribute(..) => match annotation.known() {
                Some(Known::Incomplete) => Self::Unknown,
                Some(Known::Never | Known::NoReturn) => Self::Never,
                Some(Known::NoneType) => Self::None,
                Some(known) if is_interchangeable(annotation, known) => Self::Known(known),
                _ => Self::Named(NAMES.intern(annotation.clone())),
            },
            Expr::Union(members) => Self::union(members.iter().map(Self::of)),
            Expr::List(items) => Self::parameters(&items.iter().map(Self::of).collect::<super::Types>()),
            Expr::Subscript(head, values) if head.is(Known::Literal) => {
                Self::union(values.iter().cloned().map(Self::literal))
            }
            Expr::Subscript(head, none) if none.is_empty() && head.is(Known::Tuple) => {
                Self::tuple_of(Self::Unknown)
            }
            Expr::Subscript(head, arguments) => Self::of(head).with(arguments.iter().map(Self::of)),
            _ => Self::Unknown,
        }
    }

    /// The portable annotation that means this type.
    pub(crate) fn expr(&self) -> Expr {
        let all = |types: &[Self]| types.iter().map(Self::expr).collect();
        match self {
            Self::Unknown => Expr::incomplete(),
            Self::Never => Known::NoReturn.expr(),
            Self::None => Expr::None,
            Self::Ellipsis => Expr::Ellipsis,
            Self::Known(known) => known.expr(),
            Self::Named(name) => (**name).clone(),
            Self::Variable(name) => Expr::name(name),
            Self::Literal(value) => Known::Literal.expr().of(vec![(**value).clone()]),
            Self::Generic(_) => self.head().expr().of(all(self.arguments())),
            Self::Parameters(types) => Expr::List(all(types)),
            Self::Union(members) => {
                // All the literals go in the brackets of the first.
                let mut written: Vec<Expr> = Vec::with_capacity(members.len());
                let mut first_literal = None;
                for member in members.iter() {
                    if let Self::Literal(value) = member {
                        let position = *first_literal.get_or_insert(written.len());
                        if let Some(Expr::Subscript(_, values)) = written.get_mut(position) {
                            values.push((**value).clone());
                            continue;
                        }
                    }
                    written.push(member.expr());
                }
                Expr::union(written)
            }
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.expr().fmt(f)
    }
}
