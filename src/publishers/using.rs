use crate::primitives::unwind::shielded;
use crate::protocol::watch::{Site, Tally};
use crate::protocol::{End, InPlace, Pull};
use crate::publishers::relay::{self, Next, NoSequel, Sequel};
use crate::{Pacing, Publisher, Subscriber};

/// Holds a resource for the length of each subscription.
///
/// At subscription, `acquire` makes the resource and `make` the publisher to run. The resource is
/// dropped exactly once: on completion, cancel or abandonment.
///
/// ```
/// use std::sync::Arc;
/// use penstock::prelude::*;
/// use penstock::publishers::using;
///
/// let pool = Arc::new(vec![1, 2]);
/// let lease = pool.clone();
/// let rows = using(move || lease, |table| table.to_vec().publisher());
/// assert_eq!(rows.all_values().wait(), Ok(vec![1, 2]));
/// assert_eq!(Arc::strong_count(&pool), 1);
/// ```
///
/// The drop comes before the completion is delivered, so a `retry` never holds two. It never
/// overlaps a value: after a cancel during a delivery, it comes when that delivery has returned.
/// Resources that are nested are dropped from the inside out, and a cancel does not wait for an
/// upstream that is blocked on another thread.
///
/// # Demand
///
/// Passed on unchanged.
#[doc(alias("bracket", "usingWhen"))]
#[track_caller]
pub fn using<R, P, A, F>(acquire: A, make: F) -> Using<A, F>
where
    A: FnOnce() -> R + Send + 'static,
    F: FnOnce(&R) -> P + Send + 'static,
    R: Send + 'static,
    P: Publisher,
{
    Using { acquire, make, site: site!("using", Queues) }
}

/// The publisher of [`using()`].
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Using<A, F> {
    acquire: A,
    make: F,
    site: Site,
}

debug_fields!(Using < A, F > {});

impl<R, P, A, F> Publisher for Using<A, F>
where
    A: FnOnce() -> R + Send + 'static,
    F: FnOnce(&R) -> P + Send + 'static,
    R: Send + 'static,
    P: Publisher,
{
    type Output = P::Output;
    type Failure = P::Failure;

    located!();

    const PACING: Pacing = P::PACING;

    fn subscribe<S: Subscriber<Input = P::Output, Failure = P::Failure>>(self, downstream: S) {
        return_if_diagnosed!(self, downstream: S);
        let resource = (self.acquire)();
        let publisher = (self.make)(&resource);
        relay::subscribe_with(publisher, Lease::new(resource), downstream);
    }

    const IN_PLACE: InPlace = P::IN_PLACE;

    #[inline]
    fn into_pull(
        this: Self,
        tally: impl Tally,
    ) -> impl Pull<Output = Self::Output, Failure = Self::Failure> {
        let later = tally.share();
        tally.count(relay::lazily(|| {
            let resource = (this.acquire)();
            relay::pull_with((this.make)(&resource), Lease::new(resource), later)
        }))
    }
}

/// The relay drops its sequel at a cancel, without waiting for the upstream to let go of it.
pub(crate) struct Lease<R>(Option<R>);

impl<R> Lease<R> {
    pub(crate) fn new(resource: R) -> Self {
        Self(Some(resource))
    }
}

impl<T: Send + 'static, E: Send + 'static, R: Send + 'static> Sequel<T, E> for Lease<R> {
    type Publisher = NoSequel<T, E>;

    fn follow(self, end: End<E>, _has_sent: bool) -> Next<Self::Publisher> {
        relay::end_without(self, end)
    }
}

impl<R> Drop for Lease<R> {
    /// Keeps a release that panics during another panic from aborting the process.
    fn drop(&mut self) {
        shielded(|shield| shield.attempt(|| drop(self.0.take())));
    }
}
