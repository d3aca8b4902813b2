//! Demand on its way from `request`, on any thread, to the thread that delivers.

use crate::Demand;
use crate::sync::{AtomicUsize, Ordering};

/// What a thread wrote before it made a request is visible to the thread that takes it.
pub(crate) struct Requested(AtomicUsize);

impl Requested {
    pub(crate) fn new() -> Self {
        Self(AtomicUsize::new(0))
    }

    /// Adds `demand`, and returns what was already waiting to be taken.
    #[inline]
    pub(crate) fn add(&self, demand: Demand) -> Demand {
        let sum = |waiting: usize| Some((demand + waiting).count());
        let (Ok(waiting) | Err(waiting)) =
            self.0.fetch_update(Ordering::Release, Ordering::Relaxed, sum);
        Demand::max(waiting)
    }

    #[inline]
    pub(crate) fn take(&self) -> Demand {
        // A request that this load misses is followed by a wake-up, which looks again.
        if self.0.load(Ordering::Relaxed) == 0 {
            return Demand::NONE;
        }
        Demand::max(self.0.swap(0, Ordering::Acquire))
    }
}
