//! A seat's subscription.

use std::sync::Arc;

use super::audience::Audience;
use crate::primitives::closing::InUse;
use crate::primitives::hints::SharedIntent;
use crate::primitives::requested::Requested;
use crate::sync::{AtomicBool, Ordering};
use crate::{Cancellable, Demand, Hint, Subscription};

pub(super) struct Tap<T, E> {
    pub(super) audience: Arc<Audience<T, E>>,
    pub(super) number: u64,
    pub(super) requested: Requested,
    pub(super) intent: SharedIntent,
    pub(super) in_use: InUse,
    /// Cancelled or ended. It publishes nothing: the seat is vacated during a turn.
    closed: AtomicBool,
}

impl<T, E> Tap<T, E> {
    #[inline]
    pub(super) fn new(audience: &Arc<Audience<T, E>>) -> Arc<Self> {
        let (number, audience) = (audience.census.join(), audience.clone());
        Arc::new(Self {
            audience,
            number,
            requested: Requested::new(),
            intent: SharedIntent::default(),
            in_use: InUse::default(),
            closed: AtomicBool::new(false),
        })
    }

    #[inline(always)]
    pub(super) fn is_closed(&self) -> bool {
        self.closed.load(Ordering::Relaxed)
    }

    /// Returns whether this call was the one to close it.
    #[inline]
    pub(super) fn close(&self) -> bool {
        let was_open = !self.closed.swap(true, Ordering::Relaxed);
        if was_open {
            self.audience.census.leave();
        }
        was_open
    }
}

impl<T: Clone + Send + 'static, E: Clone + Send + 'static> Cancellable for Tap<T, E> {
    fn cancel(&self) {
        if self.close() {
            self.in_use.note_cancel();
            self.audience.attend(self.number);
        }
    }
}

impl<T: Clone + Send + 'static, E: Clone + Send + 'static> Subscription for Tap<T, E> {
    fn request(&self, demand: Demand) {
        // The seat takes the demand when it next needs some. It has to be woken only if values may
        // be waiting, and only by the first request that it has not taken yet.
        if self.requested.add(demand).is_none() && self.audience.memory.missed > 0 {
            self.audience.attend(self.number);
        }
    }

    fn hint(&self, hint: Hint) {
        // A failure may have been waiting behind values.
        if self.intent.note(hint)
            && !self.intent.get().reads_on()
            && self.audience.memory.missed > 0
        {
            self.audience.attend(self.number);
        }
    }

    fn is_pushed(&self) -> bool {
        true
    }

    fn needs_current_thread(&self) -> bool {
        self.audience.roster.is_held_here()
    }
}
