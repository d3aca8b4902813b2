//! A promise that speaks straight to a stage, against what may end that stage's interest.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};

use penstock::prelude::*;
use penstock::publishers::{Future, Promise};
use penstock::testing::{Signal::*, TestSubscriber};

use crate::support::{exhaustive, model, race};

struct Rig {
    outer: PassthroughSubject<()>,
    subscriber: TestSubscriber<u8>,
    /// Those of later futures, which would abandon the subscriber if they were dropped.
    later: Receiver<Promise<u8>>,
}

/// A `switch_map` that is waiting for the promise.
fn pending(demand: Demand) -> (Rig, Promise<u8>) {
    let (outer, (sender, later)) = (PassthroughSubject::new(), channel());
    let latest = outer.publisher().switch_map(move |()| {
        let sender = sender.clone();
        Future::lazy(move |promise| sender.send(promise).unwrap())
    });
    let subscriber = TestSubscriber::attach(latest, demand);
    outer.send(());
    let promise = later.try_recv().unwrap();
    (Rig { outer, subscriber, later }, promise)
}

#[test]
fn a_value_against_cancel() {
    model(|| {
        let (rig, promise) = pending(Demand::UNLIMITED);
        race(|| rig.subscriber.cancel(), move || promise.succeed(1));
        assert!([Subscribed, Value(1)].starts_with(&rig.subscriber.history()));
        assert!(rig.subscriber.is_released());
    });
}

#[test]
fn a_value_against_a_switch_leaves_the_next_future_its_turn() {
    for demand in [Demand::max(2), Demand::UNLIMITED] {
        model(move || {
            let (rig, promise) = pending(demand);
            race(|| rig.outer.send(()), move || promise.succeed(1));
            rig.later.try_recv().unwrap().succeed(2);
            assert!(matches!(rig.subscriber.values()[..], [2] | [1, 2]));
        });
    }
}

#[test]
fn a_value_against_the_outer_s_finish() {
    model(|| {
        let (rig, promise) = pending(Demand::UNLIMITED);
        race(|| drop(rig.outer), move || promise.succeed(1));
        assert_eq!(rig.subscriber.history(), [Subscribed, Value(1), Finished]);
    });
}

#[test]
fn on_cancel_against_a_switch_runs_each_stop_once() {
    model(|| {
        let ((rig, promise), (sender, runs)) = (pending(Demand::UNLIMITED), channel());
        let outer = rig.outer.clone();
        let add_stops = || {
            for (name, sender) in [(1, sender.clone()), (2, sender.clone())] {
                promise.on_cancel(move || sender.send(name).unwrap());
            }
        };
        race(add_stops, move || outer.send(()));
        let mut runs: Vec<_> = runs.try_iter().collect();
        runs.sort_unstable();
        assert!(runs == [1, 2] && promise.is_cancelled());
    });
}

#[test]
fn on_cancel_against_on_cancel_loses_neither() {
    exhaustive(|| {
        let ((rig, promise), (sender, runs)) = (pending(Demand::UNLIMITED), channel());
        let promise = Arc::new(promise);
        let add_stop = || {
            let (promise, sender) = (promise.clone(), sender.clone());
            move || promise.on_cancel(move || sender.send(()).unwrap())
        };
        race(add_stop(), add_stop());
        rig.subscriber.cancel();
        assert_eq!(runs.try_iter().count(), 2);
    });
}

#[test]
fn a_value_against_a_switch_is_never_both_delivered_and_stopped() {
    model(|| {
        let ((rig, promise), (sender, runs)) = (pending(Demand::UNLIMITED), channel());
        promise.on_cancel(move || sender.send(()).unwrap());
        race(|| rig.outer.send(()), move || promise.succeed(1));
        assert!(rig.subscriber.values().len() + runs.try_iter().count() <= 1);
    });
}
