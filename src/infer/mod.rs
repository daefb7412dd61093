//! Works out what declarations are, and the types that their source leaves unsaid.
//!
//! Types here are *portable*: every name is an [`Expr::Ref`], so a type means the same in any
//! module. The one exception is a type variable, which stays an [`Expr::Name`].
//!
//! Invariant: `None` is the answer whenever a type is in doubt.

mod aliases;
mod builtins;
mod callees;
mod calls;
mod classes;
mod conventions;
mod decorators;
mod doc_names;
mod documented;
mod generics;
mod locals;
mod memo;
mod parameters;
mod portable;
mod relations;
mod returns;
mod signature;
mod subclasses;
mod values;
mod variables;

use std::cell::{Cell, RefCell};
use std::ops::Deref;
use std::sync::{Arc, OnceLock};

pub(crate) use aliases::Assigned;
pub(crate) use classes::*;
pub(crate) use decorators::*;
pub(crate) use documented::{Documented, Reading, docstring_of};
pub(crate) use parameters::Reason;
pub(crate) use portable::modern_typing_name;
pub(crate) use signature::*;

use self::memo::Memo;
use crate::config::ModuleSettings;
use crate::model::{Expr, Local};
use crate::resolve::{Cache, Id, ModuleRef, Project, Resolver};

/// Where a type came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Origin {
    Annotation,
    TypeComment,
    Sig,
    Docstring,
    Inherited,
    Forwarded,
    Inferred,
    Runtime,
}

#[derive(Clone, Debug)]
pub(crate) struct Typed {
    pub ty: Expr,
    pub origin: Origin,
}

impl Origin {
    fn of(self, ty: Expr) -> Typed {
        Typed { ty, origin: self }
    }
}

/// What all threads share.
pub(crate) struct Knowledge<'p> {
    resolver: Resolver<'p>,
    types: Memo<Option<Typed>>,
    docstrings: Cache<Id, Option<Arc<Documented>>>,
    portable_refs: Cache<Id, Option<Expr>>,
    type_parameters: Cache<Id, Arc<generics::TypeParameters>>,
    declarations: DeclarationCaches<'p>,
    project_names: OnceLock<doc_names::ProjectNames<'p>>,
    by_base: OnceLock<subclasses::ByBase<'p>>,
    callers: parameters::Callers<'p>,
}

impl<'p> Knowledge<'p> {
    pub(crate) fn new(project: &'p Project) -> Self {
        Self {
            resolver: Resolver::new(project),
            types: Memo::default(),
            docstrings: Cache::default(),
            portable_refs: Cache::default(),
            type_parameters: Cache::default(),
            declarations: DeclarationCaches::default(),
            project_names: OnceLock::new(),
            by_base: OnceLock::new(),
            callers: parameters::Callers::default(),
        }
    }
}

/// One thread's line of questions.
pub(crate) struct Inference<'p> {
    shared: &'p Knowledge<'p>,
    depth: memo::Depth,
    /// Steps left for the expression at hand.
    fuel: Cell<u32>,
    /// The locals that it has met, with their types.
    locals: RefCell<Vec<(&'p Local, Option<Expr>)>>,
}

impl<'p> Deref for Inference<'p> {
    type Target = Resolver<'p>;
    fn deref(&self) -> &Resolver<'p> {
        &self.shared.resolver
    }
}

impl<'p> Inference<'p> {
    pub(crate) fn new(shared: &'p Knowledge<'p>) -> Self {
        Self { shared, depth: memo::Depth::default(), fuel: Cell::new(0), locals: RefCell::default() }
    }

    fn settings(&self, module: ModuleRef<'p>) -> Option<&'p ModuleSettings> {
        self.shared.resolver.project.unit(module).map(|unit| &*unit.settings)
    }

    /// Whether docstrings and guesses may give this module's declarations their types.
    fn guesses_in(&self, module: ModuleRef<'p>) -> bool {
        !module.is_stub && self.settings(module).is_some_and(|settings| settings.infer_types)
    }
}
