//! Sends each value of one upstream to one of two subscribers.
//!
//! Each lane has a queue of its own. No turn is needed: whoever takes a lane's subscriber out of
//! the lock delivers until nothing is due, and puts it back under the lock that showed so. A caller
//! that finds it gone leaves its value, request or cancel for that thread to see.

pub(crate) mod keyed;
mod lanes;
mod router;

use std::sync::Arc;

use self::lanes::Lanes;
use self::router::Router;
use super::serializer::wait_graph;
use super::unwind::{Shield, shielded};
use super::watch::{Gauge, Junction, Reading, Wait};
use super::{Link, closing};
use crate::protocol::{BoxSubscriber, Intent};
use crate::sync::{Condvar, Mutex, ThreadToken};
use crate::{
    AnyCancellable, AnySubscription, BoxPublisher, Cancellable, Demand, Hint, Pacing, Publisher,
    Subscriber, Subscription,
};

/// How many values the upstream leaves to a subscriber's thread before it waits for that (rule 15).
/// A model needs a limit that it can reach.
const TURN: usize = if cfg!(loom) { 1 } else { super::fairness::TURN };

/// Splits `upstream`, whose values come with the index of the branch that gets them.
pub(crate) fn fork<T: Send, E: Clone + Send>(
    upstream: BoxPublisher<(usize, T), E>,
) -> [Branch<T, E>; 2] {
    let fork = Arc::new(Fork {
        upstream_waits: upstream.pacing() == Pacing::Waits,
        marks: [0; 2],
        junction: Junction::default(),
        link: Link::new(Demand::NONE),
        state: Mutex::new(Lanes::new(upstream)),
        relieved: Condvar::default(),
    });
    [0, 1].map(|index| {
        let subscription = Arc::new(LaneSubscription { fork: fork.clone(), index });
        Branch { closer: AnyCancellable::shared(subscription.clone()), subscription }
    })
}

/// A lane that has yet to be subscribed to. Dropping it closes the lane.
pub(crate) struct Branch<T: 'static, E: 'static> {
    subscription: Arc<LaneSubscription<T, E>>,
    closer: AnyCancellable,
}

impl<T: Send, E: Clone + Send> Branch<T, E> {
    pub(crate) fn subscribe(self, subscriber: impl Subscriber<Input = T, Failure = E>) {
        let LaneSubscription { fork, index } = &*self.subscription;
        if let Some(watch) = Subscriber::watch_of(&subscriber) {
            fork.junction.admit(watch);
            watch.add_gauge(&self.subscription);
        }
        let mut subscriber = BoxSubscriber::new(subscriber);
        subscriber.receive_subscription(AnySubscription::shared(self.subscription.clone()));
        self.closer.detach();

        let mut state = fork.state.lock();
        let Some(lane) = &mut state.lanes[*index] else { return };
        (lane.subscriber, lane.has_subscribed) = (Some(subscriber), true);
        let upstream = state.upstream.take();
        drop(state);
        shielded(|shield| {
            fork.serve(*index, shield);
            if let Some(upstream) = upstream {
                shield.attempt(|| {
                    fork.junction.trail().subscribe(upstream, Router(Some(fork.clone())))
                });
            }
        });
    }
}

