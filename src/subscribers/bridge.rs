use super::send_to::{self, SendToError};
use super::{Eventual, Values};
use crate::operators::{MapAsync, TryMapAsync};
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
    /// Asks for `prefetch`, and for one more for each value read, so it holds at most `prefetch`.
    /// A subject drops what it sends beyond that: give it [`Demand::UNLIMITED`] to lose nothing.
    /// From a `prefetch` of 16 on, a channel or a stream is asked for half of it at a time.
    ///
    /// A publisher that [`Waits`](crate::Pacing::Waits) and may work on the requesting thread, as
    /// a sequence does, is asked again only when there is nothing left to read. So an iterator that
    /// blocks never holds up a value that has arrived. It does hold up this call, until it has made
    /// the first `prefetch` and filled the window of any operator in between, such as a `flat_map`:
    /// [`subscribe_on`](crate::operators::TimeExt::subscribe_on) avoids that.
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

    /// Turns each value into the output of a future, with up to `max` running, in input order.
    ///
    /// ```text
    /// input   -a-b-c-|        max = 2
    /// a        -----A
    /// b          -B
    /// c             -C
    /// result  ------ABC|
    /// ```
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let squares = (1..=3).publisher().map_async(Demand::max(2), |n| async move { n * n });
    /// assert_eq!(squares.all_values().wait(), Ok(vec![1, 4, 9]));
    /// ```
    ///
    /// Each future runs [by itself](crate::publishers::from_future#where-it-runs), so work that has
    /// started goes on while the subscriber is busy or has no demand. A cancel or a failure drops
    /// them all. For results in the order they finish, use `flat_map_max` and `from_future`.
    ///
    /// # Demand
    ///
    /// As [`flat_map_ordered`](crate::operators::FlattenExt::flat_map_ordered): a future keeps its
    /// slot until its output is delivered, and under unlimited demand a subject's values queue for
    /// a slot.
    ///
    /// # Panics
    ///
    /// If `max` is zero.
    #[doc(alias = "mapAsync", alias = "asyncMap", alias = "buffered")]
    #[track_caller]
    fn map_async<A, F>(self, max: Demand, transform: F) -> MapAsync<Self, F>
    where
        F: FnMut(Self::Output) -> A + Send + 'static,
        A: Future,
    {
        MapAsync::new(self, max, transform, site!("map_async", Combines))
    }

    /// [`map_async`](Self::map_async) for futures of a `Result`.
    ///
    /// An `Err` does not wait its turn: it cancels the upstream, drops the other futures and fails.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let numbers = ["1", "two"]
    ///     .publisher()
    ///     .set_failure_type()
    ///     .try_map_async(Demand::max(2), |text| async move { text.parse::<u8>() });
    /// assert!(numbers.all_values().wait().is_err());
    /// ```
    ///
    /// # Demand
    ///
    /// As for [`map_async`](Self::map_async).
    ///
    /// # Panics
    ///
    /// If `max` is zero.
    #[doc(alias = "try_buffered")]
    #[track_caller]
    fn try_map_async<U, A, F>(self, max: Demand, transform: F) -> TryMapAsync<Self, F>
    where
        F: FnMut(Self::Output) -> A + Send + 'static,
        A: Future<Output = Result<U, Self::Failure>>,
    {
        TryMapAsync(MapAsync::new(self, max, transform, site!("try_map_async", Combines)))
    }

    /// Subscribes now, and sends every value into a crossbeam channel.
    ///
    /// `sender` is dropped at the end, whatever that was, so it is the returned handle that tells
    /// whether the receiver got everything. Dropping the handle cancels. The publisher's thread is
    /// never blocked: a full channel is waited for on a thread of the subscription's own.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let (sender, receiver) = crossbeam::channel::bounded(2);
    /// let sending = (1..=5).publisher().send_to(sender);
    /// assert_eq!(Vec::from_iter(receiver), [1, 2, 3, 4, 5]);
    /// assert_eq!(sending.wait(), Ok(()));
    /// ```
    ///
    /// # Demand
    ///
    /// An upstream that [`Waits`](crate::Pacing::Waits) is kept at most two values ahead of the
    /// channel. Any other is asked for everything, and its values are held until there is room.
    #[doc(alias = "into_crossbeam", alias = "forward")]
    fn send_to(
        self,
        sender: crossbeam::channel::Sender<Self::Output>,
    ) -> Eventual<(), SendToError<Self::Failure>> {
        send_to::send_to(self, sender)
    }
}

impl<P: Publisher> BridgeExt for P {}
