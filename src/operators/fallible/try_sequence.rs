use crate::operators::gate::{Gate, Verdict, gate_operator};
use crate::operators::{SetFailureType, TransformExt};
use crate::protocol::watch::Site;
use crate::publishers::{IteratorPublisher, Sequence};
use crate::{Completion, Publisher};

/// Gives every [`Iterator`] of [`Result`]s a `try_publisher()`.
pub trait TryIteratorPublisher<T, E>: Iterator<Item = Result<T, E>> + Sized {
    /// Publishes each `Ok` value, lazily. The first `Err` is the failure.
    ///
    /// ```
    /// use std::io::{BufRead, Cursor};
    /// use penstock::prelude::*;
    ///
    /// let lines = Cursor::new("weir\nsluice\n").lines().try_publisher();
    /// assert_eq!(lines.all_values().wait().unwrap(), ["weir", "sluice"]);
    ///
    /// let numbers = ["1", "x", "3"].into_iter().map(str::parse::<u8>).try_publisher();
    /// assert!(numbers.all_values().wait().is_err());
    /// ```
    ///
    /// # Demand
    ///
    /// Takes an item only when one is demanded, so that is also when it finds an `Err`. Nothing is
    /// read after one.
    #[doc(alias = "try_from_iter", alias = "try_iter")]
    #[track_caller]
    fn try_publisher(self) -> TrySequence<Self, E>
    where
        Self: Send + 'static,
        T: Send + 'static,
        E: Send + 'static,
    {
        TrySequence {
            upstream: self.publisher().set_failure_type(),
            gate: UntilErr,
            site: site!("try_publisher", Thins),
        }
    }
}

impl<T, E, I: Iterator<Item = Result<T, E>>> TryIteratorPublisher<T, E> for I {}

/// The publisher of [`try_publisher`](TryIteratorPublisher::try_publisher).
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct TrySequence<I, E> {
    upstream: Results<I, E>,
    gate: UntilErr,
    site: Site,
}

type Results<I, E> = SetFailureType<Sequence<I>, E>;

debug_fields!(TrySequence<I, E> { upstream: Results<I, E> });

impl<I: Clone, E> Clone for TrySequence<I, E> {
    fn clone(&self) -> Self {
        Self { upstream: self.upstream.clone(), gate: UntilErr, site: self.site }
    }
}

impl<I, T, E> Publisher for TrySequence<I, E>
where
    I: Iterator<Item = Result<T, E>> + Send + 'static,
    T: Send + 'static,
    E: Send + 'static,
{
    type Output = T;
    type Failure = E;

    gate_operator!(Results<I, E>);
}

struct UntilErr;

impl<T, E> Gate<Result<T, E>, E> for UntilErr {
    type Output = T;

    #[inline]
    fn judge(&mut self, result: Result<T, E>) -> Verdict<T, E> {
        match result {
            Ok(value) => Verdict::Pass(value),
            Err(failure) => Verdict::Stop(Completion::Failure(failure)),
        }
    }
}
