use std::ptr;
use std::sync::{Arc, Weak};
use std::task::{Context, Wake, Waker};

use super::waking::Waking;
use super::{Executor, Place, Polled, Source};
use crate::primitives::fairness::{self, Meter, Work};
use crate::primitives::unwind::shielded;
use crate::primitives::watch::{Gauge, Reading, Wait};
use crate::primitives::{closing, deferred};
use crate::protocol::{Intent, RequestTiming};
use crate::sync::{Mutex, MutexGuard, ThreadToken};
use crate::{AnySubscription, Cancellable, Demand, Hint, Subscriber, Subscription};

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
        source: Some(source),
        subscriber: None,
        executor: Some(executor),
        demand: Demand::NONE,
        hint: Hint::NONE,
        is_woken: true,
        needs_demand: false,
        run: Run::On(ThreadToken::current()),
    });
    let task = Arc::new_cyclic(|this| Task { this: this.clone(), state, requests });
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
    state: Mutex<State<R, S>>,
    requests: Place,
}

struct State<R, S> {
    /// Absent during a poll.
    source: Option<R>,
    /// Absent during a run.
    subscriber: Option<S>,
    /// Absent once the task is over.
    executor: Option<Arc<dyn Executor>>,
    demand: Demand,
    /// All that the subscriber has said.
    hint: Hint,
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

impl<R, S> State<R, S> {
    fn is_over(&self) -> bool {
        self.executor.is_none()
    }

    fn take_parts(&mut self) -> (Option<R>, Option<S>, Option<Arc<dyn Executor>>) {
        (self.source.take(), self.subscriber.take(), self.executor.take())
    }

    fn wants_nothing(&self) -> bool {
        self.demand.is_none() && !self.hint.intent.is_some_and(Intent::reads_on)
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
            && let Some(task) = Arc::into_inner(self)
        {
            task.release();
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
        mut state: MutexGuard<'_, State<R, S>>,
    ) -> Option<(Ticket<R, S>, Arc<dyn Executor>)> {
        let is_due = state.is_woken || state.has_demand_to_serve();
        if state.run != Run::None || !is_due {
            return None;
        }
        let executor = state.executor.clone()?;
        state.run = Run::Scheduled;
        Some((Ticket(Some(self.this())), executor))
    }

    fn start_if_due(&self, state: MutexGuard<'_, State<R, S>>, place: Place) {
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
        if let Some(source) = &mut state.source {
            source.begin_run(place);
        }

        let (scope, mut gives_up) = (state.hint.scope, false);
        let mut meter = Meter::start(scope);
        // With an executor that makes way for nothing, only a scope can use the thread.
        let budget = if R::DELIVERS_IN_PLACE && scope.is_some() { usize::MAX } else { BUDGET };

        for _ in (0..budget).take_while(|_| meter.take()) {
            let Some(mut source) = state.source.take() else { break };
            let has_demand = !state.demand.is_none();
            state.is_woken = false;
            drop(state);

            let polled = match gives_up {
                true => Polled::End(source.take_failure()),
                false => source.poll(&mut Context::from_waker(&waker), has_demand),
            };
            let polled = match polled {
                Polled::End(end) => {
                    drop(source);
                    if self.release() {
                        end.pass_to(subscriber);
                    }
                    return;
                }
                polled => polled,
            };
            state = self.state.lock();
            if state.is_over() {
                return drop(state);
            }
            state.source = Some(source);
            state.needs_demand = matches!(polled, Polled::NeedsDemand | Polled::Failing);
            gives_up = matches!(polled, Polled::Failing) && state.wants_nothing();
            state.is_woken |= gives_up;
            let Polled::Value(value) = polled else {
                // A request made during the poll is served here, but a wake makes way for others.
                if gives_up || state.has_demand_to_serve() {
                    continue;
                }
                break;
            };
            state.demand -= 1;
            state.is_woken = true;
            drop(state);

            let more = subscriber.receive(value);
            state = self.state.lock();
            state.demand += more;
        }

        if state.is_over() {
            return drop(state);
        }
        (state.subscriber, state.run) = (Some(subscriber), Run::None);
        let Some((ticket, executor)) = self.claim(state) else { return };
        // Only a run that the scope's own call started is sure to return there.
        let can_postpone = R::DELIVERS_IN_PLACE && place == Place::InPlace;
        if let Some(scope) = scope.filter(|scope| can_postpone && fairness::is_open(*scope)) {
            let run = Box::new(move || ticket.run(Place::InPlace));
            return fairness::postpone(scope.owner(), Work { run, ends_turn: true });
        }
        // As a deferred call, this takes no stack on an executor that runs work in place.
        let again = move || ticket.hand_to(&*executor);
        shielded(|shield| deferred::repeat(ptr::from_ref(self).addr(), again, shield));
    }

    /// Drops whatever a run is not holding. Returns whether the task was still going.
    fn release(&self) -> bool {
        let parts = self.state.lock().take_parts();
        parts.2.is_some()
    }
}

impl<R: Source, S: Subscriber<Input = R::Output, Failure = R::Failure>> Drop for Task<R, S> {
    fn drop(&mut self) {
        let state = self.state.get_mut();
        if let Some(dispose) = R::DISPOSAL
            && !state.is_over()
        {
            let parts = state.take_parts();
            dispose(Box::new(move || drop(parts)));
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
        drop(parts);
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
        state.hint = state.hint.then(hint);
        // A failure may have been waiting.
        if hint.intent == Some(Intent::Limited) && state.needs_demand {
            state.is_woken = true;
            self.start_if_due(state, self.requests);
        }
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
