use super::relay;
use crate::protocol::watch::{Site, Tally, Watch};
use crate::protocol::{InPlace, Pull};
use crate::{Pacing, Publisher, Subscriber};

/// Makes its publisher anew at each subscription.
///
/// ```
/// use std::sync::Arc;
/// use std::sync::atomic::{AtomicU32, Ordering};
/// use penstock::prelude::*;
/// use penstock::publishers::{Deferred, Just};
///
/// let calls = Arc::new(AtomicU32::new(0));
/// let ticket = Deferred::new(move || Just::new(calls.fetch_add(1, Ordering::Relaxed)));
/// assert_eq!(ticket.clone().first_value().wait(), Ok(Some(0)));
/// assert_eq!(ticket.first_value().wait(), Ok(Some(1)));
/// ```
#[doc(alias = "defer")]
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Deferred<F> {
    make: F,
}

debug_fields!(Deferred<F> {});

impl<F> Deferred<F> {
    /// A publisher that calls `make` when it is subscribed to.
    pub fn new<P: Publisher>(make: F) -> Self
    where
        F: FnOnce() -> P + Send + 'static,
    {
        Self { make }
    }
}

impl<P: Publisher, F: FnOnce() -> P + Send + 'static> Publisher for Deferred<F> {
    type Output = P::Output;
    type Failure = P::Failure;

    const PACING: Pacing = P::PACING;

    fn subscribe<S: Subscriber<Input = P::Output, Failure = P::Failure>>(self, subscriber: S) {
        (self.make)().subscribe(subscriber);
    }

    const IN_PLACE: InPlace = P::IN_PLACE;

    #[inline]
    fn into_pull(
        this: Self,
        tally: impl Tally,
    ) -> impl Pull<Output = Self::Output, Failure = Self::Failure> {
        relay::lazily(move || pull_of!(tally, (this.make)()))
    }

    fn site_of(_this: &Self) -> Option<Site> {
        None
    }

    fn subscribe_watched<S>(this: Self, subscriber: S, parent: &Watch)
    where
        S: Subscriber<Input = Self::Output, Failure = Self::Failure>,
    {
        P::subscribe_watched((this.make)(), subscriber, parent);
    }
}
