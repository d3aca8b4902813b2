//! One subscriber's queue, which is also its subscription.
//!
//! No turn is needed: whoever takes the subscriber out of the lock delivers until nothing is due,
//! and puts it back under the lock that showed so. A caller that finds it gone leaves its value,
//! request or cancel for that thread to see.

use std::collections::VecDeque;
use std::sync::Arc;
use std::{mem, ptr};

use super::{Counts, Fork, Grant, WINDOW};
use crate::collections::Queue;
use crate::primitives::serializer::wait_graph;
use crate::primitives::unwind::{Shield, postponing, shielded};
use crate::primitives::{closing, fairness};
use crate::protocol::watch::{Gauge, Reading, Wait};
use crate::protocol::{BoxSubscriber, End, Intent};
use crate::sync::{Condvar, Mutex, MutexGuard, SpinGuard, ThreadToken};
use crate::{AnyCancellable, AnySubscription, Cancellable, Demand, Hint, Subscriber, Subscription};

/// How many values the upstream leaves to a subscriber's thread before it waits for that (rule 15).
/// A model needs a limit that it can reach.
const TURN: usize = if cfg!(loom) { 1 } else { fairness::TURN };

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    /// A half of a `partition`. Its queue holds the upstream back.
    Half,
    /// A group of a `group_by`. Its queue does so only once it has a subscriber.
    Group,
    /// It carries the groups. Its queue never does, for its subscriber may be waiting for a group
    /// to end. The upstream takes its turns where that subscriber says.
    Outer,
}

pub(crate) struct Lane<T, E> {
    fork: Arc<Fork>,
    role: Role,
    state: Mutex<State<T, E>>,
    /// Where the upstream waits for a thread that it has kept delivering for a turn.
    relieved: Condvar,
}

type Guard<'a, T, E> = MutexGuard<'a, State<T, E>>;

struct State<T, E> {
    /// `None` once it has ended, or has been cancelled or dropped.
    open: Option<Box<Open<T, E>>>,
    reported: Counts,
}

struct Open<T, E> {
    /// Absent until it subscribes, and while a thread has taken it to deliver.
    subscriber: Option<BoxSubscriber<T, E>>,
    /// That thread, and how many values have been left to it meanwhile.
    deliverer: Option<(ThreadToken, usize)>,
    demand: Demand,
    intent: Intent,
    has_subscribed: bool,
    queue: Queue<T>,
    end: Option<End<E>>,
}

impl<T, E> Open<T, E> {
    /// A subscriber that has yet to come is taken to.
    fn reads_on(&self) -> bool {
        !self.has_subscribed || self.demand.is_unlimited() || self.intent.reads_on()
    }

    /// The end, unless it waits for queued values (rules 3 and 14).
    fn due_end(&mut self) -> Option<End<E>> {
        let reads_on = self.reads_on();
        self.end.take_if(|end| self.queue.is_empty() || end.overtakes(reads_on))
    }

    #[inline]
    fn counts(&self, role: Role) -> Counts {
        let demand = if self.has_subscribed { self.demand } else { Demand::NONE };
        let holds_back = role == Role::Half || role == Role::Group && self.has_subscribed;
        Counts {
            open: 1,
            wanted: (demand - self.queue.len()).count().min(WINDOW),
            backlog: if holds_back { self.queue.len() } else { 0 },
            limited: (!self.reads_on()).into(),
            lossless: (role != Role::Half || demand.is_unlimited()).into(),
        }
    }
}

impl<T: Send + 'static, E: Send + 'static> Lane<T, E> {
    /// Opens a lane, in which `first` is queued.
    pub(crate) fn open(fork: &Arc<Fork>, role: Role, first: Option<T>) -> Arc<Self> {
        let open = Open {
            subscriber: None,
            deliverer: None,
            demand: Demand::NONE,
            intent: Intent::Limited,
            has_subscribed: false,
            queue: VecDeque::from_iter(first).into(),
            end: None,
        };
        let reported = open.counts(role);
        fork.state.lock().revise(Counts::default(), reported);
        let state = Mutex::new(State { open: Some(Box::new(open)), reported });
        Arc::new(Self { fork: fork.clone(), role, state, relieved: Condvar::default() })
    }

    pub(crate) fn is_open(&self) -> bool {
        self.state.lock().open.is_some()
    }

