//! The ends of a stage that its emitters and timers hold.

use std::sync::Arc;

use super::driver::Stage;
use super::{Downstream, Input, Machine};
use crate::primitives::serializer::Purpose;
use crate::protocol::Scheduler;
use crate::protocol::watch::Due;
use crate::{AnyCancellable, AnySubscription, Cancellable, Demand, Subscription};

/// A stage as its event senders and timers see it.
pub(super) trait Inbox<V>: Send + Sync {
    fn attach(&self, input: Input, work: AnySubscription);

    fn value(&self, input: Input, event: V);

    fn last(&self, input: Input, event: Option<V>, purpose: Purpose);
}

impl<M: Machine, S: Downstream<M>> Inbox<M::Event> for Stage<M, S> {
    fn attach(&self, input: Input, work: AnySubscription) {
        self.upstreams.attach(input, work, None);
    }

    fn value(&self, input: Input, event: M::Event) {
        Stage::value(self, input, || event);
    }

    fn last(&self, input: Input, event: Option<M::Event>, purpose: Purpose) {
        self.last_as(purpose, input, event);
    }
}

/// An input that takes events from any number of threads. It stays open until the stage ends.
pub(crate) struct EventSender<V> {
    pub(super) inbox: Arc<dyn Inbox<V>>,
    pub(super) input: Input,
}

impl<V> EventSender<V> {
    /// Cancels `work` when the stage ends or is cancelled, or now if it has been.
    pub(crate) fn attach(&self, work: AnySubscription) {
        self.inbox.attach(self.input, work);
    }

    #[inline]
    pub(crate) fn send(&self, event: V) {
        self.inbox.value(self.input, event);
    }
}

/// The work handed to a scheduler. If it is dropped without firing, the stage is abandoned.
pub(super) struct TimerTask<V> {
    pub(super) inbox: Arc<dyn Inbox<V>>,
    pub(super) input: Input,
    pub(super) event: Option<V>,
}

impl<V> TimerTask<V> {
    pub(super) fn fire(mut self) {
        self.inbox.last(self.input, self.event.take(), Purpose::Control);
    }
}

impl<V> Drop for TimerTask<V> {
    fn drop(&mut self) {
        if self.event.is_some() {
            self.inbox.last(self.input, None, Purpose::Deliver);
        }
    }
}

/// A timer in the shape of an upstream, so that one table cancels both.
pub(super) struct TimerLine<C> {
    pub(super) timer: AnyCancellable,
    pub(super) scheduler: C,
    /// What a diagnosis reads for as long as the timer is set.
    pub(super) _due: Option<Arc<Due<C>>>,
}

impl<C> Cancellable for TimerLine<C> {
    fn cancel(&self) {
        self.timer.cancel();
    }
}

impl<C: Scheduler> Subscription for TimerLine<C> {
    fn request(&self, _demand: Demand) {}

    fn is_pushed(&self) -> bool {
        true
    }

    fn needs_current_thread(&self) -> bool {
        self.scheduler.runs_only_on_current_thread()
    }
}
