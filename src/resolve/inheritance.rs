//! Base classes, their C3 order, and the members that they pass down.

use std::borrow::Cow;

use super::{Resolver, Site, Symbol, Target};
use crate::model::{Expr, Known};

/// A hierarchy that is deeper or wider than this, or cyclic, counts as having unknown bases.
const MAX_HEIGHT: usize = 64;
const MAX_ANCESTORS: usize = 160;

/// A class and its ancestors in method resolution order, less `object`, `Generic` and `Protocol`.
#[derive(Clone)]
pub(crate) struct Mro<'p> {
    entries: Vec<Ancestor<'p>>,
    height: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Ancestor<'p> {
    Class(Symbol<'p>),
    /// A base that cannot be read, told apart from others by the address of its expression.
    Unknown(usize),
}

#[derive(Clone, Copy)]
pub(crate) enum Member<'p> {
    /// In a class body, or as the first `self.name = ...` of a class.
    Found(Symbol<'p>),
    /// A base that cannot be read may have it.
    Unknown,
    Absent,
}

impl<'p> Member<'p> {
    pub(crate) fn found(self) -> Option<Symbol<'p>> {
        match self {
            Self::Found(symbol) => Some(symbol),
            _ => None,
        }
    }
}

impl<'p> Mro<'p> {
    /// The class itself, then each ancestor that can be read.
    pub(crate) fn classes(&self) -> impl Iterator<Item = Symbol<'p>> + Clone {
        self.entries.iter().filter_map(|entry| match entry {
            Ancestor::Class(class) => Some(*class),
            Ancestor::Unknown(_) => None,
        })
    }

    pub(crate) fn has_unknown_base(&self) -> bool {
        self.entries.iter().any(|entry| matches!(entry, Ancestor::Unknown(_)))
    }
}

impl<'p> Resolver<'p> {
    pub(crate) fn mro(&self, class: Symbol<'p>) -> &Mro<'p> {
        self.linearize(class, MAX_HEIGHT).unwrap_or_else(|| {
            let unknown =
                Mro { entries: vec![Ancestor::Class(class), Ancestor::Unknown(0)], height: usize::MAX };
            self.linearizations.get_or_compute(class, || unknown)
        })
    }

    /// The class that a base expression names, through aliases such as `Base = Other[int]`.
    pub(crate) fn base_class(&self, mut site: Site<'p>, mut base: &'p Expr) -> Option<Symbol<'p>> {
        for _ in 0..8 {
            let symbol = match self.known(site, base.head()) {
                Some(Known::Any) => return None,
                Some(
                    known @ (Known::List
                    | Known::Dict
                    | Known::Set
                    | Known::FrozenSet
                    | Known::Tuple
                    | Known::Type),
                ) => {
                    return self.definition(site, &known.expr()).class();
                }
                _ => self.definition(site, base.head()).symbol()?,
            };
            if symbol.class().is_some() {
                return Some(symbol);
            }
            (site, base) = (symbol.site(), symbol.declaration.as_variable()?.value.as_ref()?);
        }
        None
    }

    /// `None` when the hierarchy is higher than `height`. That ends the whole attempt, so nothing
    /// is cached that depends on where the attempt began.
    fn linearize(&self, symbol: Symbol<'p>, height: usize) -> Option<&Mro<'p>> {
        if let Some(known) = self.linearizations.get(symbol) {
            return (known.height <= height || height == MAX_HEIGHT).then_some(known);
        }
        let below = height.checked_sub(1)?;
        let site = symbol.site();
        let mut parents: Vec<Cow<'_, Mro<'p>>> = Vec::new();
        for base in symbol.class().map_or(&[][..], |class| &class.bases).iter().take(MAX_ANCESTORS) {
            if matches!(
                self.known(site, base.head()),
                Some(Known::Generic | Known::Protocol | Known::TypedDict | Known::Object)
            ) {
                continue;
            }
            parents.push(match self.base_class(site, base) {
                Some(class) => Cow::Borrowed(self.linearize(class, below)?),
                None => Cow::Owned(Mro {
                    entries: vec![Ancestor::Unknown(std::ptr::from_ref(base).addr())],
                    height: 0,
                }),
            });
        }
        let mut entries = vec![Ancestor::Class(symbol)];
        merge(&parents, &mut entries);
        let height = 1 + parents.iter().map(|parent| parent.height).max().unwrap_or(0);
        Some(self.linearizations.get_or_compute(symbol, || Mro { entries, height }))
    }

    /// What a class's own body or methods declare under a name.
    pub(crate) fn own_member(&self, class: Symbol<'p>, name: &str) -> Option<Symbol<'p>> {
        let model = class.class()?;
        let declaration =
            self.principal(&model.scope, name).or_else(|| model.instance_attributes.named(name).next())?;
        Some(class.inside().symbol(declaration))
    }

    /// What `instance.name` is. `object`'s members are not looked at.
    pub(crate) fn member(&self, class: Symbol<'p>, name: &str) -> Member<'p> {
        self.first_member(&self.mro(class).entries, name)
    }

    /// What `super().name` is, in a method of `after` that runs on an instance of `class`.
    pub(crate) fn member_after(&self, class: Symbol<'p>, after: Symbol<'p>, name: &str) -> Member<'p> {
        let mro = self.mro(class);
        let position = mro.entries.iter().position(|entry| *entry == Ancestor::Class(after));
        position.map_or(Member::Unknown, |position| self.first_member(&mro.entries[position + 1..], name))
    }

    fn first_member(&self, entries: &[Ancestor<'p>], name: &str) -> Member<'p> {
        let look = |entry: &Ancestor<'p>| match entry {
            Ancestor::Class(class) => self.own_member(*class, name).map(Member::Found),
            Ancestor::Unknown(_) => Some(Member::Unknown),
        };
        entries.iter().find_map(look).unwrap_or(Member::Absent)
    }

    /// The metaclass that a class or one of its ancestors names.
    pub(crate) fn metaclass(&self, class: Symbol<'p>) -> Option<Target<'p>> {
        self.mro(class).classes().find_map(|ancestor| {
            let keyword =
                ancestor.class()?.keywords.iter().find(|it| it.name.as_deref() == Some("metaclass"))?;
            Some(self.definition(ancestor.site(), &keyword.value))
        })
    }
}

/// The C3 merge. Where no order satisfies every parent, the leftmost candidate goes next.
fn merge<'p>(parents: &[Cow<'_, Mro<'p>>], merged: &mut Vec<Ancestor<'p>>) {
    if let [only] = parents {
        return merged.extend(&only.entries);
    }
    let bases: Vec<_> = parents.iter().map(|parent| parent.entries[0]).collect();
    let mut lists: Vec<&[Ancestor<'p>]> =
        parents.iter().map(|parent| &parent.entries[..]).chain([&bases[..]]).collect();
    loop {
        lists.retain(|list| !list.is_empty());
        let Some(leftmost) = lists.first().map(|list| list[0]) else { return };
        if merged.len() >= MAX_ANCESTORS {
            return merged.push(Ancestor::Unknown(0));
        }
        let next = lists
            .iter()
            .map(|list| list[0])
            .find(|head| lists.iter().all(|list| !list[1..].contains(head)))
            .unwrap_or(leftmost);
        if !merged.contains(&next) {
            merged.push(next);
        }
        lists.iter_mut().filter(|list| list[0] == next).for_each(|list| *list = &list[1..]);
    }
}
