//! The core of the operators that take each signal as it comes, and never end early.
//!
//! They hold nothing and pass the subscription straight through, so they inline into the loop of
//! their source.

use std::marker::PhantomData;

use crate::primitives::TakeOnce;
use crate::protocol::{End, Order, Origin, PromiseReceiver, Pull, Pulled};
use crate::{AnySubscription, Completion, Demand, Pacing, Subscriber};

/// What an operator does with a value of type `T`, and a failure of type `E`.
pub(crate) trait Step<T, E> {
    type Output;
    type Failure;

    /// Whether `value` ever returns `None`.
    const MAY_DROP: bool = true;

    /// `None` drops the value, and its demand is given back.
    fn value(&mut self, value: T) -> Option<Self::Output>;

    fn failure(&mut self, failure: E) -> Self::Failure;

    #[inline]
    fn completion(&mut self, completion: Completion<E>) -> Completion<Self::Failure> {
        completion.map_failure(|failure| self.failure(failure))
    }
}

/// Applies a step on the way to a subscriber.
pub(crate) struct Stepping<T, E, K, S> {
    step: K,
    downstream: S,
    signals: PhantomData<fn(T, E)>,
}

impl<T, E, K, S> Stepping<T, E, K, S> {
    pub(crate) fn new(step: K, downstream: S) -> Self {
        Self { step, downstream, signals: PhantomData }
    }
}

impl<T: 'static, E: 'static, K, S> Subscriber for Stepping<T, E, K, S>
where
    K: Step<T, E, Output = S::Input, Failure = S::Failure> + Send + 'static,
    S: Subscriber<Input: 'static, Failure: 'static>,
{
    type Input = T;
    type Failure = E;

    inherit_watch!(downstream: S);

    fn receive_subscription(&mut self, subscription: AnySubscription) {
        self.downstream.receive_subscription(subscription);
    }

    #[inline]
    fn subscribed(this: &mut Self, subscription: AnySubscription) -> Demand {
        S::subscribed(&mut this.downstream, subscription)
    }

    #[inline]
    fn owns_nothing(this: &Self) -> bool {
        !std::mem::needs_drop::<K>() && S::owns_nothing(&this.downstream)
    }

    const MAY_TAKE_PROMISE: bool = S::MAY_TAKE_PROMISE;

    /// A cancel does not reach a promise's receiver, so the step must have nothing to release.
    #[inline]
    fn into_promise_receiver(this: Self) -> Result<Box<dyn PromiseReceiver<T, E>>, Self> {
        if std::mem::needs_drop::<K>() {
            return Err(this);
        }
        let Self { step, downstream, .. } = this;
        match S::into_promise_receiver(downstream) {
            Ok(downstream) => Ok(Box::new(StepReceiver { step: TakeOnce::new(step), downstream })),
            Err(downstream) => Err(Self::new(step, downstream)),
        }
    }

    #[inline]
    fn receive(&mut self, input: T) -> Demand {
        match self.step.value(input) {
            Some(output) => self.downstream.receive(output),
            None => Demand::ONE,
        }
    }

    const IS_SOLE_READER: bool = S::IS_SOLE_READER;

    #[inline]
    fn receive_batch(this: &mut Self, mut next: impl FnMut() -> Option<T>) -> Demand {
        let mut dropped = 0;
        let next = || loop {
            match this.step.value(next()?) {
                None => dropped += 1,
                output => return output,
            }
        };
        S::receive_batch(&mut this.downstream, next) + dropped
    }

    fn receive_completion(mut self, completion: Completion<E>) {
        let completion = self.step.completion(completion);
        drop(self.step);
        self.downstream.receive_completion(completion);
    }
}

/// Applies a step to the result of a promise.
struct StepReceiver<K, U, F> {
    step: TakeOnce<K>,
    downstream: Box<dyn PromiseReceiver<U, F>>,
}

impl<T, E, K: Step<T, E> + Send> PromiseReceiver<T, E> for StepReceiver<K, K::Output, K::Failure> {
    fn succeed(mut self: Box<Self>, value: T) {
        let Some(mut step) = self.step.into_inner().filter(|_| self.downstream.is_wanted()) else {
            return;
        };
        match step.value(value) {
            Some(output) => self.downstream.succeed(output),
            None => self.downstream.end(End::Finished),
        }
    }

    fn end(mut self: Box<Self>, end: End<E>) {
        if let Some(mut step) = self.step.into_inner().filter(|_| self.downstream.is_wanted()) {
            self.downstream.end(end.map_failure(|failure| step.failure(failure)));
        }
    }

    fn is_cancelled(&self) -> bool {
        self.downstream.is_cancelled()
    }

    fn is_wanted(&mut self) -> bool {
        self.downstream.is_wanted()
    }

    fn attach_work(&self, work: AnySubscription) {
        self.downstream.attach_work(work);
    }

    fn order(&self) -> Order {
        self.downstream.order()
    }
}

/// Applies a step to what is pulled from a source.
pub(crate) struct StepPull<V, K> {
    pub(crate) source: V,
    pub(crate) step: K,
}

