use crate::primitives::unwind::shielded;
use crate::{AnySubscription, Completion, Demand, Pacing, Publisher, Subscriber};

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
///
/// # Demand
///
/// Passed on unchanged.
#[doc(alias("bracket", "usingWhen"))]
pub fn using<R, P, A, F>(acquire: A, make: F) -> Using<A, F>
where
    A: FnOnce() -> R + Send + 'static,
    F: FnOnce(&R) -> P + Send + 'static,
    R: Send + 'static,
    P: Publisher,
{
    Using { acquire, make }
}

/// The publisher of [`using()`].
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Using<A, F> {
    acquire: A,
    make: F,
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

    const PACING: Pacing = P::PACING;

    fn subscribe<S: Subscriber<Input = P::Output, Failure = P::Failure>>(self, downstream: S) {
        let resource = (self.acquire)();
        let publisher = (self.make)(&resource);
        publisher.subscribe(Holding { lease: Lease(Some(resource)), downstream });
    }
}

/// However a subscription ends, its publisher drops the subscriber (rule 7). Owning the resource is
/// therefore all it takes to release it once, whatever races.
struct Holding<R, S> {
    /// First, so that an abandoned subscriber finds it released.
    lease: Lease<R>,
    downstream: S,
}

impl<R: Send + 'static, S: Subscriber> Subscriber for Holding<R, S> {
    type Input = S::Input;
    type Failure = S::Failure;

    fn receive_subscription(&mut self, subscription: AnySubscription) {
        self.downstream.receive_subscription(subscription);
    }

    #[inline]
    fn receive(&mut self, input: S::Input) -> Demand {
        self.downstream.receive(input)
    }

    fn receive_completion(self, completion: Completion<S::Failure>) {
        drop(self.lease);
        self.downstream.receive_completion(completion);
    }
}

/// Keeps a release that panics during another panic from aborting the process.
struct Lease<R>(Option<R>);

impl<R> Drop for Lease<R> {
    fn drop(&mut self) {
        shielded(|shield| shield.attempt(|| drop(self.0.take())));
    }
}
