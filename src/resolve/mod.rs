//! Follows names to their definitions, in the project, in typeshed and on the search path.
//!
//! Invariant: every answer is a pure function of the project. Caches hold only results that
//! do not depend on who asked first, and every walk is bounded, so cycles end.

mod cache;
mod exports;
mod inheritance;
mod known;
mod names;
mod openness;
mod per_class;
mod project;
mod symbol;
mod typeshed;

pub(crate) use cache::Cache;
pub(crate) use exports::StarName;
pub(crate) use inheritance::{Member, Mro};
pub(crate) use names::{Binding, Target};
pub(crate) use per_class::PerClass;
pub(crate) use project::{Loader, ModuleRef, Project, Unit};
pub(crate) use symbol::{Id, Site, Symbol};
pub(crate) use typeshed::preload;

/// Answers questions about a project, and remembers the costly answers. Threads may share one.
pub(crate) struct Resolver<'p> {
    pub project: &'p Project,
    linearizations: PerClass<Mro<'p>>,
    patched: std::sync::OnceLock<Vec<Target<'p>>>,
}

impl<'p> Resolver<'p> {
    pub(crate) fn new(project: &'p Project) -> Self {
        Self { project, linearizations: PerClass::new(project), patched: Default::default() }
    }
}
