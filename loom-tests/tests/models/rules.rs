//! Rules 14 to 17. The thread that runs the test scheduler stands for a serial queue.

use std::pin::Pin;
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, Waker};

use futures_core::Stream;
use loom::thread;
use penstock::prelude::*;
use penstock::publishers::{Empty, Just, channel, using};
use penstock::testing::{Signal::*, TestPublisher, TestScheduler, TestSubscriber};

use crate::support::{model, race, spawn};

const ONE: Demand = Demand::max(1);

/// Replaces each value with whether it came on another thread than the model's own.
fn is_elsewhere<T>() -> impl FnMut(T) -> bool {
    let here = thread::current().id();
    move |_| thread::current().id() != here
}

#[test]
fn a_merge_delivers_on_its_inputs_queue_while_it_is_being_subscribed_to() {
    model(|| {
        let ui = TestScheduler::new();
        let (ready, is_ready) = loom::sync::mpsc::channel();
        let first = Just::new(1).inspect(move |_| ready.send(()).unwrap()).receive_on(ui.clone());
        let queue = ui.clone();
        let worker = spawn(move || {
            is_ready.recv().unwrap();
            queue.run();
        });
        let merged = first.merge(Empty::never()).map(is_elsewhere());
        let subscriber = TestSubscriber::attach(merged, Demand::UNLIMITED);
        worker.join().unwrap();
        spawn(move || ui.run()).join().unwrap();
        assert_eq!(subscriber.values(), [true]);
        subscriber.cancel();
    });
}

#[test]
fn a_request_does_not_deliver_a_value_that_had_demand() {
    model(|| {
        let subject = PassthroughSubject::<u8>::new();
        let merged = subject.publisher().merge(Empty::never()).map(is_elsewhere());
        let (subscriber, sender) = (TestSubscriber::attach(merged, ONE), subject.clone());
        race(|| subscriber.request(ONE), move || sender.send(1));
        assert_eq!(subscriber.values(), [true]);
        subscriber.cancel();
    });
}

#[test]
fn a_newcomer_to_a_share_does_not_deliver_for_the_others() {
    model(|| {
        let subject = PassthroughSubject::<u8>::new();
        let (shared, sender) = (subject.publisher().share(), subject.clone());
        let first = TestSubscriber::attach(shared.clone().map(is_elsewhere()), ONE);
        race(|| drop(shared.sink(drop)), move || sender.send(1));
        assert_eq!(first.values(), [true]);
        first.cancel();
    });
}

#[test]
fn a_failure_follows_every_accepted_value_through_a_hop() {
    model(|| {
        let ((sender, values), ui) = (channel(4), TestScheduler::new());
        let mut values = values.limit_rate(1).receive_on(ui.clone()).values(ONE);
        let mut read = Vec::new();
        let mut poll = || {
            let polled = Pin::new(&mut values).poll_next(&mut Context::from_waker(Waker::noop()));
            if let Poll::Ready(item) = polled {
                read.extend(item);
            }
            ui.run();
        };
        sender.send(1).unwrap();
        (0..2).for_each(|_| poll());
        let produce = move || {
            (2..=3).for_each(|n| sender.send(n).unwrap());
            sender.fail("lost");
        };
        race(&mut poll, produce);
        (0..8).for_each(|_| poll());
        assert_eq!(read, [Ok(1), Ok(2), Ok(3), Err("lost")]);
    });
}

#[test]
fn a_failure_does_not_discard_a_value_that_was_requested_before_it() {
    model(|| {
        let (sender, values) = channel(4);
        let subscriber = TestSubscriber::attach(values, Demand::NONE);
        let other = sender.clone();
        let ask_and_fail = || {
            subscriber.request(ONE);
            sender.fail("lost");
        };
        let sending = spawn(move || other.send(1).is_ok());
        ask_and_fail();
        let accepted = sending.join().unwrap().then_some(Value(1));
        assert!(
            subscriber
                .history()
                .into_iter()
                .eq([Subscribed].into_iter().chain(accepted).chain([Failure("lost")]))
        );
    });
}

#[test]
fn two_requests_ask_for_no_more_than_a_prefix_can_use() {
    model(|| {
        let source = TestPublisher::<u8>::with_pacing(penstock::Pacing::Waits);
        let subscriber = TestSubscriber::attach(source.clone().prefix(3), Demand::NONE);
        let other = subscriber.clone();
        race(|| subscriber.request(Demand::max(2)), move || other.request(Demand::max(2)));
        assert_eq!(source.demand(), Demand::max(3));
        subscriber.cancel();
    });
}

/// Writes its name in a log when it is dropped. The mutex is std's, which loom cannot see.
struct Lease(Arc<Mutex<Vec<&'static str>>>, &'static str);

impl Drop for Lease {
    fn drop(&mut self) {
        self.0.lock().unwrap().push(self.1);
    }
}

#[test]
fn a_request_during_a_cancel_does_not_release_the_outer_resource_first() {
    model(|| {
        let log = Arc::new(Mutex::new(Vec::new()));
        let (inner, outer) = (Lease(log.clone(), "inner"), Lease(log.clone(), "outer"));
        let nested = using(|| outer, |_| using(|| inner, |_| Empty::<u8>::never()));
        let subscriber = TestSubscriber::attach(nested, Demand::UNLIMITED);
        let other = subscriber.clone();
        race(|| subscriber.cancel(), move || other.request(ONE));
        assert_eq!(*log.lock().unwrap(), ["inner", "outer"]);
    });
}

#[test]
fn a_share_does_not_reconnect_before_its_last_connection_is_released() {
    model(|| {
        let log = Arc::new(Mutex::new(Vec::new()));
        let book = log.clone();
        let acquire = move || {
            book.lock().unwrap().push("open");
            Lease(book, "close")
        };
        let shared = using(acquire, |_| Empty::<u8>::never()).share();
        let (first, mut second) = (shared.clone().sink(drop), None);
        race(|| second = Some(shared.sink(drop)), move || drop(first));
        assert!(matches!(log.lock().unwrap()[..], ["open"] | ["open", "close", "open"]));
    });
}

#[test]
fn the_upstream_of_a_partition_is_woken_when_a_subscriber_has_caught_up() {
    model(|| {
        let source = TestPublisher::<u8>::new();
        let (first, second) = source.clone().partition(|_| false);
        let _first = first.sink(drop);
        let second = TestSubscriber::attach(second.map(is_elsewhere()), Demand::NONE);
        source.send(0);
        let sender = source.clone();
        race(|| second.request(Demand::UNLIMITED), move || (0..3).for_each(|n| sender.send(n)));
        assert_eq!(second.values().len(), 4);
        second.cancel();
    });
}
