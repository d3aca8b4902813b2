//! Work on its way to a thread.

use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;

use crate::Cancellable;
use crate::primitives::{TakeOnce, unwind};

pub(super) type Job = Box<dyn FnOnce() + Send>;

/// Runs `work` on a thread that must outlive its panic, which the panic hook has already reported.
pub(super) fn run_contained(work: impl FnOnce()) {
    if let Err(payload) = panic::catch_unwind(AssertUnwindSafe(work)) {
        unwind::discard(payload);
    }
}

/// Splits `work` into a closure that runs it and the means to take it back.
///
/// That frees the work even when the closure sits in a queue that nothing can be removed from.
/// Dropping the closure frees it too; dropping the other half does nothing.
pub(super) fn revocable<F: FnOnce() + Send + 'static>(
    work: F,
) -> (impl FnOnce() + Send + 'static, Arc<Slot<F>>) {
    let slot = Arc::new(Slot(TakeOnce::new(work)));
    let ticket = Ticket(Arc::clone(&slot));
    (move || ticket.run(), slot)
}

pub(super) struct Slot<F>(TakeOnce<F>);

impl<F> Cancellable for Slot<F> {
    fn cancel(&self) {
        drop(self.0.take());
    }
}

struct Ticket<F>(Arc<Slot<F>>);

impl<F: FnOnce()> Ticket<F> {
    fn run(self) {
        if let Some(work) = self.0.0.take() {
            work();
        }
    }
}

impl<F> Drop for Ticket<F> {
    fn drop(&mut self) {
        self.0.cancel();
    }
}
