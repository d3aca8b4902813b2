pub(super) mod sieve;
mod try_sequence;

pub use try_sequence::{TryIteratorPublisher, TrySequence};

use std::cmp::Ordering;

use super::{
    TryAllSatisfy, TryCompactMap, TryContainsWhere, TryDropWhile, TryFilter, TryFirstWhere,
    TryLastWhere, TryMap, TryMaxBy, TryMinBy, TryPrefixWhile, TryReduce, TryRemoveDuplicatesBy,
    TryScan,
};
use crate::Publisher;

/// Operators whose closure can fail.
///
/// Each does what its plain form does, until the closure returns an `Err`. That cancels the
/// upstream and fails the stream at once, with no need of demand.
///
/// # Differences from Combine
///
/// Combine's `try` operators erase the failure type. These keep it, so the closure fails with the
/// upstream's own. Get there first with
/// [`set_failure_type`](super::TransformExt::set_failure_type),
/// [`map_error`](super::TransformExt::map_error) or [`err_into`](super::TransformExt::err_into).
pub trait TryExt: Publisher + Sized {
    /// [`map`](super::TransformExt::map) with a closure that can fail.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let texts = ["1", "x", "3"].publisher().set_failure_type();
    /// let numbers = texts.try_map(|text| text.parse::<u8>().map_err(|_| text));
    /// assert_eq!(numbers.all_values().wait(), Err("x"));
    /// ```
    ///
    /// # Demand
    ///
    /// Passes demand through, and holds nothing.
    #[doc(alias = "tryMap")]
    #[track_caller]
    fn try_map<U, F>(self, transform: F) -> TryMap<Self, F>
    where
        U: Send + 'static,
        F: FnMut(Self::Output) -> Result<U, Self::Failure> + Send + 'static,
    {
        TryMap::new(self, transform)
    }

    /// [`scan`](super::TransformExt::scan) with a closure that can fail.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let sizes = [100, 100, 100].publisher().set_failure_type();
    /// let sums = sizes.try_scan(0_u8, |sum, size| sum.checked_add(size).ok_or(*sum));
    /// assert_eq!(sums.all_values().wait(), Err(200));
    /// ```
    ///
    /// # Demand
    ///
    /// Passes demand through, and holds the latest total.
    #[doc(alias = "tryScan")]
    #[track_caller]
    fn try_scan<A, F>(self, initial: A, combine: F) -> TryScan<Self, A, F>
    where
        A: Clone + Send + 'static,
        F: FnMut(&A, Self::Output) -> Result<A, Self::Failure> + Send + 'static,
    {
        TryScan::new(self, initial, combine)
    }

    /// [`compact_map`](super::FilterExt::compact_map) with a closure that can fail.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let lines = ["1", "", "3"].publisher().set_failure_type();
    /// let numbers = lines.try_compact_map(|line| match line {
    ///     "" => Ok(None),
    ///     line => line.parse::<u8>().map(Some),
    /// });
    /// assert_eq!(numbers.all_values().wait(), Ok(vec![1, 3]));
    /// ```
    ///
    /// # Demand
    ///
    /// Passes demand through, and asks for one more for each value that it drops.
    #[doc(alias = "tryCompactMap", alias = "try_filter_map")]
    #[track_caller]
    fn try_compact_map<U, F>(self, transform: F) -> TryCompactMap<Self, F>
    where
        U: Send + 'static,
        F: FnMut(Self::Output) -> Result<Option<U>, Self::Failure> + Send + 'static,
    {
        TryCompactMap::new(self, transform)
    }

    /// [`first_where`](super::ReduceExt::first_where) with a predicate that can fail.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let texts = ["1", "x", "3"].publisher().set_failure_type();
    /// let odd = texts.try_first_where(|text| text.parse::<u8>().map(|n| n % 2 == 1));
    /// assert_eq!(odd.all_values().wait(), Ok(vec!["1"]));
    /// ```
    ///
    /// # Demand
    ///
    /// Asks for everything, and holds the result until it is demanded.
    #[doc(alias = "tryFirst", alias = "try_first")]
    #[track_caller]
    fn try_first_where<F>(self, predicate: F) -> TryFirstWhere<Self, F>
    where
        F: FnMut(&Self::Output) -> Result<bool, Self::Failure> + Send + 'static,
    {
        TryFirstWhere::new(self, predicate)
    }

