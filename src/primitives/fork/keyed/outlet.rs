//! One lane of a keyed fork, which is also its subscription.

use std::sync::Arc;
use std::{mem, ptr};

use super::intake::{Intake, Tally};
use crate::primitives::closing;
use crate::primitives::fork::TURN;
use crate::primitives::fork::lanes::{Lane, WINDOW};
use crate::primitives::serializer::wait_graph;
use crate::primitives::unwind::{Shield, shielded};
use crate::primitives::watch::{Gauge, Reading, Wait};
use crate::protocol::{BoxSubscriber, End};
use crate::sync::{Condvar, Mutex, ThreadToken};
use crate::{AnyCancellable, AnySubscription, Cancellable, Demand, Hint, Subscriber, Subscription};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Part {
    /// It carries the branches. Its queue holds nothing back, for its subscriber may be waiting for
    /// a branch to end.
    Trunk,
    Branch,
}

pub(super) struct Outlet<T, E> {
    intake: Arc<Intake>,
    part: Part,
    state: Mutex<State<T, E>>,
    /// Where the upstream waits for a thread that it has kept delivering for a turn (rule 15).
    relieved: Condvar,
}

struct State<T, E> {
    /// `None` once it has ended, or has been cancelled or dropped.
    lane: Option<Box<Lane<T, E>>>,
    /// What the intake has been told.
    tally: Tally,
}

impl<T: Send + 'static, E: Send + 'static> Outlet<T, E> {
    pub(super) fn open(intake: Arc<Intake>, part: Part) -> Arc<Self> {
        let tally = Tally { open: 1, ..Tally::default() };
        intake.revise(Tally::default(), tally);
        let state = Mutex::new(State { lane: Some(Box::new(Lane::new())), tally });
        Arc::new(Self { intake, part, state, relieved: Condvar::default() })
    }

    pub(super) fn is_open(&self) -> bool {
        self.state.lock().lane.is_some()
    }

    /// `closer` closes the lane if `subscriber` panics at its subscription.
    pub(super) fn subscribe(
        self: Arc<Self>,
        subscriber: impl Subscriber<Input = T, Failure = E>,
        closer: AnyCancellable,
    ) {
        Subscriber::watch_of(&subscriber).inspect(|watch| watch.add_gauge(&self));
        let mut subscriber = BoxSubscriber::new(subscriber);
        subscriber.receive_subscription(AnySubscription::shared(self.clone()));
        closer.detach();
        self.update(|lane| (lane.subscriber, lane.has_subscribed) = (Some(subscriber), true));
        shielded(|shield| self.serve(shield));
    }

    /// Queues `value`, or drops it if the lane is closed.
    pub(super) fn push(&self, value: T) {
        self.update(|lane| lane.queue.push_back(value));
    }

    pub(super) fn end(&self, end: End<E>) {
        self.update(|lane| lane.end = Some(end));
    }

    /// Delivers for the upstream, which waits once it has left a turn of values to another thread.
    pub(super) fn deliver_or_relieve(&self) {
        if shielded(|shield| self.deliver(shield)) {
            return;
        }
        let (me, mut state) = (ThreadToken::current(), self.state.lock());
        if let Some((_, left)) = state.lane.as_mut().and_then(|lane| lane.deliverer.as_mut()) {
            *left = left.saturating_add(1);
        }
        while let Some((deliverer, TURN..)) = state.lane.as_ref().and_then(|lane| lane.deliverer)
            && wait_graph::start_waiting(me, deliverer, self.address())
        {
            state = self.relieved.wait(state);
        }
    }

    /// Returns whether it had the subscriber. A panic closes only this lane (rule 11).
    pub(super) fn deliver(&self, shield: &mut Shield) -> bool {
        let outcome = self.intake.during(|| shield.attempt(|| self.drain()));
        if outcome.is_none() {
            shield.clean_up(|| self.cancel());
        }
        if outcome != Some(false) {
            shield.attempt(|| closing::end(&self.part));
        }
        outcome != Some(false)
    }

    fn serve(&self, shield: &mut Shield) {
        if self.deliver(shield) {
            shield.attempt(|| self.intake.top_up());
        }
    }

    /// If the lane is closed, what `change` owns is dropped after the lock.
    fn update(&self, change: impl FnOnce(&mut Lane<T, E>)) {
        let mut state = self.state.lock();
        if let Some(lane) = &mut state.lane {
            change(lane);
            self.report(&mut state);
        }
    }

