//! Making a [`TestSubscriber`], and choosing what it does inside its callbacks.

use std::sync::Arc;

use super::receiver::Receiver;
use super::{Ledger, Shared, State, TestSubscriber};
use crate::sync::{Condvar, Mutex};
use crate::{Demand, Publisher, Subscriber};

pub(super) struct Hooks<T, E> {
    pub(super) returned: Demand,
    pub(super) value_limit: Option<usize>,
    pub(super) subscription: Option<Hook<T, E>>,
    pub(super) value: Option<ValueHook<T, E>>,
    pub(super) completion: Option<Hook<T, E>>,
}

type Hook<T, E> = Box<dyn FnOnce(&TestSubscriber<T, E>) + Send>;
type RepeatedHook<T, E> = Box<dyn FnMut(&TestSubscriber<T, E>, T) + Send>;

pub(super) struct ValueHook<T, E> {
    pub(super) copy: fn(&T) -> T,
    pub(super) run: RepeatedHook<T, E>,
}

impl<T, E> Default for Hooks<T, E> {
    fn default() -> Self {
        Self {
            returned: Demand::NONE,
            value_limit: None,
            subscription: None,
            value: None,
            completion: None,
        }
    }
}

/// Setting up. The options must be chosen before subscribing, and panic afterwards.
impl<T: Send + 'static, E: Send + 'static> TestSubscriber<T, E> {
    /// A subscriber that will request `initial` as it receives its subscription.
    pub fn new(initial: Demand) -> Self {
        let mut ledger = Ledger::default();
        ledger.demand = initial;
        let state = State {
            ledger,
            history: Vec::new(),
            subscription: None,
            unsent_demand: initial,
            hooks: Some(Hooks::default()),
            waiters: 0,
        };
        Self(Arc::new(Shared { state: Mutex::new(state), changed: Condvar::default() }))
    }

    /// Subscribes to `publisher` and requests `initial`: [`new`](Self::new), then
    /// [`subscribe_to`](Self::subscribe_to).
    pub fn attach(publisher: impl Publisher<Output = T, Failure = E>, initial: Demand) -> Self {
        Self::new(initial).subscribe_to(publisher)
    }

    /// Returns `demand` from every `receive`, rather than none.
    #[track_caller]
    pub fn returning(self, demand: Demand) -> Self {
        self.configure(|hooks| hooks.returned = demand)
    }

    /// Runs `hook` inside `receive_subscription`, after the initial request.
    #[track_caller]
    pub fn on_subscription(self, hook: impl FnOnce(&Self) + Send + 'static) -> Self {
        self.configure(|hooks| hooks.subscription = Some(Box::new(hook)))
    }

    /// Runs `hook` inside every `receive`, with a clone of the value, which is already recorded.
    #[track_caller]
    pub fn on_value(self, hook: impl FnMut(&Self, T) + Send + 'static) -> Self
    where
        T: Clone,
    {
        self.configure(|hooks| {
            hooks.value = Some(ValueHook { copy: T::clone, run: Box::new(hook) })
        })
    }

    /// Runs `hook` inside `receive_completion`, after the completion is recorded.
    #[track_caller]
    pub fn on_completion(self, hook: impl FnOnce(&Self) + Send + 'static) -> Self {
        self.configure(|hooks| hooks.completion = Some(Box::new(hook)))
    }

    /// Accepts values beyond the demand, for tests whose upstream sends them on purpose.
    pub fn allowing_excess(self) -> Self {
        self.update(|state| state.ledger.allows_excess = true);
        self
    }

    /// Cancels inside the `receive` of value number `count`, which stops an endless source.
    pub(in crate::testing) fn cancelling_after(self, count: usize) -> Self {
        self.configure(|hooks| hooks.value_limit = Some(count))
    }

    /// Subscribes to `publisher`, and gives the handle back.
    pub fn subscribe_to(self, publisher: impl Publisher<Output = T, Failure = E>) -> Self {
        publisher.subscribe(self.subscriber());
        self
    }

    /// The [`Subscriber`] that reports to this handle, to pass to `subscribe` yourself.
    ///
    /// A handle records one subscription, so make one of these.
    pub fn subscriber(&self) -> impl Subscriber<Input = T, Failure = E> + use<T, E> {
        let hooks = self.update(|state| state.hooks.take());
        Receiver::new(self.clone(), hooks.unwrap_or_default())
    }

    #[track_caller]
    fn configure(self, change: impl FnOnce(&mut Hooks<T, E>)) -> Self {
        let hooks = self.update(|state| state.hooks.take());
        let mut hooks = hooks.expect("set a TestSubscriber's options before it subscribes");
        change(&mut hooks);
        self.update(|state| state.hooks = Some(hooks));
        self
    }
}
