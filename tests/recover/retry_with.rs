use std::time::Duration;

use penstock::operators::RetryPolicy;
use penstock::prelude::*;
use penstock::publishers::{Deferred, Fail};
use penstock::schedulers::{ImmediateScheduler, ThreadPool};
use penstock::testing::{Call::*, Signal::*, *};

use crate::retry::numbered_failures;
use crate::support::{Log, ms, on_small_stack, panic_message, within_deadline};
use crate::{MANY, ONE, Source};

/// The time between attempts that all fail at once.
fn delays(policy: RetryPolicy<()>) -> Vec<Duration> {
    let (scheduler, starts) = (TestScheduler::new(), Log::new());
    let (clock, note) = (scheduler.clone(), starts.writer());
    let attempt = Deferred::new(move || {
        note(clock.now());
        Fail::<u8, _>::new(())
    });
    let probe = TestSubscriber::attach(attempt.retry_with(policy, scheduler.clone()), Demand::NONE);
    scheduler.run();
    assert_eq!(probe.history(), [Subscribed, Failure(())]);
    starts.take().windows(2).map(|pair| pair[1] - pair[0]).collect()
}

#[test]
fn conforms() {
    check_timed_operator(|upstream, s| upstream.retry_with(RetryPolicy::new(2).delay(ms(5)), s));
}

#[test]
fn the_limit_counts_retries() {
    assert_eq!(delays(RetryPolicy::new(0).delay(ms(7))), []);
    assert_eq!(delays(RetryPolicy::new(2)), [Duration::ZERO; 2]);
    assert_eq!(delays(RetryPolicy::new(3).delay(ms(7))), [ms(7); 3]);
}

#[test]
fn backoff_grows_up_to_the_maximum() {
    let policy = RetryPolicy::new(5).backoff(ms(100), 2.0);
    assert_eq!(delays(policy.clone()), [100, 200, 400, 800, 1600].map(ms));
    assert_eq!(delays(policy.max_delay(ms(500))), [100, 200, 400, 500, 500].map(ms));
}

#[test]
fn huge_values_saturate() {
    let unbounded = RetryPolicy::new(2).backoff(ms(1), f64::INFINITY);
    assert_eq!(delays(unbounded), [ms(1), Duration::MAX - ms(1)]);
    assert_eq!(delays(RetryPolicy::new(1).backoff(Duration::MAX, f64::MAX)), [Duration::MAX]);
    assert_eq!(delays(RetryPolicy::new(2).backoff(ms(0), f64::INFINITY)), [ms(0); 2]);
    let capped = delays(RetryPolicy::new(2000).backoff(ms(1), 10.0).max_delay(ms(10)));
    assert_eq!(capped[1..], [ms(10); 1999]);
    let jittered = delays(RetryPolicy::new(1).delay(Duration::MAX).jitter(0.5));
    assert!(jittered[0] >= Duration::MAX / 2);
}

#[test]
fn jitter_spreads_delays_over_its_range() {
    let delays = delays(RetryPolicy::new(200).delay(ms(1000)).jitter(0.25).seed(1));
    let (shortest, longest) = (delays.iter().min().unwrap(), delays.iter().max().unwrap());
    assert!((ms(750)..ms(775)).contains(shortest), "{shortest:?}");
    assert!((ms(975)..=ms(1000)).contains(longest), "{longest:?}");
}

#[test]
fn jitter_repeats_only_with_the_same_seed() {
    let policy = RetryPolicy::new(8).delay(ms(1000)).jitter(1.0);
    assert_eq!(delays(policy.clone().seed(1)), delays(policy.clone().seed(1)));
    assert_ne!(delays(policy.clone().seed(1)), delays(policy.clone().seed(2)));
    assert_ne!(delays(policy.clone()), delays(policy));
}

#[test]
fn bad_arguments_are_named() {
    let policy = || RetryPolicy::<()>::new(1);
    for factor in [0.5, -1.0, f64::NAN] {
        assert!(panic_message(|| policy().backoff(ms(1), factor)).contains("`factor`"));
    }
    for fraction in [-0.1, 1.1, f64::NAN] {
        assert!(panic_message(|| policy().jitter(fraction)).contains("`fraction`"));
    }
}

#[test]
fn a_failure_that_the_predicate_rejects_is_passed_on_at_once() {
    let (source, scheduler) = (Source::new(), TestScheduler::new());
    let policy = RetryPolicy::new(usize::MAX).delay(ms(10)).when(|failure| *failure == "busy");
    let probe = TestSubscriber::attach(source.clone().retry_with(policy, scheduler.clone()), ONE);
    source.fail("busy");
    scheduler.run();
    source.fail("forbidden");
    assert_eq!(probe.history(), [Subscribed, Failure("forbidden")]);
    assert_eq!(scheduler.pending_count(), 0);
}

fn waiting() -> (Source, TestScheduler, TestSubscriber<i32, &'static str>) {
    let (source, scheduler) = (Source::new(), TestScheduler::new());
    let retried = source.clone().retry_with(RetryPolicy::new(1).delay(ms(10)), scheduler.clone());
    let probe = TestSubscriber::attach(retried, ONE);
    source.fail("busy");
    (source, scheduler, probe)
}

#[test]
fn the_next_attempt_starts_on_the_boundary_with_what_was_requested_meanwhile() {
    let (source, scheduler, probe) = waiting();
    scheduler.advance_by(ms(9));
    probe.request(ONE);
    assert_eq!(source.history(), [Subscribe, Request(ONE)]);
    scheduler.advance_by(ms(1));
    assert_eq!(source.nth(1).history(), [Subscribe, Request(Demand::max(2))]);
}

#[test]
fn a_cancel_during_the_delay_frees_the_timer() {
    let (source, scheduler, probe) = waiting();
    probe.cancel();
    assert_eq!(scheduler.pending_count(), 0);
    assert_eq!(source.history(), [Subscribe, Request(ONE)]);
    assert_eq!(probe.history(), [Subscribed]);
}

#[test]
fn many_retries_take_constant_stack_on_a_scheduler_that_runs_them_in_place() {
    on_small_stack(|| {
        let retried = numbered_failures().retry_with(RetryPolicy::new(MANY), ImmediateScheduler);
        assert_eq!(retried.all_values().wait(), Err(MANY + 1));
    });
}

#[test]
fn it_runs_on_a_real_pool() {
    within_deadline(|| {
        let policy = RetryPolicy::new(4).backoff(ms(1), 2.0).jitter(0.5);
        let retried = numbered_failures().retry_with(policy, ThreadPool::new(2));
        assert_eq!(retried.all_values().wait(), Err(5));
    });
}
