use std::any::Any;

use super::flat_drop::FlatDrop;
use super::pull::BoxPull;
use super::{
    AnySubscription, Completion, Demand, InPlace, Never, Pacing, PromiseReceiver, Publisher, Pull,
    Subscriber,
};
use crate::protocol::watch::{Site, Tally, Uncounted, Watch};

/// A publisher of any type, behind one name. It need not be `Clone`.
///
/// Made by `boxed()`. For a handle that can be cloned, see
/// [`AnyPublisher`](crate::AnyPublisher).
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct BoxPublisher<T: 'static, E: 'static = Never> {
    publisher: FlatDrop<Box<dyn DynPublisher<T, E>>>,
    /// These are read once, so that asking a chain of erased publishers does not walk it.
    pacing: Pacing,
    in_place: InPlace,
}

impl<T, E> std::fmt::Debug for BoxPublisher<T, E> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("BoxPublisher").finish_non_exhaustive()
    }
}

impl<T, E> BoxPublisher<T, E> {
    /// Hides the type of `publisher`.
    pub fn new(publisher: impl Publisher<Output = T, Failure = E>) -> Self {
        let (pacing, in_place) = (publisher.pacing(), InPlace::erased(&publisher));
        Self { pacing, in_place, publisher: FlatDrop::new(Box::new(publisher)) }
    }

    #[inline]
    pub(super) fn into_box_pull(self, reader: Option<&Watch>) -> BoxPull<T, E> {
        self.publisher.into_inner().pull_boxed(reader)
    }
}

impl<T: Send, E: Send> Publisher for BoxPublisher<T, E> {
    type Output = T;
    type Failure = E;

    fn subscribe<S>(self, subscriber: S)
    where
        S: Subscriber<Input = T, Failure = E>,
    {
        return_if_diagnosed!(self, subscriber: S);
        self.publisher.into_inner().subscribe_boxed(BoxSubscriber::new(subscriber));
    }

    fn pacing(&self) -> Pacing {
        self.pacing
    }

    const MAY_BE_IN_PLACE: bool = true;

    #[inline]
    fn in_place(this: &Self) -> InPlace {
        this.in_place
    }

    #[inline]
    fn into_pull(this: Self, tally: impl Tally) -> impl Pull<Output = T, Failure = E> {
        this.into_box_pull(tally.watch())
    }

    fn nearest_site(_this: &Self) -> Option<Site> {
        None
    }

    fn subscribe_watched<S>(this: Self, subscriber: S, parent: &Watch)
    where
        S: Subscriber<Input = T, Failure = E>,
    {
        this.publisher.into_inner().watch_boxed(BoxSubscriber::new(subscriber), parent);
    }

    fn split(this: Self) -> Split<T, E> {
        this.publisher.into_inner().split_boxed()
    }
}

/// What `Publisher::split` found. It is `pub` for that hidden item's sake; no path exports it.
#[derive(Debug)]
pub enum Split<T: 'static, E: 'static> {
    Whole(BoxPublisher<T, E>),
    /// The first, then the second.
    Pair(BoxPublisher<T, E>, BoxPublisher<T, E>),
}

trait DynPublisher<T, E>: Send {
    fn subscribe_boxed(self: Box<Self>, subscriber: BoxSubscriber<T, E>);
    fn watch_boxed(self: Box<Self>, subscriber: BoxSubscriber<T, E>, parent: &Watch);
    fn split_boxed(self: Box<Self>) -> Split<T, E>;
    fn pull_boxed(self: Box<Self>, reader: Option<&Watch>) -> BoxPull<T, E>;
}

impl<P: Publisher> DynPublisher<P::Output, P::Failure> for P {
    fn subscribe_boxed(self: Box<Self>, subscriber: BoxSubscriber<P::Output, P::Failure>) {
        (*self).subscribe(subscriber);
    }

    fn watch_boxed(
        self: Box<Self>,
        subscriber: BoxSubscriber<P::Output, P::Failure>,
        parent: &Watch,
    ) {
        P::subscribe_watched(*self, subscriber, parent);
    }

    fn split_boxed(self: Box<Self>) -> Split<P::Output, P::Failure> {
        P::split(*self)
    }

    fn pull_boxed(self: Box<Self>, reader: Option<&Watch>) -> BoxPull<P::Output, P::Failure> {
        compiled_if!(
            P::MAY_BE_IN_PLACE,
            match reader {
                None => BoxPull::new(P::into_pull(*self, Uncounted)),
                Some(reader) => BoxPull::new(reader.pull(*self)),
            }
        )
    }
}

/// A subscriber of any type. It is `pub` as the default of a type parameter; no path exports it.
#[expect(missing_debug_implementations, reason = "nobody outside can get one")]
pub struct BoxSubscriber<T, E, const MAY_BE_WATCHED: bool = true>(Box<dyn DynSubscriber<T, E>>);

