//! The primitives of a normal build.

pub(crate) use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

pub(crate) use once_cell::sync::Lazy;
pub(crate) use parking_lot::{Mutex, MutexGuard};

use std::time::Duration;

use crossbeam::atomic::AtomicCell;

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

    #[inline(always)]
    pub(crate) fn with_mut<R>(&self, access: impl FnOnce(*mut T) -> R) -> R {
        access(self.0.get())
    }
}
