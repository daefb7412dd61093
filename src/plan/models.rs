//! The models of sources, kept from one plan for the next.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

use crate::files::ModuleFiles;
use crate::model::Module;

/// Stands for all that a model follows from. A file's times would miss an edit within one tick of the clock.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct ModelId(u64);

impl ModelId {
    pub(super) fn of(module: &ModuleFiles, source: &[u8]) -> Self {
        let mut hasher = DefaultHasher::new();
        (&module.name, module.is_package, source).hash(&mut hasher);
        Self(hasher.finish())
    }
}

/// A plan takes the models that it can use and gives back those that it had, so none is copied.
#[derive(Default)]
pub(super) struct Models(Mutex<Generations>);

#[derive(Default)]
struct Generations {
    earlier: FxHashMap<ModelId, Module>,
    current: FxHashMap<ModelId, Module>,
}

impl Models {
    pub(super) fn take(&self, id: ModelId) -> Option<Module> {
        self.lock().earlier.remove(&id)
    }

    pub(super) fn keep(&self, models: impl IntoIterator<Item = (ModelId, Module)>) {
        self.lock().current.extend(models);
    }

    /// Ends a plan.
    pub(super) fn forget_unused(&self) {
        let mut generations = self.lock();
        generations.earlier = std::mem::take(&mut generations.current);
    }

    #[cfg(test)]
    pub(super) fn len(&self) -> usize {
        self.lock().earlier.len()
    }

    fn lock(&self) -> MutexGuard<'_, Generations> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
