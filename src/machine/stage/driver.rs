//! Takes a stage's turn for each signal, runs the machine, then runs its deferred calls.

use std::sync::{Arc, Weak};

use super::calls::AnyStage;
use super::inputs::{Inputs, Kind};
use super::outlet::{Controls, Outlet};
use super::upstreams::Upstreams;
use super::{Downstream, Input, Machine, Role, StageContext};
use crate::machine::Context;
use crate::primitives::closing::{self, PendingRelease};
use crate::primitives::deferred::{Call, Cause, DeferredCall, DeferredCalls};
use crate::primitives::fairness::TURN;
use crate::primitives::hints::{SharedIntent, SharedScope};
use crate::primitives::requested::Requested;
use crate::primitives::serializer::{Purpose, Serializer, Turn};
use crate::primitives::unwind::{Shield, shielded};
use crate::protocol::watch::{Site, Trail};
use crate::protocol::{End, RequestTiming, Scope, TurnLength};
use crate::sync::{AtomicBool, Ordering};
use crate::{AnySubscription, Cancellable, Demand, Hint, Subscriber, Subscription};

/// How many queued events may overtake a deferred call before it is run inside the turn.
///
/// Other threads cannot queue this many. A feedback loop can, and may be waiting for that call.
const PATIENCE: usize = 4096;

/// Runs a machine for `subscriber`: the body of `subscribe`, in a [`Publisher`](crate::Publisher) that
/// is a type of its own. [`publisher`](crate::machine::publisher()) needs no such type.
///
/// The subscriber gets its subscription first. So `start` sees what it asked for there, and does not
/// run if it cancelled.
///
/// ```
/// use penstock::machine::{self, Context, End, Machine};
/// use penstock::prelude::*;
///
/// struct Greeting;
///
/// impl Machine for Greeting {
///     type Output = &'static str;
///     type Failure = Never;
///     type Event = Never;
///
///     fn handle(&mut self, event: Never, _: &mut impl Context<Self>) {
///         match event {}
///     }
/// }
///
/// impl Publisher for Greeting {
///     type Output = &'static str;
///     type Failure = Never;
///
///     fn subscribe<S: Subscriber<Input = &'static str, Failure = Never>>(self, subscriber: S) {
///         machine::launch(subscriber, |cx| {
///             cx.send("hello");
///             cx.end(End::Finished);
///             self
///         });
///     }
/// }
///
/// assert_eq!(Greeting.all_values().wait(), Ok(vec!["hello"]));
/// ```
#[inline]
#[track_caller]
pub fn launch<M: Machine, S: Subscriber<Input = M::Output, Failure = M::Failure>>(
    subscriber: S,
    start: impl FnOnce(&mut StageContext<M, S>) -> M,
) {
    launch_as(Site::of_type::<M>().at_caller(), subscriber, start);
}

/// Like `launch`, for an operator that has a name of its own.
pub(crate) fn launch_as<M: Machine, S: Downstream<M>>(
    site: Site,
    mut subscriber: S,
    start: impl FnOnce(&mut StageContext<M, S>) -> M,
) {
    let trail = Trail::of(&subscriber);
    if let Some(watch) = trail.watch() {
        watch.locate(site);
    }
    let stage = Arc::new_cyclic(|this| Stage {
        trail,
        #[cfg(feature = "tracing")]
        site,
        this: this.clone(),
        serializer: Serializer::new(None),
        requested: Requested::new(),
        intent: SharedIntent::default(),
        scope: SharedScope::default(),
        upstreams: Upstreams::default(),
        is_subscribed: AtomicBool::new(false),
        has_peers: AtomicBool::new(false),
    });
    let turn = stage.serializer.nudge().expect("nobody else has seen the stage");
    stage.dispatch(turn, Cause::default(), |state, dispatch| {
        let demand = S::subscribed(&mut subscriber, AnySubscription::shared(stage.clone()));
        stage.is_subscribed.store(true, Ordering::Relaxed);
        if stage.is_cancelled() {
            return;
        }
        let mut outlet = Outlet::new(subscriber, demand, stage.intent.get());
        outlet.needs_review = stage.trail.watch().is_some();
        let mut inputs = Inputs::new();
        let cx =
            &mut StageContext { stage: &stage, outlet: &mut outlet, inputs: &mut inputs, dispatch };
        cx.note_first_intent();
        let machine = start(cx);
        inputs.has_started = true;
        *state = Some(Running { machine, outlet, inputs });
        stage.step_outlined(state, dispatch, &mut None);
    });
}

