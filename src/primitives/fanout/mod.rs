//! Delivers one stream to many subscribers, in one order.
//!
//! The subscribers live inside a serializer, so a send costs one turn however many there are.
//! What a newcomer needs to catch up lives outside it, in the store.
//!
//! # Joining
//!
//! A newcomer gets its subscription and the stored values on its own thread, before `subscribe`
//! returns, even while another thread has the turn. It must then see exactly the events that
//! follow those values. So a sender updates the store and takes its place in line under the
//! store's lock, and a newcomer copies the store and *reserves* its place under the same lock.

mod roster;
mod seat;
mod sender;
mod store;

use std::sync::Arc;

use self::roster::{Event, Roster};
use self::seat::Seat;
pub(crate) use self::sender::Sender;
use self::store::{Store, StoreLock};
use super::serializer::{Posted, Serializer, Turn};
use super::unwind::{postponing, shielded};
use crate::protocol::{BoxSubscriber, End};
use crate::sync::{AtomicUsize, Ordering};
use crate::{Cancellable, Subscriber};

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
    memory: Memory,
    roster: Serializer<Roster<T, E>, Event<T, E>>,
    store: StoreLock<T, E>,
    senders: AtomicUsize,
    // Statistics. They order nothing.
    subscribers: AtomicUsize,
    dropped: AtomicUsize,
}

impl<T, E> Fanout<T, E> {
    pub(crate) fn subscriber_count(&self) -> usize {
        self.subscribers.load(Ordering::Relaxed)
    }

    /// Whether no thread is delivering.
    pub(crate) fn is_idle(&self) -> bool {
        self.roster.holder().is_none()
    }

    /// How many times a subscriber has lost a value for want of demand.
    pub(crate) fn dropped_count(&self) -> usize {
        self.dropped.load(Ordering::Relaxed)
    }
}

impl<T: Clone + Send + 'static, E: Clone + Send + 'static> Fanout<T, E> {
    fn new(memory: Memory, initial: Option<T>) -> Self {
        Self {
            memory,
            roster: Serializer::new(Roster::new()),
            store: StoreLock::new(Store::new(initial)),
            senders: AtomicUsize::new(1),
            subscribers: AtomicUsize::new(0),
            dropped: AtomicUsize::new(0),
        }
    }

    pub(crate) fn subscribe(self: &Arc<Self>, subscriber: impl Subscriber<Input = T, Failure = E>) {
        let subscriber = BoxSubscriber::new(subscriber);
        let mut store = self.store.lock();
        let welcome = store.welcome();
        let place = self.roster.reserve();
        drop(store);
        shielded(|shield| {
            let mut seat = Seat::new(self, subscriber, welcome);
            seat.guard(shield, Seat::greet);
            shield.attempt(|| self.run(place.fill(Event::Join(Box::new(seat)))));
        });
    }

    #[inline(always)]
    pub(crate) fn send(&self, value: T) {
        if self.memory.history > 0 {
            self.remember_and_send(value);
        } else if let Some(turn) = self.roster.try_turn() {
            Self::broadcast(turn, value);
        } else {
            self.send_contended(value);
        }
    }

    #[cold]
    fn send_contended(&self, value: T) {
        self.run_as_sender(self.roster.post_contended(Event::Value(value)));
    }

    /// Sends an upstream's value. A subscriber's panic is kept from that upstream. A panic of the
    /// value's `clone` is not, because then the stream as a whole has lost a value.
    #[inline]
    fn pass_on(&self, value: T) {
        if self.memory.history == 0 {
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
        let forgotten = store.remember(copy, self.memory.history);
        let posted = self.roster.post(Event::Value(value));
        drop(store);
        self.run_as_sender(posted);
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
        self.end_with(end, self.memory.outlives_completion);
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
        let posted = self.roster.post(Event::End { end, keeps_values });
        drop(store);
        shielded(|shield| {
            for (_, feed) in feeds {
                shield.attempt(move || feed.cancel());
            }
            shield.attempt(|| self.run(posted));
        });
    }

    #[inline(always)]
    fn run_as_sender(&self, posted: Posted<'_, Roster<T, E>, Event<T, E>>) {
        match posted {
            Posted::Mine(turn, Event::Value(value)) => Self::broadcast(turn, value),
            Posted::Queued { crowded: true } => self.roster.wait_for_room(),
            posted => self.run(posted),
        }
    }

    #[inline(always)]
    fn broadcast(mut turn: Turn<'_, Roster<T, E>, Event<T, E>>, value: T) {
        shielded(
            #[inline(always)]
            |shield| {
                turn.with(|roster| roster.broadcast(value, shield));
                turn.finish(|roster, event| roster.handle(event, shield));
            },
        );
    }

    fn run(&self, posted: Posted<'_, Roster<T, E>, Event<T, E>>) {
        if let Posted::Mine(mut turn, event) = posted {
            shielded(|shield| {
                turn.with(|roster| roster.handle(Some(event), shield));
                turn.finish(|roster, event| roster.handle(event, shield));
            });
        }
    }
}
