//! The producer of a `create`, whose teardown exists only once its `start` has returned.

use super::Link;
use super::closing::InUse;
use super::fairness::{self, TURN};
use crate::protocol::OnCancel;
use crate::sync::{AtomicUsize, Ordering};
use crate::{AnySubscription, Cancellable, Demand, Subscription};

pub(crate) struct Producer {
    /// Stands in for the teardown. Cancelled when the subscription ends, in any way.
    pub(crate) teardown: Link,
    /// While `start` runs, what follows a cancel from its thread waits for the teardown (rule 16).
    starting: InUse,
    /// How many values `start` has sent since that cancel.
    unheeded: AtomicUsize,
}

impl Producer {
    pub(crate) fn new() -> Self {
        let (starting, unheeded) = Default::default();
        Self { teardown: Link::new(Demand::NONE), starting, unheeded }
    }

    /// Called before `start`. On a thread that it is free to block, nothing waits for it.
    pub(crate) fn begin_start(&self) {
        if !fairness::may_block() {
            self.starting.enter();
        }
    }

    /// Runs it at once if the subscription has ended.
    pub(crate) fn set_teardown(&self, teardown: impl FnOnce() + Send + 'static) {
        self.teardown.attach(&AnySubscription::new(OnCancel::new(teardown)));
    }

    pub(crate) fn end_start(&self) {
        self.starting.leave();
    }

    /// A `start` that goes on sending for a turn after the cancel may never return.
    #[inline]
    pub(crate) fn note_send(&self) {
        if self.teardown.is_cancelled()
            && self.starting.is_here()
            && self.unheeded.fetch_add(1, Ordering::Relaxed) == TURN
        {
            self.end_start();
        }
    }
}

impl Cancellable for Producer {
    fn cancel(&self) {
        self.starting.note_cancel();
        self.teardown.cancel();
    }
}

impl Subscription for Producer {
    fn request(&self, _demand: Demand) {}

    fn is_pushed(&self) -> bool {
        true
    }
}
