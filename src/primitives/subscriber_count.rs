//! Numbers a fan-out's subscribers, and counts those that are left.

use crate::sync::Counter;

#[derive(Default)]
pub(super) struct SubscriberCount {
    joined: Counter,
    left: Counter,
}

impl SubscriberCount {
    /// Returns a number that is greater than any before.
    #[inline]
    pub(super) fn join(&self) -> u64 {
        self.joined.increment()
    }

    #[inline]
    pub(super) fn leave(&self) {
        self.left.increment();
    }

    pub(super) fn count(&self) -> usize {
        loop {
            let (left, joined) = (self.left.get(), self.joined.get());
            // Otherwise one subscriber could be counted together with the one that replaced it.
            if self.left.get() == left {
                return (joined - left) as usize;
            }
        }
    }
}
