//! Two ends that are not failures, turned into failures.

use crate::protocol::End;
use crate::publishers::relay::{self, Baton, Route};
use crate::{Publisher, Subscriber};

/// The publisher of [`fail_if_empty`](super::RecoverExt::fail_if_empty).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct FailIfEmpty<P, F> {
    upstream: P,
    route: FailIf<F>,
}

debug_fields!(FailIfEmpty<P, F> { upstream: P });

impl<P, F> FailIfEmpty<P, F> {
    pub(super) fn new(upstream: P, failure: F) -> Self {
        Self { upstream, route: FailIf::Empty(failure) }
    }
}

impl<P: Publisher, F: FnOnce() -> P::Failure + Send + 'static> Publisher for FailIfEmpty<P, F> {
    type Output = P::Output;
    type Failure = P::Failure;

    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = P::Output, Failure = P::Failure>>(self, subscriber: S) {
        relay::launch(subscriber, |baton| baton.run(self.upstream, self.route));
    }
}

/// The publisher of [`fail_if_abandoned`](super::RecoverExt::fail_if_abandoned).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct FailIfAbandoned<P, F> {
    upstream: P,
    route: FailIf<F>,
}

debug_fields!(FailIfAbandoned<P, F> { upstream: P });

impl<P, F> FailIfAbandoned<P, F> {
    pub(super) fn new(upstream: P, failure: F) -> Self {
        Self { upstream, route: FailIf::Abandoned(failure) }
    }
}

impl<P: Publisher, F: FnOnce() -> P::Failure + Send + 'static> Publisher for FailIfAbandoned<P, F> {
    type Output = P::Output;
    type Failure = P::Failure;

    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = P::Output, Failure = P::Failure>>(self, subscriber: S) {
        relay::launch(subscriber, |baton| baton.run(self.upstream, self.route));
    }
}

#[derive(Clone)]
enum FailIf<F> {
    Empty(F),
    Abandoned(F),
}

impl<T, E: Send + 'static, F: FnOnce() -> E + Send + 'static> Route<T, E> for FailIf<F> {
    type Failure = E;

    fn hand_over(self, end: End<E>, baton: impl Baton<T, E, Self>) {
        let end = match (self, end) {
            (Self::Empty(failure), End::Finished) if !baton.has_relayed() => {
                End::Failure(failure())
            }
            (Self::Abandoned(failure), End::Abandoned) => End::Failure(failure()),
            (_, end) => end,
        };
        baton.end(end);
    }
}
