//! loom's primitives behind the interface of `native`.

pub(crate) use loom::cell::UnsafeCell;
pub(crate) use loom::sync::MutexGuard;
pub(crate) use loom::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use std::sync::PoisonError;
use std::time::Duration;

macro_rules! per_thread {
    ($(#[$attribute:meta])* static $name:ident: $type:ty = $value:expr;) => {
        loom::thread_local!($(#[$attribute])* static $name: $type = $value);
    };
}
pub(crate) use per_thread;

macro_rules! global {
    ($(#[$attribute:meta])* static $name:ident: $type:ty = $value:expr;) => {
        loom::lazy_static! { $(#[$attribute])* static ref $name: $type = $value; }
    };
}
pub(crate) use global;

/// A spin only saves time, so a model leaves it out.
pub(crate) fn spin_briefly(_is_done: impl Fn() -> bool) {}

pub(crate) fn yield_briefly(_is_done: impl Fn() -> bool) {}

pub(crate) fn pause() {}

/// Time does not pass in a model.
pub(crate) fn wait_briefly(_is_done: impl Fn() -> bool) {}

#[derive(Debug, Default)]
pub(crate) struct Mutex<T>(loom::sync::Mutex<T>);

impl<T> Mutex<T> {
    pub(crate) fn new(value: T) -> Self {
        Self(loom::sync::Mutex::new(value))
    }

    pub(crate) fn get_mut(&mut self) -> &mut T {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner)
    }

    #[track_caller]
    pub(crate) fn lock(&self) -> MutexGuard<'_, T> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(crate) use self::{Mutex as SpinLock, MutexGuard as SpinGuard};

#[derive(Debug, Default)]
pub(crate) struct Condvar(loom::sync::Condvar);

impl Condvar {
    pub(crate) fn wait<'a, T>(&self, guard: MutexGuard<'a, T>) -> MutexGuard<'a, T> {
        self.0.wait(guard).unwrap_or_else(PoisonError::into_inner)
    }

    /// Time does not pass in a model, so a missed notification shows as a deadlock.
    pub(crate) fn wait_timeout<'a, T>(
        &self,
        guard: MutexGuard<'a, T>,
        _timeout: Duration,
    ) -> MutexGuard<'a, T> {
        self.wait(guard)
    }

    pub(crate) fn notify_all(&self) {
        self.0.notify_all();
    }

    pub(crate) fn notify_one(&self) {
        self.0.notify_one();
    }
}

/// crossbeam's `AtomicCell` orders at least as strongly as this.
#[derive(Default)]
pub(crate) struct Counter(loom::sync::atomic::AtomicU64);

impl Counter {
    pub(crate) fn increment(&self) -> u64 {
        self.0.fetch_add(1, Ordering::Release)
    }

    pub(crate) fn get(&self) -> u64 {
        self.0.load(Ordering::Acquire)
    }
}
