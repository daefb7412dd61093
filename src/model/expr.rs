//! Expressions: types, defaults, decorators and the values that inference reads.

use std::sync::Arc;

use super::{Flow, Known, ModuleName, Name};

/// A type or a value. `Display` writes it as Python.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Expr {
    /// A name as written, which means something only in the scope that it came from.
    Name(Name),
    /// A name that means the same in every module. Generation turns it into an import.
    Ref(Ref),
    Attribute(Box<Expr>, Name),
    Subscript(Box<Expr>, Vec<Expr>),
    /// `a | b | c`, flat.
    Union(Vec<Expr>),
    None,
    Ellipsis,
    Bool(bool),
    /// A number keeps its spelling, so that `0o644` stays readable.
    Number(NumberKind, Name),
    Str(Name),
    Bytes(Box<[u8]>),
    List(Vec<Expr>),
    Tuple(Vec<Expr>),
    Set(Vec<Expr>),
    /// Keys and values. The key of `**other` is [`Expr::Unknown`].
    Dict(Vec<(Expr, Expr)>),
    Starred(Box<Expr>),
    Call(Box<Call>),
    /// `-x`, `+x` or `~x`.
    Unary(char, Box<Expr>),
    /// Any binary operator but `|`.
    Binary(ruff_python_ast::Operator, Box<(Expr, Expr)>),
    /// A value that only inference reads, such as a comprehension or `a if test else b`. It is written as `...`.
    Flow(Arc<Flow>),
    /// A value of which only the outline is kept. It is written as `...`.
    Computed(Computed),
    /// Anything else. It is written as `...`.
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum NumberKind {
    Int,
    Float,
    Complex,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Computed {
    /// `not`, or a test with `is` or `in`.
    Test,
    FString,
    Lambda,
    Slice,
}

/// A top-level name of a module. With an empty `module`, `name` is itself a top-level module.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Ref {
    pub module: ModuleName,
    pub name: Name,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Call {
    pub callee: Expr,
    pub args: Vec<Expr>,
    pub keywords: Vec<Keyword>,
}

/// `name=value`, or `**value` when there is no name.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Keyword {
    pub name: Option<Name>,
    pub value: Expr,
}

impl Call {
    pub(crate) fn keyword(&self, name: &str) -> Option<&Expr> {
        let found = self.keywords.iter().find(|it| it.name.as_deref() == Some(name));
        found.map(|it| &it.value)
    }

    /// The argument that is given at this position or under this name.
    pub(crate) fn argument(&self, position: usize, name: &str) -> Option<&Expr> {
        self.args.get(position).or_else(|| self.keyword(name))
    }
}

impl Expr {
    pub(crate) fn name(name: &str) -> Self {
        Self::Name(Name::new(name))
    }

    pub(crate) fn reference(module: &str, name: &str) -> Self {
        Self::Ref(Ref { module: ModuleName::new(module), name: Name::new(name) })
    }

    pub(crate) fn builtin(name: &str) -> Self {
        Self::reference("builtins", name)
    }

    /// A name of `typing`. Generation takes it from `typing_extensions` where the target needs that.
    pub(crate) fn typing(name: &str) -> Self {
        Self::reference("typing", name)
    }

    pub(crate) fn abc(name: &str) -> Self {
        Self::reference("collections.abc", name)
    }

    /// The type of what is not known.
    pub(crate) fn incomplete() -> Self {
        Known::Incomplete.expr()
    }

    /// `self[arguments]`.
    pub(crate) fn of(self, arguments: Vec<Expr>) -> Self {
        Self::Subscript(Box::new(self), arguments)
    }

    pub(crate) fn call(self, args: Vec<Expr>) -> Self {
        Self::Call(Box::new(Call { callee: self, args, keywords: Vec::new() }))
    }

    pub(crate) fn attribute(self, name: &str) -> Self {
        Self::Attribute(Box::new(self), Name::new(name))
    }

    /// A flat union without repeats and with `None` last. One member stands for itself.
    pub(crate) fn union(members: impl IntoIterator<Item = Expr>) -> Self {
        let mut flat: Vec<Expr> = Vec::new();
        let mut add = |member: Expr| {
            if !flat.contains(&member) {
                flat.push(member);
            }
        };
        for member in members {
            match member {
                Self::Union(inner) => inner.into_iter().for_each(&mut add),
                other => add(other),
            }
        }
        flat.sort_by_key(|member| matches!(member, Self::None));
        if flat.len() == 1 { flat.swap_remove(0) } else { Self::Union(flat) }
    }

