//! Counts what passes between an operator and its subscriber, and changes none of it.

use super::{Detour, State, Watch};
use crate::{AnySubscription, Cancellable, Completion, Demand, Hint, Subscriber, Subscription};

pub(super) struct Probe<S> {
    /// First, so that an abandonment is on record before the subscriber learns of it.
    presence: Presence,
    downstream: S,
}

struct Presence(Watch);

impl Drop for Presence {
    fn drop(&mut self) {
        self.0.counts().end(State::Abandoned);
        self.0.counts().release();
    }
}

impl<S> Probe<S> {
    pub(super) fn new(watch: Watch, downstream: S) -> Self {
        Self { presence: Presence(watch), downstream }
    }

    fn wire(&self, upstream: AnySubscription) -> AnySubscription {
        Detour::abort();
        AnySubscription::new(Wire { upstream, watch: self.presence.0.clone() })
    }
}

impl<S: Subscriber> Subscriber for Probe<S> {
    type Input = S::Input;
    type Failure = S::Failure;

    const IS_FOREIGN: bool = false;
    const MAY_BE_WATCHED: bool = true;

    fn watch_of(this: &Self) -> Option<&Watch> {
        Some(&this.presence.0)
    }

    #[cfg(feature = "tracing")]
    fn operator_of(this: &Self) -> Option<super::Site> {
        S::operator_of(&this.downstream)
    }

    fn receive_subscription(&mut self, subscription: AnySubscription) {
        self.downstream.receive_subscription(self.wire(subscription));
    }

    fn subscribed(this: &mut Self, subscription: AnySubscription) -> Demand {
        let wire = this.wire(subscription);
        let demand = S::subscribed(&mut this.downstream, wire);
        this.presence.0.counts().request(demand);
        demand
    }

    #[inline]
    fn owns_nothing(this: &Self) -> bool {
        S::owns_nothing(&this.downstream)
    }

    #[inline]
    fn receive(&mut self, input: S::Input) -> Demand {
        let counts = self.presence.0.counts();
        counts.begin_delivery();
        let reply = self.downstream.receive(input);
        counts.add_reply(reply);
        counts.end_delivery();
        reply
    }

    fn is_probe(_this: &Self) -> bool {
        true
    }

    #[inline]
    fn receive_uncounted(this: &mut Self, input: S::Input) {
        this.downstream.receive(input);
    }

    fn receive_completion(self, completion: Completion<S::Failure>) {
        self.presence.0.counts().end(State::after(&completion));
        drop(self.presence);
        self.downstream.receive_completion(completion);
    }
}

/// The subscription that a probe hands down.
struct Wire {
    upstream: AnySubscription,
    watch: Watch,
}

impl Cancellable for Wire {
    fn cancel(&self) {
        self.watch.note_cancel();
        self.upstream.cancel();
    }
}

impl Subscription for Wire {
    fn request(&self, demand: Demand) {
        self.watch.counts().request(demand);
        self.upstream.request(demand);
    }

    fn hint(&self, hint: Hint) {
        self.upstream.hint(hint);
    }

    fn relays_to(&self) -> Option<AnySubscription> {
        Some(self.upstream.clone())
    }
}
