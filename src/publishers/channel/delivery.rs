//! A channel's subscriber's side.
//!
//! Whoever finds something due takes the subscriber out of the lock, delivers until nothing is, and
//! puts it back under the lock that showed so. A backlog is taken in batches, so that the senders
//! and the delivery seldom meet at the lock.

use std::collections::VecDeque;
use std::mem;
use std::sync::Arc;

use super::queue::{Guard, Queue, State};
use crate::primitives::closing;
use crate::primitives::fairness::{self, Meter, Work};
use crate::primitives::unwind::shielded;
use crate::protocol::watch::{Gauge, Reading, Watch};
use crate::protocol::{BoxSubscriber, DynSubscriber, End, Intent, RequestTiming, Scope};
use crate::sync::{Ordering, ThreadToken};
use crate::{AnySubscription, Cancellable, Completion, Demand, Hint, Subscriber, Subscription};

const MAX_BATCH: usize = 256;

/// A model needs a batch that a tiny channel can fill.
const BATCHES_IN_A_CHANNEL: usize = if cfg!(loom) { 1 } else { 4 };

type Downstream<T, E> = Box<dyn DynSubscriber<T, E>>;

pub(super) struct Outlet<T, E> {
    /// Absent before it comes, while it is being called, and once it is over.
    subscriber: Option<Downstream<T, E>>,
    demand: Demand,
    /// All that the subscriber has said.
    hint: Hint,
    /// Empty. It is kept for its allocation.
    batch: VecDeque<T>,
    is_over: bool,
    watch: Option<Watch>,
}

impl<T, E> Default for Outlet<T, E> {
    fn default() -> Self {
        let (demand, batch) = (Demand::NONE, VecDeque::new());
        Self { subscriber: None, demand, hint: Hint::NONE, batch, is_over: false, watch: None }
    }
}

impl<T, E> State<T, E> {
    /// A failure waits behind values only for a subscriber that will ask for them (rules 3 and 14).
    fn is_end_due(&self) -> bool {
        let Outlet { demand, hint, .. } = &self.outlet;
        let will_take = || !demand.is_none() || hint.intent.is_some_and(Intent::reads_on);
        self.end.as_ref().is_some_and(|end| self.values.is_empty() || end.overtakes(will_take()))
    }
}

impl<T, E> Queue<T, E> {
    /// Delivers what is due, unless another call is doing so. Returns the scope for which it paused,
    /// if it `may_pause`.
    #[inline]
    pub(super) fn serve(&self, mut state: Guard<'_, T, E>, may_pause: bool) -> Option<Scope> {
        let has_value = !state.values.is_empty() && !state.outlet.demand.is_none();
        if state.deliverer.is_some() || !has_value && !state.is_end_due() {
            return None;
        }
        let subscriber = state.outlet.subscriber.take()?;
        state.deliverer = Some(ThreadToken::current());
        self.guarded(|| self.deliver(subscriber, state, may_pause)).flatten()
    }

    /// Takes a value while no delivery is under way. With nothing before it, it skips the queue.
    #[inline]
    pub(super) fn deliver_or_hold(&self, mut state: Guard<'_, T, E>, value: T) {
        // A sender that waits is woken when a value leaves the queue.
        let skips = !state.outlet.demand.is_none() && state.values.is_empty() && !self.is_awaited();
        let Some(subscriber) = state.outlet.subscriber.take_if(|_| skips) else {
            state.values.push_back(value);
            self.serve(state, false);
            return;
        };
        state.deliverer = Some(ThreadToken::current());
        state.outlet.demand -= 1;
        drop(state);
        self.guarded(move || {
            let mut subscriber = subscriber;
            let more = subscriber.value(value);
            let mut state = self.state.lock();
            state.outlet.demand += more;
            if state.values.is_empty() && !state.is_closed {
                (state.outlet.subscriber, state.deliverer) = (Some(subscriber), None);
            } else if !state.outlet.is_over {
                self.deliver(subscriber, state, false);
            }
        });
    }

    /// Runs `work`, and releases everything if it panics (rule 11).
    #[inline]
    fn guarded<R>(&self, work: impl FnOnce() -> R) -> Option<R> {
        shielded(|shield| {
            let outcome = shield.attempt(work);
            if outcome.is_none() {
                shield.clean_up(|| self.cancel());
            }
            shield.attempt(|| closing::end(self));
            outcome
        })
    }

