use std::thread;

use penstock::Pacing;
use penstock::prelude::*;
use penstock::publishers::{Deferred, Fail, Future, Just, merge_many};
use penstock::testing::{Call::*, Signal::*, TestSubscriber};

use crate::support::{Log, within_deadline};
use crate::{ONE, sources};

#[test]
fn values_pass_as_they_come_and_the_finish_waits_for_both() {
    let [a, b] = sources(Pacing::Drops);
    let subscriber = TestSubscriber::attach(a.clone().merge(b.clone()), Demand::UNLIMITED);
    b.send(1);
    a.send(2);
    a.finish();
    b.send(3);
    b.finish();
    assert_eq!(subscriber.history(), [Subscribed, Value(1), Value(2), Value(3), Finished]);
    assert_eq!(a.history(), [Subscribe, Request(Demand::UNLIMITED)]);
}

#[test]
fn with_no_demand_one_value_of_each_is_held_in_order_of_arrival() {
    let [a, b] = sources(Pacing::Drops);
    let subscriber = TestSubscriber::attach(a.clone().merge(b.clone()), Demand::NONE);
    b.send(1);
    b.send(2);
    a.send(3);
    a.finish();
    b.finish();
    assert_eq!(b.history(), [Subscribe, Request(ONE)]);
    subscriber.request(ONE);
    assert_eq!(subscriber.history(), [Subscribed, Value(1)]);
    subscriber.request(ONE);
    assert_eq!(subscriber.history(), [Subscribed, Value(1), Value(3), Finished]);
}

#[test]
fn a_failure_discards_what_has_no_demand() {
    let [a, b] = sources(Pacing::Unknown);
    let subscriber = TestSubscriber::attach(a.clone().merge(b.clone()), ONE);
    a.send(1);
    a.send(2);
    b.fail("lost");
    assert_eq!(subscriber.history(), [Subscribed, Value(1), Failure("lost")]);
    assert_eq!(a.history(), [Subscribe, Request(ONE), Returned(ONE), Cancel]);
}

#[test]
fn demand_that_becomes_unlimited_reaches_inputs_that_drop() {
    let [a, b] = sources(Pacing::Drops);
    let subscriber = TestSubscriber::attach(a.clone().merge(b.clone()), ONE);
    subscriber.request(Demand::UNLIMITED);
    assert_eq!([a.demand(), b.demand()], [Demand::UNLIMITED; 2]);
}

#[test]
fn unlimited_demand_reaches_inputs_that_wait_before_their_first_value() {
    for initial in [ONE, Demand::UNLIMITED] {
        let [a, b] = sources(Pacing::Waits);
        let subscriber = TestSubscriber::attach(a.clone().merge(b.clone()), initial);
        assert_eq!([a.demand(), b.demand()], [initial; 2]);
        subscriber.request(Demand::UNLIMITED);
        assert_eq!([a.demand(), b.demand()], [Demand::UNLIMITED; 2]);
    }
}

#[test]
fn sequences_of_up_to_a_turn_run_one_after_another_at_any_demand() {
    for len in [3, 1023, 1024] {
        let merged = || merge_many((0..3).map(|n| (n * len..(n + 1) * len).publisher().boxed()));
        let late = TestSubscriber::attach(merged(), Demand::NONE);
        (0..3 * len).for_each(|_| late.request(ONE));
        let returning = TestSubscriber::new(ONE).returning(ONE).subscribe_to(merged());
        let unlimited = TestSubscriber::attach(merged(), Demand::UNLIMITED);

        let values = (0..3 * len).map(Value);
        let expected: Vec<_> = [Subscribed].into_iter().chain(values).chain([Finished]).collect();
        for subscriber in [late, returning, unlimited] {
            assert_eq!(subscriber.history(), expected);
        }
    }
}

