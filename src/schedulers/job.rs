//! Work on its way to a thread.

use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;

use crate::Cancellable;
use crate::primitives::unwind;
use crate::sync::Mutex;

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
    let slot = Arc::new(Slot(Mutex::new(Some(work))));
    let claim = Claim(Arc::clone(&slot));
    (move || claim.run(), slot)
}

pub(super) struct Slot<F>(Mutex<Option<F>>);

impl<F> Slot<F> {
    fn take(&self) -> Option<F> {
        self.0.lock().take()
    }
}

impl<F> Cancellable for Slot<F> {
    fn cancel(&self) {
        drop(self.take());
    }
}

struct Claim<F>(Arc<Slot<F>>);

impl<F: FnOnce()> Claim<F> {
    fn run(self) {
        if let Some(work) = self.0.take() {
            work();
        }
    }
}

impl<F> Drop for Claim<F> {
    fn drop(&mut self) {
        self.0.cancel();
    }
}
