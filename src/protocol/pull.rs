//! Reading a synchronous publisher in place.
//!
//! These types are `pub` because a hidden item of `Publisher` names them. No path exports them.

use super::Completion;

/// A publisher that has its next signal ready whenever it is asked.
///
/// One pull does what one unit of demand would do. Neither method is called again once either has
/// reported the end.
pub trait Pull<T, E> {
    /// Whether a pull may run an operator's closure, after which the reader looks for a cancel
    /// again. A bare source spares the hottest loops that second look.
    const CALLS_BACK: bool = true;

    fn pull(&mut self) -> Pulled<T, E>;

    /// The completion, if it is known to come next without reading ahead.
    fn known_end(&mut self) -> Option<Completion<E>>;

    /// The most pulls that can come before the end, if the source says.
    fn max_len(&self) -> Option<usize> {
        None
    }
}

/// Whether `source` says that it ends, and sooner than a range that stands in for an endless one.
pub(crate) fn is_finite<T, E>(source: &impl Pull<T, E>) -> bool {
    source.max_len().is_some_and(|len| len < u32::MAX as usize)
}

#[derive(Debug)]
pub enum Pulled<T, E> {
    Value(T),
    /// A value was filtered out. Saying so, rather than looping, lets the reader notice a cancel.
    Skipped,
    Ended(Completion<E>),
}

/// The view of a publisher that has none.
pub(super) enum NoPull {}

impl<T, E> Pull<T, E> for NoPull {
    fn pull(&mut self) -> Pulled<T, E> {
        match *self {}
    }

    fn known_end(&mut self) -> Option<Completion<E>> {
        match *self {}
    }
}

impl<T, E, P: Pull<T, E>> Pull<T, E> for &mut P {
    const CALLS_BACK: bool = P::CALLS_BACK;

    // A mere hint is declined for a zip, which then costs a call for each row.
    #[inline(always)]
    fn pull(&mut self) -> Pulled<T, E> {
        P::pull(self)
    }

    #[inline]
    fn known_end(&mut self) -> Option<Completion<E>> {
        P::known_end(self)
    }

    fn max_len(&self) -> Option<usize> {
        P::max_len(self)
    }
}
