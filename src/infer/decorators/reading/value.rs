//! What a decorator's code may hold, as far as that bears on the thing that it decorates.

use std::rc::Rc;

use ruff_python_ast as ast;

use crate::limits;
use crate::model::{Expr, Keyword, Known, Name, NumberKind, Snippet};
use crate::resolve::Symbol;

bitflags::bitflags! {
    /// What an unknown value was made from.
    #[derive(Clone, Copy, Default, PartialEq, Eq)]
    pub(crate) struct Made: u8 {
        const FROM_ARGUMENTS = 1;
        const FROM_RESULT = 2;
    }
}

#[derive(Clone, PartialEq)]
pub(crate) enum Value<'p> {
    /// The function or class that is decorated.
    Subject,
    /// The dictionary from which a metaclass makes the subject.
    Namespace,
    /// What a call of the subject gives, once awaited if it is a coroutine.
    Result,
    /// One of the items of that result.
    ResultItem,
    /// `list(result)` and its like.
    Collected(Known),

    /// The argument that a wrapper's caller gave for its parameter at this position.
    Parameter(usize),
    /// `args[n]` of a wrapper.
    Argument(usize),
    /// In a sequence only: all of `args[n:]`.
    Arguments(usize),
    /// In a sequence only: any number of unknown values.
    Several,
    /// The instance, and the class, through which a descriptor is read.
    Receiver,
    Owner,

    Constant(Expr),
    /// Some instance of a builtin class.
    Builtin(Known),
    Sequence(Rc<[Value<'p>]>),
    Dict(Rc<Keywords<'p>>),
    Coroutine(Rc<Value<'p>>),
    Generator {
        is_async: bool,
        passes_items_on: bool,
    },

    /// A function or instance, by its position among the reader's objects.
    Object(usize),
    Class(Symbol<'p>),
    /// `super()` in a method of this class that runs on this value.
    Super(Symbol<'p>, Rc<Value<'p>>),
    /// A callable with some arguments given, as a bound method is.
    Partial(Rc<Value<'p>>, Rc<Arguments<'p>>),
    /// The `__get__` of a function.
    Binder(Rc<Value<'p>>),
    /// A known callable, with the options that it has been given so far.
    Known(Known, Rc<[Keyword]>),
    /// What a known decorator made of a value.
    Applied(Known, Rc<[Keyword]>, Rc<Value<'p>>),
    /// `functools.wraps(value)`.
    Wraps(Rc<Value<'p>>),
    /// A decorator that leaves calls as they are.
    Identity,
    /// From a package that is not read.
    Foreign,

    /// One of these, depending on the path taken. With none, no path gets here.
    Either(Rc<[Value<'p>]>),
    Unknown(Made),
}

#[derive(Clone, Default, PartialEq)]
pub(crate) struct Keywords<'p> {
    pub named: Vec<(Name, Value<'p>)>,
    /// It has all the `**kwargs` of a wrapper.
    pub has_kwargs: bool,
    pub has_unknown: bool,
}

#[derive(Clone, Default, PartialEq)]
pub(crate) struct Arguments<'p> {
    pub positional: Vec<Value<'p>>,
    pub keywords: Keywords<'p>,
}

pub(crate) struct Object<'p> {
    pub kind: ObjectKind<'p>,
    pub attributes: Vec<(Name, Value<'p>)>,
}

#[derive(Clone, Copy)]
pub(crate) enum ObjectKind<'p> {
    Function(Closure<'p>),
    /// A function that has a signature but no code to read.
    Declared(Symbol<'p>),
    Instance(Symbol<'p>),
}

#[derive(Clone, Copy)]
pub(crate) struct Closure<'p> {
    pub code: Code<'p>,
    pub place: Place<'p>,
}

#[derive(Clone, Copy)]
pub(crate) enum Code<'p> {
    Def(&'p ast::StmtFunctionDef),
    Lambda(&'p ast::ExprLambda),
}

/// Where code stands.
#[derive(Clone, Copy)]
pub(crate) struct Place<'p> {
    /// The declaration of a module or class that holds it.
    pub symbol: Symbol<'p>,
    pub snippet: &'p Snippet,
    /// The innermost function call whose locals it sees.
    pub frame: Option<usize>,
}

impl<'p> Code<'p> {
    pub(crate) fn parameters(self) -> Option<&'p ast::Parameters> {
        match self {
            Self::Def(it) => Some(&it.parameters),
            Self::Lambda(it) => it.parameters.as_deref(),
        }
    }
}

impl<'p> Value<'p> {
    pub(crate) const UNKNOWN: Self = Self::Unknown(Made::empty());
    pub(crate) const NONE: Self = Self::Constant(Expr::None);

    pub(crate) fn either(values: impl IntoIterator<Item = Self>) -> Self {
        let mut flat: Vec<Self> = Vec::new();
        for value in values {
            for one in value.alternatives() {
                if !flat.contains(one) {
                    flat.push(one.clone());
                }
            }
        }
        match flat.len() {
            1 => flat.swap_remove(0),
            count if count > limits::DECORATOR_VALUES => Self::Unknown(Made::all()),
            _ => Self::Either(flat.into()),
        }
    }

    pub(crate) fn alternatives(&self) -> &[Self] {
        match self {
            Self::Either(values) => values,
            one => std::slice::from_ref(one),
        }
    }

    pub(crate) fn bound_to(self, receiver: Self) -> Self {
        Self::Partial(Rc::new(self), Rc::new(Arguments::of([receiver])))
    }

    pub(crate) fn as_text(&self) -> Option<&Name> {
        if let Self::Constant(Expr::Str(text)) = self { Some(text) } else { None }
    }

    /// The builtin class that it is an instance of.
    pub(crate) fn builtin_class(&self) -> Option<Known> {
        Some(match self {
            Self::Builtin(class) => *class,
            Self::Dict(_) => Known::Dict,
            Self::Constant(Expr::Bool(_)) => Known::Bool,
            Self::Constant(Expr::Str(_)) => Known::Str,
            Self::Constant(Expr::Bytes(_)) => Known::Bytes,
            Self::Constant(Expr::Number(NumberKind::Int, _)) => Known::Int,
            Self::Constant(Expr::Number(NumberKind::Float, _)) => Known::Float,
            _ => return None,
        })
    }

    /// Whether it stands for any number of a sequence's items.
    pub(crate) fn is_spread(&self) -> bool {
        matches!(self, Self::Arguments(_) | Self::Several)
    }

    /// Whether it is, or may hold, the subject.
    pub(crate) fn is_function_like(&self) -> bool {
        self.alternatives()
            .iter()
            .any(|it| matches!(it, Self::Subject | Self::Object(_) | Self::Partial(..) | Self::Applied(..)))
    }

    pub(crate) fn made(&self) -> Made {
        match self {
            Self::Result | Self::ResultItem | Self::Collected(_) | Self::Generator { .. } => {
                Made::FROM_RESULT
            }
            Self::Parameter(_) | Self::Argument(_) | Self::Arguments(_) | Self::Receiver | Self::Owner => {
                Made::FROM_ARGUMENTS
            }
            Self::Sequence(values) | Self::Either(values) => values.iter().map(Self::made).collect(),
            Self::Dict(keywords) => keywords.made(),
            Self::Coroutine(value) => value.made(),
            Self::Unknown(made) => *made,
            _ => Made::empty(),
        }
    }

    /// Something unknown that was made from it.
    pub(crate) fn blurred(&self) -> Self {
        Self::Unknown(self.made())
    }

    /// Whether it nests no deeper and wider than `budget` allows, which it then spends.
    pub(crate) fn fits(&self, budget: &mut usize) -> bool {
        let Some(left) = budget.checked_sub(1) else { return false };
        *budget = left;
        match self {
            Self::Sequence(values) | Self::Either(values) => values.iter().all(|it| it.fits(budget)),
            Self::Dict(keywords) => keywords.named.iter().all(|it| it.1.fits(budget)),
            Self::Partial(callee, given) => callee.fits(budget) && given.values().all(|it| it.fits(budget)),
            Self::Coroutine(inner)
            | Self::Super(_, inner)
            | Self::Binder(inner)
            | Self::Applied(_, _, inner)
            | Self::Wraps(inner) => inner.fits(budget),
            _ => true,
        }
    }
}

impl<'p> Keywords<'p> {
    pub(crate) fn get(&self, name: &str) -> Option<&Value<'p>> {
        self.named.iter().rev().find(|it| it.0 == name).map(|it| &it.1)
    }

    pub(crate) fn is_closed(&self) -> bool {
        !self.has_kwargs && !self.has_unknown
    }

    /// Adds all of `**value`.
    pub(crate) fn unpack(&mut self, value: &Value<'p>) {
        let Value::Dict(other) = value else { return self.has_unknown = true };
        self.extend(other);
    }

    pub(crate) fn extend(&mut self, other: &Self) {
        self.named.extend(other.named.iter().cloned());
        self.has_kwargs |= other.has_kwargs;
        self.has_unknown |= other.has_unknown;
    }

    fn made(&self) -> Made {
        let own = if self.has_kwargs { Made::FROM_ARGUMENTS } else { Made::empty() };
        self.named.iter().map(|it| it.1.made()).chain([own]).collect()
    }
}

impl<'p> Arguments<'p> {
    pub(crate) fn of(positional: impl IntoIterator<Item = Value<'p>>) -> Self {
        Self { positional: positional.into_iter().collect(), keywords: Keywords::default() }
    }

    pub(crate) fn values(&self) -> impl Iterator<Item = &Value<'p>> {
        self.positional.iter().chain(self.keywords.named.iter().map(|it| &it.1))
    }

    /// Its positional arguments from `count` on, with its keywords.
    pub(crate) fn skipping(&self, count: usize) -> Self {
        Self {
            positional: self.positional.iter().skip(count).cloned().collect(),
            keywords: self.keywords.clone(),
        }
    }

    pub(crate) fn made(&self) -> Made {
        self.positional.iter().map(Value::made).chain([self.keywords.made()]).collect()
    }
}

/// Takes the first of a sequence's items, which may come out of a spread.
pub(crate) fn take_first<'p>(items: &mut Vec<Value<'p>>) -> Option<Value<'p>> {
    Some(match items.first_mut()? {
        Value::Arguments(from) => Value::Argument(std::mem::replace(from, *from + 1)),
        Value::Several => Value::Unknown(Made::FROM_ARGUMENTS),
        _ => items.remove(0),
    })
}
