//! The groups of a `group_by`, used from other threads than the upstream's.

use std::sync::mpsc;

use penstock::Pacing;
use penstock::operators::Group;
use penstock::prelude::*;
use penstock::testing::{Signal::*, TestPublisher, TestSubscriber};

use crate::support::{model, race};

const ONE: Demand = Demand::max(1);

/// A source that has sent a 1, the subscription to its groups, and the group of odd numbers.
fn rig() -> (TestPublisher<u8>, AnyCancellable, Group<u8>) {
    let (source, (sender, groups)) = (TestPublisher::with_pacing(Pacing::Waits), mpsc::channel());
    let handle = source.clone().group_by(|n| n % 2).sink(move |(_, it)| _ = sender.send(it));
    source.send(1);
    (source, handle, groups.try_recv().unwrap())
}

#[test]
fn a_subscriber_that_races_a_value_and_the_finish_gets_all() {
    model(|| {
        let (source, _handle, group) = rig();
        let subscriber = TestSubscriber::new(Demand::UNLIMITED);
        let send = move || {
            source.send(3);
            source.finish();
        };
        race(|| group.subscribe(subscriber.subscriber()), send);
        assert_eq!(subscriber.history(), [Subscribed, Value(1), Value(3), Finished]);
    });
}

#[test]
fn a_request_that_races_a_value_lets_the_upstream_go_on() {
    model(|| {
        let (source, _handle, group) = rig();
        let (subscriber, other) = (TestSubscriber::attach(group, ONE), source.clone());
        race(|| subscriber.request(ONE), move || other.send(3));
        assert_eq!((subscriber.values(), source.demand()), (vec![1, 3], ONE));
    });
}

#[test]
fn the_last_of_two_racing_cancels_reaches_the_upstream() {
    model(|| {
        let (source, handle, group) = rig();
        race(|| drop(group), move || drop(handle));
        assert!(source.is_cancelled());
    });
}

#[test]
fn a_cancel_that_races_a_new_key_reaches_the_upstream() {
    model(|| {
        let (source, handle, group) = rig();
        drop(group);
        let other = source.clone();
        race(|| drop(handle), move || other.send(2));
        assert_eq!(source.subscriber_count(), 0);
    });
}
