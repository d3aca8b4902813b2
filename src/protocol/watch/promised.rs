//! The probe of a promise that leads straight to a stage.
//!
//! It has no subscription, and so no wire to hear of a cancel. Its node has the *ticket* of the stage's
//! input instead, and the stage tells its own node which tickets it has dismissed.

use super::probe::Presence;
use super::{State, Watch};
use crate::AnySubscription;
use crate::protocol::{End, Order, PromiseReceiver};

pub(super) struct Promised<T, E> {
    presence: Presence,
    downstream: Box<dyn PromiseReceiver<T, E>>,
}

impl<T, E> Promised<T, E> {
    #[inline]
    pub(super) fn new(presence: Presence, downstream: Box<dyn PromiseReceiver<T, E>>) -> Self {
        presence.counts().note_order(downstream.order());
        Self { presence, downstream }
    }
}

impl<T, E> PromiseReceiver<T, E> for Promised<T, E> {
    fn succeed(self: Box<Self>, value: T) {
        let Self { presence, downstream } = *self;
        let counts = presence.counts();
        if downstream.is_cancelled() {
            counts.set_state(State::Cancelled);
            return downstream.succeed(value);
        }
        counts.begin_delivery();
        downstream.succeed(value);
        counts.set_state(State::Finished);
        counts.end_delivery();
    }

    fn end(self: Box<Self>, end: End<E>) {
        let Self { presence, downstream } = *self;
        presence.counts().set_state(match end {
            _ if downstream.is_cancelled() => State::Cancelled,
            End::Finished => State::Finished,
            End::Failure(_) => State::Failed,
            End::Abandoned => State::Abandoned,
        });
        drop(presence);
        downstream.end(end);
    }

    fn is_cancelled(&self) -> bool {
        self.downstream.is_cancelled()
    }

    fn attach_work(&self, work: AnySubscription) {
        self.downstream.attach_work(work);
    }

    fn order(&self) -> Order {
        self.downstream.order()
    }
}

impl Watch {
    /// Called as the operator cancels the input that has this serial.
    #[cold]
    pub(crate) fn note_dismissed(&self, serial: u64) {
        self.with_links(|links| links.dismiss(Order::ticket(serial)));
    }

    /// Called once the operator has cancelled all of its inputs.
    pub(crate) fn note_closed(&self) {
        self.counts().close();
    }
}
