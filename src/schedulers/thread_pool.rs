use std::num::NonZero;
use std::sync::Arc;
use std::time::Duration;
use std::{fmt, thread};

use super::job::revocable;
use super::workers::Workers;
use super::{Scheduler, clock, timer};
use crate::sync::{global, require_threads};
use crate::{AnyCancellable, Cancellable};

global! {
    static GLOBAL: ThreadPool =
        ThreadPool::new(thread::available_parallelism().map_or(1, NonZero::get).max(4));
}

/// Runs work on a limited number of threads, starting it in the order it was scheduled.
///
/// A thread starts when there is work and the others are busy, and survives a panic in that work.
/// Clones share the threads, which end once the last clone and the last piece of work, delayed work
/// included, are gone. Dropping a pool never waits and never discards work.
///
/// A [web page](crate::manual::browser) has no threads, so there scheduling panics.
///
/// ```
/// use std::sync::{Arc, Barrier};
/// use penstock::schedulers::{Scheduler, ThreadPool};
///
/// let pool = ThreadPool::new(8);
/// let everyone = Arc::new(Barrier::new(9));
/// for _ in 0..8 {
///     let everyone = Arc::clone(&everyone);
///     pool.schedule(move || _ = everyone.wait());
/// }
/// // This returns because all eight block at once, however few cores there are.
/// everyone.wait();
/// ```
#[doc(alias("DispatchQueue", "OperationQueue", "ConcurrentDispatchQueueScheduler"))]
#[must_use]
#[derive(Clone)]
pub struct ThreadPool {
    workers: Arc<Workers>,
}

impl ThreadPool {
    /// A pool that runs up to `threads` pieces of work at once. It starts no thread yet.
    ///
    /// # Panics
    ///
    /// If `threads` is zero.
    #[track_caller]
    pub fn new(threads: usize) -> Self {
        assert!(threads > 0, "`threads` must be greater than zero");
        Self::named("penstock-pool".into(), threads)
    }

    /// The pool that the whole process shares: a thread for each core, and at least four.
    ///
    /// Its threads never end. Give work that blocks for long a pool of its own.
    #[doc(alias = "computation")]
    pub fn global() -> Self {
        GLOBAL.clone()
    }

    pub(super) fn named(name: String, threads: usize) -> Self {
        Self { workers: Arc::new(Workers::new(name, threads)) }
    }

    pub(super) fn name(&self) -> &str {
        self.workers.name()
    }
}

impl Scheduler for ThreadPool {
    fn now(&self) -> Duration {
        clock::now()
    }

    fn schedule(&self, work: impl FnOnce() + Send + 'static) {
        require_threads();
        self.workers.push(Box::new(work));
    }

    fn schedule_after(
        &self,
        delay: Duration,
        work: impl FnOnce() + Send + 'static,
    ) -> AnyCancellable {
        require_threads();
        let (run, slot) = revocable(work);
        if delay.is_zero() {
            self.schedule(run);
            return AnyCancellable::shared(slot);
        }
        let pool = self.clone();
        let ticket = timer::set(delay, Box::new(move || pool.schedule(run)));
        AnyCancellable::new(move || {
            timer::clear(ticket);
            slot.cancel();
        })
    }

    fn runs_only_on_current_thread(&self) -> bool {
        self.workers.is_sole_thread_current()
    }
}

impl fmt::Debug for ThreadPool {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ThreadPool").field("threads", &self.workers.limit()).finish_non_exhaustive()
    }
}
