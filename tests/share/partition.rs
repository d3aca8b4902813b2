use std::thread;

use penstock::Pacing;
use penstock::operators::Partition;
use penstock::prelude::*;
use penstock::testing::{Call, Signal::*, TestPublisher, TestSubscriber};

use crate::support::{Census, Latch, on_small_stack, panic_message};
use crate::{ALL, NONE, ONE, Upstream};

type Half = Partition<i32, &'static str>;

fn even_and_odd(pacing: Pacing) -> (Upstream, Half, Half) {
    let upstream = Upstream::with_pacing(pacing);
    let (even, odd) = upstream.clone().partition(|n| n % 2 == 0);
    (upstream, even, odd)
}

#[test]
fn asks_for_what_the_halves_ask_and_holds_the_rest() {
    let (upstream, even, odd) = even_and_odd(Pacing::Waits);
    assert_eq!(upstream.history(), []);
    let [even, odd] = [even, odd].map(|half| TestSubscriber::attach(half, NONE));
    even.request(ONE);
    (1..=2).for_each(|n| upstream.send(n));
    upstream.finish();

    assert_eq!(upstream.history(), [Call::Subscribe, Call::Request(ONE), Call::Returned(ONE)]);
    assert_eq!(even.history(), [Subscribed, Value(2), Finished]);
    assert_eq!(odd.history(), [Subscribed]);
    odd.request(ONE);
    assert_eq!(odd.history(), [Subscribed, Value(1), Finished]);
}

#[test]
fn nothing_is_lost_whichever_half_is_first() {
    on_small_stack(|| {
        for parity in [0, 1] {
            let (first, second) = (0..50_000).publisher().partition(move |n| n % 2 == parity);
            let second = second.all_values();
            let first = TestSubscriber::new(ONE).returning(ONE).subscribe_to(first);
            assert!(first.values().into_iter().eq((parity..50_000).step_by(2)));
            assert_eq!(second.wait(), Ok((1 - parity..50_000).step_by(2).collect()));
        }
    });
}

#[test]
fn an_upstream_that_waits_is_paused_for_a_half_that_lags_until_it_goes() {
    let (even, odd) = (0..5_000).publisher().partition(|n| n % 2 == 0);
    let even = TestSubscriber::attach(even, ALL);
    assert_eq!(even.values().len(), 1024);
    drop(odd);
    assert_eq!(even.values().len(), 2500);
}

#[test]
fn an_upstream_that_drops_is_asked_for_everything() {
    let (upstream, even, odd) = even_and_odd(Pacing::Drops);
    let _subscriber = TestSubscriber::attach(even, ALL);
    (0..5_000).for_each(|n| upstream.send(n));
    assert_eq!(upstream.history(), [Call::Subscribe, Call::Request(ALL)]);
    assert_eq!(TestSubscriber::attach(odd, ALL).values().len(), 2500);
}

#[test]
fn a_failure_follows_the_values_that_were_asked_for() {
    let (upstream, even, odd) = even_and_odd(Pacing::Waits);
    let even = TestSubscriber::attach(even, ALL);
    (1..=3).for_each(|n| upstream.send(n));
    upstream.fail("lost");
    assert_eq!(even.history(), [Subscribed, Value(2), Failure("lost")]);
    assert_eq!(TestSubscriber::attach(odd, ONE).history(), [Subscribed, Value(1), Failure("lost")]);
}

#[test]
fn the_last_cancel_reaches_the_upstream_while_a_delivery_is_blocked() {
    let (upstream, even, odd) = even_and_odd(Pacing::Waits);
    let (entered, gate) = (Latch::default(), Latch::default());
    let latches = (entered.clone(), gate.clone());
    let odd = TestSubscriber::new(ALL)
        .on_value(move |_, _| {
            latches.0.open();
            latches.1.wait();
        })
        .subscribe_to(odd);
    TestSubscriber::attach(even, ALL).cancel();
    thread::scope(|scope| {
        scope.spawn(|| upstream.send(1));
        entered.wait();
        odd.cancel();
        let is_cancelled = upstream.is_cancelled();
        gate.open();
        assert!(is_cancelled);
    });
    assert!(odd.is_released());
}

#[test]
fn one_halfs_panic_leaves_the_other_running() {
    let (even, odd) = (0..4).publisher().partition(|n| n % 2 == 0);
    let odd = TestSubscriber::attach(odd, NONE);
    assert_eq!(panic_message(|| even.sink(|_| panic!("faulty"))), "faulty");
    odd.request(ALL);
    assert_eq!(odd.history(), [Subscribed, Value(1), Value(3), Finished]);
}

#[test]
fn the_predicates_panic_abandons_both() {
    let (first, second) = (0..4).publisher().partition(|_| panic!("faulty"));
    let [first, second] = [first, second].map(|half| TestSubscriber::attach(half, NONE));
    assert_eq!(panic_message(|| first.request(ONE)), "faulty");
    assert_eq!([first.history(), second.history()], [[Subscribed, Abandoned]; 2]);
}

#[test]
fn values_need_not_be_clone_and_a_dropped_half_releases_them() {
    let census = Census::default();
    let tokens = Vec::from_iter((0..4).map(|_| Box::new(census.token()) as Box<dyn Send>));
    let (none, all) = tokens.publisher().partition(|_| false);
    let _handle = none.sink(drop);
    assert_eq!(census.alive(), 4);
    drop(all);
    assert_eq!(census.alive(), 0);
}

#[test]
fn a_failure_whose_clone_panics_still_ends_both() {
    #[derive(Debug, PartialEq)]
    struct Unique;
    impl Clone for Unique {
        fn clone(&self) -> Self {
            panic!("faulty")
        }
    }
    let upstream = TestPublisher::<i32, Unique>::new();
    let (first, second) = upstream.clone().partition(|_| true);
    let [first, second] = [first, second].map(|half| TestSubscriber::attach(half, NONE));
    assert_eq!(panic_message(|| upstream.fail(Unique)), "faulty");
    assert_eq!(first.take_history(), [Subscribed, Abandoned]);
    assert_eq!(second.take_history(), [Subscribed, Failure(Unique)]);
}
