//! The half of a [`TestSubscriber`] that the publisher owns.

use std::panic::{self, AssertUnwindSafe};
use std::{mem, thread};

use super::{Hooks, Kind, TestSubscriber};
use crate::sync::UnsafeCell;
use crate::testing::Signal;
use crate::{AnySubscription, Cancellable, Completion, Demand, Subscriber, Subscription};

pub(super) struct Receiver<T, E> {
    handle: TestSubscriber<T, E>,
    hooks: Hooks<T, E>,
    /// Touched as each callback starts and ends, outside the handle's lock. loom therefore fails a
    /// model unless the publisher's own synchronisation orders one callback before the next.
    exclusive: UnsafeCell<()>,
}

impl<T, E> Receiver<T, E> {
    pub(super) fn new(handle: TestSubscriber<T, E>, hooks: Hooks<T, E>) -> Self {
        Self { handle, hooks, exclusive: UnsafeCell::new(()) }
    }

    fn touch(&self) {
        self.exclusive.with_mut(|_| ());
    }

    fn enter(&self, kind: Kind, signal: Signal<T, E>) {
        self.touch();
        self.handle.update(|state| {
            state.ledger.enter(kind);
            state.history.push(signal);
        });
    }

    /// Ends a callback, and counts the demand that it is about to return.
    fn leave(&self, returned: Demand) {
        self.handle.update(|state| {
            state.ledger.leave();
            state.ledger.demand += returned;
        });
        self.touch();
    }
}

/// Notes a panic on its way out, since no signal may follow one.
fn run_hook<T, E>(handle: &TestSubscriber<T, E>, hook: impl FnOnce(&TestSubscriber<T, E>)) {
    if let Err(panic) = panic::catch_unwind(AssertUnwindSafe(|| hook(handle))) {
        handle.update(|state| state.ledger.panicked = true);
        panic::resume_unwind(panic);
    }
}

impl<T: Send + 'static, E: Send + 'static> Subscriber for Receiver<T, E> {
    type Input = T;
    type Failure = E;

    const IS_FOREIGN: bool = false;

    fn receive_subscription(&mut self, subscription: AnySubscription) {
        self.touch();
        let (_replaced, demand, cancelled) = self.handle.update(|state| {
            state.ledger.enter(Signal::Subscribed);
            state.history.push(Signal::Subscribed);
            let replaced = state.subscription.replace(subscription.clone());
            (replaced, mem::take(&mut state.unsent_demand), state.ledger.cancelled)
        });
        if cancelled {
            subscription.cancel();
        } else {
            subscription.request(demand);
        }
        if let Some(hook) = self.hooks.subscription.take() {
            run_hook(&self.handle, hook);
        }
        self.leave(Demand::NONE);
    }

    fn receive(&mut self, input: T) -> Demand {
        let copy = self.hooks.value.as_ref().map(|hook| (hook.copy)(&input));
        self.enter(Signal::Value(()), Signal::Value(input));
        if let Some((hook, copy)) = self.hooks.value.as_mut().zip(copy) {
            run_hook(&self.handle, |handle| (hook.run)(handle, copy));
        }
        if let Some(limit) = self.hooks.value_limit
            && self.handle.ledger(|ledger| ledger.values == limit)
        {
            self.handle.cancel();
        }
        self.leave(self.hooks.returned);
        self.hooks.returned
    }

    fn receive_completion(mut self, completion: Completion<E>) {
        let kind = match completion {
            Completion::Finished => Signal::Finished,
            Completion::Failure(_) => Signal::Failure(()),
        };
        self.enter(kind, completion.into());
        if let Some(hook) = self.hooks.completion.take() {
            run_hook(&self.handle, hook);
        }
        self.leave(Demand::NONE);
    }
}

impl<T, E> Drop for Receiver<T, E> {
    fn drop(&mut self) {
        // loom reports a race by panicking, and a second report would abort.
        if !thread::panicking() {
            self.touch();
        }
        // First, so that whoever sees the release finds the hooks' captures gone too.
        self.hooks = Hooks::default();
        self.handle.update(|state| {
            if state.ledger.release() {
                state.history.push(Signal::Abandoned);
            }
        });
    }
}
