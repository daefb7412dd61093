//! Types as inference works with them: their unions, their assignability and their substitution.
//!
//! Invariant: a type means the same in every module, and equal types are one value in memory.
//! This module knows no project. What it must know of classes, it asks of a [`Hierarchy`].

mod assignability;
mod intern;
mod join;
mod substitution;
mod syntax;
#[cfg(test)]
mod tests;

use smallvec::SmallVec;

pub(crate) use self::assignability::{Derivation, Fit, Hierarchy, Variance};
use self::intern::{Interned, Table};
pub(crate) use self::join::Join;
pub(crate) use self::substitution::{Solver, Substitution};
use crate::model::{Expr, Known, NumberKind};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Type {
    /// What could not be worked out. It is written `Incomplete`.
    Unknown,
    /// The type of no value: the union of nothing.
    Never,
    None,
    /// A class or special form without arguments, such as `int`, `Any` or `Self`.
    Known(Known),
    /// Any other class or alias, by the dotted name that reaches it from every module.
    Named(Interned<Expr>),
    Variable(Interned<str>),
    /// One constant or enum member.
    Literal(Interned<Expr>),
    /// A `Known` or `Named` head, then its arguments.
    Generic(Interned<[Type]>),
    /// Flat, without repeats, in the order met, with `None` last.
    Union(Interned<[Type]>),
    /// The `...` of `tuple[int, ...]` and `Callable[..., int]`.
    Ellipsis,
    /// The `[int, str]` of `Callable[[int, str], None]`.
    Parameters(Interned<[Type]>),
}

static NAMES: Table<Expr> = Table::new();
static VARIABLES: Table<str> = Table::new();
static LISTS: Table<[Type]> = Table::new();

/// Frees the types that nothing holds any longer.
pub(crate) fn free_unused() {
    // Freeing a list may leave those inside it unused.
    while LISTS.sweep() > 0 {}
    NAMES.sweep();
    VARIABLES.sweep();
}

/// Few types have more parts than this.
pub(crate) type Types = SmallVec<[Type; 4]>;

/// The numeric tower, in which each accepts those before it.
const NUMBERS: [Known; 4] = [Known::Bool, Known::Int, Known::Float, Known::Complex];

impl Type {
    pub(crate) const BOOL: Self = Self::Known(Known::Bool);
    pub(crate) const INT: Self = Self::Known(Known::Int);
    pub(crate) const FLOAT: Self = Self::Known(Known::Float);
    pub(crate) const STR: Self = Self::Known(Known::Str);
    pub(crate) const BYTES: Self = Self::Known(Known::Bytes);
    pub(crate) const SELF: Self = Self::Known(Known::SelfType);

    pub(crate) fn variable(name: &str) -> Self {
        Self::Variable(VARIABLES.intern(name))
    }

    /// `Literal[value]`.
    pub(crate) fn literal(value: Expr) -> Self {
        if value == Expr::None { Self::None } else { Self::Literal(NAMES.intern(value)) }
    }

    /// `class[arguments]`.
    pub(crate) fn generic(class: Known, arguments: impl IntoIterator<Item = Self>) -> Self {
        Self::Known(class).with(arguments)
    }

    /// Its head with these arguments in place of any that it has.
    pub(crate) fn with(&self, arguments: impl IntoIterator<Item = Self>) -> Self {
        let parts: Types = std::iter::once(self.head().clone()).chain(arguments).collect();
        match &parts[..] {
            [Self::Known(_) | Self::Named(_), _, ..] => Self::Generic(LISTS.intern(&parts[..])),
            _ => self.head().clone(),
        }
    }

    pub(crate) fn parameters(types: &[Self]) -> Self {
        Self::Parameters(LISTS.intern(types))
    }

    /// `tuple[item, ...]`.
    pub(crate) fn tuple_of(item: Self) -> Self {
        Self::generic(Known::Tuple, [item, Self::Ellipsis])
    }

    /// `Callable[..., result]`.
    pub(crate) fn callable(result: Self) -> Self {
        Self::generic(Known::Callable, [Self::Ellipsis, result])
    }

    /// `type[self]`.
    pub(crate) fn class_object(self) -> Self {
        Self::generic(Known::Type, [self])
    }

    /// The union of exactly these. [`Join::join`] also drops what other members cover.
    pub(crate) fn union(types: impl IntoIterator<Item = Self>) -> Self {
        Self::union_of(&mut types.into_iter())
    }

    /// It has no type parameter, so that it is compiled once.
    fn union_of(types: &mut dyn Iterator<Item = Self>) -> Self {
        let Some(first) = types.next() else { return Self::Never };
        // Most unions are of one type, given once or several times.
        let mut others = types.filter(|it| *it != first && *it != Self::Never).peekable();
        if others.peek().is_none() {
            return first;
        }
        let mut flat: Types = first.members().into();
        for ty in others {
            for member in ty.members() {
                if !flat.contains(member) {
                    flat.push(member.clone());
                }
            }
        }
        if let Some(position) = flat.iter().position(|it| *it == Self::None) {
            flat[position..].rotate_left(1);
        }
        match flat.len() {
            0 | 1 => flat.pop().unwrap_or(Self::Never),
            _ => Self::Union(LISTS.intern(&flat[..])),
        }
    }

    /// The members of a union, or the type alone. `Never` has none.
    pub(crate) fn members(&self) -> &[Self] {
        match self {
            Self::Union(members) => members,
            Self::Never => &[],
            other => std::slice::from_ref(other),
        }
    }

    /// The union of what `change` makes of each member.
    pub(crate) fn map_members(&self, mut change: impl FnMut(&Self) -> Self) -> Self {
        match self.members() {
            [only] => change(only),
            members => Self::union(members.iter().map(change)),
        }
    }

