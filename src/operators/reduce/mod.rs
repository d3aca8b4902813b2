mod collect;
#[expect(clippy::module_inception, reason = "the family is named for its first operator")]
mod reduce;
mod reducer;

pub use collect::Collect;
pub use reduce::Reduce;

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
    /// assert_eq!((1..=4).publisher().reduce(0, |sum, n| sum + n).all_values().wait(), Ok(vec![10]));
    /// ```
    ///
    /// # Demand
    ///
    /// Asks for everything, and holds the result until it is demanded.
    #[doc(alias = "fold", alias = "aggregate")]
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
    fn collect(self) -> Collect<Self> {
        Collect::new(self)
    }
}

impl<P: Publisher> ReduceExt for P {}
