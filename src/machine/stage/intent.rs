//! Tells a stage's inputs whether its subscriber reads to the end, or can use only so many (rule 14).

use super::{Downstream, Input, Machine, StageContext};
use crate::Demand;
use crate::machine::Context;
use crate::protocol::Intent;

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
