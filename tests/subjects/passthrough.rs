use penstock::prelude::*;
use penstock::testing::{
    Call, Conformance, Signal::*, TestPublisher, TestSubscriber, check_source,
};

use crate::support::{Log, panic_message};

#[test]
fn it_keeps_the_rules() {
    let subject = PassthroughSubject::<u8>::new();
    check_source(|| subject.publisher());
    check_source(PassthroughSubject::<u8>::new);
    Conformance::new().stays_connected().operator(|upstream| {
        let subject = PassthroughSubject::new();
        let view = subject.publisher();
        upstream.subscribe(subject);
        view
    });
}

#[test]
fn a_value_that_meets_no_demand_is_dropped_and_counted() {
    let subject = PassthroughSubject::<u8>::new();
    let slow = TestSubscriber::attach(subject.publisher(), Demand::max(1));
    let fast = TestSubscriber::new(Demand::max(1)).returning(Demand::max(1));
    let fast = fast.subscribe_to(subject.publisher());
    (1..=3).for_each(|n| subject.send(n));
    slow.request(Demand::max(1));
    subject.send(4);
    assert_eq!((slow.values(), fast.values()), (vec![1, 4], vec![1, 2, 3, 4]));
    assert_eq!(subject.dropped_count(), 2);
}

#[test]
fn subscribers_are_served_in_the_order_they_came() {
    let (subject, log) = (PassthroughSubject::<()>::new(), Log::new());
    let mut handles = Vec::from_iter((0..9).map(|n| {
        let log = log.clone();
        Some(subject.publisher().sink(move |()| log.push(n)))
    }));
    for leaver in [7, 0, 3, 4, 8] {
        handles[leaver] = None;
    }
    subject.send(());
    assert_eq!((log.take(), subject.subscriber_count()), (vec![1, 2, 5, 6], 4));
}

#[test]
fn only_the_first_completion_counts_and_late_subscribers_get_it() {
    let subject = PassthroughSubject::<u8, &str>::new();
    let early = TestSubscriber::attach(subject.publisher(), Demand::NONE);
    subject.send_completion(Completion::Failure("lost"));
    subject.send(1);
    subject.send_completion(Completion::Finished);
    let late = TestSubscriber::attach(subject.publisher(), Demand::UNLIMITED);
    for subscriber in [early, late] {
        assert_eq!(subscriber.history(), [Subscribed, Failure("lost")]);
    }
    assert_eq!(subject.subscriber_count(), 0);
}

#[test]
fn as_a_subscriber_it_asks_for_everything_and_cancels_once_completed() {
    let (source, subject) = (TestPublisher::<u8>::new(), PassthroughSubject::new());
    let subscriber = TestSubscriber::attach(subject.publisher(), Demand::UNLIMITED);
    source.clone().subscribe(subject.clone());
    source.send(1);
    subject.send_completion(Completion::Finished);
    assert_eq!(subscriber.history(), [Subscribed, Value(1), Finished]);
    assert_eq!(source.history(), [Call::Subscribe, Call::Request(Demand::UNLIMITED), Call::Cancel]);
}

#[test]
fn a_panic_ends_one_subscription_and_reaches_the_sender() {
    let subject = PassthroughSubject::<u8>::new();
    let feedback = subject.clone();
    let _panics = subject.publisher().sink(move |_| {
        feedback.send(2);
        panic!("boom");
    });
    let other = TestSubscriber::attach(subject.publisher(), Demand::UNLIMITED);
    assert_eq!(panic_message(|| subject.send(1)), "boom");
    subject.send(3);
    assert_eq!((other.values(), subject.subscriber_count()), (vec![1, 2, 3], 1));
}

#[test]
fn a_panic_does_not_end_the_upstream_that_feeds_the_others() {
    let subject = PassthroughSubject::<u8>::new();
    let _panics = subject.publisher().sink(|_| panic!("boom"));
    let other = TestSubscriber::attach(subject.publisher(), Demand::UNLIMITED);
    assert_eq!(panic_message(|| (1..=2).publisher().subscribe(subject)), "boom");
    assert_eq!(other.history(), [Subscribed, Value(1), Value(2), Finished]);
}
