//! A slot's subscription.

use std::sync::Arc;

use crate::primitives::closing::InUse;
use crate::primitives::hints::SharedIntent;
use crate::primitives::requested::Requested;
use crate::primitives::subscriber_count::SubscriberCount;
use crate::protocol::watch::Watch;
use crate::sync::{AtomicBool, Ordering};
use crate::{Cancellable, Demand, Hint, Subscription};

/// A fan-out as its subscriptions see it.
pub(super) trait Owner: Send + Sync {
    fn count(&self) -> &SubscriberCount;

    /// How many values wait for a subscriber that has no demand.
    fn backlog_limit(&self) -> usize;

    fn note_dropped(&self);
    #[cfg(feature = "tracing")]
    fn site(&self) -> crate::protocol::watch::Site;

    /// Has the slot `number` act on a request or a cancel.
    fn attend(&self, number: u64);

    fn is_delivering_here(&self) -> bool;
}

pub(super) struct SlotSubscription {
    pub(super) owner: Arc<dyn Owner>,
    pub(super) number: u64,
    pub(super) requested: Requested,
    pub(super) intent: SharedIntent,
    pub(super) in_use: InUse,
    /// The node of a diagnosed sink that has this as its handle.
    pub(super) watch: Option<Watch>,
    /// Cancelled or ended. It publishes nothing: the slot is vacated during a turn.
    closed: AtomicBool,
}

impl SlotSubscription {
    #[inline]
    pub(super) fn new(owner: Arc<impl Owner + 'static>, watch: Option<Watch>) -> Arc<Self> {
        Arc::new(Self {
            number: owner.count().join(),
            owner,
            requested: Requested::new(),
            intent: SharedIntent::default(),
            in_use: InUse::default(),
            watch,
            closed: AtomicBool::new(false),
        })
    }

    #[inline]
    pub(super) fn is_closed(&self) -> bool {
        self.closed.load(Ordering::Relaxed)
    }

    /// Returns whether this call was the one to close it.
    #[inline]
    pub(super) fn close(&self) -> bool {
        let was_open = !self.closed.swap(true, Ordering::Relaxed);
        if was_open {
            self.owner.count().leave();
        }
        was_open
    }

    /// Closes it, and has the slot taken away.
    #[inline]
    pub(super) fn withdraw(&self) {
        if self.close() {
            self.in_use.note_cancel();
            self.owner.attend(self.number);
        }
    }
}

impl Cancellable for SlotSubscription {
    fn cancel(&self) {
        self.watch.as_ref().inspect(|watch| watch.note_cancel());
        self.withdraw();
    }
}

impl Subscription for SlotSubscription {
    fn request(&self, demand: Demand) {
        // The slot takes the demand when it next needs some. It has to be woken only if values may
        // be waiting, and only by the first request that it has not taken yet.
        if self.requested.add(demand).is_none() && self.owner.backlog_limit() > 0 {
            self.owner.attend(self.number);
        }
    }

    fn hint(&self, hint: Hint) {
        // A failure may have been waiting behind values.
        if self.intent.note(hint) && !self.intent.get().reads_on() && self.owner.backlog_limit() > 0
        {
            self.owner.attend(self.number);
        }
    }

    fn is_pushed(&self) -> bool {
        true
    }

    fn needs_current_thread(&self) -> bool {
        self.owner.is_delivering_here()
    }
}
