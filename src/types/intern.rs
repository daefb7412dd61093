//! Keeps one copy of each part of a type, so that types are small and compare by address.
//!
//! Invariant: an address decides nothing but equality, so no output depends on which thread came first.

use std::borrow::Borrow;
use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::Deref;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::{FxBuildHasher, FxHashSet};

const SHARDS: usize = 32;

pub(crate) struct Interned<T: ?Sized>(Arc<T>);

pub(super) struct Table<T: ?Sized>([Mutex<FxHashSet<Arc<T>>>; SHARDS]);

fn lock<T>(shard: &Mutex<T>) -> MutexGuard<'_, T> {
    shard.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<T: ?Sized + Hash + Eq> Table<T> {
    pub(super) const fn new() -> Self {
        Self([const { Mutex::new(FxHashSet::with_hasher(FxBuildHasher)) }; SHARDS])
    }

    pub(super) fn intern<V: Borrow<T> + Into<Arc<T>>>(&self, value: V) -> Interned<T> {
        let mut shard = lock(&self.0[(FxBuildHasher.hash_one(value.borrow()) >> 32) as usize % SHARDS]);
        Interned(shard.get(value.borrow()).cloned().unwrap_or_else(|| {
            let new = value.into();
            shard.insert(Arc::clone(&new));
            new
        }))
    }

    /// Frees what only the table holds, and says how many that was.
    pub(super) fn sweep(&self) -> usize {
        let sweep = |shard| {
            let mut shard: MutexGuard<'_, FxHashSet<Arc<T>>> = lock(shard);
            let before = shard.len();
            shard.retain(|it| Arc::strong_count(it) > 1);
            before - shard.len()
        };
        self.0.iter().map(sweep).sum()
    }
}

impl<T: ?Sized> Clone for Interned<T> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<T: ?Sized> Deref for Interned<T> {
    type Target = T;
    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T: ?Sized> PartialEq for Interned<T> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl<T: ?Sized> Eq for Interned<T> {}

impl<T: ?Sized> Hash for Interned<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Arc::as_ptr(&self.0).addr().hash(state);
    }
}

impl<T: ?Sized + fmt::Debug> fmt::Debug for Interned<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
