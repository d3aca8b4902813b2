use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use penstock::prelude::*;
use penstock::testing::{Call::*, Signal::*, TestPublisher, TestSubscriber};

use crate::panic_message;

const ONE: Demand = Demand::max(1);
const DEADLINE: Duration = Duration::from_secs(30);

#[test]
fn demand_comes_from_the_start_from_returns_and_from_requests() {
    let source = TestPublisher::<i32>::new();
    let subscriber = TestSubscriber::new(ONE).returning(Demand::max(2));
    subscriber.request(ONE);
    source.clone().subscribe(subscriber.subscriber());
    source.send(1);
    subscriber.request(Demand::max(4));
    assert_eq!(
        source.history(),
        [Subscribe, Request(Demand::max(2)), Returned(Demand::max(2)), Request(Demand::max(4))]
    );
    assert_eq!([subscriber.demand(), source.demand()], [Demand::max(7); 2]);
}

#[test]
fn a_cancel_before_the_subscription_is_kept_for_it() {
    let source = TestPublisher::<i32>::new();
    let subscriber = TestSubscriber::new(ONE);
    subscriber.cancel();
    let subscriber = subscriber.subscribe_to(source.clone());
    assert_eq!(source.history(), [Subscribe, Cancel]);
    assert_eq!((subscriber.history(), subscriber.is_released()), (vec![Subscribed], true));
}

#[test]
fn each_hook_finds_its_signal_already_recorded() {
    let (sender, lengths) = mpsc::channel();
    let note = move |this: &TestSubscriber<i32>| sender.send(this.history().len()).unwrap();
    let _subscriber = TestSubscriber::new(Demand::UNLIMITED)
        .on_subscription(note.clone())
        .on_completion(note.clone())
        .on_value(move |this, _| note(this))
        .subscribe_to([7, 8].publisher());
    assert_eq!(Vec::from_iter(lengths.try_iter()), [1, 2, 3, 4]);
}

#[test]
fn an_option_set_too_late_panics() {
    let subscriber = TestSubscriber::attach([1].publisher(), ONE);
    let message = panic_message(|| subscriber.returning(ONE));
    assert_eq!(message, "set a TestSubscriber's options before it subscribes");
}

#[test]
fn a_history_of_move_only_values_can_be_taken() {
    #[derive(Debug, PartialEq)]
    struct Ticket;
    let subscriber = TestSubscriber::attach([Ticket].publisher(), Demand::UNLIMITED);
    assert_eq!(subscriber.take_history(), [Subscribed, Value(Ticket), Finished]);
    assert_eq!(subscriber.take_history(), []);
}

#[test]
fn a_value_beyond_demand_fails_every_read_unless_allowed() {
    let source = TestPublisher::<i32>::new();
    let strict = TestSubscriber::attach(source.clone(), Demand::NONE);
    source.send_beyond_demand(1);
    let expected = "the publisher broke Penstock rule 2 (demand), Reactive Streams rule 1.1: \
                    value number 1 was not asked for";
    assert_eq!(panic_message(|| strict.history()), expected);
    assert_eq!(panic_message(|| strict.values()), expected);
    assert_eq!(panic_message(|| strict.wait_for_end(DEADLINE)), expected);

    let lenient = TestSubscriber::new(Demand::NONE).allowing_excess().subscribe_to(source.clone());
    source.send_beyond_demand(2);
    assert_eq!(lenient.values(), [2]);
}

#[test]
fn a_value_before_the_subscription_is_detected() {
    let subscriber = TestSubscriber::<i32>::new(ONE);
    subscriber.subscriber().receive(1);
    assert!(panic_message(|| subscriber.history()).contains("Reactive Streams rule 1.9"));
}

#[test]
fn a_signal_after_the_end_is_detected() {
    let subscriber = TestSubscriber::attach([1].publisher(), Demand::UNLIMITED);
    subscriber.subscriber().receive(2);
    assert!(panic_message(|| subscriber.history()).contains("Reactive Streams rule 1.7"));
}

#[test]
fn overlapping_signals_are_detected() {
    let subscriber = TestSubscriber::new(Demand::UNLIMITED)
        .on_value(|this, n| _ = this.subscriber().receive(n))
        .subscribe_to([1].publisher());
    assert!(panic_message(|| subscriber.history()).contains("Reactive Streams rule 1.3"));
}

#[test]
fn waits_see_signals_from_another_thread() {
    let source = TestPublisher::<i32>::new();
    let subscriber = TestSubscriber::attach(source.clone(), Demand::UNLIMITED);
    let (go_on, told) = mpsc::channel();
    let sender = thread::spawn(move || {
        source.send(1);
        told.recv_timeout(DEADLINE).unwrap();
        source.finish();
    });
    subscriber.wait_for_values(1, DEADLINE);
    assert_eq!(subscriber.history(), [Subscribed, Value(1)]);
    go_on.send(()).unwrap();
    subscriber.wait_for_end(DEADLINE);
    assert_eq!(subscriber.history(), [Subscribed, Value(1), Finished]);
    sender.join().unwrap();
}

#[test]
fn a_wait_that_cannot_be_met_says_why() {
    let source = TestPublisher::<i32>::new();
    let subscriber = TestSubscriber::attach(source.clone(), ONE);
    let brief = Duration::from_millis(1);
    assert_eq!(
        panic_message(|| subscriber.wait_for_values(1, brief)),
        "the wait timed out after 0 of 1 values"
    );
    assert_eq!(
        panic_message(|| subscriber.wait_for_end(brief)),
        "the subscription had not ended after 1ms and 0 values"
    );
    source.finish();
    assert_eq!(
        panic_message(|| subscriber.wait_for_values(1, Duration::MAX)),
        "the subscription ended after 0 of 1 values"
    );
}
