use penstock::prelude::*;
use penstock::publishers::{Future, Promise};
use penstock::testing::{Signal, Signal::*, TestSubscriber, check_source};

use crate::support::{Census, Log, panic_message};

type Pledge = Promise<u8, &'static str>;
type Subscriber = TestSubscriber<u8, &'static str>;

/// A subscriber to each kind of future, with its promise.
fn both_kinds(demand: Demand) -> [(Subscriber, Pledge); 2] {
    let promises = Log::new();
    let eager = Subscriber::attach(Future::new(promises.writer()), demand);
    let lazy = Subscriber::attach(Future::lazy(promises.writer()), demand);
    let [first, second] = promises.take().try_into().unwrap();
    [(eager, first), (lazy, second)]
}

#[test]
fn futures_keep_the_rules() {
    check_source(|| Future::new(|promise: Pledge| promise.succeed(1)));
    check_source(|| Future::new(|promise: Pledge| promise.fail("lost")));
    check_source(|| Future::lazy(|promise: Pledge| promise.succeed(1)));
    check_source(|| Future::lazy(|promise: Pledge| promise.fail("lost")));
}

#[test]
fn a_success_waits_for_demand() {
    for (subscriber, promise) in both_kinds(Demand::NONE) {
        promise.succeed(1);
        assert_eq!(subscriber.history(), [Subscribed]);
        subscriber.request(Demand::max(1));
        assert_eq!(subscriber.history(), [Subscribed, Value(1), Finished]);
    }
}

#[test]
fn the_other_ends_need_no_demand() {
    fn check(end: fn(Pledge), expected: Signal<u8, &'static str>) {
        for (subscriber, promise) in both_kinds(Demand::NONE) {
            end(promise);
            assert_eq!(subscriber.history(), [Subscribed, expected]);
        }
    }
    check(|promise| promise.resolve(Err("lost")), Failure("lost"));
    check(Promise::finish, Finished);
    check(drop, Abandoned);
}

#[test]
fn an_eager_future_runs_once_for_early_and_late_subscribers() {
    let promises = Log::new();
    let future = Future::new(promises.writer());
    let early = Subscriber::attach(future.clone(), Demand::UNLIMITED);
    let [promise] = promises.take().try_into().unwrap();
    promise.succeed(1);
    let late = Subscriber::attach(future, Demand::UNLIMITED);
    for subscriber in [early, late] {
        assert_eq!(subscriber.history(), [Subscribed, Value(1), Finished]);
    }
}

#[test]
fn one_panicking_subscriber_does_not_cost_the_others_the_result() {
    let promises = Log::new();
    let future = Future::new(promises.writer());
    let _panics = future.clone().sink_with_completion(|_| panic!("boom"), drop);
    let other = Subscriber::attach(future, Demand::UNLIMITED);
    assert_eq!(panic_message(|| promises.take().remove(0).succeed(1)), "boom");
    assert_eq!(other.history(), [Subscribed, Value(1), Finished]);
}

#[test]
fn a_lazy_future_runs_for_each_subscription_and_moves_its_result() {
    #[derive(Debug, PartialEq)]
    struct MoveOnly;
    let runs = Log::new();
    let log = runs.clone();
    let future = Future::lazy(move |promise: Promise<MoveOnly, MoveOnly>| {
        log.push(());
        promise.succeed(MoveOnly);
    });
    assert_eq!(runs.take().len(), 0);
    for future in [future.clone(), future] {
        assert_eq!(future.first_value().wait(), Ok(Some(MoveOnly)));
    }
    assert_eq!(runs.take().len(), 2);
}

#[test]
fn cancel_runs_the_hooks_whether_they_came_before_or_after() {
    let [_, (subscriber, promise)] = both_kinds(Demand::UNLIMITED);
    let log = Log::new();
    let (before, after) = (log.clone(), log.clone());
    promise.on_cancel(move || before.push("before"));
    assert!(!promise.is_cancelled());
    subscriber.cancel();
    promise.on_cancel(move || after.push("after"));
    assert!(promise.is_cancelled() && subscriber.is_released());
    promise.succeed(1);
    assert_eq!((log.take(), subscriber.history()), (vec!["before", "after"], vec![Subscribed]));
}

#[test]
fn resolving_drops_the_hooks_unrun() {
    let [_, (subscriber, promise)] = both_kinds(Demand::NONE);
    let census = Census::default();
    let token = census.token();
    promise.on_cancel(move || panic!("ran, holding {token:?}"));
    promise.succeed(1);
    assert_eq!(census.alive(), 0);
    subscriber.cancel();
}

#[test]
fn work_that_is_cancelled_on_the_spot_never_starts() {
    let subscriber = Subscriber::new(Demand::UNLIMITED)
        .on_subscription(TestSubscriber::cancel)
        .subscribe_to(Future::lazy(|_| panic!("started")));
    assert!(subscriber.is_released());
}
