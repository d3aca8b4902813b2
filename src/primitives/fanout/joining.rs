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
use super::audience::{RosterTurn, run, serve};
use super::roster::Event;
use super::seat::Seat;
use super::tap::Tap;
use crate::primitives::serializer::{Manner, Reservation};
use crate::primitives::unwind::shielded;
use crate::protocol::BoxSubscriber;
use crate::{AnyCancellable, Subscriber};

impl<T: Clone + Send + 'static, E: Clone + Send + 'static> Fanout<T, E> {
    pub(crate) fn subscribe(&self, subscriber: impl Subscriber<Input = T, Failure = E>) {
        self.join(BoxSubscriber::new(subscriber), |_| (), Seat::greet);
    }

    /// Subscribes `subscriber` to everything, and returns its subscription instead of greeting it.
    pub(crate) fn subscribe_for_handle(
        &self,
        subscriber: impl Subscriber<Input = T, Failure = E>,
    ) -> AnyCancellable {
        let handle = |tap: &Arc<Tap<T, E>>| AnyCancellable::shared(tap.clone());
        self.join(BoxSubscriber::new(subscriber), handle, Seat::start_bare)
    }

    /// Seats a newcomer and runs `start` on it. The handle is made first, so that a panic drops it.
    fn join<H>(
        &self,
        subscriber: BoxSubscriber<T, E>,
        handle: impl FnOnce(&Arc<Tap<T, E>>) -> H,
        start: impl FnOnce(&mut Seat<T, E>),
    ) -> H {
        let (arrears, reservation) = match self.turn_with_nothing_stored() {
            Some(turn) => (None, Reservation::First(turn)),
            None => {
                let store = self.store.lock();
                (store.arrears(), self.audience.roster.reserve(Manner::Silent))
            }
        };
        let tap = Tap::new(&self.audience);
        let handle = handle(&tap);
        let mut seat = Seat::new(subscriber, tap, arrears);
        match reservation {
            Reservation::First(turn) => serve(turn, |roster, shield| {
                roster.append(seat, |seat| seat.guard(shield, start));
            }),
            Reservation::InLine(place) => shielded(|shield| {
                seat.guard(shield, start);
                shield.attempt(|| run(place.fill(Event::Join(Box::new(seat)))));
            }),
        }
        handle
    }

    #[inline(always)]
    fn turn_with_nothing_stored(&self) -> Option<RosterTurn<'_, T, E>> {
        if self.audience.memory.history > 0 {
            return None;
        }
        let mut turn = self.audience.roster.try_turn_as(Manner::Silent)?;
        if turn.with(|roster| roster.has_ended) {
            serve(turn, |_, _| {});
            return None;
        }
        Some(turn)
    }
}
