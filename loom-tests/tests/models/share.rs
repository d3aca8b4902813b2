//! Connections, replay, pacing and partitions against a second thread.

use penstock::Pacing;
use penstock::operators::SingleFlight;
use penstock::prelude::*;
use penstock::publishers::Just;
use penstock::subjects::ReplaySubject;
use penstock::testing::{Signal::*, TestPublisher, TestSubscriber};

use crate::support::{exhaustive, model, race, spawn};

const NONE: Demand = Demand::NONE;
const ONE: Demand = Demand::max(1);
const ALL: Demand = Demand::UNLIMITED;

/// Subscribes to `publisher` on another thread while `here` runs.
fn subscribe_during(
    publisher: impl Publisher<Output = u8, Failure = Never>,
    here: impl FnOnce(),
) -> TestSubscriber<u8> {
    let other = spawn(move || TestSubscriber::attach(publisher, ALL));
    here();
    other.join().unwrap()
}

#[test]
fn connect_against_subscribe() {
    model(|| {
        let shared = Just::new(1).make_connectable();
        let history = subscribe_during(shared.clone(), || shared.connect().detach()).history();
        assert!(matches!(history[..], [Subscribed, Finished] | [Subscribed, Value(1), Finished]));
    });
}

#[test]
fn connect_against_connect() {
    exhaustive(|| {
        let upstream = TestPublisher::<u8>::new();
        let shared = upstream.clone().make_connectable();
        let other = shared.clone();
        race(|| shared.connect().detach(), move || other.connect().detach());
        assert_eq!((upstream.subscription_count(), upstream.subscriber_count()), (1, 1));
        upstream.finish();
    });
}

#[test]
fn connect_against_disconnect() {
    exhaustive(|| {
        let upstream = TestPublisher::<u8>::new();
        let shared = upstream.clone().make_connectable();
        let subscriber = TestSubscriber::attach(shared.clone(), ALL);
        let first = shared.connect();
        race(|| shared.connect().detach(), move || drop(first));
        assert_eq!(upstream.subscriber_count(), 1);
        upstream.send(1);
        upstream.finish();
        assert_eq!(subscriber.history(), [Subscribed, Value(1), Finished]);
    });
}

#[test]
fn connect_after_against_itself() {
    model(|| {
        let shared = Just::new(1).connect_after(2);
        let first = TestSubscriber::new(ALL);
        let second = subscribe_during(shared.clone(), || shared.subscribe(first.subscriber()));
        assert_eq!([first.history(), second.history()], [[Subscribed, Value(1), Finished]; 2]);
    });
}

#[test]
fn the_last_cancel_against_a_new_subscriber() {
    exhaustive(|| {
        let upstream = TestPublisher::<u8>::new();
        let shared = upstream.clone().share();
        let first = TestSubscriber::attach(shared.clone(), ALL);
        let second = subscribe_during(shared, || first.cancel());
        assert_eq!(upstream.subscriber_count(), 1);
        upstream.send(1);
        upstream.finish();
        assert_eq!(second.history(), [Subscribed, Value(1), Finished]);
    });
}

#[test]
fn the_completion_against_a_new_subscriber_is_never_an_empty_success() {
    model(|| {
        let shared = Just::new(1).share();
        let first = TestSubscriber::new(ALL);
        let second = subscribe_during(shared.clone(), || shared.subscribe(first.subscriber()));
        assert_eq!([first.history(), second.history()], [[Subscribed, Value(1), Finished]; 2]);
    });
}

#[test]
fn a_latecomers_move_against_its_cancel() {
    model(|| {
        let upstream = TestPublisher::<u8>::new();
        let shared = upstream.clone().share();
        let first = TestSubscriber::attach(shared.clone(), ALL);
        upstream.send(1);
        let late = TestSubscriber::attach(shared, ALL);
        first.cancel();
        let (old, other) = (upstream.nth(0), late.clone());
        race(|| old.finish(), move || other.cancel());
        assert!(late.is_released() && upstream.subscriber_count() == 0);
    });
}

#[test]
fn replay_subscribe_against_send() {
    model(|| {
        let subject = ReplaySubject::<u8>::new(1);
        subject.send(1);
        let subscriber = subscribe_during(subject.publisher(), || subject.send(2));
        subject.send(3);
        assert!(matches!(subscriber.values()[..], [1, 2, 3] | [2, 3]));
    });
}

fn paced_with_one_held() -> (TestPublisher<u8>, TestSubscriber<u8>) {
    let upstream = TestPublisher::new();
    let subscriber = TestSubscriber::attach(upstream.clone().share_paced(2), NONE);
    upstream.send(1);
    (upstream, subscriber)
}

