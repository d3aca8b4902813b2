//! Joins pipelines to futures, streams, callbacks and channels.

mod create;
mod emitter;
mod values;

pub use create::{Create, Overflow, create};
pub use emitter::Emitter;
pub use values::{BlockingIter, Values};

use crate::{Demand, Publisher};

/// The methods that join a pipeline to async code and to channels.
pub trait BridgeExt: Publisher + Sized {
    /// Subscribes now, and returns a [`Stream`](futures_core::Stream) of the values and then the
    /// failure, if there is one.
    ///
    /// It works on any executor, or on none through [`blocking_iter`](Values::blocking_iter). A
    /// `next()` that is dropped, as in `select!`, loses nothing.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let values = (1..).publisher().values(Demand::max(2));
    /// assert_eq!(Vec::from_iter(values.blocking_iter().take(3)), [Ok(1), Ok(2), Ok(3)]);
    /// ```
    ///
    /// # Demand
    ///
    /// Asks for `prefetch`, and for one more as each value is read, so it holds at most `prefetch`.
    /// A subject drops what it sends beyond that: give it [`Demand::UNLIMITED`] to lose nothing.
    ///
    /// # Panics
    ///
    /// If `prefetch` is zero.
    ///
    /// # Differences from Combine
    ///
    /// Combine subscribes when iteration starts and asks for a value only while one is awaited, so
    /// it misses what a subject sends in between.
    #[doc(alias = "into_stream", alias = "toAsyncSequence", alias = "asFlow")]
    #[track_caller]
    fn values(self, prefetch: Demand) -> Values<Self::Output, Self::Failure> {
        assert!(!prefetch.is_none(), "`prefetch` must be greater than zero");
        Values::new(self, prefetch)
    }
}

impl<P: Publisher> BridgeExt for P {}
