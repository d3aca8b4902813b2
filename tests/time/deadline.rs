use std::time::Duration;

use penstock::TimeoutError;
use penstock::prelude::*;
use penstock::publishers::Future;
use penstock::schedulers::ThreadPool;
use penstock::testing::{
    Signal::*, TestPublisher, TestScheduler, TestSubscriber, check_timed_operator,
};

use crate::support::{DEADLINE, Latch, ms};

#[test]
fn conformance() {
    check_timed_operator(|upstream, clock| upstream.deadline(Duration::MAX, clock));
    check_timed_operator(|upstream, clock| upstream.deadline_with(Duration::MAX, clock, || "late"));
}

#[test]
fn values_do_not_restart_it() {
    let (source, clock) = (TestPublisher::<u8>::new(), TestScheduler::new());
    let limited = source.clone().deadline(ms(5), clock.clone());
    let subscriber = TestSubscriber::attach(limited, Demand::UNLIMITED);
    for n in 1..=2 {
        clock.advance_by(ms(2));
        source.send(n);
    }
    clock.advance_by(ms(1));
    let late = Failure(TimeoutError::Elapsed);
    assert_eq!(subscriber.history(), [Subscribed, Value(1), Value(2), late]);
    assert!(source.is_cancelled());
}

#[test]
fn it_runs_from_the_subscription_even_with_no_demand() {
    let clock = TestScheduler::new();
    let limited = TestPublisher::<u8, _>::new().deadline_with(ms(5), clock.clone(), || "late");
    clock.advance_by(ms(100));
    let subscriber = TestSubscriber::attach(limited, Demand::NONE);
    clock.run();
    assert_eq!((subscriber.history(), clock.now()), (vec![Subscribed, Failure("late")], ms(105)));
}

#[test]
fn an_earlier_end_is_passed_on_and_frees_the_timer() {
    let clock = TestScheduler::new();
    let result = Err::<u8, _>("lost").publisher().deadline(ms(5), clock.clone()).all_values();
    assert_eq!((result.wait(), clock.pending_count()), (Err(TimeoutError::Upstream("lost")), 0));
}

#[test]
fn it_ends_an_upstream_that_is_blocked_or_never_idle() {
    let (latch, pool) = (Latch::default(), ThreadPool::new(3));
    let gate = latch.clone();
    let blocked = Future::<u8>::lazy(move |_promise| gate.wait()).boxed();
    for upstream in [blocked, std::iter::repeat(0).publisher().boxed()] {
        let last = upstream.subscribe_on(pool.clone()).deadline(ms(5), pool.clone()).last_value();
        assert_eq!(last.wait_timeout(DEADLINE), Some(Err(TimeoutError::Elapsed)));
    }
    latch.open();
}
