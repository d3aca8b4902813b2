//! The values that one thread maps in one piece of work, and how many that should be.

use std::sync::Arc;
use std::time::Duration;

use crate::operators::TimeExt;
use crate::protocol::Scheduler;
use crate::publishers::Future;
use crate::{Never, Publisher};

/// How long a batch should take: far longer than a hand-over, and too short for anyone to wait on.
const TARGET: Duration = Duration::from_micros(250);

/// A batch that has taken this long gives the rest of its values back, for other threads to share.
const OVERDUE: Duration = Duration::from_millis(1);

const MAX_SIZE: usize = 512;

/// Once a batch is under way, the clock is read after this many values.
const STRIDE: usize = 16;

pub(super) struct Outcome<T, U> {
    /// The position of its first value in the stream.
    pub(super) start: u64,
    pub(super) results: Vec<U>,
    /// The values that follow, and were not mapped.
    pub(super) rest: Vec<T>,
    elapsed: Duration,
}

impl<T, U> Outcome<T, U> {
    /// The size of the next batches, if it has been `size`. It grows slowly, and shrinks at once.
    pub(super) fn next_size(&self, size: usize) -> usize {
        let fitting =
            TARGET.as_nanos() * self.results.len() as u128 / self.elapsed.as_nanos().max(1);
        fitting.clamp(1, MAX_SIZE.min(2 * size) as u128) as usize
    }
}

/// Maps `values` on `scheduler`, once it is subscribed to.
pub(super) fn run<T, U, F, C>(
    start: u64,
    values: Vec<T>,
    transform: Arc<F>,
    scheduler: C,
) -> impl Publisher<Output = Outcome<T, U>, Failure = Never>
where
    T: Send + 'static,
    U: Send + 'static,
    F: Fn(T) -> U + Send + Sync + 'static,
    C: Scheduler,
{
    let clock = scheduler.clone();
    let work = Future::lazy(move |promise| {
        let (began, mut results) = (clock.now(), Vec::with_capacity(values.len()));
        let elapsed = || clock.now().saturating_sub(began);
        let mut values = values.into_iter();
        while !promise.is_cancelled()
            && let Some(value) = values.next()
        {
            results.push(transform(value));
            let done = results.len();
            if (done.is_power_of_two() || done % STRIDE == 0) && elapsed() >= OVERDUE {
                break;
            }
        }
        let outcome = Outcome { start, results, rest: values.collect(), elapsed: elapsed() };
        // The result may bring the completion, which comes after the release (rule 16).
        drop((transform, clock));
        promise.succeed(outcome);
    });
    work.subscribe_on(scheduler)
}