pub(super) struct Stage<M: Machine, S: Downstream<M>> {
    this: Weak<Self>,
    /// Closed by a cancel or a panic. The state is `None` once everything has been released.
    pub(super) serializer: Serializer<State<M, S>, Message<M::Event>>,
    requested: Requested,
    intent: SharedIntent,
    /// Where the stage may give up its turn.
    pub(super) scope: SharedScope,
    pub(super) upstreams: Upstreams,
    /// Its node, if the pipeline is diagnosed.
    pub(super) trail: Trail<S>,
    #[cfg(feature = "tracing")]
    pub(super) site: Site,
    /// Read only by the thread that has the turn.
    is_subscribed: AtomicBool,
    /// Whether publishers have run at once. Written during a turn, before they are subscribed to.
    has_peers: AtomicBool,
}

pub(super) type State<M, S> = Option<Running<M, S>>;

pub(super) type StageTurn<'a, M, S> = Turn<'a, State<M, S>, Message<<M as Machine>::Event>>;

pub(super) struct Running<M: Machine, S: Downstream<M>> {
    pub(super) machine: M,
    pub(super) outlet: Outlet<S>,
    pub(super) inputs: Inputs<M::Event>,
}

pub(super) enum Message<V> {
    Value(Input, V),
    Last(Input, Option<V>),
}

/// One call into a stage, and what it leaves to do.
pub(super) struct Dispatch {
    pub(super) cause: Cause,
    /// Demand for the input whose value is the cause. It is returned, not requested.
    pub(super) reply: Demand,
    /// That of the input that is the cause.
    kind: Kind,
    /// What the deferred calls have to wait for.
    pub(super) cancelled: PendingRelease,
    calls: Option<DeferredCalls>,
}

impl Dispatch {
    #[inline]
    fn new(cause: Cause) -> Self {
        let (reply, cancelled) = (Demand::NONE, PendingRelease::NOTHING);
        Self { cause, reply, kind: Kind::Return, cancelled, calls: None }
    }

    /// Makes the calls, once the turn is over. Returns the demand for the input that is the cause.
    #[inline]
    fn finish(self, stage: &(dyn AnyStage + 'static), shield: &mut Shield) -> Demand {
        let Self { cause, reply, kind, cancelled, calls } = self;
        let Some(calls) = calls else { return reply };
        if cancelled.is_released() {
            return reply + stage.run_deferred(stage.address(), cause, kind, calls, shield);
        }
        stage.run_deferred_after(cancelled, calls, shield);
        reply
    }

    pub(super) fn has_deferred(&self) -> bool {
        self.calls.is_some()
    }

    #[inline]
    pub(super) fn defer(&mut self, input: Input, call: Call) {
        DeferredCalls::push(&mut self.calls, DeferredCall { input, call });
    }
}

impl<M: Machine, S: Downstream<M>> Stage<M, S> {
    #[inline]
    pub(super) fn share(&self) -> Arc<Self> {
        self.this.upgrade().expect("the caller that has the turn holds the stage")
    }

    #[inline]
    pub(super) fn any(&self) -> &(dyn AnyStage + 'static) {
        self
    }

    pub(super) fn note_peers(&self) {
        self.has_peers.store(true, Ordering::Relaxed);
    }

    /// Where an input gives up its turn, if it has to.
    #[inline]
    pub(super) fn scope_for(&self, role: Role) -> Option<Scope> {
        let inherited = || self.scope.get().map(Scope::turn_length);
        let length = match role {
            Role::Any if !self.has_peers.load(Ordering::Relaxed) => inherited()?,
            Role::Any | Role::Peer | Role::Zipped => TurnLength::Own,
            Role::Outer | Role::PacedOuter => inherited().unwrap_or(TurnLength::Inclusive),
            Role::Counted => TurnLength::Long,
            Role::Latest => TurnLength::WholeIfFinite,
            Role::Uninterrupted => return None,
        };
        Some(Scope::new(&self.serializer, length))
    }