impl<T: 'static, E: 'static> BoxSubscriber<T, E> {
    /// Boxes `subscriber`, unless it is such a box already.
    #[inline]
    pub(crate) fn new(subscriber: impl Subscriber<Input = T, Failure = E>) -> Self {
        let mut slot = Some(subscriber);
        match Self::take_box(&mut slot) {
            Some(boxed) => boxed,
            None => Self(Box::new(slot.expect("only a box is taken"))),
        }
    }

    /// For one that has no node, so that its publisher has no code for a diagnosis.
    #[inline]
    pub(crate) fn unwatched(self) -> BoxSubscriber<T, E, false> {
        BoxSubscriber(self.0)
    }

    #[inline]
    pub(crate) fn from_dyn(subscriber: Box<dyn DynSubscriber<T, E>>) -> Self {
        Self(subscriber)
    }

    #[inline]
    pub(crate) fn into_dyn(self) -> Box<dyn DynSubscriber<T, E>> {
        self.0
    }

    /// Empties `slot`, if it is the type that holds such a box of either kind.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn take_box(slot: &mut dyn Any) -> Option<Self> {
        if let Some(boxed) = slot.downcast_mut::<Option<Self>>() {
            return boxed.take();
        }
        Some(Self(slot.downcast_mut::<Option<BoxSubscriber<T, E, false>>>()?.take()?.0))
    }
}

impl<T: 'static, E: 'static, const W: bool> Subscriber for BoxSubscriber<T, E, W> {
    type Input = T;
    type Failure = E;

    const IS_FOREIGN: bool = false;

    fn receive_subscription(&mut self, subscription: AnySubscription) {
        self.0.subscription(subscription);
    }

    #[inline]
    fn subscribed(this: &mut Self, subscription: AnySubscription) -> Demand {
        this.0.subscribed(subscription)
    }

    #[inline]
    fn owns_nothing(this: &Self) -> bool {
        this.0.has_nothing_to_drop()
    }

    const MAY_BE_WATCHED: bool = W;

    #[inline]
    fn watch_of(this: &Self) -> Option<&Watch> {
        if W { this.0.watch() } else { None }
    }

    fn is_probe(this: &Self) -> bool {
        this.0.counts()
    }

    #[inline]
    fn receive_uncounted(this: &mut Self, input: T) {
        this.0.uncounted(input);
    }

    #[cfg(feature = "tracing")]
    fn operator_of(this: &Self) -> Option<Site> {
        this.0.operator()
    }

    #[inline]
    fn into_promise_receiver(this: Self) -> Result<Box<dyn PromiseReceiver<T, E>>, Self> {
        this.0.promise_receiver().map_err(|unchanged| Self(unchanged.0))
    }

    #[inline]
    fn receive(&mut self, input: T) -> Demand {
        self.0.value(input)
    }

    fn receive_completion(self, completion: Completion<E>) {
        self.0.completion(completion);
    }
}

pub(crate) trait DynSubscriber<T, E>: Send {
    fn subscription(&mut self, subscription: AnySubscription);
    fn subscribed(&mut self, subscription: AnySubscription) -> Demand;
    fn has_nothing_to_drop(&self) -> bool;
    fn watch(&self) -> Option<&Watch> {
        None
    }
    fn counts(&self) -> bool {
        false
    }
    fn uncounted(&mut self, _input: T) {
        unreachable!("only a probe counts")
    }
    #[cfg(feature = "tracing")]
    fn operator(&self) -> Option<Site>;
    fn value(&mut self, input: T) -> Demand;
    fn completion(self: Box<Self>, completion: Completion<E>);
    fn promise_receiver(
        self: Box<Self>,
    ) -> Result<Box<dyn PromiseReceiver<T, E>>, BoxSubscriber<T, E>>;
}

impl<S: Subscriber> DynSubscriber<S::Input, S::Failure> for S {
    fn subscription(&mut self, subscription: AnySubscription) {
        self.receive_subscription(subscription);
    }

    fn subscribed(&mut self, subscription: AnySubscription) -> Demand {
        S::subscribed(self, subscription)
    }

    fn has_nothing_to_drop(&self) -> bool {
        S::owns_nothing(self)
    }

    fn watch(&self) -> Option<&Watch> {
        S::watch_of(self)
    }

    fn counts(&self) -> bool {
        S::is_probe(self)
    }

    fn uncounted(&mut self, input: S::Input) {
        S::receive_uncounted(self, input);
    }

    #[cfg(feature = "tracing")]
    fn operator(&self) -> Option<Site> {
        S::operator_of(self)
    }

    fn value(&mut self, input: S::Input) -> Demand {
        self.receive(input)
    }

    fn completion(self: Box<Self>, completion: Completion<S::Failure>) {
        (*self).receive_completion(completion);
    }

    fn promise_receiver(
        self: Box<Self>,
    ) -> Result<Box<dyn PromiseReceiver<S::Input, S::Failure>>, BoxSubscriber<S::Input, S::Failure>>
    {
        if const { S::MAY_TAKE_PROMISE } {
            S::into_promise_receiver(*self).map_err(BoxSubscriber::new)
        } else {
            Err(BoxSubscriber(self))
        }
    }
}