    /// Takes a value of the upstream's, and returns the demand that answers it.
    pub(crate) fn send(&self, value: T) -> Demand {
        let (mut state, mut grant) = (self.state.lock(), Grant::default());
        match &mut state.open {
            Some(open) => open.queue.push_back(value),
            None => {
                drop((state, value));
                return self.discard();
            }
        }
        postponing(|| {
            shielded(|shield| {
                let state = self.deliver(state, shield).unwrap_or_else(|state| self.relieve(state));
                grant = self.grant(state, 1);
            });
        });
        self.fork.announce(grant.news);
        grant.demand
    }

    /// Like `send`, for a value that no lane wants.
    pub(crate) fn discard(&self) -> Demand {
        let grant = self.grant(self.state.lock(), 1);
        self.fork.announce(grant.news);
        grant.demand
    }

    /// Keeps `end` for `serve` to deliver.
    pub(super) fn set_end(&self, end: End<E>) {
        if let Some(open) = &mut self.state.lock().open {
            open.end = Some(end);
        }
    }

    /// Delivers what is due, then asks the upstream for what is missing.
    pub(super) fn serve(&self) {
        self.update(|_| {});
    }

    /// Serves the lane after `change`. If it is closed, what that owns is dropped after the lock.
    fn update(&self, change: impl FnOnce(&mut Open<T, E>)) {
        let mut state = self.state.lock();
        let Some(open) = &mut state.open else { return };
        change(open);
        shielded(|shield| match self.deliver(state, shield) {
            Ok(state) => _ = shield.attempt(|| self.top_up(state)),
            Err(mut state) => drop(self.report(&mut state)),
        });
    }

    /// Fails if the subscriber is not here. A panic closes only this lane (rule 11).
    fn deliver<'a>(
        &'a self,
        mut state: Guard<'a, T, E>,
        shield: &mut Shield,
    ) -> Result<Guard<'a, T, E>, Guard<'a, T, E>> {
        let Some(subscriber) = state.open.as_mut().and_then(|open| open.subscriber.take()) else {
            return Err(state);
        };
        let drain = || shield.attempt(|| self.drain(subscriber, state));
        match fairness::within(self.fork.delivery_mark(), drain) {
            Some(Some(state)) => return Ok(state),
            Some(None) => {}
            None => shield.clean_up(|| self.cancel()),
        }
        shield.attempt(|| closing::end(self));
        Ok(self.state.lock())
    }

    /// Keeps the lock if the lane is still open. The parameters are dropped in reverse, and so the
    /// subscriber outside it.
    fn drain<'a>(
        &'a self,
        mut subscriber: BoxSubscriber<T, E>,
        mut state: Guard<'a, T, E>,
    ) -> Option<Guard<'a, T, E>> {
        let mut open = state.open.as_mut()?;
        while !open.demand.is_none()
            && let Some(value) = open.queue.pop_front()
        {
            open.demand -= 1;
            open.deliverer.get_or_insert((ThreadToken::current(), 0));
            // A value that passes straight through is reported with the demand that answers it.
            if !open.queue.is_empty() || state.reported.backlog > 0 {
                drop(self.report(&mut state));
            }
            drop(state);
            let more = subscriber.receive(value);
            state = self.state.lock();
            open = state.open.as_mut()?;
            open.demand += more;
        }
        self.note_relief(open.deliverer.take());
        let Some(end) = open.due_end() else {
            open.subscriber = Some(subscriber);
            return Some(state);
        };
        let (overtaken, open) = (open.queue.len(), state.open.take());
        drop(state);
        Subscriber::watch_of(&subscriber).inspect(|watch| watch.note_held(overtaken));
        drop(open);
        end.pass_to(subscriber);
        None
    }

    /// Counts a value that was left to another thread, and blocks once that has been left a turn of
    /// them, unless that would deadlock.
    fn relieve<'a>(&self, mut state: Guard<'a, T, E>) -> Guard<'a, T, E> {
        if let Some((_, left)) = state.open.as_mut().and_then(|open| open.deliverer.as_mut()) {
            *left = left.saturating_add(1);
        }
        while let Some((deliverer, TURN..)) = state.open.as_ref().and_then(|open| open.deliverer)
            && wait_graph::start_waiting(ThreadToken::current(), deliverer, self.address())
        {
            state = self.relieved.wait(state);
        }
        state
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

    /// Brings the fork's totals up to date, and keeps them locked.
    #[inline]
    fn report(&self, state: &mut State<T, E>) -> SpinGuard<'_, super::State> {
        let counts = state.open.as_ref().map(|open| open.counts(self.role)).unwrap_or_default();
        let mut fork = self.fork.state.lock();
        fork.revise(mem::replace(&mut state.reported, counts), counts);
        fork
    }

    #[inline]
    fn grant(&self, mut state: Guard<'_, T, E>, received: usize) -> Grant {
        self.report(&mut state).grant(received, self.fork.upstream_waits)
    }

    /// Inside a delivery of a `group_by` this is left to the end of that. A synchronous upstream
    /// that was started from there could keep the outer lane, whose queue has no limit, for ever.
    fn top_up(&self, mut state: Guard<'_, T, E>) {
        if self.role == Role::Half || fairness::depth_of(self.fork.delivery_mark()) == 0 {
            self.fork.ask(self.grant(state, 0));
        } else {
            drop(self.report(&mut state));
        }
    }
}

