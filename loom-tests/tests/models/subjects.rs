//! A subject's sends against everything else.

use std::sync::mpsc::TryRecvError::Disconnected;
use std::sync::mpsc::channel;

use penstock::prelude::*;
use penstock::testing::{Signal::*, TestSubscriber};

use crate::support::{Payload, exhaustive, model, race};

fn passthrough(demand: Demand) -> (PassthroughSubject<u8>, TestSubscriber<u8>) {
    let subject = PassthroughSubject::new();
    let subscriber = TestSubscriber::attach(subject.publisher(), demand);
    (subject, subscriber)
}

#[test]
fn send_against_send() {
    exhaustive(|| {
        let (subject, subscriber) = passthrough(Demand::UNLIMITED);
        let other = subject.clone();
        race(|| (1..=2).for_each(|n| subject.send(n)), move || other.send(9));
        assert!(matches!(subscriber.values()[..], [9, 1, 2] | [1, 9, 2] | [1, 2, 9]));
    });
}

#[test]
fn send_against_subscribe() {
    exhaustive(|| {
        let subject = PassthroughSubject::<u8>::new();
        let (other, subscriber) = (subject.clone(), TestSubscriber::new(Demand::UNLIMITED));
        race(
            || {
                subject.publisher().subscribe(subscriber.subscriber());
                subject.send(2);
            },
            move || other.send(1),
        );
        assert!(matches!(subscriber.values()[..], [2] | [1, 2] | [2, 1]));
    });
}

#[test]
fn send_against_cancel() {
    model(|| {
        let (subject, subscriber) = passthrough(Demand::UNLIMITED);
        let other = subject.clone();
        race(
            || {
                subscriber.cancel();
                subject.send(2);
            },
            move || other.send(1),
        );
        assert!([1].starts_with(&subscriber.values()));
        assert!(subscriber.is_released() && subject.subscriber_count() == 0);
    });
}

#[test]
fn send_against_completion() {
    exhaustive(|| {
        let (subject, subscriber) = passthrough(Demand::UNLIMITED);
        let other = subject.clone();
        race(|| subject.send_completion(Completion::Finished), move || other.send(1));
        let history = subscriber.history();
        assert!(matches!(history[..], [Subscribed, Finished] | [Subscribed, Value(1), Finished]));
    });
}

#[test]
fn send_against_request_delivers_or_counts() {
    exhaustive(|| {
        let (subject, subscriber) = passthrough(Demand::NONE);
        let other = subject.clone();
        race(|| subscriber.request(Demand::max(1)), move || other.send(1));
        subject.send(2);
        assert_eq!((subscriber.values().len(), subject.dropped_count()), (1, 1));
    });
}

#[test]
fn subscribe_against_completion() {
    exhaustive(|| {
        let subject = PassthroughSubject::<u8>::new();
        let (view, subscriber) = (subject.publisher(), TestSubscriber::new(Demand::NONE));
        race(|| view.subscribe(subscriber.subscriber()), move || drop(subject));
        assert_eq!(subscriber.history(), [Subscribed, Finished]);
    });
}

#[test]
fn cancel_against_completion_is_counted_once() {
    exhaustive(|| {
        let (subject, subscriber) = passthrough(Demand::NONE);
        let other = subject.clone();
        race(|| subscriber.cancel(), move || other.send_completion(Completion::Finished));
        assert!(subscriber.is_released() && subject.subscriber_count() == 0);
    });
}

#[test]
fn the_last_handle_finishes_after_every_send() {
    exhaustive(|| {
        let (subject, subscriber) = passthrough(Demand::UNLIMITED);
        let other = subject.clone();
        race(move || drop(subject), move || other.send(1));
        assert_eq!(subscriber.history(), [Subscribed, Value(1), Finished]);
    });
}

#[test]
fn the_finish_sees_what_came_before_each_handle_was_dropped() {
    exhaustive(|| {
        let subject = PassthroughSubject::<u8>::new();
        let payloads = [Payload::new(), Payload::new()];
        let [first, second] = payloads.clone();
        let _handle = subject
            .publisher()
            .sink_completion(move |_| assert!(payloads.iter().all(Payload::is_written)));
        let leave = |payload: Payload, handle: PassthroughSubject<u8>| {
            payload.write();
            drop(handle);
        };
        let other = subject.clone();
        race(|| leave(first, subject), move || leave(second, other));
    });
}

#[test]
fn two_subjects_feeding_each_other() {
    model(|| {
        let (a, b) = (PassthroughSubject::<u8>::new(), PassthroughSubject::<u8>::new());
        let (sender, echoes) = std::sync::mpsc::channel();
        let _handles = [(&a, b.clone()), (&b, a.clone())].map(|(from, to)| {
            let sender = sender.clone();
            // Two echoes fill the backlog of a model.
            from.publisher().sink(move |n| match n {
                0 => (1..=2).for_each(|echo| to.send(echo)),
                echo => sender.send(echo).unwrap(),
            })
        });
        race(|| a.send(0), move || b.send(0));
        assert_eq!(echoes.try_iter().sum::<u8>(), 6);
    });
}

#[test]
fn current_value_subscribe_against_send() {
    model(|| {
        let subject = CurrentValueSubject::<u8>::new(1);
        let (other, subscriber) = (subject.clone(), TestSubscriber::new(Demand::UNLIMITED));
        race(
            || {
                subject.publisher().subscribe(subscriber.subscriber());
                assert!(!subscriber.values().is_empty());
            },
            move || other.send(2),
        );
        assert!(matches!(subscriber.values()[..], [1, 2] | [2]));
    });
}

#[test]
fn current_value_update_against_update() {
    exhaustive(|| {
        let subject = CurrentValueSubject::<u8>::new(0);
        let subscriber = TestSubscriber::attach(subject.publisher(), Demand::UNLIMITED);
        let other = subject.clone();
        race(|| subject.update(|n| *n += 1), move || other.update(|n| *n += 1));
        assert_eq!((subscriber.values(), subject.value()), (vec![0, 1, 2], 2));
    });
}

#[test]
fn current_value_request_against_send_ends_on_the_newest() {
    exhaustive(|| {
        let subject = CurrentValueSubject::<u8>::new(1);
        let subscriber = TestSubscriber::attach(subject.publisher(), Demand::NONE);
        let other = subject.clone();
        race(|| subscriber.request(Demand::max(2)), move || other.send(2));
        assert!(matches!(subscriber.values()[..], [1, 2] | [2]));
    });
}

#[test]
fn newcomers_on_two_threads_can_each_be_found_again() {
    model(|| {
        let subject = CurrentValueSubject::<u8>::new(0);
        let subscribers = [(); 2].map(|()| TestSubscriber::new(Demand::UNLIMITED));
        let [first, second] = [0, 1].map(|index| {
            let (view, subscriber) = (subject.publisher(), subscribers[index].subscriber());
            move || view.subscribe(subscriber)
        });
        race(first, second);
        for subscriber in &subscribers {
            subscriber.cancel();
            assert!(subscriber.is_released());
        }
    });
}

#[test]
fn a_sink_that_comes_and_goes_against_send() {
    exhaustive(|| {
        let (subject, (sender, seen)) = (PassthroughSubject::<u8>::new(), channel());
        let other = subject.clone();
        race(
            || {
                drop(subject.publisher().sink(move |n| sender.send(n).unwrap()));
                subject.send(2);
            },
            move || other.send(1),
        );
        assert!([1].starts_with(&seen.try_iter().collect::<Vec<_>>()));
        assert_eq!((seen.try_recv(), subject.subscriber_count()), (Err(Disconnected), 0));
    });
}