    /// Does `first` and whatever others queue meanwhile, leaves the turn, and makes the calls.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn dispatch(
        &self,
        mut turn: StageTurn<'_, M, S>,
        cause: Cause,
        first: impl FnOnce(&mut State<M, S>, &mut Dispatch),
    ) -> Demand {
        shielded(|shield| {
            let mut dispatch = Dispatch::new(cause);
            turn.with(|state| self.guard(state, shield, |state| first(state, &mut dispatch)));
            if let Err(turn) = turn.try_finish() {
                self.drain(turn, &mut dispatch, shield);
            }
            dispatch.finish(self.any(), shield)
        })
    }

    #[inline(never)]
    fn drain(&self, turn: StageTurn<'_, M, S>, dispatch: &mut Dispatch, shield: &mut Shield) {
        let mut overtakers = 0;
        turn.drain(|state, mut message| {
            self.guard(state, shield, |state| self.step_outlined(state, dispatch, &mut message));
            overtakers += usize::from(dispatch.calls.is_some());
            if overtakers == PATIENCE
                && let Some(calls) = dispatch.calls.take()
            {
                overtakers = 0;
                self.any().run_deferred(
                    self.address(),
                    Cause::default(),
                    Kind::Pushed,
                    calls,
                    shield,
                );
            }
        });
    }

    /// The one copy of `dispatch` for all but the launch and the values that find the turn free.
    #[inline(never)]
    pub(super) fn dispatch_outlined(
        &self,
        turn: StageTurn<'_, M, S>,
        cause: Cause,
        message: &mut Option<Message<M::Event>>,
    ) -> Demand {
        self.dispatch(turn, cause, |state, dispatch| self.step_outlined(state, dispatch, message))
    }

    #[inline(never)]
    pub(super) fn look_again(&self, turn: StageTurn<'_, M, S>) {
        self.dispatch_outlined(turn, Cause::default(), &mut None);
    }

    /// Runs `work`, and tears the stage down if it panics (rule 11).
    #[cfg_attr(not(debug_assertions), inline(always))]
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
        self.serializer.begin_delivery();
        shield.clean_up(|| self.any().cancel_inputs());
        shield.clean_up(|| drop(state.take_if(|_| self.upstreams.are_released())));
        shield.attempt(|| closing::end(&self.upstreams));
    }

    /// The one copy of `step` for all but the values that find the turn free.
    #[inline(never)]
    fn step_outlined(
        &self,
        state: &mut State<M, S>,
        dispatch: &mut Dispatch,
        message: &mut Option<Message<M::Event>>,
    ) {
        self.step(state, dispatch, message.take());
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn step(
        &self,
        state: &mut State<M, S>,
        dispatch: &mut Dispatch,
        message: Option<Message<M::Event>>,
    ) {
        let Some(Running { machine, outlet, inputs }) = state else {
            return closing::end(&self.upstreams);
        };
        let mut is_withdrawn = false;
        if !matches!(message, Some(Message::Value(..))) {
            // Before the demand is taken: an intent is withdrawn only after the last request.
            is_withdrawn = outlet.note_intent(self.intent.get());
            outlet.demand(self);
        }
        outlet.flush(self);
        let cx = &mut StageContext { stage: self, outlet, inputs, dispatch };
        if let Some(message) = message
            && !cx.is_over()
            && let Some(event) = self.accept(message, cx)
        {
            machine.handle(event, cx);
        }
        if !cx.is_over() {
            machine.advance(cx);
            if cx.outlet.needs_review {
                cx.review(machine);
            }
            if is_withdrawn || !cx.inputs.are_read_on {
                cx.sync_intent();
            }
        }
        outlet.end_step(M::HOLDS_IN_PASSING);
        if self.is_cancelled() || outlet.ending.is_some() {
            self.release(state);
        }
    }

    /// Does the bookkeeping for `message`, and returns its event unless the sender is stale.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn accept(&self, message: Message<M::Event>, cx: &mut StageContext<M, S>) -> Option<M::Event> {
        match message {
            Message::Value(input, event) => {
                let record = cx.inputs.record(input)?;
                let is_cause = cx.dispatch.cause == Cause::value(input);
                record.outstanding -= usize::from(is_cause || record.kind != Kind::Prefetched);
                if is_cause {
                    cx.dispatch.kind = record.kind;
                }
                cx.inputs.received += 1;
                Some(event)
            }
            Message::Last(input, event) => {
                let record = cx.inputs.close(input)?;
                self.upstreams.release(input);
                if cx.dispatch.cause == Cause::end(input) {
                    cx.dispatch.kind = record.kind;
                }
                if event.is_some() {
                    return event;
                }
                match (record.kind, record.if_lost) {
                    (Kind::Idle, event) if record.outstanding != cx.inputs.stamp() => {
                        cx.look_when_idle(event);
                    }
                    (Kind::Idle, None) => cx.note_idle(),
                    (_, None) => cx.end(End::Abandoned),
                    (kind, event) => {
                        cx.inputs.received += if kind == Kind::NextTurn { TURN as u64 } else { 0 };
                        return event;
                    }
                }
                None
            }
        }
    }

    /// Does nothing while the end waits for held values.
    ///
    /// The machine goes first, so that whoever sees the completion finds it released (rule 7).
    #[inline(never)]
    fn release(&self, state: &mut State<M, S>) {
        if let Some(Running { machine, outlet, .. }) = state {
            self.report(machine, outlet);
            if !self.is_cancelled() && !outlet.is_done() {
                return;
            }
        }
        self.serializer.begin_delivery();
        if self.upstreams.are_released()
            && let Some(Running { machine, outlet, .. }) = state.take()
        {
            drop(machine);
            outlet.conclude(self);
        }
        closing::end(&self.upstreams);
    }

    /// A stage with no inputs has no sender to keep waiting, and may be about to run its source.
    #[inline]
    fn wake_for_subscriber(&self) {
        self.wake(if self.upstreams.were_ever_opened() {
            Purpose::Control
        } else {
            Purpose::Deliver
        });
    }
}

