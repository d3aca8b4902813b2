//! Polls a source, which wakes it as a future would, and delivers what it gives.
//!
//! One *run* exists at a time. It takes the subscriber out of the lock for as long as it lasts,
//! and the source only for each poll, so a cancel can drop the source while a delivery is blocked.
//!
//! A wake never polls. Wakers are often called under a lock that the next poll needs, or from a
//! reactor that other work is waiting for, so a wake only hands a run to the executor. A request
//! is a call into the pipeline like any other, and may run in place.
//!
//! `is_woken` is cleared before each poll and read, under the same lock, by the run that is about
//! to stop. A wake therefore either finds no run, and starts one, or is seen by the run it found.

mod driver;

use std::task::Context;

pub(crate) use driver::launch;

use crate::protocol::{End, Scheduler};

pub(crate) trait Source: Send + 'static {
    type Output: Send + 'static;
    type Failure: Send + 'static;

    /// Called with no demand too, because an end needs none. It must not give a value then.
    fn poll(
        &mut self,
        cx: &mut Context<'_>,
        has_demand: bool,
    ) -> Polled<Self::Output, Self::Failure>;
}

pub(crate) enum Polled<T, E> {
    Value(T),
    End(End<E>),
    /// It will wake the task.
    Pending,
    /// It must be polled again once there is demand.
    NeedsDemand,
}

/// A scheduler with its type hidden.
pub(crate) trait Executor: Send + Sync {
    fn execute(&self, run: Box<dyn FnOnce() + Send>);
    fn needs_current_thread(&self) -> bool;
}

impl<C: Scheduler> Executor for C {
    fn execute(&self, run: Box<dyn FnOnce() + Send>) {
        self.schedule(run);
    }

    fn needs_current_thread(&self) -> bool {
        self.runs_only_on_current_thread()
    }
}

/// Where a run is made.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Place {
    InPlace,
    OnExecutor,
}
