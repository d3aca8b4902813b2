//! Tells a sender whether what it sent is still waiting in a backlog further down (rule 15).
//!
//! A send that finds another thread delivering returns at once. A timer must not take that for a
//! subscriber that is ready again, or its ticks would pile up and keep that thread for ever.

use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::sync::Arc;

use crate::sync::per_thread;

per_thread! {
    static CURRENT: ManuallyDrop<Cell<Option<Receipt>>> = ManuallyDrop::new(Cell::new(None));
}

/// A backlog keeps a clone until its turn is over. The count orders nothing: a stale reading only
/// drops one tick more.
#[derive(Clone, Default)]
pub(crate) struct Receipt(Arc<()>);

impl Receipt {
    pub(crate) fn is_outstanding(&self) -> bool {
        Arc::strong_count(&self.0) > 1
    }

    /// Runs `send`, and attaches this to whatever it has to queue.
    pub(crate) fn cover<R>(&self, send: impl FnOnce() -> R) -> R {
        let _outer = Restore(CURRENT.with(|current| current.replace(Some(self.clone()))));
        send()
    }

    /// That of the send which this thread is making, if it has one.
    pub(super) fn current() -> Option<Self> {
        let outer = Restore(CURRENT.with(|current| current.take()));
        outer.0.clone()
    }
}

struct Restore(Option<Receipt>);

impl Drop for Restore {
    fn drop(&mut self) {
        CURRENT.with(|current| current.set(self.0.take()));
    }
}
