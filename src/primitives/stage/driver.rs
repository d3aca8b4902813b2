//! Takes a stage's turn for each signal, runs the machine, then runs its errands.

use std::sync::{Arc, Weak};

use super::inputs::{Inputs, Terms};
use super::outlet::{Controls, Outlet};
use super::upstreams::Upstreams;
use super::{Context, Downstream, Input, Machine};
use crate::primitives::errands::{self, Call, Cause, Errand, Errands};
use crate::primitives::requested::Requested;
use crate::primitives::serializer::{Serializer, Turn};
use crate::primitives::unwind::{Shield, shielded};
use crate::protocol::{End, RequestTiming};
use crate::sync::ThreadToken;
use crate::{AnySubscription, Cancellable, Demand, Subscription};

/// How many queued events may overtake an errand before it is run inside the turn after all.
///
/// Other threads cannot queue this many. A feedback loop can, and may be waiting for that errand.
const PATIENCE: usize = 4096;

/// Hands `subscriber` its subscription, then runs the machine that `start` makes.
///
/// `start` sees the demand of that first signal, and does not run if the subscriber cancelled.
pub(crate) fn launch<M: Machine, S: Downstream<M>>(
    mut subscriber: S,
    start: impl FnOnce(&mut Context<M, S>) -> M,
) {
    let stage = Arc::new_cyclic(|this| Stage {
        this: this.clone(),
        serializer: Serializer::new(None),
        requested: Requested::new(),
        upstreams: Upstreams::default(),
    });
    let turn = stage.serializer.nudge().expect("nobody else has seen the stage");
    stage.visit(turn, Cause::default(), |state, visit| {
        let demand = S::greet(&mut subscriber, AnySubscription::shared(stage.clone()));
        if stage.is_cancelled() {
            return;
        }
        let (mut outlet, mut inputs) = (Outlet::new(subscriber, demand), Inputs::new());
        let machine =
            start(&mut Context { stage: &stage, outlet: &mut outlet, inputs: &mut inputs, visit });
        *state = Some(Running { machine, outlet, inputs });
        stage.step_apart(state, visit, &mut None);
    });
}

pub(super) struct Stage<M: Machine, S: Downstream<M>> {
    this: Weak<Self>,
    /// Closed by a cancel or a panic. The state is `None` once everything has been released.
    pub(super) serializer: Serializer<State<M, S>, Mail<M::Event>>,
    requested: Requested,
    pub(super) upstreams: Upstreams,
}

pub(super) type State<M, S> = Option<Running<M, S>>;

pub(super) type StageTurn<'a, M, S> = Turn<'a, State<M, S>, Mail<<M as Machine>::Event>>;

pub(super) struct Running<M: Machine, S: Downstream<M>> {
    pub(super) machine: M,
    pub(super) outlet: Outlet<S>,
    pub(super) inputs: Inputs<M::Event>,
}

pub(super) enum Mail<V> {
    Value(Input, V),
    Last(Input, Option<V>),
}

/// One caller's stay in a stage, and what it takes away.
pub(super) struct Visit {
    pub(super) cause: Cause,
    /// Demand for the input whose value is the cause. It is returned, not requested.
    pub(super) reply: Demand,
    errands: Option<Errands>,
}

impl Visit {
    #[inline(always)]
    pub(super) fn add_errand(&mut self, input: Input, call: Call) {
        Errands::push(&mut self.errands, Errand { input, call });
    }
}

impl<M: Machine, S: Downstream<M>> Stage<M, S> {
    #[inline]
    pub(super) fn share(&self) -> Arc<Self> {
        self.this.upgrade().expect("the caller that has the turn holds the stage")
    }

    #[inline]
    pub(super) fn address(&self) -> usize {
        self.serializer.address()
    }

    /// Does `first` and whatever others queue meanwhile, leaves the turn, and runs the errands.
    #[inline(always)]
    pub(super) fn visit(
        &self,
        mut turn: StageTurn<'_, M, S>,
        cause: Cause,
        first: impl FnOnce(&mut State<M, S>, &mut Visit),
    ) -> Demand {
        shielded(|shield| {
            let mut visit = Visit { cause, reply: Demand::NONE, errands: None };
            turn.with(|state| self.guard(state, shield, |state| first(state, &mut visit)));
            if let Err(turn) = turn.try_finish() {
                self.drain(turn, &mut visit, shield);
            }
            let Visit { reply, errands, .. } = visit;
            errands.map_or(reply, |errands| reply + self.run_errands(cause, errands, shield))
        })
    }

    #[inline(never)]
    fn drain(&self, turn: StageTurn<'_, M, S>, visit: &mut Visit, shield: &mut Shield) {
        let mut overtakers = 0;
        turn.drain(|state, mut mail| {
            self.guard(state, shield, |state| self.step_apart(state, visit, &mut mail));
            overtakers += usize::from(visit.errands.is_some());
            if overtakers == PATIENCE
                && let Some(errands) = visit.errands.take()
            {
                overtakers = 0;
                self.run_errands(Cause::default(), errands, shield);
            }
        });
    }

