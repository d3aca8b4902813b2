//! The numbers of one node.
//!
//! A value is counted by the node that delivers it before it reaches the next, and every write
//! releases. So a reader that goes from a node's state to its counts, and from there upstream, never
//! finds that more came out of an operator than went in.

use super::{Record, Site};
use crate::protocol::Order;
use crate::sync::{AtomicBool, AtomicUsize, Ordering, ThreadToken};
use crate::{Completion, Demand};

/// Why values were lost. See [`Node::dropped_for`](crate::diagnosis::Node::dropped_for).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Loss {
    /// They came from a source that cannot wait, while nobody had asked for them.
    NoDemand,
    /// They came while a buffer was full.
    Overflow,
    /// They were held when a failure, a panic or an abandonment ended the subscription.
    Failure,
}

impl Loss {
    pub(crate) const ALL: [Self; 3] = [Self::NoDemand, Self::Overflow, Self::Failure];
}

/// How far a subscription has come. See [`Node::state`](crate::diagnosis::Node::state).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum State {
    /// It has not ended.
    Live,
    /// It delivered a finish.
    Finished,
    /// It delivered a failure.
    Failed,
    /// Its subscriber cancelled it.
    Cancelled,
    /// Its work was lost, as to a panic or a dropped promise.
    Abandoned,
}

impl State {
    const ALL: [Self; 5] =
        [Self::Live, Self::Finished, Self::Failed, Self::Cancelled, Self::Abandoned];

