use std::time::Duration;

use super::AnyCancellable;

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

    /// Whether the calling thread is the only one that can run this scheduler's work.
    ///
    /// A blocking `wait` asks this, to panic rather than hang. Answer `false` when unsure.
    fn runs_only_on_current_thread(&self) -> bool {
        false
    }
}
