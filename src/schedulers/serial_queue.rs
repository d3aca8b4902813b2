use std::fmt;
use std::time::Duration;

use super::{Scheduler, ThreadPool};
use crate::AnyCancellable;

/// Runs work one piece at a time, in the order it was scheduled, on one named thread.
///
/// The thread starts with the first piece of work, and lives and ends as a [`ThreadPool`]'s do.
///
/// ```
/// use std::{sync::mpsc, thread};
/// use penstock::schedulers::{Scheduler, SerialQueue};
///
/// let disk = SerialQueue::new("disk");
/// let (sender, log) = mpsc::channel();
/// for step in ["open", "write"] {
///     let sender = sender.clone();
///     disk.schedule(move || {
///         sender.send(format!("{step} on {}", thread::current().name().unwrap())).unwrap();
///     });
/// }
/// assert_eq!(log.iter().take(2).collect::<Vec<_>>(), ["open on disk", "write on disk"]);
/// ```
#[doc(alias("DispatchQueue", "SerialDispatchQueueScheduler", "single"))]
#[must_use]
#[derive(Clone)]
pub struct SerialQueue {
    pool: ThreadPool,
}

impl SerialQueue {
    /// A queue whose thread will be called `name`.
    ///
    /// # Panics
    ///
    /// If `name` contains a NUL character, which no thread's name can.
    #[track_caller]
    pub fn new(name: impl Into<String>) -> Self {
        let name = name.into();
        assert!(!name.contains('\0'), "`name` must not contain a NUL character");
        Self { pool: ThreadPool::named(name, 1) }
    }
}

impl Scheduler for SerialQueue {
    fn now(&self) -> Duration {
        self.pool.now()
    }

    fn schedule(&self, work: impl FnOnce() + Send + 'static) {
        self.pool.schedule(work);
    }

    fn schedule_after(
        &self,
        delay: Duration,
        work: impl FnOnce() + Send + 'static,
    ) -> AnyCancellable {
        self.pool.schedule_after(delay, work)
    }

    fn runs_only_on_current_thread(&self) -> bool {
        self.pool.runs_only_on_current_thread()
    }
}

impl fmt::Debug for SerialQueue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SerialQueue").field("name", &self.pool.name()).finish_non_exhaustive()
    }
}
