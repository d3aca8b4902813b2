//! Futures and streams as publishers.

/// Defines `poll_on` for a publisher with a `venue` field.
macro_rules! poll_on {
    () => {
        /// Makes every poll, the first included, a piece of work on `scheduler`.
        ///
        /// A scheduler that runs work inside the call, as `ImmediateScheduler` does, polls inside
        /// the waker. That deadlocks a future which wakes under a lock of its own.
        ///
        /// See [where a future runs](crate::publishers::from_future#where-it-runs).
        pub fn poll_on(self, scheduler: impl $crate::schedulers::Scheduler) -> Self {
            Self { venue: $crate::publishers::polled::Venue::on(scheduler), ..self }
        }
    };
}
pub(crate) use poll_on;

#[cfg(feature = "tokio")]
mod budget;
mod disposal;
mod future;
#[cfg(feature = "tokio")]
mod in_runtime;
mod stream;
mod venue;

pub(crate) use future::Once;
pub use future::{FromFuture, TryFromFuture, from_future, try_from_future};
pub use stream::{FromStream, TryFromStream, from_stream, try_from_stream};
pub(crate) use venue::{Shape, Venue};
