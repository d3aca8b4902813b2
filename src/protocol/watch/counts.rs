//! The numbers of one node.
//!
//! A value is counted by the node that delivers it before it reaches the next, and every write
//! releases. So a reader that goes from a node's state to its counts, and from there upstream, never
//! finds that more came out of an operator than went in.

use std::convert::identity;

use super::promised::Ticket;
use super::pulls::Pulls;
use super::{Record, Watch};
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

/// Marks the state of a node that has been admitted to `Broadcasts`.
const MEMBER: usize = State::ALL.len().next_power_of_two();

#[inline]
fn means_live(state: usize) -> bool {
    state & !MEMBER == State::Live as usize
}

#[derive(Clone, Copy, Default)]
pub(super) struct Progress {
    pub(super) delivered: usize,
    /// The thread that is inside the subscriber.
    pub(super) deliverer: Option<ThreadToken>,
}

#[derive(Default)]
pub(super) struct Counts {
    state: AtomicUsize,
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
    dropped: [AtomicUsize; Loss::ALL.len()],
    pub(super) ticket: Ticket,
    pub(super) pulls: Pulls,
    /// Set once the probe is gone, after its last write.
    is_released: AtomicBool,
    /// Whether it has no wire, and is cancelled when its one input is.
    leaves_end_to_input: AtomicBool,
    /// Whether the operator has cancelled all of its inputs.
    pub(super) is_closed: AtomicBool,
    /// Whether it joined a connectable that was not connected.
    pub(super) came_unconnected: AtomicBool,
    /// Whether anything has been put under the node's lock, other than a membership.
    has_links: AtomicBool,
}

impl Counts {
    /// The first end counts. Returns whether the node has been marked as a member.
    #[inline]
    pub(super) fn end(&self, end: State) -> bool {
        if self.leaves_end_to_input() && self.is_live() {
            self.set_state(end);
            return false;
        }
        self.add_if_live(end as usize).unwrap_or_else(identity) & MEMBER != 0
    }

    /// Returns `false` if it has ended. Otherwise every call of `end` learns of the mark.
    pub(super) fn mark_as_member(&self) -> bool {
        self.add_if_live(MEMBER).is_ok()
    }

    /// Either way, it returns the state before.
    #[inline]
    fn add_if_live(&self, bits: usize) -> Result<usize, usize> {
        let add = |before| means_live(before).then_some(before | bits);
        self.state.fetch_update(Ordering::AcqRel, Ordering::Acquire, add)
    }

    /// For a pull, a promise or a probe with no wire, which is alone in writing it.
    #[inline]
    pub(super) fn set_state(&self, state: State) {
        self.state.store(state as usize, Ordering::Release);
    }

    #[inline]
    pub(super) fn leave_end_to_input(&self) {
        self.leaves_end_to_input.store(true, Ordering::Release);
    }

    #[inline]
    pub(super) fn leaves_end_to_input(&self) -> bool {
        self.leaves_end_to_input.load(Ordering::Acquire)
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
        means_live(self.state.load(Ordering::Acquire))
    }

    #[inline]
    pub(super) fn state(&self) -> State {
        State::ALL[self.state.load(Ordering::Acquire) & !MEMBER]
    }

    pub(super) fn release(&self) {
        self.is_released.store(true, Ordering::Release);
    }

    pub(super) fn is_released(&self) -> bool {
        self.is_released.load(Ordering::Acquire)
    }

    #[inline]
    pub(super) fn begin_delivery(&self, thread: ThreadToken) {
        let delivered = self.delivered.load(Ordering::Relaxed);
        self.delivered.store(delivered.wrapping_add(1), Ordering::Release);
        self.deliverer.store(thread.bits(), Ordering::Release);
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
        let add =
            |before| Some((Demand::max(before) + demand).count()).filter(|now| *now != before);
        _ = self.requested.fetch_update(Ordering::Release, Ordering::Relaxed, add);
    }

    /// For a probe that has no wire yet, and whose node may have served pulls.
    #[inline]
    pub(super) fn start_with(&self, demand: Demand) {
        self.requested.store((demand + self.delivered()).count(), Ordering::Release);
    }

    /// All the demand so far.
    pub(super) fn granted(&self) -> Demand {
        Demand::max(self.requested.load(Ordering::Acquire)) + self.replied.load(Ordering::Acquire)
    }

    pub(super) fn add_dropped(&self, count: usize, loss: Loss) {
        self.dropped[loss as usize].fetch_add(count, Ordering::Release);
    }

    pub(super) fn dropped(&self) -> [usize; Loss::ALL.len()] {
        self.dropped.each_ref().map(|count| count.load(Ordering::Acquire))
    }
}

impl Watch {
    /// The node's own numbers, from the state on.
    #[inline]
    pub(super) fn read(&self, delivered: impl FnOnce(&Counts) -> usize) -> Record {
        let Counts { pulls, promised, held, .. } = self.counts();
        let (subscriptions, state) = (pulls.count(), self.shown_state());
        let (delivered, dropped) = (delivered(self.counts()), self.counts().dropped());
        let backlog = promised.load(Ordering::Acquire).saturating_sub(delivered);
        let held = held.load(Ordering::Acquire).saturating_add(backlog + pulls.in_hand());
        let (record, is_pulled) = (Record::new(self.0.site, state), pulls.have_node());
        Record { subscriptions, delivered, dropped, held, is_pulled, ..record }
    }
}
