//! A map that threads share.

use std::hash::{BuildHasher, Hash};
use std::sync::{Mutex, PoisonError};

use rustc_hash::{FxBuildHasher, FxHashMap};

const SHARDS: usize = 32;

/// No lock is held while a value is computed, so a computation may use the cache itself.
pub(crate) struct Cache<K, V> {
    shards: [Mutex<FxHashMap<K, V>>; SHARDS],
}

impl<K, V> Default for Cache<K, V> {
    fn default() -> Self {
        Self { shards: std::array::from_fn(|_| Mutex::default()) }
    }
}

impl<K: Hash + Eq, V> Cache<K, V> {
    /// Runs `access` on the part of the map that holds `key`.
    pub(crate) fn with<T>(&self, key: &K, access: impl FnOnce(&mut FxHashMap<K, V>) -> T) -> T {
        let shard = (FxBuildHasher.hash_one(key) >> 32) as usize % SHARDS;
        access(&mut self.shards[shard].lock().unwrap_or_else(PoisonError::into_inner))
    }

    pub(crate) fn get(&self, key: &K) -> Option<V>
    where
        V: Clone,
    {
        self.with(key, |map| map.get(key).cloned())
    }

    pub(crate) fn get_or_compute(&self, key: K, compute: impl FnOnce() -> V) -> V
    where
        K: Clone,
        V: Clone,
    {
        self.get(&key).unwrap_or_else(|| {
            let value = compute();
            self.with(&key, |map| map.entry(key.clone()).or_insert(value).clone())
        })
    }
}