    /// The one copy of `visit` for all but the launch and the values that find the turn free.
    #[inline(never)]
    pub(super) fn visit_apart(
        &self,
        turn: StageTurn<'_, M, S>,
        cause: Cause,
        mail: &mut Option<Mail<M::Event>>,
    ) -> Demand {
        self.visit(turn, cause, |state, visit| self.step_apart(state, visit, mail))
    }

    #[inline(never)]
    pub(super) fn look_again(&self, turn: StageTurn<'_, M, S>) {
        self.visit_apart(turn, Cause::default(), &mut None);
    }

    /// An input whose `subscribe` or `request` panics may have kept its subscriber. So it is
    /// cancelled, and the machine sees it as abandoned.
    #[inline(never)]
    fn run_errands(&self, cause: Cause, errands: Errands, shield: &mut Shield) -> Demand {
        errands::run(self.address(), cause, errands, shield, &|input, shield| {
            self.give_up_on(input, shield)
        })
    }

    #[cold]
    fn give_up_on(&self, input: Input, shield: &mut Shield) {
        shield.clean_up(|| self.upstreams.cancel(input));
        shield.clean_up(|| self.last(input, None));
    }

    /// Runs `work`, and tears the stage down if it panics (rule 11).
    #[inline(always)]
    pub(super) fn guard(
        &self,
        state: &mut State<M, S>,
        shield: &mut Shield,
        work: impl FnOnce(&mut State<M, S>),
    ) {
        if shield.attempt(|| work(state)).is_none() {
            self.tear_down(state, shield);
        }
    }

    #[cold]
    fn tear_down(&self, state: &mut State<M, S>, shield: &mut Shield) {
        self.serializer.close();
        shield.clean_up(|| self.upstreams.cancel_all());
        shield.clean_up(|| drop(state.take()));
    }

    /// The one copy of `step` for all but the values that find the turn free.
    #[inline(never)]
    fn step_apart(
        &self,
        state: &mut State<M, S>,
        visit: &mut Visit,
        mail: &mut Option<Mail<M::Event>>,
    ) {
        self.step(state, visit, mail.take());
    }

    #[inline(always)]
    pub(super) fn step(
        &self,
        state: &mut State<M, S>,
        visit: &mut Visit,
        mail: Option<Mail<M::Event>>,
    ) {
        let Some(Running { machine, outlet, inputs }) = state else { return };
        outlet.flush(self);
        let cx = &mut Context { stage: self, outlet, inputs, visit };
        if let Some(mail) = mail
            && !cx.is_over()
            && let Some(event) = self.accept(mail, cx)
        {
            machine.handle(event, cx);
        }
        if !cx.is_over() {
            machine.advance(cx);
        }
        if self.is_cancelled() || outlet.is_done() {
            self.release(state);
        }
    }

    /// Does the bookkeeping for `mail`, and returns its event unless the sender is stale.
    #[inline(always)]
    fn accept(&self, mail: Mail<M::Event>, cx: &mut Context<M, S>) -> Option<M::Event> {
        match mail {
            Mail::Value(input, event) => {
                let record = cx.inputs.record(input)?;
                let was_renewed =
                    record.terms == Terms::Renewing && cx.visit.cause != Cause::value(input);
                record.outstanding -= usize::from(!was_renewed);
                Some(event)
            }
            Mail::Last(input, event) => {
                let record = cx.inputs.close(input)?;
                self.upstreams.release(input);
                let event = event.or(record.if_lost);
                if event.is_none() {
                    cx.end(End::Abandoned);
                }
                event
            }
        }
    }

    /// The machine goes first, so that whoever sees the completion finds it released (rule 7).
    #[inline(never)]
    fn release(&self, state: &mut State<M, S>) {
        if let Some(Running { machine, outlet, .. }) = state.take() {
            drop(machine);
            outlet.conclude(self);
        }
    }

    fn wake(&self) {
        if let Some(turn) = self.serializer.nudge() {
            self.look_again(turn);
        }
    }
}

impl<M: Machine, S: Downstream<M>> Controls for Stage<M, S> {
    #[inline(always)]
    fn take_requested(&self) -> Demand {
        self.requested.take()
    }

    #[inline(always)]
    fn is_cancelled(&self) -> bool {
        self.serializer.is_closed()
    }

    #[inline(always)]
    fn is_interrupted(&self) -> bool {
        self.serializer.is_interrupted()
    }
}

impl<M: Machine, S: Downstream<M>> Cancellable for Stage<M, S> {
    fn cancel(&self) {
        if self.serializer.close() {
            shielded(|shield| {
                shield.attempt(|| self.upstreams.cancel_all());
                shield.attempt(|| self.wake());
            });
        }
    }
}

impl<M: Machine, S: Downstream<M>> Subscription for Stage<M, S> {
    fn request(&self, demand: Demand) {
        self.requested.add(demand);
        self.wake();
    }

    fn request_timing(&self) -> RequestTiming {
        // Whatever its inputs say, a machine may run a source in place.
        if self.upstreams.lose_values() { RequestTiming::Early } else { RequestTiming::Late }
    }

    fn needs_current_thread(&self) -> bool {
        self.serializer.holder() == Some(ThreadToken::current())
            || self.upstreams.all_need_current_thread(|| self.serializer.holder().is_none())
    }
}
