//! The bridges, with no executor. Those that need a real one are in the `interop` package.

#[path = "../support/mod.rs"]
mod support;

mod channel;
mod create;
mod crossbeam;
mod map_async;
mod polled;
mod values;

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::task::{Context, Wake, Waker};

use penstock::Demand;

const ONE: Demand = Demand::max(1);

/// Stands for an async task: polls by hand, and counts its wakes.
#[derive(Default)]
struct Task {
    wakes: AtomicUsize,
}

impl Task {
    fn new() -> Arc<Self> {
        Arc::default()
    }

    fn poll<R>(self: &Arc<Self>, poll: impl FnOnce(&mut Context<'_>) -> R) -> R {
        poll(&mut Context::from_waker(&Waker::from(self.clone())))
    }

    fn wakes(&self) -> usize {
        self.wakes.load(Ordering::SeqCst)
    }
}

impl Wake for Task {
    fn wake(self: Arc<Self>) {
        self.wakes.fetch_add(1, Ordering::SeqCst);
    }
}
