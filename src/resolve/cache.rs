//! A map that threads share.

use std::hash::{BuildHasher, Hash};
use std::sync::{Mutex, PoisonError};

use rustc_hash::{FxBuildHasher, FxHashMap};

const SHARDS: usize = 512;

/// Keys that are used together share a shard, which then stays in the processor's cache.
pub(crate) trait Key: Hash + Eq {
    fn shard(&self) -> usize {
        (FxBuildHasher.hash_one(self) >> 32) as usize
    }
}

impl Key for crate::model::ModuleName {}

/// No lock is held while a value is computed, so a computation may use the cache itself.
pub(crate) struct Cache<K, V> {
    shards: Box<[Mutex<FxHashMap<K, V>>]>,
}

impl<K, V> Default for Cache<K, V> {
    fn default() -> Self {
        Self { shards: std::iter::repeat_with(Mutex::default).take(SHARDS).collect() }
    }
}

impl<K: Key, V> Cache<K, V> {
    /// Runs `access` on the part of the map that holds `key`.
    pub(crate) fn with<T>(&self, key: &K, access: impl FnOnce(&mut FxHashMap<K, V>) -> T) -> T {
        let shard = key.shard() % SHARDS;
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