    /// The parameters are dropped in reverse, and so the subscriber outside the lock.
    fn deliver<'a>(
        &'a self,
        mut subscriber: Downstream<T, E>,
        mut state: Guard<'a, T, E>,
        may_pause: bool,
    ) -> Option<Scope> {
        let scope = state.outlet.hint.scope.filter(|it| may_pause && fairness::is_open(*it));
        let mut meter = scope.map(|scope| Meter::start(Some(scope)));
        let most = (self.capacity / BATCHES_IN_A_CHANNEL).clamp(1, MAX_BATCH);
        while let due @ 1.. = state.values.len().min(state.outlet.demand.count()).min(most) {
            let in_turn = |meter: &mut Meter| (0..due).take_while(|_| meter.take()).count();
            let count = meter.as_mut().map_or(due, in_turn);
            if count == 0 {
                state.outlet.subscriber = Some(subscriber);
                return scope;
            }
            state.outlet.demand -= count;
            self.note_taking();
            state = match count {
                1 => self.deliver_one(&mut *subscriber, state),
                _ => self.deliver_batch(&mut *subscriber, state, count),
            };
            if state.outlet.is_over {
                return None;
            }
        }
        if !state.is_end_due() {
            (state.outlet.subscriber, state.deliverer) = (Some(subscriber), None);
            self.start_new_turn(state);
            return None;
        }
        let end = state.end.take();
        self.release(state);
        match end.filter(|_| !self.is_cancelled())? {
            End::Finished => subscriber.completion(Completion::Finished),
            End::Failure(failure) => subscriber.completion(Completion::Failure(failure)),
            End::Abandoned => {}
        }
        None
    }

    #[inline]
    fn deliver_one<'a>(
        &'a self,
        subscriber: &mut dyn DynSubscriber<T, E>,
        mut state: Guard<'a, T, E>,
    ) -> Guard<'a, T, E> {
        let value = state.values.pop_front();
        if self.is_awaited() {
            self.wake_one_sender(state);
        } else {
            drop(state);
        }
        let more = value.filter(|_| !self.is_cancelled()).map(|value| subscriber.value(value));
        let mut state = self.state.lock();
        state.outlet.demand += more.unwrap_or(Demand::NONE);
        state
    }

    #[inline(never)]
    fn deliver_batch<'a>(
        &'a self,
        subscriber: &mut dyn DynSubscriber<T, E>,
        mut state: Guard<'a, T, E>,
        count: usize,
    ) -> Guard<'a, T, E> {
        let mut batch = mem::take(&mut state.outlet.batch);
        batch.extend(state.values.drain(..count));
        state.values.trim();
        state.lent = count;
        self.progress.left.store(count, Ordering::Relaxed);
        drop(state);

        let mut more = Demand::NONE;
        for (value, left) in batch.drain(..).zip((0..count).rev()) {
            self.progress.left.store(left, Ordering::Relaxed);
            if self.is_awaited() {
                self.wake_one_sender(self.state.lock());
            }
            if self.is_cancelled() {
                break;
            }
            more += subscriber.value(value);
        }

        let mut state = self.state.lock();
        (state.lent, state.outlet.batch) = (0, batch);
        state.outlet.demand += more;
        // A sender that came too late for the looks above.
        if self.is_awaited() {
            self.wake_all_senders(state);
            state = self.state.lock();
        }
        state
    }

    #[inline]
    fn is_awaited(&self) -> bool {
        self.progress.is_awaited.load(Ordering::Relaxed)
    }

    #[inline]
    fn is_cancelled(&self) -> bool {
        self.progress.is_cancelled.load(Ordering::Relaxed)
    }

    /// Closes the channel, and drops whatever a delivery is not holding.
    fn release(&self, mut state: Guard<'_, T, E>) {
        state.outlet.watch.take().inspect(|watch| watch.note_held(state.values.len()));
        (state.is_closed, state.outlet.is_over, state.deliverer) = (true, true, None);
        let _unwanted =
            (mem::take(&mut state.values), state.end.take(), state.outlet.subscriber.take());
        self.wake_all_senders(state);
    }
}

impl<T: Send + 'static, E: Send + 'static> Queue<T, E> {
    pub(super) fn subscribe(self: Arc<Self>, mut subscriber: BoxSubscriber<T, E>) {
        let watch = Subscriber::watch_of(&subscriber).inspect(|it| it.add_gauge(&self)).cloned();
        let mut state = self.state.lock();
        (state.deliverer, state.outlet.watch) = (Some(ThreadToken::current()), watch);
        drop(state);
        self.guarded(|| {
            subscriber.receive_subscription(AnySubscription::shared(self.clone()));
            let subscriber = subscriber.into_dyn();
            let mut state = self.state.lock();
            if !state.outlet.is_over {
                state.outlet.subscriber = Some(subscriber);
            }
        });
        self.resume();
    }

    /// Goes on with a delivery that has kept others out, on whichever thread that is now.
    fn resume(&self) {
        let mut state = self.state.lock();
        if let Some(subscriber) = state.outlet.subscriber.take() {
            state.deliverer = Some(ThreadToken::current());
            self.postpone(self.guarded(|| self.deliver(subscriber, state, true)).flatten());
        }
    }

    /// Only a delivery that the scope's own call started is sure to return there, and so may pause.
    fn serve_subscriber(&self, state: Guard<'_, T, E>) {
        self.postpone(self.serve(state, true));
    }

    fn postpone(&self, scope: Option<Scope>) {
        if let Some(scope) = scope
            && let Some(this) = self.this.upgrade()
        {
            fairness::postpone(scope.owner(), Work::rest(move || this.resume()));
        }
    }
}

impl<T, E> Cancellable for Queue<T, E> {
    fn cancel(&self) {
        self.progress.is_cancelled.store(true, Ordering::Relaxed);
        let state = self.state.lock();
        if state.deliverer == Some(ThreadToken::current()) && state.outlet.subscriber.is_none() {
            closing::begin(self);
        }
        self.release(state);
    }
}

impl<T: Send + 'static, E: Send + 'static> Subscription for Queue<T, E> {
    fn request(&self, demand: Demand) {
        let mut state = self.state.lock();
        state.outlet.demand += demand;
        self.serve_subscriber(state);
    }

    fn hint(&self, hint: Hint) {
        let mut state = self.state.lock();
        state.outlet.hint = state.outlet.hint.then(hint);
        // A failure may have been waiting.
        self.serve_subscriber(state);
    }

    fn needs_current_thread(&self) -> bool {
        self.state.lock().deliverer == Some(ThreadToken::current())
    }

    fn request_timing(&self) -> RequestTiming {
        RequestTiming::Any
    }
}

impl<T: Send, E: Send> Gauge for Queue<T, E> {
    fn read(&self) -> Reading {
        let state = self.state.lock();
        let lent = state.lent.min(self.progress.left.load(Ordering::Relaxed));
        Reading { held: state.values.len() + lent, wait: None }
    }
}
