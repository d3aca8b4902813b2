//! Hooks and counts, against calls from two threads.

use std::sync::Arc;

use loom::sync::Mutex;
use penstock::prelude::*;
use penstock::testing::{Signal::*, TestPublisher, TestSubscriber};

use crate::support::{exhaustive, model, race};

type Log = Arc<Mutex<Vec<String>>>;

/// The hooks each hold the log, so its count tells whether they have been released.
fn watched() -> (TestPublisher<u8>, TestSubscriber<u8>, Log) {
    let (source, log) = (TestPublisher::new(), Log::default());
    let [request, completion, cancel] = [(); 3].map(|()| log.clone());
    let watched = source.clone().handle_events(|hooks| {
        hooks
            .on_request(move |demand| request.lock().unwrap().push(demand.to_string()))
            .on_completion(move |_| completion.lock().unwrap().push("finish".into()))
            .on_cancel(move || cancel.lock().unwrap().push("cancel".into()))
    });
    (source, TestSubscriber::attach(watched, Demand::NONE), log)
}

#[test]
fn request_against_request() {
    exhaustive(|| {
        let (source, subscriber, log) = watched();
        let other = subscriber.clone();
        race(|| subscriber.request(Demand::max(1)), move || other.request(Demand::max(1)));
        assert_eq!(*log.lock().unwrap(), ["max(1)", "max(1)"]);
        assert_eq!(source.demand(), Demand::max(2));
        subscriber.cancel();
    });
}

#[test]
fn request_against_cancel() {
    model(|| {
        let (source, subscriber, log) = watched();
        let other = subscriber.clone();
        race(|| subscriber.request(Demand::max(1)), move || other.cancel());
        assert!(source.is_cancelled());
        assert_eq!(Arc::strong_count(&log), 1);
    });
}

#[test]
fn completion_against_cancel() {
    exhaustive(|| {
        let (source, subscriber, log) = watched();
        let other = subscriber.clone();
        race(|| source.finish(), move || other.cancel());
        let expected =
            if subscriber.history() == [Subscribed, Finished] { "finish" } else { "cancel" };
        assert_eq!(*log.lock().unwrap(), [expected]);
        assert_eq!(Arc::strong_count(&log), 1);
    });
}

#[test]
fn a_monitored_value_against_a_request() {
    model(|| {
        let source = TestPublisher::<u8>::new();
        let (watched, monitor) = source.clone().monitor();
        let subscriber = TestSubscriber::attach(watched, Demand::max(1));
        let other = subscriber.clone();
        race(|| source.send(1), move || other.request(Demand::max(2)));
        assert_eq!(monitor.requested(), Demand::max(3));
        assert_eq!((monitor.delivered(), monitor.outstanding()), (1, Demand::max(2)));
        subscriber.cancel();
    });
}
