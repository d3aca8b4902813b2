use penstock::prelude::*;
use penstock::publishers::Just;
use penstock::testing::{Signal::*, TestScheduler, TestSubscriber, check_operator};

use crate::{ONE, Source};

#[derive(PartialEq, Eq, Hash)]
struct NotClone(i32);

#[test]
fn conformance() {
    check_operator(|upstream| upstream.conflate());
    check_operator(|upstream| upstream.conflate_by_key(|n| n % 2));
}

#[test]
fn only_the_newest_waits_and_a_finish_waits_for_it() {
    let source = Source::new();
    let subscriber = TestSubscriber::attach(source.clone().conflate(), Demand::max(2));
    (1..=5).for_each(|n| source.send(n));
    source.finish();
    assert_eq!(subscriber.take_history(), [Subscribed, Value(1), Value(2)]);
    subscriber.request(ONE);
    assert_eq!(subscriber.take_history(), [Value(5), Finished]);
}

#[test]
fn keys_keep_the_place_at_which_they_first_waited() {
    let source = Source::new();
    let conflated = source.clone().conflate_by_key(|n| NotClone(n / 10));
    let subscriber = TestSubscriber::attach(conflated, Demand::NONE);
    [10, 20, 11, 30, 21].into_iter().for_each(|n| source.send(n));
    subscriber.request(ONE);
    [12, 22].into_iter().for_each(|n| source.send(n));
    source.finish();
    subscriber.request(Demand::UNLIMITED);
    assert_eq!(subscriber.values(), [11, 22, 30, 12]);
    assert_eq!(subscriber.history().pop(), Some(Finished));
}

#[test]
fn a_failure_waits_only_for_a_subscriber_that_reads_to_the_end() {
    let source = Source::new();
    let conflated = source.clone().conflate_by_key(|n| *n);
    let limited = TestSubscriber::attach(conflated.clone(), Demand::NONE);
    let reader = conflated.values(ONE).blocking_iter();
    for line in [source.nth(0), source.nth(1)] {
        (1..=3).for_each(|n| line.send(n));
        line.fail("lost");
    }
    assert_eq!(limited.history(), [Subscribed, Failure("lost")]);
    assert_eq!(Vec::from_iter(reader), [Ok(1), Ok(2), Ok(3), Err("lost")]);
}

#[test]
fn a_slow_step_after_it_gets_the_newest_and_not_a_queue() {
    let (subject, clock) = (PassthroughSubject::<u8>::new(), TestScheduler::new());
    let worker = clock.clone();
    let slow = move |n| Just::new(n).receive_on(worker.clone());
    let seen = subject.publisher().conflate().concat_map(slow).all_values();
    (1..=100).for_each(|n| subject.send(n));
    drop(subject);
    clock.run();
    assert_eq!(seen.wait(), Ok(vec![1, 100]));
}
