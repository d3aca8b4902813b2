mod dematerialize;
mod enumerate;
mod err_into;
mod event;
mod map;
mod map_error;
mod materialize;
mod pairwise;
mod replace_none;
mod scan;
mod set_failure_type;

pub use dematerialize::Dematerialize;
pub use enumerate::Enumerate;
pub use err_into::ErrInto;
pub use event::Event;
pub use map::{Map, TryMap};
pub use map_error::MapError;
pub use materialize::{Materialize, Results};
pub use pairwise::Pairwise;
pub use replace_none::ReplaceNone;
pub use scan::{Scan, TryScan};
pub use set_failure_type::SetFailureType;

use crate::{CannotFail, Never, Publisher};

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
        Self: CannotFail,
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

    /// Unwraps each `Some`, and sends a clone of `substitute` for each `None`.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let filled = [Some(1), None, Some(3)].publisher().replace_none(0);
    /// assert_eq!(filled.all_values().wait(), Ok(vec![1, 0, 3]));
    /// ```
    ///
    /// # Demand
    ///
    /// Passes demand through, and holds nothing.
    #[doc(alias = "replaceNil", alias = "unwrap_or")]
    fn replace_none<T>(self, substitute: T) -> ReplaceNone<Self, T>
    where
        Self: Publisher<Output = Option<T>>,
        T: Clone + Send + 'static,
    {
        ReplaceNone::new(self, substitute)
    }

    /// Pairs each value with its index, counting from zero.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let indexed = ['a', 'b'].publisher().enumerate();
    /// assert_eq!(indexed.all_values().wait(), Ok(vec![(0, 'a'), (1, 'b')]));
    /// ```
    ///
    /// # Demand
    ///
    /// Passes demand through, and holds nothing.
    #[doc(alias = "enumerated", alias = "index", alias = "withIndex")]
    fn enumerate(self) -> Enumerate<Self> {
        Enumerate::new(self)
    }

    /// Sends `(previous, current)` for each value after the first.
    ///
    /// ```text
    /// upstream --a--b------c------|
    /// pairwise -----(a,b)--(b,c)--|
    /// ```
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let rises = [3, 5, 9].publisher().pairwise().map(|(before, after)| after - before);
    /// assert_eq!(rises.all_values().wait(), Ok(vec![2, 4]));
    /// ```
    ///
    /// # Demand
    ///
    /// Passes demand through, and asks for one more when the first value arrives. Holds a clone of
    /// the latest value.
    #[doc(alias = "withPrevious", alias = "tuple_windows")]
    #[track_caller]
    fn pairwise(self) -> Pairwise<Self>
    where
        Self::Output: Clone,
    {
        Pairwise::new(self)
    }

    /// Sends each value as an `Ok`, and a failure as a last `Err`, so that the stream cannot fail.
    ///
    /// On an inner publisher, this keeps one failure from ending the whole.
    ///
    /// ```text
    /// upstream --1------2------#e
    /// results  --Ok(1)--Ok(2)--Err(e)|
    /// ```
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let parsed = ["1", "x", "3"]
    ///     .publisher()
    ///     .flat_map(|text| text.parse::<u8>().map_err(|_| text).publisher().results());
    /// assert_eq!(parsed.all_values().wait(), Ok(vec![Ok(1), Err("x"), Ok(3)]));
    /// ```
    ///
    /// # Demand
    ///
    /// Passes demand through. The `Err` is a value, so it is held until it is demanded.
    #[doc(alias = "mapToResult", alias = "asResult")]
    #[track_caller]
    fn results(self) -> Results<Self> {
        Results::new(self)
    }

    /// Sends each value, and then the completion, as an [`Event`], and finishes.
    ///
    /// Abandonment is no completion: it is passed on as it is.
    ///
    /// ```text
    /// upstream    --1---------#e
    /// materialize --Value(1)--Failure(e)|
    /// ```
    ///
    /// ```
    /// use penstock::operators::Event;
    /// use penstock::prelude::*;
    ///
    /// let events = [1].publisher().materialize();
    /// assert_eq!(events.all_values().wait(), Ok(vec![Event::Value(1), Event::Finished]));
    /// ```
    ///
    /// # Demand
    ///
    /// Passes demand through. The last event is a value, so it is held until it is demanded.
    #[track_caller]
    fn materialize(self) -> Materialize<Self> {
        Materialize::new(self)
    }

    /// Acts out each [`Event`]: the inverse of [`materialize`](Self::materialize). The first event
    /// that is a completion cancels the upstream.
    ///
    /// To undo [`results`](Self::results), put `map(Event::from)` before it.
    ///
    /// ```text
    /// upstream      --Value(1)--Failure(e)--Value(2)--|
    /// dematerialize --1---------#e
    /// ```
    ///
    /// ```
    /// use penstock::operators::Event;
    /// use penstock::prelude::*;
    ///
    /// let events = [Event::Value(1), Event::Failure("lost"), Event::Value(2)].publisher();
    /// assert_eq!(events.dematerialize().all_values().wait(), Err("lost"));
    /// ```
    ///
    /// # Demand
    ///
    /// Asks for one event more than is demanded, so that a completion needs no demand. If that
    /// event is a value, it is held.
    #[track_caller]
    fn dematerialize<T, E>(self) -> Dematerialize<Self>
    where
        Self: Publisher<Output = Event<T, E>, Failure = Never>,
    {
        Dematerialize::new(self)
    }
}

impl<P: Publisher> TransformExt for P {}
