//! Where a future and its subscriber are dropped, when a waker would otherwise have to do it.

#[cfg(not(loom))]
pub(super) fn dispose(remains: Box<dyn FnOnce() + Send>) {
    use crate::schedulers::{Scheduler, ThreadPool};

    crate::sync::global! {
        /// Not the global pool, whose threads could all be waiting for these very subscribers.
        static POOL: ThreadPool = ThreadPool::new(4);
    }
    if crate::sync::HAS_THREADS {
        return POOL.schedule(remains);
    }
    // A page has no other thread, but with the feature it has a later task.
    #[cfg(all(feature = "web", target_family = "wasm", target_os = "unknown"))]
    crate::schedulers::Browser.schedule(remains);
    #[cfg(not(all(feature = "web", target_family = "wasm", target_os = "unknown")))]
    remains();
}

/// A model cannot use a pool's threads.
#[cfg(loom)]
pub(super) fn dispose(remains: Box<dyn FnOnce() + Send>) {
    loom::thread::Builder::new().stack_size(1 << 15).spawn(remains).expect("a model thread starts");
}
