use std::marker::PhantomData;
use std::sync::Arc;

use super::Promise;
use crate::primitives::fanout::{Fanout, Memory, Sender};
use crate::primitives::oneshot::Resolver;
use crate::primitives::unwind::shielded;
use crate::protocol::End;
use crate::protocol::watch::{Site, Watch};
use crate::{AnySubscription, Never, Pacing, Publisher, Subscriber};

/// One result, supplied later through a [`Promise`].
///
/// [`Future::new`] starts its work at once and shares the result. [`Future::lazy`] starts it for
/// each subscriber, which is what `retry` and `flat_map_max` need.
///
/// A value waits for demand. A failure does not.
#[doc(alias = "Single")]
#[must_use = "the result is lost unless the future is subscribed to"]
pub struct Future<T, E = Never> {
    result: Arc<Fanout<T, E>>,
    site: Site,
}

debug_fields!(Future < T, E > {});

impl<T: Send + 'static, E: Send + 'static> Future<T, E> {
    /// Runs `work` now, and once. Every subscriber, early or late, gets a clone of the result.
    ///
    /// A later subscriber may always come, so this promise is never cancelled.
    ///
    /// ```
    /// use penstock::prelude::*;
    /// use penstock::publishers::Future;
    ///
    /// let answer = Future::<u32>::new(|promise| {
    ///     std::thread::spawn(move || promise.succeed(42));
    /// });
    /// assert_eq!(answer.clone().first_value().wait(), Ok(Some(42)));
    /// assert_eq!(answer.first_value().wait(), Ok(Some(42)));
    /// ```
    #[track_caller]
    pub fn new(work: impl FnOnce(Promise<T, E>)) -> Self
    where
        T: Clone,
        E: Clone,
    {
        let site = site!("Future", Source);
        let memory = Memory { history: 1, missed: 1, outlives_completion: true };
        let sender = Sender::new(site, memory, None);
        let result = Arc::clone(&sender);
        work(Promise::new(Arc::new(sender)));
        Self { result, site }
    }

    /// Runs `work` at each subscription, on the subscribing thread.
    ///
    /// Each subscription gets a fresh clone of the closure, so state that must last goes in an
    /// `Arc`.
    ///
    /// ```
    /// use penstock::prelude::*;
    /// use penstock::publishers::Future;
    ///
    /// let port = Future::lazy(|promise| promise.resolve("8080".parse::<u16>()));
    /// assert_eq!(port.first_value().wait(), Ok(Some(8080)));
    /// ```
    #[track_caller]
    pub fn lazy<F>(work: F) -> LazyFuture<T, E, F>
    where
        F: FnOnce(Promise<T, E>) + Send + 'static,
    {
        LazyFuture { work, signals: PhantomData, site: site!("Future::lazy", Source) }
    }
}

impl<T, E> Clone for Future<T, E> {
    fn clone(&self) -> Self {
        Self { result: self.result.clone(), site: self.site }
    }
}

impl<T: Clone + Send + 'static, E: Clone + Send + 'static> Publisher for Future<T, E> {
    type Output = T;
    type Failure = E;

    located!();

    const PACING: Pacing = Pacing::Waits;

    fn subscribe<S: Subscriber<Input = T, Failure = E>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        self.result.subscribe(subscriber);
    }
}

impl<T: Clone + Send + 'static, E: Clone + Send + 'static> Resolver<T, E> for Sender<T, E> {
    fn succeed(&self, value: T) {
        // One subscriber's panic must not keep the finish from the others.
        shielded(|shield| {
            shield.attempt(|| self.send(value));
            // It is missing only if its `clone` panicked.
            let end = if self.has_history() { End::Finished } else { End::Abandoned };
            shield.attempt(|| Fanout::end(self, end));
        });
    }

    fn end(&self, end: End<E>) {
        Fanout::end(self, end);
    }

    fn is_cancelled(&self) -> bool {
        false
    }

    fn attach_work(&self, _work: AnySubscription) {}
}

/// The publisher of [`Future::lazy`].
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct LazyFuture<T, E, F> {
    work: F,
    signals: PhantomData<fn() -> (T, E)>,
    site: Site,
}

debug_fields!(LazyFuture < T, E, F > {});

impl<T, E, F: Clone> Clone for LazyFuture<T, E, F> {
    fn clone(&self) -> Self {
        Self { work: self.work.clone(), signals: PhantomData, site: self.site }
    }
}

impl<T: Send + 'static, E: Send + 'static, F> Publisher for LazyFuture<T, E, F>
where
    F: FnOnce(Promise<T, E>) + Send + 'static,
{
    type Output = T;
    type Failure = E;

    located!();

    const PACING: Pacing = Pacing::Waits;

    #[inline]
    fn subscribe<S: Subscriber<Input = T, Failure = E>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        if let Some(promise) = Promise::launch(subscriber) {
            (self.work)(promise);
        }
    }

    /// With no box around the probe, which a promise would only take it out of.
    fn subscribe_watched<S>(this: Self, subscriber: S, parent: &Watch)
    where
        S: Subscriber<Input = T, Failure = E>,
    {
        let [own] = parent.add_input(this.site);
        this.subscribe(own.probe(subscriber));
    }
}
