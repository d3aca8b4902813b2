mod compact_map;
#[expect(clippy::module_inception, reason = "the family is named for its first operator")]
mod filter;
mod prefix;

pub use compact_map::{CompactMap, TryCompactMap};
pub use filter::Filter;
pub use prefix::Prefix;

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
    fn compact_map<U, F>(self, transform: F) -> CompactMap<Self, F>
    where
        U: Send + 'static,
        F: FnMut(Self::Output) -> Option<U> + Send + 'static,
    {
        CompactMap::new(self, transform)
    }
}

impl<P: Publisher> FilterExt for P {}
