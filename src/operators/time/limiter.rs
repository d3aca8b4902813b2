use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use crate::primitives::allowance::{Allowance, Permit};
use crate::protocol::Scheduler;
use crate::publishers::Future;
use crate::{Never, Publisher};

/// An allowance of `count` values in any span of `per`, for [`pace`](super::RateExt::pace).
///
/// Clones share the allowance, first come first served, so several pipelines count together, and
/// so does each attempt under a `retry`. A pipeline has one place in line at a time, and gives it
/// up when it is cancelled.
///
/// ```
/// use std::time::Duration;
/// use penstock::operators::Limiter;
/// use penstock::prelude::*;
/// use penstock::publishers::Just;
/// use penstock::testing::TestScheduler;
///
/// let clock = TestScheduler::new();
/// let limiter = Limiter::new(2, Duration::from_secs(1), clock.clone());
/// let request = Just::new("GET /").pace(limiter);
/// let all = request.clone().merge(request.repeat(4)).count().first_value();
///
/// clock.run();
/// assert_eq!((all.wait(), clock.now()), (Ok(Some(5)), Duration::from_secs(2)));
/// ```
///
/// It remembers when each of the last `count` values passed, for as long as `per`. Unlike a token
/// bucket or a fixed window, it therefore never lets more through around a boundary.
#[doc(alias("RateLimiter", "governor", "Quota"))]
#[derive(Clone)]
#[must_use = "a limiter does nothing until it is given to `pace`"]
pub struct Limiter(Arc<Allowance>);

impl Limiter {
    /// Allows `count` values at once, and each later one `per` after the `count`th before it.
    ///
    /// `scheduler` keeps the time, and delivers the values that had to wait.
    ///
    /// # Panics
    ///
    /// If `count` or `per` is zero.
    #[track_caller]
    pub fn new(count: usize, per: Duration, scheduler: impl Scheduler) -> Self {
        assert!(count > 0, "`count` must be at least 1");
        assert!(!per.is_zero(), "`per` must be greater than zero");
        Self(Arc::new(Allowance::new(count, per, scheduler)))
    }

    pub(super) fn try_use(&self) -> bool {
        self.0.try_use()
    }

    /// Stands in line while it is subscribed to.
    pub(super) fn permit(&self) -> impl Publisher<Output = Permit, Failure = Never> + use<> {
        let allowance = self.0.clone();
        Future::lazy(move |promise| {
            let (ticket, line) = (allowance.join(), allowance.clone());
            promise.on_cancel(move || line.leave(ticket));
            allowance.wait(ticket, move |permit| promise.succeed(permit));
        })
    }
}

impl fmt::Debug for Limiter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Allowance { count, per, .. } = &*self.0;
        f.debug_struct("Limiter").field("count", count).field("per", per).finish_non_exhaustive()
    }
}
