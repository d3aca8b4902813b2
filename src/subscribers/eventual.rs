use std::future::Future;
use std::mem;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};
use std::time::Duration;

use super::lost::Abandonment;
use super::mailbox::{Contents, Mailbox};
use crate::protocol::Intent;
use crate::{
    AnySubscription, Cancellable, Completion, Demand, Hint, Never, Pacing, Publisher, Subscriber,
    Subscription,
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

type Shared<T, E> = Mailbox<State<T, E>>;

enum State<T, E> {
    Pending,
    Ready(Result<T, E>),
    Abandoned(Abandonment),
    Taken,
}

impl<T, E> Contents for State<T, E> {
    type Item = Self;

    fn take(&mut self) -> Option<Self> {
        (!matches!(self, Self::Pending)).then(|| mem::replace(self, Self::Taken))
    }
}

impl<T, E> State<T, E> {
    #[track_caller]
    fn into_result(self) -> Result<T, E> {
        match self {
            Self::Ready(result) => result,
            Self::Abandoned(abandonment) => abandonment.panic(),
            Self::Pending | Self::Taken => panic!("the pipeline's result has already been taken"),
        }
    }
}

impl<T: Send + 'static, E: Send + 'static> Eventual<T, E> {
    /// Subscribes to `publisher` for one value, which `present` turns into the result.
    pub(crate) fn first_of<P>(publisher: P, present: fn(Option<P::Output>) -> T) -> Self
    where
        P: Publisher<Failure = E>,
    {
        let shared = Arc::new(Mailbox::new(Demand::ONE, State::Pending));
        let eventual = Self { shared: shared.clone() };
        if publisher.pacing() == Pacing::Waits {
            shared.upstream.hint(Hint::of(Intent::Exact));
        }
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
        self.shared.wait(false).into_result()
    }

    /// Blocks for at most `timeout`. On `None` the pipeline goes on, and can be waited for again.
    ///
    /// # Panics
    ///
    /// If the pipeline was abandoned, or its result has already been taken.
    #[track_caller]
    pub fn wait_timeout(&self, timeout: Duration) -> Option<Result<T, E>> {
        Some(self.shared.wait_timeout(timeout)?.into_result())
    }
}

impl<T, E> Future for Eventual<T, E> {
    type Output = Result<T, E>;

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Result<T, E>> {
        self.shared.poll(cx).map(State::into_result)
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
        shared.post(|state| *state = outcome);
    }
}

impl<V: 'static, T: Send + 'static, E: Send + 'static> Subscriber for First<V, T, E> {
    type Input = V;
    type Failure = E;

    const IS_FOREIGN: bool = false;

    fn receive_subscription(&mut self, subscription: AnySubscription) {
        if let Some(shared) = &self.shared {
            shared.upstream.attach(&subscription);
        }
    }

    fn receive(&mut self, input: V) -> Demand {
        if let Some(shared) = &self.shared {
            let cancelled = shared.upstream.hang_up();
            let mut rest = Self { shared: self.shared.take(), present: self.present };
            cancelled.then(move || rest.settle(State::Ready(Ok((rest.present)(Some(input))))));
        }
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
