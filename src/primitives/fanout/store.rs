//! What a fan-out keeps for subscribers that have yet to come.

use std::collections::VecDeque;
use std::mem;
use std::ops::{Deref, DerefMut};

use super::slot::Pending;
use crate::AnySubscription;
use crate::collections::table::Table;
use crate::protocol::End;
use crate::sync::{AtomicUsize, Mutex, MutexGuard, Ordering, ThreadToken};

pub(super) struct Store<T, E> {
    history: VecDeque<T>,
    end: Option<End<E>>,
    offers_history: bool,
    /// The upstreams that send into the fan-out.
    pub(super) feeds: Table<AnySubscription>,
}

impl<T: Clone, E: Clone> Store<T, E> {
    pub(super) fn new(initial: Option<T>) -> Self {
        Self {
            history: initial.into_iter().collect(),
            end: None,
            offers_history: true,
            feeds: Table::new(),
        }
    }

    /// What a newcomer starts with.
    pub(super) fn pending(&self) -> Option<Box<Pending<T, E>>> {
        let has_offer = self.offers_history && self.has_history();
        let values = if has_offer { self.history.clone() } else { VecDeque::new() };
        (has_offer || self.has_ended())
            .then(|| Box::new(Pending { values: values.into(), end: self.end.clone() }))
    }

    pub(super) fn has_history(&self) -> bool {
        !self.history.is_empty()
    }

    pub(super) fn newest(&self) -> &T {
        self.history.back().expect("a current value is stored from the start")
    }

    /// Returns the value that no longer fits, to be dropped outside the lock.
    pub(super) fn remember(&mut self, value: T, capacity: usize) -> Option<T> {
        let forgotten = if self.history.len() < capacity { None } else { self.history.pop_front() };
        self.history.push_back(value);
        forgotten
    }

    pub(super) fn has_ended(&self) -> bool {
        self.end.is_some()
    }

    /// Returns the feeds, to be cancelled outside the lock.
    pub(super) fn end(&mut self, end: End<E>, keeps_values: bool) -> Table<AnySubscription> {
        self.end = Some(end);
        self.offers_history = keeps_values;
        mem::take(&mut self.feeds)
    }
}

/// The one lock under which user code runs (rule 5), so re-entering it panics instead of hanging.
pub(super) struct StoreLock<T, E> {
    store: Mutex<Store<T, E>>,
    /// A thread compares this only with its own token, which only it writes.
    holder: AtomicUsize,
}

impl<T, E> StoreLock<T, E> {
    pub(super) fn new(store: Store<T, E>) -> Self {
        Self { store: Mutex::new(store), holder: AtomicUsize::new(0) }
    }

    #[inline]
    pub(super) fn lock(&self) -> Guard<'_, T, E> {
        let me = ThreadToken::current().bits();
        assert!(
            self.holder.load(Ordering::Relaxed) != me,
            "a subject was re-entered from inside its own `update` (or its value's `clone`), \
             which holds the value's lock: use the `&mut` argument, and send afterwards"
        );
        let store = self.store.lock();
        self.holder.store(me, Ordering::Relaxed);
        Guard { store, holder: &self.holder }
    }
}

pub(super) struct Guard<'a, T, E> {
    store: MutexGuard<'a, Store<T, E>>,
    holder: &'a AtomicUsize,
}

impl<T, E> Deref for Guard<'_, T, E> {
    type Target = Store<T, E>;

    fn deref(&self) -> &Store<T, E> {
        &self.store
    }
}

impl<T, E> DerefMut for Guard<'_, T, E> {
    fn deref_mut(&mut self) -> &mut Store<T, E> {
        &mut self.store
    }
}

impl<T, E> Drop for Guard<'_, T, E> {
    fn drop(&mut self) {
        self.holder.store(0, Ordering::Relaxed);
    }
}