impl<T: Send + 'static, E: Send + 'static> Cancellable for Lane<T, E> {
    fn cancel(&self) {
        let mut state = self.state.lock();
        let Some(open) = state.open.take() else { return };
        self.note_relief(open.deliverer);
        if open.deliverer.is_some_and(|(deliverer, _)| deliverer == ThreadToken::current()) {
            closing::begin(self);
        }
        let held_others_up = state.reported.backlog > 0 || state.reported.limited > 0;
        let mut fork = self.report(&mut state);
        fork.scope.take_if(|_| self.role == Role::Outer);
        let was_last = fork.total.open == 0;
        drop((fork, state));
        shielded(|shield| {
            if was_last {
                shield.attempt(|| self.fork.link.cancel());
            }
            shield.attempt(|| drop(open));
            if held_others_up && !was_last {
                shield.attempt(|| self.top_up(self.state.lock()));
            }
        });
    }
}

impl<T: Send + 'static, E: Send + 'static> Subscription for Lane<T, E> {
    fn request(&self, demand: Demand) {
        self.update(|open| open.demand += demand);
    }

    fn hint(&self, hint: Hint) {
        if let Some(scope) = hint.scope.filter(|_| self.role == Role::Outer) {
            let state = self.state.lock();
            self.fork.state.lock().scope = state.open.as_ref().and(Some(scope));
            drop(state);
            self.fork.link.hint(Hint { scope: Some(self.fork.scope_like(scope)), ..Hint::NONE });
        }
        if let Some(intent) = hint.intent {
            self.update(|open| open.intent = intent);
        }
    }

    fn needs_current_thread(&self) -> bool {
        let is_idle = || self.state.lock().open.as_ref().is_some_and(|it| it.subscriber.is_some());
        self.fork.link.needs_current_thread() && is_idle()
    }
}

impl<T: Send + 'static, E: Send + 'static> Gauge for Lane<T, E> {
    fn read(&self) -> Reading {
        let held = self.state.lock().open.as_ref().map_or(0, |open| open.queue.len());
        let fork = self.fork.state.lock();
        let is_paused = fork.total.backlog >= WINDOW && !fork.outstanding.is_unlimited();
        Reading { held, ..Reading::waiting_if(held == 0 && is_paused, Wait::Member) }
    }
}

/// A lane that has yet to be subscribed to. Dropping it closes the lane.
pub(crate) struct Branch<T: 'static, E: 'static> {
    lane: Arc<Lane<T, E>>,
    closer: AnyCancellable,
}

impl<T: Send, E: Send> Branch<T, E> {
    pub(crate) fn new(lane: &Arc<Lane<T, E>>) -> Self {
        Self { lane: lane.clone(), closer: AnyCancellable::shared(lane.clone()) }
    }

    /// Returns whether the lane is still open afterwards.
    pub(crate) fn subscribe(self, subscriber: impl Subscriber<Input = T, Failure = E>) -> bool {
        let Self { lane, closer } = self;
        Subscriber::watch_of(&subscriber).inspect(|watch| watch.add_gauge(&lane));
        let mut subscriber = BoxSubscriber::new(subscriber);
        subscriber.receive_subscription(AnySubscription::shared(lane.clone()));
        closer.detach();
        lane.update(|open| (open.subscriber, open.has_subscribed) = (Some(subscriber), true));
        lane.is_open()
    }
}
