mod compact_map;
mod distinct;
mod drop_first;
mod drop_while;
#[expect(clippy::module_inception, reason = "the family is named for its first operator")]
mod filter;
mod output_in;
mod prefix;
mod prefix_through;
mod prefix_while;
mod remove_duplicates;

pub use compact_map::{CompactMap, TryCompactMap};
pub use distinct::{Distinct, DistinctByKey};
pub use drop_first::DropFirst;
pub use drop_while::{DropWhile, TryDropWhile};
pub use filter::{Filter, TryFilter};
pub use output_in::OutputIn;
pub use prefix::Prefix;
pub use prefix_through::PrefixThrough;
pub use prefix_while::{PrefixWhile, TryPrefixWhile};
pub use remove_duplicates::{RemoveDuplicates, RemoveDuplicatesBy, TryRemoveDuplicatesBy};

use std::hash::Hash;
use std::ops::RangeBounds;

use crate::Publisher;

/// Operators that let some values through.
pub trait FilterExt: Publisher + Sized {
    /// Keeps the values that `predicate` accepts.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// assert_eq!((1..=4).publisher().filter(|n| n % 2 == 0).all_values().wait(), Ok(vec![2, 4]));
    /// ```
    ///
    /// # Demand
    ///
    /// Passes demand through, and asks for one more for each value that it drops.
    #[doc(alias = "where")]
    #[track_caller]
    fn filter<F>(self, predicate: F) -> Filter<Self, F>
    where
        F: FnMut(&Self::Output) -> bool + Send + 'static,
    {
        Filter::new(self, predicate)
    }

    /// Passes the first `count` values, then cancels the upstream and finishes.
    ///
    /// It finishes on the last of them, not on the next one. `prefix(0)` finishes at once.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// assert_eq!((1..).publisher().prefix(2).all_values().wait(), Ok(vec![1, 2]));
    /// ```
    ///
    /// # Demand
    ///
    /// Passes demand through, and holds nothing.
    #[doc(alias = "take")]
    #[track_caller]
    fn prefix(self, count: usize) -> Prefix<Self> {
        Prefix::new(self, count)
    }

    /// Transforms each value, and drops those that become `None`.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let numbers = ["1", "x", "3"].publisher().compact_map(|text| text.parse::<u8>().ok());
    /// assert_eq!(numbers.all_values().wait(), Ok(vec![1, 3]));
    /// ```
    ///
    /// # Demand
    ///
    /// Passes demand through, and asks for one more for each value that it drops.
    #[doc(alias = "compactMap", alias = "filter_map", alias = "mapNotNull")]
    #[track_caller]
    fn compact_map<U, F>(self, transform: F) -> CompactMap<Self, F>
    where
        U: Send + 'static,
        F: FnMut(Self::Output) -> Option<U> + Send + 'static,
    {
        CompactMap::new(self, transform)
    }

    /// Passes values while `predicate` accepts them. At the first that it refuses, cancels the
    /// upstream and finishes.
    ///
    /// ```text
    /// upstream          --1--3--4--5--|
    /// prefix_while(odd) --1--3--|
    /// ```
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let small = (1..).publisher().prefix_while(|n| n * n < 10);
    /// assert_eq!(small.all_values().wait(), Ok(vec![1, 2, 3]));
    /// ```
    ///
    /// # Demand
    ///
    /// Passes demand through, and holds nothing. The value that ends it has to be demanded like any
    /// other.
    #[doc(alias = "prefixWhile", alias = "take_while", alias = "takeWhile")]
    #[track_caller]
    fn prefix_while<F>(self, predicate: F) -> PrefixWhile<Self, F>
    where
        F: FnMut(&Self::Output) -> bool + Send + 'static,
    {
        PrefixWhile::new(self, predicate)
    }

    /// Drops the first `count` values, and passes the rest.
    ///
    /// ```text
    /// upstream      --1--2--3--4--|
    /// drop_first(2) --------3--4--|
    /// ```
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// assert_eq!((1..=4).publisher().drop_first(2).all_values().wait(), Ok(vec![3, 4]));
    /// ```
    ///
    /// # Demand
    ///
    /// Asks for `count` values as it subscribes, and passes demand through on top of that. So
    /// `drop_first(1)` drops a subject's current value, however late the first request comes.
    #[doc(alias = "dropFirst", alias = "skip")]
    #[track_caller]
    fn drop_first(self, count: usize) -> DropFirst<Self> {
        DropFirst::new(self, count)
    }

    /// Drops values while `predicate` accepts them, then passes all the rest.
    ///
    /// ```text
    /// upstream        --1--3--4--5--|
    /// drop_while(odd) --------4--5--|
    /// ```
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let rest = [1, 3, 4, 5].publisher().drop_while(|n| n % 2 == 1);
    /// assert_eq!(rest.all_values().wait(), Ok(vec![4, 5]));
    /// ```
    ///
    /// # Demand
    ///
    /// Passes demand through, and asks for one more for each value that it drops.
    #[doc(alias = "drop", alias = "dropWhile", alias = "skip_while", alias = "skipWhile")]
    #[track_caller]
    fn drop_while<F>(self, predicate: F) -> DropWhile<Self, F>
    where
        F: FnMut(&Self::Output) -> bool + Send + 'static,
    {
        DropWhile::new(self, predicate)
    }

