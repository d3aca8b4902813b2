//! Holds one result until it is demanded.
//!
//! There is only one delivery, so no turn is needed: whoever takes the subscriber out of the lock
//! makes it.

use std::mem;
use std::sync::Arc;

use smallvec::SmallVec;

use super::closing::InUse;
use super::hints::SharedScope;
use super::unwind::{Shield, shielded};
use crate::protocol::watch::{Gauge, Reading};
use crate::protocol::{End, Scope};
use crate::sync::{AtomicBool, Ordering, SpinGuard, SpinLock};
use crate::{AnySubscription, Cancellable, Completion, Demand, Hint, Subscriber, Subscription};

/// The side of a one-value publisher that supplies the result.
pub(crate) trait Resolver<T, E>: Send + Sync {
    /// Sends `value` and the finish. Only one call of this or `end` is made.
    fn succeed(&self, value: T);

    fn end(&self, end: End<E>);

    fn is_cancelled(&self) -> bool;

    /// Cancels `work` when the subscriber cancels, or now if it has. The result lets go of it.
    fn attach_work(&self, work: AnySubscription);

    /// Where the work may give up its turn.
    fn scope(&self) -> Option<Scope> {
        None
    }
}

/// Hands `subscriber` its subscription. Returns `None` if it cancelled on the spot.
pub(crate) fn launch<S>(mut subscriber: S) -> Option<Arc<impl Resolver<S::Input, S::Failure>>>
where
    S: Subscriber<Input: Send, Failure: Send>,
{
    let oneshot = Arc::<Oneshot<S>>::default();
    let demand = S::subscribed(&mut subscriber, AnySubscription::shared(oneshot.clone()));
    // A result that is wanted is never held.
    if demand.is_none() {
        S::watch_of(&subscriber).inspect(|watch| watch.add_gauge(&oneshot));
    }
    let mut state = oneshot.state.lock();
    if oneshot.is_cancelled() {
        return None;
    }
    state.subscriber = Some(subscriber);
    state.wanted |= !demand.is_none();
    drop(state);
    Some(oneshot)
}

struct Oneshot<S: Subscriber> {
    state: SpinLock<State<S>>,
    /// Set under the lock. Read without it only to skip work.
    cancelled: AtomicBool,
    scope: SharedScope,
    in_use: InUse,
}

impl<S: Subscriber> Default for Oneshot<S> {
    #[inline]
    fn default() -> Self {
        let state = State { subscriber: None, wanted: false, result: None, work: SmallVec::new() };
        Self {
            state: SpinLock::new(state),
            cancelled: AtomicBool::new(false),
            scope: SharedScope::default(),
            in_use: InUse::default(),
        }
    }
}

struct State<S: Subscriber> {
    subscriber: Option<S>,
    wanted: bool,
    /// A value that waits for demand.
    result: Option<S::Input>,
    work: SmallVec<[AnySubscription; 1]>,
}

impl<S: Subscriber<Input: Send, Failure: Send>> Oneshot<S> {
    /// Lets go of the attached work, then calls `conclude` with the lock held.
    #[inline]
    fn settle(&self, conclude: impl FnOnce(SpinGuard<'_, State<S>>)) {
        shielded(|shield| {
            let mut state = self.state.lock();
            while !state.work.is_empty() {
                let work = mem::take(&mut state.work);
                drop(state);
                shield.attempt(|| drop(work));
                state = self.state.lock();
            }
            shield.attempt(|| conclude(state));
            self.end_delivery(shield);
        });
    }

    #[inline]
    fn end_delivery(&self, shield: &mut Shield) {
        if self.in_use.is_here() {
            shield.attempt(|| self.in_use.leave());
        }
    }

    #[inline]
    fn deliver(&self, mut state: SpinGuard<'_, State<S>>, value: S::Input) {
        let subscriber = state.subscriber.take();
        drop(state);
        if let Some(mut subscriber) = subscriber {
            self.in_use.enter();
            subscriber.receive(value);
            if !self.is_cancelled() {
                subscriber.receive_completion(Completion::Finished);
            }
        }
    }
}

impl<S: Subscriber<Input: Send, Failure: Send>> Resolver<S::Input, S::Failure> for Oneshot<S> {
    fn succeed(&self, value: S::Input) {
        self.settle(|mut state| {
            if state.wanted || state.subscriber.is_none() {
                self.deliver(state, value);
            } else {
                state.result = Some(value);
            }
        });
    }

    fn end(&self, end: End<S::Failure>) {
        self.settle(|mut state| {
            let subscriber = state.subscriber.take();
            drop(state);
            if let Some(subscriber) = subscriber {
                end.pass_to(subscriber);
            }
        });
    }

    #[inline]
    fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }

    fn attach_work(&self, work: AnySubscription) {
        let mut state = self.state.lock();
        if self.is_cancelled() {
            drop(state);
            work.cancel();
        } else {
            state.work.push(work);
        }
    }

    #[inline]
    fn scope(&self) -> Option<Scope> {
        self.scope.get()
    }
}

impl<S: Subscriber<Input: Send, Failure: Send>> Cancellable for Oneshot<S> {
    fn cancel(&self) {
        let mut state = self.state.lock();
        self.cancelled.store(true, Ordering::Relaxed);
        let work = mem::take(&mut state.work);
        let rest = (state.result.take(), state.subscriber.take());
        drop(state);
        self.in_use.note_cancel();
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
        if let Some(value) = state.result.take() {
            shielded(|shield| {
                shield.attempt(|| self.deliver(state, value));
                self.end_delivery(shield);
            });
        }
    }

    fn hint(&self, hint: Hint) {
        self.scope.note(hint);
    }

    fn needs_current_thread(&self) -> bool {
        let work = self.state.lock().work.clone();
        work.iter().any(Subscription::needs_current_thread)
    }
}

impl<S: Subscriber<Input: Send, Failure: Send>> Gauge for Oneshot<S> {
    fn read(&self) -> Reading {
        Reading { held: self.state.lock().result.iter().len(), wait: None }
    }
}
