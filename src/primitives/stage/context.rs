//! Everything a machine can do.

use std::collections::VecDeque;
use std::time::Duration;

use super::doors::{Bell, Door, TimerLine};
use super::driver::{Stage, Visit};
use super::inputs::{Inputs, Record, Terms};
use super::outlet::{Controls, Outlet};
use super::port::{Port, Wrap};
use super::{Downstream, Input, Machine};
use crate::primitives::errands::{self, Call, Cause};
use crate::protocol::{End, Pull, Scheduler, Signal};
use crate::{AnySubscription, Completion, Demand, Pacing, Publisher};

pub(crate) struct Context<'a, M: Machine, S: Downstream<M>> {
    pub(super) stage: &'a Stage<M, S>,
    pub(super) outlet: &'a mut Outlet<S>,
    pub(super) inputs: &'a mut Inputs<M::Event>,
    pub(super) visit: &'a mut Visit,
}

/// Towards the subscriber.
impl<M: Machine, S: Downstream<M>> Context<'_, M, S> {
    /// What the subscriber has asked for and not yet got.
    #[inline]
    pub(crate) fn demand(&mut self) -> Demand {
        self.outlet.demand(self.stage)
    }

    /// Delivers `value`, or holds it, in order, until there is demand.
    #[inline(always)]
    pub(crate) fn send(&mut self, value: M::Output) {
        if self.outlet.ending.is_none() {
            self.outlet.send(value, self.stage);
        }
    }

    /// The values that `send` is holding, oldest first.
    #[inline]
    pub(crate) fn held(&mut self) -> &mut VecDeque<M::Output> {
        &mut self.outlet.held
    }

    /// The fast path: reads `source` straight into the subscriber, for as long as there is demand
    /// and nothing else needs the turn. Returns the completion if it got that far.
    ///
    /// The turn is held while the source runs, so use it only when no other input could be kept
    /// waiting, and with nothing held.
    #[inline(always)]
    pub(crate) fn forward(
        &mut self,
        mut source: impl Pull<M::Output, M::Failure>,
    ) -> Option<Completion<M::Failure>> {
        debug_assert!(self.outlet.held.is_empty() && self.outlet.ending.is_none());
        self.outlet.forward(&mut source, self.stage)
    }

    /// Cancels every input and timer, and ends the subscriber. A finish waits for held values;
    /// any other end follows those that have demand, and discards the rest. The first end counts.
    pub(crate) fn end(&mut self, end: End<M::Failure>) {
        if self.outlet.ending.is_some() {
            return;
        }
        self.outlet.ending = Some(end);
        if self.inputs.were_ever_opened() {
            self.stage.upstreams.cancel_all();
        }
        self.outlet.flush(self.stage);
    }

    /// Whether the machine has ended or been cancelled. A loop must stop then.
    #[inline]
    pub(crate) fn is_over(&self) -> bool {
        self.outlet.ending.is_some() || self.stage.is_cancelled()
    }

    /// Whether it is over, or an event is waiting. A loop that pulls must stop then.
    #[inline]
    pub(crate) fn is_interrupted(&self) -> bool {
        self.outlet.ending.is_some() || self.stage.is_interrupted()
    }
}

