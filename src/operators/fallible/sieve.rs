//! The core of the `try` forms, which lets an operator be written once for both.
//!
//! Its logic reads the closure's result through [`Answer`]. That is all a gate or a reducer needs,
//! as either can already fail. An operator that would otherwise be a step is a [`Sieve`], which
//! [`Plain`] makes a step and [`Fallible`] a gate, so only the `try` form pays for ending early.

use crate::operators::gate::{Gate, Verdict};
use crate::operators::step::Step;
use crate::{Completion, Never};

/// What a closure returns: a `V`, or in a `try` form a `Result<V, E>`.
pub(crate) trait Answer<V, E>: Sized {
    fn into_result(self) -> Result<V, E>;

    /// The answer beside the value that the closure was shown, which a failure drops.
    ///
    /// Rust leaks what a function is returning if the destructor of one of its locals panics, so
    /// the value must be gone before the failure is returned.
    #[inline]
    fn about<T>(self, value: T) -> Result<(V, T), E> {
        match self.into_result() {
            Ok(answer) => Ok((answer, value)),
            Err(failure) => {
                drop(value);
                Err(failure)
            }
        }
    }
}

impl<V, E> Answer<V, E> for V {
    #[inline]
    fn into_result(self) -> Result<V, E> {
        Ok(self)
    }
}

impl<V, E> Answer<V, E> for Result<V, E> {
    #[inline]
    fn into_result(self) -> Self {
        self
    }
}

/// Changes or drops each value of type `T`, unless its closure fails with `E`.
pub(crate) trait Sieve<T, E> {
    type Output;

    fn sift(&mut self, value: T) -> Result<Option<Self::Output>, E>;
}

/// A sieve whose closure cannot fail.
#[derive(Clone)]
pub(crate) struct Plain<K>(pub(crate) K);

impl<T, E, K: Sieve<T, Never>> Step<T, E> for Plain<K> {
    type Output = K::Output;
    type Failure = E;

    #[inline]
    fn value(&mut self, value: T) -> Option<K::Output> {
        let Ok(output) = self.0.sift(value);
        output
    }

    fn failure(&mut self, failure: E) -> E {
        failure
    }
}

/// A sieve whose closure's `Err` cancels the upstream and fails the stream.
#[derive(Clone)]
pub(crate) struct Fallible<K>(pub(crate) K);

impl<T, E, K: Sieve<T, E>> Gate<T, E> for Fallible<K> {
    type Output = K::Output;

    #[inline]
    fn judge(&mut self, value: T) -> Verdict<K::Output, E> {
        match self.0.sift(value) {
            Ok(Some(output)) => Verdict::Pass(output),
            Ok(None) => Verdict::Skip,
            Err(failure) => Verdict::Stop(Completion::Failure(failure)),
        }
    }
}
