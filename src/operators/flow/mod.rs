mod batching;
mod buffer;
mod chunk_by;
mod collect_ready;
mod conflate;
mod limit_rate;
mod windows;

pub use buffer::{Buffer, Prefetch, WhenFull};
pub use chunk_by::ChunkBy;
pub use collect_ready::CollectReady;
pub use conflate::{Conflate, ConflateByKey};
pub use limit_rate::LimitRate;
pub use windows::{CollectCount, Sliding};

use std::hash::Hash;

use crate::{Demand, Publisher};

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
    /// [`conflate`](Self::conflate).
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
        Buffer { upstream: self, size, prefetch, when_full, site: site!("buffer", Queues) }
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
        CollectCount { upstream: self, count, site: site!("collect_count", Combines) }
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
        Sliding { upstream: self, size, step, site: site!("sliding", Combines) }
    }

    /// Turns any demand into requests of at most `limit` values. It has nothing to do with time.
    ///
    /// Values pass as fast as they come. For so many a second, use [`pace`](super::RateExt::pace).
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
        LimitRate { upstream: self, limit, site: site!("limit_rate", Queues) }
    }

    /// Keeps only the newest value while there is no demand.
    ///
    /// ```text
    /// self    -1-2-3-4-5---|
    /// demand  1-------1--1--
    /// result  -1------4--5-|
    /// ```
    ///
    /// ```
    /// use penstock::prelude::*;
    /// use penstock::testing::TestScheduler;
    ///
    /// let (positions, screen) = (PassthroughSubject::<u32>::new(), TestScheduler::new());
    /// let drawn = positions.publisher().conflate().receive_on(screen.clone()).capacity(1);
    /// let drawn = drawn.all_values();
    ///
    /// (1..=100).for_each(|position| positions.send(position));
    /// drop(positions);
    /// screen.run();
    /// assert_eq!(drawn.wait(), Ok(vec![1, 100]));
    /// ```
    ///
    /// # Demand
    ///
    /// Asks for everything, so its upstream must not be an endless sequence. Holds one value, which
    /// a finish waits for, and a failure too if the subscriber reads to the end.
    ///
    /// It says that it [`Waits`](crate::Pacing::Waits), so that the operators after it withhold
    /// demand rather than queue stale values. `sink` never withholds it, and `receive_on` only at its
    /// [`capacity`](super::ReceiveOn::capacity).
    #[doc(alias = "onBackpressureLatest", alias = "latest")]
    #[track_caller]
    fn conflate(self) -> Conflate<Self> {
        Conflate { upstream: self, site: site!("conflate", Thins) }
    }

    /// Keeps only the newest value for each key while there is no demand.
    ///
    /// They go out in the order in which their keys first waited, so a busy key cannot starve a
    /// quiet one. `key` is called only for a value that has to wait.
    ///
    /// ```
    /// use penstock::prelude::*;
    /// use penstock::testing::TestSubscriber;
    ///
    /// let prices = [("oil", 70), ("gas", 3), ("oil", 71)].publisher();
    /// let client = TestSubscriber::attach(prices.conflate_by_key(|price| price.0), Demand::NONE);
    /// client.request(Demand::UNLIMITED);
    /// assert_eq!(client.values(), [("oil", 71), ("gas", 3)]);
    /// ```
    ///
    /// # Demand
    ///
    /// As for [`conflate`](Self::conflate). It holds one value for each key that waits, and nothing
    /// for any other.
    #[doc(alias = "coalesce", alias = "latest_by_key")]
    #[track_caller]
    fn conflate_by_key<K, F>(self, key: F) -> ConflateByKey<Self, F>
    where
        K: Hash + Eq + Send + 'static,
        F: FnMut(&Self::Output) -> K + Send + 'static,
    {
        ConflateByKey { upstream: self, key, site: site!("conflate_by_key", Thins) }
    }

    /// Sends what has gathered while there was no demand, in batches of up to `max` values.
    ///
    /// It never waits for more: a value that finds demand is a batch of its own. So batches grow
    /// just when the subscriber is behind. With `Demand::UNLIMITED`, a batch is all that has gathered.
    ///
    /// ```text
    /// self    -1---2-3-4----------5-|
    /// demand  1----------2------------
    /// result  -[1]-------[2,3,4]--[5]|
    /// ```
    ///
    /// ```
    /// use penstock::prelude::*;
    /// use penstock::testing::TestScheduler;
    ///
    /// let (rows, disk) = (PassthroughSubject::<u32>::new(), TestScheduler::new());
    /// let writes = rows.publisher().collect_ready(Demand::max(3));
    /// let writes = writes.receive_on(disk.clone()).capacity(1).all_values();
    ///
    /// (1..=5).for_each(|row| rows.send(row));
    /// drop(rows);
    /// disk.run();
    /// assert_eq!(writes.wait(), Ok(vec![vec![1], vec![2, 3, 4], vec![5]]));
    /// ```
    ///
    /// # Demand
    ///
    /// Demand counts batches. An upstream that [`Waits`](crate::Pacing::Waits) is kept `max` values
    /// ahead. Any other is asked for everything, and its values queue without limit, so the result
    /// always `Waits`. A finish waits for what has gathered, and so does a failure if the
    /// subscriber reads to the end.
    ///
    /// # Panics
    ///
    /// If `max` is zero.
    #[doc(alias = "ready_chunks", alias = "recv_many", alias = "batch")]
    #[track_caller]
    fn collect_ready(self, max: Demand) -> CollectReady<Self> {
        assert!(!max.is_none(), "`max` must be at least 1");
        CollectReady { upstream: self, max, site: site!("collect_ready", Combines) }
    }

    /// Gathers each run of values that have the same key into a batch.
    ///
    /// A run goes out when a value with another key comes. The last goes out on a finish, and is
    /// dropped on a failure.
    ///
    /// ```text
    /// self    -a1-a2-b1-------a3---|
    /// result  -------[a1,a2]--[b1]-[a3]|
    /// ```
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let runs = [1, 3, 2, 5].publisher().chunk_by(|n| n % 2);
    /// assert_eq!(runs.all_values().wait(), Ok(vec![vec![1, 3], vec![2], vec![5]]));
    /// ```
    ///
    /// # Demand
    ///
    /// Demand counts batches. The upstream is asked for as many values, and for one more for each
    /// that ends no run. The open run is held, however long it is.
    #[doc(alias = "bufferUntilChanged", alias = "chunked", alias = "groupAdjacentBy")]
    #[track_caller]
    fn chunk_by<K, F>(self, key: F) -> ChunkBy<Self, F>
    where
        K: PartialEq + Send + 'static,
        F: FnMut(&Self::Output) -> K + Send + 'static,
    {
        ChunkBy { upstream: self, key, site: site!("chunk_by", Combines) }
    }
}

impl<P: Publisher> FlowExt for P {}
