use std::cmp::Ordering;

use super::extreme::{Extreme, natural};
use super::reducer;
use crate::{Publisher, Subscriber};

/// The publisher of [`min`](super::ReduceExt::min).
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Min<P> {
    upstream: P,
}

impl<P> Min<P> {
    pub(super) fn new(upstream: P) -> Self {
        Self { upstream }
    }
}

impl<P: Publisher<Output: PartialOrd>> Publisher for Min<P> {
    type Output = P::Output;
    type Failure = P::Failure;

    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = Self::Output, Failure = Self::Failure>>(
        self,
        subscriber: S,
    ) {
        reducer::subscribe(self.upstream, Extreme::least(natural), subscriber);
    }
}

/// The publisher of [`min_by`](super::ReduceExt::min_by).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct MinBy<P, F> {
    upstream: P,
    compare: F,
}

debug_fields!(MinBy<P, F> { upstream: P });

impl<P, F> MinBy<P, F> {
    pub(super) fn new(upstream: P, compare: F) -> Self {
        Self { upstream, compare }
    }
}

impl<P, F> Publisher for MinBy<P, F>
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
        reducer::subscribe(self.upstream, Extreme::least(self.compare), subscriber);
    }
}

/// The publisher of [`try_min_by`](crate::operators::TryExt::try_min_by).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct TryMinBy<P, F> {
    upstream: P,
    compare: F,
}

debug_fields!(TryMinBy<P, F> { upstream: P });

impl<P, F> TryMinBy<P, F> {
    pub(crate) fn new(upstream: P, compare: F) -> Self {
        Self { upstream, compare }
    }
}

impl<P, F> Publisher for TryMinBy<P, F>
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
        reducer::subscribe(self.upstream, Extreme::least(self.compare), subscriber);
    }
}
