//! Carries signals to a scheduler, in order.
//!
//! The upstream adds to a queue and, if no task is under way, schedules one. The task takes the
//! subscriber and the whole queue out of the lock, delivers, and puts the subscriber back. Only one
//! task exists at a time, which keeps the order on a pool. Requests and cancels go straight
//! upstream from the thread that makes them, and a sender never waits.

pub(crate) mod upward;
mod window;

use std::collections::VecDeque;
use std::mem;
use std::sync::Arc;

pub(crate) use self::window::Window;
use super::Link;
use super::errands::{self, Call, Errand};
use super::unwind::shielded;
use crate::protocol::{End, Scheduler};
use crate::sync::{Mutex, MutexGuard};
use crate::{AnySubscription, Cancellable, Completion, Demand, Subscriber, Subscription};

/// Hands `subscriber` its subscription at once, and returns the subscriber for the upstream.
///
/// Returns `None` if it cancelled on the spot.
pub(crate) fn launch<S, C>(mut subscriber: S, scheduler: C, window: Window) -> Option<Inlet<S, C>>
where
    S: Subscriber<Input: Send, Failure: Send>,
    C: Scheduler,
{
    let state = State {
        subscriber: None,
        scheduler: Some(Arc::new(scheduler)),
        values: VecDeque::new(),
        spare: VecDeque::new(),
        end: None,
        has_task: false,
        window,
    };
    let hop = Arc::new(Hop { upstream: Link::new(Demand::NONE), state: Mutex::new(state) });
    subscriber.receive_subscription(AnySubscription::shared(hop.clone()));
    let mut state = hop.state.lock();
    state.scheduler.as_ref()?;
    state.subscriber = Some(subscriber);
    drop(state);
    Some(Inlet { hop, has_ended: false })
}

struct Hop<S: Subscriber, C> {
    upstream: Link,
    state: Mutex<State<S, C>>,
}

struct State<S: Subscriber, C> {
    /// Absent while a task is delivering.
    subscriber: Option<S>,
    /// Absent once the hop is over.
    scheduler: Option<Arc<C>>,
    values: VecDeque<S::Input>,
    /// The last batch's buffer, emptied.
    spare: VecDeque<S::Input>,
    end: Option<End<S::Failure>>,
    has_task: bool,
    window: Window,
}

impl<S: Subscriber<Input: Send, Failure: Send>, C: Scheduler> Hop<S, C> {
    #[inline]
    fn ensure_task(self: &Arc<Self>, mut state: MutexGuard<'_, State<S, C>>) {
        if !mem::replace(&mut state.has_task, true)
            && let Some(scheduler) = state.scheduler.clone()
        {
            drop(state);
            Task(Some(self.clone())).schedule_on(&*scheduler);
        }
    }

    /// Delivers one batch. Returns the scheduler if there is another.
    fn deliver(&self) -> Option<Arc<C>> {
        let mut state = self.state.lock();
        let mut subscriber = state.subscriber.take()?;
        let spare = mem::take(&mut state.spare);
        let mut batch = mem::replace(&mut state.values, spare);
        let (end, step) = (state.end.take(), state.window.step());
        drop(state);

        let (mut delivered, mut more) = (0, Demand::NONE);
        while !self.upstream.is_cancelled()
            && let Some(value) = batch.pop_front()
        {
            more += subscriber.receive(value);
            delivered += 1;
            // An upstream that cannot wait needs returned demand without delay.
            if step.map_or(!more.is_none(), |step| delivered == step) {
                self.pass_demand(mem::take(&mut delivered), mem::take(&mut more));
            }
        }
        if let Some(end) = end {
            self.release();
            if !self.upstream.is_cancelled() {
                end.pass_to(subscriber);
            }
            return None;
        }
        self.pass_demand(delivered, more);

        let mut state = self.state.lock();
        if state.scheduler.is_none() || !batch.is_empty() {
            drop(state);
            return None;
        }
        state.subscriber = Some(subscriber);
        state.spare = batch;
        state.has_task = !state.values.is_empty() || state.end.is_some();
        if state.has_task { state.scheduler.clone() } else { None }
    }