#[test]
fn a_sequence_goes_before_the_immediate_signals_of_a_later_input() {
    let state = CurrentValueSubject::<i32>::new(3);
    let merged = [1, 2].publisher().merge(state.publisher());
    assert_eq!(TestSubscriber::attach(merged, Demand::UNLIMITED).values(), [1, 2, 3]);

    let failing = Just::new(1).set_failure_type().merge(Fail::new("lost"));
    let subscriber = TestSubscriber::attach(failing, Demand::UNLIMITED);
    assert_eq!(subscriber.history(), [Subscribed, Value(1), Failure("lost")]);
}

#[test]
fn a_subject_is_heard_beside_an_endless_sequence_on_either_side() {
    for is_subject_first in [true, false] {
        let subject = PassthroughSubject::<i64>::new();
        let mut members = [(0..).publisher().boxed(), subject.publisher().boxed()];
        if is_subject_first {
            members.reverse();
        }
        let heard = merge_many(members)
            .map(move |n| {
                if n == 5000 {
                    subject.send(-1);
                }
                n
            })
            .filter(|n| *n < 0);
        assert_eq!(within_deadline(|| heard.first_value().wait()), Ok(Some(-1)));
    }
}

#[test]
fn a_late_answer_is_heard_behind_an_endless_sequence() {
    let promises = Log::new();
    let answer = Future::<i64, Never>::lazy(promises.writer());
    let merged = (0..).publisher().merge(answer).map(move |n| {
        if n == 5000 {
            promises.take().into_iter().for_each(|promise| promise.succeed(-1));
        }
        n
    });
    let heard = within_deadline(|| merged.filter(|n| *n < 0).first_value().wait());
    assert_eq!(heard, Ok(Some(-1)));
}

#[test]
fn a_held_value_of_a_subject_is_not_starved_by_an_endless_sequence() {
    let subject = PassthroughSubject::<i32>::new();
    let subscriber = TestSubscriber::attach((0..).publisher().merge(subject.clone()), ONE);
    subject.send(-1);
    subscriber.request(Demand::max(3));
    assert_eq!(subscriber.values(), [0, -1, 1, 2]);
}

#[test]
fn an_earlier_subject_hears_what_subscribing_to_a_later_input_causes() {
    let replies = PassthroughSubject::<i32>::new();
    let merged = replies.publisher().merge(Deferred::new(move || {
        replies.send(1);
        Just::new(2)
    }));
    assert_eq!(merged.all_values().wait(), Ok(vec![1, 2]));
}

#[test]
fn a_sink_may_feed_its_own_inputs() {
    let [a, b] = [(); 2].map(|()| PassthroughSubject::<i32>::new());
    let inputs = [a.clone(), b.clone()];
    let subscriber = TestSubscriber::new(Demand::UNLIMITED)
        .on_value(move |_, n: i32| {
            if n < 3 {
                inputs[n as usize % 2].send(n + 1);
            }
        })
        .subscribe_to(a.publisher().merge(b.publisher()));
    b.send(0);
    assert_eq!(subscriber.values(), [0, 1, 2, 3]);
}

#[test]
fn only_an_input_that_drops_is_asked_again_while_the_subscriber_is_busy() {
    for (pacing, owed) in
        [(Pacing::Drops, ONE), (Pacing::Unknown, Demand::NONE), (Pacing::Waits, Demand::NONE)]
    {
        let [a, b] = sources(pacing);
        let other = b.clone();
        let subscriber = TestSubscriber::new(ONE)
            .on_value(move |_, _| other.send(2))
            .subscribe_to(a.clone().merge(b.clone()));
        a.send(1);
        assert_eq!((subscriber.values(), b.demand()), (vec![1], owed), "{pacing:?}");
    }
}

#[test]
fn subjects_on_several_threads_lose_nothing() {
    within_deadline(|| {
        let subjects = [(); 3].map(|()| PassthroughSubject::<(usize, i32)>::new());
        let all = merge_many(subjects.iter().map(|subject| subject.publisher())).all_values();
        for (id, subject) in subjects.into_iter().enumerate() {
            thread::spawn(move || (0..5000).for_each(|n| subject.send((id, n))));
        }
        let all = all.wait().unwrap();
        for id in 0..3 {
            assert!(all.iter().filter(|value| value.0 == id).map(|value| value.1).eq(0..5000));
        }
    });
}
