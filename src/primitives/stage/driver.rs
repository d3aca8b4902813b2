//! Takes a stage's turn for each signal, runs the machine, then runs its errands.

use std::sync::{Arc, Weak};

use super::inputs::{Input, Inputs};
use super::outlet::{Controls, Outlet};
use super::port::Inbox;
use super::upstreams::Upstreams;
use super::{Context, Downstream, Machine};
use crate::primitives::errands::{self, Call, Errand, Errands};
use crate::primitives::requested::Requested;
use crate::primitives::serializer::{Posted, Serializer, Turn};
use crate::primitives::unwind::{Shield, shielded};
use crate::protocol::End;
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
    stage.visit(turn, &mut Visit::default(), |state, visit| {
        subscriber.receive_subscription(AnySubscription::shared(stage.clone()));
        if stage.is_cancelled() {
            return;
        }
        let (mut outlet, mut inputs) = (Outlet::new(subscriber), Inputs::default());
        let machine =
            start(&mut Context { stage: &stage, outlet: &mut outlet, inputs: &mut inputs, visit });
        *state = Some(Running { machine, outlet, inputs });
        stage.step_apart(state, visit, None);
    });
}

pub(super) struct Stage<M: Machine, S: Downstream<M>> {
    this: Weak<Self>,
    /// Closed by a cancel or a panic. The state is `None` once everything has been released.
    serializer: Serializer<State<M, S>, Mail<M::Event>>,
    requested: Requested,
    pub(super) upstreams: Upstreams,
}

type State<M, S> = Option<Running<M, S>>;

struct Running<M: Machine, S: Downstream<M>> {
    machine: M,
    outlet: Outlet<S>,
    inputs: Inputs,
}

enum Mail<V> {
    Value(Input, V),
    Last(Input, Option<V>),
}

/// One caller's stay in a stage, and what it takes away.
#[derive(Default)]
pub(super) struct Visit {
    /// The serial of the input whose `receive` this is. Demand for it is returned, not requested.
    pub(super) sender: Option<u64>,
    pub(super) reply: Demand,
    /// The input whose end this is.
    ended: Option<u64>,
    /// Absent while there are none, so that most visits have nothing to set up or drop.
    errands: Option<Errands>,
}

impl Visit {
    #[inline(always)]
    fn by(sender: Input) -> Self {
        Self { sender: Some(sender.serial), ..Self::default() }
    }

    #[inline]
    pub(super) fn add_errand(&mut self, input: Input, call: Call) {
        self.errands.get_or_insert_default().push(Errand { input: input.serial, call });
    }
}

impl<M: Machine, S: Downstream<M>> Stage<M, S> {
    pub(super) fn inbox(&self) -> Arc<dyn Inbox<M::Event>> {
        self.this.upgrade().expect("the caller that has the turn holds the stage")
    }

    /// Does `first` and whatever others queue meanwhile, leaves the turn, and runs the errands.
    #[inline(always)]
    fn visit(
        &self,
        mut turn: Turn<'_, State<M, S>, Mail<M::Event>>,
        visit: &mut Visit,
        first: impl FnOnce(&mut State<M, S>, &mut Visit),
    ) -> Demand {
        shielded(|shield| {
            turn.with(|state| self.guard(state, shield, |state| first(state, visit)));
            let mut overtakers = 0;
            turn.finish(|state, mail| {
                self.guard(state, shield, |state| self.step_apart(state, visit, mail));
                overtakers += usize::from(visit.errands.is_some());
                if overtakers == PATIENCE {
                    overtakers = 0;
                    self.run_errands(None, &mut visit.errands, shield);
                }
            });
            if visit.errands.is_some() {
                self.run_errands(visit.ended, &mut visit.errands, shield);
            }
            visit.reply
        })
    }

