mod exclusive;
mod exhaust_map;
mod expand;
mod flat_map;
mod in_place;
mod inners;
mod map_async;
mod ordered;
mod prepared;
mod queued;
mod switch;

pub use exhaust_map::ExhaustMap;
pub use expand::Expand;
pub use flat_map::FlatMap;
pub use map_async::{MapAsync, TryMapAsync};
pub use ordered::FlatMapOrdered;
pub use queued::{FlatMapKeyed, FlatMapQueued};
pub use switch::{SwitchMap, SwitchToLatest};

use std::hash::Hash;

use crate::{Demand, FailsWith, Publisher};

/// Operators that run a publisher for each value.
///
/// | When a value arrives while an inner runs | Use |
/// |---|---|
/// | run both, and merge their results | [`flat_map`](Self::flat_map) |
/// | the same, up to a limit | [`flat_map_queued`](Self::flat_map_queued), or [`flat_map_max`](Self::flat_map_max), at whose limit a subject drops values |
/// | run both, and keep input order | [`flat_map_ordered`](Self::flat_map_ordered) |
/// | queue the value | [`concat_map`](Self::concat_map) |
/// | queue it behind those with its key | [`flat_map_keyed`](Self::flat_map_keyed) |
/// | cancel the inner | [`switch_map`](Self::switch_map) |
/// | ignore the value | [`exhaust_map`](Self::exhaust_map) |
///
/// The *outer* publisher is the one that the method is called on, and the *inner* ones are those
/// that its closure returns. A function that takes references and is called in that closure must
/// say that its result borrows nothing, with `+ use<>`:
///
/// ```
/// use penstock::prelude::*;
/// use penstock::publishers::Just;
///
/// fn length(word: &str) -> impl Publisher<Output = usize, Failure = Never> + use<> {
///     Just::new(word.len())
/// }
///
/// let lengths = [String::from("weir")].publisher().flat_map(|word| length(&word));
/// assert_eq!(lengths.all_values().wait(), Ok(vec![4]));
/// ```
pub trait FlattenExt: Publisher + Sized {
    /// Runs an inner publisher for each value, all at once, and merges what they send.
    ///
    /// ```text
    /// outer   -a---b-------|
    /// a        -1-----2-|
    /// b            -3-------4-|
    /// result  --1---3-2-----4-|
    /// ```
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let all = (1..=2).publisher().flat_map(|n| [n, n * 10].publisher());
    /// assert_eq!(all.all_values().wait(), Ok(vec![1, 10, 2, 20]));
    /// ```
    ///
    /// # Demand
    ///
    /// Asks each inner for one value at a time, and holds it until it is demanded; under unlimited
    /// demand it asks for everything. The outer is asked for everything, except that under limited
    /// demand one which [`Waits`](crate::Pacing::Waits) is asked for 32 values, less one for each
    /// result that is held, and so is paused while 32 are.
    ///
    /// # Differences from Combine
    ///
    /// That pause keeps memory bounded. The failure of an inner cancels the outer too.
    #[doc(alias = "flatMap", alias = "mergeMap", alias = "selectMany")]
    #[track_caller]
    fn flat_map<Q, F>(self, transform: F) -> FlatMap<Self, F>
    where
        Q: FailsWith<Self::Failure>,
        F: FnMut(Self::Output) -> Q + Send + 'static,
    {
        let site = site!("flat_map", Combines);
        FlatMap::new(self, Demand::UNLIMITED, transform, site)
    }

