use std::convert::identity;
use std::panic::Location;

use super::FlatMapOrdered;
use crate::protocol::watch::Site;
use crate::publishers::polled::{Once, Placement, Shape, poll_on};
use crate::schedulers::Scheduler;
use crate::{Demand, Pacing, Publisher, Subscriber};

/// The publisher of [`map_async`](crate::subscribers::BridgeExt::map_async).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct MapAsync<P, F> {
    upstream: P,
    max: Demand,
    transform: F,
    placement: Placement,
    site: Site,
}

debug_fields!(MapAsync<P, F> { upstream: P, max: Demand });

impl<P, F> MapAsync<P, F> {
    #[track_caller]
    pub(crate) fn new(upstream: P, max: Demand, transform: F, site: Site) -> Self {
        assert!(!max.is_none(), "`max` must be greater than zero");
        Self { upstream, max, transform, placement: Placement::here(), site }
    }

    poll_on!();

    /// Not part of `subscribe`, so that the closure's type does not name the subscriber's.
    fn into_jobs<A, U>(
        self,
        split: fn(A::Output) -> Result<U, P::Failure>,
    ) -> impl Publisher<Output = U, Failure = P::Failure>
    where
        P: Publisher,
        F: FnMut(P::Output) -> A + Send + 'static,
        A: Future + Send + 'static,
        U: Send + 'static,
    {
        let Self { upstream, max, mut transform, placement, site } = self;
        let placement = placement.or_here();
        let start = move |value| Job {
            // `|d| tokio::time::sleep(d)` needs the runtime before there is a future to poll.
            future: Once::new(placement.enter(|| transform(value)), split),
            placement: placement.clone(),
            place: site.location,
        };
        FlatMapOrdered::new(upstream, max, start, site)
    }
}

impl<P, F, A> Publisher for MapAsync<P, F>
where
    P: Publisher,
    F: FnMut(P::Output) -> A + Send + 'static,
    A: Future<Output: Send + 'static> + Send + 'static,
{
    type Output = A::Output;
    type Failure = P::Failure;

    located!();
    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = A::Output, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        self.into_jobs(Ok).subscribe(subscriber);
    }
}

/// The publisher of [`try_map_async`](crate::subscribers::BridgeExt::try_map_async).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct TryMapAsync<P, F>(pub(crate) MapAsync<P, F>);

debug_fields!(TryMapAsync < P, F > {});

impl<P, F> TryMapAsync<P, F> {
    /// As [`MapAsync::poll_on`].
    pub fn poll_on(self, scheduler: impl Scheduler) -> Self {
        Self(self.0.poll_on(scheduler))
    }
}

impl<P, F, A, U> Publisher for TryMapAsync<P, F>
where
    P: Publisher,
    F: FnMut(P::Output) -> A + Send + 'static,
    A: Future<Output = Result<U, P::Failure>> + Send + 'static,
    U: Send + 'static,
{
    type Output = U;
    type Failure = P::Failure;

    fn site_of(this: &Self) -> Option<Site> {
        Some(this.0.site)
    }

    const PACING: Pacing = P::PACING;

    fn pacing(&self) -> Pacing {
        self.0.upstream.pacing()
    }

    fn subscribe<S: Subscriber<Input = U, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        self.0.into_jobs(identity).subscribe(subscriber);
    }
}

/// One value's future, with the upstream's failure type.
struct Job<A: Future, U, E> {
    future: Once<A, U, E>,
    placement: Placement,
    /// That of the operator.
    place: Option<&'static Location<'static>>,
}

impl<A: Future + Send + 'static, U: Send + 'static, E: Send + 'static> Publisher for Job<A, U, E> {
    type Output = U;
    type Failure = E;

    fn site_of(this: &Self) -> Option<Site> {
        Some(Site { location: this.place, ..site!("map_async job", Source) })
    }

    const PACING: Pacing = Pacing::Waits;

    fn subscribe<S: Subscriber<Input = U, Failure = E>>(self, subscriber: S) {
        self.placement.launch(self.future, Shape::Future, subscriber);
    }
}
