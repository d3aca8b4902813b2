//! Everything a machine can do.

use std::time::Duration;

use super::calls::AnyStage;
use super::doors::{Bell, Door, TimerLine};
use super::driver::{Stage, Visit};
use super::inputs::{Inputs, Record, Terms};
use super::outlet::{Controls, Outlet};
use super::port::{Port, Wrap};
use super::{Downstream, Input, Machine, Role};
use crate::primitives::errands::{self, Call, Cause};
use crate::primitives::fairness::{self, TURN};
use crate::primitives::{Queue, closing};
use crate::protocol::{End, Intent, Scheduler, Scope, Signal, TurnLength};
use crate::{AnySubscription, Demand, Pacing, Publisher};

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
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn send(&mut self, value: M::Output) {
        if self.outlet.ending.is_none() {
            self.outlet.send(value, self.stage);
        }
    }

    /// The values that `send` is holding, oldest first.
    #[inline]
    pub(crate) fn held(&mut self) -> &mut Queue<M::Output> {
        &mut self.outlet.held
    }

    /// Cancels every input and timer, and ends the subscriber. A finish waits for held values. So
    /// does any other end if the subscriber reads on; if not, it follows those that have demand,
    /// and discards the rest. The first end counts.
    pub(crate) fn end(&mut self, end: End<M::Failure>) {
        if self.outlet.ending.is_some() {
            return;
        }
        self.stage.serializer.break_silence();
        self.outlet.ending = Some(self.outlet.failing.take().map_or(end, |failing| failing.end));
        if self.inputs.were_ever_opened() {
            self.stage.any().cancel_inputs();
        } else {
            self.stage.upstreams.note_released();
        }
        self.outlet.flush(self.stage);
    }

    /// Whether the machine has ended or been cancelled. A loop must stop then.
    #[inline]
    pub(crate) fn is_over(&self) -> bool {
        self.outlet.ending.is_some() || self.stage.is_cancelled()
    }

    /// Whether a cancel or an event is waiting. A loop that pulls must stop then.
    #[inline]
    pub(crate) fn has_mail(&self) -> bool {
        self.stage.is_interrupted()
    }
}

