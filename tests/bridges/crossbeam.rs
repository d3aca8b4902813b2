use std::thread;

use crossbeam::channel::{RecvTimeoutError, SendTimeoutError, bounded, unbounded};
use penstock::SendToError;
use penstock::prelude::*;
use penstock::publishers::from_receiver;
use penstock::testing::{Call::*, Signal::*, TestPublisher, TestSubscriber, check_source};

use crate::ONE;
use crate::support::{DEADLINE, on_small_stack, panic_message, within_deadline};

#[test]
fn from_receiver_keeps_the_rules() {
    check_source(|| {
        let (sender, receiver) = unbounded();
        (0..250).for_each(|n| sender.send(n).unwrap());
        from_receiver(receiver)
    });
}

#[test]
fn a_receiver_is_read_only_on_demand() {
    let (sender, receiver) = unbounded();
    (1..=3).for_each(|n| sender.send(n).unwrap());
    let subscriber = TestSubscriber::attach(from_receiver(receiver), Demand::NONE);
    assert_eq!(sender.len(), 3);
    subscriber.request(Demand::max(2));
    assert_eq!((subscriber.values(), sender.len()), (vec![1, 2], 1));
    drop(sender);
    subscriber.request(Demand::max(2));
    assert_eq!(subscriber.history(), [Subscribed, Value(1), Value(2), Value(3), Finished]);
}

#[test]
fn a_read_waits_for_a_message_and_for_the_disconnection() {
    let (sender, receiver) = bounded(0);
    let subscriber = TestSubscriber::attach(from_receiver(receiver), Demand::UNLIMITED);
    sender.send_timeout(1, DEADLINE).unwrap();
    drop(sender);
    subscriber.wait_for_end(DEADLINE);
    assert_eq!(subscriber.history(), [Subscribed, Value(1), Finished]);
}

#[test]
fn a_cancel_stops_a_blocked_read_and_takes_nothing() {
    let (sender, receiver) = bounded(0);
    let subscriber = TestSubscriber::attach(from_receiver(receiver), ONE);
    subscriber.cancel();
    assert_eq!(sender.send_timeout(1, DEADLINE), Err(SendTimeoutError::Disconnected(1)));
    assert_eq!(subscriber.history(), [Subscribed]);
}

#[test]
fn a_long_backlog_does_not_keep_the_subscribing_thread() {
    let (sender, receiver) = unbounded();
    (0..3000).for_each(|n| sender.send(n).unwrap());
    drop(sender);
    let here = thread::current().id();
    let places = from_receiver(receiver).filter(move |_| thread::current().id() == here);
    assert_eq!(
        within_deadline({
            let values = places.all_values();
            || values.wait()
        }),
        Ok(Vec::from_iter(0..1024))
    );
}

#[test]
fn send_to_holds_back_a_source_that_waits() {
    let source = TestPublisher::<u32>::with_pacing(penstock::Pacing::Waits);
    let (sender, receiver) = bounded(1);
    let sending = source.clone().send_to(sender);
    (1..=5).for_each(|n| source.send(n));
    assert_eq!(source.history(), [Subscribe, Request(ONE), Request(ONE), Request(ONE)]);

    drop(sending);
    assert!(source.is_cancelled());
    assert_eq!(receiver.recv(), Ok(1));
    // The blocked send races the cancel.
    let rest = Vec::from_iter(std::iter::from_fn(|| receiver.recv_timeout(DEADLINE).ok()));
    assert!([2].starts_with(&rest));
    assert_eq!(receiver.recv_timeout(DEADLINE), Err(RecvTimeoutError::Disconnected));
}

#[test]
fn send_to_neither_blocks_a_subject_nor_loses_its_values() {
    within_deadline(|| {
        let subject = PassthroughSubject::<u32, &str>::new();
        let (sender, receiver) = bounded(1);
        let sending = subject.publisher().send_to(sender);
        (0..100).for_each(|n| subject.send(n));
        subject.send_completion(Completion::Failure("lost"));
        assert!(receiver.iter().eq(0..100));
        assert_eq!(sending.wait(), Err(SendToError::Upstream("lost")));
    });
}

#[test]
fn send_to_fails_and_cancels_when_the_receiver_has_gone() {
    within_deadline(|| {
        for is_blocked in [false, true] {
            let source = TestPublisher::<u32>::new();
            let (sender, receiver) = bounded(0);
            let sending = source.clone().send_to(sender);
            let receiver = is_blocked.then_some(receiver);
            source.send(1);
            drop(receiver);
            assert_eq!(sending.wait(), Err(SendToError::Disconnected));
            assert!(source.is_cancelled());
        }
    });
}

#[test]
fn send_to_passes_abandonment_on() {
    let source = TestPublisher::<u32>::new();
    let sending = source.clone().send_to(unbounded().0);
    source.abandon();
    assert!(within_deadline(|| panic_message(|| sending.wait())).contains("abandoned"));
}

#[test]
fn both_ways_meet_in_a_channel_of_any_capacity() {
    on_small_stack(|| {
        for (count, (sender, receiver)) in
            [(500, bounded(0)), (500, bounded(3)), (50_000, unbounded())]
        {
            let sending = (0..count).publisher().send_to(sender);
            assert_eq!(from_receiver(receiver).all_values().wait(), Ok(Vec::from_iter(0..count)));
            assert_eq!(sending.wait(), Ok(()));
        }
    });
}
