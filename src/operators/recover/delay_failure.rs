//! The failure goes round the pipeline, through a slot that each subscription has to itself.

use std::sync::{Arc, Weak};

use crate::primitives::{ReadingOn, TakeOnce};
use crate::protocol::watch::{Site, Tally, Trail, Watch};
use crate::protocol::{InPlace, Pull};
use crate::publishers::relay;
use crate::{AnySubscription, Completion, Demand, Pacing, Publisher, Subscriber};

/// The publisher of [`delay_failure`](super::RecoverExt::delay_failure).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct DelayFailure<P, F> {
    pub(super) upstream: P,
    pub(super) pipeline: F,
    pub(super) site: Site,
}

debug_fields!(DelayFailure<P, F> { upstream: P });

impl<P, F, Q> Publisher for DelayFailure<P, F>
where
    P: Publisher,
    F: FnOnce(FailureDelayed<P>) -> Q + Send + 'static,
    Q: Publisher<Failure = P::Failure>,
{
    type Output = Q::Output;
    type Failure = P::Failure;

    located!();

    const PACING: Pacing = P::PACING.and(Q::PACING);

    fn pacing(&self) -> Pacing {
        self.upstream.pacing().and(Q::PACING_IF_UPSTREAM_WAITS)
    }

    fn subscribe<S: Subscriber<Input = Q::Output, Failure = P::Failure>>(self, downstream: S) {
        return_if_diagnosed!(self, downstream: S);
        let (pipeline, slot) = self.build();
        Trail::of(&downstream).subscribe(pipeline, Restoring { slot, downstream });
    }

    // A pipeline that ends early finds the failure only if it has worked ahead.
    const IN_PLACE: InPlace = InPlace::TO_THE_END.and(Q::IN_PLACE.abreast::<P::Failure>());

    #[inline]
    fn into_pull(
        this: Self,
        tally: impl Tally,
    ) -> impl Pull<Output = Self::Output, Failure = Self::Failure> {
        let later = tally.share();
        tally.count(relay::lazily(move || {
            let (pipeline, slot) = this.build();
            relay::map_end(pull_of!(later, pipeline), |end| restore(end, slot))
        }))
    }
}

impl<P: Publisher, F: FnOnce(FailureDelayed<P>) -> Q, Q> DelayFailure<P, F> {
    fn build(self) -> (Q, Arc<TakeOnce<P::Failure>>) {
        let slot = Arc::new(TakeOnce::empty());
        let upstream = FailureDelayed { upstream: self.upstream, slot: Arc::downgrade(&slot) };
        ((self.pipeline)(upstream), slot)
    }
}

/// Puts a failure in the slot, and finishes.
fn divert<E>(completion: Completion<E>, slot: &Weak<TakeOnce<E>>) -> Completion<E> {
    match (completion, slot.upgrade()) {
        (Completion::Failure(failure), Some(slot)) => {
            slot.offer(failure);
            Completion::Finished
        }
        // With no slot, this subscriber has outlived the pipeline, and nobody else would tell.
        (completion, _) => completion,
    }
}

/// Replaces a finish with the failure in the slot.
fn restore<E>(mut completion: Completion<E>, slot: Arc<TakeOnce<E>>) -> Completion<E> {
    if matches!(completion, Completion::Finished)
        && let Some(failure) = slot.take()
    {
        completion = Completion::Failure(failure);
    }
    // First: Rust leaks a return value if a local's destructor panics after it is made.
    drop(slot);
    completion
}

/// The upstream as the closure of [`delay_failure`](super::RecoverExt::delay_failure) sees it: it
/// finishes where it would have failed.
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct FailureDelayed<P: Publisher> {
    upstream: P,
    slot: Weak<TakeOnce<P::Failure>>,
}

debug_fields!(FailureDelayed<P: Publisher> { upstream: P });

impl<P: Publisher + Clone> Clone for FailureDelayed<P> {
    fn clone(&self) -> Self {
        Self { upstream: self.upstream.clone(), slot: self.slot.clone() }
    }
}

impl<P: Publisher> Publisher for FailureDelayed<P> {
    type Output = P::Output;
    type Failure = P::Failure;

    const PACING: Pacing = P::PACING;
    const PACING_IF_UPSTREAM_WAITS: Pacing = Pacing::Waits;

    fn pacing(&self) -> Pacing {
        self.upstream.pacing()
    }

    fn subscribe<S: Subscriber<Input = P::Output, Failure = P::Failure>>(self, downstream: S) {
        self.upstream.subscribe(Diverting { slot: self.slot, downstream });
    }

    inherit_in_place!(ALWAYS; upstream: P);

    #[inline]
    fn into_pull(
        this: Self,
        tally: impl Tally,
    ) -> impl Pull<Output = Self::Output, Failure = Self::Failure> {
        relay::map_end(pull_of!(tally, this.upstream), move |end| divert(end, &this.slot))
    }

    fn site_of(_this: &Self) -> Option<Site> {
        None
    }

    fn subscribe_watched<S>(this: Self, subscriber: S, parent: &Watch)
    where
        S: Subscriber<Input = Self::Output, Failure = Self::Failure>,
    {
        let diverting = Diverting { slot: this.slot, downstream: subscriber };
        P::subscribe_watched(this.upstream, diverting, parent);
    }
}

struct Diverting<S: Subscriber> {
    slot: Weak<TakeOnce<S::Failure>>,
    downstream: S,
}

impl<S: Subscriber<Failure: Send>> Subscriber for Diverting<S> {
    type Input = S::Input;
    type Failure = S::Failure;

    const IS_FOREIGN: bool = false;

    fn receive_subscription(&mut self, subscription: AnySubscription) {
        self.downstream.receive_subscription(ReadingOn::wrap(subscription));
    }

    #[inline]
    fn receive(&mut self, input: S::Input) -> Demand {
        self.downstream.receive(input)
    }

    fn receive_completion(self, completion: Completion<S::Failure>) {
        self.downstream.receive_completion(divert(completion, &self.slot));
    }
}

struct Restoring<S: Subscriber> {
    slot: Arc<TakeOnce<S::Failure>>,
    downstream: S,
}

impl<S: Subscriber<Failure: Send>> Subscriber for Restoring<S> {
    type Input = S::Input;
    type Failure = S::Failure;

    const IS_FOREIGN: bool = false;

    fn receive_subscription(&mut self, subscription: AnySubscription) {
        self.downstream.receive_subscription(subscription);
    }

    #[inline]
    fn receive(&mut self, input: S::Input) -> Demand {
        self.downstream.receive(input)
    }

    fn receive_completion(self, completion: Completion<S::Failure>) {
        self.downstream.receive_completion(restore(completion, self.slot));
    }
}
