//! Carries signals to a scheduler, in order.
//!
//! The upstream adds to a queue and, if no task is under way, schedules one. The task takes the
//! subscriber and a batch out of the lock, delivers, and puts the subscriber back. Only one task
//! delivers at a time, which keeps the order on a pool. Requests and cancels go straight upstream
//! from the thread that makes them, and a sender never waits.

mod task;
pub(crate) mod upward;
mod window;

use std::mem;
use std::sync::Arc;

use crossbeam::utils::CachePadded;

use self::task::Task;
use self::window::Grant;
pub(crate) use self::window::Window;
use super::unwind::shielded;
use super::{Link, closing, hints};
use crate::collections::Queue;
use crate::protocol::watch::{Gauge, Reading, Site, Wait, Watch};
use crate::protocol::{End, Intent, Scheduler};
use crate::sync::{SpinGuard, SpinLock, ThreadToken};
use crate::{AnySubscription, Cancellable, Completion, Demand, Hint, Subscriber, Subscription};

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
        values: Queue::new(),
        batch: Queue::new(),
        end: None,
        deliverer: None,
        has_task: false,
        sender: None,
        pauses_to_skip: 0,
        refills: 0,
        window,
    };
    let hop =
        Arc::new(Hop { upstream: Link::new(Demand::NONE), state: SpinLock::new(state).into() });
    let watch = S::watch_of(&subscriber).inspect(|watch| watch.add_gauge(&hop)).cloned();
    shielded(|shield| {
        let subscription = AnySubscription::shared(hop.clone());
        if shield.attempt(|| subscriber.receive_subscription(subscription)).is_none() {
            shield.clean_up(|| hop.cancel());
        }
    });
    let mut state = hop.state.lock();
    state.scheduler.as_ref()?;
    state.subscriber = Some(subscriber);
    drop(state);
    Some(Inlet {
        hop,
        has_ended: false,
        watch,
        #[cfg(feature = "tracing")]
        site: None,
    })
}

struct Hop<S: Subscriber, C> {
    upstream: Link,
    /// The sender writes here for each value, as the task looks in the link for a cancel.
    state: CachePadded<SpinLock<State<S, C>>>,
}

struct State<S: Subscriber, C> {
    /// Absent while a task is delivering.
    subscriber: Option<S>,
    /// Absent once the hop is over.
    scheduler: Option<Arc<C>>,
    values: Queue<S::Input>,
    /// What is left of the batch that was last taken from `values`, and so comes before them.
    batch: Queue<S::Input>,
    end: Option<End<S::Failure>>,
    /// The thread that has the subscriber.
    deliverer: Option<ThreadToken>,
    has_task: bool,
    /// The thread whose signal last started a task.
    sender: Option<ThreadToken>,
    /// How many more chances to let values gather are passed up, since one gathered none.
    pauses_to_skip: u8,
    /// How many finished tasks are still asking the upstream for more.
    refills: usize,
    window: Window,
}

impl<S: Subscriber<Input: Send, Failure: Send>, C: Scheduler> Hop<S, C> {
    #[inline]
    fn ensure_task(self: &Arc<Self>, state: SpinGuard<'_, State<S, C>>) {
        if !state.has_task {
            self.start_task(state);
        }
    }

    #[inline(never)]
    fn start_task(self: &Arc<Self>, mut state: SpinGuard<'_, State<S, C>>) {
        (state.has_task, state.sender) = (true, Some(ThreadToken::current()));
        if let Some(scheduler) = state.scheduler.clone() {
            drop(state);
            Task::schedule(self.clone(), &scheduler);
        }
    }

    /// Passes `grant` on, with its news on the side of the request that [`Intent`] asks for.
    fn ask(&self, grant: Grant) {
        let announce = || {
            hints::announce(|| self.state.lock().window.announced(), |it| self.upstream.hint(it));
        };
        if grant.news.is_some_and(Intent::reads_on) {
            announce();
        }
        self.upstream.request(grant.demand);
        if grant.news == Some(Intent::Limited) {
            announce();
        }
    }

    fn is_idle(&self) -> bool {
        let state = self.state.lock();
        !state.has_task && state.refills == 0
    }

    fn release(&self) {
        let mut state = self.state.lock();
        let buffers = (mem::take(&mut state.values), mem::take(&mut state.batch));
        let rest = (state.end.take(), state.scheduler.take(), state.subscriber.take());
        if state.deliverer.take() == Some(ThreadToken::current()) && self.upstream.is_cancelled() {
            closing::begin(&self.state);
        }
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
        let grant = self.state.lock().window.update(0, demand);
        self.ask(grant);
    }

    fn hint(&self, hint: Hint) {
        let mut state = self.state.lock();
        state.window.intent = hint.intent.unwrap_or(state.window.intent);
        let grant = state.window.update(0, Demand::NONE);
        drop(state);
        self.upstream.hint(Hint { intent: None, ..hint });
        self.ask(grant);
    }

    fn relays_to(&self) -> Option<AnySubscription> {
        self.upstream.relays_to()
    }

    fn needs_current_thread(&self) -> bool {
        let scheduler = self.state.lock().scheduler.clone();
        scheduler.is_some_and(|scheduler| scheduler.runs_only_on_current_thread())
            || (self.upstream.needs_current_thread() && self.is_idle())
    }
}

impl<S: Subscriber<Input: Send, Failure: Send>, C: Scheduler> Gauge for Hop<S, C> {
    fn read(&self) -> Reading {
        let state = self.state.lock();
        let is_waiting = state.has_task && state.subscriber.is_some();
        let held = state.values.len() + state.batch.len();
        Reading { held, ..Reading::waiting_if(is_waiting, Wait::Scheduler) }
    }
}

/// The end of a hop that its upstream holds.
pub(crate) struct Inlet<S: Subscriber<Input: Send, Failure: Send>, C: Scheduler> {
    hop: Arc<Hop<S, C>>,
    has_ended: bool,
    watch: Option<Watch>,
    #[cfg(feature = "tracing")]
    site: Option<Site>,
}

impl<S: Subscriber<Input: Send, Failure: Send>, C: Scheduler> Inlet<S, C> {
    /// Names the operator, for a report that its upstream had no demand.
    #[cfg_attr(not(feature = "tracing"), expect(unused_mut, unused_variables))]
    pub(crate) fn of(mut self, site: Site) -> Self {
        #[cfg(feature = "tracing")]
        self.site.replace(site);
        self
    }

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

    const IS_FOREIGN: bool = false;

    fn receive_subscription(&mut self, subscription: AnySubscription) {
        self.hop.upstream.attach(&subscription);
    }

    const MAY_BE_WATCHED: bool = S::MAY_BE_WATCHED;

    fn watch_of(this: &Self) -> Option<&Watch> {
        this.watch.as_ref()
    }

    #[cfg(feature = "tracing")]
    fn operator_of(this: &Self) -> Option<Site> {
        this.site
    }

    fn owns_nothing(_this: &Self) -> bool {
        true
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
