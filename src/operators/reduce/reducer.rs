//! The core of the reducing operators.

use std::marker::PhantomData;
use std::ops::ControlFlow;

use crate::primitives::oneshot::{self, Resolver};
use crate::primitives::unwind::shielded;
use crate::protocol::{Pull, Pulled};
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

pub(super) fn subscribe<P, R, S>(mut upstream: P, mut reducer: R, subscriber: S)
where
    P: Publisher,
    R: Reducer<P::Output, P::Failure, Output: Send + 'static> + Send + 'static,
    S: Subscriber<Input = R::Output, Failure = P::Failure>,
{
    let Some(oneshot) = oneshot::launch(subscriber) else { return };
    if P::as_pull(&mut upstream).is_none() {
        return upstream.subscribe(Reducing {
            open: Some((reducer, Promise::new(oneshot))),
            upstream: AnySubscription::empty(),
            input: PhantomData,
        });
    }
    let promise = Promise::new(oneshot.clone());
    shielded(|shield| {
        let Some(stop) = shield.attempt(|| read(&mut upstream, &mut reducer, &*oneshot)) else {
            return shield.clean_up(|| drop((upstream, reducer, promise)));
        };
        shield.attempt(|| {
            drop(upstream);
            match stop {
                Stop::Answered(result) => {
                    drop(reducer);
                    promise.resolve(result);
                }
                Stop::Ended(completion) => conclude(reducer, completion, promise),
                Stop::Cancelled => {}
            }
        });
    });
}

enum Stop<U, E> {
    Answered(Result<U, E>),
    Ended(Completion<E>),
    Cancelled,
}

/// The fast path: a synchronous upstream is read without being subscribed to.
// Out of line, so that the compiler keeps the source and the reducer in registers.
#[inline(never)]
fn read<P: Publisher, R: Reducer<P::Output, P::Failure>>(
    upstream: &mut P,
    reducer: &mut R,
    oneshot: &impl Resolver<R::Output, P::Failure>,
) -> Stop<R::Output, P::Failure> {
    let mut source = P::as_pull(upstream).expect("a publisher that could be pulled still can");
    while !oneshot.is_cancelled() {
        match source.pull() {
            // The pull ran user code, which may have cancelled.
            Pulled::Value(_) if oneshot.is_cancelled() => break,
            Pulled::Value(value) => {
                if let ControlFlow::Break(result) = reducer.add(value) {
                    return Stop::Answered(result);
                }
            }
            Pulled::Skipped => {}
            Pulled::Ended(completion) => return Stop::Ended(completion),
        }
    }
    Stop::Cancelled
}

fn conclude<T, E, R: Reducer<T, E>>(
    reducer: R,
    completion: Completion<E>,
    promise: Promise<R::Output, E>,
) {
    if let Completion::Failure(failure) = completion {
        drop(reducer);
        promise.fail(failure);
    } else if let Some(output) = reducer.finish() {
        promise.succeed(output);
    } else {
        promise.finish();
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
        if let Some((reducer, promise)) = self.open {
            conclude(reducer, completion, promise);
        }
    }
}
