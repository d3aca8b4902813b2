//! The core of the reducing operators.

use std::marker::PhantomData;
use std::ops::ControlFlow;
use std::sync::Arc;

use crate::primitives::closing;
use crate::primitives::fairness::{self, TURN};
use crate::primitives::oneshot::{self, Resolver};
use crate::primitives::unwind::shielded;
use crate::protocol::watch::{Tally, Trail};
use crate::protocol::{Intent, Pull, Scope};
use crate::publishers::Promise;
use crate::publishers::synchronous::Synchronous;
use crate::{
    AnySubscription, Cancellable, Completion, Demand, Hint, Pacing, Publisher, Subscriber,
    Subscription,
};

/// Folds values of type `T`, from a stream that fails with `E`.
pub(super) trait Reducer<T, E> {
    type Output;

    /// The most values that it can need.
    const CAPACITY: Demand = Demand::UNLIMITED;

    /// Whether it keeps every value for its result.
    const GATHERS: bool = false;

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
    let trail = Trail::of(&subscriber);
    let Some(oneshot) = oneshot::launch(subscriber) else { return };
    if const { P::MAY_BE_IN_PLACE } && P::in_place(&upstream).is_possible() {
        return compiled_if!(
            P::MAY_BE_IN_PLACE,
            with_tally!(trail.watch(), S, |tally| reduce_in_place(
                upstream, reducer, oneshot, tally
            ))
        );
    }
    let scope = oneshot.scope();
    follow(trail.to(upstream), reducer, Promise::new(oneshot), scope);
}

fn reduce_in_place<P, R>(
    upstream: P,
    mut reducer: R,
    oneshot: Arc<impl Resolver<R::Output, P::Failure> + 'static>,
    tally: impl Tally,
) where
    P: Publisher,
    R: Reducer<P::Output, P::Failure, Output: 'static> + Send + 'static,
{
    let scope = oneshot.scope();
    let turn = if scope.is_some() { TURN } else { usize::MAX };
    let promise = Promise::new(oneshot.clone());
    let mut upstream = pull_of!(tally, upstream);
    shielded(|shield| {
        let Some(stop) = shield.attempt(|| read(&mut upstream, &mut reducer, turn, &*oneshot))
        else {
            return shield.clean_up(|| drop((upstream, reducer, promise)));
        };
        shield.attempt(|| {
            if let Stop::TurnOver = stop {
                // An unoptimised build would compile a stage for each pipeline that is reduced.
                #[cfg(debug_assertions)]
                let upstream = crate::protocol::BoxPull::new(upstream);
                return follow(Synchronous(upstream), reducer, promise, scope);
            }
            drop(upstream);
            match stop {
                Stop::Answered(result) => {
                    drop(reducer);
                    promise.resolve(result);
                }
                Stop::Ended(completion) => conclude(reducer, completion, promise),
                Stop::Cancelled | Stop::TurnOver => {}
            }
        });
    });
}

/// The general path: subscribes to `upstream`, or to what is left of it.
fn follow<P, R>(
    upstream: P,
    reducer: R,
    promise: Promise<R::Output, P::Failure>,
    scope: Option<Scope>,
) where
    P: Publisher,
    R: Reducer<P::Output, P::Failure, Output: 'static> + Send + 'static,
{
    // Only a source that waits keeps what it is not asked for.
    let is_capped = !R::CAPACITY.is_unlimited() && upstream.pacing() == Pacing::Waits;
    upstream.subscribe(Reducing {
        open: Some((reducer, promise)),
        upstream: None,
        hint: Hint { intent: is_capped.then_some(Intent::Capped), scope },
        input: PhantomData,
    });
}

enum Stop<U, E> {
    Answered(Result<U, E>),
    Ended(Completion<E>),
    Cancelled,
    TurnOver,
}

/// The fast path: a synchronous upstream is read without being subscribed to.
// Out of line, so that the compiler keeps the source and the reducer in registers.
#[inline(never)]
fn read<V: Pull, R: Reducer<V::Output, V::Failure>>(
    source: &mut V,
    reducer: &mut R,
    turn: usize,
    oneshot: &impl Resolver<R::Output, V::Failure>,
) -> Stop<R::Output, V::Failure> {
    let (mut steps, mut answer) = (0, None);
    let end = source.read(|value| {
        // The step ran user code, which may have cancelled.
        if let Some(value) = value.filter(|_| !V::CALLS_BACK || !oneshot.is_cancelled())
            && let ControlFlow::Break(result) = reducer.add(value)
        {
            answer = Some(result);
            return false;
        }
        steps += 1;
        steps < turn && !oneshot.is_cancelled()
    });
    fairness::spend(steps);
    match (answer, end) {
        (Some(result), _) => Stop::Answered(result),
        (None, Some(completion)) => Stop::Ended(completion),
        (None, None) if oneshot.is_cancelled() => Stop::Cancelled,
        (None, None) => Stop::TurnOver,
    }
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
    upstream: Option<AnySubscription>,
    hint: Hint,
    input: PhantomData<fn(T)>,
}

impl<T: 'static, E: 'static, R> Subscriber for Reducing<T, E, R>
where
    R: Reducer<T, E, Output: 'static> + Send + 'static,
{
    type Input = T;
    type Failure = E;

    const IS_FOREIGN: bool = false;

    fn receive_subscription(&mut self, subscription: AnySubscription) {
        let Some((_, promise)) = self.open.as_ref().filter(|_| self.upstream.is_none()) else {
            return subscription.cancel();
        };
        promise.attach_work(subscription.clone());
        if !promise.is_cancelled() {
            subscription.hint(self.hint);
            subscription.request(self.hint.intent.map_or(Demand::UNLIMITED, |_| R::CAPACITY));
        }
        self.upstream = Some(subscription);
    }

    #[inline]
    fn receive(&mut self, input: T) -> Demand {
        if let Some((reducer, _)) = &mut self.open
            && let ControlFlow::Break(result) = reducer.add(input)
            && let Some((reducer, promise)) = self.open.take()
        {
            let cancelled =
                closing::cancel(self, || self.upstream.iter().for_each(Cancellable::cancel));
            drop(reducer);
            cancelled.then(move || promise.resolve(result));
        }
        Demand::NONE
    }

    fn receive_completion(self, completion: Completion<E>) {
        if let Some((reducer, promise)) = self.open {
            conclude(reducer, completion, promise);
        }
    }
}

/// Implements the items of `Publisher` for a struct with the fields `upstream: P` and `site`, given
/// its reducer.
macro_rules! reducing_operator {
    (|$this:ident| $reducer:expr) => {
        located!();
        inherit_pacing!(upstream: P);
        inherit_in_place!(ALWAYS reduced; upstream: P);

        fn subscribe<S>(self, subscriber: S)
        where
            S: $crate::Subscriber<Input = Self::Output, Failure = Self::Failure>,
        {
            return_if_diagnosed!(self, subscriber: S);
            let $this = self;
            $crate::operators::reduce::reducer::subscribe($this.upstream, $reducer, subscriber);
        }

        #[inline]
        fn into_pull(
            $this: Self,
            tally: impl $crate::protocol::watch::Tally,
        ) -> impl $crate::protocol::Pull<Output = Self::Output, Failure = Self::Failure> {
            let source = pull_of!(tally, $this.upstream);
            let result = $crate::operators::reduce::reduction::Reduction::new(source, $reducer, &tally);
            tally.count(result)
        }
    };
}
pub(super) use reducing_operator;
