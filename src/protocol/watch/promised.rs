//! The probe of a promise that leads straight to a stage.
//!
//! It has no subscription, and so no wire to hear of a cancel. Its node has the *ticket* of the stage's
//! input instead, and the stage tells its own node which tickets it has dismissed.

use super::probe::Presence;
use super::{State, Watch};
use crate::AnySubscription;
use crate::protocol::{End, Order, PromiseReceiver};
use crate::sync::{AtomicUsize, Ordering, ThreadToken};

/// Zero for any other node.
#[derive(Default)]
pub(super) struct Ticket(AtomicUsize);

impl Ticket {
    const DISMISSED: usize = usize::MAX;

    /// The serial of an input in one word, and neither the least nor the greatest.
    #[inline]
    fn number(serial: u64) -> usize {
        (serial as usize & (usize::MAX >> 2)) + 1
    }

    /// `numbers` must be sorted.
    pub(super) fn dismiss_if_among(&self, numbers: &[usize]) {
        if numbers.binary_search(&self.0.load(Ordering::Acquire)).is_ok() {
            self.0.store(Self::DISMISSED, Ordering::Release);
        }
    }

    /// Whether it is a promise's, and its stage has cancelled that input or `is_closed` to all.
    pub(super) fn is_void(&self, is_closed: bool) -> bool {
        match self.0.load(Ordering::Acquire) {
            0 => false,
            number => is_closed || number == Self::DISMISSED,
        }
    }
}

pub(super) struct Promised<T, E> {
    presence: Presence,
    downstream: Box<dyn PromiseReceiver<T, E>>,
}

impl<T, E> Promised<T, E> {
    #[inline]
    pub(super) fn new(presence: Presence, downstream: Box<dyn PromiseReceiver<T, E>>) -> Self {
        let (counts, Order { serial, demand }) = (presence.counts(), downstream.order());
        counts.start_with(demand);
        counts.ticket.0.store(Ticket::number(serial), Ordering::Release);
        Self { presence, downstream }
    }
}

impl<T, E> PromiseReceiver<T, E> for Promised<T, E> {
    fn succeed(self: Box<Self>, value: T) {
        let Self { presence, mut downstream } = *self;
        let counts = presence.counts();
        if !downstream.is_wanted() {
            counts.set_state(State::Cancelled);
            return downstream.succeed(value);
        }
        counts.begin_delivery(ThreadToken::current());
        downstream.succeed(value);
        counts.set_state(State::Finished);
        counts.end_delivery();
    }

    fn end(self: Box<Self>, end: End<E>) {
        let Self { presence, mut downstream } = *self;
        presence.counts().set_state(match end {
            _ if !downstream.is_wanted() => State::Cancelled,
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

    fn is_wanted(&mut self) -> bool {
        self.downstream.is_wanted()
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
        self.with_links(|links| links.dismiss(Ticket::number(serial)));
    }

    /// Called once the operator has cancelled all of its inputs.
    pub(crate) fn note_closed(&self) {
        self.counts().is_closed.store(true, Ordering::Release);
    }
}
