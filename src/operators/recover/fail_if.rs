//! Two ends that are not failures, turned into failures.

use crate::Publisher;
use crate::protocol::End;
use crate::protocol::watch::Site;
use crate::publishers::relay::{Next, NoSequel, Sequel, end_without, sequel_operator};

/// The publisher of [`fail_if_empty`](super::RecoverExt::fail_if_empty).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct FailIfEmpty<P, F> {
    upstream: P,
    sequel: FailIf<F>,
    site: Site,
}

debug_fields!(FailIfEmpty<P, F> { upstream: P });

impl<P, F> FailIfEmpty<P, F> {
    #[track_caller]
    pub(super) fn new(upstream: P, failure: F) -> Self {
        Self { upstream, sequel: FailIf::Empty(failure), site: site!("fail_if_empty", Queues) }
    }
}

impl<P: Publisher, F: FnOnce() -> P::Failure + Send + 'static> Publisher for FailIfEmpty<P, F> {
    type Output = P::Output;
    type Failure = P::Failure;

    sequel_operator!(SINGLE; |this| this.upstream, this.sequel);
}

/// The publisher of [`fail_if_abandoned`](super::RecoverExt::fail_if_abandoned).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct FailIfAbandoned<P, F> {
    upstream: P,
    sequel: FailIf<F>,
    site: Site,
}

debug_fields!(FailIfAbandoned<P, F> { upstream: P });

impl<P, F> FailIfAbandoned<P, F> {
    #[track_caller]
    pub(super) fn new(upstream: P, failure: F) -> Self {
        Self {
            upstream,
            sequel: FailIf::Abandoned(failure),
            site: site!("fail_if_abandoned", Queues),
        }
    }
}

impl<P: Publisher, F: FnOnce() -> P::Failure + Send + 'static> Publisher for FailIfAbandoned<P, F> {
    type Output = P::Output;
    type Failure = P::Failure;

    sequel_operator!(SINGLE; |this| this.upstream, this.sequel);
}

#[derive(Clone)]
enum FailIf<F> {
    Empty(F),
    Abandoned(F),
}

impl<T: Send + 'static, E: Send + 'static, F: FnOnce() -> E + Send + 'static> Sequel<T, E>
    for FailIf<F>
{
    type Publisher = NoSequel<T, E>;

    #[inline]
    fn follow(self, end: End<E>, has_sent: bool) -> Next<Self::Publisher> {
        match (self, end) {
            (Self::Empty(failure), End::Finished) if !has_sent => Err(End::Failure(failure())),
            (Self::Abandoned(failure), End::Abandoned) => Err(End::Failure(failure())),
            (unused, end) => end_without(unused, end),
        }
    }
}
