//! Real time, shared by the schedulers that follow it so that their readings compare.

use std::time::{Duration, Instant};

use crate::sync::global;

global! {
    static EPOCH: Instant = Instant::now();
}

/// The time since the first reading.
pub(super) fn now() -> Duration {
    EPOCH.elapsed()
}

/// The reading once `delay` has passed, or the last there is.
pub(super) fn after(delay: Duration) -> Duration {
    now().saturating_add(delay)
}