    /// The one copy of `visit` that everything but the launch and a value in place shares.
    #[inline(never)]
    fn visit_apart(
        &self,
        turn: Turn<'_, State<M, S>, Mail<M::Event>>,
        visit: &mut Visit,
        mail: Option<Mail<M::Event>>,
    ) -> Demand {
        self.visit(turn, visit, |state, visit| self.step_apart(state, visit, mail))
    }

    /// An input whose `subscribe` or `request` panics is cancelled, in case it has kept its
    /// subscriber. The machine then sees it as abandoned.
    #[inline(never)]
    fn run_errands(&self, ended: Option<u64>, errands: &mut Option<Errands>, shield: &mut Shield) {
        let on_panic = |serial| self.upstreams.cancel_by_serial(serial);
        if let Some(errands) = errands {
            errands::run(self.serializer.address(), ended, errands, shield, &on_panic);
        }
        *errands = None;
    }

    /// Runs `work`, and tears the stage down if it panics (rule 11).
    #[inline(always)]
    fn guard(
        &self,
        state: &mut State<M, S>,
        shield: &mut Shield,
        work: impl FnOnce(&mut State<M, S>),
    ) {
        if shield.attempt(|| work(state)).is_none() {
            self.serializer.close();
            shield.clean_up(|| self.upstreams.cancel_all());
            shield.clean_up(|| drop(state.take()));
        }
    }

    /// The one copy of `step` that everything but a value in place shares.
    #[inline(never)]
    fn step_apart(&self, state: &mut State<M, S>, visit: &mut Visit, mail: Option<Mail<M::Event>>) {
        self.step(state, visit, mail);
    }

    #[inline(always)]
    fn step(&self, state: &mut State<M, S>, visit: &mut Visit, mail: Option<Mail<M::Event>>) {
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
                let was_renewed = input.renews && cx.visit.sender != Some(input.serial);
                *cx.inputs.outstanding(input)? -= usize::from(!was_renewed);
                Some(event)
            }
            Mail::Last(input, _) if !cx.inputs.close(input) => None,
            Mail::Last(input, event) => {
                drop(self.upstreams.remove(input));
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
            self.visit_apart(turn, &mut Visit::default(), None);
        }
    }

    #[cold]
    fn value_contended(&self, input: Input, event: M::Event) -> Demand {
        match self.serializer.post_contended(Mail::Value(input, event)) {
            Posted::Mine(turn, mail) => self.visit_apart(turn, &mut Visit::by(input), Some(mail)),
            Posted::Queued { crowded } => {
                if crowded {
                    self.serializer.wait_for_room();
                }
                Demand::max(input.renews.into())
            }
        }
    }
}

impl<M: Machine, S: Downstream<M>> Inbox<M::Event> for Stage<M, S> {
    fn is_waiting_for(&self, input: Input) -> bool {
        self.upstreams.is_waiting(input)
    }

    fn listens_to(&self, input: Input) -> bool {
        !self.is_cancelled() && self.upstreams.contains(input)
    }

    fn attach(&self, input: Input, subscription: &AnySubscription) {
        self.upstreams.attach(input, subscription);
    }

    fn value(&self, input: Input, event: M::Event) -> Demand {
        let Some(turn) = self.serializer.try_turn() else {
            return self.value_contended(input, event);
        };
        self.visit(turn, &mut Visit::by(input), |state, visit| {
            self.step(state, visit, Some(Mail::Value(input, event)));
        })
    }

    fn last(&self, input: Input, event: Option<M::Event>) {
        if !self.is_cancelled()
            && let Posted::Mine(turn, mail) = self.serializer.post(Mail::Last(input, event))
        {
            let visit = &mut Visit { ended: Some(input.serial), ..Visit::default() };
            self.visit_apart(turn, visit, Some(mail));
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

    fn needs_current_thread(&self) -> bool {
        self.serializer.holder() == Some(ThreadToken::current())
            || self.upstreams.all_need_current_thread(|| self.serializer.holder().is_none())
    }
}