    /// The members of a union, or the expression alone.
    pub(crate) fn members(&self) -> &[Expr] {
        match self {
            Self::Union(members) => members,
            other => std::slice::from_ref(other),
        }
    }

    /// `list` for `list[int]`; anything else is its own head.
    pub(crate) fn head(&self) -> &Expr {
        match self {
            Self::Subscript(head, _) => head,
            other => other,
        }
    }

    /// What stands between the brackets of a subscript.
    pub(crate) fn arguments(&self) -> &[Expr] {
        match self {
            Self::Subscript(_, arguments) => arguments,
            _ => &[],
        }
    }

    /// `c` for `c` and for `a.b.c`.
    pub(crate) fn last_name(&self) -> Option<&str> {
        match self {
            Self::Name(name) | Self::Attribute(_, name) | Self::Ref(Ref { name, .. }) => Some(name),
            _ => None,
        }
    }

    /// Whether this is a name, or a chain of attributes on one.
    pub(crate) fn is_dotted_name(&self) -> bool {
        match self {
            Self::Name(_) | Self::Ref(_) => true,
            Self::Attribute(owner, _) => owner.is_dotted_name(),
            _ => false,
        }
    }

    pub(crate) fn is_name(&self, name: &str) -> bool {
        matches!(self, Self::Name(own) if own == name)
    }

    pub(crate) fn is_incomplete(&self) -> bool {
        self.is(Known::Incomplete)
    }

    pub(crate) fn as_call(&self) -> Option<&Call> {
        match self {
            Self::Call(call) => Some(call),
            _ => None,
        }
    }

    /// `f` for both `f` and `f(...)`, as decorators are written.
    pub(crate) fn callee(&self) -> &Expr {
        self.as_call().map_or(self, |call| &call.callee)
    }

    /// Calls `visit` on each direct part.
    pub(crate) fn for_each_child<'a>(&'a self, mut visit: impl FnMut(&'a Expr)) {
        match self {
            Self::Attribute(inner, _) | Self::Starred(inner) | Self::Unary(_, inner) => visit(inner),
            Self::Subscript(head, arguments) => std::iter::once(&**head).chain(arguments).for_each(visit),
            Self::Union(items) | Self::List(items) | Self::Tuple(items) | Self::Set(items) => {
                items.iter().for_each(visit)
            }
            Self::Dict(items) => items.iter().flat_map(|(key, value)| [key, value]).for_each(visit),
            Self::Binary(_, operands) => [&operands.0, &operands.1].into_iter().for_each(visit),
            Self::Call(call) => {
                let keywords = call.keywords.iter().map(|keyword| &keyword.value);
                std::iter::once(&call.callee).chain(&call.args).chain(keywords).for_each(visit);
            }
            _ => {}
        }
    }

    /// Calls `visit` on each direct part, to change it.
    pub(crate) fn for_each_child_mut(&mut self, mut visit: impl FnMut(&mut Expr)) {
        match self {
            Self::Attribute(inner, _) | Self::Starred(inner) | Self::Unary(_, inner) => visit(inner),
            Self::Subscript(head, arguments) => std::iter::once(&mut **head).chain(arguments).for_each(visit),
            Self::Union(items) | Self::List(items) | Self::Tuple(items) | Self::Set(items) => {
                items.iter_mut().for_each(visit)
            }
            Self::Dict(items) => items.iter_mut().flat_map(|(key, value)| [key, value]).for_each(visit),
            Self::Binary(_, operands) => [&mut operands.0, &mut operands.1].into_iter().for_each(visit),
            Self::Call(call) => {
                let keywords = call.keywords.iter_mut().map(|keyword| &mut keyword.value);
                std::iter::once(&mut call.callee).chain(&mut call.args).chain(keywords).for_each(visit);
            }
            _ => {}
        }
    }

    /// Whether `test` holds for this expression or any part of it.
    pub(crate) fn any(&self, test: &mut impl FnMut(&Expr) -> bool) -> bool {
        let mut found = test(self);
        self.for_each_child(|child| found = found || child.any(test));
        found
    }

    /// The number of nodes, by which work and type size are bounded.
    pub(crate) fn size(&self) -> usize {
        let mut size = 1;
        self.for_each_child(|child| size += child.size());
        size
    }
}
