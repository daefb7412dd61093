//! The plain data that the probe returns. Types are text, whose words `Description::names` explains.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use serde::Deserialize;

use crate::model::Expr;

#[derive(Debug, Deserialize)]
pub(super) struct Report {
    pub outcome: Outcome,
    pub read_stdin: bool,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Outcome {
    Imported(Description),
    PlainLibrary,
    Failed {
        what: String,
        /// `file:line` of the project's innermost frame.
        place: Option<String>,
    },
}

#[derive(Debug, Deserialize)]
pub(super) struct Description {
    pub contents: Contents,
    /// The modules that an extension made in memory, at any depth, by their full names.
    pub submodules: BTreeMap<String, Contents>,
    pub names: FxHashMap<String, Place>,
}

#[derive(Debug, Deserialize)]
pub(super) struct Contents {
    pub doc: Option<String>,
    /// `__all__`, sorted.
    pub all: Option<Vec<String>>,
    /// Sorted by name.
    pub members: Vec<Member>,
}

/// Where an object can be imported from.
#[derive(Debug, Deserialize)]
pub(super) struct Place {
    pub module: String,
    pub path: Vec<String>,
    #[serde(default)]
    pub is_generic: bool,
}

impl Place {
    pub(super) fn to_expr(&self) -> Option<Expr> {
        let (first, nested) = self.path.split_first()?;
        Some(nested.iter().fold(Expr::reference(&self.module, first), |owner, name| owner.attribute(name)))
    }
}

#[derive(Debug, Deserialize)]
pub(super) struct Member {
    pub name: String,
    /// A base class has this name too.
    #[serde(default)]
    pub is_inherited: bool,
    #[serde(flatten)]
    pub object: Object,
}

#[derive(Debug, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(super) enum Object {
    Function(Callable),
    Class(Box<Class>),
    Property(Box<Property>),
    /// A class or function that is defined under another name or in another module.
    Alias(Place),
    /// The extension itself, or one of `Description::submodules`.
    Submodule {
        module: String,
    },
    Module {
        /// False for one that other code made in memory.
        is_importable: bool,
    },
    EnumMember {
        value: Option<String>,
    },
    Value {
        r#type: String,
    },
}

#[derive(Debug, Deserialize)]
pub(super) struct Callable {
    pub binding: Binding,
    /// As `__text_signature__` writes it, with annotations where there are any.
    pub signature: Option<String>,
    pub doc: Option<String>,
    pub is_python: bool,
    /// Its code is in a file of the project, and not made by a library such as `dataclasses`.
    pub is_project_code: bool,
    /// CPython's wrapper around a type slot, whose docstring is the same for every class.
    pub is_slot: bool,
    pub is_async: bool,
    pub is_positional_only: bool,
    pub arity: Option<Arity>,
}

/// How many arguments a C function's flags give it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Arity {
    None,
    One,
    /// `METH_VARARGS`: it takes a tuple apart by itself.
    Some,
}

/// What a call passes before the arguments. A module's functions are `Static`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Binding {
    Instance,
    Class,
    Static,
}

#[derive(Debug, Deserialize)]
pub(super) struct Class {
    pub bases: Vec<String>,
    /// The names of its ancestors in this module, the furthest first, and its own.
    pub lineage: Vec<String>,
    /// Absent where it is `type` or comes from a base.
    pub metaclass: Option<Metaclass>,
    pub signature: Option<String>,
    pub doc: Option<String>,
    pub members: Vec<Member>,
    pub is_final: bool,
    pub is_disjoint: bool,
    pub is_metaclass: bool,
    pub is_enum: bool,
    pub is_typed_dict: bool,
}

impl Class {
    pub(super) fn has(&self, name: &str) -> bool {
        self.members.iter().any(|member| member.name == name)
    }
}

#[derive(Debug, Deserialize)]
pub(super) struct Metaclass {
    pub name: String,
    pub r#type: String,
}

#[derive(Debug, Deserialize)]
pub(super) struct Property {
    pub doc: Option<String>,
    /// The type of a C struct's member.
    pub r#type: Option<String>,
    pub getter: Option<Callable>,
    pub setter: Option<Callable>,
    pub is_writable: bool,
    #[serde(default)]
    pub is_static: bool,
}
