//! The parts of a policy that look at the run, or at its failure.

use std::time::Duration;

use penstock::operators::RetryPolicy;
use penstock::prelude::*;
use penstock::publishers::{Deferred, Fail};
use penstock::testing::TestScheduler;

use crate::support::{Log, ms};

/// When each attempt starts, in milliseconds, if the nth lasts and fails with `runs[n]`.
fn starts<F>(policy: RetryPolicy<u64, F>, runs: &'static [u64]) -> Vec<u128>
where
    F: FnMut(&u64) -> bool + Send + 'static,
{
    let (clock, log) = (TestScheduler::new(), Log::new());
    let (timer, note) = (clock.clone(), log.writer());
    let runs = std::sync::Arc::new(std::sync::Mutex::new(runs.iter()));
    let attempt = Deferred::new(move || {
        note(timer.now().as_millis());
        let run = *runs.lock().unwrap().next().expect("one attempt too many");
        Fail::<(), _>::new(run).delay(ms(run), timer)
    });
    clock.advance_by(ms(1000));
    let result = attempt.retry_with(policy, clock.clone()).all_values();
    clock.run();
    assert!(result.wait().is_err());
    log.take().into_iter().map(|start| start - 1000).collect()
}

#[test]
fn a_healthy_run_starts_the_count_and_the_backoff_afresh() {
    let policy = RetryPolicy::new(2).reset_after(ms(100)).backoff(ms(1), 2.0);
    assert_eq!(starts(policy, &[0, 0, 100, 99, 0]), [0, 1, 3, 104, 205]);
}

#[test]
fn the_wait_before_a_run_is_no_part_of_it() {
    assert_eq!(starts(RetryPolicy::new(1).delay(ms(50)).reset_after(ms(10)), &[0, 0]), [0, 50]);
    assert_eq!(starts(RetryPolicy::new(1).reset_after(Duration::MAX), &[9, 9]), [0, 9]);
    assert_eq!(starts(RetryPolicy::new(0).reset_after(ms(1)), &[9]), [0]);
}

#[test]
fn a_named_wait_is_kept_exactly_and_uses_up_a_retry() {
    let named = |run: &u64| (*run == 1).then_some(ms(500));
    let policy = RetryPolicy::new(3).backoff(ms(10), 2.0).max_delay(ms(30)).delay_from(named);
    assert_eq!(starts(policy.clone(), &[0, 1, 0, 1]), [0, 10, 511, 541]);
    assert_eq!(starts(policy.jitter(1.0), &[1; 4]), [0, 501, 1002, 1503]);
}

#[test]
fn a_named_wait_does_not_overrule_the_predicate() {
    let policy = RetryPolicy::new(9).delay_from(|_| Some(ms(5))).when(|run: &u64| *run == 0);
    assert_eq!(starts(policy, &[0, 1]), [0, 5]);
}
