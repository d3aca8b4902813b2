//! The one implementation of [`Context`].

use std::time::Duration;
use std::{fmt, mem};

use super::calls::AnyStage;
use super::driver::{Dispatch, Stage};
use super::events::{EventSender, TimerLine, TimerTask};
use super::inputs::{Inputs, Kind};
use super::outlet::{Controls, Outlet};
use super::{Downstream, Input, Machine, Role};
use crate::machine::Context;
use crate::primitives::deferred::{self, Call, Cause};
use crate::primitives::{closing, fairness};
use crate::protocol::watch::{Due, Loss};
use crate::protocol::{BoxSubscriber, End, Scheduler, Signal};
use crate::{AnySubscription, Demand, Publisher};

/// The [`Context`] in which a machine is made. `S` is its subscriber.
pub struct StageContext<'a, M: Machine, S: Downstream<M> = AnyDownstream<M>> {
    pub(super) stage: &'a Stage<M, S>,
    pub(super) outlet: &'a mut Outlet<S>,
    pub(super) inputs: &'a mut Inputs<M::Event>,
    pub(super) dispatch: &'a mut Dispatch,
}

type AnyDownstream<M> = BoxSubscriber<<M as Machine>::Output, <M as Machine>::Failure>;

impl<M: Machine, S: Downstream<M>> fmt::Debug for StageContext<'_, M, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("StageContext").field("held", &self.held()).finish_non_exhaustive()
    }
}

/// Seals [`Context`], and leads the crate's own machines to what is not public.
pub(crate) trait Internals<M: Machine> {
    /// Reading in place, and the finer points of turns and caps.
    fn internals(&mut self) -> StageContext<'_, M, impl Downstream<M>>;
}

impl<M: Machine, S: Downstream<M>> Internals<M> for StageContext<'_, M, S> {
    #[inline(always)]
    fn internals(&mut self) -> StageContext<'_, M, impl Downstream<M>> {
        let Self { stage, outlet, inputs, dispatch } = self;
        StageContext { stage: *stage, outlet, inputs, dispatch }
    }
}

