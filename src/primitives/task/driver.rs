use std::sync::{Arc, Weak};
use std::task::{Context, Wake, Waker};
use std::{mem, ptr};

use super::waking::Waking;
use super::{Executor, Place, Polled, Source};
use crate::primitives::fairness::{self, Meter, TURN};
use crate::primitives::serializer::Serializer;
use crate::primitives::unwind::shielded;
use crate::primitives::{closing, deferred};
use crate::protocol::watch::{Gauge, Reading, Wait};
use crate::protocol::{RequestTiming, Scope};
use crate::sync::{SpinGuard, SpinLock, ThreadToken};
use crate::{AnySubscription, Cancellable, Demand, Hint, Never, Subscriber, Subscription};

/// How many values one run delivers before it makes way for other work. A model needs a budget
/// that it can use up.
const BUDGET: usize = if cfg!(loom) { 2 } else { TURN };

/// Hands `subscriber` its subscription, and polls `source` for the first time.
///
/// `requests` is the place of that first run, and of those that a request starts.
pub(crate) fn launch<R, S>(
    mut subscriber: S,
    source: R,
    executor: Arc<dyn Executor>,
    requests: Place,
) where
    R: Source,
    S: Subscriber<Input = R::Output, Failure = R::Failure>,
{
    let state = SpinLock::new(State {
        subscriber: None,
        executor: Some(executor),
        demand: Demand::NONE,
        scope: None,
        is_woken: true,
        needs_demand: false,
        run: Run::On(ThreadToken::current()),
    });
    let source = Serializer::new(Some(source));
    let task = Arc::new_cyclic(|this| Task { this: this.clone(), source, state, requests });
    S::watch_of(&subscriber).inspect(|watch| watch.add_gauge(&task));
    task.guarded(|| {
        subscriber.receive_subscription(AnySubscription::shared(task.clone()));
        let mut state = task.state.lock();
        if !state.is_over() {
            (state.subscriber, state.run) = (Some(subscriber), Run::None);
        }
        task.start_if_due(state, requests, false);
    });
    task.let_go();
}

struct Task<R: Source, S: Subscriber<Input = R::Output, Failure = R::Failure>> {
    this: Weak<Self>,
    /// Closed by a cancel. Whoever has its turn then takes the source away.
    source: Serializer<Option<R>, Never>,
    state: SpinLock<State<S>>,
    requests: Place,
}

struct State<S> {
    /// Absent during a run.
    subscriber: Option<S>,
    /// Absent once the task is over.
    executor: Option<Arc<dyn Executor>>,
    demand: Demand,
    scope: Option<Scope>,
    is_woken: bool,
    needs_demand: bool,
    run: Run,
}

#[derive(Clone, Copy, PartialEq)]
enum Run {
    None,
    Scheduled,
    On(ThreadToken),
    /// The executor dropped it, and the task is about to be released.
    Refused,
}

impl<S> State<S> {
    fn is_over(&self) -> bool {
        self.executor.is_none()
    }

    fn take_parts(&mut self) -> (Option<S>, Option<Arc<dyn Executor>>) {
        (self.subscriber.take(), self.executor.take())
    }

    /// Whether there is work for a run, and no other run.
    fn is_run_due(&self) -> bool {
        self.run == Run::None && (self.is_woken || self.needs_demand && !self.demand.is_none())
    }
}

impl<R: Source, S: Subscriber<Input = R::Output, Failure = R::Failure>> Task<R, S> {
    fn this(&self) -> Arc<Self> {
        self.this.upgrade().expect("the caller holds the task")
    }

    /// Drops a handle that is not a waker. If it is the last, the task can be released here.
    fn let_go(self: Arc<Self>) {
        if R::DISPOSAL.is_some()
            && let Some(mut task) = Arc::into_inner(self)
            && !task.state.get_mut().is_over()
        {
            task.cancel();
        }
    }

    /// Runs `work`, and releases everything if it panics (rule 11).
    fn guarded(&self, work: impl FnOnce()) {
        shielded(|shield| {
            if shield.attempt(work).is_none() {
                shield.clean_up(|| self.cancel());
            }
            shield.attempt(|| closing::end(self));
        });
    }

    /// Returns the ticket for a run on the executor, if one is due.
    fn claim(&self, mut state: SpinGuard<'_, State<S>>) -> Option<(Ticket, Arc<dyn Executor>)> {
        let executor = state.executor.as_ref().filter(|_| state.is_run_due())?.clone();
        state.run = Run::Scheduled;
        Some((Ticket(Some(self.this())), executor))
    }