impl<M: Machine, S: Downstream<M>> AnyStage for Stage<M, S> {
    fn share_any(&self) -> Arc<dyn AnyStage> {
        self.share()
    }

    #[inline]
    fn address(&self) -> usize {
        self.serializer.address()
    }

    fn upstreams(&self) -> &Upstreams {
        &self.upstreams
    }

    fn outer_scope(&self) -> Option<Scope> {
        self.scope.get()
    }

    fn conclude(&self, purpose: Purpose, input: Input) {
        self.last_as(purpose, input, None);
    }

    fn wake(&self, purpose: Purpose) {
        if let Some(turn) = self.serializer.nudge_as(purpose) {
            self.look_again(turn);
        }
    }
}

impl<M: Machine, S: Downstream<M>> Controls for Stage<M, S> {
    #[inline]
    fn take_requested(&self) -> Demand {
        self.requested.take()
    }

    #[inline]
    fn is_cancelled(&self) -> bool {
        self.serializer.is_closed()
    }

    #[inline]
    fn may_deliver(&self) -> bool {
        self.serializer.begin_delivery()
    }

    #[inline]
    fn is_interrupted(&self) -> bool {
        self.serializer.is_interrupted()
    }
}

impl<M: Machine, S: Downstream<M>> Cancellable for Stage<M, S> {
    fn cancel(&self) {
        if self.serializer.close() {
            self.any().cancel(self.serializer.is_held_here());
        }
    }
}

impl<M: Machine, S: Downstream<M>> Subscription for Stage<M, S> {
    fn request(&self, demand: Demand) {
        self.requested.add(demand);
        self.wake_for_subscriber();
    }

    fn hint(&self, hint: Hint) {
        self.scope.note(hint);
        // The launch looks for itself once the subscriber has its subscription.
        let is_subscribing =
            || self.serializer.is_held_here() && !self.is_subscribed.load(Ordering::Relaxed);
        if self.intent.note(hint) && !is_subscribing() {
            self.wake_for_subscriber();
        }
    }

    fn is_pushed(&self) -> bool {
        self.upstreams.are_all_pushed()
    }

    fn request_timing(&self) -> RequestTiming {
        // Whatever its inputs say, a machine may run a source in place.
        if self.upstreams.lose_values() { RequestTiming::Early } else { RequestTiming::Late }
    }

    fn needs_current_thread(&self) -> bool {
        self.serializer.is_held_here()
            || self.upstreams.all_need_current_thread(&|| self.serializer.holder().is_none())
    }
}
