//! Polls a source, which wakes it as a future would, and delivers what it gives.
//!
//! One *run* exists at a time. It takes the subscriber and the demand out of the lock for as long as
//! it lasts. It has the source's turn only for each poll, so a cancel can drop the source while a
//! delivery is blocked. Inside the request of a sole reader no cancel can come, so there it keeps
//! the turn, and delivers a batch.
//!
//! A wake never polls. Wakers are often called under a lock that the next poll needs, or from a
//! reactor that other work is waiting for, so a wake only hands a run to the executor. A request
//! is a call into the pipeline like any other, and may run in place.
//!
//! A drop is user code too. If the executor refuses that run, or a waker is the last thing to hold
//! the task, the source and the subscriber go to the source's [`Disposal`].
//!
//! `is_woken` is cleared before a run polls and read, under the same lock, by the run that is about
//! to stop. A wake therefore either finds no run, and starts one, or is seen by the run it found.

mod driver;
mod waking;

use std::task::Context;

use driver::Ticket;
pub(crate) use driver::launch;

use crate::protocol::{End, Scheduler};

pub(crate) trait Source: Send + 'static {
    type Output: Send + 'static;
    type Failure: Send + 'static;

    /// `None` if it calls and drops its wakers only outside every lock.
    const DISPOSAL: Option<Disposal> = None;

    /// Tells where the polls that follow are made.
    fn begin_run(&mut self, _place: Place) {}

    /// Runs `polls`, around which it may set up once what each poll would need.
    #[inline]
    fn in_context<T>(&mut self, polls: impl FnOnce(&mut Self) -> T) -> T {
        polls(self)
    }

    /// Whether it is certain that it holds nothing of the user's any more.
    #[cfg(feature = "tokio")]
    fn is_spent(&self) -> bool {
        false
    }

    /// Called with no demand too, because an end needs none. It must not give a value then.
    fn poll(
        &mut self,
        cx: &mut Context<'_>,
        has_demand: bool,
    ) -> Polled<Self::Output, Self::Failure>;
}

/// Runs a closure, which drops things, on another thread.
pub(crate) type Disposal = fn(Box<dyn FnOnce() + Send>);

/// With a smaller tag, each copy reads across the stores that made it, which stalls the processor.
#[repr(usize)]
pub(crate) enum Polled<T, E> {
    Value(T),
    End(End<E>),
    /// It has done some work, and has more to do.
    Again,
    /// It will wake the task.
    Pending,
    /// It must be polled again once there is demand.
    NeedsDemand,
}

/// A scheduler with its type hidden.
pub(crate) trait Executor: Send + Sync {
    fn execute(&self, run: Ticket);
    fn needs_current_thread(&self) -> bool;
}

impl<C: Scheduler> Executor for C {
    fn execute(&self, run: Ticket) {
        self.schedule(move || run.run());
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
