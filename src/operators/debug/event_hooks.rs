use std::marker::PhantomData;

use crate::primitives::tap::{Ending, Probes};
use crate::{Completion, Demand};

/// The hooks of [`handle_events`](super::DebugExt::handle_events), on values of type `T` and a
/// failure of type `E`.
///
/// Each is optional, and setting one again replaces it. The other type parameters are the hooks.
#[must_use = "return the hooks from the closure given to `handle_events`"]
pub struct EventHooks<T, E, B = fn(), R = fn(Demand), V = fn(&T), C = fn(&Completion<E>), X = fn()>
{
    subscription: B,
    request: R,
    value: V,
    completion: C,
    cancel: X,
    signals: PhantomData<fn(T, E)>,
}

debug_fields!(EventHooks < T, E, B, R, V, C, X > {});

impl<T, E> EventHooks<T, E> {
    pub(super) fn none() -> Self {
        Self {
            subscription: || {},
            request: |_| {},
            value: |_| {},
            completion: |_| {},
            cancel: || {},
            signals: PhantomData,
        }
    }
}

impl<T, E, B, R, V, C, X> EventHooks<T, E, B, R, V, C, X> {
    /// Runs `hook` when the subscription arrives, before it is handed down.
    #[doc(alias = "receiveSubscription")]
    pub fn on_subscription<F>(self, hook: F) -> EventHooks<T, E, F, R, V, C, X>
    where
        F: FnOnce() + Send + 'static,
    {
        let Self { request, value, completion, cancel, signals, .. } = self;
        EventHooks { subscription: hook, request, value, completion, cancel, signals }
    }

    /// Runs `hook` for each request, and for any demand that the subscriber returns from `receive`.
    #[doc(alias = "receiveRequest")]
    pub fn on_request<F>(self, hook: F) -> EventHooks<T, E, B, F, V, C, X>
    where
        F: FnMut(Demand) + Send + 'static,
    {
        let Self { subscription, value, completion, cancel, signals, .. } = self;
        EventHooks { subscription, request: hook, value, completion, cancel, signals }
    }

    /// Runs `hook` for each value, before it is delivered.
    #[doc(alias = "receiveOutput")]
    pub fn on_value<F>(self, hook: F) -> EventHooks<T, E, B, R, F, C, X>
    where
        F: FnMut(&T) + Send + 'static,
    {
        let Self { subscription, request, completion, cancel, signals, .. } = self;
        EventHooks { subscription, request, value: hook, completion, cancel, signals }
    }

    /// Runs `hook` for a finish or a failure, before it is delivered.
    #[doc(alias = "receiveCompletion")]
    pub fn on_completion<F>(self, hook: F) -> EventHooks<T, E, B, R, V, F, X>
    where
        F: FnOnce(&Completion<E>) + Send + 'static,
    {
        let Self { subscription, request, value, cancel, signals, .. } = self;
        EventHooks { subscription, request, value, completion: hook, cancel, signals }
    }

    /// Runs `hook` on the cancelling thread, before the upstream is cancelled.
    ///
    /// It runs at most once, and not after a completion.
    #[doc(alias = "receiveCancel")]
    pub fn on_cancel<F>(self, hook: F) -> EventHooks<T, E, B, R, V, C, F>
    where
        F: FnOnce() + Send + 'static,
    {
        let Self { subscription, request, value, completion, signals, .. } = self;
        EventHooks { subscription, request, value, completion, cancel: hook, signals }
    }

    pub(super) fn into_probes(self) -> Probes<B, R, V, impl FnOnce(Ending<E>)>
    where
        C: FnOnce(&Completion<E>),
        X: FnOnce(),
    {
        let ended = |ending: Ending<E>| match ending {
            Ending::Completed(completion) => (self.completion)(completion),
            Ending::Cancelled => (self.cancel)(),
            Ending::Abandoned => {}
        };
        Probes { subscribed: self.subscription, requested: self.request, value: self.value, ended }
    }
}

impl<T, E, B: Clone, R: Clone, V: Clone, C: Clone, X: Clone> Clone
    for EventHooks<T, E, B, R, V, C, X>
{
    fn clone(&self) -> Self {
        Self {
            subscription: self.subscription.clone(),
            request: self.request.clone(),
            value: self.value.clone(),
            completion: self.completion.clone(),
            cancel: self.cancel.clone(),
            signals: PhantomData,
        }
    }
}