    fn pass_demand(&self, delivered: usize, more: Demand) {
        let granted = self.state.lock().window.update(delivered, more);
        self.upstream.request(granted);
    }

    fn release(&self) {
        let mut state = self.state.lock();
        let buffers = (mem::take(&mut state.values), mem::take(&mut state.spare));
        let rest = (state.end.take(), state.scheduler.take(), state.subscriber.take());
        drop(state);
        drop((buffers, rest));
    }
}

impl<S: Subscriber<Input: Send, Failure: Send>, C: Scheduler> Cancellable for Hop<S, C> {
    fn cancel(&self) {
        shielded(|shield| {
            shield.attempt(|| self.upstream.cancel());
            shield.attempt(|| self.release());
        });
    }
}

impl<S: Subscriber<Input: Send, Failure: Send>, C: Scheduler> Subscription for Hop<S, C> {
    fn request(&self, demand: Demand) {
        self.pass_demand(0, demand);
    }

    fn needs_current_thread(&self) -> bool {
        let scheduler = self.state.lock().scheduler.clone();
        scheduler.is_some_and(|scheduler| scheduler.runs_only_on_current_thread())
            || (self.upstream.needs_current_thread() && !self.state.lock().has_task)
    }
}

/// The one scheduled delivery. If the scheduler drops it, the subscriber is abandoned.
struct Task<S: Subscriber<Input: Send, Failure: Send>, C: Scheduler>(Option<Arc<Hop<S, C>>>);

impl<S: Subscriber<Input: Send, Failure: Send>, C: Scheduler> Task<S, C> {
    fn schedule_on(self, scheduler: &C) {
        scheduler.schedule(move || self.run());
    }

    fn run(mut self) {
        let Some(hop) = self.0.take() else { return };
        shielded(|shield| match shield.attempt(|| hop.deliver()) {
            None => shield.clean_up(|| hop.cancel()),
            Some(None) => {}
            // Each batch is a task of its own, so that other work on the scheduler gets a turn.
            // As an errand, it takes no stack on a scheduler that runs work in place.
            Some(Some(scheduler)) => {
                let owner = Arc::as_ptr(&hop).addr();
                let next = Task(Some(hop));
                let call = Call::Run(Box::new(move || next.schedule_on(&scheduler)));
                errands::run(
                    owner,
                    Some(0),
                    smallvec::smallvec![Errand { input: 0, call }],
                    shield,
                );
            }
        });
    }
}

impl<S: Subscriber<Input: Send, Failure: Send>, C: Scheduler> Drop for Task<S, C> {
    fn drop(&mut self) {
        if let Some(hop) = self.0.take() {
            hop.cancel();
        }
    }
}

/// The end of a hop that its upstream holds.
pub(crate) struct Inlet<S: Subscriber<Input: Send, Failure: Send>, C: Scheduler> {
    hop: Arc<Hop<S, C>>,
    has_ended: bool,
}

impl<S: Subscriber<Input: Send, Failure: Send>, C: Scheduler> Inlet<S, C> {
    fn end(&mut self, end: End<S::Failure>) {
        self.has_ended = true;
        self.hop.upstream.release();
        let mut state = self.hop.state.lock();
        if state.scheduler.is_some() {
            state.end = Some(end);
            self.hop.ensure_task(state);
        }
    }
}

impl<S: Subscriber<Input: Send, Failure: Send>, C: Scheduler> Subscriber for Inlet<S, C> {
    type Input = S::Input;
    type Failure = S::Failure;

    fn receive_subscription(&mut self, subscription: AnySubscription) {
        self.hop.upstream.attach(&subscription);
    }

    #[inline]
    fn receive(&mut self, input: S::Input) -> Demand {
        let mut state = self.hop.state.lock();
        if state.scheduler.is_some() {
            state.values.push_back(input);
            self.hop.ensure_task(state);
        }
        Demand::NONE
    }

    fn receive_completion(mut self, completion: Completion<S::Failure>) {
        self.end(completion.into());
    }
}

impl<S: Subscriber<Input: Send, Failure: Send>, C: Scheduler> Drop for Inlet<S, C> {
    fn drop(&mut self) {
        if !self.has_ended && !self.hop.upstream.is_cancelled() {
            self.end(End::Abandoned);
        }
    }
}
