use std::ops::ControlFlow;

use super::reducer::{self, Reducer};
use crate::{Never, Publisher, Subscriber};

/// The publisher of [`ignore_output`](super::ReduceExt::ignore_output).
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct IgnoreOutput<P> {
    upstream: P,
}

impl<P> IgnoreOutput<P> {
    pub(super) fn new(upstream: P) -> Self {
        Self { upstream }
    }
}

impl<P: Publisher> Publisher for IgnoreOutput<P> {
    type Output = Never;
    type Failure = P::Failure;

    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = Self::Output, Failure = Self::Failure>>(
        self,
        subscriber: S,
    ) {
        reducer::subscribe(self.upstream, Discard, subscriber);
    }
}

struct Discard;

impl<T, E> Reducer<T, E> for Discard {
    type Output = Never;

    #[inline]
    fn add(&mut self, _value: T) -> ControlFlow<Result<Never, E>> {
        ControlFlow::Continue(())
    }

    fn finish(self) -> Option<Never> {
        None
    }
}
