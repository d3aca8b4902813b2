use std::sync::Arc;

use crate::primitives::TakeOnce;
use crate::protocol::watch::{Site, Watch};
use crate::{AnySubscription, Pacing, Publisher, Subscriber};

/// The publisher of [`single_use`](super::ShareExt::single_use).
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct SingleUse<P> {
    upstream: Arc<TakeOnce<P>>,
    pacing: Pacing,
}

debug_fields!(SingleUse<P> {});

impl<P: Publisher> SingleUse<P> {
    pub(super) fn new(upstream: P) -> Self {
        Self { pacing: upstream.pacing(), upstream: Arc::new(TakeOnce::new(upstream)) }
    }
}

impl<P> Clone for SingleUse<P> {
    fn clone(&self) -> Self {
        Self { upstream: self.upstream.clone(), pacing: self.pacing }
    }
}

impl<P: Publisher> Publisher for SingleUse<P> {
    type Output = P::Output;
    type Failure = P::Failure;

    const PACING: Pacing = P::PACING;

    fn subscribe<S: Subscriber<Input = P::Output, Failure = P::Failure>>(self, mut subscriber: S) {
        match self.upstream.take() {
            Some(upstream) => upstream.subscribe(subscriber),
            None => subscriber.receive_subscription(AnySubscription::empty()),
        }
    }

    fn pacing(&self) -> Pacing {
        self.pacing
    }

    fn site_of(_this: &Self) -> Option<Site> {
        None
    }

    fn subscribe_watched<S>(this: Self, subscriber: S, parent: &Watch)
    where
        S: Subscriber<Input = Self::Output, Failure = Self::Failure>,
    {
        match this.upstream.take() {
            Some(upstream) => P::subscribe_watched(upstream, subscriber, parent),
            None => this.subscribe(subscriber),
        }
    }
}