#[test]
fn paced_request_against_send() {
    exhaustive(|| {
        let (upstream, subscriber) = paced_with_one_held();
        let other = upstream.clone();
        race(|| subscriber.request(Demand::max(2)), move || other.send(2));
        assert_eq!((subscriber.values(), upstream.demand()), (vec![1, 2], Demand::max(2)));
        upstream.finish();
    });
}

#[test]
fn paced_request_against_cancel() {
    model(|| {
        let (upstream, subscriber) = paced_with_one_held();
        let other = subscriber.clone();
        race(|| subscriber.request(ONE), move || other.cancel());
        assert!([1].starts_with(&subscriber.values()));
        assert!(subscriber.is_released() && upstream.is_cancelled());
    });
}

fn flight() -> (TestPublisher<u8>, SingleFlight<u8>) {
    let server = TestPublisher::new();
    (server.clone(), SingleFlight::new(move || server))
}

#[test]
fn flight_caller_against_caller() {
    model(|| {
        let (server, flight) = flight();
        let first = TestSubscriber::new(ONE);
        let second = subscribe_during(flight.get(), || flight.subscribe(first.subscriber()));
        assert_eq!(server.subscription_count(), 1);
        server.send(1);
        assert_eq!([first.history(), second.history()], [[Subscribed, Value(1), Finished]; 2]);
    });
}

#[test]
fn flight_caller_against_the_result() {
    model(|| {
        let (server, flight) = flight();
        let _first = flight.get().first_value();
        let second = subscribe_during(flight.get(), || server.send(1));
        assert_eq!(second.history(), [Subscribed, Value(1), Finished]);
        assert_eq!(server.subscription_count(), 1);
    });
}

#[test]
fn flight_refresh_against_the_result() {
    model(|| {
        let (server, flight) = flight();
        let [first, second] = [(); 2].map(|()| TestSubscriber::new(ONE));
        flight.get().subscribe(first.subscriber());
        let old = server.nth(0);
        race(|| flight.refresh().subscribe(second.subscriber()), move || old.send(1));
        let requests = server.subscription_count() as u8;
        if requests == 2 {
            server.send(2);
        }
        assert_eq!(first.history(), [Subscribed, Value(1), Finished]);
        assert_eq!(second.history(), [Subscribed, Value(requests), Finished]);
    });
}

#[test]
fn partition_half_against_half() {
    model(|| {
        let (even, odd) = (1..=2).publisher().partition(|n| n % 2 == 0);
        let first = TestSubscriber::new(ALL);
        let second = subscribe_during(odd, || even.subscribe(first.subscriber()));
        assert_eq!(first.history(), [Subscribed, Value(2), Finished]);
        assert_eq!(second.history(), [Subscribed, Value(1), Finished]);
    });
}

#[test]
fn partition_request_against_the_other_halfs_cancel() {
    model(|| {
        let (even, odd) = (1..=3).publisher().partition(|n| n % 2 == 0);
        let [even, odd] = [even, odd].map(|half| TestSubscriber::attach(half, NONE));
        race(|| even.request(Demand::max(2)), move || odd.cancel());
        assert_eq!(even.history(), [Subscribed, Value(2), Finished]);
    });
}

#[test]
fn partition_request_against_a_value_for_the_other_half() {
    model(|| {
        let upstream = TestPublisher::<u8>::with_pacing(Pacing::Waits);
        let (even, odd) = upstream.clone().partition(|n| n % 2 == 0);
        let (even, odd) = (TestSubscriber::attach(even, NONE), TestSubscriber::attach(odd, ONE));
        let sender = upstream.clone();
        race(|| even.request(ONE), move || sender.send(1));
        assert_eq!((odd.values(), upstream.demand()), (vec![1], ONE));
        [even, odd].iter().for_each(|half| half.cancel());
    });
}

#[test]
fn partition_cancel_against_cancel() {
    exhaustive(|| {
        let upstream = TestPublisher::<u8>::new();
        let (first, second) = upstream.clone().partition(|_| true);
        race(|| TestSubscriber::attach(first, ONE).cancel(), move || drop(second));
        assert!(upstream.is_cancelled());
    });
}

#[test]
fn single_use_subscribe_against_subscribe() {
    exhaustive(|| {
        let once = Just::new(1).boxed().single_use();
        let first = TestSubscriber::new(ALL);
        let second = subscribe_during(once.clone(), || once.subscribe(first.subscriber()));
        let mut histories = [first.history(), second.history()];
        histories.sort_by_key(Vec::len);
        assert_eq!(histories, [&[Subscribed, Abandoned][..], &[Subscribed, Value(1), Finished]]);
    });
}
