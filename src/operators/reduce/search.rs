//! The core of the operators that answer yes or no.

use std::ops::ControlFlow;

use super::reducer::{Reducer, or_fail};
use crate::operators::fallible::sieve::Answer;

/// Answers `decisive` as soon as the predicate does, and the opposite if it never does.
pub(super) struct Search<F> {
    decisive: bool,
    predicate: F,
}

impl<F> Search<F> {
    pub(super) fn any(predicate: F) -> Self {
        Self { decisive: true, predicate }
    }

    pub(super) fn all(predicate: F) -> Self {
        Self { decisive: false, predicate }
    }
}

impl<T, E, R: Answer<bool, E>, F: FnMut(&T) -> R> Reducer<T, E> for Search<F> {
    type Output = bool;

    #[inline]
    fn add(&mut self, value: T) -> ControlFlow<Result<bool, E>> {
        let (answer, _) = or_fail((self.predicate)(&value).about(value))?;
        if answer == self.decisive {
            ControlFlow::Break(Ok(answer))
        } else {
            ControlFlow::Continue(())
        }
    }

    fn finish(self) -> Option<bool> {
        Some(!self.decisive)
    }
}
