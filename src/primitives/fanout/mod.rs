//! Delivers one stream to many subscribers, in one order.
//!
//! The subscribers live inside a serializer, so a send costs one turn however many there are.
//! What a newcomer needs to catch up lives outside it, in the store.

mod joining;
mod sender;
mod slot;
mod slots;
mod store;
mod subscribers;
mod subscription;

use std::sync::Arc;

pub(crate) use self::sender::Sender;
use self::slots::Event;
use self::store::{Store, StoreLock};
use self::subscribers::{Subscribers, broadcast, run};
use super::unwind::{postponing, shielded};
use crate::Cancellable;
use crate::protocol::End;
use crate::protocol::watch::Site;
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

/// Where a signal comes from.
#[derive(Clone, Copy)]
enum Origin {
    /// A call that may be made under a lock, and so waits for nobody's callback.
    Handle,
    /// It is delivered on the thread that it came on, even if that has to wait for a subscriber to
    /// join, leave or catch up (rule 17).
    Upstream,
}

pub(crate) struct Fanout<T, E> {
    subscribers: Arc<Subscribers<T, E>>,
    store: StoreLock<T, E>,
    senders: AtomicUsize,
}

impl<T, E> Fanout<T, E> {
    pub(crate) fn subscriber_count(&self) -> usize {
        self.subscribers.count.count()
    }

    pub(crate) fn site(&self) -> Site {
        self.subscribers.site
    }

    /// Whether no thread is delivering.
    pub(crate) fn is_idle(&self) -> bool {
        self.subscribers.slots.holder().is_none()
    }

    /// How many times a subscriber has lost a value for want of demand.
    pub(crate) fn dropped_count(&self) -> usize {
        self.subscribers.dropped.load(Ordering::Relaxed)
    }
}

impl<T: Clone + Send + 'static, E: Clone + Send + 'static> Fanout<T, E> {
    fn new(site: Site, memory: Memory, initial: Option<T>) -> Self {
        Self {
            subscribers: Arc::new(Subscribers::new(site, memory)),
            store: StoreLock::new(Store::new(initial)),
            senders: AtomicUsize::new(1),
        }
    }

    #[inline(always)]
    pub(crate) fn send(&self, value: T) {
        self.send_from(Origin::Handle, value);
    }

    #[inline(always)]
    fn send_from(&self, origin: Origin, value: T) {
        let subscribers = &*self.subscribers;
        if subscribers.memory.history > 0 {
            self.remember_and_send(value);
        } else if let Some(turn) = subscribers.slots.try_turn() {
            broadcast(turn, value);
        } else {
            subscribers.send_contended(value, origin);
        }
    }

    /// Sends an upstream's value. A subscriber's panic is kept from that upstream. A panic of the
    /// value's `clone` is not, because then the stream as a whole has lost a value.
    #[inline]
    fn pass_on(&self, value: T) {
        if self.subscribers.memory.history == 0 {
            postponing(|| self.send_from(Origin::Upstream, value));
        } else {
            let copy = value.clone();
            postponing(|| self.publish(self.store.lock(), copy, value, Origin::Upstream));
        }
    }

    #[inline(never)]
    fn remember_and_send(&self, value: T) {
        let copy = value.clone();
        self.publish(self.store.lock(), copy, value, Origin::Handle);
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
        self.publish(store, value.clone(), value, Origin::Handle);
        result
    }

    fn publish(&self, mut store: store::Guard<'_, T, E>, copy: T, value: T, origin: Origin) {
        if store.has_ended() {
            drop(store);
            return;
        }
        let forgotten = store.remember(copy, self.subscribers.memory.history);
        let posted = self.subscribers.post(Event::Value(value), origin, store);
        self.subscribers.run_as_sender(posted);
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
        self.end_with(end, self.subscribers.memory.outlives_completion, Origin::Handle);
    }

    /// An abandonment may come of a cancel, which never waits.
    fn pass_end_on(&self, end: End<E>) {
        let origin = if matches!(end, End::Abandoned) { Origin::Handle } else { Origin::Upstream };
        self.end_with(end, self.subscribers.memory.outlives_completion, origin);
    }

    fn end_with(&self, end: End<E>, keeps_values: bool, origin: Origin) {
        shielded(|shield| {
            // If the failure cannot be cloned, those who come later must still see no success.
            let copy = shield.attempt(|| end.clone()).unwrap_or(End::Abandoned);
            shield.attempt(|| self.record_end(copy, end, keeps_values, origin));
        });
    }

    fn record_end(&self, copy: End<E>, end: End<E>, keeps_values: bool, origin: Origin) {
        let mut store = self.store.lock();
        if store.has_ended() {
            return;
        }
        let feeds = store.end(copy, keeps_values);
        let posted = self.subscribers.post(Event::End { end, keeps_values }, origin, store);
        shielded(|shield| {
            for feed in feeds.into_values() {
                shield.attempt(move || feed.cancel());
            }
            shield.attempt(|| run(posted));
        });
    }
}