    /// Like [`flat_map`](Self::flat_map), with at most `max_publishers` inner publishers at a time.
    ///
    /// With `Demand::max(1)` the work is serial.
    ///
    /// ```text
    /// outer   a------b--------|     asked for b once a's inner has finished
    /// a       -1--2-|
    /// b              -3--4-|
    /// result  -1--2---3--4----|
    /// ```
    ///
    /// ```
    /// use penstock::prelude::*;
    /// use penstock::publishers::Future;
    ///
    /// let one_at_a_time = (1..=3).publisher().flat_map_max(Demand::max(1), |n| {
    ///     Future::lazy(move |promise| drop(std::thread::spawn(move || promise.succeed(n * 10))))
    /// });
    /// assert_eq!(one_at_a_time.all_values().wait(), Ok(vec![10, 20, 30]));
    /// ```
    ///
    /// # Demand
    ///
    /// Asks the outer for `max_publishers` values, then for one more as each inner finishes. A
    /// subject drops what it sends while every slot is taken: to keep those values, use
    /// [`flat_map_queued`](Self::flat_map_queued).
    ///
    /// # Panics
    ///
    /// If `max_publishers` is zero.
    ///
    /// # Differences from Combine
    ///
    /// A slot is freed only once its inner's values have been delivered, so no more than
    /// `max_publishers` results are ever held. The failure of an inner cancels the outer too.
    #[doc(alias = "flatMap", alias = "maxPublishers", alias = "buffer_unordered")]
    #[track_caller]
    fn flat_map_max<Q, F>(self, max_publishers: Demand, transform: F) -> FlatMap<Self, F>
    where
        Q: FailsWith<Self::Failure>,
        F: FnMut(Self::Output) -> Q + Send + 'static,
    {
        let site = site!("flat_map_max", Combines);
        FlatMap::new(self, at_least_one(max_publishers), transform, site)
    }

    /// Runs up to `max_publishers` inner publishers at a time, and sends their results in input
    /// order.
    ///
    /// ```text
    /// outer   -a-b-|
    /// a        ------1-|
    /// b          -2-------3-|
    /// result  -------1-2--3-|
    /// ```
    ///
    /// ```
    /// use std::time::Duration;
    /// use penstock::prelude::*;
    /// use penstock::publishers::Just;
    /// use penstock::testing::TestScheduler;
    ///
    /// let scheduler = TestScheduler::new();
    /// let clock = scheduler.clone();
    /// let results = [30, 10, 20]
    ///     .publisher()
    ///     .flat_map_ordered(Demand::max(3), move |ms| {
    ///         Just::new(ms).delay(Duration::from_millis(ms), clock.clone())
    ///     })
    ///     .all_values();
    /// scheduler.advance_by(Duration::from_millis(30));
    /// assert_eq!(results.wait(), Ok(vec![30, 10, 20]));
    /// ```
    ///
    /// A failure does not wait its turn: it cancels the outer and every inner at once, and discards
    /// the results that are held. To keep it in order, `catch` it inside the inner.
    ///
    /// # Demand
    ///
    /// The oldest inner is asked for what the subscriber wants, and for at least one value. Each
    /// later one may work 32 results ahead, and keeps its slot until all of them are delivered, so
    /// memory stays bounded while the oldest stalls.
    ///
    /// An outer that [`Waits`](crate::Pacing::Waits) is asked for one value for each free slot;
    /// with no limit on slots, it is paused while 32 results or finished inners are held. Any other
    /// outer is asked for up to the subscriber's demand if that is more, and its values queue for a
    /// slot.
    ///
    /// Under unlimited demand nothing is lost: an outer or an inner that is not known to wait is
    /// asked for everything, and all that it sends is held.
    ///
    /// # Panics
    ///
    /// If `max_publishers` is zero.
    #[doc(alias = "concatMapEager", alias = "flatMapSequential", alias = "buffered")]
    #[track_caller]
    fn flat_map_ordered<Q, F>(self, max_publishers: Demand, transform: F) -> FlatMapOrdered<Self, F>
    where
        Q: FailsWith<Self::Failure>,
        F: FnMut(Self::Output) -> Q + Send + 'static,
    {
        let site = site!("flat_map_ordered", Combines);
        FlatMapOrdered::new(self, at_least_one(max_publishers), transform, site)
    }

