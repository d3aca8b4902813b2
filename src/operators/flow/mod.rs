mod buffer;
mod limit_rate;
mod windows;

pub use buffer::{Buffer, Prefetch, WhenFull};
pub use limit_rate::LimitRate;
pub use windows::{CollectCount, Sliding};

use crate::Publisher;

/// Operators that buffer, batch and pace values.
pub trait FlowExt: Publisher + Sized {
    /// Holds up to `size` values until they are demanded.
    ///
    /// ```text
    /// self        -1-2-3-4-5-|
    /// demand      -------------3
    /// DropNewest  -------------123|
    /// DropOldest  -------------345|
    /// ```
    ///
    /// ```
    /// use penstock::operators::{Prefetch, WhenFull};
    /// use penstock::prelude::*;
    /// use penstock::testing::TestSubscriber;
    ///
    /// let newest = (1..=5).publisher().buffer(3, Prefetch::Unlimited, WhenFull::DropOldest);
    /// let subscriber = TestSubscriber::attach(newest, Demand::NONE);
    /// subscriber.request(Demand::max(3));
    /// assert_eq!(subscriber.values(), [3, 4, 5]);
    /// ```
    ///
    /// # Demand
    ///
    /// [`Prefetch::KeepFull`] asks for `size` values, then for one more as each is delivered. That
    /// never overflows: a subject drops what it sends to a full buffer, whatever `when_full` says.
    /// [`Prefetch::Unlimited`] asks for everything, so its upstream must not be an endless sequence.
    /// A finish waits for the buffer to empty. So does a failure, for a subscriber that reads to the
    /// end. For any other it discards the buffer.
    ///
    /// Values wait here only while demand is withheld, which `sink` never does, nor `receive_on`
    /// for a source that drops. Put [`limit_rate`](Self::limit_rate) after the buffer to make it.
    /// `receive_on` then still takes 1,024 values ahead: to deliver only the newest, see
    /// [the example](crate::operators#flow).
    ///
    /// # Panics
    ///
    /// If `size` is zero.
    ///
    /// # Differences from Combine
    ///
    /// Under unlimited demand, `KeepFull` asks an upstream that may drop for everything, so that it
    /// loses nothing.
    #[doc(alias = "onBackpressureBuffer", alias = "onBackpressureLatest")]
    #[track_caller]
    fn buffer(
        self,
        size: usize,
        prefetch: Prefetch,
        when_full: WhenFull<Self::Failure>,
    ) -> Buffer<Self> {
        assert!(size > 0, "`size` must be at least 1");
        Buffer { upstream: self, size, prefetch, when_full }
    }

    /// Gathers values into batches of `count`.
    ///
    /// What is left goes out as a shorter batch on a finish, and is dropped on a failure. No batch
    /// is empty.
    ///
    /// ```text
    /// self              -1-2-----3-4-----5-|
    /// collect_count(2)  ---[1,2]---[3,4]---[5]|
    /// ```
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let batches = (1..=5).publisher().collect_count(2);
    /// assert_eq!(batches.all_values().wait(), Ok(vec![vec![1, 2], vec![3, 4], vec![5]]));
    /// ```
    ///
    /// # Demand
    ///
    /// Demand counts batches: each one asks the upstream for `count` values. The batch that is
    /// being filled is held.
    ///
    /// # Panics
    ///
    /// If `count` is zero.
    #[doc(alias = "collect", alias = "bufferCount", alias = "chunks")]
    #[track_caller]
    fn collect_count(self, count: usize) -> CollectCount<Self> {
        assert!(count > 0, "`count` must be at least 1");
        CollectCount { upstream: self, count }
    }

    /// Sends windows of `size` values, each starting `step` values after the one before.
    ///
    /// Windows overlap if `step` is less than `size`, and leave values out if it is more. On a
    /// finish, a shorter window goes out if it has a value that was in no other.
    ///
    /// ```text
    /// self           -1-2-3-------4-5-------6-|
    /// sliding(3, 2)  -----[1,2,3]---[3,4,5]---[5,6]|
    /// ```
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let windows = (1..=4).publisher().sliding(3, 1);
    /// assert_eq!(windows.all_values().wait(), Ok(vec![vec![1, 2, 3], vec![2, 3, 4]]));
    /// ```
    ///
    /// # Demand
    ///
    /// Demand counts windows: the first asks the upstream for `size` values, and each later one
    /// for `step`. The window that is being filled is held.
    ///
    /// # Panics
    ///
    /// If `size` or `step` is zero.
    #[doc(alias = "bufferCount", alias = "windows")]
    #[track_caller]
    fn sliding(self, size: usize, step: usize) -> Sliding<Self>
    where
        Self::Output: Clone,
    {
        assert!(size > 0, "`size` must be at least 1");
        assert!(step > 0, "`step` must be at least 1");
        Sliding { upstream: self, size, step }
    }

    /// Turns any demand into requests of at most `limit` values.
    ///
    /// The result always says that it [`Waits`](crate::Pacing::Waits), so the operators after it
    /// hold it back rather than queue. Use it on a source that can wait but does not say so, or on
    /// one whose values you would rather lose than have pile up.
    ///
    /// ```
    /// use penstock::prelude::*;
    /// use penstock::testing::TestPublisher;
    ///
    /// let source = TestPublisher::<i32>::new();
    /// let _sink = source.clone().limit_rate(16).sink(drop);
    /// assert_eq!(source.demand(), Demand::max(16));
    /// ```
    ///
    /// # Demand
    ///
    /// Asks for `limit` values, or for what is demanded if that is less, and asks again once they
    /// have all been delivered. Nothing is held.
    ///
    /// # Panics
    ///
    /// If `limit` is zero.
    #[doc(alias = "limitRate", alias = "rebatchRequests")]
    #[track_caller]
    fn limit_rate(self, limit: usize) -> LimitRate<Self> {
        assert!(limit > 0, "`limit` must be at least 1");
        LimitRate { upstream: self, limit }
    }
}

impl<P: Publisher> FlowExt for P {}
