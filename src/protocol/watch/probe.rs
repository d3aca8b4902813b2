//! Counts what passes between an operator and its subscriber, and changes none of it.

use super::counts::Counts;
use super::promised::Promised;
use super::{Detour, State, Watch};
use crate::protocol::PromiseReceiver;
use crate::sync::ThreadToken;
use crate::{AnySubscription, Cancellable, Completion, Demand, Hint, Subscriber, Subscription};

pub(super) struct Probe<S> {
    /// First, so that an abandonment is on record before the subscriber learns of it.
    presence: Presence,
    downstream: S,
}

pub(super) struct Presence(Watch);

impl Presence {
    #[inline]
    pub(super) fn counts(&self) -> &Counts {
        self.0.counts()
    }
}

impl Drop for Presence {
    fn drop(&mut self) {
        self.counts().end(State::Abandoned);
        self.counts().release();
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
        this.presence.counts().request(demand);
        demand
    }

    const MAY_TAKE_PROMISE: bool = true;

    #[inline]
    fn into_promise_receiver(
        this: Self,
    ) -> Result<Box<dyn PromiseReceiver<S::Input, S::Failure>>, Self> {
        // A stage after the diagnosis does not tell it of a cancel.
        if this.presence.0.0.is_topmost {
            return Err(this);
        }
        let Self { presence, downstream } = this;
        match S::into_promise_receiver(downstream) {
            Ok(downstream) => {
                Detour::abort();
                Ok(Box::new(Promised::new(presence, downstream)))
            }
            Err(downstream) => Err(Self { presence, downstream }),
        }
    }

    #[inline]
    fn owns_nothing(this: &Self) -> bool {
        S::owns_nothing(&this.downstream)
    }

    #[inline]
    fn receive(&mut self, input: S::Input) -> Demand {
        let counts = self.presence.counts();
        counts.begin_delivery(ThreadToken::current());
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
        self.presence.counts().end(State::after(&completion));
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
