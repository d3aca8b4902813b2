use penstock::prelude::*;
use penstock::testing::{Signal::*, TestSubscriber};

use crate::support::{Log, on_small_stack, panic_message};
use crate::{ALL, NONE, ONE, Upstream};

#[test]
fn the_slowest_subscriber_sets_the_pace() {
    let upstream = Upstream::new();
    let shared = upstream.clone().share_paced(2);
    let [fast, slow] = [ALL, NONE].map(|ask| TestSubscriber::attach(shared.clone(), ask));
    (1..=2).for_each(|n| upstream.send(n));
    assert_eq!(upstream.demand(), NONE);
    slow.request(ONE);
    assert_eq!(upstream.demand(), ONE);

    upstream.send(3);
    upstream.finish();
    assert_eq!(fast.history(), [Subscribed, Value(1), Value(2), Value(3), Finished]);
    assert_eq!(slow.history(), [Subscribed, Value(1)]);
    slow.request(ALL);
    assert_eq!(slow.history(), fast.history());
}

#[test]
fn a_slow_subscriber_that_leaves_frees_the_others() {
    let upstream = Upstream::new();
    let shared = upstream.clone().share_paced(2);
    let [_fast, slow] = [ALL, NONE].map(|ask| TestSubscriber::attach(shared.clone(), ask));
    (1..=2).for_each(|n| upstream.send(n));
    slow.cancel();
    assert_eq!(upstream.demand(), Demand::max(2));
}

#[test]
fn the_last_cancel_pulls_nothing_more() {
    let pulled = Log::new();
    let record = pulled.writer();
    let shared = (0..).inspect(move |&n| record(n)).publisher().share_paced(2);
    TestSubscriber::attach(shared, NONE).cancel();
    assert_eq!(pulled.take(), [0, 1]);
}

#[test]
fn a_long_run_one_at_a_time_takes_constant_stack() {
    on_small_stack(|| {
        let shared = (0..50_000).publisher().share_paced(1);
        let subscriber = TestSubscriber::new(NONE).on_value(|own, _| own.request(ONE));
        let subscriber = subscriber.subscribe_to(shared.clone());
        let rest = shared.all_values();
        subscriber.request(ONE);
        assert!(subscriber.values().into_iter().eq(0..50_000));
        assert_eq!(rest.wait(), Ok(Vec::from_iter(1..50_000)));
    });
}

#[test]
fn a_capacity_of_zero_panics_and_a_huge_one_works() {
    let numbers = (1..=2).publisher();
    assert!(panic_message(|| numbers.clone().share_paced(0)).contains("`capacity`"));
    assert_eq!(numbers.share_paced(usize::MAX).all_values().wait(), Ok(vec![1, 2]));
}
