use std::convert;
use std::marker::PhantomData;

use super::Event;
use crate::machine::{self, Context, End, Input, Machine, Signal};
use crate::{Completion, Demand, Never, Publisher, Subscriber};

/// The publisher of [`materialize`](super::TransformExt::materialize).
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Materialize<P> {
    upstream: P,
}

impl<P> Materialize<P> {
    pub(super) fn new(upstream: P) -> Self {
        Self { upstream }
    }
}

impl<P: Publisher> Publisher for Materialize<P> {
    type Output = Event<P::Output, P::Failure>;
    type Failure = Never;

    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = Self::Output, Failure = Self::Failure>>(
        self,
        subscriber: S,
    ) {
        subscribe(self.upstream, subscriber);
    }
}

/// The publisher of [`results`](super::TransformExt::results).
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Results<P> {
    upstream: P,
}

impl<P> Results<P> {
    pub(super) fn new(upstream: P) -> Self {
        Self { upstream }
    }
}

impl<P: Publisher> Publisher for Results<P> {
    type Output = Result<P::Output, P::Failure>;
    type Failure = Never;

    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = Self::Output, Failure = Self::Failure>>(
        self,
        subscriber: S,
    ) {
        subscribe(self.upstream, subscriber);
    }
}

/// A value that can stand for a signal.
trait Envelope<T, E>: Sized + Send + 'static {
    fn of_value(value: T) -> Self;

    /// `None` if this completion goes unreported.
    fn of_completion(completion: Completion<E>) -> Option<Self>;
}

impl<T: Send + 'static, E: Send + 'static> Envelope<T, E> for Event<T, E> {
    fn of_value(value: T) -> Self {
        Self::Value(value)
    }

    fn of_completion(completion: Completion<E>) -> Option<Self> {
        Some(completion.into())
    }
}

impl<T: Send + 'static, E: Send + 'static> Envelope<T, E> for Result<T, E> {
    fn of_value(value: T) -> Self {
        Ok(value)
    }

    fn of_completion(completion: Completion<E>) -> Option<Self> {
        completion.into_result().err().map(Err)
    }
}

fn subscribe<P, S>(upstream: P, subscriber: S)
where
    P: Publisher,
    S: Subscriber<Input: Envelope<P::Output, P::Failure>, Failure = Never>,
{
    machine::launch(subscriber, |cx| Enveloping {
        upstream: cx.subscribe(upstream, Demand::NONE, convert::identity),
        types: PhantomData,
    });
}

/// A stage, because a completion that has become a value must wait for demand.
struct Enveloping<T, E, V> {
    upstream: Input,
    types: PhantomData<fn(T, E) -> V>,
}

impl<T: Send + 'static, E: Send + 'static, V: Envelope<T, E>> Machine for Enveloping<T, E, V> {
    type Output = V;
    type Failure = Never;
    type Event = Signal<T, E>;

    #[inline]
    fn handle(&mut self, signal: Signal<T, E>, cx: &mut impl Context<Self>) {
        let completion = match signal {
            Signal::Value(value) => return cx.send(V::of_value(value)),
            Signal::End(End::Abandoned) => return cx.end(End::Abandoned),
            Signal::End(End::Finished) => Completion::Finished,
            Signal::End(End::Failure(failure)) => Completion::Failure(failure),
        };
        if let Some(last) = V::of_completion(completion) {
            cx.send(last);
        }
        cx.end(End::Finished);
    }

    #[inline]
    fn advance(&mut self, cx: &mut impl Context<Self>) {
        cx.pass_demand(self.upstream);
    }
}
