use std::convert::identity;

use super::exclusive::{self, Winner};
use super::in_place;
use crate::protocol::Pull;
use crate::protocol::watch::{Site, Tally};
use crate::{Demand, Pacing, Publisher, Subscriber};

/// The publisher of [`switch_map`](super::FlattenExt::switch_map).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct SwitchMap<P, F> {
    upstream: P,
    transform: F,
    site: Site,
}

debug_fields!(SwitchMap<P, F> { upstream: P });

impl<P, F> SwitchMap<P, F> {
    #[track_caller]
    pub(super) fn new(upstream: P, transform: F) -> Self {
        Self { upstream, transform, site: site!("switch_map", Combines) }
    }
}

impl<P, F, Q> Publisher for SwitchMap<P, F>
where
    P: Publisher,
    F: FnMut(P::Output) -> Q + Send + 'static,
    Q: Publisher<Failure = P::Failure>,
{
    type Output = Q::Output;
    type Failure = P::Failure;

    located!();

    // The outer goes on while demand is withheld, and what an inner had yet to send is lost.
    const PACING: Pacing = Pacing::Drops;

    fn subscribe<S: Subscriber<Input = Q::Output, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        exclusive::launch(self.upstream, Winner::New, self.transform, subscriber);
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

/// The publisher of [`switch_to_latest`](super::FlattenExt::switch_to_latest).
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct SwitchToLatest<P> {
    upstream: P,
    site: Site,
}

impl<P> SwitchToLatest<P> {
    #[track_caller]
    pub(super) fn new(upstream: P) -> Self {
        Self { upstream, site: site!("switch_to_latest", Combines) }
    }
}

impl<P: Publisher<Output: Publisher<Failure = P::Failure>>> Publisher for SwitchToLatest<P> {
    type Output = <P::Output as Publisher>::Output;
    type Failure = P::Failure;

    located!();

    const PACING: Pacing = Pacing::Drops;

    fn subscribe<S: Subscriber<Input = Self::Output, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        SwitchMap::new(self.upstream, identity).subscribe(subscriber);
    }

    inherit_in_place!(STEADY; upstream: P; P::Output);

    #[inline]
    fn into_pull(
        this: Self,
        tally: impl Tally,
    ) -> impl Pull<Output = Self::Output, Failure = Self::Failure> {
        in_place::pull(this.upstream, Demand::ONE, identity, tally)
    }
}
