//! Keeps the stage's own pacing from changing what arrives before a failure (rule 14).

use super::calls::AnyStage;
use super::outlet::Failing;
use super::{Downstream, Input, Machine, StageContext};
use crate::Demand;
use crate::machine::Context;
use crate::primitives::fairness::{self, TURN};
use crate::protocol::{End, Intent};

impl<M: Machine, S: Downstream<M>> StageContext<'_, M, S> {
    /// Whether the subscriber can use no more than its demand.
    #[inline]
    pub(crate) fn is_capped(&self) -> bool {
        self.outlet.intent.has_cap() && !self.outlet.demand.is_unlimited()
    }

    /// Whether the subscriber wants everything, or would but for a cap.
    pub(crate) fn would_take_all(&mut self) -> bool {
        self.demand().is_unlimited() || self.outlet.intent == Intent::Capped
    }

    /// The most values that the subscriber can use. If there is such a cap, `input` is told not to
    /// read ahead of what it is asked for.
    #[inline]
    pub(super) fn share_cap_with(&mut self, input: Input) -> Demand {
        if !self.is_capped() {
            return Demand::UNLIMITED;
        }
        self.announce_cap_if(input, |_| true);
        self.demand()
    }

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
        self.inputs.heard + (TURN * (self.inputs.len() + 1)) as u64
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
        if !is_wanted || self.inputs.heard >= failing.deadline {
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

    /// Called before there is any input.
    #[inline]
    pub(super) fn note_first_intent(&mut self) {
        if self.outlet.reads_on() {
            self.inputs.are_read_on = true;
            self.stage.upstreams.set_intent(Intent::ReadsOn);
        }
    }

    /// Passes on a change in whether the stage reads on.
    #[inline]
    pub(super) fn sync_intent(&mut self) {
        let reads_on = self.outlet.reads_on();
        if reads_on != self.inputs.are_read_on {
            self.announce(reads_on);
        }
    }

    #[inline(never)]
    fn announce(&mut self, reads_on: bool) {
        self.inputs.are_read_on = reads_on;
        self.stage.upstreams.set_intent(if reads_on { Intent::ReadsOn } else { Intent::Limited });
        if !self.inputs.were_ever_opened() {
            return;
        }
        if reads_on {
            self.stage.upstreams.announce_to_all();
        } else {
            // After the requests that this turn has made.
            self.dispatch.defer(Input::STALE, self.stage.any().announcement());
        }
    }

    /// Tells an input that has been asked for all that the subscriber can use that this is all.
    #[cold]
    pub(super) fn pass_cap_on(&mut self, input: Input) {
        let demand = self.demand();
        self.announce_cap_if(input, |outstanding| outstanding >= demand.max(Demand::ONE));
    }

    #[cold]
    fn announce_cap_if(&mut self, input: Input, is_due: impl FnOnce(Demand) -> bool) {
        self.sync_intent();
        if self.inputs.are_read_on
            && let Some(record) = self.inputs.record(input)
            && !record.is_capped
            && !record.outstanding.is_unlimited()
            && is_due(record.outstanding)
        {
            record.is_capped = true;
            let cap = if record.is_paced { Intent::Exact } else { self.outlet.intent };
            self.stage.upstreams.announce_cap(input, cap);
        }
    }
}
