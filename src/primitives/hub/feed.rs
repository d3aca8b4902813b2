//! The subscriber that carries a run into its subject.

use std::mem;
use std::sync::Arc;

use super::switch::Switch;
use crate::primitives::Link;
use crate::primitives::fanout::Sender;
use crate::primitives::unwind::shielded;
use crate::protocol::End;
use crate::{AnyPublisher, AnySubscription, Cancellable, Completion, Demand, Subscriber};

pub(super) struct Feed<T: Clone + Send + 'static, E: Clone + Send + 'static> {
    switch: Arc<Switch<T, E>>,
    link: Arc<Link>,
    subject: Sender<T, E>,
    is_subscribed: bool,
    has_sent: bool,
    has_ended: bool,
}

impl<T: Clone + Send, E: Clone + Send> Feed<T, E> {
    pub(super) fn new(switch: Arc<Switch<T, E>>, link: Arc<Link>, subject: Sender<T, E>) -> Self {
        Self { switch, link, subject, is_subscribed: false, has_sent: false, has_ended: false }
    }

    /// Starts the run once the runs before it have been released.
    pub(super) fn subscribe_to(self, upstream: AnyPublisher<T, E>) {
        self.switch.clone().start(Box::new(move || self.start(upstream)));
    }

    /// Does nothing if the run has lost its last hold already.
    fn start(self, upstream: AnyPublisher<T, E>) {
        if !self.link.is_cancelled() {
            // Under a shield, a subscriber's panic waits until the upstream has returned.
            let trail = self.switch.junction.trail();
            shielded(|shield| shield.attempt(|| trail.subscribe(upstream, self)));
        }
    }

    fn end(&mut self, end: End<E>) {
        self.has_ended = true;
        shielded(|shield| {
            shield.attempt(|| self.link.release());
            let is_finish = matches!(end, End::Finished);
            let is_wanted = shield.attempt(|| self.switch.note_end(&self.link, is_finish));
            if is_wanted == Some(false) {
                self.subject.forget_feed();
            } else {
                self.subject.end_feed(end);
            }
        });
    }
}

impl<T: Clone + Send, E: Clone + Send> Subscriber for Feed<T, E> {
    type Input = T;
    type Failure = E;

    const IS_FOREIGN: bool = false;

    fn receive_subscription(&mut self, subscription: AnySubscription) {
        if mem::replace(&mut self.is_subscribed, true) {
            return subscription.cancel();
        }
        self.link.attach(&subscription);
        self.subject.receive_subscription(AnySubscription::shared(self.link.clone()));
    }

    #[inline]
    fn receive(&mut self, input: T) -> Demand {
        if self.link.is_cancelled() {
            return Demand::NONE;
        }
        if !self.has_sent {
            self.has_sent = true;
            self.switch.note_value(&self.link);
        }
        self.subject.receive(input)
    }

    fn receive_completion(mut self, completion: Completion<E>) {
        self.end(completion.into());
    }
}

impl<T: Clone + Send, E: Clone + Send> Drop for Feed<T, E> {
    fn drop(&mut self) {
        if !self.has_ended {
            self.end(End::Abandoned);
        }
    }
}
