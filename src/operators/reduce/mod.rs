mod all_satisfy;
mod collect;
mod contains;
mod count;
mod extreme;
mod first;
mod ignore_output;
mod last;
#[expect(clippy::module_inception, reason = "the family is named for its first operator")]
mod reduce;
mod reducer;
mod reduction;
mod search;

pub use all_satisfy::{AllSatisfy, TryAllSatisfy};
pub use collect::Collect;
pub use contains::{Contains, ContainsWhere, TryContainsWhere};
pub use count::Count;
pub use extreme::{Max, MaxBy, Min, MinBy, TryMaxBy, TryMinBy};
pub use first::{First, FirstWhere, TryFirstWhere};
pub use ignore_output::IgnoreOutput;
pub use last::{Last, LastWhere, TryLastWhere};
pub use reduce::{Reduce, TryReduce};

use std::cmp::Ordering;

use crate::Publisher;

/// Operators that turn a whole stream into one value.
///
/// Each asks its upstream for everything, and holds its result until that is demanded.
pub trait ReduceExt: Publisher + Sized {
    /// Folds the values into one, and sends it when the upstream finishes.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let total = (1..=4).publisher().reduce(0, |sum, n| sum + n);
    /// assert_eq!(total.all_values().wait(), Ok(vec![10]));
    /// ```
    ///
    /// # Demand
    ///
    /// Asks for everything, and holds the result until it is demanded.
    #[doc(alias = "fold", alias = "aggregate")]
    #[track_caller]
    fn reduce<A, F>(self, initial: A, combine: F) -> Reduce<Self, A, F>
    where
        A: Send + 'static,
        F: FnMut(A, Self::Output) -> A + Send + 'static,
    {
        Reduce::new(self, initial, combine)
    }

    /// Gathers the values, and sends them as one `Vec` when the upstream finishes.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// assert_eq!((1..=3).publisher().collect().first_value().wait(), Ok(Some(vec![1, 2, 3])));
    /// ```
    ///
    /// # Demand
    ///
    /// Asks for everything, and holds all of it until the result is demanded.
    #[doc(alias = "toArray", alias = "toList", alias = "collectList")]
    #[track_caller]
    fn collect(self) -> Collect<Self> {
        Collect::new(self)
    }

    /// Drops every value, and passes on the completion.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let saved = (1..=3).publisher().ignore_output();
    /// assert_eq!(saved.all_values().wait(), Ok(vec![]));
    /// ```
    ///
    /// # Demand
    ///
    /// Asks for everything, whatever is asked of it, and holds nothing.
    #[doc(alias = "ignoreOutput", alias = "ignoreElements")]
    #[track_caller]
    fn ignore_output(self) -> IgnoreOutput<Self> {
        IgnoreOutput::new(self)
    }

    /// Sends the first value, if there is one, and finishes. The upstream is cancelled as soon as
    /// that value arrives.
    ///
    /// ```text
    /// upstream --1--2--3--|
    /// first    --1|
    /// ```
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// assert_eq!((7..).publisher().first().all_values().wait(), Ok(vec![7]));
    /// ```
    ///
    /// # Demand
    ///
    /// Asks for everything, and holds the result until it is demanded. So it catches the first
    /// value of a subject even while there is no demand, which
    /// [`prefix(1)`](super::FilterExt::prefix) does not.
    #[doc(alias = "firstElement")]
    #[track_caller]
    fn first(self) -> First<Self> {
        First::new(self)
    }

    /// Sends the first value that `predicate` accepts, if there is one, and finishes. The upstream
    /// is cancelled as soon as that value arrives.
    ///
    /// ```text
    /// upstream          --1--3--4--6--|
    /// first_where(even) --------4|
    /// ```
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let square = (1..).publisher().first_where(|n| n * n > 50);
    /// assert_eq!(square.all_values().wait(), Ok(vec![8]));
    /// ```
    ///
    /// # Demand
    ///
    /// Asks for everything, and holds the result until it is demanded.
    #[doc(alias = "firstWhere", alias = "find")]
    #[track_caller]
    fn first_where<F>(self, predicate: F) -> FirstWhere<Self, F>
    where
        F: FnMut(&Self::Output) -> bool + Send + 'static,
    {
        FirstWhere::new(self, predicate)
    }

    /// Sends the last value, if there is one, when the upstream finishes.
    ///
    /// ```text
    /// upstream --1--2--3--|
    /// last     -----------3|
    /// ```
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// assert_eq!((1..=3).publisher().last().all_values().wait(), Ok(vec![3]));
    /// ```
    ///
    /// # Demand
    ///
    /// Asks for everything, and holds the latest candidate, and then the result until it is
    /// demanded.
    #[doc(alias = "lastElement")]
    #[track_caller]
    fn last(self) -> Last<Self> {
        Last::new(self)
    }

    /// Sends the last value that `predicate` accepts, if there is one, when the upstream finishes.
    ///
    /// ```text
    /// upstream         --2--4--5--|
    /// last_where(even) -----------4|
    /// ```
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let even = (1..=5).publisher().last_where(|n| n % 2 == 0);
    /// assert_eq!(even.all_values().wait(), Ok(vec![4]));
    /// ```
    ///
    /// # Demand
    ///
    /// Asks for everything, and holds the latest candidate, and then the result until it is
    /// demanded.
    #[doc(alias = "lastWhere")]
    #[track_caller]
    fn last_where<F>(self, predicate: F) -> LastWhere<Self, F>
    where
        F: FnMut(&Self::Output) -> bool + Send + 'static,
    {
        LastWhere::new(self, predicate)
    }

