use std::sync::{Arc, OnceLock};

use penstock::prelude::*;
use penstock::testing::{Call, Signal::*, TestSubscriber};

use crate::support::{Log, panic_message};
use crate::{ALL, NONE, ONE, Upstream};

#[test]
fn nothing_runs_until_connect() {
    let upstream = Upstream::new();
    let shared = upstream.clone().make_connectable();
    let [idle, one, all] = [NONE, ONE, ALL].map(|ask| TestSubscriber::attach(shared.clone(), ask));
    assert_eq!(upstream.history(), []);

    let _connection = shared.connect();
    (1..=2).for_each(|n| upstream.send(n));
    upstream.fail("lost");
    assert_eq!(upstream.history(), [Call::Subscribe, Call::Request(ALL)]);
    assert_eq!(idle.history(), [Subscribed, Failure("lost")]);
    assert_eq!(one.history(), [Subscribed, Value(1), Failure("lost")]);
    assert_eq!(all.history(), [Subscribed, Value(1), Value(2), Failure("lost")]);
}

#[test]
fn the_connection_lasts_until_its_last_handle_and_subscribers_outlast_it() {
    let upstream = Upstream::new();
    let shared = upstream.clone().make_connectable();
    let subscriber = TestSubscriber::attach(shared.clone(), ALL);
    let (first, second) = (shared.connect(), shared.connect());
    first.cancel();
    drop(first);
    upstream.send(1);
    second.cancel();
    assert_eq!(upstream.history(), [Call::Subscribe, Call::Request(ALL), Call::Cancel]);

    let _third = shared.connect();
    drop(second);
    upstream.send(2);
    assert_eq!(subscriber.history(), [Subscribed, Value(1), Value(2)]);
}

#[test]
fn a_completion_is_final() {
    let upstream = Upstream::new();
    let shared = upstream.clone().make_connectable();
    let connection = shared.connect();
    upstream.fail("lost");
    drop(connection);
    let _again = shared.connect();
    assert_eq!(TestSubscriber::attach(shared, ALL).history(), [Subscribed, Failure("lost")]);
    assert_eq!(upstream.subscription_count(), 1);
}

#[test]
fn dropping_it_with_no_connection_abandons_its_subscribers() {
    let forms: [fn(Upstream) -> _; 3] = [
        |upstream| upstream.make_connectable(),
        |upstream| upstream.multicast(PassthroughSubject::new()),
        |upstream| upstream.multicast_with(PassthroughSubject::new),
    ];
    for form in forms {
        let subscriber = TestSubscriber::attach(form(Upstream::new()), ALL);
        assert_eq!(subscriber.history(), [Subscribed, Abandoned]);

        let upstream = Upstream::new();
        let shared = form(upstream.clone());
        let connection = shared.connect();
        let subscriber = TestSubscriber::attach(shared, ALL);
        upstream.send(1);
        drop(connection);
        assert_eq!(subscriber.history(), [Subscribed, Value(1), Abandoned]);
    }
}

#[test]
fn a_subject_with_another_handle_outlives_the_connectable() {
    let subject = PassthroughSubject::new();
    let shared = Upstream::new().multicast(&subject);
    let subscriber = TestSubscriber::attach(shared.clone(), ALL);
    drop((shared.connect(), shared));
    subject.send(1);
    assert_eq!(subscriber.history(), [Subscribed, Value(1)]);
}

#[test]
fn completing_the_subject_cancels_the_upstream() {
    let (upstream, subject) = (Upstream::new(), PassthroughSubject::new());
    let _connection = upstream.clone().multicast(subject.clone()).connect();
    subject.send_completion(Completion::Finished);
    assert!(upstream.is_cancelled());
}

#[test]
fn the_subject_is_made_once_when_it_is_first_needed() {
    let made = Log::new();
    let record = made.writer();
    let shared = Upstream::new().multicast_with(move || {
        record(());
        PassthroughSubject::new()
    });
    assert_eq!(made.take(), []);
    TestSubscriber::attach(shared.clone(), ALL).cancel();
    (0..2).for_each(|_| drop(shared.connect()));
    assert_eq!(made.take(), [()]);
}

#[test]
fn a_factory_that_panics_breaks_nothing() {
    let is_ready = Arc::new(OnceLock::new());
    let ready = is_ready.clone();
    let shared = (1..=2).publisher().multicast_with(move || {
        assert!(ready.get().is_some(), "not ready");
        PassthroughSubject::new()
    });
    assert_eq!(panic_message(|| shared.connect()), "not ready");
    is_ready.set(()).unwrap();
    assert_eq!(shared.autoconnect().all_values().wait(), Ok(vec![1, 2]));
}

#[test]
fn a_sink_can_cancel_itself_on_its_first_value() {
    let shared = (1..=3).publisher().make_connectable();
    let (seen, slot) = (Log::new(), Arc::new(OnceLock::<AnyCancellable>::new()));
    let (record, own) = (seen.writer(), slot.clone());
    let handle = shared.clone().sink(move |n| {
        record(n);
        own.get().unwrap().cancel();
    });
    slot.set(handle).unwrap();
    let _connection = shared.connect();
    assert_eq!(seen.take(), [1]);
}

#[test]
fn a_connect_from_inside_a_callback_joins() {
    let shared = (1..=3).publisher().make_connectable();
    let again = shared.clone();
    let subscriber = TestSubscriber::new(ALL).on_value(move |_, _| drop(again.connect()));
    let subscriber = subscriber.subscribe_to(shared.clone());
    let _connection = shared.connect();
    assert_eq!(subscriber.history(), [Subscribed, Value(1), Value(2), Value(3), Finished]);
}

#[test]
fn a_panic_during_connect_lets_the_others_finish() {
    let shared = (1..=2).publisher().make_connectable();
    let _faulty = shared.clone().sink(|_| panic!("faulty"));
    let sound = TestSubscriber::attach(shared.clone(), ALL);
    assert_eq!(panic_message(|| shared.connect()), "faulty");
    assert_eq!(sound.history(), [Subscribed, Value(1), Value(2), Finished]);
}

#[test]
fn connect_after_waits_for_its_count_and_stays_connected() {
    let upstream = Upstream::new();
    let shared = upstream.clone().make_connectable().connect_after(2);
    TestSubscriber::attach(shared.clone(), ALL).cancel();
    assert_eq!(upstream.history(), []);
    TestSubscriber::attach(shared.clone(), ALL).cancel();
    upstream.send(1);

    let third = TestSubscriber::attach(shared, ALL);
    upstream.send(2);
    upstream.finish();
    assert_eq!(upstream.history(), [Call::Subscribe, Call::Request(ALL)]);
    assert_eq!(third.history(), [Subscribed, Value(2), Finished]);
}

#[test]
fn connect_after_zero_connects_at_once_and_a_huge_count_does_not() {
    let upstream = Upstream::new();
    let _subscriber = TestSubscriber::attach(upstream.clone().connect_after(usize::MAX), ALL);
    assert_eq!(upstream.subscription_count(), 0);
    let _shared = upstream.clone().connect_after(0);
    assert_eq!(upstream.subscription_count(), 1);
}
