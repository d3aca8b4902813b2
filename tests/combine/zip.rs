use std::thread;

use penstock::Pacing;
use penstock::prelude::*;
use penstock::publishers::zip_many;
use penstock::schedulers::ThreadPool;
use penstock::testing::{Call::*, Signal::*, TestSubscriber};

use crate::support::{Census, within_deadline};
use crate::{ONE, sources};

#[test]
fn it_finishes_once_a_finished_input_has_nothing_queued() {
    let [a, b] = sources(Pacing::Drops);
    let subscriber = TestSubscriber::attach(a.clone().zip(b.clone()), Demand::UNLIMITED);
    a.send(1);
    a.send(2);
    a.finish();
    b.send(10);
    assert_eq!(subscriber.history(), [Subscribed, Value((1, 10))]);
    b.send(20);
    assert_eq!(subscriber.history(), [Subscribed, Value((1, 10)), Value((2, 20)), Finished]);
    assert_eq!(b.history(), [Subscribe, Request(Demand::UNLIMITED), Cancel]);
}

#[test]
fn with_no_demand_nothing_is_asked_for_and_a_finish_passes() {
    let [a, b] = sources(Pacing::Unknown);
    let subscriber = TestSubscriber::attach(a.clone().zip(b.clone()), Demand::NONE);
    b.finish();
    assert_eq!(subscriber.history(), [Subscribed, Finished]);
    assert_eq!(a.history(), [Subscribe, Cancel]);
}

#[test]
fn returned_demand_reaches_every_input() {
    let [a, b, c] = sources(Pacing::Unknown);
    let zipped = a.clone().zip3(b.clone(), c.clone());
    let subscriber = TestSubscriber::new(ONE).returning(Demand::max(2)).subscribe_to(zipped);
    a.send(1);
    c.send(3);
    b.send(2);
    assert_eq!(subscriber.history(), [Subscribed, Value((1, 2, 3))]);
    assert_eq!(a.history(), [Subscribe, Request(ONE), Request(Demand::max(2))]);
    assert_eq!(b.history(), [Subscribe, Request(ONE), Returned(Demand::max(2))]);
    assert_eq!(c.history(), a.history());
}

#[test]
fn queued_values_count_against_a_later_request() {
    let [a, b] = sources(Pacing::Unknown);
    let subscriber = TestSubscriber::attach(a.clone().zip(b.clone()), Demand::max(2));
    a.send(1);
    subscriber.request(ONE);
    assert_eq!([a.demand(), b.demand()], [Demand::max(2), Demand::max(3)]);
}

#[test]
fn a_failure_does_not_wait_for_queued_values() {
    let [a, b] = sources(Pacing::Unknown);
    let subscriber = TestSubscriber::attach(a.clone().zip(b.clone()), Demand::UNLIMITED);
    a.send(1);
    a.send(2);
    b.send(10);
    a.fail("lost");
    assert_eq!(subscriber.history(), [Subscribed, Value((1, 10)), Failure("lost")]);
}

#[test]
fn an_endless_sequence_on_either_side_stays_within_its_window() {
    for demand in [Demand::UNLIMITED, Demand::max(usize::MAX - 1)] {
        for side in 0..2 {
            let (census, subject) = (Census::default(), PassthroughSubject::<i32>::new());
            let tokens = census.clone();
            let endless = (0..).map(move |n| (n, Some(tokens.token()))).publisher();
            let mut members = [endless.boxed(), subject.publisher().map(|n| (n, None)).boxed()];
            members.rotate_left(side);
            let rows = zip_many(members).map(|row| (row[0].0, row[1].0));
            let subscriber = within_deadline(move || TestSubscriber::attach(rows, demand));
            for n in 0..1000 {
                subject.send(n);
                assert!(census.alive() <= 64);
            }
            assert!(subscriber.values().into_iter().eq((0..1000).zip(0..1000)));
            subscriber.cancel();
            assert_eq!(census.alive(), 0);
        }
    }
}

#[test]
fn inputs_that_answer_late_are_asked_for_a_window() {
    let [a, b] = sources(Pacing::Waits);
    let _subscriber = TestSubscriber::attach(a.clone().zip(b.clone()), Demand::UNLIMITED);
    assert_eq!([a.demand(), b.demand()], [Demand::max(64); 2]);
}

#[test]
fn two_endless_sequences_stop_at_a_cancel() {
    let zipped = (0..).publisher().boxed().zip((10..).publisher()).prefix(2);
    assert_eq!(within_deadline(|| zipped.all_values().wait()), Ok(vec![(0, 10), (1, 11)]));
}

#[test]
fn values_need_not_be_clone() {
    #[derive(Debug, PartialEq)]
    struct Unique(i32);

    let zipped = [Unique(1)].publisher().zip([Unique(2)].publisher());
    assert_eq!(zipped.all_values().wait(), Ok(vec![(Unique(1), Unique(2))]));
}

#[test]
fn inputs_on_other_threads_lose_nothing() {
    within_deadline(|| {
        let subject = PassthroughSubject::<i32>::new();
        let hopping = (0..).publisher().receive_on(ThreadPool::new(2));
        let rows = subject.publisher().zip3(hopping, (0..).publisher()).all_values();
        thread::spawn(move || (0..10_000).for_each(|n| subject.send(n)));
        assert!(rows.wait().unwrap().into_iter().eq((0..10_000).map(|n| (n, n, n))));
    });
}