    /// Sends the number of values when the upstream finishes.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// assert_eq!(('a'..='e').publisher().count().all_values().wait(), Ok(vec![5]));
    /// ```
    ///
    /// # Demand
    ///
    /// Asks for everything, and holds the result until it is demanded.
    #[track_caller]
    fn count(self) -> Count<Self> {
        Count::new(self)
    }

    /// Sends the least value, if there is one, when the upstream finishes.
    ///
    /// Of values that are equal, or cannot be compared, the earlier wins. For floats that may be
    /// NaN, give [`f64::total_cmp`] to [`min_by`](Self::min_by).
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// assert_eq!([2, 3, 1].publisher().min().all_values().wait(), Ok(vec![1]));
    /// ```
    ///
    /// # Demand
    ///
    /// Asks for everything, and holds the least value so far, and then the result until it is
    /// demanded.
    #[track_caller]
    fn min(self) -> Min<Self>
    where
        Self::Output: PartialOrd,
    {
        Min::new(self)
    }

    /// Sends the least value by `compare`, if there is one, when the upstream finishes.
    ///
    /// Of equal values the earlier wins.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let words = ["a", "bb", "c", "dd"].publisher();
    /// let word = words.min_by(|a, b| a.len().cmp(&b.len()));
    /// assert_eq!(word.all_values().wait(), Ok(vec!["a"]));
    /// ```
    ///
    /// # Demand
    ///
    /// Asks for everything, and holds the least value so far, and then the result until it is
    /// demanded.
    ///
    /// # Differences from Combine
    ///
    /// `compare` returns an [`Ordering`], not whether its arguments are in increasing order.
    #[doc(alias = "minBy")]
    #[track_caller]
    fn min_by<F>(self, compare: F) -> MinBy<Self, F>
    where
        F: FnMut(&Self::Output, &Self::Output) -> Ordering + Send + 'static,
    {
        MinBy::new(self, compare)
    }

    /// Sends the greatest value, if there is one, when the upstream finishes.
    ///
    /// Of values that are equal, or cannot be compared, the earlier wins. For floats that may be
    /// NaN, give [`f64::total_cmp`] to [`max_by`](Self::max_by).
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// assert_eq!([2, 3, 1].publisher().max().all_values().wait(), Ok(vec![3]));
    /// ```
    ///
    /// # Demand
    ///
    /// Asks for everything, and holds the greatest value so far, and then the result until it is
    /// demanded.
    #[track_caller]
    fn max(self) -> Max<Self>
    where
        Self::Output: PartialOrd,
    {
        Max::new(self)
    }

    /// Sends the greatest value by `compare`, if there is one, when the upstream finishes.
    ///
    /// Of equal values the earlier wins, unlike in [`Iterator::max_by`].
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let words = ["a", "bb", "c", "dd"].publisher();
    /// let word = words.max_by(|a, b| a.len().cmp(&b.len()));
    /// assert_eq!(word.all_values().wait(), Ok(vec!["bb"]));
    /// ```
    ///
    /// # Demand
    ///
    /// Asks for everything, and holds the greatest value so far, and then the result until it is
    /// demanded.
    ///
    /// # Differences from Combine
    ///
    /// `compare` returns an [`Ordering`], not whether its arguments are in increasing order.
    #[doc(alias = "maxBy")]
    #[track_caller]
    fn max_by<F>(self, compare: F) -> MaxBy<Self, F>
    where
        F: FnMut(&Self::Output, &Self::Output) -> Ordering + Send + 'static,
    {
        MaxBy::new(self, compare)
    }

    /// Sends whether any value equals `wanted`. The first that does cancels the upstream.
    ///
    /// ```text
    /// upstream    --1--2--3--|
    /// contains(2) -----true|
    /// contains(9) -----------false|
    /// ```
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// assert_eq!((1..).publisher().contains(3).all_values().wait(), Ok(vec![true]));
    /// ```
    ///
    /// # Demand
    ///
    /// Asks for everything, and holds the result until it is demanded.
    #[track_caller]
    fn contains(self, wanted: Self::Output) -> Contains<Self, Self::Output>
    where
        Self::Output: PartialEq,
    {
        Contains::new(self, wanted)
    }

    /// Sends whether `predicate` accepts any value. The first that it accepts cancels the upstream.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let has_even = [1, 3].publisher().contains_where(|n| n % 2 == 0);
    /// assert_eq!(has_even.all_values().wait(), Ok(vec![false]));
    /// ```
    ///
    /// # Demand
    ///
    /// Asks for everything, and holds the result until it is demanded.
    #[doc(alias = "containsWhere", alias = "any")]
    #[track_caller]
    fn contains_where<F>(self, predicate: F) -> ContainsWhere<Self, F>
    where
        F: FnMut(&Self::Output) -> bool + Send + 'static,
    {
        ContainsWhere::new(self, predicate)
    }

    /// Sends whether `predicate` accepts every value, which is true of none at all. The first that
    /// it refuses cancels the upstream.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let all_small = (1..).publisher().all_satisfy(|n| *n < 10);
    /// assert_eq!(all_small.all_values().wait(), Ok(vec![false]));
    /// ```
    ///
    /// # Demand
    ///
    /// Asks for everything, and holds the result until it is demanded.
    #[doc(alias = "allSatisfy", alias = "all", alias = "every")]
    #[track_caller]
    fn all_satisfy<F>(self, predicate: F) -> AllSatisfy<Self, F>
    where
        F: FnMut(&Self::Output) -> bool + Send + 'static,
    {
        AllSatisfy::new(self, predicate)
    }
}

impl<P: Publisher> ReduceExt for P {}
