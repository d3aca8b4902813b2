use std::fmt::Debug;
use std::panic::Location;

use crate::operators::step::{Step, step_operator};
use crate::{Never, Publisher};

/// The publisher of [`assert_no_failure`](super::RecoverExt::assert_no_failure).
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct AssertNoFailure<P> {
    upstream: P,
    step: Assertion,
}

impl<P> AssertNoFailure<P> {
    #[track_caller]
    pub(super) fn new(upstream: P) -> Self {
        Self { upstream, step: Assertion(Location::caller()) }
    }
}

impl<P: Publisher<Failure: Debug>> Publisher for AssertNoFailure<P> {
    type Output = P::Output;
    type Failure = Never;

    step_operator!(P);
}

/// Knows where it was made, as the failure comes later and perhaps on another thread.
#[derive(Clone, Debug)]
struct Assertion(&'static Location<'static>);

impl<T, E: Debug> Step<T, E> for Assertion {
    type Output = T;
    type Failure = Never;

    #[inline]
    fn value(&mut self, value: T) -> Option<T> {
        Some(value)
    }

    fn failure(&mut self, failure: E) -> Never {
        panic!("`assert_no_failure` at {} received a failure: {failure:?}", self.0)
    }
}
