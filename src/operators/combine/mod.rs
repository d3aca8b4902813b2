mod append;

pub use append::Append;

use crate::Publisher;

/// Operators that join publishers.
///
/// The publishers must have the same failure type: `set_failure_type` and `map_error` get them
/// there.
pub trait CombineExt: Publisher + Sized {
    /// Goes on with `next` once this publisher has finished.
    ///
    /// ```text
    /// self    -1-2-|
    /// next         -3-|
    /// result  -1-2--3-|
    /// ```
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let all = [1, 2].publisher().append([3].publisher());
    /// assert_eq!(all.all_values().wait(), Ok(vec![1, 2, 3]));
    /// ```
    ///
    /// Folding `append` and `erase` over any number of publishers takes linear time and constant
    /// stack. [`concat`](crate::publishers::concat()) says the same more simply.
    ///
    /// # Demand
    ///
    /// `next` is subscribed to only after the finish, and asked for the demand that is left.
    #[doc(alias = "concat", alias = "concatWith", alias = "chain", alias = "endWith")]
    fn append<Q>(self, next: Q) -> Append<Self, Q>
    where
        Q: Publisher<Output = Self::Output, Failure = Self::Failure>,
    {
        Append::new(self, next)
    }

    /// Runs `first` to its finish, then this publisher.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let all = [1, 2].publisher().prepend([0].publisher());
    /// assert_eq!(all.all_values().wait(), Ok(vec![0, 1, 2]));
    /// ```
    ///
    /// # Demand
    ///
    /// As for [`append`](Self::append).
    #[doc(alias = "startWith")]
    fn prepend<Q>(self, first: Q) -> Append<Q, Self>
    where
        Q: Publisher<Output = Self::Output, Failure = Self::Failure>,
    {
        Append::new(first, self)
    }
}

impl<P: Publisher> CombineExt for P {}