    #[inline]
    pub(super) fn after<E>(completion: &Completion<E>) -> Self {
        match completion {
            Completion::Finished => Self::Finished,
            Completion::Failure(_) => Self::Failed,
        }
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Progress {
    pub(super) delivered: usize,
    /// The thread that is inside the subscriber.
    pub(super) deliverer: Option<ThreadToken>,
}

impl Progress {
    /// The number of the delivery that another thread is inside.
    pub(super) fn delivery_elsewhere(self) -> Option<usize> {
        self.deliverer.filter(|thread| *thread != ThreadToken::current()).map(|_| self.delivered)
    }
}

#[derive(Default)]
pub(super) struct Counts {
    state: AtomicUsize,
    /// Set once the probe is gone, after its last write.
    is_released: AtomicBool,
    /// These three are written only by the thread that delivers.
    delivered: AtomicUsize,
    replied: AtomicUsize,
    /// The thread that is inside the subscriber, or zero.
    deliverer: AtomicUsize,
    requested: AtomicUsize,
    pub(super) held: AtomicUsize,
    /// What `delivered` will be once a backlog has been delivered.
    pub(super) promised: AtomicUsize,
    /// How many slots there are for inner publishers, while all are taken.
    pub(super) full_slots: AtomicUsize,
    /// Whether it joined a connectable that was not connected.
    pub(super) came_unconnected: AtomicBool,
    dropped: [AtomicUsize; Loss::ALL.len()],
    /// Whether anything has been put under the node's lock, other than a membership.
    has_links: AtomicBool,
    pub(super) has_junction: AtomicBool,
    /// Not zero for a promise with no subscription.
    ticket: AtomicUsize,
    /// Whether the operator has cancelled all of its inputs.
    is_closed: AtomicBool,
    /// Whether a pull counts in it, and no probe. Only a pull writes the fields below.
    is_pulled: AtomicBool,
    is_being_read: AtomicBool,
    /// How many pulls have counted in it before the present one.
    earlier: AtomicUsize,
    in_hand: AtomicUsize,
}

impl Counts {
    /// The first end counts.
    #[inline]
    pub(super) fn end(&self, end: State) {
        let live = State::Live as usize;
        if self.is_live() {
            _ = self.state.compare_exchange(
                live,
                end as usize,
                Ordering::Release,
                Ordering::Relaxed,
            );
        }
    }

    /// The node's own numbers, from the state on.
    #[inline]
    pub(super) fn read(&self, site: Site, delivered: impl FnOnce(&Self) -> usize) -> Record {
        let subscriptions = self.subscriptions();
        let (state, delivered, dropped) = (self.state(), delivered(self), self.dropped());
        let backlog = self.promised.load(Ordering::Acquire).saturating_sub(delivered);
        let held = self.held.load(Ordering::Acquire).saturating_add(backlog + self.in_hand());
        let (record, is_pulled) = (Record::new(site, state), self.is_pulled());
        Record { subscriptions, delivered, dropped, held, is_pulled, ..record }
    }

    #[inline]
    pub(super) fn note_links(&self) {
        self.has_links.store(true, Ordering::Release);
    }

    pub(super) fn has_links(&self) -> bool {
        self.has_links.load(Ordering::Acquire)
    }

    #[inline]
    pub(super) fn is_live(&self) -> bool {
        self.state.load(Ordering::Acquire) == State::Live as usize
    }

    #[inline]
    pub(super) fn state(&self) -> State {
        State::ALL[self.state.load(Ordering::Acquire)]
    }

    pub(super) fn release(&self) {
        self.is_released.store(true, Ordering::Release);
    }

    pub(super) fn is_released(&self) -> bool {
        self.is_released.load(Ordering::Acquire)
    }

    #[inline]
    pub(super) fn begin_delivery(&self) {
        let delivered = self.delivered.load(Ordering::Relaxed);
        self.delivered.store(delivered.wrapping_add(1), Ordering::Release);
        self.deliverer.store(ThreadToken::current().bits(), Ordering::Release);
    }

    #[inline]
    pub(super) fn add_reply(&self, reply: Demand) {
        if !reply.is_none() {
            let replied = Demand::max(self.replied.load(Ordering::Relaxed)) + reply;
            self.replied.store(replied.count(), Ordering::Release);
        }
    }

    #[inline]
    pub(super) fn end_delivery(&self) {
        self.deliverer.store(0, Ordering::Release);
    }

    pub(super) fn delivered(&self) -> usize {
        self.delivered.load(Ordering::Acquire)
    }

    pub(super) fn set_delivered(&self, delivered: usize) {
        self.delivered.store(delivered, Ordering::Release);
    }

    pub(super) fn progress(&self) -> Progress {
        let deliverer = ThreadToken::from_bits(self.deliverer.load(Ordering::Acquire));
        Progress { delivered: self.delivered(), deliverer }
    }

    pub(super) fn request(&self, demand: Demand) {
        let mut before = self.requested.load(Ordering::Relaxed);
        while let Err(now) = self.requested.compare_exchange(
            before,
            (Demand::max(before) + demand).count(),
            Ordering::Release,
            Ordering::Relaxed,
        ) {
            before = now;
        }
    }

    /// What is left of the demand after `delivered` values. A pull is asked for one at a time, and
    /// never keeps its reader waiting but by working.
    pub(super) fn demand_after(&self, delivered: usize) -> Demand {
        if self.is_pulled() {
            return Demand::max((!self.is_resting()).into());
        }
        Demand::max(self.requested.load(Ordering::Acquire)) + self.replied.load(Ordering::Acquire)
            - delivered
    }

    pub(super) fn add_dropped(&self, count: usize, loss: Loss) {
        self.dropped[loss as usize].fetch_add(count, Ordering::Release);
    }

    pub(super) fn dropped(&self) -> [usize; Loss::ALL.len()] {
        self.dropped.each_ref().map(|count| count.load(Ordering::Acquire))
    }
}

/// The ticket of a promise that has been cancelled.
const DISMISSED: usize = usize::MAX;

/// For a promise that has no subscription, and so is alone in writing its state.
impl Counts {
    #[inline]
    pub(super) fn note_order(&self, order: Order) {
        let demand = Demand::max(self.delivered()) + order.demand;
        self.requested.store(demand.count(), Ordering::Release);
        self.ticket.store(Order::ticket(order.serial), Ordering::Release);
    }

    pub(super) fn ticket(&self) -> Option<usize> {
        Some(self.ticket.load(Ordering::Acquire)).filter(|ticket| *ticket != 0)
    }

    pub(super) fn dismiss(&self) {
        self.ticket.store(DISMISSED, Ordering::Release);
    }

    /// Whether it is such a promise, and its subscriber has cancelled it or `wants_nothing` at all.
    pub(super) fn is_dismissed(&self, wants_nothing: bool) -> bool {
        self.ticket().is_some_and(|ticket| ticket == DISMISSED || wants_nothing)
    }

    pub(super) fn close(&self) {
        self.is_closed.store(true, Ordering::Release);
    }

    pub(super) fn is_closed(&self) -> bool {
        self.is_closed.load(Ordering::Acquire)
    }
}

/// For a pull, which is alone in writing to its node.
impl Counts {
    pub(super) fn note_pulled(&self) {
        self.is_pulled.store(true, Ordering::Release);
    }

    #[inline]
    pub(super) fn is_pulled(&self) -> bool {
        self.is_pulled.load(Ordering::Acquire)
    }

    /// A probe goes on from here, with no demand yet.
    pub(super) fn note_subscribed(&self) {
        self.requested.store(self.delivered(), Ordering::Release);
        self.is_pulled.store(false, Ordering::Release);
    }

    #[inline]
    pub(super) fn set_state(&self, state: State) {
        self.state.store(state as usize, Ordering::Release);
    }

    /// The state goes first, so that a reader who finds the same `subscriptions` before and after
    /// knows that an end which it saw in between belongs to the counts.
    #[inline]
    pub(super) fn reopen(&self) {
        self.set_state(State::Live);
        self.earlier.store(self.earlier.load(Ordering::Relaxed).wrapping_add(1), Ordering::Release);
    }

    pub(super) fn subscriptions(&self) -> usize {
        self.earlier.load(Ordering::Acquire).saturating_add(1)
    }

    #[inline]
    pub(super) fn note_reading(&self, is_being_read: bool) {
        self.is_being_read.store(is_being_read, Ordering::Release);
    }

    /// Whether it is a pull that has not ended, and is not being read.
    pub(super) fn is_resting(&self) -> bool {
        self.is_pulled() && self.is_live() && !self.is_being_read.load(Ordering::Acquire)
    }

    /// Whether another pull may count on in it. What became of values in hand depends on how this one
    /// ended, and a junction is let go of only as its node is folded.
    #[inline]
    pub(super) fn is_reusable(&self) -> bool {
        self.in_hand() == 0 && !self.has_junction.load(Ordering::Relaxed)
    }

    #[inline]
    fn in_hand(&self) -> usize {
        self.in_hand.load(Ordering::Acquire)
    }

    #[inline]
    pub(super) fn change_in_hand(&self, change: impl FnOnce(usize) -> usize) {
        self.in_hand.store(change(self.in_hand.load(Ordering::Relaxed)), Ordering::Release);
    }
}
