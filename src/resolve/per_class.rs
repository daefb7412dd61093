//! One answer for each class, which threads share and read without a lock.

use std::sync::OnceLock;

use elsa::sync::FrozenMap;

use super::{Id, Project, Symbol};

/// How many modules from outside the project have their answers kept without a lock.
const OUTSIDE_MODULES: usize = 256;

type ByNumber<V> = Box<[OnceLock<V>]>;

pub(crate) struct PerClass<V> {
    modules: Box<[OnceLock<ByNumber<V>>]>,
    /// For the modules after those, and for what is no class.
    others: FrozenMap<Id, Box<OnceLock<V>>>,
}

impl<V> PerClass<V> {
    pub(crate) fn new(project: &Project) -> Self {
        let modules = std::iter::repeat_with(OnceLock::new).take(project.own_count() + OUTSIDE_MODULES);
        Self { modules: modules.collect(), others: FrozenMap::new() }
    }

    fn slot(&self, class: Symbol<'_>) -> &OnceLock<V> {
        let numbered = || {
            let index = class.class()?.scope.number().checked_sub(1)?;
            let empty = || (0..class.module.class_count).map(|_| OnceLock::new()).collect();
            self.modules.get(class.module.id as usize)?.get_or_init(empty).get(index as usize)
        };
        numbered().unwrap_or_else(|| self.others.insert_with(class.id(), Box::default))
    }

    pub(crate) fn get(&self, class: Symbol<'_>) -> Option<&V> {
        self.slot(class).get()
    }

    /// No lock is held while a value is computed, so a computation may use the table itself.
    pub(crate) fn get_or_compute(&self, class: Symbol<'_>, compute: impl FnOnce() -> V) -> &V {
        let slot = self.slot(class);
        slot.get().unwrap_or_else(|| {
            let value = compute();
            slot.get_or_init(|| value)
        })
    }
}
