use std::task::Context;

use tokio::runtime::Handle;

use super::budget::Budget;
use crate::primitives::task::{Disposal, Place, Polled, Source};
use crate::schedulers::Tokio;

/// Enters a runtime around each poll and the drop, since any thread may request or cancel.
pub(super) struct InRuntime<R> {
    /// Present until the drop.
    source: Option<R>,
    runtime: Option<Handle>,
    budget: Budget,
}

impl<R> InRuntime<R> {
    pub(super) fn new(source: R, runtime: Option<Handle>, budget: Budget) -> Self {
        Self { source: Some(source), runtime, budget }
    }
}

impl<R: Source> Source for InRuntime<R> {
    type Output = R::Output;
    type Failure = R::Failure;

    const DISPOSAL: Option<Disposal> = R::DISPOSAL;

    fn begin_run(&mut self, place: Place) {
        self.budget.begin_run(place);
    }

    fn poll(&mut self, cx: &mut Context<'_>, has_demand: bool) -> Polled<R::Output, R::Failure> {
        let Some(source) = &mut self.source else { return Polled::Pending };
        let context = self.runtime.as_ref().filter(|_| self.budget.is_guest).map(Tokio::enter);
        if matches!(context, Some(None)) {
            // This thread is ending, so the runtime has to make the poll.
            cx.waker().wake_by_ref();
            return Polled::Pending;
        }
        self.budget.poll(source, cx, has_demand)
    }
}

impl<R> Drop for InRuntime<R> {
    fn drop(&mut self) {
        let _context = self.runtime.as_ref().and_then(Tokio::enter);
        self.source = None;
    }
}
