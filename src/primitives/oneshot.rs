//! Holds one result until it is demanded.
//!
//! There is only one delivery, so no turn is needed: whoever takes the subscriber out of the lock
//! makes it.

use std::mem;
use std::sync::Arc;

use smallvec::SmallVec;

use super::unwind::shielded;
use crate::protocol::{End, Signal};
use crate::sync::{AtomicBool, Mutex, MutexGuard, Ordering};
use crate::{AnySubscription, Cancellable, Completion, Demand, Subscriber, Subscription};

/// The side of a one-value publisher that supplies the result.
pub(crate) trait Resolver<T, E>: Send + Sync {
    /// Called once. A value implies the finish after it.
    fn resolve(&self, result: Signal<T, E>);

    fn is_cancelled(&self) -> bool;

    /// Cancels `work` when the subscriber cancels, or now if it has. `resolve` lets go of it.
    fn tie(&self, work: AnySubscription);
}

/// Hands `subscriber` its subscription. Returns `None` if it cancelled on the spot.
pub(crate) fn launch<S>(mut subscriber: S) -> Option<Arc<impl Resolver<S::Input, S::Failure>>>
where
    S: Subscriber<Input: Send, Failure: Send>,
{
    let state = State { subscriber: None, wanted: false, result: None, work: SmallVec::new() };
    let oneshot = Arc::new(Oneshot { state: Mutex::new(state), cancelled: AtomicBool::new(false) });
    subscriber.receive_subscription(AnySubscription::shared(oneshot.clone()));
    let mut state = oneshot.state.lock();
    if oneshot.is_cancelled() {
        return None;
    }
    state.subscriber = Some(subscriber);
    drop(state);
    Some(oneshot)
}

struct Oneshot<S: Subscriber> {
    state: Mutex<State<S>>,
    /// Set under the lock. Read without it only to skip work.
    cancelled: AtomicBool,
}

struct State<S: Subscriber> {
    subscriber: Option<S>,
    wanted: bool,
    /// A value that waits for demand.
    result: Option<S::Input>,
    work: SmallVec<[AnySubscription; 1]>,
}

impl<S: Subscriber<Input: Send, Failure: Send>> Oneshot<S> {
    /// Delivers the value if it is both there and wanted.
    fn deliver(&self, mut state: MutexGuard<'_, State<S>>) {
        if state.wanted
            && let Some(value) = state.result.take()
        {
            let subscriber = state.subscriber.take();
            drop(state);
            if let Some(mut subscriber) = subscriber {
                subscriber.receive(value);
                if !self.is_cancelled() {
                    subscriber.receive_completion(Completion::Finished);
                }
            }
        }
    }

    fn end(&self, mut state: MutexGuard<'_, State<S>>, end: End<S::Failure>) {
        let subscriber = state.subscriber.take();
        drop(state);
        if let Some(subscriber) = subscriber {
            end.pass_to(subscriber);
        }
    }
}

impl<S: Subscriber<Input: Send, Failure: Send>> Resolver<S::Input, S::Failure> for Oneshot<S> {
    fn resolve(&self, result: Signal<S::Input, S::Failure>) {
        shielded(|shield| {
            let mut state = self.state.lock();
            while !state.work.is_empty() {
                let work = mem::take(&mut state.work);
                drop(state);
                shield.attempt(|| drop(work));
                state = self.state.lock();
            }
            shield.attempt(|| match result {
                Signal::Value(_) if state.subscriber.is_none() => drop(state),
                Signal::Value(value) => {
                    state.result = Some(value);
                    self.deliver(state);
                }
                Signal::End(end) => self.end(state, end),
            });
        });
    }

    #[inline]
    fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }

    fn tie(&self, work: AnySubscription) {
        let mut state = self.state.lock();
        if self.is_cancelled() {
            drop(state);
            work.cancel();
        } else {
            state.work.push(work);
        }
    }
}

impl<S: Subscriber<Input: Send, Failure: Send>> Cancellable for Oneshot<S> {
    fn cancel(&self) {
        let mut state = self.state.lock();
        self.cancelled.store(true, Ordering::Relaxed);
        let work = mem::take(&mut state.work);
        let rest = (state.result.take(), state.subscriber.take());
        drop(state);
        shielded(|shield| {
            for work in work {
                shield.attempt(move || work.cancel());
            }
            shield.attempt(|| drop(rest));
        });
    }
}

impl<S: Subscriber<Input: Send, Failure: Send>> Subscription for Oneshot<S> {
    fn request(&self, _demand: Demand) {
        let mut state = self.state.lock();
        state.wanted = true;
        if state.result.is_some() {
            shielded(|shield| shield.attempt(|| self.deliver(state)));
        }
    }

    fn needs_current_thread(&self) -> bool {
        let work = self.state.lock().work.clone();
        work.iter().any(Subscription::needs_current_thread)
    }
}
