//! Repeating work, as a chain of delayed runs.
//!
//! Each run schedules the next when it ends, and the work travels inside the scheduled closure. So
//! runs cannot overlap, and a scheduler that drops the closure frees the work.

use std::mem;
use std::sync::Arc;
use std::time::Duration;

use super::{AnyCancellable, Cancellable, Scheduler};
use crate::sync::{Mutex, ThreadToken};

pub(super) fn start(
    scheduler: impl Scheduler,
    period: Duration,
    work: impl FnMut() + Send + 'static,
) -> AnyCancellable {
    let chain = Arc::new(Chain(Mutex::new(Link::Scheduling(ThreadToken::current()))));
    let run = Run {
        due: scheduler.now().saturating_add(period),
        chain: Arc::clone(&chain),
        scheduler,
        period,
        work,
    };
    run.schedule_after(period);
    AnyCancellable::shared(chain)
}

/// What a cancel must reach: the newest link.
struct Chain(Mutex<Link>);

enum Link {
    /// This thread is inside `schedule_after`, so there is no handle yet.
    Scheduling(ThreadToken),
    Scheduled {
        _handle: AnyCancellable,
    },
    Cancelled,
}

impl Link {
    fn is_being_scheduled_here(&self) -> bool {
        matches!(self, Self::Scheduling(thread) if *thread == ThreadToken::current())
    }

    fn is_cancelled(&self) -> bool {
        matches!(self, Self::Cancelled)
    }
}

impl Chain {
    /// Puts `link` in place if the current one is `expected`. The loser is dropped unlocked.
    fn replace_if(&self, expected: impl FnOnce(&Link) -> bool, mut link: Link) -> bool {
        let mut current = self.0.lock();
        let replace = expected(&current);
        if replace {
            mem::swap(&mut *current, &mut link);
        }
        drop(current);
        replace
    }
}

impl Cancellable for Chain {
    fn cancel(&self) {
        self.replace_if(|_| true, Link::Cancelled);
    }
}

struct Run<S, F> {
    chain: Arc<Chain>,
    scheduler: S,
    period: Duration,
    due: Duration,
    work: F,
}

impl<S: Scheduler, F: FnMut() + Send + 'static> Run<S, F> {
    fn schedule_after(self, delay: Duration) {
        let (chain, scheduler) = (Arc::clone(&self.chain), self.scheduler.clone());
        let _handle = scheduler.schedule_after(delay, move || self.run());
        // Meanwhile the chain may have been cancelled, or the run may have happened on another
        // thread and added the next link. Either way this handle is the one to drop.
        chain.replace_if(Link::is_being_scheduled_here, Link::Scheduled { _handle });
    }

    fn run(mut self) {
        let (cancelled, in_place) = {
            let link = self.chain.0.lock();
            (link.is_cancelled(), link.is_being_scheduled_here())
        };
        if cancelled {
            return;
        }
        (self.work)();
        if in_place {
            return;
        }

        let now = self.scheduler.now();
        let Some(due) = next_due(self.due, self.period, now) else {
            return;
        };
        self.due = due;
        let next = Link::Scheduling(ThreadToken::current());
        if self.chain.replace_if(|link| !link.is_cancelled(), next) {
            self.schedule_after(due - now);
        }
    }
}

/// The first moment after both `last` and `now` that is whole periods from `last`, unless the clock
/// ends before it.
///
/// The delay until then is never zero, so a scheduler that runs only overdue work in place is not
/// taken for one that ignores delays.
fn next_due(last: Duration, period: Duration, now: Duration) -> Option<Duration> {
    let missed = now.saturating_sub(last).as_nanos() / period.as_nanos();
    let due = last.as_nanos() + (missed + 1) * period.as_nanos();
    (due <= Duration::MAX.as_nanos()).then(|| Duration::from_nanos_u128(due))
}
