use std::future::{pending, ready};

use penstock::prelude::*;
use penstock::publishers::Just;
use penstock::testing::{
    Signal::*, TestScheduler, TestSubscriber, check_operator, check_timed_operator,
};

use crate::ONE;
use crate::polled::yields;
use crate::support::{Census, Log, ms, on_small_stack, panic_message};

fn sleep(millis: u64, clock: &TestScheduler) -> impl Future + use<> {
    Just::new(()).delay(ms(millis), clock.clone()).first_value()
}

#[test]
fn keeps_the_rules() {
    check_operator(|upstream| upstream.map_async(Demand::max(2), ready));
    check_operator(|upstream| upstream.try_map_async(ONE, |n| ready(Ok(n))));
    check_timed_operator(|upstream, scheduler| {
        upstream.map_async(Demand::max(2), |_| yields(2)).poll_on(scheduler)
    });
}

#[test]
fn runs_up_to_the_limit_with_no_demand_and_keeps_the_order() {
    let (clock, finished) = (TestScheduler::new(), Log::new());
    let (timer, note) = (clock.clone(), finished.writer());
    let jobs = [30, 10, 5].publisher().map_async(Demand::max(2), move |millis| {
        let (sleep, note) = (sleep(millis, &timer), note.clone());
        async move {
            sleep.await;
            note(millis);
            millis
        }
    });
    let subscriber = TestSubscriber::attach(jobs.poll_on(clock.clone()), Demand::NONE);
    clock.run();
    assert_eq!((finished.take(), subscriber.history()), (vec![10, 30], vec![Subscribed]));

    subscriber.request(Demand::max(3));
    clock.run();
    assert_eq!(subscriber.history(), [Subscribed, Value(30), Value(10), Value(5), Finished]);
}

#[test]
fn loses_nothing_from_a_subject() {
    let (clock, subject) = (TestScheduler::new(), PassthroughSubject::<u32>::new());
    let all = subject.publisher().map_async(ONE, ready).poll_on(clock.clone()).all_values();
    (0..100).for_each(|n| subject.send(n));
    drop(subject);
    clock.run();
    assert_eq!(all.wait_timeout(ms(0)), Some(Ok(Vec::from_iter(0..100))));
}

#[test]
fn a_cancel_drops_every_future() {
    let census = Census::default();
    let counter = census.clone();
    let jobs = (0..).publisher().map_async(Demand::max(3), move |_: u32| {
        let token = counter.token();
        async move { (pending::<()>().await, token) }
    });
    let subscriber = TestSubscriber::attach(jobs, Demand::UNLIMITED);
    assert_eq!(census.alive(), 3);
    subscriber.cancel();
    assert_eq!(census.alive(), 0);
}

#[test]
fn an_error_fails_at_once_and_drops_the_other_futures() {
    let census = Census::default();
    let counter = census.clone();
    let jobs = (0..).publisher().set_failure_type().try_map_async(Demand::max(3), move |n: u32| {
        let token = counter.token();
        async move {
            let _token = token;
            if n == 2 { Err("lost") } else { pending::<Result<u32, _>>().await }
        }
    });
    let subscriber = TestSubscriber::attach(jobs, Demand::UNLIMITED);
    assert_eq!((subscriber.history(), census.alive()), (vec![Subscribed, Failure("lost")], 0));
}

#[test]
fn takes_no_stack_for_any_number_of_values() {
    let jobs = (0..30_000).publisher().map_async(Demand::max(4), |n| async move {
        yields(u32::from(n % 1000 == 0)).await;
        n
    });
    assert_eq!(on_small_stack(|| jobs.all_values().wait()), Ok(Vec::from_iter(0..30_000)));
}

#[test]
fn a_zero_limit_panics() {
    assert!(panic_message(|| (0..3).publisher().map_async(Demand::NONE, ready)).contains("`max`"));
}