    /// [`filter`](super::FilterExt::filter) with a predicate that can fail.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let texts = ["1", "x", "3"].publisher().set_failure_type();
    /// let odd = texts.try_filter(|text| text.parse::<u8>().map(|n| n % 2 == 1));
    /// assert!(odd.all_values().wait().is_err());
    /// ```
    ///
    /// # Demand
    ///
    /// Passes demand through, and asks for one more for each value that it drops.
    #[doc(alias = "tryFilter")]
    #[track_caller]
    fn try_filter<F>(self, predicate: F) -> TryFilter<Self, F>
    where
        F: FnMut(&Self::Output) -> Result<bool, Self::Failure> + Send + 'static,
    {
        TryFilter::new(self, predicate)
    }

    /// [`drop_while`](super::FilterExt::drop_while) with a predicate that can fail.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let texts = ["1", "2", "x"].publisher().set_failure_type();
    /// let rest = texts.try_drop_while(|text| text.parse::<u8>().map(|n| n < 2));
    /// assert_eq!(rest.all_values().wait(), Ok(vec!["2", "x"]));
    /// ```
    ///
    /// # Demand
    ///
    /// Passes demand through, and asks for one more for each value that it drops.
    #[doc(alias = "tryDrop", alias = "try_drop", alias = "try_skip_while")]
    #[track_caller]
    fn try_drop_while<F>(self, predicate: F) -> TryDropWhile<Self, F>
    where
        F: FnMut(&Self::Output) -> Result<bool, Self::Failure> + Send + 'static,
    {
        TryDropWhile::new(self, predicate)
    }

    /// [`prefix_while`](super::FilterExt::prefix_while) with a predicate that can fail.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let texts = ["1", "2", "x"].publisher().set_failure_type();
    /// let small = texts.try_prefix_while(|text| text.parse::<u8>().map(|n| n < 2));
    /// assert_eq!(small.all_values().wait(), Ok(vec!["1"]));
    /// ```
    ///
    /// # Demand
    ///
    /// Passes demand through, and holds nothing. The value that ends it has to be demanded like any
    /// other.
    #[doc(alias = "tryPrefix", alias = "try_prefix", alias = "try_take_while")]
    #[track_caller]
    fn try_prefix_while<F>(self, predicate: F) -> TryPrefixWhile<Self, F>
    where
        F: FnMut(&Self::Output) -> Result<bool, Self::Failure> + Send + 'static,
    {
        TryPrefixWhile::new(self, predicate)
    }

    /// [`remove_duplicates_by`](super::FilterExt::remove_duplicates_by) with a comparison that can
    /// fail.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let versions = [1, 1, 2, 1].publisher().set_failure_type();
    /// let updates = versions.try_remove_duplicates_by(|sent, new| {
    ///     if new < sent { Err("went back") } else { Ok(new == sent) }
    /// });
    /// assert_eq!(updates.all_values().wait(), Err("went back"));
    /// ```
    ///
    /// # Demand
    ///
    /// Passes demand through, and asks for one more for each value that it drops. Holds a clone of
    /// the last value sent.
    #[doc(alias = "tryRemoveDuplicates", alias = "try_remove_duplicates")]
    #[track_caller]
    fn try_remove_duplicates_by<F>(self, is_duplicate: F) -> TryRemoveDuplicatesBy<Self, F>
    where
        Self::Output: Clone,
        F: FnMut(&Self::Output, &Self::Output) -> Result<bool, Self::Failure> + Send + 'static,
    {
        TryRemoveDuplicatesBy::new(self, is_duplicate)
    }

    /// [`reduce`](super::ReduceExt::reduce) with a closure that can fail.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let sizes = [200, 100].publisher().set_failure_type();
    /// let total = sizes.try_reduce(0_u8, |sum, size| sum.checked_add(size).ok_or("too big"));
    /// assert_eq!(total.all_values().wait(), Err("too big"));
    /// ```
    ///
    /// # Demand
    ///
    /// Asks for everything, and holds the result until it is demanded.
    #[doc(alias = "tryReduce", alias = "try_fold")]
    #[track_caller]
    fn try_reduce<A, F>(self, initial: A, combine: F) -> TryReduce<Self, A, F>
    where
        A: Send + 'static,
        F: FnMut(A, Self::Output) -> Result<A, Self::Failure> + Send + 'static,
    {
        TryReduce::new(self, initial, combine)
    }

