use std::sync::Arc;

use super::{Cancellable, Demand, Hint, OnCancel, RequestTiming};

/// A subscriber's line back to its publisher.
///
/// Both `request` and `cancel` may be called from any thread and from inside any callback.
pub trait Subscription: Cancellable + Send + Sync + 'static {
    /// Adds to the demand. A request made during a signal is served after that signal.
    fn request(&self, demand: Demand);

    /// Takes note of what the subscriber says beside its demand. Unless overridden, it is ignored.
    ///
    /// A subscription that wraps another should pass it on. [`Hint`] has an example.
    fn hint(&self, _hint: Hint) {}

    // The items below are not public API.

    /// The subscription that it only relays to, which answers the questions below for it.
    #[doc(hidden)]
    fn relays_to(&self) -> Option<AnySubscription> {
        None
    }

    /// Whether it is certain that a request starts no source: all that it reaches are pushed to.
    #[doc(hidden)]
    fn is_pushed(&self) -> bool {
        self.relays_to().is_some_and(|upstream| upstream.is_pushed())
    }

    /// Whether it is certain that no signal can arrive while the calling thread is blocked.
    #[doc(hidden)]
    fn needs_current_thread(&self) -> bool {
        self.relays_to().is_some_and(|upstream| upstream.needs_current_thread())
    }

    #[doc(hidden)]
    fn request_timing(&self) -> RequestTiming {
        self.relays_to().map_or(RequestTiming::Late, |upstream| upstream.request_timing())
    }
}

impl<F: FnOnce() + Send + 'static> Subscription for OnCancel<F> {
    fn request(&self, _demand: Demand) {}

    fn is_pushed(&self) -> bool {
        true
    }
}

/// A shared handle to any [`Subscription`]. Dropping it does not cancel.
#[derive(Clone)]
pub struct AnySubscription(Option<Arc<dyn Subscription>>);

debug_fields!(AnySubscription {});

impl AnySubscription {
    /// Wraps `subscription`.
    pub fn new(subscription: impl Subscription) -> Self {
        Self::shared(Arc::new(subscription))
    }

    /// A subscription that ignores every call, for a publisher that completes at once.
    #[must_use]
    pub fn empty() -> Self {
        Self(None)
    }

    #[inline]
    pub(crate) fn shared(subscription: Arc<dyn Subscription>) -> Self {
        Self(Some(subscription))
    }
}

impl Cancellable for AnySubscription {
    #[inline]
    fn cancel(&self) {
        if let Some(subscription) = &self.0 {
            subscription.cancel();
        }
    }
}

impl Subscription for AnySubscription {
    #[inline]
    fn request(&self, demand: Demand) {
        if let Some(subscription) = &self.0
            && !demand.is_none()
        {
            subscription.request(demand);
        }
    }

    #[inline]
    fn hint(&self, hint: Hint) {
        if let Some(subscription) = &self.0
            && hint != Hint::NONE
        {
            subscription.hint(hint);
        }
    }

    fn is_pushed(&self) -> bool {
        self.0.as_ref().is_none_or(|subscription| subscription.is_pushed())
    }

    fn needs_current_thread(&self) -> bool {
        self.0.as_ref().is_some_and(|subscription| subscription.needs_current_thread())
    }

    fn request_timing(&self) -> RequestTiming {
        self.0.as_ref().map_or(RequestTiming::Late, |subscription| subscription.request_timing())
    }
}