    /// Runs an inner publisher for each value, one after another.
    ///
    /// ```text
    /// outer   -a-b-|
    /// a        -1--2-|
    /// b              -3-|
    /// result  --1--2--3-|
    /// ```
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let jobs = PassthroughSubject::<u32>::new();
    /// let done = jobs.publisher().concat_map(|n| [n, n * 10].publisher()).all_values();
    /// jobs.send(1);
    /// jobs.send(2);
    /// jobs.send_completion(Completion::Finished);
    /// assert_eq!(done.wait(), Ok(vec![1, 10, 2, 20]));
    /// ```
    ///
    /// `transform` is called when a value's turn comes. For one that had to wait, that is on the
    /// thread that frees the slot: most often the one on which the inner before it finished. A
    /// failure, the outer's too, cancels the running inner and discards the queue.
    ///
    /// # Demand
    ///
    /// The inner is asked for what the subscriber wants, and for at least one value. An outer that
    /// [`Waits`](crate::Pacing::Waits) is asked for a value as each inner finishes. Any other is
    /// asked for up to the subscriber's demand, and its values queue: under unlimited demand a
    /// subject loses nothing.
    #[doc(alias = "concatMap", alias = "flatMapConcat")]
    #[track_caller]
    fn concat_map<Q, F>(self, transform: F) -> FlatMapOrdered<Self, F>
    where
        Q: FailsWith<Self::Failure>,
        F: FnMut(Self::Output) -> Q + Send + 'static,
    {
        let site = site!("concat_map", Combines);
        FlatMapOrdered::new(self, Demand::ONE, transform, site)
    }

    /// Runs an inner publisher for each value, and cancels the one before it.
    ///
    /// It finishes once both the outer and the last inner have.
    ///
    /// ```text
    /// outer   -a---b-|
    /// a        -1--x          cancelled
    /// b            --2--3-|
    /// result  --1----2--3-|
    /// ```
    ///
    /// ```
    /// use std::time::Duration;
    /// use penstock::prelude::*;
    /// use penstock::testing::Marbles;
    ///
    /// let marbles = Marbles::new(Duration::from_millis(10));
    /// let reply = marbles.publisher("---x|");
    /// let queries = marbles.publisher("-ab----c|");
    /// let replies = queries.switch_map(move |query| reply.clone().map(move |_| query));
    /// marbles.assert(replies, "-----b----c|");
    /// ```
    ///
    /// The old inner is cancelled before `transform` is called for the new one.
    ///
    /// # Demand
    ///
    /// Asks the outer for everything, and each inner for the demand that the one before it left.
    /// Nothing is held. The outer goes on while there is no demand, so the pacing is
    /// [`Drops`](crate::Pacing::Drops).
    #[doc(alias = "switchMap", alias = "flatMapLatest")]
    #[track_caller]
    fn switch_map<Q, F>(self, transform: F) -> SwitchMap<Self, F>
    where
        Q: FailsWith<Self::Failure>,
        F: FnMut(Self::Output) -> Q + Send + 'static,
    {
        SwitchMap::new(self, transform)
    }

    /// Follows the latest of the publishers that this one sends, and cancels the one before it.
    ///
    /// It is [`switch_map`](Self::switch_map) for values that are publishers already.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let (radio, news) = (PassthroughSubject::<&str>::new(), PassthroughSubject::<&str>::new());
    /// let dial = CurrentValueSubject::<_>::new(radio.publisher());
    /// let heard = dial.publisher().switch_to_latest().prefix(2).all_values();
    ///
    /// radio.send("song");
    /// dial.send(news.publisher());
    /// radio.send("another song");
    /// news.send("headline");
    /// assert_eq!(heard.wait(), Ok(vec!["song", "headline"]));
    /// ```
    ///
    /// # Demand
    ///
    /// As for [`switch_map`](Self::switch_map).
    #[doc(alias = "switchToLatest", alias = "switchLatest", alias = "switchOnNext")]
    #[track_caller]
    fn switch_to_latest(self) -> SwitchToLatest<Self>
    where
        Self::Output: FailsWith<Self::Failure>,
    {
        SwitchToLatest::new(self)
    }

