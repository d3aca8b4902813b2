//! The test kit inside a model: it keeps the rules, and notices a publisher that does not.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use penstock::prelude::*;
use penstock::schedulers::Scheduler;
use penstock::testing::{Signal::*, TestPublisher, TestScheduler, TestSubscriber};

use crate::support::{model, race, spawn};

const ONE: Demand = Demand::max(1);

#[test]
fn send_against_send() {
    model(|| {
        let source = TestPublisher::<i32>::new();
        let subscriber = TestSubscriber::attach(source.clone(), Demand::UNLIMITED);
        let other = source.clone();
        race(|| source.send(1), move || other.send(2));
        let values = subscriber.values();
        assert!(values == [1, 2] || values == [2, 1], "{values:?}");
    });
}

#[test]
fn send_and_finish_against_request() {
    model(|| {
        let source = TestPublisher::<i32>::new();
        let subscriber = TestSubscriber::attach(source.clone(), Demand::NONE);
        let send = move || {
            source.send(1);
            source.finish();
        };
        race(|| subscriber.request(ONE), send);
        assert_eq!(subscriber.history(), [Subscribed, Value(1), Finished]);
    });
}

#[test]
fn send_against_cancel() {
    model(|| {
        let source = TestPublisher::<i32>::new();
        let subscriber = TestSubscriber::attach(source.clone(), ONE);
        race(|| subscriber.cancel(), move || source.send(1));
        let history = subscriber.history();
        assert!(history == [Subscribed] || history == [Subscribed, Value(1)], "{history:?}");
        assert!(subscriber.is_released());
    });
}

#[test]
fn subscribe_against_request() {
    model(|| {
        let source = TestPublisher::<i32>::new();
        let subscriber = TestSubscriber::new(ONE);
        let other = subscriber.clone();
        race(|| source.clone().subscribe(subscriber.subscriber()), move || other.request(ONE));
        assert_eq!(source.demand(), Demand::max(2));
    });
}

#[test]
fn a_wait_against_the_end() {
    model(|| {
        let source = TestPublisher::<i32>::new();
        let subscriber = TestSubscriber::attach(source.clone(), ONE);
        race(|| subscriber.wait_for_end(Duration::MAX), move || source.finish());
        assert_eq!(subscriber.history(), [Subscribed, Finished]);
    });
}

#[test]
fn the_clock_against_a_new_timer() {
    const SECOND: Duration = Duration::from_secs(1);
    model(|| {
        let scheduler = TestScheduler::new();
        let other = scheduler.clone();
        let advancing = spawn(move || other.advance_by(SECOND * 2));
        let _timer = scheduler.schedule_after(SECOND, || {});
        advancing.join().unwrap();
        // Either it was in time to run, or it is due a second after the advance.
        let missed = scheduler.pending_count() == 1;
        scheduler.run();
        assert_eq!(scheduler.now(), SECOND * if missed { 3 } else { 2 });
    });
}

/// The lock is std's, so as far as loom can see nothing orders the two calls.
#[test]
#[should_panic(expected = "Causality violation")]
fn signals_that_nothing_orders_fail_the_model() {
    model(|| {
        let mut subscriber = TestSubscriber::<i32>::new(Demand::UNLIMITED).subscriber();
        subscriber.receive_subscription(AnySubscription::empty());
        let slot = Arc::new(Mutex::new(Some(subscriber)));
        let deliver = move || {
            let taken = slot.lock().unwrap().take();
            if let Some(mut subscriber) = taken {
                subscriber.receive(1);
                *slot.lock().unwrap() = Some(subscriber);
            }
        };
        race(deliver.clone(), deliver);
    });
}
