//! Picks out the n-th caller.

use crate::sync::{AtomicUsize, Ordering};

pub(crate) struct Countdown(AtomicUsize);

impl Countdown {
    pub(crate) fn new(count: usize) -> Self {
        Self(AtomicUsize::new(count))
    }

    /// Returns whether this call reached zero. That caller sees what the earlier ones did first.
    pub(crate) fn tick(&self) -> bool {
        self.0.fetch_update(Ordering::AcqRel, Ordering::Relaxed, |left| left.checked_sub(1))
            == Ok(1)
    }
}
