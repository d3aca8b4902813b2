//! How a diagnosis goes on upstream, from an operator that has been subscribed to.

use std::marker::PhantomData;

use super::{Site, Tally, Watch};
use crate::protocol::{BoxSubscriber, InPlace, Pull};
use crate::sync::Mutex;
use crate::{Pacing, Publisher, Subscriber};

/// The node of the operator whose subscriber is an `S`, if it has one.
pub(crate) struct Trail<S>(Option<Watch>, PhantomData<fn(S)>);

impl<S> Clone for Trail<S> {
    #[inline]
    fn clone(&self) -> Self {
        Self(self.0.clone(), PhantomData)
    }
}

impl<S: Subscriber> Trail<S> {
    #[inline]
    pub(crate) fn of(subscriber: &S) -> Self {
        Self(S::watch_of(subscriber).cloned(), PhantomData)
    }

    #[inline]
    pub(crate) fn watch(&self) -> Option<&Watch> {
        if const { S::MAY_BE_WATCHED } { self.0.as_ref() } else { None }
    }

    /// Subscribes to the operator's upstream.
    #[inline]
    pub(crate) fn subscribe<P: Publisher>(
        self,
        upstream: P,
        subscriber: impl Subscriber<Input = P::Output, Failure = P::Failure>,
    ) {
        // The constant spares most pipelines the code for a second way to subscribe.
        if const { S::MAY_BE_WATCHED }
            && let Some(watch) = self.0
        {
            return compiled_if!(
                S::MAY_BE_WATCHED,
                P::subscribe_watched(upstream, BoxSubscriber::new(subscriber), &watch)
            );
        }
        upstream.subscribe(subscriber);
    }

    /// The same, for a subscriber whose type would not tell that there is no diagnosis.
    #[inline]
    pub(crate) fn subscribe_boxed<P: Publisher>(
        self,
        upstream: P,
        subscriber: BoxSubscriber<P::Output, P::Failure>,
    ) {
        if_const!(
            S::MAY_BE_WATCHED,
            self.subscribe(upstream, subscriber),
            upstream.subscribe(subscriber.unwatched())
        );
    }

    /// The upstream, for an operator that is built of others and so does not subscribe by itself.
    pub(crate) fn to<P: Publisher>(
        self,
        upstream: P,
    ) -> impl Publisher<Output = P::Output, Failure = P::Failure> {
        Trailed { trail: self, upstream }
    }
}

struct Trailed<P, S> {
    trail: Trail<S>,
    upstream: P,
}

impl<P: Publisher, S: Subscriber> Publisher for Trailed<P, S> {
    type Output = P::Output;
    type Failure = P::Failure;

    inherit_pacing!(upstream: P);

    fn subscribe<R: Subscriber<Input = P::Output, Failure = P::Failure>>(self, subscriber: R) {
        self.trail.subscribe(self.upstream, subscriber);
    }
}

/// A publisher that an operator makes for itself, and that a snapshot does not list as its input.
pub(crate) struct Internal<P>(pub(crate) P);

impl<P: Publisher> Publisher for Internal<P> {
    type Output = P::Output;
    type Failure = P::Failure;

    const PACING: Pacing = P::PACING;

    fn pacing(&self) -> Pacing {
        self.0.pacing()
    }

    fn site_of(_this: &Self) -> Option<Site> {
        Some(site!("internal", Internal))
    }

    fn subscribe<S: Subscriber<Input = P::Output, Failure = P::Failure>>(self, subscriber: S) {
        self.0.subscribe(subscriber);
    }
}

/// An operator that another uses in its pull. A snapshot lists only its inputs.
pub(crate) struct Unlisted<P>(pub(crate) P);

impl<P: Publisher> Publisher for Unlisted<P> {
    type Output = P::Output;
    type Failure = P::Failure;

    const IN_PLACE: InPlace = P::IN_PLACE;

    fn site_of(_this: &Self) -> Option<Site> {
        None
    }

    fn subscribe<S: Subscriber<Input = P::Output, Failure = P::Failure>>(self, subscriber: S) {
        self.0.subscribe(subscriber);
    }

    #[inline]
    fn into_pull(
        this: Self,
        tally: impl Tally,
    ) -> impl Pull<Output = P::Output, Failure = P::Failure> {
        P::into_pull(this.0, tally)
    }
}

/// Where several subscribers share one upstream. It has a node once a diagnosed one has come.
#[derive(Default)]
pub(crate) struct Junction(Mutex<Option<Watch>>);

impl Junction {
    pub(crate) fn admit(&self, member: &Watch) {
        let make = || Watch::new::<0>(site!("junction", Shares)).0;
        let junction = self.0.lock().get_or_insert_with(make).clone();
        member.link(&junction);
    }

    /// The way to the shared upstream, for whoever subscribes to that on behalf of all.
    pub(crate) fn trail(&self) -> Trail<impl Subscriber + use<>> {
        Trail::<BoxSubscriber<(), ()>>(self.0.lock().clone(), PhantomData)
    }
}
