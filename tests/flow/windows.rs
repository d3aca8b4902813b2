use penstock::prelude::*;
use penstock::testing::{Call::*, Signal::*, TestSubscriber, check_operator};

use crate::support::panic_message;
use crate::{ONE, Source};

#[test]
fn conformance() {
    check_operator(|upstream| upstream.collect_count(2));
    for (size, step) in [(3, 1), (1, 3), (usize::MAX, usize::MAX)] {
        check_operator(|upstream| upstream.sliding(size, step));
    }
}

#[test]
fn demand_counts_batches_and_the_remainder_goes_out_on_a_finish() {
    let source = Source::new();
    let subscriber = TestSubscriber::attach(source.clone().collect_count(2), Demand::NONE);
    (1..=5).for_each(|n| source.send(n));
    source.finish();
    assert_eq!(source.history(), [Subscribe]);
    subscriber.request(Demand::max(2));
    assert_eq!(subscriber.take_history(), [Subscribed, Value(vec![1, 2]), Value(vec![3, 4])]);
    subscriber.request(ONE);
    assert_eq!(subscriber.take_history(), [Value(vec![5]), Finished]);
    assert_eq!(source.history(), [Subscribe, Request(Demand::max(4)), Request(Demand::max(2))]);
}

#[test]
fn no_batch_is_empty() {
    assert_eq!((0..0).publisher().collect_count(2).all_values().wait(), Ok(vec![]));
    assert_eq!((0..2).publisher().collect_count(2).all_values().wait(), Ok(vec![vec![0, 1]]));
}

#[test]
fn a_failure_discards_the_remainder() {
    let source = Source::new();
    let subscriber = TestSubscriber::attach(source.clone().collect_count(2), Demand::UNLIMITED);
    (1..=3).for_each(|n| source.send(n));
    source.fail("lost");
    assert_eq!(subscriber.history(), [Subscribed, Value(vec![1, 2]), Failure("lost")]);
}

#[test]
fn a_cancel_discards_the_remainder() {
    let source = Source::new();
    let subscriber = TestSubscriber::attach(source.clone().collect_count(2), ONE);
    source.send(1);
    subscriber.cancel();
    assert_eq!(subscriber.history(), [Subscribed]);
    assert_eq!(source.history(), [Subscribe, Request(Demand::max(2)), Cancel]);
}

#[test]
fn batched_values_need_not_be_clone() {
    #[derive(Debug, PartialEq)]
    struct Unique;

    let batches = [Unique].publisher().collect_count(usize::MAX);
    assert_eq!(batches.all_values().wait(), Ok(vec![vec![Unique]]));
}

#[test]
fn windows_overlap_touch_or_leave_gaps() {
    let cases: [(usize, usize, &[&[i32]]); 6] = [
        (3, 1, &[&[1, 2, 3], &[2, 3, 4], &[3, 4, 5], &[4, 5, 6]]),
        (3, 2, &[&[1, 2, 3], &[3, 4, 5], &[5, 6]]),
        (3, 3, &[&[1, 2, 3], &[4, 5, 6]]),
        (2, 3, &[&[1, 2], &[4, 5]]),
        (1, usize::MAX, &[&[1]]),
        (usize::MAX, 1, &[&[1, 2, 3, 4, 5, 6]]),
    ];
    for (size, step, expected) in cases {
        for (initial, returned) in [(Demand::UNLIMITED, Demand::NONE), (ONE, ONE)] {
            let windows = (1..=6).publisher().sliding(size, step);
            let subscriber = TestSubscriber::new(initial).returning(returned).subscribe_to(windows);
            assert_eq!(subscriber.values(), expected, "sliding({size}, {step})");
            assert_eq!(subscriber.history().last(), Some(&Finished));
        }
    }
}

#[test]
fn the_first_window_asks_for_its_size_and_each_later_one_for_the_step() {
    for (size, step) in [(3, 2), (2, 3)] {
        let source = Source::new();
        let subscriber = TestSubscriber::attach(source.clone().sliding(size, step), ONE);
        (1..=20).for_each(|n| source.send(n));
        subscriber.request(Demand::max(2));
        assert_eq!(subscriber.values().len(), 3);
        let asked = [Subscribe, Request(Demand::max(size)), Request(Demand::max(2 * step))];
        assert_eq!(source.history(), asked);
    }
}

#[test]
fn zeros_panic_at_the_call() {
    assert_eq!(panic_message(|| Source::new().collect_count(0)), "`count` must be at least 1");
    assert_eq!(panic_message(|| Source::new().sliding(0, 1)), "`size` must be at least 1");
    assert_eq!(panic_message(|| Source::new().sliding(1, 0)), "`step` must be at least 1");
}