/// Towards the inputs. A stale [`Input`] is ignored.
impl<M: Machine, S: Downstream<M>> Context<'_, M, S> {
    /// Subscribes to `publisher` once this turn is over, and asks it for `demand`.
    ///
    /// `wrap` turns its signals into events. It must have no other effect, for it is also called
    /// with an abandonment that may never come.
    pub(crate) fn subscribe<P: Publisher>(
        &mut self,
        publisher: P,
        demand: Demand,
        wrap: impl Wrap<P, M::Event>,
    ) -> Input {
        let terms =
            if publisher.pacing() == Pacing::Waits { Terms::Patient } else { Terms::Prompt };
        self.subscribe_on_terms(publisher, demand, terms, wrap)
    }

    /// For an operator that says it `Waits` when an input does not.
    pub(crate) fn note_hidden_losses(&mut self) {
        self.stage.upstreams.note_hidden_losses();
    }

    /// Like `subscribe`, for one of several inputs that are each asked for a value at a time, or for
    /// everything if the subscriber wants everything.
    ///
    /// The machine asks for the next value as it handles one. That is too late for a value that
    /// had to queue: a publisher that `Drops` would lose its next ones, though the subscriber wants
    /// them. So such a value gets its demand back at once, and the backlog bounds how many. Any
    /// other publisher may be able to wait, and would fill the backlog for nothing.
    #[inline]
    pub(crate) fn subscribe_one_by_one<P: Publisher>(
        &mut self,
        publisher: P,
        wrap: impl Wrap<P, M::Event>,
    ) -> Input {
        let (demand, terms) = match (self.demand(), publisher.pacing()) {
            (Demand::UNLIMITED, _) => (Demand::UNLIMITED, Terms::Prompt),
            (_, Pacing::Waits) => (Demand::ONE, Terms::Patient),
            (_, Pacing::Drops) => (Demand::ONE, Terms::Renewing),
            (_, Pacing::Unknown) => (Demand::ONE, Terms::Prompt),
        };
        self.subscribe_on_terms(publisher, demand, terms, wrap)
    }

    #[inline(always)]
    fn subscribe_on_terms<P: Publisher>(
        &mut self,
        publisher: P,
        demand: Demand,
        terms: Terms,
        wrap: impl Wrap<P, M::Event>,
    ) -> Input {
        let input = self.open(demand, terms, Some(wrap(Signal::End(End::Abandoned))));
        let renewal = Demand::max((terms == Terms::Renewing).into());
        let port = Box::new(Port::new(self.stage.share(), input, publisher, wrap, demand, renewal));
        self.visit.add_errand(input, Call::Run(port));
        input
    }

    /// Sends the machine `event` after `delay`. It may be handled on any thread that has the turn.
    pub(crate) fn schedule(
        &mut self,
        scheduler: &impl Scheduler,
        delay: Duration,
        event: M::Event,
    ) -> Input {
        let input = self.open(Demand::NONE, Terms::Prompt, None);
        let bell = Bell { inbox: self.stage.share(), input, event: Some(event) };
        let timer = scheduler.schedule_after(delay, move || bell.ring());
        let line = AnySubscription::new(TimerLine { timer, scheduler: scheduler.clone() });
        self.stage.upstreams.attach(input, line);
        input
    }

    /// Opens an input that is not a publisher: any thread may send the machine events through it.
    pub(crate) fn open_door(&mut self) -> Door<M::Event> {
        Door { input: self.open(Demand::UNLIMITED, Terms::Prompt, None), inbox: self.stage.share() }
    }

    /// Sends the machine `event` once the subscriptions and requests made so far in this turn have
    /// returned. By then a synchronous input has sent all that it was asked for.
    pub(crate) fn after_calls(&mut self, event: M::Event) {
        let input = self.open(Demand::NONE, Terms::Prompt, None);
        let bell = Bell { inbox: self.stage.share(), input, event: Some(event) };
        self.visit.add_errand(input, Call::Run(Box::new(move || bell.ring())));
    }

    #[inline(always)]
    fn open(&mut self, demand: Demand, terms: Terms, if_lost: Option<M::Event>) -> Input {
        let input = self.inputs.open(demand, terms, if_lost);
        self.stage.upstreams.note_opened(input);
        if self.outlet.ending.is_some() {
            self.cancel(input);
        }
        input
    }

    /// Asks `input` for `demand` more.
    #[inline]
    pub(crate) fn request(&mut self, input: Input, demand: Demand) {
        let Some(record) = self.inputs.record(input) else { return };
        if demand.is_none() || record.outstanding.is_unlimited() {
            return;
        }
        record.outstanding += demand;
        if self.visit.cause == Cause::value(input) {
            self.visit.reply += demand;
        } else if !(record.terms == Terms::Patient
            && errands::add_to_reply(self.stage.address(), input, demand))
        {
            self.request_later(input, demand);
        }
    }

    #[inline(never)]
    fn request_later(&mut self, input: Input, demand: Demand) {
        if let Some(subscription) = self.stage.upstreams.route(input, demand) {
            self.visit.add_errand(input, Call::Request(subscription, demand));
        }
    }

    /// Asks `input` for whatever brings its outstanding demand up to `target`.
    ///
    /// With the subscriber's demand as the target, this relays it from one input to the next.
    #[inline(always)]
    pub(crate) fn request_up_to(&mut self, input: Input, target: Demand) {
        if let Some(&mut Record { outstanding, .. }) = self.inputs.record(input)
            && outstanding < target
        {
            self.request(input, target - outstanding);
        }
    }

    /// What `input` has been asked for and has not yet sent.
    #[inline]
    pub(crate) fn outstanding(&mut self, input: Input) -> Demand {
        self.inputs.record(input).map_or(Demand::NONE, |record| record.outstanding)
    }

    /// Cancels a publisher or a timer. No event from it follows.
    pub(crate) fn cancel(&mut self, input: Input) {
        if self.inputs.close(input).is_some() {
            self.stage.upstreams.cancel(input);
        }
    }
}
