//! The ways that an input's signals get into a stage.

use super::driver::{Message, Running, Stage, StageTurn, State};
use super::outlet::Controls;
use super::{Downstream, Input, Machine};
use crate::Demand;
use crate::primitives::deferred::Cause;
use crate::primitives::serializer::{Posted, Purpose};
use crate::primitives::unwind::shielded;

/// Events are passed as closures and made where they are handled, so that each port's copy of this
/// code knows their kind.
impl<M: Machine, S: Downstream<M>> Stage<M, S> {
    /// Returns the demand that handling `event` added for `input`, or `None` if it had to queue.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn value(&self, input: Input, event: impl FnOnce() -> M::Event) -> Option<Demand> {
        let Some(mut turn) = self.serializer.try_turn() else {
            return self.value_contended(input, event());
        };
        if !turn.with(|state| Self::can_pass(state, input)) {
            return Some(self.value_counted(turn, input, event));
        }
        shielded(|shield| {
            turn.with(|state| self.guard(state, shield, |state| self.pass(state, event())));
            if let Err(turn) = turn.try_finish() {
                shield.attempt(|| self.look_again(turn));
            }
        });
        Some(Demand::NONE)
    }

    /// The last word from `input`. With no event, it has been lost.
    #[inline]
    pub(super) fn last(&self, input: Input, event: Option<M::Event>) {
        self.last_as(Purpose::Deliver, input, event);
    }

    #[inline]
    pub(super) fn last_as(&self, purpose: Purpose, input: Input, event: Option<M::Event>) {
        let message = &mut Some(Message::Last(input, event));
        match self.serializer.try_turn_as(purpose) {
            Some(turn) => _ = self.dispatch_outlined(turn, Cause::end(input), message),
            None => self.last_contended(purpose, input, message),
        }
    }

    /// Does what `value` and `last` would, in one turn if the value can pass and nothing is
    /// queued behind it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn value_and_finish(
        &self,
        input: Input,
        value: impl FnOnce() -> M::Event,
        finish: impl FnOnce() -> M::Event,
    ) {
        if let Some(mut turn) = self.serializer.try_turn() {
            if turn.with(|state| Self::can_pass(state, input)) {
                let mut finish = Some(finish());
                self.dispatch(turn, Cause::end(input), |state, dispatch| {
                    self.pass(state, value());
                    if !self.is_interrupted() {
                        self.step(state, dispatch, Some(Message::Last(input, finish.take())));
                    }
                });
                if finish.is_some() {
                    self.last(input, finish);
                }
                return;
            }
            self.dispatch_outlined(
                turn,
                Cause::value(input),
                &mut Some(Message::Value(input, value())),
            );
        } else {
            self.value_contended(input, value());
        }
        self.last(input, Some(finish()));
    }

    /// Once this is false it stays so, and every event from `input` would be ignored.
    pub(super) fn listens_to(&self, input: Input) -> bool {
        !self.is_cancelled() && self.upstreams.contains(input)
    }

    #[inline]
    fn can_pass(state: &mut State<M, S>, sender: Input) -> bool {
        let Some(Running { machine, outlet, inputs }) = state else { return false };
        machine.can_pass(sender)
            && outlet.is_wide_open
            && inputs.record(sender).is_some_and(|record| record.outstanding.is_unlimited())
    }

    #[inline]
    fn pass(&self, state: &mut State<M, S>, event: M::Event) {
        if let Some(Running { machine, outlet, inputs }) = state {
            inputs.received += 1;
            machine.pass(event, |value| outlet.pass(value, self));
        }
    }

    #[inline(never)]
    fn value_counted(
        &self,
        turn: StageTurn<'_, M, S>,
        input: Input,
        event: impl FnOnce() -> M::Event,
    ) -> Demand {
        self.dispatch(turn, Cause::value(input), |state, dispatch| {
            self.step(state, dispatch, Some(Message::Value(input, event())));
        })
    }

    #[cold]
    fn value_contended(&self, input: Input, event: M::Event) -> Option<Demand> {
        match self.serializer.post_here(Purpose::Deliver, Message::Value(input, event), ()) {
            Posted::Mine(turn, message) => {
                Some(self.dispatch_outlined(turn, Cause::value(input), &mut Some(message)))
            }
            Posted::Queued { crowded } => {
                if crowded {
                    self.serializer.wait_for_room();
                }
                None
            }
        }
    }

    #[cold]
    fn last_contended(
        &self,
        purpose: Purpose,
        input: Input,
        message: &mut Option<Message<M::Event>>,
    ) {
        if let Some(message) = message.take_if(|_| !self.is_cancelled())
            && let Posted::Mine(turn, message) = self.serializer.post_here(purpose, message, ())
        {
            self.dispatch_outlined(turn, Cause::end(input), &mut Some(message));
        }
    }
}