    fn start_if_due(&self, state: SpinGuard<'_, State<S>>, place: Place, is_private: bool) {
        if place == Place::InPlace && state.is_run_due() {
            self.guarded(|| self.run(state, place, is_private));
        } else if let Some((ticket, executor)) = self.claim(state) {
            executor.execute(ticket);
        }
    }

    /// Polls and delivers until the source is pending or the budget is used up.
    ///
    /// A run `is_private` if nobody can cancel it, or read a value, before it is over.
    fn run(&self, mut state: SpinGuard<'_, State<S>>, place: Place, is_private: bool) {
        let waker = Waker::from(self.this());
        let Some(mut subscriber) = state.subscriber.take() else { return };
        state.run = Run::On(ThreadToken::current());
        let (mut meter, mut budget) = (Meter::start(state.scope), BUDGET);
        let mut demand = Self::take_demand(state);

        let (mut place, mut cx) = (Some(place), Context::from_waker(&waker));
        let (mut has_more, mut needs_demand) = (true, false);
        while budget > 0 && meter.take() {
            let polled = self.poll(place.take(), |source| {
                if S::IS_SOLE_READER && is_private && !demand.is_none() {
                    source.in_context(|source| {
                        Self::batch(source, &mut cx, &mut subscriber, &mut demand, &mut budget)
                    })
                } else {
                    budget -= 1;
                    source.poll(&mut cx, !demand.is_none())
                }
            });
            let Some(polled) = polled else { return };
            (has_more, needs_demand) = (false, matches!(polled, Polled::NeedsDemand));
            match polled {
                Polled::Value(value) => {
                    demand = demand - 1 + subscriber.receive(value);
                    has_more = true;
                }
                Polled::Again => has_more = true,
                Polled::End(end) => {
                    if self.end() {
                        end.pass_to(subscriber);
                    }
                    return;
                }
                // A request made during the poll is served here, but a wake makes way for others.
                Polled::NeedsDemand if !self.state.lock().demand.is_none() => has_more = true,
                Polled::NeedsDemand | Polled::Pending => break,
            }
            if demand.is_none() {
                demand = Self::take_demand(self.state.lock());
            }
        }

        let mut state = self.state.lock();
        if state.is_over() {
            return drop(state);
        }
        state.demand += demand;
        state.is_woken |= has_more;
        (state.subscriber, state.run, state.needs_demand) =
            (Some(subscriber), Run::None, needs_demand);
        let Some((ticket, executor)) = self.claim(state) else { return };
        // As a deferred call, this takes no stack on an executor that runs work in place.
        let again = move || executor.execute(ticket);
        shielded(|shield| deferred::repeat(ptr::from_ref(self).addr(), again, shield));
    }

    /// Called before a poll, which answers any wake so far.
    fn take_demand(mut state: SpinGuard<'_, State<S>>) -> Demand {
        state.is_woken = false;
        mem::take(&mut state.demand)
    }

    /// Delivers what is ready and demanded in one call, and returns what follows it.
    ///
    /// A sole reader names no scope, so only `budget` limits the turn.
    #[inline]
    fn batch(
        source: &mut R,
        cx: &mut Context<'_>,
        subscriber: &mut S,
        demand: &mut Demand,
        budget: &mut usize,
    ) -> Polled<R::Output, R::Failure> {
        let (most, mut count, mut stop) = (demand.count().min(*budget), 0, Polled::Again);
        let more = S::receive_batch(subscriber, || {
            match (count < most).then(|| source.poll(cx, true))? {
                Polled::Value(value) => {
                    count += 1;
                    return Some(value);
                }
                other => stop = other,
            }
            None
        });
        fairness::spend(count);
        (*demand, *budget) = (*demand - count + more, *budget - count.max(1));
        if demand.is_none() && *budget > 0 { source.poll(cx, false) } else { stop }
    }

    /// Returns `None` if the task is over. `place` is that of a run which begins with this poll.
    #[inline]
    fn poll(
        &self,
        place: Option<Place>,
        poll: impl FnOnce(&mut R) -> Polled<R::Output, R::Failure>,
    ) -> Option<Polled<R::Output, R::Failure>> {
        let mut turn = self.source.try_turn()?;
        let polled = shielded(|shield| {
            let polled = turn.with(|slot| {
                let source = slot.as_mut()?;
                place.inspect(|place| source.begin_run(*place));
                let polled = shield.attempt(|| poll(source))?;
                if matches!(polled, Polled::End(_)) {
                    shield.attempt(|| drop(slot.take()));
                }
                Some(polled)
            });
            if let Err(turn) = turn.try_finish() {
                let mut cancelled = None;
                turn.drain(|source, _| cancelled = cancelled.take().or(source.take()));
                shield.attempt(|| drop(cancelled));
            }
            polled
        });
        polled.filter(|_| !self.source.is_closed())
    }

