//! Futures and streams as publishers.

/// Defines `poll_on` for a publisher with a `placement` field.
macro_rules! poll_on {
    () => {
        /// Makes every poll, the first included, a piece of work on `scheduler`.
        ///
        /// A scheduler that runs work inside the call, as `ImmediateScheduler` does, polls inside
        /// the waker. That deadlocks a future which wakes under a lock of its own.
        ///
        /// See [where a future runs](crate::publishers::from_future#where-it-runs).
        pub fn poll_on(self, scheduler: impl $crate::schedulers::Scheduler) -> Self {
            Self { placement: $crate::publishers::polled::Placement::on(scheduler), ..self }
        }
    };
}
pub(crate) use poll_on;

/// Declares the publisher of `$function`, which polls its `$field` through the source `$source`.
///
/// `$split` turns what that yields into a value or a failure.
macro_rules! polled_publisher {
    (
        $function:literal, $name:ident<$param:ident $(, $extra:ident)*> where [$($bounds:tt)+]
            -> ($output:ty, $failure:ty),
        $field:ident: $shape:ident as $source:ident, $split:expr
    ) => {
        #[doc = concat!("The publisher of [`", $function, "`].")]
        #[derive(Clone)]
        #[must_use = "a publisher does nothing until it is subscribed to"]
        pub struct $name<$param> {
            $field: $param,
            placement: Placement,
            site: Site,
        }

        debug_fields!($name<$param> {});

        impl<$param> $name<$param> {
            poll_on!();
        }

        impl<$param: Send + 'static $(, $extra: Send + 'static)*> Publisher for $name<$param>
        where
            $param: $($bounds)+,
        {
            type Output = $output;
            type Failure = $failure;

            located!();

            const PACING: Pacing = Pacing::Waits;

            fn subscribe<S: Subscriber<Input = $output, Failure = $failure>>(self, subscriber: S) {
                return_if_diagnosed!(self, subscriber: S);
                self.placement.launch($source::new(self.$field, $split), Shape::$shape, subscriber);
            }
        }
    };
}

#[cfg(feature = "tokio")]
mod budget;
mod disposal;
mod future;
#[cfg(feature = "tokio")]
mod in_runtime;
mod placement;
mod stream;

pub(crate) use future::Once;
pub use future::{FromFuture, TryFromFuture, from_future, try_from_future};
pub(crate) use placement::{Placement, Shape};
pub use stream::{FromStream, TryFromStream, from_stream, try_from_stream};
