use std::sync::{Arc, Weak};
use std::task::{Context, Wake, Waker};
use std::{mem, ptr};

use super::waking::Waking;
use super::{Executor, Place, Polled, Source};
use crate::primitives::fairness::Meter;
use crate::primitives::serializer::Serializer;
use crate::primitives::unwind::shielded;
use crate::primitives::watch::{Gauge, Reading, Wait};
use crate::primitives::{closing, deferred};
use crate::protocol::{RequestTiming, Scope};
use crate::sync::{Mutex, MutexGuard, ThreadToken};
use crate::{AnySubscription, Cancellable, Demand, Hint, Never, Subscriber, Subscription};

/// How many values one run delivers before it makes way for other work. A model needs a budget
/// that it can use up.
const BUDGET: usize = if cfg!(loom) { 2 } else { 1024 };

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
    let state = Mutex::new(State {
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
        task.start_if_due(state, requests);
    });
    task.let_go();
}

struct Task<R: Source, S: Subscriber<Input = R::Output, Failure = R::Failure>> {
    this: Weak<Self>,
    /// Closed once the task is over. Whoever has its turn then takes the source away.
    source: Serializer<Option<R>, Never>,
    state: Mutex<State<S>>,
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

    fn has_demand_to_serve(&self) -> bool {
        self.needs_demand && !self.demand.is_none()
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

    /// Returns the ticket for a run, if one is due and there is no other.
    fn claim(
        &self,
        mut state: MutexGuard<'_, State<S>>,
    ) -> Option<(Ticket<R, S>, Arc<dyn Executor>)> {
        let is_due = state.is_woken || state.has_demand_to_serve();
        if state.run != Run::None || !is_due {
            return None;
        }
        let executor = state.executor.clone()?;
        state.run = Run::Scheduled;
        Some((Ticket(Some(self.this())), executor))
    }

    fn start_if_due(&self, state: MutexGuard<'_, State<S>>, place: Place) {
        let Some((ticket, executor)) = self.claim(state) else { return };
        match place {
            Place::InPlace => ticket.run(place),
            Place::OnExecutor => ticket.hand_to(&*executor),
        }
    }

    /// Polls and delivers until the source is pending or the budget is used up.
    fn run(&self, place: Place) {
        let waker = Waker::from(self.this());
        let mut state = self.state.lock();
        let Some(mut subscriber) = state.subscriber.take() else { return };
        state.run = Run::On(ThreadToken::current());
        let mut meter = Meter::start(state.scope);
        let mut demand = Self::take_demand(state);

        let (mut place, mut cx) = (Some(place), Context::from_waker(&waker));
        let (mut has_more, mut needs_demand) = (true, false);
        for _ in (0..BUDGET).take_while(|_| meter.take()) {
            let Some(polled) = self.poll(place.take(), &mut cx, !demand.is_none()) else { return };
            (has_more, needs_demand) = (false, matches!(polled, Polled::NeedsDemand));
            match polled {
                Polled::Value(value) => {
                    demand = demand - 1 + subscriber.receive(value);
                    has_more = true;
                }
                Polled::Again => has_more = true,
                Polled::End(end) => {
                    drop(self.take_source());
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
        let again = move || ticket.hand_to(&*executor);
        shielded(|shield| deferred::repeat(ptr::from_ref(self).addr(), again, shield));
    }

    /// Called before a poll, which answers any wake so far.
    fn take_demand(mut state: MutexGuard<'_, State<S>>) -> Demand {
        state.is_woken = false;
        mem::take(&mut state.demand)
    }

    /// Returns `None` if the task is over. `place` is that of a run which begins with this poll.
    #[inline]
    fn poll(
        &self,
        place: Option<Place>,
        cx: &mut Context<'_>,
        has_demand: bool,
    ) -> Option<Polled<R::Output, R::Failure>> {
        let mut turn = self.source.try_turn()?;
        let polled = shielded(|shield| {
            let polled = turn.with(|source| {
                let source = source.as_mut()?;
                place.inspect(|place| source.begin_run(*place));
                shield.attempt(|| source.poll(cx, has_demand))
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
        self.start_if_due(state, Place::OnExecutor);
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
        self.start_if_due(state, self.requests);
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
struct Ticket<R: Source, S: Subscriber<Input = R::Output, Failure = R::Failure>>(
    Option<Arc<Task<R, S>>>,
);

impl<R: Source, S: Subscriber<Input = R::Output, Failure = R::Failure>> Ticket<R, S> {
    fn hand_to(self, executor: &dyn Executor) {
        executor.execute(Box::new(move || self.run(Place::OnExecutor)));
    }

    fn run(mut self, place: Place) {
        if let Some(task) = self.0.take() {
            task.guarded(|| task.run(place));
            task.let_go();
        }
    }
}

impl<R: Source, S: Subscriber<Input = R::Output, Failure = R::Failure>> Drop for Ticket<R, S> {
    fn drop(&mut self) {
        let Some(task) = self.0.take() else { return };
        match R::DISPOSAL {
            Some(dispose) if Waking::is_under_way() => {
                task.state.lock().run = Run::Refused;
                dispose(Box::new(move || task.cancel()));
            }
            _ => task.cancel(),
        }
    }
}

impl<R: Source, S: Subscriber<Input = R::Output, Failure = R::Failure>> Gauge for Task<R, S> {
    fn read(&self) -> Reading {
        Reading::waiting_if(self.state.lock().run == Run::Scheduled, Wait::Scheduler)
    }
}
