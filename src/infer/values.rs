//! The types of expressions.

use ruff_python_ast::Operator;

use super::relations::{is_any, literal_class, numeric_rank, widened, without_none};
use super::{Assigned, Inference};
use crate::model::{Body, Computed, Expr, Kind, Local};
use crate::resolve::{Site, Symbol, Target};

/// How many items of a container are looked at. With more, its item type is left blank unless they are literals.
const MAX_ITEMS: usize = 24;
/// A longer tuple is written `tuple[X, ...]`.
const MAX_FIXED_TUPLE: usize = 6;

/// Where an expression is evaluated.
#[derive(Clone, Copy)]
pub(super) struct Frame<'p> {
    pub site: Site<'p>,
    /// The function whose body holds it.
    pub function: Option<Symbol<'p>>,
}

impl<'p> Frame<'p> {
    pub(super) fn at(site: Site<'p>) -> Self {
        Self { site, function: None }
    }

    /// A body does not see its class's names.
    pub(super) fn within(function: Symbol<'p>) -> Self {
        Self { site: Site::top_of(function.module), function: Some(function) }
    }

    pub(super) fn class(self) -> Option<Symbol<'p>> {
        self.function?.owner()
    }

    fn body(self) -> Option<&'p Body> {
        self.function?.function()?.body.as_deref()
    }

    pub(super) fn local(self, name: &str) -> Option<&'p Local> {
        self.body()?.local(name)
    }

    /// Whether a dotted name starts at something outside the function.
    pub(super) fn is_global(self, expr: &Expr) -> bool {
        match expr {
            Expr::Name(name) => {
                self.local(name).is_none()
                    && self.function.and_then(Symbol::function).is_none_or(|it| it.parameter(name).is_none())
            }
            Expr::Attribute(owner, _) => self.is_global(owner),
            other => matches!(other, Expr::Ref(_)),
        }
    }
}

pub(super) fn self_type() -> Expr {
    Expr::typing("Self")
}

pub(super) fn type_of_class(instance: Expr) -> Expr {
    Expr::builtin("type").of(vec![instance])
}

/// Whether a value is `[]`, `{}`, `set()` or the like, which suits any container of its class.
fn is_empty_container(value: &Expr) -> bool {
    match value {
        Expr::List(items) | Expr::Tuple(items) => items.is_empty(),
        Expr::Dict(items) => items.is_empty(),
        Expr::Call(call) => call.args.is_empty() && call.keywords.is_empty(),
        _ => false,
    }
}

pub(super) fn emptiest_last<'e>(
    values: impl Iterator<Item = &'e Expr> + Clone,
) -> impl Iterator<Item = &'e Expr> {
    values.clone().filter(|it| !is_empty_container(it)).chain(values.filter(|it| is_empty_container(it)))
}

/// Adds a value's type to those of one place, unless it is an empty container of a class that is there.
pub(super) fn add_type(types: &mut Vec<Expr>, value: &Expr, ty: Expr) {
    if !is_empty_container(value) || !types.iter().flat_map(Expr::members).any(|it| it.head() == ty.head()) {
        types.push(ty);
    }
}

pub(super) fn blank_callable() -> Expr {
    Expr::abc("Callable").of(vec![Expr::Ellipsis, Expr::incomplete()])
}