    fn report(&self, state: &mut State<T, E>) {
        let tally = match &state.lane {
            None => Tally::default(),
            Some(lane) if !lane.has_subscribed => Tally { open: 1, ..Tally::default() },
            Some(lane) => Tally {
                open: 1,
                wanted: (lane.demand - lane.queue.len()).count().min(WINDOW),
                backlog: if self.part == Part::Branch { lane.queue.len() } else { 0 },
                limited: (!lane.reads_on()).into(),
            },
        };
        if tally != state.tally {
            self.intake.revise(mem::replace(&mut state.tally, tally), tally);
        }
    }

    /// Whoever takes the subscriber delivers until nothing is due, and puts it back under the lock
    /// that showed so. A caller that finds it gone leaves its work to that thread.
    fn drain(&self) -> bool {
        // Declared before the guard, so that it is dropped after it.
        let mut subscriber;
        let mut state = self.state.lock();
        match state.lane.as_mut().and_then(|lane| lane.subscriber.take()) {
            Some(taken) => subscriber = taken,
            None => return false,
        }
        let mut more = Demand::NONE;
        while let Some(lane) = &mut state.lane {
            lane.demand += more;
            if let Some(value) = lane.next_value() {
                lane.deliverer.get_or_insert((ThreadToken::current(), 0));
                drop(state);
                more = subscriber.receive(value);
                state = self.state.lock();
            } else if let Some(end) = lane.due_end() {
                self.note_relief(lane.deliverer);
                let lane = state.lane.take();
                self.report(&mut state);
                drop(state);
                lane.into_iter().for_each(|lane| lane.close(&subscriber));
                end.pass_to(subscriber);
                break;
            } else {
                self.note_relief(lane.deliverer.take());
                lane.subscriber = Some(subscriber);
                self.report(&mut state);
                break;
            }
        }
        true
    }

    /// Called under the lock, as the lane loses its deliverer.
    fn note_relief(&self, deliverer: Option<(ThreadToken, usize)>) {
        if let Some((_, TURN..)) = deliverer {
            wait_graph::stop_waiting_at(self.address());
            self.relieved.notify_all();
        }
    }

    fn address(&self) -> usize {
        ptr::from_ref(&self.relieved).addr()
    }
}

impl<T: Send + 'static, E: Send + 'static> Cancellable for Outlet<T, E> {
    fn cancel(&self) {
        let mut state = self.state.lock();
        let Some(lane) = state.lane.take() else { return };
        self.report(&mut state);
        self.note_relief(lane.deliverer);
        if lane.deliverer.is_some_and(|(deliverer, _)| deliverer == ThreadToken::current()) {
            closing::begin(&self.part);
        }
        drop(state);
        shielded(|shield| {
            if self.intake.is_deserted() {
                shield.attempt(|| self.intake.link.cancel());
            } else if self.part == Part::Trunk {
                shield.attempt(|| self.intake.forget_scope());
            }
            shield.attempt(|| drop(lane));
            // Its queue may have been holding the others up.
            shield.attempt(|| self.intake.top_up());
        });
    }
}

impl<T: Send + 'static, E: Send + 'static> Subscription for Outlet<T, E> {
    fn request(&self, demand: Demand) {
        self.update(|lane| lane.demand += demand);
        shielded(|shield| self.serve(shield));
    }

    /// The upstream takes its turns where the trunk's subscriber says.
    fn hint(&self, hint: Hint) {
        if self.part == Part::Trunk && hint.scope.is_some() && self.is_open() {
            self.intake.link.hint(Hint { intent: None, ..hint });
        }
        if let Some(intent) = hint.intent {
            self.update(|lane| lane.intent = intent);
            shielded(|shield| self.serve(shield));
        }
    }

    fn needs_current_thread(&self) -> bool {
        let is_idle = || self.state.lock().lane.as_ref().is_some_and(|it| it.subscriber.is_some());
        self.intake.link.needs_current_thread() && is_idle()
    }
}

impl<T: Send + 'static, E: Send + 'static> Gauge for Outlet<T, E> {
    fn read(&self) -> Reading {
        let held = self.state.lock().lane.as_ref().map_or(0, |lane| lane.queue.len());
        Reading { held, ..Reading::waiting_if(held == 0 && self.intake.is_full(), Wait::Member) }
    }
}
