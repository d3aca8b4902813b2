//! A hash map whose entries can be named without their key, so that keys need not be `Clone`.
//!
//! It gives its memory back after a burst (rule 9).

use std::collections::HashMap;
use std::hash::{BuildHasher, BuildHasherDefault, Hash, Hasher, RandomState};

use smallvec::SmallVec;

use super::DropEach;

/// How many entries an empty map may keep room for.
const KEPT: usize = 64;

/// Names an entry until it is removed.
#[derive(Clone, Copy)]
pub(crate) struct Handle {
    hash: u64,
    serial: u64,
}

pub(crate) struct KeyMap<K, V> {
    buckets: DropEach<HashMap<u64, Bucket<K, V>, BuildHasherDefault<Prehashed>>>,
    hasher: RandomState,
    inserted: u64,
}

/// The entries whose keys have the same hash.
type Bucket<K, V> = SmallVec<[Entry<K, V>; 1]>;

struct Entry<K, V> {
    serial: u64,
    key: K,
    value: V,
}

impl<K: Hash + Eq, V> KeyMap<K, V> {
    pub(crate) fn new() -> Self {
        Self { buckets: DropEach::default(), hasher: RandomState::new(), inserted: 0 }
    }

    /// Finds the entry of `key`, or adds one with the default value. Tells whether it is new.
    pub(crate) fn entry(&mut self, key: K) -> (Handle, &mut V, bool)
    where
        V: Default,
    {
        let hash = self.hasher.hash_one(&key);
        let bucket = self.buckets.entry(hash).or_default();
        let found = bucket.iter().position(|entry| entry.key == key);
        let index = found.unwrap_or(bucket.len());
        if found.is_none() {
            self.inserted += 1;
            bucket.push(Entry { serial: self.inserted, key, value: V::default() });
        }
        let entry = &mut bucket[index];
        (Handle { hash, serial: entry.serial }, &mut entry.value, found.is_none())
    }

    pub(crate) fn get_mut(&mut self, handle: Handle) -> Option<&mut V> {
        let mut entries = self.buckets.get_mut(&handle.hash)?.iter_mut();
        entries.find(|entry| entry.serial == handle.serial).map(|entry| &mut entry.value)
    }

    pub(crate) fn remove(&mut self, handle: Handle) -> Option<V> {
        let bucket = self.buckets.get_mut(&handle.hash)?;
        let index = bucket.iter().position(|entry| entry.serial == handle.serial)?;
        let Entry { key, value, .. } = bucket.swap_remove(index);
        if bucket.is_empty() {
            self.buckets.remove(&handle.hash);
        }
        let kept = KEPT.max(self.buckets.len());
        if self.buckets.capacity() > 8 * kept {
            self.buckets.shrink_to(2 * kept);
        }
        // Before the value is returned, which a panic in this destructor would leak.
        drop(key);
        Some(value)
    }
}

/// Passes on a number that is a hash already.
#[derive(Default)]
struct Prehashed(u64);

impl Hasher for Prehashed {
    fn finish(&self) -> u64 {
        self.0
    }

    fn write(&mut self, _bytes: &[u8]) {
        unreachable!("only a `u64` is hashed")
    }

    fn write_u64(&mut self, hash: u64) {
        self.0 = hash;
    }
}