impl<V: Pull, K> Pull for StepPull<V, K>
where
    K: Step<V::Output, V::Failure, Output: Send + 'static, Failure: Send + 'static>,
    K: Send + 'static,
{
    type Output = K::Output;
    type Failure = K::Failure;

    const MAY_SKIP: bool = V::MAY_SKIP || K::MAY_DROP;
    const HAS_LEGS: bool = V::HAS_LEGS;
    const REST: Option<Pacing> = V::REST;

    #[inline]
    fn pull(&mut self) -> Pulled<K::Output, K::Failure> {
        match self.source.pull() {
            Pulled::Value(value) => self.step.value(value).map_or(Pulled::Skipped, Pulled::Value),
            Pulled::Skipped => Pulled::Skipped,
            Pulled::Ended(completion) => Pulled::Ended(self.step.completion(completion)),
        }
    }

    #[inline]
    fn read(
        &mut self,
        mut each: impl FnMut(Option<K::Output>) -> bool,
    ) -> Option<Completion<K::Failure>> {
        let end = self.source.read(
            #[inline(always)]
            |value| {
                each(match value {
                    Some(value) => self.step.value(value),
                    None => None,
                })
            },
        )?;
        Some(self.step.completion(end))
    }

    #[inline]
    fn known_end(&mut self) -> Option<Completion<K::Failure>> {
        Some(self.step.completion(self.source.known_end()?))
    }

    fn origin(&self) -> Origin {
        self.source.origin()
    }

    #[inline]
    fn ends_within(&self, steps: usize) -> bool {
        self.source.ends_within(steps)
    }

    #[inline]
    fn is_suspended(&self) -> bool {
        self.source.is_suspended()
    }

    fn resume(self, subscriber: impl Subscriber<Input = K::Output, Failure = K::Failure>) {
        self.source.resume(Stepping::new(self.step, subscriber));
    }
}

/// Implements the items of `Publisher` for a struct with the fields `upstream: P` and `step`.
///
/// One that does not send a value for each is `located`: it has a field `site`, and a node in a diagnosis.
macro_rules! step_operator {
    ($upstream:ty) => {
        step_operator!(@common $upstream);

        fn site_of(_this: &Self) -> Option<$crate::protocol::watch::Site> {
            None
        }

        #[inline]
        fn nearest_site(this: &Self) -> Option<$crate::protocol::watch::Site> {
            <$upstream>::nearest_site(&this.upstream)
        }

        #[inline]
        fn into_pull(
            this: Self,
            tally: impl $crate::protocol::watch::Tally,
        ) -> impl $crate::protocol::Pull<Output = Self::Output, Failure = Self::Failure> {
            let nest = tally.nester();
            let source = <$upstream>::into_pull(this.upstream, tally);
            nest($crate::operators::step::StepPull { source, step: this.step })
        }

        fn subscribe_watched<S>(this: Self, subscriber: S, parent: &$crate::protocol::watch::Watch)
        where
            S: $crate::Subscriber<Input = Self::Output, Failure = Self::Failure>,
        {
            let stepping = $crate::operators::step::Stepping::new(this.step, subscriber);
            <$upstream>::subscribe_watched(this.upstream, stepping, parent);
        }

        #[inline]
        fn watch_for_handle<S>(
            this: Self,
            subscriber: S,
            node: $crate::protocol::watch::Unwired,
        ) -> $crate::AnyCancellable
        where
            S: $crate::Subscriber<Input = Self::Output, Failure = Self::Failure>,
        {
            let stepping = $crate::operators::step::Stepping::new(this.step, subscriber);
            <$upstream>::watch_for_handle(this.upstream, stepping, node)
        }
    };
    ($upstream:ty, located) => {
        step_operator!(@common $upstream);
        located!();

        #[inline]
        fn into_pull(
            this: Self,
            tally: impl $crate::protocol::watch::Tally,
        ) -> impl $crate::protocol::Pull<Output = Self::Output, Failure = Self::Failure> {
            let source = pull_of!(tally, this.upstream);
            tally.count($crate::operators::step::StepPull { source, step: this.step })
        }

        fn subscribe_watched<S>(this: Self, subscriber: S, parent: &$crate::protocol::watch::Watch)
        where
            S: $crate::Subscriber<Input = Self::Output, Failure = Self::Failure>,
        {
            let [own, node] = parent.add_input(this.site);
            let stepping = $crate::operators::step::Stepping::new(this.step, own.probe(subscriber));
            let stepping = $crate::protocol::BoxSubscriber::new(stepping);
            <$upstream>::subscribe_watched(this.upstream, stepping, &node);
        }

        #[inline]
        fn watch_for_handle<S>(
            this: Self,
            subscriber: S,
            node: $crate::protocol::watch::Unwired,
        ) -> $crate::AnyCancellable
        where
            S: $crate::Subscriber<Input = Self::Output, Failure = Self::Failure>,
        {
            let input = node.of_input(&this.upstream);
            let stepping = $crate::operators::step::Stepping::new(this.step, node.probe(subscriber));
            <$upstream>::watch_for_handle(this.upstream, stepping, input)
        }
    };
    (@common $upstream:ty) => {
        inherit_pacing!(upstream: $upstream);

        fn subscribe<S>(self, subscriber: S)
        where
            S: $crate::Subscriber<Input = Self::Output, Failure = Self::Failure>,
        {
            return_if_diagnosed!(self, subscriber: S);
            self.upstream.subscribe($crate::operators::step::Stepping::new(self.step, subscriber));
        }

        const RETURNS_HANDLE: bool = <$upstream>::RETURNS_HANDLE;

        #[inline]
        fn subscribe_for_handle<S>(this: Self, subscriber: S) -> $crate::AnyCancellable
        where
            S: $crate::Subscriber<Input = Self::Output, Failure = Self::Failure>,
        {
            let stepping = $crate::operators::step::Stepping::new(this.step, subscriber);
            <$upstream>::subscribe_for_handle(this.upstream, stepping)
        }

        inherit_in_place!(SINGLE; upstream: $upstream);

        #[inline]
        fn starts_in_place(this: &Self) -> $crate::protocol::InPlace {
            <$upstream>::starts_in_place(&this.upstream)
        }
    };
}
pub(crate) use step_operator;
