//! A subscriber that records what it is sent.

mod ledger;
mod receiver;
mod setup;

use std::sync::Arc;
use std::time::Duration;
use std::{fmt, mem};

pub(super) use ledger::{Kind, Ledger};
use setup::Hooks;

use super::Signal;
use super::rule::Breach;
use crate::sync::{Condvar, Mutex, Stopwatch};
use crate::{AnySubscription, Cancellable, Demand, Never, Subscription};

/// Records one subscription, whose demand the test controls.
///
/// This is a handle: clones share the record, and dropping one does not cancel. It keeps the
/// subscription after the end, so a test can show that nothing else is kept.
///
/// ```
/// use penstock::Demand;
/// use penstock::testing::{Signal::*, TestPublisher, TestSubscriber};
///
/// let source = TestPublisher::<char>::new();
/// let subscriber = TestSubscriber::attach(source.clone(), Demand::max(1));
/// source.send('a');
/// source.send('b');
/// source.finish();
/// assert_eq!(subscriber.values(), ['a']);
///
/// subscriber.request(Demand::max(1));
/// assert_eq!(subscriber.history(), [Subscribed, Value('a'), Value('b'), Finished]);
/// ```
///
/// # Panics
///
/// Once signals have overlapped, come out of order, exceeded the demand or followed a hook's panic,
/// every method that reads the record panics and names the rule. The callback itself does not, as
/// it may be on a thread that no test is watching.
#[must_use]
#[doc(alias("TestObserver", "StepVerifier", "Recorder"))]
pub struct TestSubscriber<T, E = Never>(Arc<Shared<T, E>>);

struct Shared<T, E> {
    state: Mutex<State<T, E>>,
    changed: Condvar,
}

struct State<T, E> {
    ledger: Ledger,
    history: Vec<Signal<T, E>>,
    subscription: Option<AnySubscription>,
    /// Requested before the subscription arrived.
    unsent_demand: Demand,
    /// Moved into the receiver when that is made.
    hooks: Option<Hooks<T, E>>,
    /// Notifying only when someone waits keeps a loom model small.
    waiters: usize,
}

/// Driving and reading.
impl<T, E> TestSubscriber<T, E> {
    /// Requests more values, now or as soon as the subscription arrives.
    pub fn request(&self, demand: Demand) {
        let subscription = self.update(|state| {
            state.ledger.demand += demand;
            if state.subscription.is_none() {
                state.unsent_demand += demand;
            }
            state.subscription.clone()
        });
        if let Some(subscription) = subscription {
            subscription.request(demand);
        }
    }

    /// Cancels, now or as soon as the subscription arrives.
    pub fn cancel(&self) {
        let subscription = self.update(|state| {
            state.ledger.cancelled = true;
            state.subscription.clone()
        });
        if let Some(subscription) = subscription {
            subscription.cancel();
        }
    }

    /// Every signal so far, in order.
    ///
    /// Signals are cloned under the record's lock, so their `Clone` must not use this handle.
    #[must_use]
    #[track_caller]
    pub fn history(&self) -> Vec<Signal<T, E>>
    where
        T: Clone,
        E: Clone,
    {
        self.read(|state| state.history.clone())
    }

    /// Removes and returns the signals so far. They need not be `Clone`.
    #[track_caller]
    pub fn take_history(&self) -> Vec<Signal<T, E>> {
        self.read(|_| ());
        self.update(|state| mem::take(&mut state.history))
    }

    /// The values in the [`history`](Self::history).
    #[must_use]
    #[track_caller]
    pub fn values(&self) -> Vec<T>
    where
        T: Clone,
    {
        let value = |signal: &Signal<T, E>| match signal {
            Signal::Value(value) => Some(value.clone()),
            _ => None,
        };
        self.read(|state| state.history.iter().filter_map(value).collect())
    }

    /// The demand that has not been met yet.
    #[must_use]
    #[track_caller]
    pub fn demand(&self) -> Demand {
        self.read(|state| state.ledger.demand)
    }

    /// Whether the subscriber has been dropped, as it must be after a completion or a cancel.
    #[must_use]
    #[track_caller]
    pub fn is_released(&self) -> bool {
        self.read(|state| state.ledger.released)
    }

    /// Blocks until `count` values have arrived in all.
    ///
    /// # Panics
    ///
    /// If `timeout` passes or the subscriber is released first.
    #[track_caller]
    pub fn wait_for_values(&self, count: usize, timeout: Duration) {
        self.wait(timeout, |ledger| ledger.values >= count || ledger.released);
        let (values, released) = self.read(|state| (state.ledger.values, state.ledger.released));
        let cause = if released { "the subscription ended" } else { "the wait timed out" };
        assert!(values >= count, "{cause} after {values} of {count} values");
    }

    /// Blocks until the subscriber is released: by a completion, a cancel or abandonment.
    ///
    /// # Panics
    ///
    /// If `timeout` passes first.
    #[track_caller]
    pub fn wait_for_end(&self, timeout: Duration) {
        self.wait(timeout, |ledger| ledger.released);
        let (values, released) = self.read(|state| (state.ledger.values, state.ledger.released));
        assert!(released, "the subscription had not ended after {timeout:?} and {values} values");
    }

    /// Reads the ledger, whether or not a rule has been broken.
    pub(super) fn ledger<R>(&self, read: impl FnOnce(&Ledger) -> R) -> R {
        read(&self.0.state.lock().ledger)
    }

    /// Records a breach that only the caller could see.
    pub(super) fn report(&self, breach: Breach) {
        self.update(|state| _ = state.ledger.breach.get_or_insert(breach));
    }

    fn wait(&self, timeout: Duration, done: impl Fn(&Ledger) -> bool) {
        let start = Stopwatch::start();
        let mut state = self.0.state.lock();
        state.waiters += 1;
        while !done(&state.ledger)
            && state.ledger.breach.is_none()
            && let Some(left) = timeout.checked_sub(start.elapsed())
        {
            state = self.0.changed.wait_timeout(state, left);
        }
        state.waiters -= 1;
    }

    fn update<R>(&self, change: impl FnOnce(&mut State<T, E>) -> R) -> R {
        let mut state = self.0.state.lock();
        let result = change(&mut state);
        if state.waiters > 0 {
            self.0.changed.notify_all();
        }
        result
    }

    #[track_caller]
    fn read<R>(&self, read: impl FnOnce(&State<T, E>) -> R) -> R {
        let state = self.0.state.lock();
        let Some(breach) = state.ledger.breach.clone() else { return read(&state) };
        drop(state);
        panic!("the publisher broke {breach}");
    }
}

impl<T, E> Clone for TestSubscriber<T, E> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<T, E> fmt::Debug for TestSubscriber<T, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (values, demand) = self.ledger(|ledger| (ledger.values, ledger.demand));
        f.debug_struct("TestSubscriber")
            .field("values", &values)
            .field("demand", &demand)
            .finish_non_exhaustive()
    }
}
