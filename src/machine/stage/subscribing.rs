//! How a stage takes a publisher on as an input.

use super::inputs::Kind;
use super::port::{Port, Wrap};
use super::{Downstream, Input, Machine, StageContext};
use crate::machine::Context;
use crate::primitives::deferred::Call;
use crate::primitives::fairness::{self, TURN};
use crate::protocol::{End, Scope, Signal};
use crate::{Demand, Hint, Pacing, Publisher};

/// What one publisher is among a machine's inputs. It decides how they take turns (rule 15).
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    /// A peer if any other runs beside it.
    Any,
    /// Its values start the others. It is cancelled last.
    Outer,
    /// The same, and it is asked for only as many as there is room for.
    PacedOuter,
    /// One of several, which keep their order if they are short.
    Peer,
    /// The same, and it is asked for only a few ahead of the others.
    Zipped,
    /// The same, for a machine that stops it after a turn's worth of values by itself.
    Counted,
    /// The others are paired with its latest value, so it runs to its end if it knows that.
    Latest,
    /// Any other would cut it short, so it never makes way.
    Uninterrupted,
}

impl<M: Machine, S: Downstream<M>> StageContext<'_, M, S> {
    /// Like `subscribe`, for a publisher whose part among the others is known.
    #[inline]
    pub(crate) fn subscribe_as<P: Publisher>(
        &mut self,
        role: Role,
        publisher: P,
        demand: Demand,
        wrap: impl Wrap<P, M::Event>,
    ) -> Input {
        let kind = if publisher.pacing() == Pacing::Waits { Kind::Pulled } else { Kind::Pushed };
        let input = self.subscribe_of_kind(role, publisher, demand, kind, wrap);
        self.note_part(role, input);
        input
    }

    /// Works out what a machine does not say: publishers that run at once take turns (rule 15), and
    /// one that was running when others were started is cancelled after them (rule 16).
    #[inline]
    fn note_part(&mut self, role: Role, input: Input) {
        let eldest = self.inputs.eldest;
        if matches!(role, Role::Outer | Role::PacedOuter) {
            self.stage.upstreams.note_outer(input);
        } else if !matches!(role, Role::Any | Role::Latest) {
            // Its machine has said all there is to say.
        } else if self.inputs.record(eldest).is_none() {
            self.inputs.eldest = input;
        } else if role == Role::Any {
            self.stage.note_peers();
            if self.inputs.has_started {
                self.stage.upstreams.note_outer(eldest);
            }
        }
    }

    /// Has a machine that may never end take turns, also where a sequence would run to its end.
    pub(crate) fn note_endless(&mut self) {
        let whole = self.stage.scope.get().filter(|it| it.spares_finite());
        self.stage.scope.note(Hint { scope: whole.map(Scope::with_own_turns), ..Hint::NONE });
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
        let kind = match publisher.pacing() {
            Pacing::Waits => Kind::Pulled,
            Pacing::Drops if !quota.is_unlimited() => Kind::Prefetched,
            _ => Kind::Pushed,
        };
        self.subscribe_of_kind(Role::Peer, publisher, quota, kind, wrap)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn subscribe_of_kind<P: Publisher>(
        &mut self,
        role: Role,
        publisher: P,
        demand: Demand,
        kind: Kind,
        wrap: impl Wrap<P, M::Event>,
    ) -> Input {
        // Here and not with the deferred calls, so that it goes before what it came from (rule 16).
        if self.is_over() {
            drop((publisher, wrap));
            return Input::STALE;
        }
        let makes_way = self.dispatch.cause.is_end() && self.makes_way_for(&publisher);
        let input = self.open(demand, kind, Some(wrap(Signal::End(End::Abandoned))));
        if matches!(role, Role::PacedOuter | Role::Zipped | Role::Counted)
            && let Some(record) = self.inputs.record(input)
        {
            record.is_paced = true;
        }
        if self.outlet.intent.has_cap() {
            self.pass_cap_on(input);
        }
        let renewal = Demand::max((kind == Kind::Prefetched).into());
        let stage = self.stage.share();
        let port = Box::new(Port::new(stage, input, publisher, wrap, demand, renewal, role));
        let call = if makes_way {
            self.stage.any().subscribe_after_turn(input, port)
        } else {
            Call::Run(port)
        };
        self.dispatch.defer(input, call);
        input
    }

    /// One publisher after another is a loop too, though none of them uses up a turn.
    #[inline]
    fn makes_way_for(&mut self, successor: &impl Publisher) -> bool {
        fairness::spend(1);
        // One that has sent nothing counts as a value.
        self.inputs.received +=
            u64::from(self.inputs.received == self.inputs.received_at_hand_over);
        self.inputs.received_at_hand_over = self.inputs.received;
        let makes_way = self.inputs.received - self.inputs.received_at_pause >= TURN as u64
            && self.stage.scope.get().is_some_and(|it| !it.spares_finite())
            && self.shares_thread()
            && successor.pacing() != Pacing::Drops;
        if makes_way {
            self.inputs.received_at_pause = self.inputs.received;
        }
        makes_way
    }
}
