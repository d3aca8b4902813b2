//! Sequences and futures against requests and cancels.

use penstock::prelude::*;
use penstock::publishers::{Future, Just, Promise};
use penstock::testing::{Signal::*, TestSubscriber};

use crate::support::{exhaustive, model, race};

const ONE: Demand = Demand::max(1);

fn lazy(demand: Demand) -> (TestSubscriber<u8>, Promise<u8>) {
    let (sender, promises) = std::sync::mpsc::channel();
    let future = Future::lazy(move |promise| sender.send(promise).unwrap());
    (TestSubscriber::attach(future, demand), promises.try_recv().unwrap())
}

#[test]
fn request_against_cancel_on_just() {
    model(|| {
        let subscriber = TestSubscriber::attach(Just::new(1), Demand::NONE);
        let other = subscriber.clone();
        race(|| subscriber.request(ONE), move || other.cancel());
        assert!([Subscribed, Value(1), Finished].starts_with(&subscriber.history()));
        assert!(subscriber.is_released());
    });
}

#[test]
fn request_against_request_on_a_sequence() {
    model(|| {
        let subscriber = TestSubscriber::attach((0..3).publisher(), Demand::NONE);
        let other = subscriber.clone();
        race(|| subscriber.request(ONE), move || other.request(ONE));
        assert_eq!(subscriber.history(), [Subscribed, Value(0), Value(1)]);
        subscriber.cancel();
    });
}

#[test]
fn promise_against_request() {
    exhaustive(|| {
        let (subscriber, promise) = lazy(Demand::NONE);
        race(|| subscriber.request(ONE), move || promise.succeed(1));
        assert_eq!(subscriber.history(), [Subscribed, Value(1), Finished]);
    });
}

#[test]
fn promise_against_cancel() {
    exhaustive(|| {
        let (subscriber, promise) = lazy(ONE);
        race(|| subscriber.cancel(), move || promise.succeed(1));
        assert!([Subscribed, Value(1), Finished].starts_with(&subscriber.history()));
        assert!(subscriber.is_released());
    });
}

#[test]
fn on_cancel_against_cancel_runs_once() {
    exhaustive(|| {
        let (subscriber, promise) = lazy(ONE);
        let (sender, runs) = std::sync::mpsc::channel();
        race(|| promise.on_cancel(move || sender.send(()).unwrap()), move || subscriber.cancel());
        assert_eq!(runs.try_iter().count(), 1);
    });
}

#[test]
fn promise_against_subscribe() {
    model(|| {
        let mut kept = None;
        let future = Future::<u8>::new(|promise| kept = Some(promise));
        let subscriber = TestSubscriber::new(ONE);
        race(|| future.subscribe(subscriber.subscriber()), move || kept.unwrap().succeed(1));
        assert_eq!(subscriber.history(), [Subscribed, Value(1), Finished]);
    });
}
