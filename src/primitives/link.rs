//! The line to one upstream, usable before its subscription arrives and after it has ended.

use std::mem;

use super::closing::{self, PendingRelease};
use crate::sync::{AtomicBool, Ordering, SpinLock};
use crate::{AnySubscription, Cancellable, Demand, Hint, Subscription};

/// The state of a line. Its methods return what to call, or drop, once the lock is released.
pub(crate) enum LinkState {
    /// Holds the demand to pass on.
    Waiting(Demand),
    Live(AnySubscription),
    Closed,
}

impl LinkState {
    /// Returns the demand that was waiting, or `None` if `subscription` is not wanted.
    pub(crate) fn attach(&mut self, subscription: &AnySubscription) -> Option<Demand> {
        let Self::Waiting(demand) = *self else { return None };
        *self = Self::Live(subscription.clone());
        Some(demand)
    }

    /// Keeps `demand` for later, or returns the subscription to ask.
    pub(crate) fn request(&mut self, demand: Demand) -> Option<AnySubscription> {
        if let Self::Waiting(waiting) = self {
            *waiting += demand;
        }
        self.subscription()
    }

    pub(crate) fn subscription(&self) -> Option<AnySubscription> {
        match self {
            Self::Live(subscription) => Some(subscription.clone()),
            _ => None,
        }
    }

    pub(crate) fn close(&mut self) -> Option<AnySubscription> {
        match mem::replace(self, Self::Closed) {
            Self::Live(subscription) => Some(subscription),
            _ => None,
        }
    }
}

/// Acts on the outcome of [`LinkState::attach`].
pub(crate) fn answer(subscription: &AnySubscription, waiting: Option<(Demand, Hint)>) {
    match waiting {
        Some((demand, hint)) => {
            subscription.hint(hint);
            subscription.request(demand);
        }
        None => subscription.cancel(),
    }
}

/// Relays demand and cancellation to an upstream. What comes before the subscription is kept.
pub(crate) struct Link {
    /// With all the hints so far.
    line: SpinLock<(LinkState, Hint)>,
    /// Publishes nothing: it only tells a delivery to stop.
    cancelled: AtomicBool,
}

impl Link {
    /// A link that will ask its upstream for `demand`.
    #[inline]
    pub(crate) fn new(demand: Demand) -> Self {
        let line = SpinLock::new((LinkState::Waiting(demand), Hint::NONE));
        Self { line, cancelled: AtomicBool::new(false) }
    }

    /// Connects the upstream, or cancels it if the link is closed or already has one.
    pub(crate) fn attach(&self, subscription: &AnySubscription) {
        let mut line = self.line.lock();
        let waiting = line.0.attach(subscription).map(|demand| (demand, line.1));
        drop(line);
        answer(subscription, waiting);
    }

    /// Keeps `demand` if the upstream has not arrived. Otherwise returns the subscription, for a
    /// caller that wants to choose where the request is made.
    pub(crate) fn route(&self, demand: Demand) -> Option<AnySubscription> {
        self.line.lock().0.request(demand)
    }

    /// Lets go of an upstream that has ended.
    pub(crate) fn release(&self) {
        let subscription = self.line.lock().0.close();
        drop(subscription);
    }

    /// Cancels the upstream for the operator's own reasons: `is_cancelled` does not change.
    pub(crate) fn hang_up(&self) -> PendingRelease {
        let subscription = self.line.lock().0.close();
        closing::cancel(self, || {
            if let Some(subscription) = subscription {
                subscription.cancel();
            }
        })
    }

    /// Whether `cancel` was called.
    #[inline]
    pub(crate) fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }
}

impl Cancellable for Link {
    fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
        _ = self.hang_up();
    }
}

impl Subscription for Link {
    fn request(&self, demand: Demand) {
        if !demand.is_none()
            && let Some(subscription) = self.route(demand)
        {
            subscription.request(demand);
        }
    }

    fn hint(&self, hint: Hint) {
        let mut line = self.line.lock();
        line.1 = line.1.then(hint);
        let subscription = line.0.subscription();
        drop(line);
        if let Some(subscription) = subscription {
            subscription.hint(hint);
        }
    }

    fn relays_to(&self) -> Option<AnySubscription> {
        self.line.lock().0.subscription()
    }
}
