use std::time::Duration;

use super::{AnyCancellable, repeating};

/// A clock and a place to run work. A scheduler is a cheap handle, passed by value.
///
/// Work may run on any thread, at the same time as other work, and even inside the call that
/// schedules it; operators keep their own order. A scheduler that can no longer run a piece of
/// work must drop it, which abandons the pipeline that waits for it.
pub trait Scheduler: Clone + Send + Sync + 'static {
    /// The time since a moment of the scheduler's choosing. It never goes back.
    fn now(&self) -> Duration;

    /// Runs `work` as soon as possible.
    fn schedule(&self, work: impl FnOnce() + Send + 'static);

    /// Runs `work` once `delay` has passed. Cancelling, or dropping the handle, frees it.
    fn schedule_after(
        &self,
        delay: Duration,
        work: impl FnOnce() + Send + 'static,
    ) -> AnyCancellable;

    /// Runs `work` every `period`, starting one period from now, until it is cancelled or panics.
    ///
    /// Runs are due at whole periods from this call, so they do not drift. They never overlap: a
    /// late or slow run skips the moments it missed. Cancelling frees `work`, at once or when the
    /// run in progress returns. A scheduler that runs delayed work inside the call that schedules
    /// it would never return from repeating, so there `work` runs once.
    ///
    /// ```text
    /// due   ----|----|----|----|----|-->
    /// runs  ----#----#######---#----#-->
    /// ```
    ///
    /// ```
    /// use std::{sync::mpsc, time::Duration};
    /// use penstock::schedulers::{Scheduler, SerialQueue};
    ///
    /// let (sender, ticks) = mpsc::channel();
    /// let mut count = 0;
    /// let ticking = SerialQueue::new("ticks").schedule_repeating(Duration::from_millis(1), move || {
    ///     count += 1;
    ///     let _ = sender.send(count);
    /// });
    /// assert_eq!(ticks.iter().take(3).collect::<Vec<_>>(), [1, 2, 3]);
    /// drop(ticking);
    /// ```
    ///
    /// # Panics
    ///
    /// If `period` is zero.
    #[track_caller]
    fn schedule_repeating(
        &self,
        period: Duration,
        work: impl FnMut() + Send + 'static,
    ) -> AnyCancellable {
        assert!(!period.is_zero(), "`period` must be greater than zero");
        repeating::start(self.clone(), period, work)
    }

    /// Whether the calling thread is the only one that can run this scheduler's work.
    ///
    /// A blocking `wait` asks this, to panic rather than hang. Answer `false` when unsure.
    fn runs_only_on_current_thread(&self) -> bool {
        false
    }
}
