//! Both hops. Each thread that runs the test scheduler stands for a thread of a pool.

use penstock::Pacing;
use penstock::prelude::*;
use penstock::testing::{Signal::*, TestPublisher, TestScheduler, TestSubscriber};

use crate::support::{exhaustive, race};

const ONE: Demand = Demand::max(1);

type Parts = (TestPublisher<u8>, TestScheduler, TestSubscriber<u8>);

fn receiving(pacing: Pacing, subscriber: TestSubscriber<u8>) -> Parts {
    let (source, pool) = (TestPublisher::with_pacing(pacing), TestScheduler::new());
    let subscriber = subscriber.subscribe_to(source.clone().receive_on(pool.clone()));
    (source, pool, subscriber)
}

fn unlimited() -> Parts {
    receiving(Pacing::Unknown, TestSubscriber::new(Demand::UNLIMITED))
}

fn subscribing(demand: Demand) -> Parts {
    let (source, pool) = (TestPublisher::new(), TestScheduler::new());
    let subscriber = TestSubscriber::attach(source.clone().subscribe_on(pool.clone()), demand);
    (source, pool, subscriber)
}

/// Races `here` against a thread of the pool, then lets the pool finish.
fn against_the_pool(pool: &TestScheduler, here: impl FnOnce()) {
    let worker = pool.clone();
    race(here, move || worker.run());
    pool.run();
}

#[test]
fn send_against_drain() {
    exhaustive(|| {
        let (source, pool, subscriber) = unlimited();
        source.send(1);
        against_the_pool(&pool, || {
            source.send(2);
            pool.run();
        });
        assert_eq!(subscriber.history(), [Subscribed, Value(1), Value(2)]);
    });
}

#[test]
fn completion_against_drain() {
    exhaustive(|| {
        let (source, pool, subscriber) = unlimited();
        source.send(1);
        against_the_pool(&pool, || {
            source.finish();
            pool.run();
        });
        assert_eq!(subscriber.history(), [Subscribed, Value(1), Finished]);
    });
}

#[test]
fn send_against_cancel() {
    exhaustive(|| {
        let (source, pool, subscriber) = unlimited();
        let sender = source.clone();
        race(|| subscriber.cancel(), move || sender.send(1));
        assert!(source.is_cancelled() && subscriber.is_released());
        pool.run();
        assert_eq!(subscriber.history(), [Subscribed]);
    });
}

#[test]
fn cancel_against_drain() {
    exhaustive(|| {
        let (source, pool, subscriber) = unlimited();
        (1..=2).for_each(|value| source.send(value));
        let mut at_cancel = 0;
        against_the_pool(&pool, || {
            subscriber.cancel();
            at_cancel = subscriber.values().len();
        });
        assert!(subscriber.values().len() <= at_cancel + 1);
        assert!(source.is_cancelled() && subscriber.is_released());
    });
}

#[test]
fn send_against_request() {
    exhaustive(|| {
        let (source, pool, subscriber) =
            receiving(Pacing::Waits, TestSubscriber::new(Demand::NONE));
        race(|| subscriber.request(ONE), move || source.send(1));
        pool.run();
        assert_eq!(subscriber.history(), [Subscribed, Value(1)]);
    });
}

#[test]
fn request_against_returned_demand() {
    exhaustive(|| {
        let (source, pool, subscriber) =
            receiving(Pacing::Waits, TestSubscriber::new(ONE).returning(ONE));
        source.send(1);
        against_the_pool(&pool, || subscriber.request(ONE));
        assert_eq!(source.demand(), Demand::max(2));
    });
}

#[test]
fn request_against_the_scheduled_subscribe() {
    exhaustive(|| {
        let (source, pool, subscriber) = subscribing(ONE);
        against_the_pool(&pool, || subscriber.request(ONE));
        assert_eq!(source.demand(), Demand::max(2));
    });
}

#[test]
fn request_against_a_scheduled_request() {
    exhaustive(|| {
        let (source, pool, subscriber) = subscribing(Demand::NONE);
        pool.run();
        subscriber.request(ONE);
        against_the_pool(&pool, || subscriber.request(ONE));
        assert_eq!(source.demand(), Demand::max(2));
    });
}

#[test]
fn cancel_against_the_scheduled_subscribe() {
    exhaustive(|| {
        let (source, pool, subscriber) = subscribing(ONE);
        against_the_pool(&pool, || subscriber.cancel());
        assert_eq!(source.subscriber_count(), 0);
        assert!(subscriber.is_released());
    });
}
