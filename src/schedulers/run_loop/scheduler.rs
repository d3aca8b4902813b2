use std::sync::Arc;
use std::time::Duration;

use super::inbox::Inbox;
use crate::AnyCancellable;
use crate::schedulers::{Scheduler, clock};

/// Sends work to a [`RunLoop`](super::RunLoop) from any thread.
///
/// It does not keep the loop alive: once that is dropped, work is dropped instead of run.
#[doc(alias("MainScheduler", "mainThread"))]
#[must_use]
#[derive(Clone)]
pub struct RunLoopScheduler {
    pub(super) inbox: Arc<Inbox>,
}

debug_fields!(RunLoopScheduler {});

impl RunLoopScheduler {
    /// Makes the loop's blocking pump return, once the work that is already due has run.
    ///
    /// If there is no such pump at that point, the next one returns at once.
    #[doc(alias = "quit")]
    pub fn stop(&self) {
        let inbox = Arc::clone(&self.inbox);
        self.schedule(move || inbox.stop());
    }
}

impl Scheduler for RunLoopScheduler {
    fn now(&self) -> Duration {
        clock::now()
    }

    fn schedule(&self, work: impl FnOnce() + Send + 'static) {
        self.inbox.post(Duration::ZERO, Box::new(work));
    }

    fn schedule_after(
        &self,
        delay: Duration,
        work: impl FnOnce() + Send + 'static,
    ) -> AnyCancellable {
        let ticket = self.inbox.post(delay, Box::new(work));
        let inbox = Arc::clone(&self.inbox);
        AnyCancellable::new(move || {
            if let Some(ticket) = ticket {
                inbox.withdraw(ticket);
            }
        })
    }

    fn runs_only_on_current_thread(&self) -> bool {
        self.inbox.belongs_to_current_thread()
    }
}
