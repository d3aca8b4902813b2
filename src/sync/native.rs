//! The primitives of a normal build.

pub(crate) use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

pub(crate) use once_cell::sync::Lazy;
pub(crate) use parking_lot::{Mutex, MutexGuard};
pub(crate) use spin::mutex::SpinMutexGuard as SpinGuard;

use std::time::Duration;

use crossbeam::atomic::AtomicCell;
use crossbeam::utils::Backoff;

/// Declares a thread-local with a constant initial value.
///
/// One that has a destructor is out of reach from the destructors of others, which may run whole
/// pipelines. So wrap a collection in `ManuallyDrop`, and free it whenever it is no longer in use.
macro_rules! per_thread {
    ($(#[$attribute:meta])* static $name:ident: $type:ty = $value:expr;) => {
        std::thread_local!($(#[$attribute])* static $name: $type = const { $value });
    };
}
pub(crate) use per_thread;

/// Declares a global that is made at its first use.
macro_rules! global {
    ($(#[$attribute:meta])* static $name:ident: $type:ty = $value:expr;) => {
        $(#[$attribute])*
        static $name: $crate::sync::Lazy<$type> = $crate::sync::Lazy::new(|| $value);
    };
}
pub(crate) use global;

/// Spins for about as long as a wake-up would take, or until `is_done`.
pub(crate) fn spin_briefly(is_done: impl Fn() -> bool) {
    for _ in (0..256).take_while(|_| !is_done()) {
        std::hint::spin_loop();
    }
}

/// Spins and then yields a few times, in case the other thread shares the core, or until `is_done`.
pub(crate) fn yield_briefly(is_done: impl Fn() -> bool) {
    let backoff = Backoff::new();
    while !is_done() && !backoff.is_completed() {
        backoff.snooze();
    }
}

/// Waits for about 20 ms, or until `is_done`. Only for what another thread is doing.
pub(crate) fn wait_briefly(is_done: impl Fn() -> bool) {
    spin_briefly(&is_done);
    for _ in (0..20).take_while(|_| !is_done()) {
        std::thread::sleep(Duration::from_millis(1));
    }
}

/// Spins for a few microseconds, and touches no memory.
pub(crate) fn pause() {
    (0..160).for_each(|_| std::hint::spin_loop());
}

/// A lock for state that is touched for each value or subscription, and held only to move values and count them.
///
/// A plain store releases it, so it costs half of what a `Mutex` does. That store wakes nobody, so
/// a thread that waits has to look again by itself.
#[derive(Default)]
pub(crate) struct SpinLock<T>(spin::mutex::SpinMutex<T>);

impl<T> SpinLock<T> {
    pub(crate) fn new(value: T) -> Self {
        Self(spin::mutex::SpinMutex::new(value))
    }

    pub(crate) fn get_mut(&mut self) -> &mut T {
        self.0.get_mut()
    }

    #[inline]
    pub(crate) fn lock(&self) -> SpinGuard<'_, T> {
        self.0.try_lock().unwrap_or_else(|| self.lock_contended())
    }

    #[cold]
    fn lock_contended(&self) -> SpinGuard<'_, T> {
        let mut failures = 0;
        loop {
            back_off(failures);
            if let Some(guard) = self.0.try_lock() {
                return guard;
            }
            failures = failures.saturating_add(1);
        }
    }
}

/// Ends in sleep, since a holder that has lost its core may have too low a priority for a yield.
fn back_off(failures: u32) {
    match failures {
        0..8 => (0..2 << failures).for_each(|_| std::hint::spin_loop()),
        16.. if super::HAS_THREADS => std::thread::sleep(Duration::from_micros(50)),
        _ => std::thread::yield_now(),
    }
}

/// A condition variable that takes its guard by value, as loom's does.
#[derive(Debug, Default)]
pub(crate) struct Condvar(parking_lot::Condvar);

impl Condvar {
    pub(crate) fn wait<'a, T>(&self, guard: MutexGuard<'a, T>) -> MutexGuard<'a, T> {
        let mut guard = super::require_blocking(guard);
        self.0.wait(&mut guard);
        guard
    }

    /// Waits for at most `timeout`. The caller reads the clock to learn whether it ran out.
    pub(crate) fn wait_timeout<'a, T>(
        &self,
        guard: MutexGuard<'a, T>,
        timeout: Duration,
    ) -> MutexGuard<'a, T> {
        let mut guard = super::require_blocking(guard);
        self.0.wait_for(&mut guard, timeout);
        guard
    }

    #[inline]
    pub(crate) fn notify_all(&self) {
        self.0.notify_all();
    }

    pub(crate) fn notify_one(&self) {
        self.0.notify_one();
    }
}

/// A count that never wraps, even on a target with no 64-bit atomics.
#[derive(Default)]
pub(crate) struct Counter(AtomicCell<u64>);

impl Counter {
    /// Returns the count before.
    #[inline]
    pub(crate) fn increment(&self) -> u64 {
        self.0.fetch_add(1)
    }

    /// Whoever reads a count sees what came before the increments that made it.
    #[inline]
    pub(crate) fn get(&self) -> u64 {
        self.0.load()
    }
}

/// std's `UnsafeCell` behind loom's interface, which marks where each access ends.
pub(crate) struct UnsafeCell<T>(std::cell::UnsafeCell<T>);

impl<T> UnsafeCell<T> {
    pub(crate) fn new(value: T) -> Self {
        Self(std::cell::UnsafeCell::new(value))
    }

    #[inline]
    pub(crate) fn with_mut<R>(&self, access: impl FnOnce(*mut T) -> R) -> R {
        access(self.0.get())
    }
}

#[cfg(test)]
mod tests {
    use std::sync::{Arc, mpsc};

    use super::*;

    #[test]
    fn a_spin_lock_outwaits_a_holder_that_has_lost_its_core() {
        let (lock, (report, reports)) = (Arc::new(SpinLock::new(0)), mpsc::channel());
        let (mut held, other) = (lock.lock(), lock.clone());
        std::thread::spawn(move || report.send(*other.lock()));
        wait_briefly(|| false);
        *held = 1;
        drop(held);
        assert_eq!(reports.recv_timeout(Duration::from_secs(60)), Ok(1));
    }
}
