//! A table that chooses its own keys, and gives its memory back after a burst (rule 9).
//!
//! A slab alone would not: one entry that outlives the burst keeps all the room before it.

use slab::Slab;

/// How many entries the slab takes. A model needs a limit that it can reach.
pub(crate) const DENSE: usize = if cfg!(loom) { 2 } else { 256 };

/// An index into the slab, which is used again, or a greater number, which is not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Key(u64);

impl Key {
    pub(crate) const FIRST: Self = Self(0);

    #[inline]
    pub(crate) fn dense_index(self) -> Option<usize> {
        (self.0 < DENSE as u64).then_some(self.0 as usize)
    }
}

pub(crate) struct Table<V> {
    dense: Slab<V>,
    overflow: Option<Box<Overflow<V>>>,
    len: usize,
}

struct Overflow<V> {
    /// Sorted by key. Removed entries stay until they are half of all.
    entries: Vec<(Key, Option<V>)>,
    len: usize,
    next: Key,
}

impl<V> Overflow<V> {
    fn position(&self, key: Key) -> Option<usize> {
        self.entries.binary_search_by_key(&key, |entry| entry.0).ok()
    }

    #[cold]
    fn get_mut(&mut self, key: Key) -> Option<&mut V> {
        let position = self.position(key)?;
        self.entries[position].1.as_mut()
    }
}

impl<V> Table<V> {
    #[inline]
    pub(crate) const fn new() -> Self {
        Self { dense: Slab::new(), overflow: None, len: 0 }
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The key that the next `insert` will return.
    #[inline]
    pub(crate) fn next_key(&self) -> Key {
        match &self.overflow {
            _ if self.dense.len() < DENSE => Key(self.dense.vacant_key() as u64),
            Some(overflow) => overflow.next,
            None => Key(DENSE as u64),
        }
    }

    #[inline]
    pub(crate) fn insert(&mut self, value: V) -> Key {
        self.len += 1;
        if self.dense.len() < DENSE {
            Key(self.dense.insert(value) as u64)
        } else {
            self.insert_beyond(value)
        }
    }

    #[cold]
    fn insert_beyond(&mut self, value: V) -> Key {
        let key = self.next_key();
        let new = || Box::new(Overflow { entries: Vec::new(), len: 0, next: key });
        let overflow = self.overflow.get_or_insert_with(new);
        overflow.entries.push((key, Some(value)));
        overflow.len += 1;
        overflow.next = Key(key.0 + 1);
        key
    }

    #[inline(always)]
    pub(crate) fn get_mut(&mut self, key: Key) -> Option<&mut V> {
        // The slab's own look at its length tells the two apart.
        match self.dense.get_mut(usize::try_from(key.0).unwrap_or(usize::MAX)) {
            Some(value) => Some(value),
            None => self.overflow.as_mut()?.get_mut(key),
        }
    }

    /// The entry of a key that is in use.
    #[inline]
    pub(crate) fn at(&mut self, key: Key) -> &mut V {
        self.get_mut(key).expect("the key is in use")
    }

    #[inline(always)]
    pub(crate) fn remove(&mut self, key: Key) -> Option<V> {
        let value = match key.dense_index() {
            Some(index) => self.dense.try_remove(index),
            None => self.remove_beyond(key),
        };
        self.len -= usize::from(value.is_some());
        value
    }

    #[cold]
    fn remove_beyond(&mut self, key: Key) -> Option<V> {
        let overflow = self.overflow.as_mut()?;
        let position = overflow.position(key)?;
        let value = overflow.entries[position].1.take()?;
        overflow.len -= 1;
        if overflow.len <= overflow.entries.len() / 2 {
            overflow.entries.retain(|entry| entry.1.is_some());
            overflow.entries.shrink_to(2 * overflow.len);
        }
        Some(value)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (Key, &V)> {
        let dense = self.dense.iter().map(|(index, value)| (Key(index as u64), value));
        let beyond = self.overflow.iter().flat_map(|overflow| &overflow.entries);
        dense.chain(beyond.filter_map(|(key, value)| Some((*key, value.as_ref()?))))
    }

    pub(crate) fn into_values(self) -> impl Iterator<Item = V> {
        let beyond = self.overflow.into_iter().flat_map(|overflow| overflow.entries);
        self.dense.into_iter().map(|(_, value)| value).chain(beyond.filter_map(|(_, value)| value))
    }
}

impl<V> Default for Table<V> {
    fn default() -> Self {
        Self::new()
    }
}
