//! A condition variable for state that is not under a `Mutex`.

use std::time::Duration;

use super::{AtomicUsize, Condvar, Mutex, Ordering};

/// The state must be under a lock, or be read and changed with `SeqCst`. Then either a waiter's look
/// sees a change, or the notification after that change sees the waiter.
#[derive(Default)]
pub(crate) struct EventCount {
    /// No less than the number that have yet to be notified. Written under `looking`.
    waiters: AtomicUsize,
    /// Held by a waiter from before its look until it is asleep.
    looking: Mutex<()>,
    condvar: Condvar,
}

impl EventCount {
    /// Returns what `look` finds, or else `None` after a notification or `timeout`.
    pub(crate) fn wait<R>(
        &self,
        timeout: Option<Duration>,
        look: impl FnOnce() -> Option<R>,
    ) -> Option<R> {
        let looking = self.looking.lock();
        let others = self.waiters.load(Ordering::Relaxed);
        self.waiters.store(others.saturating_add(1), Ordering::SeqCst);
        let found = look();
        match (&found, timeout) {
            (Some(_), _) => self.waiters.store(others, Ordering::SeqCst),
            (None, Some(timeout)) => drop(self.condvar.wait_timeout(looking, timeout)),
            (None, None) => drop(self.condvar.wait(looking)),
        }
        found
    }

    /// Called after a change, and outside the state's lock.
    #[inline]
    pub(crate) fn notify_all(&self) {
        if self.waiters.load(Ordering::SeqCst) > 0 {
            self.count_off(usize::MAX);
            self.condvar.notify_all();
        }
    }

    #[inline]
    pub(crate) fn notify_one(&self) {
        if self.waiters.load(Ordering::SeqCst) > 0 {
            self.count_off(1);
            self.condvar.notify_one();
        }
    }

    /// The lock is released before the wake, or a waiter that took this core would block on it.
    #[cold]
    fn count_off(&self, woken: usize) {
        let _looking = self.looking.lock();
        let left = self.waiters.load(Ordering::Relaxed).saturating_sub(woken);
        self.waiters.store(left, Ordering::SeqCst);
    }
}
