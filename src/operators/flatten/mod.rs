mod flat_map;

pub use flat_map::FlatMap;

use crate::{Demand, Publisher};

/// Operators that run a publisher for each value.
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
    /// demand it asks for everything. The outer is asked for everything, except that one which
    /// [`Waits`](crate::Pacing::Waits) is paused while 32 results are held.
    ///
    /// # Differences from Combine
    ///
    /// That pause keeps memory bounded. The failure of an inner cancels the outer too.
    #[doc(alias = "flatMap", alias = "mergeMap", alias = "selectMany")]
    fn flat_map<Q, F>(self, transform: F) -> FlatMap<Self, F>
    where
        Q: Publisher<Failure = Self::Failure>,
        F: FnMut(Self::Output) -> Q + Send + 'static,
    {
        FlatMap::new(self, Demand::UNLIMITED, transform)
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
    /// `concat_map`, or put a `buffer` first.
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
        Q: Publisher<Failure = Self::Failure>,
        F: FnMut(Self::Output) -> Q + Send + 'static,
    {
        assert!(!max_publishers.is_none(), "`max_publishers` must be at least 1");
        FlatMap::new(self, max_publishers, transform)
    }
}

impl<P: Publisher> FlattenExt for P {}