/// Towards the inputs. A stale [`Input`] is ignored.
impl<M: Machine, S: Downstream<M>> Context<'_, M, S> {
    /// Subscribes to `publisher` once this turn is over, and asks it for `demand`.
    ///
    /// `wrap` turns its signals into events. It must have no other effect, for it is also called
    /// with an abandonment that may never come.
    #[inline]
    pub(crate) fn subscribe<P: Publisher>(
        &mut self,
        publisher: P,
        demand: Demand,
        wrap: impl Wrap<P, M::Event>,
    ) -> Input {
        self.subscribe_as(Role::Only, publisher, demand, wrap)
    }

    /// Like `subscribe`, for a machine that runs several publishers at once.
    pub(crate) fn subscribe_as<P: Publisher>(
        &mut self,
        role: Role,
        publisher: P,
        demand: Demand,
        wrap: impl Wrap<P, M::Event>,
    ) -> Input {
        let terms =
            if publisher.pacing() == Pacing::Waits { Terms::Patient } else { Terms::Prompt };
        let input = self.subscribe_on_terms(role, publisher, demand, terms, wrap);
        if role == Role::Outer {
            self.stage.upstreams.note_outer(input);
        }
        input
    }

    /// What one of several inputs should owe: a value, or all that the subscriber wants.
    #[inline]
    pub(crate) fn quota(&mut self) -> Demand {
        let demand = self.demand();
        if demand.is_unlimited() || self.is_capped() {
            demand.max(Demand::ONE)
        } else {
            Demand::ONE
        }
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
        let quota = self.quota();
        let terms = match publisher.pacing() {
            Pacing::Waits => Terms::Patient,
            Pacing::Drops if !quota.is_unlimited() => Terms::Renewing,
            _ => Terms::Prompt,
        };
        self.subscribe_on_terms(Role::Peer, publisher, quota, terms, wrap)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn subscribe_on_terms<P: Publisher>(
        &mut self,
        role: Role,
        publisher: P,
        demand: Demand,
        terms: Terms,
        wrap: impl Wrap<P, M::Event>,
    ) -> Input {
        let makes_way = self.visit.cause.is_end() && self.makes_way_for(&publisher);
        let input = self.open(demand, terms, Some(wrap(Signal::End(End::Abandoned))));
        if self.outlet.intent == Intent::Capped {
            self.pass_cap_on(input);
        }
        let renewal = Demand::max((terms == Terms::Renewing).into());
        let (stage, scope) = (self.stage.share(), self.scope_for(role));
        let port = Box::new(Port::new(stage, input, publisher, wrap, demand, renewal, scope));
        let call = if makes_way {
            self.stage.any().subscribe_after_turn(input, port)
        } else {
            Call::Run(port)
        };
        self.visit.add_errand(input, call);
        input
    }

    /// One publisher after another is a loop too, though none of them uses up a turn.
    #[inline]
    fn makes_way_for(&mut self, successor: &impl Publisher) -> bool {
        self.spend(1);
        let makes_way = self.inputs.heard - self.inputs.heard_at_pause >= TURN as u64
            && self
                .stage
                .scope
                .get()
                .is_some_and(|it| it.turn_length() != TurnLength::WholeIfFinite)
            && self.shares_thread()
            && successor.pacing() != Pacing::Drops;
        if makes_way {
            self.inputs.heard_at_pause = self.inputs.heard;
        }
        makes_way
    }

    #[inline(always)]
    fn scope_for(&self, role: Role) -> Option<Scope> {
        let inherited = || self.stage.scope.get().map(Scope::turn_length);
        let length = match role {
            Role::Only => inherited()?,
            Role::Outer => inherited().unwrap_or(TurnLength::Inclusive),
            Role::Peer => TurnLength::Own,
            Role::Counted => TurnLength::Long,
            Role::Latest => TurnLength::WholeIfFinite,
            Role::Uninterrupted => return None,
        };
        Some(Scope::new(&self.stage.serializer, length))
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
        self.stage.upstreams.attach(input, line, None);
        input
    }

    /// Opens an input that is not a publisher: any thread may send the machine events through it.
    pub(crate) fn open_door(&mut self) -> Door<M::Event> {
        Door { input: self.open(Demand::UNLIMITED, Terms::Prompt, None), inbox: self.stage.share() }
    }

    /// Sends the machine `event` once the subscriptions and requests made so far in this turn have
    /// returned. By then a synchronous input has sent all that it was asked for, or a turn of it.
    pub(crate) fn after_calls(&mut self, event: M::Event) {
        let input = self.open(Demand::NONE, Terms::Return, Some(event));
        self.visit.add_errand(input, self.stage.any().after_calls(input));
    }

    /// Sends the machine `event` once everything else that works on this thread has had a turn.
    pub(crate) fn next_turn(&mut self, event: M::Event) {
        let input = self.open(Demand::NONE, Terms::NextTurn, Some(event));
        self.visit.add_errand(input, self.stage.any().after_turn(input, Terms::NextTurn));
    }

    /// Sends the machine `event` once its synchronous inputs have sent all they were asked for.
    pub(crate) fn when_idle(&mut self, event: M::Event) {
        self.look_when_idle(Some(event));
    }

    /// With no event, the look is the stage's own.
    pub(super) fn look_when_idle(&mut self, event: Option<M::Event>) {
        let input = self.open(self.inputs.stamp(), Terms::Idle, event);
        self.visit.add_errand(input, self.stage.any().after_turn(input, Terms::Idle));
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
        // A request is made only after this turn, so the hint still comes first.
        if self.outlet.intent == Intent::Capped {
            self.pass_cap_on(input);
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
    #[cfg_attr(not(debug_assertions), inline(always))]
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

    /// Cancels a publisher or a timer. No event from it follows, and whatever is subscribed to or
    /// asked in the same turn is so only after its release.
    pub(crate) fn cancel(&mut self, input: Input) {
        if self.inputs.close(input).is_some() {
            self.stage.serializer.break_silence();
            let cancelled =
                closing::cancel(&self.stage.upstreams, || self.stage.upstreams.cancel(input));
            self.visit.cancelled = self.visit.cancelled.and(cancelled);
        }
    }
}
