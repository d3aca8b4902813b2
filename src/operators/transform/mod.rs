mod err_into;
mod map;
mod map_error;
mod scan;
mod set_failure_type;

pub use err_into::ErrInto;
pub use map::{Map, TryMap};
pub use map_error::MapError;
pub use scan::{Scan, TryScan};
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

    /// Folds each value into a running total, and sends every total. `initial` is not sent.
    ///
    /// ```text
    /// upstream   --1--2--3--4---|
    /// scan(0, +) --1--3--6--10--|
    /// ```
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let sums = (1..=4).publisher().scan(0, |sum, n| sum + n);
    /// assert_eq!(sums.all_values().wait(), Ok(vec![1, 3, 6, 10]));
    /// ```
    ///
    /// # Demand
    ///
    /// Passes demand through, and holds the latest total.
    fn scan<A, F>(self, initial: A, combine: F) -> Scan<Self, A, F>
    where
        A: Clone + Send + 'static,
        F: FnMut(&A, Self::Output) -> A + Send + 'static,
    {
        Scan::new(self, initial, combine)
    }

    /// Transforms the failure.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let failing = Err::<u8, _>(404).publisher().map_error(|code| format!("status {code}"));
    /// assert_eq!(failing.all_values().wait(), Err("status 404".to_owned()));
    /// ```
    ///
    /// # Demand
    ///
    /// Passes demand through, and holds nothing.
    #[doc(alias = "mapError", alias = "map_err", alias = "onErrorMap")]
    fn map_error<E, F>(self, transform: F) -> MapError<Self, F>
    where
        E: Send + 'static,
        F: FnOnce(Self::Failure) -> E + Send + 'static,
    {
        MapError::new(self, transform)
    }

    /// Converts the failure with [`Into`], as `?` would.
    ///
    /// For a publisher that cannot fail, see [`set_failure_type`](Self::set_failure_type).
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let failing = Err::<u8, _>("gone").publisher().err_into::<String>();
    /// assert_eq!(failing.all_values().wait(), Err("gone".to_owned()));
    /// ```
    ///
    /// # Demand
    ///
    /// Passes demand through, and holds nothing.
    fn err_into<E: Send + 'static>(self) -> ErrInto<Self, E>
    where
        Self::Failure: Into<E>,
    {
        ErrInto::new(self)
    }
}

impl<P: Publisher> TransformExt for P {}