impl<M: Machine, S: Downstream<M>> Context<M> for StageContext<'_, M, S> {
    #[inline]
    fn demand(&mut self) -> Demand {
        self.outlet.demand(self.stage)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn send(&mut self, value: M::Output) {
        if self.outlet.ending.is_none() {
            self.outlet.send(value, self.stage);
        }
    }

    #[inline]
    fn held(&self) -> usize {
        self.outlet.held.len()
    }

    #[inline]
    fn take_held(&mut self) -> Option<M::Output> {
        self.outlet.held.pop_front()
    }

    #[inline]
    fn reads_to_end(&self) -> bool {
        self.outlet.reads_on()
    }

    #[inline]
    fn note_dropped(&mut self, count: usize, loss: Loss) {
        if let Some(watch) = self.stage.trail.watch() {
            watch.note_dropped(count, loss);
        }
        #[cfg(feature = "tracing")]
        if count > 0 && loss != Loss::Failure {
            let Outlet { first_loss, subscriber, .. } = self.outlet;
            first_loss.report(self.stage.site, || S::operator_of(subscriber));
        }
    }

    fn wind_down(&mut self, end: End<M::Failure>) {
        if self.is_held_back() { self.fail_when_idle(end) } else { self.end(end) }
    }

    #[inline]
    fn is_winding_down(&self) -> bool {
        self.outlet.failing.is_some()
    }

    fn end(&mut self, end: End<M::Failure>) {
        if self.outlet.ending.is_some() {
            return;
        }
        self.stage.serializer.begin_delivery();
        self.outlet.ending = Some(self.outlet.failing.take().map_or(end, |failing| failing.end));
        if self.inputs.were_ever_opened() {
            self.stage.any().cancel_inputs();
        } else {
            self.stage.upstreams.note_released();
        }
        self.outlet.flush(self.stage);
    }

    #[inline]
    fn is_over(&self) -> bool {
        self.outlet.ending.is_some() || self.stage.is_cancelled()
    }

    #[inline]
    fn subscribe<P: Publisher>(
        &mut self,
        publisher: P,
        demand: Demand,
        wrap: impl Fn(Signal<P::Output, P::Failure>) -> M::Event + Send + Sync + 'static,
    ) -> Input {
        self.subscribe_as(Role::Any, publisher, demand, wrap)
    }

    fn schedule(&mut self, scheduler: &impl Scheduler, delay: Duration, event: M::Event) -> Input {
        let input = self.open(Demand::NONE, Kind::Pushed, None);
        let task = TimerTask { inbox: self.stage.share(), input, event: Some(event) };
        let due = self.stage.trail.watch().map(|watch| Due::set(watch, delay, scheduler));
        let timer = scheduler.schedule_after(delay, move || task.fire());
        let line =
            AnySubscription::new(TimerLine { timer, scheduler: scheduler.clone(), _due: due });
        self.stage.upstreams.attach(input, line, None);
        input
    }

    #[inline]
    fn request(&mut self, input: Input, demand: Demand) {
        self.raise(input, |_| demand);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn request_up_to(&mut self, input: Input, target: Demand) {
        self.raise(input, |outstanding| outstanding.short_of(target));
    }

    #[inline]
    fn prefetch(&mut self, input: Input, size: Demand, taken: usize) {
        if let Some(record) = self.inputs.record(input)
            && !mem::replace(&mut record.is_paced, true)
            && record.kind != Kind::Pulled
        {
            self.stage.upstreams.note_lossy_window();
        }
        let target = size.min(self.share_cap_with(input)) - taken;
        self.request_up_to(input, target);
    }

    #[inline]
    fn outstanding(&mut self, input: Input) -> Demand {
        self.inputs.record(input).map_or(Demand::NONE, |record| record.outstanding)
    }

    #[inline]
    fn cancel(&mut self, input: Input) {
        if self.inputs.close(input).is_some() {
            self.stage.serializer.begin_delivery();
            self.stage.trail.watch().inspect(|watch| watch.note_dismissed(input.serial));
            let cancelled =
                closing::cancel(&self.stage.upstreams, || self.stage.upstreams.cancel(input));
            self.dispatch.cancelled = self.dispatch.cancelled.and(cancelled);
        }
    }
}

impl<M: Machine, S: Downstream<M>> StageContext<'_, M, S> {
    /// Whether the subscriber has been seen to want everything.
    #[inline]
    pub(crate) fn is_unlimited(&self) -> bool {
        self.outlet.demand.is_unlimited()
    }

    /// Whether a cancel or an event is waiting. A loop that pulls must stop then.
    #[inline]
    pub(crate) fn is_interrupted(&self) -> bool {
        self.stage.is_interrupted()
    }

    /// Whether all that the machine has cancelled in this turn has been released (rule 16).
    #[inline]
    pub(crate) fn has_released(&self) -> bool {
        self.dispatch.cancelled.is_released()
    }

    /// Opens an input that is not a publisher: any thread may send the machine events through it.
    pub(crate) fn open_sender(&mut self) -> EventSender<M::Event> {
        EventSender {
            input: self.open(Demand::UNLIMITED, Kind::Pushed, None),
            inbox: self.stage.share(),
        }
    }

    /// Sends the machine `event` once the subscriptions and requests made so far in this turn have
    /// returned. By then a synchronous input has sent all that it was asked for, or a turn of it.
    pub(crate) fn after_calls(&mut self, event: M::Event) {
        let input = self.open(Demand::NONE, Kind::Return, Some(event));
        self.dispatch.defer(input, self.stage.any().after_calls(input));
    }

    /// Sends the machine `event` once everything else that works on this thread has had a turn.
    pub(crate) fn next_turn(&mut self, event: M::Event) {
        let input = self.open(Demand::NONE, Kind::NextTurn, Some(event));
        self.dispatch.defer(input, self.stage.any().after_turn(input, Kind::NextTurn));
    }

    /// Sends the machine `event` once its synchronous inputs have sent all they were asked for.
    pub(crate) fn when_idle(&mut self, event: M::Event) {
        self.look_when_idle(Some(event));
    }

    /// With no event, the look is the stage's own.
    pub(super) fn look_when_idle(&mut self, event: Option<M::Event>) {
        let input = self.open(self.inputs.stamp(), Kind::Idle, event);
        self.dispatch.defer(input, self.stage.any().after_turn(input, Kind::Idle));
    }

    /// Whether anything else that works on this thread may be waiting for a turn.
    pub(crate) fn shares_thread(&self) -> bool {
        fairness::should_yield(self.stage.scope.get())
    }

    /// Whether the event in hand came from inside a call that the stage made on this thread.
    pub(crate) fn is_inside_call(&self) -> bool {
        fairness::depth_of(self.stage.address()) > 0
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn open(&mut self, demand: Demand, kind: Kind, if_lost: Option<M::Event>) -> Input {
        let input = self.inputs.open(demand, kind, if_lost);
        self.stage.upstreams.note_opened(input);
        if self.outlet.ending.is_some() {
            self.cancel(input);
        }
        input
    }

    /// Asks `input` for what `more` makes of its outstanding demand.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn raise(&mut self, input: Input, more: impl FnOnce(Demand) -> Demand) {
        let Some(record) = self.inputs.record(input) else { return };
        let demand = more(record.outstanding);
        if demand.is_none() || record.outstanding.is_unlimited() {
            return;
        }
        record.outstanding += demand;
        if self.dispatch.cause == Cause::value(input) {
            self.dispatch.reply += demand;
        } else if !(record.kind == Kind::Pulled
            && deferred::add_to_reply(self.stage.address(), input, demand))
        {
            self.request_later(input, demand);
        }
        // A request is made only after this turn, so the hint still comes first.
        if self.outlet.intent.has_cap() {
            self.pass_cap_on(input);
        }
    }

    #[inline(never)]
    fn request_later(&mut self, input: Input, demand: Demand) {
        if let Some(subscription) = self.stage.upstreams.route(input, demand) {
            self.dispatch.defer(input, Call::Request(subscription, demand));
        }
    }
}
