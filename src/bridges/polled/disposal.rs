//! Where a future and its subscriber are dropped, when a waker would otherwise have to do it.

#[cfg(not(loom))]
pub(super) fn dispose(remains: Box<dyn FnOnce() + Send>) {
    use crate::schedulers::{Scheduler, ThreadPool};

    crate::sync::global! {
        /// Not the global pool, whose threads could all be waiting for these very subscribers.
        static POOL: ThreadPool = ThreadPool::new(4);
    }
    POOL.schedule(remains);
}

/// A model cannot use a pool's threads.
#[cfg(loom)]
pub(super) fn dispose(remains: Box<dyn FnOnce() + Send>) {
    loom::thread::Builder::new().stack_size(1 << 15).spawn(remains).expect("a model thread starts");
}
