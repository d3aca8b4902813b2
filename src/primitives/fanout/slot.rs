//! One subscriber of a fan-out.

use std::sync::Arc;

use super::subscription::SlotSubscription;
use crate::collections::Queue;
use crate::primitives::unwind::Shield;
use crate::protocol::watch::{Broadcasts, Loss, Watch};
use crate::protocol::{BoxSubscriber, End};
use crate::{AnySubscription, Demand, Subscriber};

pub(super) struct Slot<T, E> {
    subscriber: Option<BoxSubscriber<T, E>>,
    subscription: Arc<SlotSubscription>,
    /// Zero whenever there is anything to do but deliver, so that `offer` tests one thing.
    demand: Demand,
    /// Whether a delivery is no more than a call: it wants everything, and owns nothing.
    is_bare: bool,
    /// Whether its subscriber has a node in a diagnosis.
    pub(super) is_watched: bool,
    /// Whether the fan-out's `Broadcasts` count for that node.
    is_member: bool,
    /// The low half of its number, so that a counted broadcast need not read the subscription.
    place: u32,
    #[cfg(feature = "tracing")]
    first_loss: crate::protocol::watch::FirstLoss,
    /// Boxed, so that a broadcast walks over small slots.
    pending: Option<Box<Pending<T, E>>>,
}

/// What a subscriber is owed, and has had no demand for.
pub(super) struct Pending<T, E> {
    pub(super) values: Queue<T>,
    pub(super) end: Option<End<E>>,
}

impl<T, E> Pending<T, E> {
    fn count(pending: Option<&Self>) -> usize {
        pending.map_or(0, |pending| pending.values.len())
    }
}

impl<T, E> Default for Pending<T, E> {
    fn default() -> Self {
        Self { values: Queue::new(), end: None }
    }
}

impl<T: Clone + Send + 'static, E: Clone + Send + 'static> Slot<T, E> {
    #[inline]
    pub(super) fn new(
        subscriber: BoxSubscriber<T, E>,
        subscription: Arc<SlotSubscription>,
        pending: Option<Box<Pending<T, E>>>,
    ) -> Self {
        Self {
            subscriber: Some(subscriber),
            place: subscription.number as u32,
            subscription,
            demand: Demand::NONE,
            is_bare: false,
            is_watched: false,
            is_member: false,
            #[cfg(feature = "tracing")]
            first_loss: Default::default(),
            pending,
        }
    }

    pub(super) fn number(&self) -> u64 {
        self.subscription.number
    }

    pub(super) fn is_vacant(&self) -> bool {
        self.subscriber.is_none()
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
        shield.clean_up(|| self.subscription.withdraw());
        shield.clean_up(|| drop(self.vacate()));
        shield.attempt(|| self.subscription.in_use.leave());
    }

    /// Hands the subscriber its subscription, and what it asks for of the stored values.
    #[inline]
    pub(super) fn hand_subscription(&mut self) {
        if let Some(subscriber) = &mut self.subscriber {
            if let Some(watch) = Subscriber::watch_of(subscriber) {
                self.is_watched = true;
                watch.note_backlog(Pending::count(self.pending.as_deref()));
            }
            let demand = Subscriber::subscribed(
                subscriber,
                AnySubscription::shared(self.subscription.clone()),
            );
            self.start(demand);
            self.note_bare();
        }
    }

    fn note_bare(&mut self) {
        self.is_bare = self.demand.is_unlimited()
            && self.subscriber.as_ref().is_some_and(Subscriber::owns_nothing);
    }

    /// For a sink that gave its subscription away.
    #[inline]
    pub(super) fn start_bare(&mut self) {
        if let Some(watch) = &self.subscription.watch {
            self.is_watched = true;
            watch.note_backlog(Pending::count(self.pending.as_deref()));
        }
        self.start(Demand::UNLIMITED);
        self.is_bare = !self.demand.is_none();
    }

    #[inline]
    fn start(&mut self, demand: Demand) {
        self.demand = demand;
        if self.pending.is_some() || self.subscription.is_closed() {
            self.catch_up();
        }
    }

    #[inline(always)]
    pub(super) fn offer(&mut self, value: impl FnOnce() -> T) {
        if !self.is_bare {
            self.offer_with_care(value);
        } else if let Some(subscriber) =
            self.subscriber.as_mut().filter(|_| !self.subscription.is_closed())
        {
            subscriber.receive(value());
        }
    }

