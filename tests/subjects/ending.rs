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

/// Its `clone` panics if it holds `true`.
#[derive(Debug, PartialEq)]
struct Brittle(bool);

impl Clone for Brittle {
    fn clone(&self) -> Self {
        assert!(!self.0, "boom");
        Self(false)
    }
}

#[test]
fn an_upstream_s_value_that_cannot_be_stored_is_not_skipped() {
    let subject = CurrentValueSubject::new(Brittle(false));
    let subscriber = TestSubscriber::attach(subject.publisher().map(drop), Demand::UNLIMITED);
    assert_eq!(panic_message(|| [true, false].map(Brittle).publisher().subscribe(subject)), "boom");
    assert_eq!(subscriber.history(), [Subscribed, Value(()), Abandoned]);
}

#[test]
fn a_failure_that_cannot_be_cloned_is_no_success() {
    let subject = PassthroughSubject::<u8, Brittle>::new();
    let view = subject.publisher();
    let early = TestSubscriber::attach(view.clone(), Demand::UNLIMITED);
    assert_eq!(panic_message(|| Err(Brittle(true)).publisher().subscribe(subject)), "boom");
    for subscriber in [early, TestSubscriber::attach(view, Demand::UNLIMITED)] {
        assert_eq!(subscriber.take_history(), [Subscribed, Abandoned]);
    }
}

#[test]
fn a_second_panic_whose_payload_panics_too_leaves_the_subject_working() {
    struct Bomb;
    impl Drop for Bomb {
        fn drop(&mut self) {
            panic!("payload");
        }
    }
    let subject = PassthroughSubject::<u8>::new();
    let _first = subject.publisher().sink(|_| panic!("boom"));
    let _second = subject.publisher().sink(|_| std::panic::panic_any(Bomb));
    let other = TestSubscriber::attach(subject.publisher(), Demand::UNLIMITED);
    assert_eq!(panic_message(|| subject.send(1)), "boom");
    subject.send(2);
    assert_eq!(other.values(), [1, 2]);
}
