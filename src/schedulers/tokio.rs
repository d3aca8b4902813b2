use std::future;
use std::time::Duration;

use tokio::runtime::{EnterGuard, Handle};
use tokio::time::{self, Instant};

use super::Scheduler;
use super::job::revocable;
use crate::{AnyCancellable, Cancellable};

/// A delay this long never ends. tokio would cut one that overflows its clock to about this, and a
/// paused runtime with nothing else to do would jump there.
const FOREVER: Duration = Duration::from_secs(30 * 365 * 24 * 60 * 60);

/// Runs work as tasks on a tokio runtime, by that runtime's clock, paused or not.
///
/// It can be used from any thread. Work should not block, as in any task, and tokio decides its
/// order and rounds its delay up to a millisecond. The scheduler does not keep the runtime alive:
/// once that is gone, work is dropped instead of run.
///
/// ```
/// use std::{sync::mpsc, time::Duration};
/// use penstock::schedulers::{Scheduler, Tokio};
///
/// let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build()?;
/// let scheduler = Tokio::new(runtime.handle().clone());
///
/// let (sender, log) = mpsc::channel();
/// let after = |delay, entry| {
///     let sender = sender.clone();
///     scheduler.schedule_after(delay, move || sender.send(entry).unwrap())
/// };
/// let _soon = after(Duration::from_millis(1), "soon");
/// let _never = after(Duration::MAX, "never");
/// drop(after(Duration::from_millis(1), "cancelled"));
///
/// runtime.block_on(async { tokio::time::sleep(Duration::from_millis(10)).await });
/// assert_eq!(log.recv(), Ok("soon"));
///
/// // Nothing holds a sender after this, although two handles remain.
/// drop((runtime, sender));
/// assert_eq!(log.try_recv(), Err(mpsc::TryRecvError::Disconnected));
/// # Ok::<(), std::io::Error>(())
/// ```
///
/// # Panics
///
/// Scheduling delayed work panics if the runtime was built without timers.
#[must_use]
#[derive(Clone, Debug)]
pub struct Tokio {
    pub(crate) runtime: Handle,
    epoch: Instant,
}

impl Tokio {
    /// A scheduler for the runtime behind `runtime`.
    pub fn new(runtime: Handle) -> Self {
        Self { epoch: now_on(&runtime), runtime }
    }

    /// A scheduler for the runtime that the caller is in.
    ///
    /// # Panics
    ///
    /// Outside a tokio runtime.
    #[track_caller]
    pub fn current() -> Self {
        Self::new(Handle::current())
    }

    /// `None` on a thread that has destroyed tokio's thread-locals, where `Handle::enter` panics.
    pub(crate) fn enter(runtime: &Handle) -> Option<EnterGuard<'_>> {
        let is_ending = Handle::try_current().is_err_and(|error| error.is_thread_local_destroyed());
        (!is_ending).then(|| runtime.enter())
    }
}

impl From<Handle> for Tokio {
    fn from(runtime: Handle) -> Self {
        Self::new(runtime)
    }
}

impl Scheduler for Tokio {
    fn now(&self) -> Duration {
        now_on(&self.runtime).saturating_duration_since(self.epoch)
    }

    fn schedule(&self, work: impl FnOnce() + Send + 'static) {
        self.runtime.spawn(async move { work() });
    }

    fn schedule_after(
        &self,
        delay: Duration,
        work: impl FnOnce() + Send + 'static,
    ) -> AnyCancellable {
        // An aborted task is dropped only when the runtime next gets to it, which may be never.
        let (run, slot) = revocable(work);
        let task = if delay.is_zero() {
            self.runtime.spawn(async move { run() })
        } else {
            // The delay counts from this call, and not from the task's first poll.
            let sleep = Self::enter(&self.runtime)
                .and_then(|_context| (delay < FOREVER).then(|| time::sleep(delay)));
            self.runtime.spawn(async move {
                match sleep {
                    Some(sleep) => sleep.await,
                    // The calling thread was ending, and could make no timer.
                    None if delay < FOREVER => time::sleep(delay).await,
                    None => future::pending().await,
                }
                run();
            })
        };
        AnyCancellable::new(move || {
            slot.cancel();
            task.abort();
        })
    }
}

/// tokio reads the clock of the runtime that the thread is in, which may be another or none.
///
/// A thread that is ending can read only real time, which is the same unless the clock was paused.
fn now_on(runtime: &Handle) -> Instant {
    match Tokio::enter(runtime) {
        Some(_context) => Instant::now(),
        None => std::time::Instant::now().into(),
    }
}
