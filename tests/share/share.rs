use penstock::Pacing;
use penstock::prelude::*;
use penstock::publishers::{Empty, Just};
use penstock::testing::{Call, Signal::*, TestSubscriber};

use crate::{ALL, NONE, ONE, Upstream};

#[test]
fn asks_for_everything_and_a_subscriber_with_no_demand_misses_values() {
    let upstream = Upstream::new();
    let shared = upstream.clone().share();
    let [idle, all] = [NONE, ALL].map(|ask| TestSubscriber::attach(shared.clone(), ask));
    let steady = TestSubscriber::new(ONE).returning(ONE).subscribe_to(shared.clone());
    let slow = TestSubscriber::attach(shared, NONE);
    upstream.send(1);
    slow.request(ONE);
    upstream.send(2);
    upstream.finish();

    assert_eq!(upstream.history(), [Call::Subscribe, Call::Request(ALL)]);
    assert_eq!(idle.history(), [Subscribed, Finished]);
    assert_eq!(slow.history(), [Subscribed, Value(2), Finished]);
    assert_eq!(all.history(), [Subscribed, Value(1), Value(2), Finished]);
    assert_eq!(steady.history(), all.history());
}

#[test]
fn starts_afresh_after_a_finish() {
    let shared = (1..=2).publisher().share();
    assert_eq!(shared.clone().all_values().wait(), Ok(vec![1, 2]));
    assert_eq!(shared.all_values().wait(), Ok(vec![1, 2]));
}

#[test]
fn an_empty_upstream_is_an_empty_success() {
    assert_eq!(Empty::<i32, Never>::new().share().all_values().wait(), Ok(vec![]));
}

/// A subscriber that subscribes `second` from inside its first value.
fn nest(shared: AnyPublisher<i32>, second: &TestSubscriber<i32>) -> TestSubscriber<i32> {
    let mut nested = Some((shared.clone(), second.clone()));
    let first = TestSubscriber::new(ALL).on_value(move |_, _| {
        if let Some((shared, second)) = nested.take() {
            shared.subscribe(second.subscriber());
        }
    });
    first.subscribe_to(shared)
}

#[test]
fn a_subscriber_from_inside_a_callback_gets_the_later_values() {
    let second = TestSubscriber::new(ALL);
    let first = nest((1..=3).publisher().share().erase(), &second);
    assert_eq!(first.values(), [1, 2, 3]);
    assert_eq!(second.history(), [Subscribed, Value(2), Value(3), Finished]);
}

#[test]
fn a_subscriber_from_inside_the_last_value_gets_a_run_of_its_own() {
    let second = TestSubscriber::new(ONE);
    let first = nest(Just::new(1).share().erase(), &second);
    assert_eq!(first.history(), [Subscribed, Value(1), Finished]);
    assert_eq!(second.history(), first.history());
}

#[test]
fn a_latecomer_keeps_its_demand_and_its_cancel_in_the_new_run() {
    let upstream = Upstream::new();
    let shared = upstream.clone().share();
    let _subscriber = TestSubscriber::attach(shared.clone(), ALL);
    upstream.send(1);
    let late = TestSubscriber::attach(shared, ONE);
    late.request(ONE);
    upstream.finish();

    (2..=4).for_each(|n| upstream.send(n));
    late.cancel();
    assert_eq!(late.history(), [Subscribed, Value(2), Value(3)]);
    assert_eq!((upstream.subscription_count(), upstream.subscriber_count()), (2, 0));
}

#[test]
fn a_cancel_in_the_first_signal_starts_nothing() {
    let upstream = Upstream::new();
    let subscriber = TestSubscriber::new(ALL).on_subscription(TestSubscriber::cancel);
    upstream.clone().share().subscribe(subscriber.subscriber());
    assert_eq!(upstream.subscription_count(), 0);
}

#[test]
fn pacing_says_what_happens_without_demand() {
    let numbers = (0..3).publisher();
    assert_eq!(numbers.clone().share().pacing(), Pacing::Drops);
    assert_eq!(numbers.clone().share_paced(1).pacing(), Pacing::Waits);
    assert_eq!(numbers.clone().single_use().pacing(), Pacing::Waits);
    assert_eq!(numbers.partition(|_| true).0.pacing(), Pacing::Waits);
}

#[test]
fn single_use_abandons_a_second_subscription() {
    let once = Just::new(1).boxed().single_use();
    let [first, second] = [(); 2].map(|()| TestSubscriber::attach(once.clone(), ONE));
    assert_eq!(first.history(), [Subscribed, Value(1), Finished]);
    assert_eq!(second.history(), [Subscribed, Abandoned]);
}

#[test]
fn a_shared_single_use_upstream_is_never_an_empty_success() {
    let shared = Just::new(1).boxed().single_use().share();
    assert_eq!(shared.clone().all_values().wait(), Ok(vec![1]));
    assert_eq!(TestSubscriber::attach(shared, ALL).history(), [Subscribed, Abandoned]);
}