    /// Passes the value at `index`, counting from zero, then cancels the upstream and finishes.
    ///
    /// A stream that is too short just finishes.
    ///
    /// ```text
    /// upstream     --a--b--c--d--|
    /// output_at(2) --------c|
    /// ```
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// assert_eq!(('a'..).publisher().output_at(2).all_values().wait(), Ok(vec!['c']));
    /// ```
    ///
    /// # Demand
    ///
    /// Passes demand through, and asks for one more for each value that it drops.
    #[doc(alias = "output", alias = "outputAt", alias = "elementAt", alias = "nth")]
    #[track_caller]
    fn output_at(self, index: usize) -> OutputIn<Self> {
        OutputIn::new(self, index..=index, site!("output_at", Thins))
    }

    /// Passes the values whose indices are in `range`, then cancels the upstream and finishes.
    ///
    /// It finishes on the last of them, not on the next one. An empty range finishes at once.
    ///
    /// ```text
    /// upstream        --a--b--c--d--|
    /// output_in(1..3) -----b--c|
    /// ```
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// assert_eq!(('a'..).publisher().output_in(1..3).all_values().wait(), Ok(vec!['b', 'c']));
    /// ```
    ///
    /// # Demand
    ///
    /// Passes demand through, and asks for one more for each value that it drops.
    #[doc(alias = "output", alias = "outputIn", alias = "slice")]
    #[track_caller]
    fn output_in(self, range: impl RangeBounds<usize>) -> OutputIn<Self> {
        OutputIn::new(self, range, site!("output_in", Thins))
    }

    /// Drops each value that equals the last one sent.
    ///
    /// ```text
    /// upstream          --1--1--2--2--1--|
    /// remove_duplicates --1-----2-----1--|
    /// ```
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let changes = [1, 1, 2, 2, 1].publisher().remove_duplicates();
    /// assert_eq!(changes.all_values().wait(), Ok(vec![1, 2, 1]));
    /// ```
    ///
    /// # Demand
    ///
    /// Passes demand through, and asks for one more for each value that it drops. Holds a clone of
    /// the last value sent.
    #[doc(alias = "removeDuplicates", alias = "distinctUntilChanged", alias = "dedup")]
    #[track_caller]
    fn remove_duplicates(self) -> RemoveDuplicates<Self>
    where
        Self::Output: Clone + PartialEq,
    {
        RemoveDuplicates::new(self)
    }

    /// Drops each value for which `is_duplicate(last_sent, value)` holds.
    ///
    /// The comparison is with the last value *sent*, so small changes add up until one gets
    /// through.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let readings = [10, 11, 12, 13, 14].publisher();
    /// let changes = readings.remove_duplicates_by(|sent, new| new - sent < 3);
    /// assert_eq!(changes.all_values().wait(), Ok(vec![10, 13]));
    /// ```
    ///
    /// # Demand
    ///
    /// Passes demand through, and asks for one more for each value that it drops. Holds a clone of
    /// the last value sent.
    #[doc(alias = "removeDuplicatesBy", alias = "dedup_by")]
    #[track_caller]
    fn remove_duplicates_by<F>(self, is_duplicate: F) -> RemoveDuplicatesBy<Self, F>
    where
        Self::Output: Clone,
        F: FnMut(&Self::Output, &Self::Output) -> bool + Send + 'static,
    {
        RemoveDuplicatesBy::new(self, is_duplicate)
    }

    /// Drops each value that is equal to any earlier one.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// assert_eq!([1, 2, 1, 3, 2].publisher().distinct().all_values().wait(), Ok(vec![1, 2, 3]));
    /// ```
    ///
    /// # Demand
    ///
    /// Passes demand through, and asks for one more for each value that it drops. Holds a clone of
    /// every value sent, until the end. [`remove_duplicates`](Self::remove_duplicates) holds one.
    #[doc(alias = "unique")]
    #[track_caller]
    fn distinct(self) -> Distinct<Self>
    where
        Self::Output: Hash + Eq + Clone,
    {
        Distinct::new(self)
    }

    /// Drops each value whose key is that of any earlier one.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let words = ["weir", "dam", "lock"].publisher().distinct_by_key(|word| word.len());
    /// assert_eq!(words.all_values().wait(), Ok(vec!["weir", "dam"]));
    /// ```
    ///
    /// # Demand
    ///
    /// Passes demand through, and asks for one more for each value that it drops. Holds every key
    /// that it has seen, until the end.
    #[doc(alias = "unique_by", alias = "distinctBy")]
    #[track_caller]
    fn distinct_by_key<K, F>(self, key: F) -> DistinctByKey<Self, K, F>
    where
        K: Hash + Eq + Send + 'static,
        F: FnMut(&Self::Output) -> K + Send + 'static,
    {
        DistinctByKey::new(self, key)
    }

    /// Passes values up to and including the first that `predicate` accepts, then finishes.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let progress = [10, 60, 100, 100].publisher().prefix_through(|percent| *percent == 100);
    /// assert_eq!(progress.all_values().wait(), Ok(vec![10, 60, 100]));
    /// ```
    ///
    /// # Demand
    ///
    /// Passes demand through, and cancels the upstream at the last value. Nothing is held.
    #[doc(alias = "takeUntil", alias = "take_while_inclusive")]
    #[track_caller]
    fn prefix_through<F>(self, predicate: F) -> PrefixThrough<Self, F>
    where
        F: FnMut(&Self::Output) -> bool + Send + 'static,
    {
        PrefixThrough::new(self, predicate)
    }
}

impl<P: Publisher> FilterExt for P {}
