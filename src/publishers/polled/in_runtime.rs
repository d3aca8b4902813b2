use std::task::Context;

use tokio::runtime::Handle;

use super::budget::Budget;
use crate::primitives::task::{Disposal, Place, Polled, Source};
use crate::schedulers::Tokio;

/// Enters a runtime around each poll and the drop, since any thread may request or cancel.
pub(super) struct InRuntime<R: Source> {
    /// Present until the drop.
    source: Option<R>,
    runtime: Option<Handle>,
    is_entered: bool,
    budget: Budget,
}

impl<R: Source> InRuntime<R> {
    pub(super) fn new(source: R, runtime: Option<Handle>, budget: Budget) -> Self {
        Self { source: Some(source), runtime, is_entered: false, budget }
    }

    #[inline(never)]
    fn enter_and_poll(
        &mut self,
        cx: &mut Context<'_>,
        has_demand: bool,
    ) -> Polled<R::Output, R::Failure> {
        let context = self.runtime.as_ref().and_then(Tokio::enter);
        let (Some(source), Some(_)) = (&mut self.source, &context) else {
            // This thread is ending, so the runtime has to make the poll.
            cx.waker().wake_by_ref();
            return Polled::Pending;
        };
        self.budget.poll(source, cx, has_demand)
    }
}

impl<R: Source> Source for InRuntime<R> {
    type Output = R::Output;
    type Failure = R::Failure;

    const DISPOSAL: Option<Disposal> = R::DISPOSAL;

    fn begin_run(&mut self, place: Place) {
        self.budget.begin_run(place);
    }

    #[inline]
    fn in_context<T>(&mut self, polls: impl FnOnce(&mut Self) -> T) -> T {
        let runtime = self.runtime.clone();
        let context = runtime.as_ref().and_then(Tokio::enter);
        self.is_entered = context.is_some();
        let outcome = polls(self);
        self.is_entered = false;
        outcome
    }

    #[inline(always)]
    fn poll(&mut self, cx: &mut Context<'_>, has_demand: bool) -> Polled<R::Output, R::Failure> {
        if self.runtime.is_some() && self.budget.is_guest && !self.is_entered {
            return self.enter_and_poll(cx, has_demand);
        }
        let Some(source) = &mut self.source else { return Polled::Pending };
        self.budget.poll(source, cx, has_demand)
    }
}

impl<R: Source> Drop for InRuntime<R> {
    fn drop(&mut self) {
        let needs_context = !self.source.as_ref().is_some_and(R::is_spent);
        let _context = self.runtime.as_ref().filter(|_| needs_context).and_then(Tokio::enter);
        self.source = None;
    }
}
