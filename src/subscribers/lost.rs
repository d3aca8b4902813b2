//! What a waiting consumer says when its result can never come (rule 12).

use std::time::Duration;

use crate::primitives::unwind;

/// How often a blocked thread asks again whether it is waiting for itself. A pipeline can get
/// there late, as when `flat_map` starts an inner publisher on the waiting thread's queue.
pub(super) const RECHECK_PERIOD: Duration = Duration::from_millis(200);

/// A subscriber was dropped with neither a completion nor a cancel.
#[derive(Clone, Copy)]
pub(crate) struct Abandonment {
    in_a_panic: bool,
}

impl Abandonment {
    /// To be called from the subscriber's destructor.
    pub(crate) fn here() -> Self {
        Self { in_a_panic: unwind::is_panicking() }
    }

    #[track_caller]
    pub(crate) fn panic(self) -> ! {
        let cause = if self.in_a_panic {
            "something upstream panicked"
        } else {
            "a `Promise` or emitter was dropped unresolved, a scheduler dropped its work, \
             or something upstream panicked on another thread"
        };
        panic!(
            "the pipeline was abandoned before it completed: {cause}. \
             Use `fail_if_abandoned` to get a failure instead"
        )
    }
}

#[track_caller]
pub(super) fn panic_on_own_thread() -> ! {
    crate::sync::require_blocking(());
    panic!(
        "this wait would deadlock: only the waiting thread can deliver the result, because the \
         pipeline runs on its queue or in the callback it is in. Use a sink, or wait elsewhere"
    )
}
