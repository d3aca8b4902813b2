//! Inner publishers against each other, the outer and the subscriber.

use penstock::prelude::*;
use penstock::publishers::{Future, Promise};
use penstock::testing::{Signal::*, TestSubscriber};
use penstock_loom as penstock;

mod support;
use support::{model, race};

type Pledge = Promise<u8, &'static str>;

/// Flattens `outer` into futures, and returns the promises of the first `N`.
fn pending<const N: usize>(
    outer: impl Publisher<Output = u8, Failure = Never>,
    demand: Demand,
) -> (TestSubscriber<u8, &'static str>, [Pledge; N]) {
    let (sender, promises) = std::sync::mpsc::channel();
    let results = outer.set_failure_type().flat_map(move |_| {
        let sender = sender.clone();
        Future::lazy(move |promise| drop(sender.send(promise)))
    });
    let subscriber = TestSubscriber::attach(results, demand);
    (subscriber, std::array::from_fn(|_| promises.try_recv().unwrap()))
}

#[test]
fn inner_against_inner() {
    model(|| {
        let (subscriber, [a, b]) = pending((0..2).publisher(), Demand::UNLIMITED);
        race(|| a.succeed(1), move || b.succeed(2));
        let history = subscriber.history();
        assert!(matches!(history[..], [Subscribed, Value(a), Value(b), Finished] if a + b == 3));
    });
}

#[test]
fn inner_against_a_failing_inner() {
    model(|| {
        let (subscriber, [a, b]) = pending((0..2).publisher(), Demand::UNLIMITED);
        race(|| a.succeed(1), move || b.fail("lost"));
        let history = subscriber.history();
        assert!(matches!(history[1..], [Failure(_)] | [Value(1), Failure(_)]));
    });
}

#[test]
fn last_value_against_the_outer_s_finish() {
    model(|| {
        let outer = CurrentValueSubject::<u8>::new(0);
        let (subscriber, [inner]) = pending(outer.publisher(), Demand::UNLIMITED);
        race(|| inner.succeed(1), move || drop(outer));
        assert_eq!(subscriber.history(), [Subscribed, Value(1), Finished]);
    });
}

#[test]
fn inner_against_request() {
    model(|| {
        let (subscriber, [inner]) = pending((0..1).publisher(), Demand::NONE);
        race(|| subscriber.request(Demand::max(1)), move || inner.succeed(1));
        assert_eq!(subscriber.history(), [Subscribed, Value(1), Finished]);
    });
}

#[test]
fn a_new_inner_against_cancel_is_cancelled_too() {
    model(|| {
        let (outer, inner) = (PassthroughSubject::<u8>::new(), PassthroughSubject::<u8>::new());
        let view = inner.publisher();
        let handle = outer.publisher().flat_map(move |_| view.clone()).sink(drop);
        race(|| outer.send(0), move || drop(handle));
        assert_eq!((outer.subscriber_count(), inner.subscriber_count()), (0, 0));
    });
}
