use std::cmp::Ordering;

use super::extreme::{Extreme, natural};
use super::reducer;
use crate::{Publisher, Subscriber};

/// The publisher of [`max`](super::ReduceExt::max).
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Max<P> {
    upstream: P,
}

impl<P> Max<P> {
    pub(super) fn new(upstream: P) -> Self {
        Self { upstream }
    }
}

impl<P: Publisher<Output: PartialOrd>> Publisher for Max<P> {
    type Output = P::Output;
    type Failure = P::Failure;

    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = Self::Output, Failure = Self::Failure>>(
        self,
        subscriber: S,
    ) {
        reducer::subscribe(self.upstream, Extreme::greatest(natural), subscriber);
    }
}

/// The publisher of [`max_by`](super::ReduceExt::max_by).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct MaxBy<P, F> {
    upstream: P,
    compare: F,
}

debug_fields!(MaxBy<P, F> { upstream: P });

impl<P, F> MaxBy<P, F> {
    pub(super) fn new(upstream: P, compare: F) -> Self {
        Self { upstream, compare }
    }
}

impl<P, F> Publisher for MaxBy<P, F>
where
    P: Publisher,
    F: FnMut(&P::Output, &P::Output) -> Ordering + Send + 'static,
{
    type Output = P::Output;
    type Failure = P::Failure;

    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = Self::Output, Failure = Self::Failure>>(
        self,
        subscriber: S,
    ) {
        reducer::subscribe(self.upstream, Extreme::greatest(self.compare), subscriber);
    }
}

/// The publisher of [`try_max_by`](crate::operators::TryExt::try_max_by).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct TryMaxBy<P, F> {
    upstream: P,
    compare: F,
}

debug_fields!(TryMaxBy<P, F> { upstream: P });

impl<P, F> TryMaxBy<P, F> {
    pub(crate) fn new(upstream: P, compare: F) -> Self {
        Self { upstream, compare }
    }
}

impl<P, F> Publisher for TryMaxBy<P, F>
where
    P: Publisher,
    F: FnMut(&P::Output, &P::Output) -> Result<Ordering, P::Failure> + Send + 'static,
{
    type Output = P::Output;
    type Failure = P::Failure;

    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = Self::Output, Failure = Self::Failure>>(
        self,
        subscriber: S,
    ) {
        reducer::subscribe(self.upstream, Extreme::greatest(self.compare), subscriber);
    }
}
