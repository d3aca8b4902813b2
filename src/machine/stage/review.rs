//! What a stage does only when it is diagnosed or failing, so that the others test one flag.

use super::driver::Stage;
use super::outlet::Outlet;
use super::{Downstream, Machine, StageContext, Stop};
use crate::Completion;
use crate::machine::Context;
use crate::protocol::watch::{Site, State};

/// A source that is being read in place under a diagnosis, and what the stage had delivered before.
pub(crate) struct Count(Option<(Site, usize)>);

impl<M: Machine, S: Downstream<M>> StageContext<'_, M, S> {
    #[inline]
    pub(crate) fn is_watched(&self) -> bool {
        self.stage.watch.is_some()
    }

    #[inline]
    pub(crate) fn start_count(&self, source: Option<Site>) -> Count {
        Count(source.and_then(|site| Some((site, self.stage.watch.as_ref()?.delivered()))))
    }

    /// Credits the source with all that has been delivered since.
    #[inline]
    pub(crate) fn end_count(&self, count: Count, stop: &Stop<M::Failure>) {
        if let Count(Some((site, before))) = count {
            self.add_total(site, before, stop);
        }
    }

    #[cold]
    fn add_total(&self, site: Site, before: usize, stop: &Stop<M::Failure>) {
        if let Some(watch) = &self.stage.watch {
            let state = match stop {
                Stop::Ended(Completion::Finished) => State::Finished,
                Stop::Ended(Completion::Failure(_)) => State::Failed,
                _ if self.is_over() => State::Cancelled,
                _ => State::Live,
            };
            watch.add_total(site, state, watch.delivered().wrapping_sub(before));
        }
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
        if let Some(watch) = &self.watch {
            watch.note_held(machine.held().saturating_add(outlet.held.len()));
            watch.note_full_slots(machine.full_slots().unwrap_or(0));
        }
    }
}