impl<'p> Inference<'p> {
    pub(super) fn type_of(&self, frame: Frame<'p>, value: &Expr) -> Option<Expr> {
        if let Some(class) = literal_class(value) {
            return Some(class);
        }
        self.step()?;
        let ty = match value {
            Expr::Name(name) if !frame.is_global(value) => self.type_of_local(frame, name)?,
            Expr::Name(_) | Expr::Ref(_) => self.type_of_global(frame, value)?,
            Expr::Attribute(owner, name) => {
                match frame.is_global(value).then(|| self.type_of_global(frame, value)).flatten() {
                    Some(ty) => ty,
                    None => self.type_of_attribute(frame, &self.type_of(frame, owner)?, name)?,
                }
            }
            Expr::Call(call) => self.type_of_call(frame, call, false)?,
            Expr::Await(inner) => self.type_of_call(frame, inner.as_call()?, true)?,
            Expr::List(items) => Expr::builtin("list").of(vec![self.item_type(frame, items.iter())]),
            Expr::Set(items) => Expr::builtin("set").of(vec![self.item_type(frame, items.iter())]),
            Expr::Dict(items) => Expr::builtin("dict").of(vec![
                self.item_type(frame, items.iter().map(|it| &it.0)),
                self.item_type(frame, items.iter().map(|it| &it.1)),
            ]),
            Expr::Tuple(items)
                if items.is_empty()
                    || items.len() > MAX_FIXED_TUPLE
                    || items.iter().any(|it| matches!(it, Expr::Starred(_))) =>
            {
                Expr::builtin("tuple").of(vec![self.item_type(frame, items.iter()), Expr::Ellipsis])
            }
            Expr::Tuple(items) => Expr::builtin("tuple").of(items
                .iter()
                .map(|it| self.type_of(frame, it).unwrap_or_else(Expr::incomplete))
                .collect()),
            Expr::Computed(Computed::Test) => Expr::builtin("bool"),
            Expr::Computed(Computed::FString) => Expr::builtin("str"),

            Expr::Computed(Computed::Lambda) => blank_callable(),
            Expr::Computed(Computed::Slice) => Expr::builtin("slice"),
            Expr::Unary(_, inner) => self.type_of(frame, inner).filter(|ty| numeric_rank(ty) > Some(0))?,
            Expr::Binary(operator, sides) => {
                self.type_of_operation(frame, *operator, self.type_of(frame, &sides.0), &sides.1)?
            }
            Expr::Union(operands) => {
                let first = self
                    .type_of(frame, operands.first()?)
                    .filter(|ty| !ty.head().is_ref("builtins", "type"))?;
                operands[1..]
                    .iter()
                    .all(|it| self.type_of(frame, it).as_ref() == Some(&first))
                    .then_some(first)?
            }
            Expr::Or(values) => {
                let mut types = Vec::new();
                for (index, value) in values.iter().enumerate() {
                    let ty = self.type_of(frame, value)?;
                    if let Some(ty) =
                        if index > 0 && index + 1 == values.len() { Some(ty) } else { without_none(&ty) }
                    {
                        add_type(&mut types, value, ty);
                    }
                }
                self.join(types)?
            }
            Expr::Either(values) => {
                let mut types = Vec::new();
                for value in emptiest_last(values.iter()) {
                    add_type(&mut types, value, self.type_of(frame, value)?);
                }
                self.join(types)?
            }
            Expr::Subscript(owner, index) => self.type_of_item(frame, owner, index)?,
            _ => return None,
        };
        known(ty)
    }

