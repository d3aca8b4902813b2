//! Real time, shared by the schedulers that follow it so that their readings compare.

use std::time::Duration;
#[cfg(not(all(feature = "web", target_family = "wasm", target_os = "unknown")))]
use std::time::Instant;

#[cfg(all(feature = "web", target_family = "wasm", target_os = "unknown"))]
use web_time::Instant;

use crate::sync::global;

global! {
    static EPOCH: Instant = Instant::now();
}

/// The time since the first reading.
pub(super) fn now() -> Duration {
    if cfg!(all(not(feature = "web"), target_family = "wasm", target_os = "unknown")) {
        panic!("this target has no clock. In a browser, turn on Penstock's `web` feature");
    }
    EPOCH.elapsed()
}

/// The reading once `delay` has passed, or the last there is.
pub(super) fn after(delay: Duration) -> Duration {
    now().saturating_add(delay)
}
