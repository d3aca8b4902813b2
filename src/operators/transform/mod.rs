mod map;
mod set_failure_type;

pub use map::Map;
pub use set_failure_type::SetFailureType;

use crate::{Never, Publisher};

/// Operators that change each value, or the failure.
pub trait TransformExt: Publisher + Sized {
    /// Transforms each value.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// assert_eq!((1..=3).publisher().map(|n| n * n).all_values().wait(), Ok(vec![1, 4, 9]));
    /// ```
    ///
    /// # Demand
    ///
    /// Passes demand through, and holds nothing.
    #[doc(alias = "select")]
    fn map<U, F>(self, transform: F) -> Map<Self, F>
    where
        U: Send + 'static,
        F: FnMut(Self::Output) -> U + Send + 'static,
    {
        Map::new(self, transform)
    }

    /// Gives a publisher that cannot fail the failure type `E`, to combine it with one that can.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let numbers = ["1", "x"]
    ///     .publisher()
    ///     .set_failure_type()
    ///     .flat_map(|text| text.parse::<u8>().publisher());
    /// assert!(numbers.all_values().wait().is_err());
    /// ```
    ///
    /// # Demand
    ///
    /// Passes demand through, and holds nothing.
    #[doc(alias = "setFailureType")]
    fn set_failure_type<E: Send + 'static>(self) -> SetFailureType<Self, E>
    where
        Self: Publisher<Failure = Never>,
    {
        SetFailureType::new(self)
    }
}

impl<P: Publisher> TransformExt for P {}