    /// The one type that all the items have, `None` aside, or a blank.
    fn item_type<'e>(&self, frame: Frame<'p>, items: impl Iterator<Item = &'e Expr>) -> Expr {
        let mut types: Vec<Expr> = Vec::new();
        for (index, item) in items.enumerate() {
            let computed = || match item {
                _ if index >= MAX_ITEMS => None,
                Expr::Starred(items) => known(self.type_of_each(frame, items)?),
                _ => self.type_of(frame, item),
            };
            let Some(ty) = literal_class(item).or_else(computed) else {
                return Expr::incomplete();
            };
            if !types.contains(&ty) {
                types.push(ty);
            }
        }
        let joined = self.join(types).filter(|ty| without_none(ty).is_some_and(|ty| ty.members().len() == 1));
        // A function's pairs stay pairs, but users may add any tuple to a table.
        joined.map_or_else(
            Expr::incomplete,
            |ty| if frame.function.is_some() { ty } else { self.open_tuple(ty) },
        )
    }

    /// `tuple[str, str]` as `tuple[str, ...]`, for a place that may later hold a tuple of another length.
    pub(super) fn open_tuple(&self, ty: Expr) -> Expr {
        match ty.arguments() {
            [first, rest @ ..]
                if ty.head().is_ref("builtins", "tuple") && rest.iter().all(|it| it == first) =>
            {
                Expr::builtin("tuple").of(vec![first.clone(), Expr::Ellipsis])
            }
            _ => ty,
        }
    }

    fn type_of_global(&self, frame: Frame<'p>, name: &Expr) -> Option<Expr> {
        if matches!(name, Expr::Name(it) if matches!(it.as_str(), "__name__" | "__file__")) {
            return Some(Expr::builtin("str"));
        }
        // Its own class is private, so no stub can name it.
        if name.last_name() == Some("environ")
            && self.outside_path(frame.site, name).is_some_and(|path| path[..] == ["os", "environ"])
        {
            return Some(Expr::abc("MutableMapping").of(vec![Expr::builtin("str"); 2]));
        }
        match self.target(frame.site, name) {
            Target::Symbol(symbol) => {
                self.type_of_symbol(symbol).and_then(|ty| super::generics::substitute(&ty, &Vec::new()))
            }
            Target::Module(_) => Some(Expr::reference("types", "ModuleType")),
            _ => None,
        }
    }

    /// The type of a declaration when it is read as a value.
    pub(super) fn type_of_symbol(&self, symbol: Symbol<'p>) -> Option<Expr> {
        match &symbol.declaration.kind {
            Kind::Class(_) => Some(type_of_class(self.with_blank_arguments(self.reference_to(symbol)?))),
            Kind::Function(_) => {
                let role = self.role(symbol);
                (!role.is_property && !role.is_transformed).then(blank_callable)
            }
            _ if self.is_enum_member(symbol) => self.reference_to(symbol.owner()?),
            _ => match self.assigned(symbol) {
                Assigned::ClassCall => Some(type_of_class(self.reference_to(symbol)?)),
                Assigned::Value | Assigned::Renaming => self.variable_type(symbol).map(|it| it.ty),
                _ => None,
            },
        }
    }

    pub(super) fn type_of_operation(
        &self,
        frame: Frame<'p>,
        operator: Operator,
        left: Option<Expr>,
        right_value: &Expr,
    ) -> Option<Expr> {
        let is_text = |ty: &Expr| ty.is_ref("builtins", "str") || ty.is_ref("builtins", "bytes");
        let left = left.and_then(|ty| without_none(&widened(&ty)));
        if left.as_ref().is_some_and(is_text)
            && matches!(operator, Operator::Add | Operator::Mod | Operator::Mult)
        {
            return left;
        }
        let right = self.type_of(frame, right_value).and_then(|ty| without_none(&widened(&ty)));
        if right.as_ref().is_some_and(is_text) && matches!(operator, Operator::Add | Operator::Mult) {
            return right;
        }
        let is_list = |ty: &Expr| ty.head().is_ref("builtins", "list");
        let left = left.or_else(|| {
            (operator == Operator::Add && right.as_ref().is_some_and(is_list))
                .then(|| self.with_blank_arguments(Expr::builtin("list")))
        })?;
        if is_list(&left) && matches!(operator, Operator::Add | Operator::Mult) {
            // `[None] * n` is room for values yet to come.
            return Some(if right.as_ref() == Some(&left) {
                left
            } else {
                self.with_blank_arguments(Expr::builtin("list"))
            });
        }
        if let Some(rank) = numeric_rank(&left) {
            let is_bitwise = matches!(operator, Operator::LShift | Operator::RShift);
            let other = if is_bitwise { 1 } else { numeric_rank(&right?)? };
            let least = if operator == Operator::Div
                || (operator == Operator::Pow && matches!(right_value, Expr::Unary('-', _)))
            {
                2
            } else {
                1
            };
            return Some(Expr::builtin(["bool", "int", "float", "complex"][rank.max(other).max(least)]));
        }
        self.type_of_implicit_call(frame, &left, operator.dunder(), vec![right_value.clone()])
    }

    fn type_of_item(&self, frame: Frame<'p>, owner: &Expr, index: &[Expr]) -> Option<Expr> {
        let ty =
            without_none(&self.type_of(frame, owner)?).filter(|ty| !ty.head().is_ref("builtins", "type"))?;
        let [index] = index else { return None };
        if ty.head().is_ref("builtins", "tuple")
            && !ty.arguments().contains(&Expr::Ellipsis)
            && let Expr::Number(_, position) = index
        {
            return ty.arguments().get(position.parse::<usize>().ok()?).cloned();
        }
        // Whatever is not written as a slice is taken to pick one item.
        let is_sequence =
            ["str", "bytes", "list", "tuple"].iter().any(|name| ty.head().is_ref("builtins", name));
        let index = if is_sequence && *index != Expr::Computed(Computed::Slice) {
            Expr::Number(crate::model::NumberKind::Int, "0".into())
        } else {
            index.clone()
        };
        self.type_of_implicit_call(frame, &ty, "__getitem__", vec![index])
    }
}

/// `Any` tells nothing, and a value that never comes has no type to write.
pub(super) fn known(ty: Expr) -> Option<Expr> {
    let says_nothing = |it: &Expr| {
        is_any(it)
            || it.last_name() == Some("NotImplementedType")
            || it.is_ref("typing", "NoReturn")
            || it.is_ref("typing", "Never")
    };
    match ty.members().iter().position(says_nothing) {
        None if matches!(ty.head(), Expr::Ref(it) if matches!(it.name.as_str(), "TypeGuard" | "TypeIs")) => {
            Some(Expr::builtin("bool"))
        }
        None if ty.is_ref("types", "FunctionType") => Some(blank_callable()),
        None => Some(widened(&ty)),
        Some(_) => None,
    }
}
