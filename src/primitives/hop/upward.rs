//! The hop in the other direction: carries `subscribe` and `request` to a scheduler.
//!
//! Signals come down in place, and a cancel goes up in place. A task holds nothing of the pipeline,
//! so a cancel releases all of it whether or not the scheduler ever runs.
//!
//! Requests are merged until their task starts, not until it ends. A source may stay inside one
//! call for ever, and on a pool later demand must still reach it. A source that is pushed to
//! does no work for a request, so while a task is inside it, demand goes there directly.
//!
//! A task is a scope in which sources take turns. What they leave unfinished is the next task.

use std::collections::VecDeque;
use std::mem;
use std::sync::{Arc, Weak};

use crate::primitives::Link;
use crate::primitives::deferred;
use crate::primitives::fairness::{self, Work};
use crate::primitives::unwind::shielded;
use crate::protocol::watch::{Gauge, Reading, Wait};
use crate::protocol::{Intent, RequestTiming, Scheduler, Scope, TurnLength};
use crate::sync::{SpinGuard, SpinLock};
use crate::{
    AnySubscription, Cancellable, Completion, Demand, Hint, Publisher, Subscriber, Subscription,
};

/// Hands `subscriber` its subscription at once, and subscribes it to `publisher` on `scheduler`.
pub(crate) fn subscribe<P, S, C>(publisher: P, subscriber: S, scheduler: C)
where
    P: Publisher,
    S: Subscriber<Input = P::Output, Failure = P::Failure>,
    C: Scheduler,
{
    let scheduler = Some(Arc::new(scheduler));
    let state = State {
        scheduler,
        start: None,
        demand: Demand::NONE,
        is_limited: false,
        unfinished: VecDeque::new(),
        tasks: 0,
        running: 0,
    };
    let (upstream, state) = (Link::new(Demand::NONE), SpinLock::new(state));
    let dispatcher = Arc::new_cyclic(|this| Dispatcher { this: this.clone(), upstream, state });
    S::watch_of(&subscriber).inspect(|watch| watch.add_gauge(&dispatcher));
    dispatcher.upstream.hint(Hint { scope: Some(dispatcher.scope()), ..Hint::NONE });
    let mut recipient = Recipient { guard: ReleaseGuard(dispatcher.clone()), subscriber };
    recipient.subscriber.receive_subscription(AnySubscription::shared(dispatcher.clone()));

    let start = Box::new(move || publisher.subscribe(recipient));
    let mut state = dispatcher.state.lock();
    if state.scheduler.is_some() {
        state.start = Some(start);
        dispatcher.dispatch(state);
    }
}

struct Dispatcher<C> {
    this: Weak<Self>,
    /// Keeps the demand that comes before the upstream's subscription.
    upstream: Link,
    state: SpinLock<State<C>>,
}

struct State<C> {
    /// Absent once the subscription is over.
    scheduler: Option<Arc<C>>,
    /// The call of `subscribe`, until a task takes it.
    start: Option<Box<dyn FnOnce() + Send>>,
    /// If there is any, a task is on its way to take it.
    demand: Demand,
    /// Whether that task has to withdraw the intent afterwards.
    is_limited: bool,
    /// Kept here and not in its task, so that a cancel releases it.
    unfinished: VecDeque<Work>,
    /// Scheduled or running.
    tasks: usize,
    running: usize,
}

impl<C: Scheduler> Dispatcher<C> {
    fn scope(&self) -> Scope {
        Scope::new(&self.state, TurnLength::Inclusive)
    }

    fn dispatch(&self, mut state: SpinGuard<'_, State<C>>) {
        if let Some(scheduler) = state.scheduler.clone() {
            state.tasks += 1;
            drop(state);
            let task = Task(self.this.upgrade());
            scheduler.schedule(move || task.run());
        }
    }

    fn release(&self) {
        let mut state = self.state.lock();
        let (scheduler, start) = (state.scheduler.take(), state.start.take());
        let unfinished = mem::take(&mut state.unfinished);
        drop(state);
        drop(start);
        if let Some(scheduler) = scheduler {
            hand_over(unfinished, &*scheduler);
        }
    }
}

/// Leaves to `scheduler` the work that others still need. It may be endless, so a cancel cannot do it.
fn hand_over(unfinished: VecDeque<Work>, scheduler: &impl Scheduler) {
    for work in unfinished.into_iter().filter(|work| work.is_shared) {
        scheduler.schedule(work.run);
    }
}

impl<C: Scheduler> Cancellable for Dispatcher<C> {
    fn cancel(&self) {
        shielded(|shield| {
            shield.attempt(|| self.upstream.cancel());
            shield.attempt(|| self.release());
        });
    }
}

impl<C: Scheduler> Gauge for Dispatcher<C> {
    fn read(&self) -> Reading {
        let state = self.state.lock();
        let is_waiting = state.scheduler.is_some() && state.tasks > 0 && state.running == 0;
        Reading::waiting_if(is_waiting, Wait::Scheduler)
    }
}

