use std::cell::OnceCell;
use std::time::Duration;

use super::{RunLoop, RunLoopScheduler, Scheduler, clock};
use crate::AnyCancellable;
use crate::sync::per_thread;

per_thread! {
    static PAGE: OnceCell<RunLoop> = OnceCell::new();
}

/// Runs work in order on a web page's own task queue and timers.
///
/// It needs the `web` feature, and exists only on `wasm32-unknown-unknown`. It works in a worker
/// too, and needs no setting up. Work never runs inside the call that schedules it, nor before its
/// delay has passed, however long that is. Between pieces of work the page gets to paint and to
/// handle input. [In the browser](crate::manual::browser) has the rest.
///
/// ```ignore
/// use std::time::Duration;
/// use penstock::prelude::*;
/// use penstock::schedulers::Browser;
///
/// let late = (1..=3).publisher().delay(Duration::from_millis(10), Browser);
/// assert_eq!(late.all_values().await, Ok(vec![1, 2, 3]));
/// ```
#[doc(alias("wasm", "web", "setTimeout", "asyncScheduler"))]
#[must_use]
#[derive(Clone, Copy, Debug, Default)]
pub struct Browser;

fn page() -> RunLoopScheduler {
    let start = || {
        let run_loop = RunLoop::new();
        run_loop.run_in_browser();
        run_loop
    };
    PAGE.with(|page| page.get_or_init(start).scheduler())
}

impl Scheduler for Browser {
    fn now(&self) -> Duration {
        clock::now()
    }

    fn schedule(&self, work: impl FnOnce() + Send + 'static) {
        page().schedule(work);
    }

    fn schedule_after(
        &self,
        delay: Duration,
        work: impl FnOnce() + Send + 'static,
    ) -> AnyCancellable {
        page().schedule_after(delay, work)
    }

    fn runs_only_on_current_thread(&self) -> bool {
        true
    }
}
