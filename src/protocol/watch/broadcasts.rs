//! Counts a fan-out's values once, for all the diagnosed subscribers that take every one.
//!
//! Their nodes are scattered in memory, and a broadcast that wrote to each would miss the cache each
//! time. Only the thread that has the fan-out's turn counts.

use std::sync::Arc;

use super::counts::Progress;
use super::{State, Watch};
use crate::sync::{AtomicUsize, Ordering, ThreadToken};

/// Values of `reached` that are no subscriber's place.
const AT_REST: usize = 0;
const AT_START: usize = 1;

#[derive(Default)]
pub(crate) struct Broadcasts {
    started: AtomicUsize,
    deliverer: AtomicUsize,
    /// The place of the last member that the broadcast under way has come to.
    reached: AtomicUsize,
    /// How many members have been cancelled and have yet to leave. It publishes nothing.
    cancelled: AtomicUsize,
}

/// What a node has to add to its own counts.
pub(super) struct Membership {
    broadcasts: Arc<Broadcasts>,
    /// How many had started when it joined.
    missed: usize,
    place: usize,
    is_cancelled: bool,
}

#[inline]
fn place_of(number: u32) -> usize {
    (number as usize).saturating_add(AT_START + 1)
}

impl Broadcasts {
    #[inline]
    pub(crate) fn start(&self) {
        let started = self.started.load(Ordering::Relaxed);
        self.started.store(started.wrapping_add(1), Ordering::Release);
        self.deliverer.store(ThreadToken::current().bits(), Ordering::Release);
        self.reached.store(AT_START, Ordering::Release);
    }

    /// Members are reached in the order of their numbers.
    #[inline]
    pub(crate) fn reach(&self, number: u32) {
        self.reached.store(place_of(number), Ordering::Release);
    }

    #[inline]
    pub(crate) fn end(&self) {
        self.reached.store(AT_REST, Ordering::Release);
    }

    /// Whether the members have to be asked, one by one, if they have been cancelled.
    #[inline]
    pub(crate) fn has_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed) > 0
    }

    /// Counts every later broadcast for `member`, unless that is new or has been cancelled, and
    /// returns whether it will. The one under way must have reached it.
    pub(crate) fn admit(self: &Arc<Self>, member: &Watch, number: u32) -> bool {
        let (missed, place) = (self.started.load(Ordering::Relaxed), place_of(number));
        // Broadcasts do not repay a subscriber that leaves after one value.
        if member.counts().delivered() < 2 {
            return false;
        }
        let mut links = member.0.links.lock();
        links.membership = member.counts().mark_as_member().then(|| Membership {
            broadcasts: self.clone(),
            missed,
            place,
            is_cancelled: false,
        });
        links.membership.is_some()
    }
}

impl Membership {
    pub(super) fn add_to(&self, own: Progress) -> Progress {
        let Broadcasts { started, deliverer, reached, .. } = &*self.broadcasts;
        let (count, reached) = (started.load(Ordering::Acquire), reached.load(Ordering::Acquire));
        // If another has started since, `reached` may be its, and says nothing of those counted.
        let is_still_to_come =
            (AT_START..self.place).contains(&reached) && started.load(Ordering::Acquire) == count;
        let count = count.wrapping_sub(self.missed).saturating_sub(is_still_to_come.into());
        let shared = (reached == self.place).then(|| deliverer.load(Ordering::Acquire));
        Progress {
            delivered: own.delivered.wrapping_add(count),
            deliverer: shared.map_or(own.deliverer, ThreadToken::from_bits),
        }
    }
}

impl Watch {
    /// Called before the cancel goes upstream.
    #[inline]
    pub(crate) fn note_cancel(&self) {
        if self.counts().end(State::Cancelled)
            && let Some(membership) = &mut self.0.links.lock().membership
            && !std::mem::replace(&mut membership.is_cancelled, true)
        {
            membership.broadcasts.cancelled.fetch_add(1, Ordering::Relaxed);
        }
    }

    /// Makes what its broadcasts have counted its own, and counts no more of them.
    pub(crate) fn leave_broadcasts(&self) {
        let mut links = self.0.links.lock();
        if let Some(membership) = links.membership.take() {
            self.counts().set_delivered(membership.add_to(self.counts().progress()).delivered);
            membership
                .broadcasts
                .cancelled
                .fetch_sub(membership.is_cancelled.into(), Ordering::Relaxed);
        }
    }
}
