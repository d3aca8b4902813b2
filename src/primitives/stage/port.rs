//! The ends of a stage that its upstreams and timers hold.

use std::marker::PhantomData;
use std::sync::Arc;

use super::Input;
use crate::protocol::{End, Scheduler, Signal};
use crate::{
    AnyCancellable, AnySubscription, Cancellable, Completion, Demand, Subscriber, Subscription,
};

/// A stage as its inputs see it. Hiding the rest keeps a long pipeline's types short.
pub(super) trait Inbox<V>: Send + Sync {
    fn is_waiting_for(&self, input: Input) -> bool;

    /// Once this is false it stays so, and every event from `input` would be ignored.
    fn listens_to(&self, input: Input) -> bool;

    fn attach(&self, input: Input, subscription: &AnySubscription);

    /// Returns the demand that handling `event` in place added for `input`.
    fn value(&self, input: Input, event: V) -> Demand;

    /// The last word from `input`. With no event, the stage is abandoned.
    fn last(&self, input: Input, event: Option<V>);
}

/// The subscriber that turns one upstream's signals into events.
pub(super) struct Port<T, E, V, W: Fn(Signal<T, E>) -> V> {
    inbox: Arc<dyn Inbox<V>>,
    input: Input,
    wrap: W,
    has_ended: bool,
    signals: PhantomData<fn(T, E)>,
}

impl<T, E, V, W: Fn(Signal<T, E>) -> V> Port<T, E, V, W> {
    pub(super) fn new(inbox: Arc<dyn Inbox<V>>, input: Input, wrap: W) -> Self {
        Self { inbox, input, wrap, has_ended: false, signals: PhantomData }
    }

    fn end(&mut self, end: End<E>) {
        let event = (self.wrap)(Signal::End(end));
        self.has_ended = true;
        self.inbox.last(self.input, Some(event));
    }
}

impl<T: 'static, E: 'static, V: 'static, W> Subscriber for Port<T, E, V, W>
where
    W: Fn(Signal<T, E>) -> V + Send + 'static,
{
    type Input = T;
    type Failure = E;

    fn receive_subscription(&mut self, subscription: AnySubscription) {
        self.inbox.attach(self.input, &subscription);
    }

    #[inline]
    fn receive(&mut self, input: T) -> Demand {
        self.inbox.value(self.input, (self.wrap)(Signal::Value(input)))
    }

    fn receive_completion(mut self, completion: Completion<E>) {
        self.end(completion.into());
    }
}

impl<T, E, V, W: Fn(Signal<T, E>) -> V> Drop for Port<T, E, V, W> {
    /// A machine that cancels an input has the turn, so asking first saves queueing an event.
    fn drop(&mut self) {
        if !self.has_ended && self.inbox.listens_to(self.input) {
            self.end(End::Abandoned);
        }
    }
}

/// An input that takes events from any number of threads. It stays open until the stage ends.
pub(crate) struct Door<V> {
    pub(super) inbox: Arc<dyn Inbox<V>>,
    pub(super) input: Input,
}

impl<V> Door<V> {
    /// Cancels `work` when the stage ends or is cancelled, or now if it has been.
    pub(crate) fn attach(&self, work: &AnySubscription) {
        self.inbox.attach(self.input, work);
    }

    #[inline]
    pub(crate) fn send(&self, event: V) {
        self.inbox.value(self.input, event);
    }
}

/// The work handed to a scheduler. If it is dropped without ringing, the stage is abandoned.
pub(super) struct Bell<V> {
    pub(super) inbox: Arc<dyn Inbox<V>>,
    pub(super) input: Input,
    pub(super) event: Option<V>,
}

impl<V> Bell<V> {
    pub(super) fn ring(mut self) {
        self.inbox.last(self.input, self.event.take());
    }
}

impl<V> Drop for Bell<V> {
    fn drop(&mut self) {
        if self.event.is_some() {
            self.inbox.last(self.input, None);
        }
    }
}

/// A timer in the shape of an upstream, so that one table cancels both.
pub(super) struct TimerLine<C> {
    pub(super) timer: AnyCancellable,
    pub(super) scheduler: C,
}

impl<C> Cancellable for TimerLine<C> {
    fn cancel(&self) {
        self.timer.cancel();
    }
}

impl<C: Scheduler> Subscription for TimerLine<C> {
    fn request(&self, _demand: Demand) {}

    fn needs_current_thread(&self) -> bool {
        self.scheduler.runs_only_on_current_thread()
    }
}
