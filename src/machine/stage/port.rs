//! The end of a stage that an upstream holds.

use std::sync::Arc;

use super::attached::AttachedWork;
use super::driver::Stage;
use super::outlet::Controls;
use super::{Downstream, Input, Machine, Role};
use crate::primitives::deferred::Job;
use crate::primitives::unwind::shielded;
use crate::protocol::{BoxSubscriber, DynSubscriber, End, Order, PromiseReceiver, Signal};
use crate::sync::Mutex;
use crate::{AnySubscription, Completion, Demand, Publisher, Subscription};

/// Turns the signals of `P` into events.
pub(crate) trait Wrap<P: Publisher, V>:
    Fn(Signal<P::Output, P::Failure>) -> V + Send + Sync + 'static
{
}

impl<P: Publisher, V, W: Fn(Signal<P::Output, P::Failure>) -> V + Send + Sync + 'static> Wrap<P, V>
    for W
{
}

/// The deferred call that subscribes to a publisher, and then, in the same box, its subscriber.
///
/// The publisher sees only the box, which keeps a long pipeline's types short.
pub(super) struct Port<M: Machine, S: Downstream<M>, P: Publisher, W: Wrap<P, M::Event>> {
    stage: Arc<Stage<M, S>>,
    input: Input,
    /// Absent once it has been subscribed to. The lock only makes the port `Sync`.
    publisher: Mutex<Option<P>>,
    wrap: W,
    /// What it asks for at the start.
    demand: Demand,
    /// What it returns for a value that has to queue.
    renewal: Demand,
    role: Role,
    attached: AttachedWork,
    has_ended: bool,
}

impl<M: Machine, S: Downstream<M>, P: Publisher, W: Wrap<P, M::Event>> Port<M, S, P, W> {
    #[inline]
    pub(super) fn new(
        stage: Arc<Stage<M, S>>,
        input: Input,
        publisher: P,
        wrap: W,
        demand: Demand,
        renewal: Demand,
        role: Role,
    ) -> Self {
        let (publisher, attached) = (Mutex::new(Some(publisher)), AttachedWork::default());
        Self { stage, input, publisher, wrap, demand, renewal, role, attached, has_ended: false }
    }

    #[inline]
    fn report(&mut self, end: End<P::Failure>) {
        self.has_ended = true;
        self.stage.last(self.input, Some((self.wrap)(Signal::End(end))));
    }

    /// Lets go of a promise's attached work, then runs `conclude` unless the input was cancelled.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn settle(mut self: Box<Self>, conclude: impl FnOnce(&mut Self)) {
        shielded(|shield| {
            // Attached work stands in for the subscription, so it is the one to have heard of a cancel.
            let is_wanted =
                self.attached.release(shield) && self.stage.upstreams.awaits(self.input);
            shield.attempt(move || is_wanted.then(|| conclude(&mut self)));
        });
    }
}

impl<M: Machine, S: Downstream<M>, P: Publisher, W: Wrap<P, M::Event>> Job for Port<M, S, P, W> {
    fn run(mut self: Box<Self>) {
        if self.stage.upstreams.awaits(self.input)
            && let Some(publisher) = self.publisher.get_mut().take()
        {
            self.stage.trail.clone().subscribe_boxed(publisher, BoxSubscriber::from_dyn(self));
        }
    }
}

impl<M: Machine, S: Downstream<M>, P: Publisher, W: Wrap<P, M::Event>>
    DynSubscriber<P::Output, P::Failure> for Port<M, S, P, W>
{
    fn subscription(&mut self, subscription: AnySubscription) {
        subscription.request(self.subscribed(subscription.clone()));
    }

    fn subscribed(&mut self, subscription: AnySubscription) -> Demand {
        let kept =
            self.stage.upstreams.attach(self.input, subscription, self.stage.scope_for(self.role));
        kept.map_or(Demand::NONE, |kept| self.demand + kept)
    }

    fn has_nothing_to_drop(&self) -> bool {
        true
    }

    #[cfg(feature = "tracing")]
    fn operator(&self) -> Option<crate::protocol::watch::Site> {
        Some(self.stage.site).filter(|site| !site.is_internal())
    }

    fn value(&mut self, value: P::Output) -> Demand {
        let wrap = &self.wrap;
        self.stage.value(self.input, move || wrap(Signal::Value(value))).unwrap_or(self.renewal)
    }

    fn completion(mut self: Box<Self>, completion: Completion<P::Failure>) {
        self.report(completion.into());
    }

    fn promise_receiver(
        self: Box<Self>,
    ) -> Result<Box<dyn PromiseReceiver<P::Output, P::Failure>>, BoxSubscriber<P::Output, P::Failure>>
    {
        let wants_a_value = !self.demand.is_none() && self.stage.upstreams.awaits(self.input);
        if wants_a_value { Ok(self) } else { Err(BoxSubscriber::from_dyn(self)) }
    }
}

/// A port that wants a value needs no one-shot before it. The stage already knows whether it has
/// been cancelled, and the port owns nothing of the user's that a cancel would have to drop.
impl<M: Machine, S: Downstream<M>, P: Publisher, W: Wrap<P, M::Event>>
    PromiseReceiver<P::Output, P::Failure> for Port<M, S, P, W>
{
    fn succeed(self: Box<Self>, value: P::Output) {
        self.settle(|port| {
            let wrap = &port.wrap;
            let finish = || wrap(Signal::End(End::Finished));
            port.stage.value_and_finish(port.input, move || wrap(Signal::Value(value)), finish);
            port.has_ended = true;
        });
    }

    fn end(self: Box<Self>, end: End<P::Failure>) {
        self.settle(|port| port.report(end));
    }

    fn is_cancelled(&self) -> bool {
        !self.stage.listens_to(self.input)
    }

    fn is_wanted(&mut self) -> bool {
        if self.attached.is_empty() {
            !self.stage.is_cancelled() && self.stage.upstreams.awaits(self.input)
        } else {
            self.stage.listens_to(self.input)
        }
    }

    fn attach_work(&self, work: AnySubscription) {
        self.attached.add(work, &|all| _ = self.stage.upstreams.attach(self.input, all, None));
    }

    fn order(&self) -> Order {
        Order { serial: self.input.serial, demand: self.demand }
    }
}

impl<M: Machine, S: Downstream<M>, P: Publisher, W: Wrap<P, M::Event>> Drop for Port<M, S, P, W> {
    /// A machine that cancels an input has the turn, so asking first saves queueing an event.
    #[inline]
    fn drop(&mut self) {
        if !self.has_ended && self.stage.listens_to(self.input) {
            self.report(End::Abandoned);
        }
    }
}
