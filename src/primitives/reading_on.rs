//! A subscription whose subscriber reads to the end, whatever it says itself (rule 14).

use crate::protocol::Intent;
use crate::{AnySubscription, Cancellable, Demand, Hint, Subscription};

pub(crate) struct ReadingOn(AnySubscription);

impl ReadingOn {
    pub(crate) fn wrap(subscription: AnySubscription) -> AnySubscription {
        subscription.hint(Hint::READS_TO_END);
        AnySubscription::new(Self(subscription))
    }
}

impl Cancellable for ReadingOn {
    fn cancel(&self) {
        self.0.cancel();
    }
}

impl Subscription for ReadingOn {
    fn request(&self, demand: Demand) {
        self.0.request(demand);
    }

    fn hint(&self, hint: Hint) {
        let intent = hint.intent.map(|it| if it.reads_on() { it } else { Intent::ReadsOn });
        self.0.hint(Hint { intent, ..hint });
    }

    fn relays_to(&self) -> Option<AnySubscription> {
        Some(self.0.clone())
    }
}
