//! What `wasm32-unknown-unknown` lacks, and what to tell whoever asks for it.

use std::time::{Duration, Instant};

/// Whether std can start a thread.
pub(crate) const HAS_THREADS: bool = !cfg!(all(target_family = "wasm", target_os = "unknown"));

/// Workers that share memory can wait for each other, though std did not start them.
const CAN_BLOCK: bool = HAS_THREADS || cfg!(target_feature = "atomics");

#[inline]
pub(crate) fn require_threads() {
    if !HAS_THREADS {
        panic!(
            "a web page cannot start a thread. Turn on Penstock's `web` feature, and use `Browser` \
             in place of a `ThreadPool` or a `SerialQueue`, `channel` in place of `from_receiver`, \
             and `values` in place of `send_to`"
        );
    }
}

/// Passes `guard` on if this thread may wait. A page's panic does not unwind, and so would not
/// release it.
#[inline]
pub(crate) fn require_blocking<G>(guard: G) -> G {
    if !CAN_BLOCK {
        drop(guard);
        panic!(
            "a web page cannot block. Use `.await` or a sink in place of `wait`, `values` as a \
             `Stream` in place of `blocking_iter`, `send_async` or `try_send` in place of `send`, \
             and `run_in_browser` in place of a run loop's `run`"
        );
    }
    guard
}

/// Times a blocking wait. Where there can be none, it does not read the clock that std lacks.
pub(crate) struct Stopwatch(Option<Instant>);

impl Stopwatch {
    pub(crate) fn start() -> Self {
        Self(CAN_BLOCK.then(Instant::now))
    }

    pub(crate) fn elapsed(&self) -> Duration {
        self.0.map_or(Duration::ZERO, |start| start.elapsed())
    }
}