    /// Returns the source, or leaves it to be dropped by the poll that is under way.
    fn take_source(&self) -> Option<R> {
        self.source.close();
        let mut turn = self.source.nudge()?;
        let source = turn.with(Option::take);
        turn.finish(|_, _| {});
        source
    }

    /// For a run that has dropped the source. Returns whether the task was still going.
    fn end(&self) -> bool {
        let executor = self.state.lock().executor.take();
        executor.is_some()
    }
}

impl<R: Source, S: Subscriber<Input = R::Output, Failure = R::Failure>> Drop for Task<R, S> {
    fn drop(&mut self) {
        let state = self.state.get_mut();
        if let Some(dispose) = R::DISPOSAL
            && !state.is_over()
        {
            let parts = state.take_parts();
            let remains = (self.take_source(), parts);
            dispose(Box::new(move || drop(remains)));
        }
    }
}

impl<R: Source, S: Subscriber<Input = R::Output, Failure = R::Failure>> Wake for Task<R, S> {
    fn wake(self: Arc<Self>) {
        self.wake_by_ref();
    }

    fn wake_by_ref(self: &Arc<Self>) {
        let _waking = R::DISPOSAL.map(|_| Waking::begin());
        let mut state = self.state.lock();
        state.is_woken = true;
        self.start_if_due(state, Place::OnExecutor, false);
    }
}

impl<R: Source, S: Subscriber<Input = R::Output, Failure = R::Failure>> Cancellable for Task<R, S> {
    fn cancel(&self) {
        let mut state = self.state.lock();
        if !state.is_over() && state.run == Run::On(ThreadToken::current()) {
            closing::begin(self);
        }
        let parts = state.take_parts();
        drop(state);
        drop((self.take_source(), parts));
    }
}

impl<R: Source, S: Subscriber<Input = R::Output, Failure = R::Failure>> Subscription
    for Task<R, S>
{
    fn request(&self, demand: Demand) {
        let mut state = self.state.lock();
        state.demand += demand;
        self.start_if_due(state, self.requests, S::IS_SOLE_READER);
    }

    fn hint(&self, hint: Hint) {
        let mut state = self.state.lock();
        state.scope = hint.scope.or(state.scope);
    }

    fn needs_current_thread(&self) -> bool {
        let state = self.state.lock();
        let (run, executor) = (state.run, state.executor.clone());
        drop(state);
        match run {
            Run::On(thread) => thread == ThreadToken::current(),
            Run::Refused => false,
            _ => executor.is_some_and(|executor| executor.needs_current_thread()),
        }
    }

    fn request_timing(&self) -> RequestTiming {
        RequestTiming::Any
    }
}

/// The one run that is due. If the executor drops it, the subscriber is abandoned.
pub(crate) struct Ticket(Option<Arc<dyn Runnable>>);

impl Ticket {
    pub(super) fn run(mut self) {
        self.0.take().into_iter().for_each(Runnable::run_on_executor);
    }
}

impl Drop for Ticket {
    fn drop(&mut self) {
        self.0.take().into_iter().for_each(Runnable::refuse);
    }
}

/// Hides a task's type from its executor, with no box for each run.
trait Runnable: Send + Sync {
    fn run_on_executor(self: Arc<Self>);
    fn refuse(self: Arc<Self>);
}

impl<R: Source, S: Subscriber<Input = R::Output, Failure = R::Failure>> Runnable for Task<R, S> {
    fn run_on_executor(self: Arc<Self>) {
        self.guarded(|| self.run(self.state.lock(), Place::OnExecutor, false));
        self.let_go();
    }

    fn refuse(self: Arc<Self>) {
        match R::DISPOSAL {
            Some(dispose) if Waking::is_under_way() => {
                self.state.lock().run = Run::Refused;
                dispose(Box::new(move || self.cancel()));
            }
            _ => self.cancel(),
        }
    }
}

impl<R: Source, S: Subscriber<Input = R::Output, Failure = R::Failure>> Gauge for Task<R, S> {
    fn read(&self) -> Reading {
        Reading::waiting_if(self.state.lock().run == Run::Scheduled, Wait::Scheduler)
    }
}
