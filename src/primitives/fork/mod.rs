//! Sends each value of one upstream to one of two subscribers.
//!
//! Each lane has a queue of its own. No turn is needed: whoever takes a lane's subscriber out of
//! the lock delivers until nothing is due, and puts it back under the lock that showed so. A caller
//! that finds it gone leaves its value, request or cancel for that thread to see.

mod lanes;
mod router;

use std::sync::Arc;

use self::lanes::Lanes;
use self::router::Router;
use super::Link;
use super::unwind::{Shield, shielded};
use crate::protocol::BoxSubscriber;
use crate::sync::Mutex;
use crate::{
    AnyCancellable, AnySubscription, BoxPublisher, Cancellable, Demand, Pacing, Publisher,
    Subscriber, Subscription,
};

/// Splits `upstream`, whose values come with the index of the branch that gets them.
pub(crate) fn fork<T: Send, E: Clone + Send>(
    upstream: BoxPublisher<(usize, T), E>,
) -> [Branch<T, E>; 2] {
    let fork = Arc::new(Fork {
        upstream_waits: upstream.pacing() == Pacing::Waits,
        link: Link::new(Demand::NONE),
        state: Mutex::new(Lanes::new(upstream)),
    });
    [0, 1].map(|index| {
        let tap = Arc::new(Tap { fork: fork.clone(), index });
        Branch { closer: AnyCancellable::shared(tap.clone()), tap }
    })
}

/// A lane that has yet to be subscribed to. Dropping it closes the lane.
pub(crate) struct Branch<T: 'static, E: 'static> {
    tap: Arc<Tap<T, E>>,
    closer: AnyCancellable,
}

impl<T: Send, E: Clone + Send> Branch<T, E> {
    pub(crate) fn subscribe(self, subscriber: impl Subscriber<Input = T, Failure = E>) {
        let Tap { fork, index } = &*self.tap;
        let mut subscriber = BoxSubscriber::new(subscriber);
        subscriber.receive_subscription(AnySubscription::shared(self.tap.clone()));
        self.closer.detach();

        let mut state = fork.state.lock();
        let Some(lane) = &mut state.lanes[*index] else { return };
        lane.subscriber = Some(subscriber);
        let upstream = state.upstream.take();
        drop(state);
        shielded(|shield| {
            fork.serve(*index, shield);
            if let Some(upstream) = upstream {
                shield.attempt(|| upstream.subscribe(Router(Some(fork.clone()))));
            }
        });
    }
}

struct Fork<T: 'static, E: 'static> {
    state: Mutex<Lanes<T, E>>,
    link: Link,
    upstream_waits: bool,
}

impl<T, E> Fork<T, E> {
    /// Delivers what is due in a lane, then asks the upstream for what is missing.
    fn serve(&self, index: usize, shield: &mut Shield) {
        if self.deliver(index, shield) {
            shield.attempt(|| self.top_up());
        }
    }

    /// Returns whether it had the lane's subscriber. A panic closes only this lane (rule 11).
    fn deliver(&self, index: usize, shield: &mut Shield) -> bool {
        shield.attempt(|| self.drain(index)).unwrap_or_else(|| {
            shield.clean_up(|| self.close(index));
            false
        })
    }

    fn drain(&self, index: usize) -> bool {
        // Declared before the guard, so that it is dropped after it.
        let mut subscriber;
        let mut state = self.state.lock();
        match state.lanes[index].as_mut().and_then(|lane| lane.subscriber.take()) {
            Some(taken) => subscriber = taken,
            None => return false,
        }
        let mut more = Demand::NONE;
        while let Some(lane) = &mut state.lanes[index] {
            lane.demand += more;
            if let Some(value) = lane.next_value() {
                drop(state);
                more = subscriber.receive(value);
                state = self.state.lock();
            } else if let Some(end) = lane.due_end() {
                let lane = state.lanes[index].take();
                drop(state);
                drop(lane);
                end.pass_to(subscriber);
                break;
            } else {
                lane.subscriber = Some(subscriber);
                break;
            }
        }
        true
    }

    fn top_up(&self) {
        let missing = self.state.lock().top_up(self.upstream_waits);
        self.link.request(missing);
    }

    fn close(&self, index: usize) {
        let mut state = self.state.lock();
        let Some(lane) = state.lanes[index].take() else { return };
        let was_last = state.lanes.iter().all(Option::is_none);
        let upstream = state.upstream.take_if(|_| was_last);
        drop(state);
        shielded(|shield| {
            if was_last {
                shield.attempt(|| self.link.cancel());
            }
            shield.attempt(|| drop((lane, upstream)));
            // Its queue may have been holding the other lane up.
            shield.attempt(|| self.top_up());
        });
    }
}

/// A lane's subscription.
struct Tap<T: 'static, E: 'static> {
    fork: Arc<Fork<T, E>>,
    index: usize,
}

impl<T, E> Cancellable for Tap<T, E> {
    fn cancel(&self) {
        self.fork.close(self.index);
    }
}

impl<T: Send, E: Send> Subscription for Tap<T, E> {
    fn request(&self, demand: Demand) {
        if let Some(lane) = &mut self.fork.state.lock().lanes[self.index] {
            lane.demand += demand;
        }
        shielded(|shield| self.fork.serve(self.index, shield));
    }

    fn needs_current_thread(&self) -> bool {
        let is_idle = || {
            let state = self.fork.state.lock();
            state.lanes[self.index].as_ref().is_some_and(|lane| lane.subscriber.is_some())
        };
        self.fork.link.needs_current_thread() && is_idle()
    }
}
