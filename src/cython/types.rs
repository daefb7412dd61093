//! What a caller passes for a C type, and what a caller gets.

use std::sync::Arc;

use super::declarators::CType;
use super::names::{Found, Names};
use super::outline::Definition;
use super::standard::{self, Standard};
use super::symbols::{Symbol, Table};
use crate::model::{Expr, Known, Ref};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Passed,
    Got,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Converted {
    /// A C value, which is never `None`.
    Value(Expr),
    /// An instance of a class or, unless something forbids it, `None`.
    Instance(Expr),
    /// A name from a `.pxd` that is not read. It is this class, if it is a class at all.
    Unread(Expr),
    /// Any Python object, so inference may tell more.
    Object,
    Unknown,
}

impl Converted {
    /// The class that a type's name stands for in an expression.
    pub(super) fn class(self) -> Option<Ref> {
        match self.known()?.head() {
            Expr::Ref(class) => Some(class.clone()),
            _ => None,
        }
    }

    pub(super) fn known(self) -> Option<Expr> {
        match self {
            Self::Value(ty) | Self::Instance(ty) => Some(ty),
            _ => None,
        }
    }
}

/// What `# cython:` comments say.
#[derive(Default)]
pub(super) struct Directives {
    string_type: Option<&'static str>,
    /// A `str` is encoded where C wants bytes.
    encodes_text: bool,
    /// `__add__` serves both sides.
    pub has_old_operators: bool,
}

impl Directives {
    pub(super) fn read(preamble: &str) -> Self {
        let mut found = Self::default();
        let comments =
            preamble.lines().filter_map(|line| line.trim_start_matches(['#', ' ']).strip_prefix("cython"));
        let settings =
            comments.filter_map(|it| it.trim_start().strip_prefix(':')).flat_map(|it| it.split(','));
        for (key, value) in settings.filter_map(|it| it.split_once('=')) {
            match (key.trim(), value.trim().to_ascii_lowercase().as_str()) {
                ("c_string_type", "str" | "unicode") => found.string_type = Some("str"),
                ("c_string_type", "bytearray") => found.string_type = Some("bytearray"),
                ("c_string_encoding", "ascii" | "default" | "utf8" | "utf-8") => found.encodes_text = true,
                ("c_api_binop_methods", "true") => found.has_old_operators = true,
                _ => {}
            }
        }
        found
    }
}

pub(super) struct Converter<'a> {
    pub names: &'a Names<'a>,
    pub directives: &'a Directives,
    pub direction: Direction,
}

