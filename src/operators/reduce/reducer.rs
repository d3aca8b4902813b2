//! The core of the reducing operators.

use std::marker::PhantomData;
use std::ops::ControlFlow;

use crate::publishers::Promise;
use crate::{
    AnySubscription, Cancellable, Completion, Demand, Publisher, Subscriber, Subscription,
};

/// Folds values of type `T`, from a stream that fails with `E`.
pub(super) trait Reducer<T, E> {
    type Output;

    /// Breaks as soon as the result, or a failure, is known.
    fn add(&mut self, value: T) -> ControlFlow<Result<Self::Output, E>>;

    /// The result of a stream that finished, if it has one.
    fn finish(self) -> Option<Self::Output>;
}

/// For `?` in [`Reducer::add`]: a closure's value, or the break that its failure calls for.
#[inline]
pub(super) fn or_fail<V, U, E>(answer: Result<V, E>) -> ControlFlow<Result<U, E>, V> {
    match answer {
        Ok(value) => ControlFlow::Continue(value),
        Err(failure) => ControlFlow::Break(Err(failure)),
    }
}

pub(super) fn subscribe<P, R, S>(upstream: P, reducer: R, subscriber: S)
where
    P: Publisher,
    R: Reducer<P::Output, P::Failure, Output: Send + 'static> + Send + 'static,
    S: Subscriber<Input = R::Output, Failure = P::Failure>,
{
    if let Some(promise) = Promise::launch(subscriber) {
        upstream.subscribe(Reducing {
            open: Some((reducer, promise)),
            upstream: AnySubscription::empty(),
            input: PhantomData,
        });
    }
}

struct Reducing<T, E, R: Reducer<T, E>> {
    open: Option<(R, Promise<R::Output, E>)>,
    upstream: AnySubscription,
    input: PhantomData<fn(T)>,
}

impl<T: 'static, E: 'static, R> Subscriber for Reducing<T, E, R>
where
    R: Reducer<T, E> + Send + 'static,
{
    type Input = T;
    type Failure = E;

    fn receive_subscription(&mut self, subscription: AnySubscription) {
        let Some((_, promise)) = &self.open else { return };
        promise.tie(subscription.clone());
        if !promise.is_cancelled() {
            subscription.request(Demand::UNLIMITED);
        }
        self.upstream = subscription;
    }

    #[inline]
    fn receive(&mut self, input: T) -> Demand {
        if let Some((reducer, _)) = &mut self.open
            && let ControlFlow::Break(result) = reducer.add(input)
            && let Some((reducer, promise)) = self.open.take()
        {
            self.upstream.cancel();
            drop(reducer);
            promise.resolve(result);
        }
        Demand::NONE
    }

    fn receive_completion(self, completion: Completion<E>) {
        let Some((reducer, promise)) = self.open else { return };
        if let Completion::Failure(failure) = completion {
            drop(reducer);
            promise.fail(failure);
        } else if let Some(output) = reducer.finish() {
            promise.succeed(output);
        } else {
            promise.finish();
        }
    }
}
