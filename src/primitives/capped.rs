//! A link for a subscriber that can use only so many values (rule 14).

use super::Link;
use crate::protocol::Intent;
use crate::sync::{AtomicUsize, Ordering};
use crate::{AnySubscription, Cancellable, Demand, Hint, Subscription};

/// Passes on no more demand, in all, than its cap.
pub(crate) struct CappedLink {
    pub(crate) link: Link,
    /// What is left of the cap. It publishes nothing.
    left: AtomicUsize,
}

impl CappedLink {
    #[inline]
    pub(crate) fn new(cap: Demand) -> Self {
        Self { link: Link::new(Demand::NONE), left: AtomicUsize::new(cap.count()) }
    }

    /// The part of `demand` that fits under the cap.
    #[inline]
    pub(crate) fn admit(&self, demand: Demand) -> Demand {
        if demand.is_none() || self.left().is_unlimited() { demand } else { self.draw(demand) }
    }

    #[inline]
    fn left(&self) -> Demand {
        Demand::max(self.left.load(Ordering::Relaxed))
    }

    fn draw(&self, demand: Demand) -> Demand {
        let less = |left: usize| Some(left.saturating_sub(demand.count()));
        let (Ok(left) | Err(left)) =
            self.left.fetch_update(Ordering::Relaxed, Ordering::Relaxed, less);
        if (1..=demand.count()).contains(&left) {
            self.link.hint(Hint::of(Intent::Capped));
        }
        demand.min(Demand::max(left))
    }
}

impl Cancellable for CappedLink {
    fn cancel(&self) {
        self.link.cancel();
    }
}

impl Subscription for CappedLink {
    fn request(&self, demand: Demand) {
        self.link.request(self.admit(demand));
    }

    /// Once the whole cap has been asked for, the subscriber's intent no longer matters.
    fn hint(&self, hint: Hint) {
        self.link.hint(Hint { intent: hint.intent.filter(|_| !self.left().is_none()), ..hint });
    }

    fn relays_to(&self) -> Option<AnySubscription> {
        self.link.relays_to()
    }
}