/// If it panics, or the scheduler drops it, the subscriber is abandoned.
struct Task<C: Scheduler>(Option<Arc<Dispatcher<C>>>);

impl<C: Scheduler> Task<C> {
    fn run(mut self) {
        let Some(dispatcher) = self.0.take() else { return };
        let owner = dispatcher.scope().owner();
        let mut state = dispatcher.state.lock();
        let (start, demand) = (state.start.take(), mem::take(&mut state.demand));
        let (is_limited, work) = (mem::take(&mut state.is_limited), state.unfinished.pop_front());
        state.running += 1;
        drop(state);

        shielded(|shield| {
            let (outcome, mut unfinished) = fairness::on_scheduler(owner, || {
                let outcome = shield.attempt(|| {
                    start.into_iter().for_each(|start| start());
                    dispatcher.upstream.request(demand);
                    if is_limited {
                        dispatcher.upstream.hint(Hint::of(Intent::Limited));
                    }
                    work.into_iter().for_each(|work| (work.run)());
                });
                (outcome, fairness::take_all(owner))
            });
            let mut state = dispatcher.state.lock();
            (state.tasks, state.running) = (state.tasks - 1, state.running - 1);
            let count = if state.scheduler.is_some() { unfinished.len() } else { 0 };
            state.unfinished.extend(unfinished.drain(..count));
            drop(state);
            if outcome.is_none() {
                shield.clean_up(|| dispatcher.cancel());
            }
            shield.attempt(|| drop(unfinished));
            for dispatcher in std::iter::repeat_n(dispatcher, count) {
                // As a deferred call, this takes no stack on a scheduler that runs work in place.
                deferred::repeat(
                    owner,
                    move || dispatcher.dispatch(dispatcher.state.lock()),
                    shield,
                );
            }
        });
    }
}

impl<C: Scheduler> Drop for Task<C> {
    fn drop(&mut self) {
        if let Some(dispatcher) = self.0.take() {
            dispatcher.cancel();
        }
    }
}

impl<C: Scheduler> Subscription for Dispatcher<C> {
    fn request(&self, demand: Demand) {
        if self.upstream.route(demand).is_none() {
            return;
        }
        let mut state = self.state.lock();
        if state.running > 0 {
            drop(state);
            if self.upstream.is_pushed() {
                return self.upstream.request(demand);
            }
            state = self.state.lock();
        }
        let has_task = !state.demand.is_none();
        state.demand += demand;
        if !has_task {
            self.dispatch(state);
        }
    }

    /// The subscriber's scope is not passed on: the sources work in this one's.
    fn hint(&self, hint: Hint) {
        let Some(intent) = hint.intent else { return };
        let mut state = self.state.lock();
        state.is_limited = intent == Intent::Limited;
        if intent.reads_on() {
            drop(state);
            self.upstream.hint(Hint::of(intent));
        } else if state.demand.is_none() {
            self.dispatch(state);
        }
    }

    fn is_pushed(&self) -> bool {
        true
    }

    fn request_timing(&self) -> RequestTiming {
        self.upstream.request_timing().max(RequestTiming::Any)
    }

    fn needs_current_thread(&self) -> bool {
        let state = self.state.lock();
        let (scheduler, tasks) = (state.scheduler.clone(), state.tasks);
        let has_started = state.start.is_none();
        drop(state);
        if scheduler.is_some_and(|scheduler| scheduler.runs_only_on_current_thread()) {
            !has_started || self.upstream.needs_current_thread()
        } else {
            // A request on its way could release a value that the upstream holds.
            tasks == 0 && self.upstream.needs_current_thread()
        }
    }
}

/// The subscriber, as the upstream sees it.
struct Recipient<S, C: Scheduler> {
    guard: ReleaseGuard<C>,
    subscriber: S,
}

/// Empties the dispatcher when the upstream lets go of the subscriber, whatever the reason.
struct ReleaseGuard<C: Scheduler>(Arc<Dispatcher<C>>);

impl<C: Scheduler> Drop for ReleaseGuard<C> {
    fn drop(&mut self) {
        self.0.upstream.release();
        self.0.release();
    }
}

impl<S: Subscriber, C: Scheduler> Subscriber for Recipient<S, C> {
    type Input = S::Input;
    type Failure = S::Failure;

    const IS_FOREIGN: bool = false;

    fn receive_subscription(&mut self, subscription: AnySubscription) {
        self.guard.0.upstream.attach(&subscription);
    }

    #[inline]
    fn receive(&mut self, input: S::Input) -> Demand {
        if self.guard.0.upstream.is_cancelled() {
            return Demand::NONE;
        }
        self.subscriber.receive(input)
    }

    fn receive_completion(self, completion: Completion<S::Failure>) {
        let is_cancelled = self.guard.0.upstream.is_cancelled();
        drop(self.guard);
        if !is_cancelled {
            self.subscriber.receive_completion(completion);
        }
    }
}