    /// Runs an inner publisher for a value, and ignores the values that arrive until it finishes.
    ///
    /// ```text
    /// outer   -a-b----c-|
    /// a        -1--2-|
    /// c               -3--|
    /// result  --1--2---3--|
    /// ```
    ///
    /// ```
    /// use std::time::Duration;
    /// use penstock::prelude::*;
    /// use penstock::testing::Marbles;
    ///
    /// let marbles = Marbles::new(Duration::from_millis(10));
    /// let load = marbles.publisher("---x|");
    /// let presses = marbles.publisher("-ab----c|");
    /// let loaded = presses.exhaust_map(move |press| load.clone().map(move |_| press));
    /// marbles.assert(loaded, "----a-----c|");
    /// ```
    ///
    /// # Demand
    ///
    /// Asks the outer for everything, and the inner for what the subscriber wants. Nothing is held.
    /// An inner that waits for demand is still running, so the pacing is
    /// [`Drops`](crate::Pacing::Drops).
    #[doc(alias = "exhaustMap", alias = "flatMapFirst")]
    #[track_caller]
    fn exhaust_map<Q, F>(self, transform: F) -> ExhaustMap<Self, F>
    where
        Q: FailsWith<Self::Failure>,
        F: FnMut(Self::Output) -> Q + Send + 'static,
    {
        ExhaustMap::new(self, transform)
    }

    /// Walks a tree: sends each value, then treats what `children` publishes for it in the same way.
    ///
    /// At most `max_publishers` inner publishers run at a time, and with `Demand::max(1)` a tree is
    /// walked breadth first. It finishes when no value is left to expand, and takes constant stack
    /// at any depth. It does not notice cycles.
    ///
    /// ```text
    /// outer   -a-|
    /// a        -b-c-|
    /// b         ----d-|
    /// c           -|
    /// d             ---|
    /// result  -ab-c-d--|
    /// ```
    ///
    /// ```
    /// use penstock::prelude::*;
    /// use penstock::publishers::Just;
    ///
    /// let tree = Just::new(1).expand(Demand::max(1), |n| {
    ///     [2 * n, 2 * n + 1].publisher().filter(|child| *child < 8)
    /// });
    /// assert_eq!(tree.all_values().wait(), Ok(vec![1, 2, 3, 4, 5, 6, 7]));
    /// ```
    ///
    /// # Demand
    ///
    /// A value is expanded only after it has been delivered, and a clone of it is held until a slot
    /// is free. Each inner is asked for one value at a time, or for everything under unlimited
    /// demand. An outer that [`Waits`](crate::Pacing::Waits) is asked for one value when there is
    /// demand and a slot to spare, and any other for what the subscriber wants.
    ///
    /// # Panics
    ///
    /// If `max_publishers` is zero.
    #[doc(alias = "recurse", alias = "traverse")]
    #[track_caller]
    fn expand<Q, F>(self, max_publishers: Demand, children: F) -> Expand<Self, F>
    where
        Self::Output: Clone,
        Q: FailsWith<Self::Failure, Output = Self::Output>,
        F: FnMut(Self::Output) -> Q + Send + 'static,
    {
        Expand::new(self, at_least_one(max_publishers), children)
    }

