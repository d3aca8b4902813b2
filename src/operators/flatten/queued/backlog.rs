//! The values that wait for a slot, and which of them is next.

use std::collections::BTreeMap;
use std::hash::Hash;

use crate::collections::Queue;
use crate::collections::key_map::{Handle, KeyMap};

pub(super) trait Backlog<T>: Send + 'static {
    /// What a running value keeps others from having.
    type Lease: Send + 'static;

    fn push(&mut self, value: T);

    /// The oldest value that may start.
    fn pop(&mut self) -> Option<(T, Self::Lease)>;

    fn release(&mut self, lease: Self::Lease);

    fn len(&self) -> usize;
}

pub(super) struct Fifo<T>(Queue<T>);

impl<T> Fifo<T> {
    pub(super) fn new() -> Self {
        Self(Queue::new())
    }
}

impl<T: Send + 'static> Backlog<T> for Fifo<T> {
    type Lease = ();

    fn push(&mut self, value: T) {
        self.0.push_back(value);
    }

    fn pop(&mut self) -> Option<(T, ())> {
        Some((self.0.pop_front()?, ()))
    }

    fn release(&mut self, (): ()) {}

    fn len(&self) -> usize {
        self.0.len()
    }
}

/// Lets one value of each key run at a time.
pub(super) struct Keyed<T, K, G> {
    key: G,
    /// Each key that is running or ready, with the values behind that one and their serials.
    busy: KeyMap<K, Queue<(u64, T)>>,
    /// The values that wait only for a slot, by serial.
    ready: BTreeMap<u64, (T, Handle)>,
    serial: u64,
    len: usize,
}

impl<T, K: Hash + Eq, G> Keyed<T, K, G> {
    pub(super) fn new(key: G) -> Self {
        Self { key, busy: KeyMap::new(), ready: BTreeMap::new(), serial: 0, len: 0 }
    }
}

impl<T, K, G> Backlog<T> for Keyed<T, K, G>
where
    T: Send + 'static,
    K: Hash + Eq + Send + 'static,
    G: FnMut(&T) -> K + Send + 'static,
{
    type Lease = Handle;

    fn push(&mut self, value: T) {
        let (handle, behind, was_idle) = self.busy.entry((self.key)(&value));
        self.serial += 1;
        self.len += 1;
        if was_idle {
            self.ready.insert(self.serial, (value, handle));
        } else {
            behind.push_back((self.serial, value));
        }
    }

    fn pop(&mut self) -> Option<(T, Handle)> {
        let (_, next) = self.ready.pop_first()?;
        self.len -= 1;
        Some(next)
    }

    fn release(&mut self, handle: Handle) {
        match self.busy.get_mut(handle).and_then(Queue::pop_front) {
            Some((serial, value)) => drop(self.ready.insert(serial, (value, handle))),
            None => drop(self.busy.remove(handle)),
        }
    }

    fn len(&self) -> usize {
        self.len
    }
}
