//! Delivers one stream to many subscribers, in one order.
//!
//! The subscribers live inside a serializer, so a send costs one turn however many there are.
//! What a newcomer needs to catch up lives outside it, in the store.

mod audience;
mod joining;
mod roster;
mod seat;
mod sender;
mod store;
mod tap;

use std::sync::Arc;

use self::audience::{Audience, broadcast, run};
use self::roster::Event;
pub(crate) use self::sender::Sender;
use self::store::{Store, StoreLock};
use super::unwind::{postponing, shielded};
use crate::Cancellable;
use crate::protocol::End;
use crate::sync::{AtomicUsize, Ordering};

/// What a fan-out remembers.
#[derive(Clone, Copy)]
pub(crate) struct Memory {
    /// How many of the newest values a newcomer gets.
    pub(crate) history: usize,
    /// How many of the newest values wait for a subscriber that has no demand.
    pub(crate) missed: usize,
    /// Whether those are still delivered after a completion has been sent.
    pub(crate) outlives_completion: bool,
}

impl Memory {
    /// Holds nothing.
    pub(crate) const NONE: Self = Self { history: 0, missed: 0, outlives_completion: false };

    /// Holds the newest value, for newcomers and for want of demand.
    pub(crate) const NEWEST: Self = Self { history: 1, missed: 1, outlives_completion: false };

    /// Gives a newcomer the newest `history` values, and loses none after them.
    pub(crate) const fn replay(history: usize) -> Self {
        Self { history, missed: usize::MAX, outlives_completion: true }
    }
}

pub(crate) struct Fanout<T, E> {
    audience: Arc<Audience<T, E>>,
    store: StoreLock<T, E>,
    senders: AtomicUsize,
}

impl<T, E> Fanout<T, E> {
    pub(crate) fn subscriber_count(&self) -> usize {
        self.audience.census.count()
    }

    /// Whether no thread is delivering.
    pub(crate) fn is_idle(&self) -> bool {
        self.audience.roster.holder().is_none()
    }

    /// How many times a subscriber has lost a value for want of demand.
    pub(crate) fn dropped_count(&self) -> usize {
        self.audience.dropped.load(Ordering::Relaxed)
    }
}

impl<T: Clone + Send + 'static, E: Clone + Send + 'static> Fanout<T, E> {
    fn new(memory: Memory, initial: Option<T>) -> Self {
        Self {
            audience: Arc::new(Audience::new(memory)),
            store: StoreLock::new(Store::new(initial)),
            senders: AtomicUsize::new(1),
        }
    }

    #[inline(always)]
    pub(crate) fn send(&self, value: T) {
        let audience = &*self.audience;
        if audience.memory.history > 0 {
            self.remember_and_send(value);
        } else if let Some(turn) = audience.roster.try_turn() {
            broadcast(turn, value);
        } else {
            audience.send_contended(value);
        }
    }

    /// Sends an upstream's value. A subscriber's panic is kept from that upstream. A panic of the
    /// value's `clone` is not, because then the stream as a whole has lost a value.
    #[inline]
    fn pass_on(&self, value: T) {
        if self.audience.memory.history == 0 {
            postponing(|| self.send(value));
        } else {
            let copy = value.clone();
            postponing(|| self.publish(self.store.lock(), copy, value));
        }
    }

    #[inline(never)]
    fn remember_and_send(&self, value: T) {
        let copy = value.clone();
        self.publish(self.store.lock(), copy, value);
    }

    /// Changes the newest stored value and sends the result, with no other change in between.
    ///
    /// `change` works on a copy, so if it panics nothing has happened.
    pub(crate) fn update<R>(&self, change: impl FnOnce(&mut T) -> R) -> R {
        // Declared before the lock, so that a panic drops them after it.
        let (mut value, result);
        let store = self.store.lock();
        value = store.newest().clone();
        result = change(&mut value);
        self.publish(store, value.clone(), value);
        result
    }

    fn publish(&self, mut store: store::Guard<'_, T, E>, copy: T, value: T) {
        if store.has_ended() {
            drop(store);
            return;
        }
        let forgotten = store.remember(copy, self.audience.memory.history);
        let posted = self.audience.roster.post(Event::Value(value));
        drop(store);
        self.audience.run_as_sender(posted);
        drop(forgotten);
    }

    /// A copy of the newest stored value. There must be one.
    pub(crate) fn newest(&self) -> T {
        self.store.lock().newest().clone()
    }

    pub(crate) fn has_history(&self) -> bool {
        self.store.lock().has_history()
    }

    /// Ends the stream for every subscriber, present and future. The first end counts.
    pub(crate) fn end(&self, end: End<E>) {
        self.end_with(end, self.audience.memory.outlives_completion);
    }

    fn end_with(&self, end: End<E>, keeps_values: bool) {
        shielded(|shield| {
            // If the failure cannot be cloned, those who come later must still see no success.
            let copy = shield.attempt(|| end.clone()).unwrap_or(End::Abandoned);
            shield.attempt(|| self.record_end(copy, end, keeps_values));
        });
    }

    fn record_end(&self, copy: End<E>, end: End<E>, keeps_values: bool) {
        let mut store = self.store.lock();
        if store.has_ended() {
            return;
        }
        let feeds = store.end(copy, keeps_values);
        let posted = self.audience.roster.post(Event::End { end, keeps_values });
        drop(store);
        shielded(|shield| {
            for (_, feed) in feeds {
                shield.attempt(move || feed.cancel());
            }
            shield.attempt(|| run(posted));
        });
    }
}
