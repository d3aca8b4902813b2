use std::task::Context;

use tokio::runtime::Handle;

use crate::primitives::task::{Polled, Source};

/// Enters a runtime around each poll and the drop, since any thread may request or cancel.
pub(super) struct InRuntime<R> {
    /// Present until the drop.
    source: Option<R>,
    pub(super) runtime: Option<Handle>,
}

impl<R> InRuntime<R> {
    pub(super) fn new(source: R) -> Self {
        Self { source: Some(source), runtime: None }
    }
}

impl<R: Source> Source for InRuntime<R> {
    type Output = R::Output;
    type Failure = R::Failure;

    fn poll(&mut self, cx: &mut Context<'_>, has_demand: bool) -> Polled<R::Output, R::Failure> {
        let _context = self.runtime.as_ref().map(Handle::enter);
        self.source.as_mut().map_or(Polled::Pending, |source| source.poll(cx, has_demand))
    }
}

impl<R> Drop for InRuntime<R> {
    fn drop(&mut self) {
        // Entering panics on a thread whose thread-locals are being destroyed.
        let can_enter = !Handle::try_current().is_err_and(|e| e.is_thread_local_destroyed());
        let _context = self.runtime.as_ref().filter(|_| can_enter).map(Handle::enter);
        self.source = None;
    }
}
