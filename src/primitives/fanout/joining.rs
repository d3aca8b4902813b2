//! How a subscriber joins a fan-out.
//!
//! A newcomer gets its subscription and the stored values on its own thread, before `subscribe`
//! returns, even while another thread has the turn. It must then see exactly the events that
//! follow those values. So a sender updates the store and takes its place in line under the
//! store's lock, and a newcomer copies the store and *reserves* its place under the same lock.
//!
//! Where there is no history, a newcomer that gets the turn before the end has nothing to copy.

use std::sync::Arc;

use super::Fanout;
use super::slot::Slot;
use super::slots::Event;
use super::subscribers::{SlotsTurn, run, serve};
use super::subscription::SlotSubscription;
use crate::primitives::serializer::{Purpose, Reservation};
use crate::primitives::unwind::shielded;
use crate::protocol::BoxSubscriber;
use crate::protocol::watch::{Unwired, Watch};
use crate::{AnyCancellable, Subscriber};

impl<T: Clone + Send + 'static, E: Clone + Send + 'static> Fanout<T, E> {
    pub(crate) fn subscribe(&self, subscriber: impl Subscriber<Input = T, Failure = E>) {
        self.join(BoxSubscriber::new(subscriber), None, |_| (), Slot::hand_subscription);
    }

    /// Subscribes `subscriber` to everything, and returns its subscription instead of handing it over.
    pub(crate) fn subscribe_for_handle(
        &self,
        subscriber: impl Subscriber<Input = T, Failure = E>,
    ) -> AnyCancellable {
        self.join_bare(BoxSubscriber::new(subscriber), None)
    }

    /// The same, in a diagnosed pipeline.
    pub(crate) fn watch_for_handle(
        &self,
        subscriber: impl Subscriber<Input = T, Failure = E>,
        mut node: Unwired,
    ) -> AnyCancellable {
        let watch = node.share();
        self.join_bare(BoxSubscriber::new(node.probe(subscriber)), Some(watch))
    }

    #[inline]
    fn join_bare(&self, subscriber: BoxSubscriber<T, E>, watch: Option<Watch>) -> AnyCancellable {
        let handle =
            |subscription: &Arc<SlotSubscription>| AnyCancellable::shared(subscription.clone());
        self.join(subscriber, watch, handle, Slot::start_bare)
    }

    /// Gives a newcomer a slot, and runs `start` on it. The handle is made first, so that a panic drops it.
    fn join<H>(
        &self,
        subscriber: BoxSubscriber<T, E>,
        watch: Option<Watch>,
        handle: impl FnOnce(&Arc<SlotSubscription>) -> H,
        start: impl FnOnce(&mut Slot<T, E>),
    ) -> H {
        let (pending, reservation) = match self.turn_with_nothing_stored() {
            Some(turn) => (None, Reservation::First(turn)),
            None => {
                let store = self.store.lock();
                (store.pending(), self.subscribers.slots.reserve(Purpose::Control))
            }
        };
        let subscription = SlotSubscription::new(self.subscribers.clone(), watch);
        let handle = handle(&subscription);
        let mut slot = Slot::new(subscriber, subscription, pending);
        match reservation {
            Reservation::First(turn) => serve(turn, |slots, shield| {
                slots.append(slot, |slot| slot.guard(shield, start));
            }),
            Reservation::InLine(place) => shielded(|shield| {
                slot.guard(shield, start);
                shield.attempt(|| run(place.fill(Event::Join(Box::new(slot)))));
            }),
        }
        handle
    }

    #[inline(always)]
    fn turn_with_nothing_stored(&self) -> Option<SlotsTurn<'_, T, E>> {
        if self.subscribers.memory.history > 0 {
            return None;
        }
        let mut turn = self.subscribers.slots.try_turn_as(Purpose::Control)?;
        if turn.with(|slots| slots.has_ended) {
            serve(turn, |_, _| {});
            return None;
        }
        Some(turn)
    }
}
