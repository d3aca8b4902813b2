use std::time::Duration;

use super::{Scheduler, clock};
use crate::AnyCancellable;

/// Runs all work inside the call that schedules it, and ignores delays.
///
/// Repeating work runs once. To test timing, use virtual time instead.
///
/// ```
/// use std::{sync::mpsc, time::Duration};
/// use penstock::schedulers::{ImmediateScheduler, Scheduler};
///
/// let (sender, ran) = mpsc::channel();
/// let hour = Duration::from_secs(3600);
/// let _handle = ImmediateScheduler.schedule_after(hour, move || sender.send("ran").unwrap());
/// assert_eq!(ran.try_recv(), Ok("ran"));
/// ```
///
/// # Differences from Combine
///
/// The clock shows real time, where Combine's stands still.
#[doc(alias("immediate", "CurrentThreadScheduler"))]
#[must_use]
#[derive(Clone, Copy, Debug, Default)]
pub struct ImmediateScheduler;

impl Scheduler for ImmediateScheduler {
    fn now(&self) -> Duration {
        clock::now()
    }

    #[inline]
    fn schedule(&self, work: impl FnOnce() + Send + 'static) {
        work();
    }

    fn schedule_after(&self, _: Duration, work: impl FnOnce() + Send + 'static) -> AnyCancellable {
        work();
        AnyCancellable::new(|| {})
    }
}
