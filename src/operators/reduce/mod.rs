mod collect;
mod first;
mod ignore_output;
#[expect(clippy::module_inception, reason = "the family is named for its first operator")]
mod reduce;
mod reducer;

pub use collect::Collect;
pub use first::{First, FirstWhere, TryFirstWhere};
pub use ignore_output::IgnoreOutput;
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
    fn first_where<F>(self, predicate: F) -> FirstWhere<Self, F>
    where
        F: FnMut(&Self::Output) -> bool + Send + 'static,
    {
        FirstWhere::new(self, predicate)
    }
}

impl<P: Publisher> ReduceExt for P {}
