//! Works out what declarations are, and the types that their source leaves unsaid.
//!
//! Answers are [`Type`]s. What a stub writes is a *portable* annotation: every name in it is an
//! [`Expr::Ref`], so it means the same in any module, but for a type variable, which stays an [`Expr::Name`].
//!
//! Invariant: `None` is the answer whenever a type is in doubt.

mod aliases;
mod assigned;
mod callees;
mod calls;
mod classes;
mod conventions;
mod decorators;
mod doc_names;
mod documented;
mod evaluate;
mod generics;
mod hierarchy;
mod memo;
mod parameters;
mod portable;
mod relations;
mod returned;
mod returns;
mod signature;
mod stores;
mod subclasses;
mod values;
mod variables;

use std::cell::RefCell;
use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

pub(crate) use aliases::Assigned;
pub(crate) use classes::*;
pub(crate) use decorators::*;
pub(crate) use documented::{Documented, Reading, docstring_of};
pub(crate) use parameters::Reason;
pub(crate) use portable::modern_typing_name;
pub(crate) use signature::*;

use self::memo::Memo;
use crate::config::ModuleSettings;
use crate::model::{Expr, Function, Known};
use crate::resolve::{Cache, Id, ModuleRef, PerClass, Project, Resolver, Symbol};
use crate::types::Type;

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

/// A type, as an annotation or as a [`Type`], with its origin.
#[derive(Clone, Debug)]
pub(crate) struct Typed<T = Expr> {
    pub ty: T,
    pub origin: Origin,
}

impl Origin {
    fn of<T>(self, ty: T) -> Typed<T> {
        Typed { ty, origin: self }
    }

    /// That of the types which a function's source states.
    fn stated_by(function: &Function) -> Self {
        if function.has_type_comment { Self::TypeComment } else { Self::Annotation }
    }
}

impl<T> Typed<T> {
    fn map<U>(self, change: impl FnOnce(T) -> U) -> Typed<U> {
        self.origin.of(change(self.ty))
    }
}

impl Typed {
    fn read(self) -> Typed<Type> {
        self.map(|it| Type::of(&it))
    }
}

impl Typed<Type> {
    fn written(self) -> Typed {
        self.map(|it| it.expr())
    }
}

/// What all threads share.
pub(crate) struct Knowledge<'p> {
    resolver: Resolver<'p>,
    answers: Memo,
    values: values::ValueCaches<'p>,
    docstrings: Cache<Id, Option<Arc<Documented>>>,
    portable_refs: Cache<Id, Option<Expr>>,
    type_parameters: PerClass<generics::TypeParameters>,
    class_kinds: PerClass<ClassKind>,
    descendants: PerClass<Box<[Symbol<'p>]>>,
    open_members: PerClass<Box<[Symbol<'p>]>>,
    class_stores: PerClass<stores::StoreIndex<'p>>,
    module_stores: Cache<Id, Arc<stores::StoreIndex<'p>>>,
    declarations_of_known: [OnceLock<Option<Symbol<'p>>>; Known::COUNT],
    declarations: DeclarationCaches<'p>,
    project_names: OnceLock<doc_names::ProjectNames<'p>>,
    by_base: OnceLock<subclasses::ByBase<'p>>,
    callers: parameters::Callers<'p>,
}

impl<'p> Knowledge<'p> {
    pub(crate) fn new(project: &'p Project) -> Self {
        Self {
            resolver: Resolver::new(project),
            answers: Memo::default(),
            values: values::ValueCaches::default(),
            docstrings: Cache::default(),
            portable_refs: Cache::default(),
            type_parameters: PerClass::new(project),
            class_kinds: PerClass::new(project),
            descendants: PerClass::new(project),
            open_members: PerClass::new(project),
            class_stores: PerClass::new(project),
            module_stores: Cache::default(),
            declarations_of_known: std::array::from_fn(|_| OnceLock::new()),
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
    questions: memo::Questions,
    /// What is cheap to find again, and so is kept for this line alone.
    declarations_of_types: RefCell<FxHashMap<Type, Option<Symbol<'p>>>>,
}

impl<'p> Deref for Inference<'p> {
    type Target = Resolver<'p>;
    fn deref(&self) -> &Resolver<'p> {
        &self.shared.resolver
    }
}

impl<'p> Inference<'p> {
    pub(crate) fn new(shared: &'p Knowledge<'p>) -> Self {
        Self { shared, questions: memo::Questions::default(), declarations_of_types: RefCell::default() }
    }

    fn settings(&self, module: ModuleRef<'p>) -> Option<&'p ModuleSettings> {
        self.shared.resolver.project.unit(module).map(|unit| &*unit.settings)
    }

    /// Whether docstrings and guesses may give this module's declarations their types.
    fn guesses_in(&self, module: ModuleRef<'p>) -> bool {
        !module.is_stub && self.settings(module).is_some_and(|settings| settings.infer_types)
    }
}
