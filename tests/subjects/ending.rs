use penstock::prelude::*;
use penstock::testing::{Signal::*, TestPublisher, TestSubscriber};

use crate::support::{Census, panic_message};

#[test]
fn dropping_the_last_handle_finishes() {
    let subject = PassthroughSubject::<u8>::new();
    let (clone, view) = (subject.clone(), subject.publisher());
    let subscriber = TestSubscriber::attach(view.clone(), Demand::NONE);
    drop(subject);
    assert_eq!(subscriber.history(), [Subscribed]);
    drop(clone);
    assert_eq!(subscriber.history(), [Subscribed, Finished]);
    assert_eq!(view.all_values().wait(), Ok(vec![]));
}

#[test]
fn a_current_value_outlives_the_last_handle() {
    let subject = CurrentValueSubject::<u8>::new(1);
    let view = subject.publisher();
    let early = TestSubscriber::attach(view.clone(), Demand::NONE);
    drop(subject);
    let late = TestSubscriber::attach(view, Demand::NONE);
    for subscriber in [early, late] {
        assert_eq!(subscriber.history(), [Subscribed]);
        subscriber.request(Demand::max(1));
        assert_eq!(subscriber.history(), [Subscribed, Value(1), Finished]);
    }
}

#[test]
fn losing_the_last_handle_to_a_panic_is_no_success() {
    let (trigger, subject) = (PassthroughSubject::<u8>::new(), PassthroughSubject::<u8>::new());
    let subscriber = TestSubscriber::attach(subject.publisher(), Demand::UNLIMITED);
    let _handle = trigger.publisher().sink(move |n| {
        subject.send(n);
        panic!("boom");
    });
    assert_eq!(panic_message(|| trigger.send(1)), "boom");
    assert_eq!(subscriber.history(), [Subscribed, Value(1), Abandoned]);
}

#[test]
fn an_abandoned_upstream_abandons_the_subscribers() {
    let (source, subject) = (TestPublisher::<u8>::new(), PassthroughSubject::new());
    let early = TestSubscriber::attach(subject.publisher(), Demand::UNLIMITED);
    source.clone().subscribe(subject.clone());
    source.abandon();
    let late = TestSubscriber::attach(subject.publisher(), Demand::UNLIMITED);
    assert_eq!([early.history(), late.history()], [[Subscribed, Abandoned]; 2]);
}

#[test]
fn a_subscription_does_not_keep_the_stored_value() {
    let census = Census::default();
    let subject = CurrentValueSubject::<_>::new(census.token());
    let subscriber = TestSubscriber::attach(subject.publisher(), Demand::NONE);
    subscriber.cancel();
    drop(subject);
    assert_eq!(census.alive(), 0);
}