    /// Stands for `offer` in a broadcast that is counted.
    #[inline]
    pub(super) fn offer_counted(
        &mut self,
        broadcasts: &Arc<Broadcasts>,
        value: impl FnOnce() -> T,
    ) {
        let is_open = || !broadcasts.has_cancelled() || !self.subscription.is_closed();
        if let Some(subscriber) = self.subscriber.as_mut().filter(|_| self.is_member && is_open()) {
            broadcasts.reach(self.place);
            return Subscriber::receive_uncounted(subscriber, value());
        }
        self.offer_outlined(broadcasts, value);
    }

    #[inline(never)]
    fn offer_outlined(&mut self, broadcasts: &Arc<Broadcasts>, value: impl FnOnce() -> T) {
        self.leave_broadcasts();
        broadcasts.reach(self.place);
        self.offer(value);
        if self.is_bare
            && let Some(watch) = self.watch()
            && self.subscriber.as_ref().is_some_and(Subscriber::is_probe)
        {
            self.is_member = broadcasts.admit(watch, self.place);
        }
    }

    #[inline]
    fn leave_broadcasts(&mut self) {
        if std::mem::take(&mut self.is_member) {
            self.watch().inspect(|watch| watch.leave_broadcasts());
        }
    }

    #[inline(never)]
    fn offer_with_care(&mut self, value: impl FnOnce() -> T) {
        if self.demand.is_none() {
            self.offer_without_demand(value);
        } else if !self.subscription.is_closed() {
            self.deliver(value());
        }
    }

    #[cold]
    fn offer_without_demand(&mut self, value: impl FnOnce() -> T) {
        self.catch_up();
        if !self.demand.is_none() {
            self.note_bare();
            return self.deliver(value());
        }
        // With no history, a send does not look in the store to see that the stream has ended.
        if self.is_vacant() || self.pending.as_ref().is_some_and(|pending| pending.end.is_some()) {
            return;
        }
        let limit = self.subscription.owner.backlog_limit();
        if limit == 0 {
            return self.note_dropped();
        }
        let backlog = self.pending.get_or_insert_default().values.len();
        if backlog >= limit {
            self.note_dropped();
        } else if let Some(watch) = self.watch() {
            watch.note_backlog(backlog + 1);
        }
        let missed = &mut self.pending.get_or_insert_default().values;
        if backlog >= limit {
            missed.pop_front();
        }
        missed.push_back(value());
    }

    #[inline]
    fn watch(&self) -> Option<&Watch> {
        self.subscriber.as_ref().filter(|_| self.is_watched).and_then(Subscriber::watch_of)
    }

    fn note_dropped(&mut self) {
        let owner = &self.subscription.owner;
        owner.note_dropped();
        self.watch().inspect(|watch| watch.note_dropped(1, Loss::NoDemand));
        #[cfg(feature = "tracing")]
        self.first_loss
            .report(owner.site(), || self.subscriber.as_ref().and_then(Subscriber::operator_of));
    }

    #[inline]
    fn deliver(&mut self, value: T) {
        let Some(subscriber) = &mut self.subscriber else { return };
        self.subscription.in_use.enter();
        let more = subscriber.receive(value);
        if !self.demand.is_unlimited() {
            self.demand = self.demand - 1 + more;
        }
        if self.subscription.is_closed() {
            self.release();
        }
        self.subscription.in_use.leave();
    }

    /// Straight after the delivery, so that a successor misses nothing that is sent next (rule 16).
    #[cold]
    fn release(&mut self) {
        drop(self.vacate());
    }

    pub(super) fn end(&mut self, end: &End<E>, keeps_values: bool) {
        // A value that has been asked for is owed, whatever happens to the rest.
        self.catch_up();
        if !self.is_vacant() {
            let pending = self.pending.get_or_insert_default();
            if !keeps_values {
                pending.values = Queue::new();
            }
            pending.end = Some(end.clone());
            self.catch_up();
        }
    }

    /// Acts on requests and a cancel: delivers what was missed, then the end if it is due.
    pub(super) fn catch_up(&mut self) {
        while !self.subscription.is_closed() {
            let reads_on = self.subscription.intent.get().reads_on();
            self.demand += self.subscription.requested.take();
            let Some(Pending { values, end }) = self.pending.as_deref_mut() else { return };
            if !self.demand.is_none()
                && let Some(value) = values.pop_front()
            {
                self.deliver(value);
                continue;
            }
            let is_due = |end: &mut End<E>| values.is_empty() || end.overtakes(reads_on);
            let Some(end) = end.take_if(is_due) else { return };
            if self.subscription.close()
                && let Some(subscriber) = self.vacate()
            {
                end.pass_to(subscriber);
            }
        }
        drop(self.vacate());
    }

    #[inline]
    fn vacate(&mut self) -> Option<BoxSubscriber<T, E>> {
        self.leave_broadcasts();
        self.demand = Demand::NONE;
        let subscriber = self.subscriber.take();
        self.pending = None;
        subscriber
    }
}