impl Converter<'_> {
    /// `table` gives the type's names their meaning.
    pub(super) fn convert(&self, ty: &CType, table: &Arc<Table>) -> Converted {
        self.names.refuel();
        self.any(ty, table)
    }

    fn any(&self, ty: &CType, table: &Arc<Table>) -> Converted {
        if self.names.spend().is_none() {
            return Converted::Unknown;
        }
        match ty {
            CType::Object => Converted::Object,
            CType::Named(name, arguments) => self.named(name, arguments, table),
            CType::Pointer(target) => self.string_of(target, table).unwrap_or(Converted::Unknown),
            CType::Array(item) => self.array(item, table),
            // What comes back is Cython's own view, for which there is no name.
            CType::View { .. } if self.direction == Direction::Got => Converted::Unknown,
            CType::View { is_const } => Converted::Instance(Expr::reference(
                "_typeshed",
                if *is_const { "ReadableBuffer" } else { "WriteableBuffer" },
            )),
            CType::Tuple(items) => Converted::Value(Expr::builtin("tuple").of(self.items(items, table))),
            CType::Unknown => Converted::Unknown,
        }
    }

    fn items(&self, types: &[CType], table: &Arc<Table>) -> Vec<Expr> {
        types
            .iter()
            .map(|ty| self.any(ty, table).known().unwrap_or_else(|| Known::Incomplete.expr()))
            .collect()
    }

    fn either(&self, passed: Expr, got: Expr) -> Expr {
        if self.direction == Direction::Passed { passed } else { got }
    }

    fn array(&self, item: &CType, table: &Arc<Table>) -> Converted {
        self.string_of(item, table)
            .unwrap_or_else(|| self.standard(Standard::Sequence, std::slice::from_ref(item), table))
    }

    /// A run of these, if they are characters.
    fn string_of(&self, item: &CType, table: &Arc<Table>) -> Option<Converted> {
        self.names.spend()?;
        let CType::Named(name, _) = item else { return None };
        let standard = match self.names.find_in(table, name) {
            Some(Found::Declared(owner, _, symbol)) => match &*symbol {
                Symbol::Type(Definition::Alias(target)) if *target != *item => {
                    return self.string_of(target, &owner);
                }
                _ => standard::builtin(name),
            },
            Some(Found::Outside { module, name }) => standard::in_module(&module, &name),
            _ => standard::builtin(name),
        };
        match standard? {
            Standard::Char => Some(self.standard(Standard::CharPointer, &[], table)),
            Standard::WideChar | Standard::CodePoint => Some(Converted::Value(Expr::builtin("str"))),
            _ => None,
        }
    }

    fn named(&self, name: &str, arguments: &[CType], table: &Arc<Table>) -> Converted {
        let builtin =
            || standard::builtin(name).map_or(Converted::Unknown, |it| self.standard(it, arguments, table));
        let converted = match self.names.find_in(table, name) {
            // A header's `ctypedef unsigned long size_t` changes nothing.
            _ if name.ends_with("_t") && standard::builtin(name).is_some() => builtin(),
            Some(Found::Declared(owner, name, symbol)) => match &*symbol {
                Symbol::Python | Symbol::Function(_) | Symbol::Variable { .. } => builtin(),
                symbol => self.declared(&owner, &name, symbol),
            },
            Some(Found::Outside { module, name }) => {
                match (standard::in_module(&module, &name), &*name, arguments) {
                    (Some(standard), ..) => self.standard(standard, arguments, table),
                    (None, "pointer", [target]) if module == "cython" => {
                        return self.string_of(target, table).unwrap_or(Converted::Unknown);
                    }
                    (None, "const", [target]) if module == "cython" => return self.any(target, table),
                    _ if standard::is_known_package(&module) => Converted::Unknown,
                    _ => Converted::Unread(Expr::reference(&module, &name)),
                }
            }
            Some(Found::Module(_)) => Converted::Unknown,
            None => builtin(),
        };
        match converted {
            // What follows a plain value in brackets is an array's size.
            Converted::Value(ty)
                if !arguments.is_empty() && ty.arguments().is_empty() && !ty.is(Known::Complex) =>
            {
                self.array(&CType::named(name), table)
            }
            other => other,
        }
    }

    fn declared(&self, owner: &Arc<Table>, name: &str, symbol: &Symbol) -> Converted {
        let reference = || match Arc::ptr_eq(owner, &self.names.own) {
            true => Expr::name(name),
            false => Expr::reference(owner.module.as_str(), name),
        };
        match symbol {
            Symbol::Class(_) => Converted::Instance(reference()),
            Symbol::Enum { is_visible: true } if owner.has_module => {
                Converted::Value(self.either(Expr::union([reference(), Expr::builtin("int")]), reference()))
            }
            Symbol::Enum { .. } => Converted::Value(Expr::builtin("int")),
            Symbol::Type(Definition::Alias(target)) => self.any(target, owner),
            Symbol::Type(Definition::Fused(members)) => self.fused(members, owner),
            Symbol::Type(Definition::Struct) => {
                let mapping = self.either(Expr::abc("Mapping"), Expr::builtin("dict"));
                Converted::Value(mapping.of(vec![Expr::builtin("str"), Known::Incomplete.expr()]))
            }
            Symbol::Type(Definition::Foreign(module, class)) => match module.as_str() {
                "" => Converted::Unknown,
                "__builtin__" => Converted::Instance(Expr::builtin(class)),
                _ => Converted::Instance(Expr::reference(module, class)),
            },
            _ => Converted::Unknown,
        }
    }

    /// A result whose class depends on the arguments is of no use as a union, so it stays unknown.
    fn fused(&self, members: &[CType], table: &Arc<Table>) -> Converted {
        let converted: Vec<_> = members.iter().map(|it| self.any(it, table)).collect();
        let are_values = converted.iter().all(|it| matches!(it, Converted::Value(_)));
        let Some(mut types) = converted.into_iter().map(Converted::known).collect::<Option<Vec<_>>>() else {
            return Converted::Unknown;
        };
        if self.direction == Direction::Passed {
            for (narrow, wide) in
                [(Known::Int, Known::Float), (Known::Int, Known::Complex), (Known::Float, Known::Complex)]
            {
                if types.iter().any(|it| it.is(wide)) {
                    types.retain(|it| !it.is(narrow));
                }
            }
        }
        match Expr::union(types) {
            Expr::Union(all) if all.is_empty() || self.direction == Direction::Got => Converted::Unknown,
            ty if are_values => Converted::Value(ty),
            ty => Converted::Instance(ty),
        }
    }

    fn standard(&self, standard: Standard, arguments: &[CType], table: &Arc<Table>) -> Converted {
        let generic = |passed: Expr, got: &str, count: usize| match arguments.get(..count) {
            Some(arguments) => {
                Converted::Value(self.either(passed, Expr::builtin(got)).of(self.items(arguments, table)))
            }
            None => Converted::Unknown,
        };
        Converted::Value(match standard {
            Standard::Void => Expr::None,
            Standard::Char | Standard::WideChar | Standard::Int => Expr::builtin("int"),
            Standard::CodePoint => {
                self.either(Expr::union(["str", "int"].map(Expr::builtin)), Expr::builtin("str"))
            }
            Standard::Float => Expr::builtin("float"),
            Standard::Complex => Expr::builtin("complex"),
            Standard::Bool => Expr::builtin("bool"),
            Standard::String | Standard::CharPointer => {
                let text = self.directives.encodes_text.then_some("str");
                let passed = Expr::union(text.into_iter().chain(["bytes", "bytearray"]).map(Expr::builtin));
                self.either(passed, Expr::builtin(self.directives.string_type.unwrap_or("bytes")))
            }
            Standard::Sequence => return generic(Expr::abc("Iterable"), "list", 1),
            Standard::Set => return generic(Expr::abc("Iterable"), "set", 1),
            Standard::Map => return generic(Expr::abc("Mapping"), "dict", 2),
            Standard::Pair => return generic(Expr::builtin("tuple"), "tuple", 2),
            Standard::Class(module, name) => {
                let (class, blank) = (Expr::reference(module, name), || Known::Incomplete.expr());
                let count = match class.known() {
                    Some(Known::Tuple) => {
                        return Converted::Instance(class.of(vec![blank(), Expr::Ellipsis]));
                    }
                    Some(Known::List | Known::Set | Known::FrozenSet | Known::Array) => 1,
                    Some(Known::Dict) => 2,
                    _ => return Converted::Instance(class),
                };
                let is_given = arguments.len() == count && !class.is(Known::Array);
                let items = if is_given { self.items(arguments, table) } else { vec![blank(); count] };
                return Converted::Instance(class.of(items));
            }
        })
    }
}
