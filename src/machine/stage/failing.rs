//! Keeps the stage's own pacing from changing what arrives before a failure (rule 14).

use super::calls::AnyStage;
use super::outlet::Failing;
use super::{Downstream, Machine, StageContext};
use crate::machine::Context;
use crate::primitives::fairness::{self, TURN};
use crate::protocol::End;

impl<M: Machine, S: Downstream<M>> StageContext<'_, M, S> {
    /// Whether an input may have values ready that only pacing, or a turn, is holding back.
    pub(crate) fn is_held_back(&mut self) -> bool {
        let has_calls = self.dispatch.has_deferred() || fairness::has_work(self.stage.address());
        self.is_winding_down()
            || if self.demand().is_unlimited() { has_calls } else { self.reads_to_end() }
    }

    /// Ends once the inputs have nothing ready, or have each had a turn (rule 15), or a subscriber
    /// that limits its own demand has none.
    pub(crate) fn fail_when_idle(&mut self, end: End<M::Failure>) {
        if !self.is_winding_down() {
            let deadline = self.after_a_turn_each();
            self.outlet.failing = Some(Box::new(Failing { end, deadline, is_looking: true }));
            self.outlet.needs_review = true;
            self.look_when_idle(None);
        }
    }

    /// Gives the inputs another turn each, if a failure is waiting for them.
    #[inline]
    pub(crate) fn prolong_wind_down(&mut self) {
        let deadline = self.after_a_turn_each();
        if let Some(failing) = &mut self.outlet.failing {
            failing.deadline = failing.deadline.max(deadline);
        }
    }

    #[inline]
    fn after_a_turn_each(&self) -> u64 {
        self.inputs.received + (TURN * (self.inputs.len() + 1)) as u64
    }

    /// Lifts the limit of a turn, for a failure that has a place in a sequence and not in time.
    pub(crate) fn let_inputs_finish(&mut self) {
        if let Some(failing) = &mut self.outlet.failing {
            failing.deadline = u64::MAX;
        }
    }

    /// Runs after each step of a stage that is failing.
    #[cold]
    pub(super) fn check_failing(&mut self) {
        let has_demand = !self.demand().is_none();
        let is_wanted = has_demand || self.reads_to_end();
        let Some(failing) = &mut self.outlet.failing else { return };
        if !is_wanted || self.inputs.received >= failing.deadline {
            self.end(End::Abandoned);
        } else if has_demand && !failing.is_looking {
            failing.is_looking = true;
            self.look_when_idle(None);
        }
    }

    /// The inputs of a failing stage have run dry. Those that still owe a value are running.
    #[cold]
    pub(super) fn note_idle(&mut self) {
        if !self.demand().is_none() {
            return self.end(End::Abandoned);
        }
        self.inputs.owing().into_iter().for_each(|input| self.cancel(input));
        if let Some(failing) = &mut self.outlet.failing {
            failing.is_looking = false;
        }
    }
}
