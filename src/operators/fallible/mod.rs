pub(super) mod sieve;

use super::{TryCompactMap, TryFirstWhere, TryMap, TryScan};
use crate::Publisher;

/// Operators whose closure can fail.
///
/// Each does what its plain form does, until the closure returns an `Err`. That cancels the
/// upstream and fails the stream at once, with no need of demand.
///
/// # Differences from Combine
///
/// Combine's `try` operators erase the failure type. These keep it, so the closure fails with the
/// upstream's own. Get there first with [`set_failure_type`](super::TransformExt::set_failure_type),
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
    fn try_first_where<F>(self, predicate: F) -> TryFirstWhere<Self, F>
    where
        F: FnMut(&Self::Output) -> Result<bool, Self::Failure> + Send + 'static,
    {
        TryFirstWhere::new(self, predicate)
    }
}

impl<P: Publisher> TryExt for P {}
