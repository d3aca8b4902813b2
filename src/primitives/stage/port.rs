//! The ends of a stage that its upstreams and timers hold.

use std::sync::Arc;

use super::driver::Stage;
use super::{Downstream, Input, Machine};
use crate::primitives::errands::Job;
use crate::protocol::{BoxSubscriber, End, Scheduler, Signal};
use crate::{
    AnyCancellable, AnySubscription, Cancellable, Completion, Demand, Publisher, Subscriber,
    Subscription,
};

/// How a port turns its publisher's signals into events.
pub(crate) trait Wrap<P: Publisher, V>:
    Fn(Signal<P::Output, P::Failure>) -> V + Send + 'static
{
}

impl<P: Publisher, V, W: Fn(Signal<P::Output, P::Failure>) -> V + Send + 'static> Wrap<P, V> for W {}

/// The errand that subscribes to a publisher, and then, in the same box, its subscriber.
///
/// The publisher sees only the box, which keeps a long pipeline's types short.
pub(super) struct Port<M: Machine, S: Downstream<M>, P: Publisher, W: Wrap<P, M::Event>> {
    pub(super) stage: Arc<Stage<M, S>>,
    pub(super) input: Input,
    /// Absent once it has been subscribed to.
    pub(super) publisher: Option<P>,
    pub(super) wrap: W,
    /// What it asks for at the start.
    pub(super) demand: Demand,
    /// What it returns for a value that has to queue.
    pub(super) renewal: Demand,
    pub(super) has_ended: bool,
}

impl<M: Machine, S: Downstream<M>, P: Publisher, W: Wrap<P, M::Event>> Port<M, S, P, W> {
    #[inline]
    fn end(&mut self, end: End<P::Failure>) {
        let event = (self.wrap)(Signal::End(end));
        self.has_ended = true;
        self.stage.last(self.input, Some(event));
    }
}

impl<M: Machine, S: Downstream<M>, P: Publisher, W: Wrap<P, M::Event>> Job for Port<M, S, P, W> {
    fn run(mut self: Box<Self>) {
        if self.stage.upstreams.awaits(self.input)
            && let Some(publisher) = self.publisher.take()
        {
            publisher.subscribe(BoxSubscriber::from(self));
        }
    }
}

impl<M: Machine, S: Downstream<M>, P: Publisher, W: Wrap<P, M::Event>> Subscriber
    for Port<M, S, P, W>
{
    type Input = P::Output;
    type Failure = P::Failure;

    fn receive_subscription(&mut self, subscription: AnySubscription) {
        subscription.request(Self::greet(self, subscription.clone()));
    }

    #[inline]
    fn greet(this: &mut Self, subscription: AnySubscription) -> Demand {
        let kept = this.stage.upstreams.attach(this.input, subscription);
        kept.map_or(Demand::NONE, |kept| this.demand + kept)
    }

    #[inline]
    fn receive(&mut self, input: P::Output) -> Demand {
        let (wrap, sender) = (&self.wrap, self.input);
        self.stage.value(sender, move || wrap(Signal::Value(input))).unwrap_or(self.renewal)
    }

    #[inline]
    fn receive_completion(mut self, completion: Completion<P::Failure>) {
        self.end(completion.into());
    }
}

impl<M: Machine, S: Downstream<M>, P: Publisher, W: Wrap<P, M::Event>> Drop for Port<M, S, P, W> {
    /// A machine that cancels an input has the turn, so asking first saves queueing an event.
    #[inline]
    fn drop(&mut self) {
        if !self.has_ended && self.stage.listens_to(self.input) {
            self.end(End::Abandoned);
        }
    }
}

/// A stage as its doors and timers see it.
pub(super) trait Inbox<V>: Send + Sync {
    fn attach(&self, input: Input, work: AnySubscription);

    fn value(&self, input: Input, event: V);

    fn last(&self, input: Input, event: Option<V>);
}

impl<M: Machine, S: Downstream<M>> Inbox<M::Event> for Stage<M, S> {
    fn attach(&self, input: Input, work: AnySubscription) {
        self.upstreams.attach(input, work);
    }

    fn value(&self, input: Input, event: M::Event) {
        Stage::value(self, input, || event);
    }

    fn last(&self, input: Input, event: Option<M::Event>) {
        Stage::last(self, input, event);
    }
}

/// An input that takes events from any number of threads. It stays open until the stage ends.
pub(crate) struct Door<V> {
    pub(super) inbox: Arc<dyn Inbox<V>>,
    pub(super) input: Input,
}

impl<V> Door<V> {
    /// Cancels `work` when the stage ends or is cancelled, or now if it has been.
    pub(crate) fn attach(&self, work: AnySubscription) {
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
