use std::iter;

use crate::publishers::concat;
use crate::{Publisher, Subscriber};

/// The publisher of [`repeat`](super::RetryExt::repeat).
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Repeat<P> {
    upstream: P,
    times: usize,
}

impl<P> Repeat<P> {
    pub(super) fn new(upstream: P, times: usize) -> Self {
        Self { upstream, times }
    }
}

impl<P: Publisher + Clone> Publisher for Repeat<P> {
    type Output = P::Output;
    type Failure = P::Failure;

    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = P::Output, Failure = P::Failure>>(self, subscriber: S) {
        concat(iter::repeat_n(self.upstream, self.times)).subscribe(subscriber);
    }
}

/// The publisher of [`repeat_while`](super::RetryExt::repeat_while).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct RepeatWhile<P, F> {
    upstream: P,
    again: F,
}

debug_fields!(RepeatWhile<P, F> { upstream: P });

impl<P, F> RepeatWhile<P, F> {
    pub(super) fn new(upstream: P, again: F) -> Self {
        Self { upstream, again }
    }
}

impl<P: Publisher + Clone, F: FnMut() -> bool + Send + 'static> Publisher for RepeatWhile<P, F> {
    type Output = P::Output;
    type Failure = P::Failure;

    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = P::Output, Failure = P::Failure>>(self, subscriber: S) {
        concat(runs(self.upstream, self.again)).subscribe(subscriber);
    }
}

/// `concat` takes a member only once the one before has finished, so that is when `again` is asked.
fn runs<P: Clone>(upstream: P, mut again: impl FnMut() -> bool) -> impl Iterator<Item = P> {
    iter::once(upstream.clone()).chain(iter::from_fn(move || again().then(|| upstream.clone())))
}
