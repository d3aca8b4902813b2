use std::thread;

use penstock::prelude::*;
use penstock::testing::{Signal::*, TestSubscriber, check_source};

use crate::support::{Latch, Log, panic_message, within_deadline};

#[test]
fn it_keeps_the_rules() {
    let subject = CurrentValueSubject::<u8>::new(1);
    check_source(|| subject.publisher());
    check_source(|| CurrentValueSubject::<u8>::new(1));
}

#[test]
fn missed_values_collapse_to_the_newest() {
    let subject = CurrentValueSubject::<u8>::new(0);
    let subscriber = TestSubscriber::attach(subject.publisher(), Demand::max(1));
    (1..=3).for_each(|n| subject.send(n));
    subscriber.request(Demand::max(2));
    assert_eq!(subscriber.values(), [0, 3]);
    subject.send(4);
    assert_eq!((subscriber.values(), subject.value()), (vec![0, 3, 4], 4));
}

#[test]
fn a_completion_does_not_wait_and_freezes_the_value() {
    let subject = CurrentValueSubject::<u8>::new(1);
    let early = TestSubscriber::attach(subject.publisher(), Demand::NONE);
    subject.send_completion(Completion::Finished);
    subject.send(2);
    subject.update(|n| *n = 3);
    let late = TestSubscriber::attach(subject.publisher(), Demand::UNLIMITED);
    assert_eq!([early.history(), late.history()], [[Subscribed, Finished]; 2]);
    assert_eq!(subject.value(), 1);
}

#[test]
fn subscribing_inside_a_callback_gets_the_value_at_once() {
    let (subject, log) = (CurrentValueSubject::<u8>::new(1), Log::new());
    let (view, seen) = (subject.publisher(), log.clone());
    let _handle = subject.publisher().sink(move |_| seen.push(view.clone().first_value().wait()));
    subject.send(2);
    assert_eq!(log.take(), [Ok(Some(1)), Ok(Some(2))]);
}

#[test]
fn subscribing_gets_the_value_while_another_thread_is_stuck_delivering() {
    let subject = CurrentValueSubject::<u8>::new(0);
    let (entered, release) = (Latch::default(), Latch::default());
    let (inside, gate) = (entered.clone(), release.clone());
    let _blocks = subject.publisher().filter(|n| *n == 1).sink(move |_| {
        inside.open();
        gate.wait();
    });
    let late = thread::scope(|scope| {
        scope.spawn(|| subject.send(1));
        entered.wait();
        subject.send(2);
        let late = TestSubscriber::attach(subject.publisher(), Demand::UNLIMITED);
        assert_eq!(late.values(), [2]);
        subject.send(3);
        release.open();
        late
    });
    assert_eq!(late.values(), [2, 3]);
}

#[test]
fn updates_from_many_threads_are_atomic_and_delivered_in_order() {
    within_deadline(|| {
        let subject = CurrentValueSubject::<u32>::new(0);
        let subscriber = TestSubscriber::attach(subject.publisher(), Demand::UNLIMITED);
        thread::scope(|scope| {
            for _ in 0..4 {
                scope.spawn(|| (0..5_000).for_each(|_| subject.update(|n| *n += 1)));
            }
        });
        assert_eq!(subscriber.values(), Vec::from_iter(0..=20_000));
    });
}

#[test]
fn re_entering_from_update_panics_and_changes_nothing() {
    within_deadline(|| {
        let subject = CurrentValueSubject::<u8>::new(1);
        let re_entries: [fn(&CurrentValueSubject<u8>); 3] =
            [|s| s.send(s.value()), |s| s.send(0), |s| drop(s.publisher().first_value())];
        for re_enter in re_entries {
            let message = panic_message(|| {
                subject.update(|n| {
                    *n = 9;
                    re_enter(&subject);
                });
            });
            assert!(message.contains("`update`"), "{message}");
            assert_eq!(subject.value(), 1);
        }
    });
}
