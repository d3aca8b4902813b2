use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Barrier};

use penstock::prelude::*;
use penstock::schedulers::{ImmediateScheduler, ThreadPool};
use penstock::testing::{
    Signal::*, TestPublisher, TestScheduler, TestSubscriber, check_timed_operator,
};

use crate::support::{DEADLINE, Latch, Log, ms, on_small_stack, panic_message, within_deadline};

const FOUR: Demand = Demand::max(4);

#[test]
fn conformance() {
    for max in [Demand::max(1), FOUR, Demand::UNLIMITED] {
        check_timed_operator(|upstream, clock| upstream.par_map(max, clock, |n| n));
    }
}

#[test]
fn order_is_kept_and_no_more_than_max_run() {
    let (running, most) = (AtomicUsize::new(0), Arc::new(AtomicUsize::new(0)));
    let seen = most.clone();
    let all = (0..200_000).publisher().par_map(Demand::max(3), ThreadPool::new(8), move |n| {
        seen.fetch_max(running.fetch_add(1, SeqCst) + 1, SeqCst);
        running.fetch_sub(1, SeqCst);
        n
    });
    assert_eq!(all.all_values().wait_timeout(DEADLINE), Some(Ok(Vec::from_iter(0..200_000))));
    assert!(most.load(SeqCst) <= 3);
}

#[test]
fn max_values_run_at_once() {
    let meeting = Barrier::new(4);
    let met = (0..4).publisher().par_map(FOUR, ThreadPool::new(4), move |n| (n, meeting.wait()).0);
    assert_eq!(met.all_values().wait_timeout(DEADLINE), Some(Ok(vec![0, 1, 2, 3])));
}

#[test]
fn a_lone_value_does_not_wait_for_a_batch() {
    let subject = PassthroughSubject::<usize>::new();
    let mapped = subject.publisher().par_map(FOUR, ThreadPool::new(4), |n| n);
    let subscriber = TestSubscriber::attach(mapped, Demand::UNLIMITED);
    (0..10_000).for_each(|n| subject.send(n));
    subscriber.wait_for_values(10_000, DEADLINE);
    subject.send(10_000);
    subscriber.wait_for_values(10_001, DEADLINE);
    assert_eq!(subscriber.values(), Vec::from_iter(0..=10_000));
}

/// Runs work in virtual time, counts it, and reads a clock that `transform` can move.
#[derive(Clone, Default)]
struct Metered {
    clock: TestScheduler,
    micros: Arc<AtomicUsize>,
    jobs: Arc<AtomicUsize>,
}

impl Scheduler for Metered {
    fn now(&self) -> std::time::Duration {
        std::time::Duration::from_micros(self.micros.load(SeqCst) as u64)
    }

    fn schedule(&self, work: impl FnOnce() + Send + 'static) {
        self.jobs.fetch_add(1, SeqCst);
        self.clock.schedule(work);
    }

    fn schedule_after(
        &self,
        delay: std::time::Duration,
        work: impl FnOnce() + Send + 'static,
    ) -> AnyCancellable {
        self.clock.schedule_after(delay, work)
    }
}

#[test]
fn cheap_values_are_batched_and_dear_ones_are_not() {
    let (scheduler, jobs) = (Metered::default(), Log::new());
    let (meter, note) = (scheduler.clone(), jobs.writer());
    let all = (0..22_000).publisher().par_map(FOUR, scheduler.clone(), move |n| {
        meter.micros.fetch_add(if n < 20_000 { 1 } else { 5000 }, SeqCst);
        if n == 19_999 {
            note(meter.jobs.load(SeqCst));
        }
        n
    });
    let all = all.all_values();
    scheduler.clock.run();
    assert_eq!(all.wait(), Ok(Vec::from_iter(0..22_000)));
    let cheap = jobs.take()[0];
    assert!(cheap < 400 && scheduler.jobs.load(SeqCst) - cheap > 1900, "{cheap}");
}

#[test]
fn a_source_that_waits_is_read_only_so_far_ahead() {
    let (clock, taken) = (TestScheduler::new(), Arc::new(AtomicUsize::new(0)));
    let count = taken.clone();
    let source = (0..).publisher().inspect(move |_| _ = count.fetch_add(1, SeqCst));
    let subscriber = TestSubscriber::attach(source.par_map(FOUR, clock.clone(), |n| n), FOUR);
    clock.run();
    assert_eq!(subscriber.values(), [0, 1, 2, 3]);
    assert!(taken.load(SeqCst) <= 4 + 4 * 4 * 512);
}

#[test]
fn a_failure_follows_the_results_before_it() {
    let (source, clock) = (TestPublisher::new(), TestScheduler::new());
    let mapped = source.clone().par_map(FOUR, clock.clone(), |n: u8| n * 2);
    let subscriber = TestSubscriber::attach(mapped, Demand::UNLIMITED);
    source.send(1);
    source.send(2);
    source.fail("lost");
    clock.run();
    assert_eq!(subscriber.history(), [Subscribed, Value(2), Value(4), Failure("lost")]);
}

#[test]
fn a_panic_abandons_the_subscriber() {
    let mapped = (0..).publisher().par_map(FOUR, ThreadPool::new(4), |n| assert!(n != 5000));
    let result = mapped.set_failure_type().fail_if_abandoned(|| "lost").last_value();
    assert_eq!(result.wait_timeout(DEADLINE), Some(Err("lost")));
}

#[test]
fn a_cancel_does_not_wait_for_a_running_value() {
    let (source, started, stuck) = (TestPublisher::<u8>::new(), Latch::default(), Latch::default());
    let latches = (started.clone(), stuck.clone());
    let mapped = source.clone().par_map(FOUR, ThreadPool::new(1), move |_| {
        latches.0.open();
        latches.1.wait();
    });
    let handle = mapped.sink(drop);
    source.send(1);
    started.wait();
    within_deadline(move || drop(handle));
    assert!(source.is_cancelled());
    stuck.open();
}

#[test]
fn a_scheduler_that_runs_work_in_place_takes_constant_stack() {
    let mapped = (0..100_000).publisher().par_map(FOUR, ImmediateScheduler, |n| n);
    assert_eq!(on_small_stack(|| mapped.last_value().wait_timeout(ms(0))), Some(Ok(Some(99_999))));
}

#[test]
fn zero_panics_at_the_call() {
    let build = || (0..1).publisher().par_map(Demand::NONE, ImmediateScheduler, |n| n);
    assert_eq!(panic_message(build), "`max` must be at least 1");
}
