//! The core of the operators that pick the least or the greatest value.

use std::cmp::Ordering;
use std::ops::ControlFlow;

use super::reducer::{Reducer, or_fail};
use crate::operators::fallible::sieve::Answer;

pub(super) struct Extreme<T, F> {
    best: Option<T>,
    compare: F,
    /// How the best so far compares with a value that replaces it. A tie keeps the earlier.
    beaten: Ordering,
}

impl<T, F> Extreme<T, F> {
    pub(super) fn least(compare: F) -> Self {
        Self { best: None, compare, beaten: Ordering::Greater }
    }

    pub(super) fn greatest(compare: F) -> Self {
        Self { best: None, compare, beaten: Ordering::Less }
    }
}

impl<T, E, R: Answer<Ordering, E>, F: FnMut(&T, &T) -> R> Reducer<T, E> for Extreme<T, F> {
    type Output = T;

    #[inline]
    fn add(&mut self, value: T) -> ControlFlow<Result<T, E>> {
        let (order, value) = match &self.best {
            Some(best) => or_fail((self.compare)(best, &value).about(value))?,
            None => (self.beaten, value),
        };
        if order == self.beaten {
            self.best = Some(value);
        }
        ControlFlow::Continue(())
    }

    fn finish(self) -> Option<T> {
        self.best
    }
}

/// The values' own order, in which two that cannot be compared are a tie.
pub(super) fn natural<T: PartialOrd>(a: &T, b: &T) -> Ordering {
    a.partial_cmp(b).unwrap_or(Ordering::Equal)
}
