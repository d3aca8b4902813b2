use std::future::Future;
use std::mem;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, Waker};
use std::time::{Duration, Instant};

use super::lost::{self, Abandonment};
use crate::primitives::Link;
use crate::sync::{Condvar, Mutex, MutexGuard};
use crate::{
    AnySubscription, Cancellable, Completion, Demand, Never, Publisher, Subscriber, Subscription,
};

/// The result of a running pipeline: `.await` it, or block in [`wait`](Self::wait).
///
/// Made by `all_values`, `first_value` and `last_value`. Dropping it cancels the pipeline.
///
/// # Panics
///
/// Awaiting or waiting panics if the pipeline was abandoned, because it has no result to give. Put
/// `fail_if_abandoned` before it to get a failure instead.
#[must_use = "dropping this cancels the pipeline"]
pub struct Eventual<T, E = Never> {
    shared: Arc<Shared<T, E>>,
}

debug_fields!(Eventual < T, E > {});

struct Shared<T, E> {
    upstream: Link,
    state: Mutex<State<T, E>>,
    settled: Condvar,
}

enum State<T, E> {
    Pending(Option<Waker>),
    Ready(Result<T, E>),
    Abandoned(Abandonment),
    Taken,
}

impl<T: Send + 'static, E: Send + 'static> Eventual<T, E> {
    /// Subscribes to `publisher` for one value, which `present` turns into the result.
    pub(super) fn first_of<P>(publisher: P, present: fn(Option<P::Output>) -> T) -> Self
    where
        P: Publisher<Failure = E>,
    {
        let shared = Arc::new(Shared {
            upstream: Link::new(Demand::ONE),
            state: Mutex::new(State::Pending(None)),
            settled: Condvar::default(),
        });
        let eventual = Self { shared: shared.clone() };
        publisher.subscribe(First { shared: Some(shared), present });
        eventual
    }
}

impl<T, E> Eventual<T, E> {
    /// Blocks until the result is there.
    ///
    /// # Panics
    ///
    /// If the pipeline was abandoned, or if it is known that only this thread could deliver the
    /// result: on the queue that the pipeline receives on, or inside a callback of its subject.
    #[track_caller]
    pub fn wait(self) -> Result<T, E> {
        loop {
            // Asked before looking, so that a result on its way here is not taken for a deadlock.
            let is_stuck = self.shared.upstream.needs_current_thread();
            let patience = if is_stuck { Duration::ZERO } else { lost::RECHECK_PERIOD };
            if let Some(result) = self.wait_timeout(patience) {
                return result;
            }
            if is_stuck {
                lost::panic_on_own_thread();
            }
        }
    }

    /// Blocks for at most `timeout`. On `None` the pipeline goes on, and can be waited for again.
    ///
    /// # Panics
    ///
    /// If the pipeline was abandoned, or its result has already been taken.
    #[track_caller]
    pub fn wait_timeout(&self, timeout: Duration) -> Option<Result<T, E>> {
        let start = Instant::now();
        let mut state = self.shared.state.lock();
        while matches!(*state, State::Pending(_)) {
            let left = timeout.checked_sub(start.elapsed()).filter(|left| !left.is_zero())?;
            state = self.shared.settled.wait_timeout(state, left);
        }
        Some(take_result(state))
    }
}

#[track_caller]
fn take_result<T, E>(mut guard: MutexGuard<'_, State<T, E>>) -> Result<T, E> {
    let state = mem::replace(&mut *guard, State::Taken);
    drop(guard);
    match state {
        State::Ready(result) => result,
        State::Abandoned(abandonment) => abandonment.panic(),
        State::Pending(_) | State::Taken => panic!("the pipeline's result has already been taken"),
    }
}

impl<T, E> Future for Eventual<T, E> {
    type Output = Result<T, E>;

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Result<T, E>> {
        // Declared before the lock, so that a waker is neither cloned nor dropped under it.
        let mut waker = Some(cx.waker().clone());
        let mut state = self.shared.state.lock();
        if let State::Pending(stored) = &mut *state {
            mem::swap(stored, &mut waker);
            return Poll::Pending;
        }
        Poll::Ready(take_result(state))
    }
}

impl<T, E> Drop for Eventual<T, E> {
    fn drop(&mut self) {
        self.shared.upstream.cancel();
    }
}

/// Takes one value, or the end.
struct First<V, T, E> {
    /// Absent once the result is in.
    shared: Option<Arc<Shared<T, E>>>,
    present: fn(Option<V>) -> T,
}

impl<V, T, E> First<V, T, E> {
    fn settle(&mut self, outcome: State<T, E>) {
        let Some(shared) = self.shared.take() else { return };
        shared.upstream.release();
        let before = mem::replace(&mut *shared.state.lock(), outcome);
        shared.settled.notify_all();
        if let State::Pending(Some(waker)) = before {
            waker.wake();
        }
    }
}

impl<V: 'static, T: Send + 'static, E: Send + 'static> Subscriber for First<V, T, E> {
    type Input = V;
    type Failure = E;

    fn receive_subscription(&mut self, subscription: AnySubscription) {
        if let Some(shared) = &self.shared {
            shared.upstream.attach(&subscription);
        }
    }

    fn receive(&mut self, input: V) -> Demand {
        if let Some(shared) = &self.shared {
            shared.upstream.hang_up();
        }
        self.settle(State::Ready(Ok((self.present)(Some(input)))));
        Demand::NONE
    }

    fn receive_completion(mut self, completion: Completion<E>) {
        self.settle(State::Ready(completion.into_result().map(|()| (self.present)(None))));
    }
}

impl<V, T, E> Drop for First<V, T, E> {
    fn drop(&mut self) {
        self.settle(State::Abandoned(Abandonment::here()));
    }
}
