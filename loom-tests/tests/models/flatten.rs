//! Inner publishers against each other, the outer and the subscriber.

use std::sync::mpsc::{Receiver, channel};

use penstock::BoxPublisher;
use penstock::prelude::*;
use penstock::publishers::{Future, Just, Promise, paginate};
use penstock::testing::{Signal::*, TestSubscriber};

use crate::support::{model, race};

type Pledge = Promise<u8, &'static str>;

/// Flattens `outer` into futures, and returns the promises of the first `N`.
fn pending<const N: usize>(
    outer: impl Publisher<Output = u8, Failure = Never>,
    demand: Demand,
) -> (TestSubscriber<u8, &'static str>, [Pledge; N]) {
    let (sender, promises) = channel();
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

/// A closure that returns a future for any value, and the promises of those that have started.
fn futures<A, T: Send + 'static>()
-> (impl FnMut(A) -> BoxPublisher<T, Never> + Send + 'static, Receiver<Promise<T>>) {
    let (sender, promises) = channel();
    let make = move |_| {
        let sender = sender.clone();
        Future::lazy(move |promise| drop(sender.send(promise))).boxed()
    };
    (make, promises)
}

#[test]
fn ordered_inner_against_inner() {
    model(|| {
        let (inner, promises) = futures();
        let results = (0..2).publisher().flat_map_ordered(Demand::max(2), inner);
        let subscriber = TestSubscriber::attach(results, Demand::UNLIMITED);
        let [a, b] = [(); 2].map(|()| promises.try_recv().unwrap());
        race(|| a.succeed(1), move || b.succeed(2));
        assert_eq!(subscriber.history(), [Subscribed, Value(1), Value(2), Finished]);
    });
}

#[test]
fn concat_map_value_against_the_inner_s_finish() {
    model(|| {
        let outer = CurrentValueSubject::<u8>::new(0);
        let (inner, promises) = futures();
        let subscriber =
            TestSubscriber::attach(outer.publisher().concat_map(inner), Demand::UNLIMITED);
        let first = promises.try_recv().unwrap();
        race(|| outer.send(1), move || first.succeed(1));
        promises.try_recv().unwrap().succeed(2);
        assert_eq!(subscriber.history(), [Subscribed, Value(1), Value(2)]);
    });
}

#[test]
fn switch_against_the_old_inner_s_value_loses_no_demand() {
    model(|| {
        let outer = CurrentValueSubject::<u8>::new(0);
        let (inner, promises) = futures();
        let subscriber =
            TestSubscriber::attach(outer.publisher().switch_map(inner), Demand::max(1));
        let stale = promises.try_recv().unwrap();
        race(|| outer.send(1), move || stale.succeed(1));
        promises.try_recv().unwrap().succeed(2);
        assert!(matches!(subscriber.history()[..], [Subscribed, Value(1 | 2)]));
    });
}

#[test]
fn switch_outer_s_finish_against_the_inner() {
    model(|| {
        let outer = CurrentValueSubject::<u8>::new(0);
        let (inner, promises) = futures();
        let subscriber =
            TestSubscriber::attach(outer.publisher().switch_map(inner), Demand::max(1));
        let last = promises.try_recv().unwrap();
        race(|| last.succeed(1), move || drop(outer));
        assert_eq!(subscriber.history(), [Subscribed, Value(1), Finished]);
    });
}

#[test]
fn switch_against_a_request_for_an_inner_read_in_place() {
    model(|| {
        let outer = CurrentValueSubject::<u8>::new(0);
        let subscriber =
            TestSubscriber::attach(outer.publisher().switch_map(Just::new), Demand::NONE);
        let requester = subscriber.clone();
        race(|| outer.send(1), move || requester.request(Demand::max(2)));
        assert!(matches!(subscriber.values()[..], [1] | [0, 1]));
    });
}

#[test]
fn exhaust_map_value_against_the_inner_s_finish() {
    model(|| {
        let outer = CurrentValueSubject::<u8>::new(0);
        let (inner, promises) = futures();
        let subscriber =
            TestSubscriber::attach(outer.publisher().exhaust_map(inner), Demand::UNLIMITED);
        let first = promises.try_recv().unwrap();
        race(|| outer.send(1), move || first.succeed(1));
        // Whether or not the racing value was ignored, exactly one inner runs after this one.
        outer.send(2);
        let [second] = Vec::from_iter(promises.try_iter()).try_into().unwrap();
        second.succeed(2);
        assert_eq!(subscriber.history(), [Subscribed, Value(1), Value(2)]);
    });
}

#[test]
fn expand_last_child_against_a_leaf() {
    model(|| {
        let (children, promises) = futures();
        let walk = [0, 1].publisher().expand(Demand::max(2), children);
        let subscriber = TestSubscriber::attach(walk, Demand::UNLIMITED);
        let [parent, leaf] = [(); 2].map(|()| promises.try_recv().unwrap());
        race(|| parent.succeed(2), move || leaf.finish());
        assert_eq!(subscriber.history(), [Subscribed, Value(0), Value(1), Value(2)]);
        promises.try_recv().unwrap().finish();
        assert_eq!(subscriber.history()[4..], [Finished]);
    });
}

#[test]
fn page_against_the_request_for_the_next() {
    model(|| {
        let (fetch, promises) = futures();
        let subscriber = TestSubscriber::attach(paginate(0, fetch), Demand::max(1));
        let first = promises.try_recv().unwrap();
        race(|| subscriber.request(Demand::max(1)), move || first.succeed((1, Some(1))));
        promises.try_recv().unwrap().succeed((2, None));
        assert_eq!(subscriber.history(), [Subscribed, Value(1), Value(2), Finished]);
    });
}
