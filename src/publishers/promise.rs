use std::mem::ManuallyDrop;
use std::sync::Arc;

use crate::primitives::oneshot::{self, Resolver};
use crate::protocol::{End, OnCancel, PromiseReceiver};
use crate::{AnySubscription, Never, Subscriber};

/// Supplies the result of a [`Future`](super::Future), once, from any thread.
///
/// Dropping it unresolved *abandons* the subscribers: they get no completion, and
/// `fail_if_abandoned` can turn that into a failure.
///
/// Resolving consumes it, so a second result does not compile:
///
/// ```compile_fail,E0382
/// use penstock::publishers::{Future, Promise};
///
/// let twice = Future::lazy(|promise: Promise<u8>| {
///     promise.succeed(1);
///     promise.succeed(2);
/// });
/// ```
#[must_use = "dropping a promise abandons its subscribers"]
pub struct Promise<T, E = Never> {
    /// Absent once resolved.
    resolver: Option<Recipient<T, E>>,
}

enum Recipient<T, E> {
    /// It has state that its subscriptions share.
    Shared(Arc<dyn Resolver<T, E>>),
    Own(Box<dyn PromiseReceiver<T, E>>),
}

debug_fields!(Promise < T, E > {});

impl<T, E> Promise<T, E> {
    pub(crate) fn new(resolver: Arc<dyn Resolver<T, E>>) -> Self {
        Self { resolver: Some(Recipient::Shared(resolver)) }
    }

    /// Hands `subscriber` its subscription. Returns `None` if it cancelled on the spot.
    #[inline]
    pub(crate) fn launch(subscriber: impl Subscriber<Input = T, Failure = E>) -> Option<Self>
    where
        T: Send + 'static,
        E: Send + 'static,
    {
        match Subscriber::into_promise_receiver(subscriber) {
            Ok(own) => Some(Self { resolver: Some(Recipient::Own(own)) }),
            Err(subscriber) => Some(Self::new(oneshot::launch(subscriber)?)),
        }
    }

    /// Sends `value`, once it is demanded, and finishes.
    #[inline]
    pub fn succeed(self, value: T) {
        // With its resolver gone, there is nothing left to drop.
        match ManuallyDrop::new(self).resolver.take() {
            Some(Recipient::Shared(resolver)) => resolver.succeed(value),
            Some(Recipient::Own(own)) => own.succeed(value),
            None => {}
        }
    }

    /// Fails, with no need of demand.
    pub fn fail(mut self, failure: E) {
        self.end(End::Failure(failure));
    }

    /// Succeeds or fails, as `result` says.
    pub fn resolve(self, result: Result<T, E>) {
        match result {
            Ok(value) => self.succeed(value),
            Err(failure) => self.fail(failure),
        }
    }

    /// Finishes with no value.
    pub fn finish(mut self) {
        self.end(End::Finished);
    }

    /// Whether the subscriber has cancelled, so that the result is no longer wanted.
    #[must_use]
    pub fn is_cancelled(&self) -> bool {
        match &self.resolver {
            Some(Recipient::Shared(resolver)) => resolver.is_cancelled(),
            Some(Recipient::Own(own)) => own.is_cancelled(),
            None => false,
        }
    }

    /// Runs `stop` when the subscriber cancels, or at once if it has.
    ///
    /// It may be called more than once. Resolving the promise drops every `stop` unrun.
    ///
    /// A call that takes the promise and only then returns the handle that stops it is better
    /// wrapped with [`create`](super::create()) and [`Emitter::resolve`](super::Emitter::resolve).
    pub fn on_cancel(&self, stop: impl FnOnce() + Send + 'static) {
        self.attach_work(AnySubscription::new(OnCancel::new(stop)));
    }

    /// Makes the subscriber's cancel reach `upstream`.
    pub(crate) fn attach_work(&self, upstream: AnySubscription) {
        match &self.resolver {
            Some(Recipient::Shared(resolver)) => resolver.attach_work(upstream),
            Some(Recipient::Own(own)) => own.attach_work(upstream),
            None => {}
        }
    }

    #[inline]
    fn end(&mut self, end: End<E>) {
        match self.resolver.take() {
            Some(Recipient::Shared(resolver)) => resolver.end(end),
            Some(Recipient::Own(own)) => own.end(end),
            None => {}
        }
    }
}

impl<T, E> Drop for Promise<T, E> {
    fn drop(&mut self) {
        self.end(End::Abandoned);
    }
}