    /// [`last_where`](super::ReduceExt::last_where) with a predicate that can fail.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let texts = ["1", "x", "3"].publisher().set_failure_type();
    /// let odd = texts.try_last_where(|text| text.parse::<u8>().map(|n| n % 2 == 1));
    /// assert!(odd.all_values().wait().is_err());
    /// ```
    ///
    /// # Demand
    ///
    /// Asks for everything, and holds the latest candidate, and then the result until it is
    /// demanded.
    #[doc(alias = "tryLast", alias = "try_last")]
    #[track_caller]
    fn try_last_where<F>(self, predicate: F) -> TryLastWhere<Self, F>
    where
        F: FnMut(&Self::Output) -> Result<bool, Self::Failure> + Send + 'static,
    {
        TryLastWhere::new(self, predicate)
    }

    /// [`min_by`](super::ReduceExt::min_by) with a comparison that can fail.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let readings = [1.0, f64::NAN].publisher().set_failure_type();
    /// let least = readings.try_min_by(|a, b| a.partial_cmp(b).ok_or("not a number"));
    /// assert_eq!(least.all_values().wait(), Err("not a number"));
    /// ```
    ///
    /// # Demand
    ///
    /// Asks for everything, and holds the least value so far, and then the result until it is
    /// demanded.
    #[doc(alias = "tryMin", alias = "try_min")]
    #[track_caller]
    fn try_min_by<F>(self, compare: F) -> TryMinBy<Self, F>
    where
        F: FnMut(&Self::Output, &Self::Output) -> Result<Ordering, Self::Failure> + Send + 'static,
    {
        TryMinBy::new(self, compare)
    }

    /// [`max_by`](super::ReduceExt::max_by) with a comparison that can fail.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let readings = [1.0, f64::NAN].publisher().set_failure_type();
    /// let greatest = readings.try_max_by(|a, b| a.partial_cmp(b).ok_or("not a number"));
    /// assert_eq!(greatest.all_values().wait(), Err("not a number"));
    /// ```
    ///
    /// # Demand
    ///
    /// Asks for everything, and holds the greatest value so far, and then the result until it is
    /// demanded.
    #[doc(alias = "tryMax", alias = "try_max")]
    #[track_caller]
    fn try_max_by<F>(self, compare: F) -> TryMaxBy<Self, F>
    where
        F: FnMut(&Self::Output, &Self::Output) -> Result<Ordering, Self::Failure> + Send + 'static,
    {
        TryMaxBy::new(self, compare)
    }

    /// [`contains_where`](super::ReduceExt::contains_where) with a predicate that can fail.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let texts = ["1", "x", "3"].publisher().set_failure_type();
    /// let has_one = texts.try_contains_where(|text| text.parse::<u8>().map(|n| n == 1));
    /// assert_eq!(has_one.all_values().wait(), Ok(vec![true]));
    /// ```
    ///
    /// # Demand
    ///
    /// Asks for everything, and holds the result until it is demanded.
    #[doc(alias = "tryContains", alias = "try_contains", alias = "try_any")]
    #[track_caller]
    fn try_contains_where<F>(self, predicate: F) -> TryContainsWhere<Self, F>
    where
        F: FnMut(&Self::Output) -> Result<bool, Self::Failure> + Send + 'static,
    {
        TryContainsWhere::new(self, predicate)
    }

    /// [`all_satisfy`](super::ReduceExt::all_satisfy) with a predicate that can fail.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let texts = ["1", "x", "3"].publisher().set_failure_type();
    /// let all_small = texts.try_all_satisfy(|text| text.parse::<u8>().map(|n| n < 9));
    /// assert!(all_small.all_values().wait().is_err());
    /// ```
    ///
    /// # Demand
    ///
    /// Asks for everything, and holds the result until it is demanded.
    #[doc(alias = "tryAllSatisfy", alias = "try_all")]
    #[track_caller]
    fn try_all_satisfy<F>(self, predicate: F) -> TryAllSatisfy<Self, F>
    where
        F: FnMut(&Self::Output) -> Result<bool, Self::Failure> + Send + 'static,
    {
        TryAllSatisfy::new(self, predicate)
    }
}

impl<P: Publisher> TryExt for P {}
