//! What a stage does between its turns: subscribing, requesting, and taking queued values.

use std::thread;

use penstock::prelude::*;
use penstock::publishers::{Future, Just, Promise};
use penstock::testing::{Signal::*, TestSubscriber};

use crate::support::{Log, panic_message, within_deadline};

type Subject = PassthroughSubject<u32>;

/// The joins that ask each input for one value at a time.
const JOINS: [fn(&Subject, &Subject) -> AnyPublisher<u32>; 2] = [
    |a, b| a.publisher().merge(b.publisher()).erase(),
    |a, b| [a.publisher(), b.publisher()].publisher().flat_map(|inner| inner).erase(),
];

#[test]
fn a_join_keeps_demanded_values_that_are_sent_from_its_own_callback() {
    for join in JOINS {
        let (a, b) = (Subject::new(), Subject::new());
        let feedback = b.clone();
        let subscriber = TestSubscriber::new(Demand::max(100))
            .on_value(move |_, n| (1..=3).filter(|_| n == 0).for_each(|n| feedback.send(n)))
            .subscribe_to(join(&a, &b));
        a.send(0);
        assert_eq!(subscriber.values(), [0, 1, 2, 3]);

        // The demand that was given back is not counted twice.
        (4..200).for_each(|n| b.send(n));
        subscriber.request(Demand::UNLIMITED);
        assert_eq!(subscriber.values(), Vec::from_iter(0..=100));
    }
}

#[test]
fn a_join_keeps_demanded_values_from_two_threads() {
    within_deadline(|| {
        for join in JOINS {
            let subjects = [Subject::new(), Subject::new()];
            let joined = join(&subjects[0], &subjects[1]);
            let subscriber = TestSubscriber::attach(joined, Demand::max(1_000_000));
            thread::scope(|scope| {
                for subject in &subjects {
                    scope.spawn(|| (0..50_000).for_each(|n| subject.send(n)));
                }
            });
            assert_eq!(subscriber.values().len(), 100_000);
        }
    });
}

#[test]
fn the_next_source_starts_while_the_call_that_ended_the_first_goes_on() {
    let shared = (0..5).publisher().connect_after(1);
    let all = shared.clone().prefix(2).append(shared);
    assert_eq!(within_deadline(|| all.all_values().wait()), Ok(vec![0, 1, 2, 3, 4]));
}

#[test]
fn a_feedback_loop_does_not_keep_a_new_inner_from_starting() {
    within_deadline(|| {
        let (outer, laps) = (PassthroughSubject::<AnyPublisher<u32>>::new(), Subject::new());
        let (inners, feedback) = (outer.clone(), laps.clone());
        let subscriber = TestSubscriber::new(Demand::UNLIMITED)
            .on_value(move |_, n| {
                if n == 0 {
                    inners.send(Just::new(9).erase());
                }
                feedback.send(1);
            })
            .subscribe_to(outer.publisher().flat_map(|inner| inner).prefix_while(|n| *n != 9));
        outer.send(laps.publisher().erase());
        let kick = Subject::new();
        outer.send(kick.publisher().erase());
        kick.send(0);
        assert_eq!(subscriber.history().last(), Some(&Finished));
    });
}

#[test]
fn a_panic_in_subscribe_ends_the_pipeline_even_if_the_promise_was_kept() {
    let (first, promises) = (Subject::new(), Log::new());
    let keep = promises.writer();
    let second = Future::lazy(move |promise: Promise<u32>| {
        keep(promise);
        panic!("boom");
    });
    let subscriber = TestSubscriber::attach(first.publisher().append(second), Demand::UNLIMITED);
    assert_eq!(panic_message(|| drop(first)), "boom");
    assert!(promises.take()[0].is_cancelled());
    assert_eq!(subscriber.history(), [Subscribed, Abandoned]);
}
