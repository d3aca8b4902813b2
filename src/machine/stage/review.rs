//! What a stage looks at after an event only in rare cases, so that the others test one flag.

use super::driver::Stage;
use super::outlet::Outlet;
use super::{Downstream, Machine, StageContext};
use crate::machine::Context;

impl<M: Machine, S: Downstream<M>> StageContext<'_, M, S> {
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
        if let Some(watch) = &self.watch {
            watch.note_held(machine.held().saturating_add(outlet.held.len()));
            watch.note_full_slots(machine.full_slots().unwrap_or(0));
        }
    }
}
