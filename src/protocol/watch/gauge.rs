//! What a snapshot reads from a primitive's own state, so that no value has to report it.

use std::sync::Arc;
use std::time::Duration;

use super::Watch;
use crate::protocol::Scheduler;
use crate::sync::Mutex;

/// A node holds it weakly, and reads it from any thread with no lock held.
pub(crate) trait Gauge: Send + Sync {
    /// It must not wait for a callback, or take a turn.
    fn read(&self) -> Reading;
}

#[derive(Default)]
pub(crate) struct Reading {
    pub(crate) held: usize,
    pub(crate) wait: Option<Wait>,
}

impl Reading {
    pub(crate) fn waiting_if(is_waiting: bool, wait: Wait) -> Self {
        Self { held: 0, wait: is_waiting.then_some(wait) }
    }
}

/// What an operator waits for, other than its inputs. Of several, the greatest is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Wait {
    /// A timer that is not due yet.
    Timer,
    /// Another subscriber of the same upstream.
    Member,
    Connection,
    /// Work that is due, and has not started.
    Scheduler,
}

/// The gauge of a timer, for as long as that is set.
pub(crate) struct Due<C> {
    scheduler: C,
    at: Mutex<Duration>,
}

impl<C: Scheduler> Due<C> {
    #[cold]
    pub(crate) fn set(watch: &Watch, delay: Duration, scheduler: &C) -> Arc<Self> {
        let at = Mutex::new(scheduler.now().saturating_add(delay));
        let due = Arc::new(Self { scheduler: scheduler.clone(), at });
        watch.add_gauge(&due);
        due
    }

    pub(crate) fn restart(&self, delay: Duration) {
        let at = self.scheduler.now().saturating_add(delay);
        *self.at.lock() = at;
    }
}

impl<C: Scheduler> Gauge for Due<C> {
    fn read(&self) -> Reading {
        let at = *self.at.lock();
        let wait = if self.scheduler.now() >= at { Wait::Scheduler } else { Wait::Timer };
        Reading { held: 0, wait: Some(wait) }
    }
}