struct Fork<T: 'static, E: 'static> {
    state: Mutex<Lanes<T, E>>,
    /// Where the upstream waits for a thread that it has kept delivering for a turn (rule 15).
    relieved: Condvar,
    link: Link,
    upstream_waits: bool,
    junction: Junction,
    /// Their addresses stand for the lanes while those are closing.
    marks: [u8; 2],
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
        let outcome = shield.attempt(|| self.drain(index));
        if outcome.is_none() {
            shield.clean_up(|| self.close(index));
        }
        if outcome != Some(false) {
            shield.attempt(|| closing::end(&self.marks[index]));
        }
        outcome == Some(true)
    }

    /// Counts a value that was left to another thread, and blocks once that has been left a turn of
    /// them, unless that would deadlock.
    fn relieve(&self, index: usize) {
        let (me, mut state) = (ThreadToken::current(), self.state.lock());
        if let Some((_, left)) = state.lanes[index].as_mut().and_then(|it| it.deliverer.as_mut()) {
            *left = left.saturating_add(1);
        }
        while let Some((deliverer, TURN..)) =
            state.lanes[index].as_ref().and_then(|it| it.deliverer)
            && wait_graph::start_waiting(me, deliverer, self.address())
        {
            state = self.relieved.wait(state);
        }
    }

    /// Called under the lock, as a lane loses its deliverer.
    fn note_relief(&self, deliverer: Option<(ThreadToken, usize)>) {
        if let Some((_, TURN..)) = deliverer {
            wait_graph::stop_waiting_at(self.address());
            self.relieved.notify_all();
        }
    }

    fn address(&self) -> usize {
        std::ptr::from_ref(&self.relieved).addr()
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
                lane.deliverer.get_or_insert((ThreadToken::current(), 0));
                drop(state);
                more = subscriber.receive(value);
                state = self.state.lock();
            } else if let Some(end) = lane.due_end() {
                self.note_relief(lane.deliverer);
                let lane = state.lanes[index].take();
                drop(state);
                lane.into_iter().for_each(|lane| lane.close(&subscriber));
                end.pass_to(subscriber);
                break;
            } else {
                self.note_relief(lane.deliverer.take());
                lane.subscriber = Some(subscriber);
                break;
            }
        }
        true
    }

    fn top_up(&self) {
        let mut state = self.state.lock();
        let (missing, mut news) = (state.top_up(self.upstream_waits), state.news());
        drop(state);
        if news == Some(Intent::ReadsOn) {
            self.link.hint(Hint::READS_TO_END);
        }
        self.link.request(missing);
        // Calls on two threads may cross, so each goes on until what it said is still true.
        while let Some(intent) = news {
            self.link.hint(Hint::of(intent));
            news = Some(self.state.lock().announced).filter(|now| *now != intent);
        }
    }

    fn close(&self, index: usize) {
        let mut state = self.state.lock();
        let Some(lane) = state.lanes[index].take() else { return };
        self.note_relief(lane.deliverer);
        if lane.deliverer.is_some_and(|(deliverer, _)| deliverer == ThreadToken::current()) {
            closing::begin(&self.marks[index]);
        }
        let was_last = state.lanes.iter().all(Option::is_none);
        let upstream = state.upstream.take_if(|_| was_last);
        drop(state);
        shielded(|shield| {
            if was_last {
                shield.attempt(|| self.link.cancel());
            }
            shield.attempt(|| drop((lane, upstream)));
            // Its queue may have been holding the other lane up.
            if !was_last {
                shield.attempt(|| self.top_up());
            }
        });
    }
}

/// A lane's subscription.
struct LaneSubscription<T: 'static, E: 'static> {
    fork: Arc<Fork<T, E>>,
    index: usize,
}

impl<T: Send, E: Send> Gauge for LaneSubscription<T, E> {
    fn read(&self) -> Reading {
        let state = self.fork.state.lock();
        let queued = |index: usize| state.lanes[index].as_ref().map_or(0, |lane| lane.queue.len());
        let is_held_up = state.outstanding.is_none() && queued(1 - self.index) >= lanes::WINDOW;
        Reading { held: queued(self.index), ..Reading::waiting_if(is_held_up, Wait::Member) }
    }
}

impl<T, E> Cancellable for LaneSubscription<T, E> {
    fn cancel(&self) {
        self.fork.close(self.index);
    }
}

impl<T: Send, E: Send> Subscription for LaneSubscription<T, E> {
    fn request(&self, demand: Demand) {
        if let Some(lane) = &mut self.fork.state.lock().lanes[self.index] {
            lane.demand += demand;
        }
        shielded(|shield| self.fork.serve(self.index, shield));
    }

    fn hint(&self, hint: Hint) {
        if let Some(lane) = &mut self.fork.state.lock().lanes[self.index] {
            lane.intent = hint.intent.unwrap_or(lane.intent);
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
