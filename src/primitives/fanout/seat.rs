//! One subscriber of a fan-out, and its subscription.

use std::collections::VecDeque;
use std::mem;
use std::sync::{Arc, Weak};

use super::Fanout;
use super::roster::Event;
use super::store::Welcome;
use crate::primitives::requested::Requested;
use crate::primitives::unwind::Shield;
use crate::protocol::{BoxSubscriber, End};
use crate::sync::{AtomicBool, Ordering, ThreadToken};
use crate::{AnySubscription, Cancellable, Demand, Subscriber, Subscription};

pub(super) struct Seat<T, E> {
    subscriber: Option<BoxSubscriber<T, E>>,
    tap: Arc<Tap<T, E>>,
    /// Zero whenever there is anything to do but deliver, so that `offer` tests one thing.
    demand: Demand,
    missed: VecDeque<T>,
    ending: Option<End<E>>,
    /// Keeps the fan-out alive for a subscriber that is owed values after every handle has gone.
    fanout: Option<Arc<Fanout<T, E>>>,
}

impl<T: Clone + Send + 'static, E: Clone + Send + 'static> Seat<T, E> {
    pub(super) fn new(
        fanout: &Arc<Fanout<T, E>>,
        subscriber: BoxSubscriber<T, E>,
        welcome: Welcome<T, E>,
    ) -> Self {
        fanout.subscribers.fetch_add(1, Ordering::Relaxed);
        let tap = Tap {
            fanout: Arc::downgrade(fanout),
            number: welcome.number,
            requested: Requested::new(),
            closed: AtomicBool::new(false),
        };
        Self {
            subscriber: Some(subscriber),
            tap: Arc::new(tap),
            demand: Demand::NONE,
            missed: welcome.history,
            ending: welcome.end,
            fanout: Some(fanout.clone()),
        }
    }

    pub(super) fn number(&self) -> u64 {
        self.tap.number
    }

    pub(super) fn is_vacant(&self) -> bool {
        self.fanout.is_none()
    }

    /// Runs `work`. If it panics, this subscription ends and the others go on (rule 11).
    #[inline(always)]
    pub(super) fn guard(&mut self, shield: &mut Shield, work: impl FnOnce(&mut Self)) {
        if shield.attempt(|| work(self)).is_none() {
            self.abandon(shield);
        }
    }

    #[cold]
    fn abandon(&mut self, shield: &mut Shield) {
        // As a cancel, it also has the roster take the seat away.
        shield.clean_up(|| self.tap.cancel());
        shield.clean_up(|| drop(self.vacate()));
    }

    pub(super) fn greet(&mut self) {
        if let Some(subscriber) = &mut self.subscriber {
            self.demand = Subscriber::greet(subscriber, AnySubscription::shared(self.tap.clone()));
        }
        self.catch_up();
    }

    #[inline(always)]
    pub(super) fn offer(&mut self, value: impl FnOnce() -> T) {
        if self.demand.is_none() {
            self.offer_without_demand(value);
        } else if !self.tap.is_closed() {
            self.deliver(value());
        }
    }

    #[cold]
    fn offer_without_demand(&mut self, value: impl FnOnce() -> T) {
        self.catch_up();
        let Some(fanout) = &self.fanout else { return };
        if !self.demand.is_none() {
            return self.deliver(value());
        }
        // With no history, a send does not look in the store to see that the stream has ended.
        if self.ending.is_some() {
            return;
        }
        let capacity = fanout.memory.missed;
        if self.missed.len() >= capacity {
            fanout.dropped.fetch_add(1, Ordering::Relaxed);
            self.missed.pop_front();
        }
        if capacity > 0 {
            self.missed.push_back(value());
        }
    }

    #[inline(always)]
    fn deliver(&mut self, value: T) {
        let Some(subscriber) = &mut self.subscriber else { return };
        let more = subscriber.receive(value);
        if !self.demand.is_unlimited() {
            self.demand = self.demand - 1 + more;
        }
    }

    pub(super) fn end(&mut self, end: &End<E>, keeps_values: bool) {
        // A value that has been asked for is owed, whatever happens to the rest.
        self.catch_up();
        if !self.is_vacant() {
            if !keeps_values {
                self.missed.clear();
            }
            self.ending = Some(end.clone());
            self.catch_up();
        }
    }

    /// Acts on requests and a cancel: delivers what was missed, then the end if it is due.
    pub(super) fn catch_up(&mut self) {
        while !self.tap.is_closed() {
            self.demand += self.tap.requested.take();
            if !self.demand.is_none()
                && let Some(value) = self.missed.pop_front()
            {
                self.deliver(value);
                continue;
            }
            let is_due = |end: &mut End<E>| self.missed.is_empty() || !matches!(end, End::Finished);
            let Some(end) = self.ending.take_if(is_due) else { return };
            if self.tap.close().is_some()
                && let Some(subscriber) = self.vacate()
            {
                end.pass_to(subscriber);
            }
        }
        drop(self.vacate());
    }

    fn vacate(&mut self) -> Option<BoxSubscriber<T, E>> {
        self.demand = Demand::NONE;
        self.fanout = None;
        let subscriber = self.subscriber.take();
        drop((mem::take(&mut self.missed), self.ending.take()));
        subscriber
    }
}

/// The subscription. It does not keep the fan-out, or its stored values, alive (rule 7).
struct Tap<T, E> {
    fanout: Weak<Fanout<T, E>>,
    number: u64,
    requested: Requested,
    /// Cancelled or ended. It publishes nothing: the seat is vacated during a turn.
    closed: AtomicBool,
}

impl<T, E> Tap<T, E> {
    #[inline(always)]
    fn is_closed(&self) -> bool {
        self.closed.load(Ordering::Relaxed)
    }

    /// Returns the fan-out if this call was the one to close the tap.
    fn close(&self) -> Option<Arc<Fanout<T, E>>> {
        // Upgraded first: once the flag is set, the seat may let go of the fan-out at any time.
        let fanout = self.fanout.upgrade()?;
        if self.closed.swap(true, Ordering::Relaxed) {
            return None;
        }
        fanout.subscribers.fetch_sub(1, Ordering::Relaxed);
        Some(fanout)
    }
}

impl<T: Clone + Send + 'static, E: Clone + Send + 'static> Cancellable for Tap<T, E> {
    fn cancel(&self) {
        if let Some(fanout) = self.close() {
            fanout.run(fanout.roster.post(Event::Attend(self.number)));
        }
    }
}

impl<T: Clone + Send + 'static, E: Clone + Send + 'static> Subscription for Tap<T, E> {
    fn request(&self, demand: Demand) {
        // The seat takes the demand when it next needs some. It has to be woken only if values may
        // be waiting, and only by the first request that it has not taken yet.
        if self.requested.add(demand).is_none()
            && let Some(fanout) = self.fanout.upgrade()
            && fanout.memory.missed > 0
        {
            fanout.run(fanout.roster.post(Event::Attend(self.number)));
        }
    }

    fn needs_current_thread(&self) -> bool {
        let holder = self.fanout.upgrade().and_then(|fanout| fanout.roster.holder());
        holder == Some(ThreadToken::current())
    }
}
