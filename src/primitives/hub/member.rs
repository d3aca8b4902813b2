//! A subscriber that holds the connection.
//!
//! # Latecomers
//!
//! Between a run's last value and its finish, nothing tells a newcomer that it is too late. Where
//! every run is a fresh start, one that came after a value and reaches the finish with none of its
//! own is moved to a new run, so that it does not take what it missed for an empty success.

use std::sync::{Arc, Weak};

use super::switch::Hold;
use super::{Hub, Keeps};
use crate::primitives::fanout::Fanout;
use crate::primitives::link::{LinkState, answer};
use crate::primitives::unwind::shielded;
use crate::sync::Mutex;
use crate::{
    AnyCancellable, AnySubscription, Cancellable, Completion, Demand, Hint, Subscriber,
    Subscription,
};

pub(super) struct Member<T: 'static, E: 'static, S> {
    /// First, so that the hold is given back before the subscriber learns of an abandonment.
    release: AnyCancellable,
    hold: Arc<Hold<T, E>>,
    subject: Weak<Fanout<T, E>>,
    /// `None` until the subscriber has it.
    ticket: Option<Arc<Ticket>>,
    /// Kept only while this may prove to be a latecomer.
    hub: Option<Hub<T, E>>,
    downstream: S,
}

impl<T: Clone + Send, E: Clone + Send, S> Member<T, E, S> {
    pub(super) fn new(
        downstream: S,
        ticket: Option<Arc<Ticket>>,
        hub: &Hub<T, E>,
        hold: Arc<Hold<T, E>>,
        subject: &Arc<Fanout<T, E>>,
    ) -> Self {
        Self {
            release: AnyCancellable::shared(hold.clone()),
            hub: (hold.switch.keeps == Keeps::Nothing).then(|| hub.clone()),
            subject: Arc::downgrade(subject),
            hold,
            ticket,
            downstream,
        }
    }
}

impl<T, E, S> Subscriber for Member<T, E, S>
where
    T: Clone + Send,
    E: Clone + Send,
    S: Subscriber<Input = T, Failure = E>,
{
    type Input = T;
    type Failure = E;

    inherit_watch!(downstream: S);

    fn receive_subscription(&mut self, slot: AnySubscription) {
        // The slot's place in line is fixed by now, so a value not yet noted comes after it.
        self.hub.take_if(|_| !self.hold.switch.may_have_sent(&self.hold.link));
        let place = Place { slot, hold: self.hold.clone(), subject: self.subject.clone() };
        let place = AnySubscription::new(place);
        if let Some(ticket) = &self.ticket {
            ticket.move_to(&place);
        } else {
            let ticket =
                Arc::new(Ticket(Mutex::new((LinkState::Live(place), (Demand::NONE, Hint::NONE)))));
            self.ticket = Some(ticket.clone());
            self.downstream.receive_subscription(AnySubscription::shared(ticket));
        }
    }

    #[inline]
    fn receive(&mut self, input: T) -> Demand {
        self.hub = None;
        self.downstream.receive(input)
    }

    fn receive_completion(self, completion: Completion<E>) {
        drop(self.release);
        match self.hub.filter(|_| matches!(completion, Completion::Finished)) {
            Some(hub) => hub.admit(self.downstream, self.ticket),
            None => self.downstream.receive_completion(completion),
        }
    }
}

/// A member's slot and hold in one run.
struct Place<T: 'static, E: 'static> {
    slot: AnySubscription,
    hold: Arc<Hold<T, E>>,
    subject: Weak<Fanout<T, E>>,
}

impl<T, E> Cancellable for Place<T, E> {
    fn cancel(&self) {
        // The upstream first: leaving the slot drops values, which may ask it for more.
        shielded(|shield| {
            shield.attempt(|| self.hold.cancel());
            shield.attempt(|| self.slot.cancel());
        });
    }
}

impl<T: Send, E: Send> Subscription for Place<T, E> {
    fn request(&self, demand: Demand) {
        self.slot.request(demand);
    }

    fn hint(&self, hint: Hint) {
        self.slot.hint(hint);
    }

    fn needs_current_thread(&self) -> bool {
        // Anyone may send into a subject that the hub did not make for this run.
        self.slot.needs_current_thread()
            || self.hold.switch.keeps != Keeps::Subject
                && self.hold.link.needs_current_thread()
                && self.subject.upgrade().is_some_and(|subject| subject.is_idle())
    }
}

/// A member's subscription: its place, and all that it has requested and hinted.
pub(super) struct Ticket(Mutex<(LinkState, (Demand, Hint))>);

impl Ticket {
    /// A member is moved only if it has had no value, so it is still owed all that it requested.
    fn move_to(&self, place: &AnySubscription) {
        let mut state = self.0.lock();
        let (line, requested) = &mut *state;
        let left = line.close();
        let owed = left.is_some().then(|| {
            *line = LinkState::Live(place.clone());
            *requested
        });
        drop(state);
        answer(place, owed);
    }
}

impl Cancellable for Ticket {
    fn cancel(&self) {
        let place = self.0.lock().0.close();
        if let Some(place) = place {
            place.cancel();
        }
    }
}

impl Subscription for Ticket {
    fn request(&self, demand: Demand) {
        let mut state = self.0.lock();
        state.1.0 += demand;
        let place = state.0.subscription();
        drop(state);
        if let Some(place) = place {
            place.request(demand);
        }
    }

    fn hint(&self, hint: Hint) {
        let mut state = self.0.lock();
        state.1.1 = state.1.1.then(hint);
        let place = state.0.subscription();
        drop(state);
        place.inspect(|place| place.hint(hint));
    }

    fn is_pushed(&self) -> bool {
        true
    }

    fn needs_current_thread(&self) -> bool {
        let place = self.0.lock().0.subscription();
        place.is_some_and(|place| place.needs_current_thread())
    }
}
