use super::exclusive::{self, Winner};
use super::in_place;
use crate::protocol::Pull;
use crate::protocol::watch::{Site, Tally};
use crate::{Demand, Pacing, Publisher, Subscriber};

/// The publisher of [`exhaust_map`](super::FlattenExt::exhaust_map).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct ExhaustMap<P, F> {
    upstream: P,
    transform: F,
    site: Site,
}

debug_fields!(ExhaustMap<P, F> { upstream: P });

impl<P, F> ExhaustMap<P, F> {
    #[track_caller]
    pub(super) fn new(upstream: P, transform: F) -> Self {
        Self { upstream, transform, site: site!("exhaust_map", Combines) }
    }
}

impl<P, F, Q> Publisher for ExhaustMap<P, F>
where
    P: Publisher,
    F: FnMut(P::Output) -> Q + Send + 'static,
    Q: Publisher<Failure = P::Failure>,
{
    type Output = Q::Output;
    type Failure = P::Failure;

    located!();

    // Withheld demand keeps an inner running, and what the outer sends meanwhile is lost.
    const PACING: Pacing = Pacing::Drops;

    fn subscribe<S: Subscriber<Input = Q::Output, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        exclusive::launch(self.upstream, Winner::Running, self.transform, subscriber);
    }

    inherit_in_place!(STEADY; upstream: P; Q);

    #[inline]
    fn into_pull(
        this: Self,
        tally: impl Tally,
    ) -> impl Pull<Output = Self::Output, Failure = Self::Failure> {
        in_place::pull(this.upstream, Demand::ONE, this.transform, tally)
    }
}