    /// The union of the members that pass.
    pub(crate) fn filter(&self, mut test: impl FnMut(&Self) -> bool) -> Self {
        self.map_members(|it| if test(it) { it.clone() } else { Self::Never })
    }

    /// `list` for `list[int]`. Anything else is its own head.
    pub(crate) fn head(&self) -> &Self {
        match self {
            Self::Generic(parts) => &parts[0],
            other => other,
        }
    }

    pub(crate) fn arguments(&self) -> &[Self] {
        match self {
            Self::Generic(parts) => &parts[1..],
            _ => &[],
        }
    }

    /// What its head is, so `List` for both `list` and `list[int]`.
    pub(crate) fn known(&self) -> Option<Known> {
        match self.head() {
            Self::Known(known) => Some(*known),
            _ => None,
        }
    }

    /// Whether it is this class or form, with any arguments.
    pub(crate) fn is(&self, known: Known) -> bool {
        self.known() == Some(known)
    }

    /// Whether checkers let it stand for anything.
    pub(crate) fn is_any(&self) -> bool {
        matches!(self, Self::Unknown | Self::Known(Known::Any | Known::MaybeNone))
    }

    /// Whether it, or a member of it, is unknown or `Any`.
    pub(crate) fn is_partly_any(&self) -> bool {
        self.members().iter().any(Self::is_any)
    }

    /// Whether some value has it, and none of its members is unknown.
    pub(crate) fn is_settled(&self) -> bool {
        *self != Self::Never && !self.members().contains(&Self::Unknown)
    }

    pub(crate) fn is_literal(&self) -> bool {
        matches!(self, Self::Literal(_))
    }

    pub(crate) fn is_optional(&self) -> bool {
        self.members().last() == Some(&Self::None)
    }

    /// `self | None`, unless it takes `None` as it is.
    pub(crate) fn or_none(self) -> Self {
        if self.is_any() || self.is(Known::Object) { self } else { Self::union([self, Self::None]) }
    }

    pub(crate) fn without_none(&self) -> Self {
        if self.is_optional() { self.filter(|it| *it != Self::None) } else { self.clone() }
    }

    /// The `X` of `type[X]`.
    pub(crate) fn instance(&self) -> Option<&Self> {
        self.arguments().first().filter(|_| self.is(Known::Type))
    }

    /// The items of a tuple of fixed length.
    pub(crate) fn fixed_items(&self) -> Option<&[Self]> {
        Some(self.arguments())
            .filter(|it| self.is(Known::Tuple) && it.last().is_some_and(|it| *it != Self::Ellipsis))
    }

    /// `tuple[str, str]` as `tuple[str, ...]`, for a place that may later hold a tuple of another length.
    pub(crate) fn with_open_length(&self) -> Self {
        self.map_members(|ty| match ty.fixed_items() {
            Some([first, rest @ ..]) if rest.iter().all(|it| it == first) => Self::tuple_of(first.clone()),
            _ => ty.clone(),
        })
    }

    /// The class of a constant that is written out.
    pub(crate) fn of_constant(value: &Expr) -> Option<Self> {
        Some(Self::Known(match value {
            Expr::None => return Some(Self::None),
            Expr::Bool(_) => Known::Bool,
            Expr::Number(NumberKind::Int, _) => Known::Int,
            Expr::Number(NumberKind::Float, _) => Known::Float,
            Expr::Number(NumberKind::Complex, _) => Known::Complex,
            Expr::Str(_) => Known::Str,
            Expr::Bytes(_) => Known::Bytes,
            Expr::Unary(_, inner) if matches!(**inner, Expr::Number(..)) => return Self::of_constant(inner),
            _ => return None,
        }))
    }

    /// `Literal["a"]` as `str`, and so on for each member.
    pub(crate) fn widened(&self) -> Self {
        if !self.members().iter().any(Self::is_literal) {
            return self.clone();
        }
        self.map_members(|it| match it {
            Self::Literal(value) if let Expr::Attribute(class, _) = &**value => Self::of(class),
            Self::Literal(value) => Self::of_constant(value).unwrap_or(Self::Unknown),
            other => other.clone(),
        })
    }

    /// Its place in the numeric tower: 0 for `bool`, up to 3 for `complex`.
    pub(crate) fn numeric_rank(&self) -> Option<usize> {
        NUMBERS.iter().position(|&it| *self == Self::Known(it))
    }

    pub(crate) fn of_numeric_rank(rank: usize) -> Self {
        NUMBERS.get(rank).map_or(Self::Unknown, |&it| Self::Known(it))
    }

    /// Its arguments, members or parameters.
    fn parts(&self) -> &[Self] {
        match self {
            Self::Union(parts) | Self::Parameters(parts) => parts,
            other => other.arguments(),
        }
    }

    /// Whether `test` holds for it, or for any type inside it.
    pub(crate) fn any(&self, test: &mut impl FnMut(&Self) -> bool) -> bool {
        test(self) || self.parts().iter().any(|it| it.any(test))
    }

    pub(crate) fn has_variable(&self) -> bool {
        self.any(&mut |it| matches!(it, Self::Variable(_)))
    }

    pub(crate) fn has_unknown(&self) -> bool {
        self.any(&mut |it| *it == Self::Unknown)
    }

    /// Itself, or unknown if it is too large to be worth writing. Parts are shared, so it stops counting early.
    pub(crate) fn bounded(self) -> Self {
        let mut size = 0;
        let mut is_past_limit = |part: &Self| {
            size += 1 + usize::from(matches!(part, Self::Generic(_)));
            size > crate::limits::TYPE_SIZE
        };
        if self.any(&mut is_past_limit) { Self::Unknown } else { self }
    }
}
