//! What a stage does only when it is diagnosed or failing, so that the others test one flag.

use super::driver::Stage;
use super::outlet::Outlet;
use super::{Downstream, Machine, StageContext};
use crate::machine::Context;
use crate::protocol::watch::Trail;

impl<M: Machine, S: Downstream<M>> StageContext<'_, M, S> {
    #[inline]
    pub(crate) fn trail(&self) -> &Trail<S> {
        &self.stage.trail
    }

    /// Runs `work`, which only a diagnosed stage comes to. For most, it is not even compiled.
    #[inline(never)]
    pub(crate) fn when_diagnosed<R>(&mut self, work: impl FnOnce(&mut Self) -> R) -> R {
        compiled_if!(S::MAY_BE_WATCHED, work(self))
    }

    #[cold]
    pub(super) fn review(&mut self, machine: &M) {
        if self.is_winding_down() {
            self.check_failing();
        }
        self.stage.report(machine, self.outlet);
    }
}

impl<M: Machine, S: Downstream<M>> Stage<M, S> {
    /// Tells its node, if it has one, what no probe can see.
    #[inline]
    pub(super) fn report(&self, machine: &M, outlet: &Outlet<S>) {
        if let Some(watch) = self.trail.watch() {
            watch.note_held(machine.held().saturating_add(outlet.held.len()));
            watch.note_full_slots(machine.full_slots().unwrap_or(0));
            if outlet.ending.is_some() {
                watch.note_closed();
            }
        }
    }
}
