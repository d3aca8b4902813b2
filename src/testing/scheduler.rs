use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use crate::AnyCancellable;
use crate::protocol::Scheduler;
use crate::sync::Mutex;

/// A scheduler whose clock moves only when the test says so.
///
/// Scheduling only queues. Work runs inside [`advance_by`](Self::advance_by) and
/// [`run`](Self::run), on the calling thread, in order of due time and then in the order it was
/// scheduled. Work may schedule, cancel and advance. If it panics, the panic reaches the caller,
/// the clock stays where that work was due, and the rest stays queued.
///
/// Clones share one clock. Work that is still queued when the last clone goes is dropped.
///
/// ```
/// use std::{sync::mpsc, time::Duration};
/// use penstock::{schedulers::Scheduler, testing::TestScheduler};
///
/// let scheduler = TestScheduler::new();
/// let (sender, alarm) = mpsc::channel();
/// let _timer = scheduler.schedule_after(Duration::from_secs(60), move || sender.send(()).unwrap());
///
/// scheduler.advance_by(Duration::from_secs(59));
/// assert!(alarm.try_recv().is_err());
/// scheduler.advance_by(Duration::from_secs(1));
/// assert!(alarm.try_recv().is_ok());
/// ```
#[derive(Clone, Default)]
#[must_use]
#[doc(alias = "VirtualTimeScheduler")]
pub struct TestScheduler(Arc<Mutex<Agenda>>);

type Work = Box<dyn FnOnce() + Send>;

/// When work is due, then how much was scheduled before it.
type Slot = (Duration, u64);

#[derive(Default)]
struct Agenda {
    now: Duration,
    scheduled: u64,
    queue: BTreeMap<Slot, Work>,
}

impl TestScheduler {
    /// A scheduler whose clock reads zero.
    pub fn new() -> Self {
        Self::default()
    }

    /// Moves the clock forward, running all work that falls due on the way or at the end.
    ///
    /// `advance_by(Duration::ZERO)` runs what is due now. The clock stops at `Duration::MAX`.
    pub fn advance_by(&self, duration: Duration) {
        let target = self.now().saturating_add(duration);
        loop {
            // One lock for both steps, or work scheduled between them would run late.
            let mut agenda = self.0.lock();
            let Some(work) = agenda.take_due_by(target) else {
                agenda.now = agenda.now.max(target);
                return;
            };
            drop(agenda);
            work();
        }
    }

    /// Runs work until none is left, moving the clock to each piece in turn.
    ///
    /// A repeating timer is never done: while one is live, use [`advance_by`](Self::advance_by).
    pub fn run(&self) {
        while self.run_next(Duration::MAX) {}
    }

    /// How many pieces of work are queued. Cancelled work does not count.
    #[must_use]
    pub fn pending_count(&self) -> usize {
        self.0.lock().queue.len()
    }

    /// Runs the first piece of work, if one is due by `deadline`.
    pub(super) fn run_next(&self, deadline: Duration) -> bool {
        let work = self.0.lock().take_due_by(deadline);
        work.map(|work| work()).is_some()
    }

    fn enqueue(&self, delay: Duration, work: Work) -> Slot {
        let mut agenda = self.0.lock();
        let slot = (agenda.now.saturating_add(delay), agenda.scheduled);
        agenda.scheduled += 1;
        agenda.queue.insert(slot, work);
        slot
    }
}

impl Agenda {
    fn take_due_by(&mut self, deadline: Duration) -> Option<Work> {
        let first = self.queue.first_entry().filter(|first| first.key().0 <= deadline)?;
        self.now = first.key().0;
        Some(first.remove())
    }
}

impl Scheduler for TestScheduler {
    fn now(&self) -> Duration {
        self.0.lock().now
    }

    fn schedule(&self, work: impl FnOnce() + Send + 'static) {
        self.enqueue(Duration::ZERO, Box::new(work));
    }

    fn schedule_after(
        &self,
        delay: Duration,
        work: impl FnOnce() + Send + 'static,
    ) -> AnyCancellable {
        let slot = self.enqueue(delay, Box::new(work));
        // Queued work often owns its own handle, which must not keep the queue alive.
        let agenda = Arc::downgrade(&self.0);
        AnyCancellable::new(move || {
            if let Some(agenda) = agenda.upgrade() {
                let work = agenda.lock().queue.remove(&slot);
                drop(work);
            }
        })
    }
}

impl fmt::Debug for TestScheduler {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TestScheduler")
            .field("now", &self.now())
            .field("pending_count", &self.pending_count())
            .finish()
    }
}