    /// Like [`flat_map_max`](Self::flat_map_max), but what a subject sends while no slot is free
    /// waits its turn.
    ///
    /// ```text
    /// outer   -a-b-c-|              max = 2
    /// a        ------1|
    /// b          --------2|
    /// c               ------3|
    /// result  -------1---2--3|
    /// ```
    ///
    /// ```
    /// use std::time::Duration;
    /// use penstock::prelude::*;
    /// use penstock::publishers::Just;
    /// use penstock::testing::TestScheduler;
    ///
    /// let (jobs, clock) = (PassthroughSubject::<u32>::new(), TestScheduler::new());
    /// let worker = clock.clone();
    /// let work = move |job| Just::new(job).delay(Duration::from_secs(1), worker.clone());
    /// let done = jobs.publisher().flat_map_queued(Demand::max(3), work).count().first_value();
    ///
    /// (0..20).for_each(|job| jobs.send(job));
    /// drop(jobs);
    /// clock.run();
    /// assert_eq!(done.wait(), Ok(Some(20)));
    /// ```
    ///
    /// A failure cancels the inners that are running, and drops the values that wait for them. To
    /// let them end first, use [`delay_failure`](super::RecoverExt::delay_failure).
    ///
    /// # Demand
    ///
    /// An outer that [`Waits`](crate::Pacing::Waits) is asked for one value for each free slot. Any
    /// other is asked for everything, and its values queue without limit. Inners are treated as by
    /// `flat_map_max`.
    ///
    /// # Panics
    ///
    /// If `max` is zero.
    #[doc(alias("flatMap", "mergeMap", "maxConcurrency", "for_each_concurrent"))]
    #[track_caller]
    fn flat_map_queued<Q, F>(self, max: Demand, transform: F) -> FlatMapQueued<Self, F>
    where
        Q: FailsWith<Self::Failure>,
        F: FnMut(Self::Output) -> Q + Send + 'static,
    {
        assert!(!max.is_none(), "`max` must be at least 1");
        FlatMapQueued { upstream: self, max, transform, site: site!("flat_map_queued", Combines) }
    }

    /// Runs an inner publisher for each value: one at a time and in order for each key, and up to
    /// `max` in all.
    ///
    /// A value that waits for its key takes no slot. A free slot goes to the oldest value whose key
    /// is idle, and nothing is kept for a key with no values.
    ///
    /// ```text
    /// outer   -a1-a2-b1-|
    /// a1       -------1|
    /// a2               ----2|
    /// b1             ----3|
    /// result  --------1--3-2|
    /// ```
    ///
    /// ```
    /// use std::time::Duration;
    /// use penstock::prelude::*;
    /// use penstock::publishers::Just;
    /// use penstock::testing::TestScheduler;
    ///
    /// let clock = TestScheduler::new();
    /// let bank = clock.clone();
    /// let booked = [("ada", 30), ("ada", 10), ("bo", 20)]
    ///     .publisher()
    ///     .flat_map_keyed(Demand::max(2), |&(account, _)| account, move |(_, ms)| {
    ///         Just::new(ms).delay(Duration::from_millis(ms), bank.clone())
    ///     })
    ///     .all_values();
    /// clock.run();
    /// assert_eq!(booked.wait(), Ok(vec![20, 30, 10]));
    /// ```
    ///
    /// A failure acts as in [`flat_map_queued`](Self::flat_map_queued).
    ///
    /// # Demand
    ///
    /// An outer that [`Waits`](crate::Pacing::Waits) is paused while 1,024 values wait, or as many
    /// results. Any other is asked for everything, and its values queue without limit. Inners are
    /// treated as by [`flat_map_max`](Self::flat_map_max).
    ///
    /// # Panics
    ///
    /// If `max` is zero.
    #[doc(alias = "mapAsyncPartitioned", alias = "groupBy")]
    #[track_caller]
    fn flat_map_keyed<K, Q, G, F>(
        self,
        max: Demand,
        key: G,
        transform: F,
    ) -> FlatMapKeyed<Self, G, F>
    where
        K: Hash + Eq + Send + 'static,
        G: FnMut(&Self::Output) -> K + Send + 'static,
        Q: FailsWith<Self::Failure>,
        F: FnMut(Self::Output) -> Q + Send + 'static,
    {
        assert!(!max.is_none(), "`max` must be at least 1");
        FlatMapKeyed {
            upstream: self,
            max,
            key,
            transform,
            site: site!("flat_map_keyed", Combines),
        }
    }
}

impl<P: Publisher> FlattenExt for P {}

#[track_caller]
fn at_least_one(max_publishers: Demand) -> Demand {
    assert!(!max_publishers.is_none(), "`max_publishers` must be at least 1");
    max_publishers
}

/// How many slots there are, if all are taken. One inner with none to follow is merely the source.
fn full_slots(inners: usize, max: Demand, may_have_more: bool) -> Option<usize> {
    (Demand::max(inners) >= max && (may_have_more || inners > 1)).then_some(inners)
}
