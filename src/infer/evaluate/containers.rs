//! The types of displays, of containers that are filled later, and of what is taken out of them.

use super::overloads::Argument;
use super::{Evaluator, Value, as_value};
use crate::model::{Expr, Known, Node, NodeId};
use crate::types::{Fit, Hierarchy, Join, Type, Types};

/// A longer tuple is written `tuple[X, ...]`.
const MAX_FIXED_TUPLE: usize = 6;

/// One thing that is put in a container.
#[derive(Clone, Copy)]
pub(in crate::infer) enum Entry<'a> {
    Item(Value<'a>),
    Pair(Value<'a>, Value<'a>),
    /// All that is in another container.
    Contents(Value<'a>),
    /// See [`Node::Escape`].
    Escape,
    /// See [`Node::ChangedItem`].
    ChangedItem,
}

impl<'a> Entry<'a> {
    /// The entries of a display. Any other value is one that has contents.
    pub(in crate::infer) fn all_in(value: &'a Expr) -> impl Iterator<Item = Self> {
        let (items, pairs, other): (&[Expr], &[(Expr, Expr)], _) = match value {
            Expr::List(items) | Expr::Set(items) | Expr::Tuple(items) => (items, &[], None),
            Expr::Dict(pairs) => (&[], pairs, None),
            _ => (&[], &[], Some(Self::Contents(Value::Syntax(value)))),
        };
        let items = items.iter().map(|item| match item {
            Expr::Starred(inner) => Self::Contents(Value::Syntax(inner)),
            _ => Self::Item(Value::Syntax(item)),
        });
        items
            .chain(pairs.iter().map(|(key, value)| Self::Pair(Value::Syntax(key), Value::Syntax(value))))
            .chain(other)
    }
}

impl Type {
    /// How many type arguments it has, if it is a container of the standard library that can be filled.
    pub(in crate::infer) fn fillable_arity(&self) -> Option<usize> {
        match self.known()? {
            Known::List | Known::Set | Known::Deque => Some(1),
            Known::Dict | Known::DefaultDict | Known::OrderedDict => Some(2),
            _ => None,
        }
        .filter(|arity| *arity == self.arguments().len())
    }

    /// The same for a place that outlives the code at hand, where an empty container may be given anything.
    pub(in crate::infer) fn lasting(&self) -> Self {
        if *self == Self::Never {
            return Self::Never;
        }
        self.replace(&mut |it| (*it == Self::Never).then_some(Self::Unknown))
    }
}

impl Evaluator<'_, '_> {
    pub(in crate::infer) fn entry(&self, id: NodeId) -> Entry<'static> {
        match self.flow.node(id) {
            Node::Pair(key, value) => Entry::Pair(Value::Node(key), Value::Node(value)),
            Node::Spread(items) => Entry::Contents(Value::Node(items)),
            Node::Escape => Entry::Escape,
            Node::ChangedItem => Entry::ChangedItem,
            _ => Entry::Item(Value::Node(id)),
        }
    }

    /// The one class that all the items have, `None` aside, or else unknown.
    pub(super) fn one_class(&self, items: impl IntoIterator<Item = Type>) -> Type {
        let ty = self.infer.joined(items.into_iter().map(|it| it.lasting()));
        // `[None] * n` is room for values yet to come.
        let is_one = ty == Type::Never || (ty.without_none().members().len() == 1 && !ty.is_partly_any());
        match ty {
            _ if !is_one => Type::Unknown,
            // A function's pairs stay pairs, but users may add any tuple to a table.
            ty if self.frame.function.is_none() => ty.with_open_length(),
            ty => ty,
        }
    }

    pub(super) fn display<'e>(&self, class: Known, entries: impl Iterator<Item = Entry<'e>>) -> Type {
        if class != Known::Tuple {
            let empty =
                Type::generic(class, std::iter::repeat_n(Type::Never, 1 + usize::from(class == Known::Dict)));
            return self.filled(&empty, true, entries);
        }
        let (mut items, mut is_fixed) = (Types::new(), true);
        for entry in entries {
            is_fixed &= matches!(entry, Entry::Item(_)) && items.len() < MAX_FIXED_TUPLE;
            let item = self.added(entry, 1).swap_remove(0);
            if is_fixed || !items.contains(&item) {
                items.push(item);
            }
        }
        match () {
            () if !is_fixed || items.is_empty() => Type::tuple_of(self.one_class(items)),
            () if items.contains(&Type::Never) => Type::Never,
            () => Type::generic(
                class,
                items.iter().map(|it| if it.is_partly_any() { Type::Unknown } else { it.lasting() }),
            ),
        }
    }

    /// What an entry adds to each of a container's type arguments.
    fn added(&self, entry: Entry<'_>, arity: usize) -> Types {
        match (entry, arity) {
            (Entry::Item(item) | Entry::Pair(_, item), 1) => Types::from_iter([self.type_of(item)]),
            (Entry::Contents(items), 1) => Types::from_iter([self.item_of(&self.type_of(items))]),
            (Entry::Pair(key, value), _) => Types::from_iter([self.type_of(key), self.type_of(value)]),
            (Entry::Contents(other), _) => match self.type_of(other) {
                Type::Never => Types::from_elem(Type::Never, arity),
                other => self
                    .arguments_as(&other, Known::Mapping)
                    .unwrap_or_else(|| Types::from_elem(Type::Unknown, arity)),
            },
            _ => Types::from_elem(Type::Unknown, arity),
        }
    }

    /// Whether a container was made in this body, so that no declaration limits what others put in it.
    pub(super) fn is_new(&self, container: NodeId) -> bool {
        self.flow.alternatives(container).into_iter().any(|it| match self.flow.node(it) {
            Node::Call(callee, _) => self.known(Value::Node(callee)).is_some(),
            node => matches!(node, Node::Display(..) | Node::Binary(..)),
        })
    }

    /// A container's type once it has been given these entries.
    pub(in crate::infer) fn filled<'e>(
        &self,
        container: &Type,
        is_new: bool,
        entries: impl Iterator<Item = Entry<'e>>,
    ) -> Type {
        if container.members().iter().all(|it| it.fillable_arity().is_none()) {
            return container.clone();
        }
        let entries: smallvec::SmallVec<[Entry<'e>; 8]> = entries.collect();
        container.map_members(|container| {
            let Some(arity) = container.fillable_arity() else { return container.clone() };
            let mut held: smallvec::SmallVec<[Types; 2]> =
                container.arguments().iter().map(|it| Types::from_iter([it.clone()])).collect();
            let mut has_changed_item = false;
            for &entry in &entries {
                match entry {
                    _ if held.iter().all(|it| it.contains(&Type::Unknown)) => break,
                    Entry::ChangedItem => has_changed_item = true,
                    Entry::Escape if !is_new && !container.arguments().contains(&Type::Never) => {}
                    _ => {
                        for (held, ty) in held.iter_mut().zip(self.added(entry, arity)) {
                            if !held.contains(&ty) {
                                held.push(if held.len() > crate::limits::TYPE_SIZE {
                                    Type::Unknown
                                } else {
                                    ty
                                });
                            }
                        }
                    }
                }
            }
            let argument = |held: Types| match &held[..] {
                // A declared union stays as it is, if it takes all that is added.
                [own, added @ ..]
                    if !is_new && *own != Type::Never && added.iter().all(|it| self.surely_fits(it, own)) =>
                {
                    own.clone()
                }
                _ => self.one_class(held),
            };
            let forget = |it: &Type| {
                if it.fillable_arity().is_some() { self.infer.unspecialized(it) } else { it.clone() }
            };
            container.with(
                held.into_iter()
                    .map(argument)
                    .map(|it| if has_changed_item { it.map_members(forget) } else { it }),
            )
        })
    }

    fn surely_fits(&self, value: &Type, slot: &Type) -> bool {
        !value.is_partly_any() && self.infer.assignable(value, slot) == Fit::Yes
    }

    /// The type of what a `for` loop takes from a value.
    pub(in crate::infer) fn item_of(&self, items: &Type) -> Type {
        let declared = |ty: &Type| match (ty.known(), ty.arguments()) {
            (
                Some(Known::List | Known::Set | Known::Dict | Known::Generator | Known::Iterator),
                [item, ..],
            ) => Some(item.clone()),
            _ => self.arguments_as(ty, Known::Iterable)?.pop(),
        };
        self.for_each_class(items, |ty| {
            if let Some(class) = ty.instance() {
                let is_enum =
                    self.infer.class_of(&self.concrete(class)).is_some_and(|it| self.infer.is_enum(it));
                return if is_enum { class.clone() } else { Type::Unknown };
            }
            // A class may have the methods without naming the base.
            let item = declared(ty).unwrap_or_else(|| {
                let iterator = self.method(ty, "__iter__", &[]);
                declared(&iterator).unwrap_or_else(|| self.method(&iterator, "__next__", &[]))
            });
            as_value(&item)
        })
    }

    pub(super) fn unpacked(&self, items: &Type, position: i16) -> Type {
        self.for_each_class(items, |ty| match ty.fixed_items() {
            Some(items) => fixed_item(items, position),
            None => self.item_of(ty),
        })
    }

    /// `owner[key]`.
    pub(super) fn item(&self, owner: &Type, key: Value<'_>) -> Type {
        let is_slice = match key {
            Value::Node(id) => id == NodeId::SLICE,
            _ => self.type_of(key).is(Known::Slice),
        };
        self.for_each_class(owner, |ty| match (ty.known(), ty.fixed_items(), self.integer(key)) {
            (Some(Known::Type), ..) => self.item_of(ty),
            (_, Some(items), Some(position)) => fixed_item(items, position),
            (Some(Known::Tuple), ..) if is_slice => Type::tuple_of(self.one_class([self.item_of(ty)])),
            (Some(Known::Str), ..) => Type::STR,
            (Some(Known::Bytes | Known::List), ..) if is_slice => ty.clone(),
            // Whatever is not written as a slice is taken to pick one item.
            (Some(Known::Bytes | Known::List | Known::Tuple), ..) => self.item_of(ty),
            (Some(Known::Dict), ..) => ty.arguments().get(1).map_or(Type::Unknown, as_value),
            _ => self.method(ty, "__getitem__", &[Argument::Positional(key)]),
        })
    }
}

fn fixed_item(items: &[Type], position: i16) -> Type {
    let offset = usize::from(position.unsigned_abs());
    let index = if position < 0 { items.len().checked_sub(offset) } else { Some(offset) };
    index.and_then(|index| items.get(index)).map_or(Type::Unknown, as_value)
}
