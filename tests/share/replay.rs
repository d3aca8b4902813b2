use penstock::prelude::*;
use penstock::subjects::ReplaySubject;
use penstock::testing::{Signal::*, TestSubscriber, check_source};

use crate::support::Census;
use crate::{ALL, NONE, ONE, Upstream};

fn after_three(history: usize) -> ReplaySubject<i32, &'static str> {
    let subject = ReplaySubject::new(history);
    (1..=3).for_each(|n| subject.send(n));
    subject
}

#[test]
fn conformance() {
    check_source(|| after_three(2));
}

#[test]
fn history_comes_first_then_live_values() {
    for (history, expected) in [(0, &[4][..]), (2, &[2, 3, 4]), (usize::MAX, &[1, 2, 3, 4])] {
        let subject = after_three(history);
        let subscriber = TestSubscriber::attach(subject.publisher(), ALL);
        subject.send(4);
        assert_eq!(subscriber.values(), expected);
    }
}

#[test]
fn a_slow_subscriber_sees_no_gap_and_the_finish_waits_for_it() {
    let subject = after_three(1);
    let slow = TestSubscriber::attach(subject.publisher(), NONE);
    (4..=5).for_each(|n| subject.send(n));
    subject.send_completion(Completion::Finished);
    assert_eq!(slow.take_history(), [Subscribed]);
    for expected in [&[Value(3)][..], &[Value(4)], &[Value(5), Finished]] {
        slow.request(ONE);
        assert_eq!(slow.take_history(), expected);
    }
}

#[test]
fn a_value_sent_after_the_completion_is_ignored() {
    for history in [0, 1] {
        let subject = ReplaySubject::<i32>::new(history);
        let slow = TestSubscriber::attach(subject.publisher(), NONE);
        subject.send(1);
        subject.send_completion(Completion::Finished);
        subject.send(2);
        slow.request(ALL);
        assert_eq!(slow.history(), [Subscribed, Value(1), Finished]);
    }
}

#[test]
fn a_failure_follows_the_history_that_was_asked_for() {
    let subject = after_three(2);
    subject.send_completion(Completion::Failure("lost"));
    let history = |ask| TestSubscriber::attach(subject.publisher(), ask).history();
    assert_eq!(history(ALL), [Subscribed, Value(2), Value(3), Failure("lost")]);
    assert_eq!(history(ONE), [Subscribed, Value(2), Failure("lost")]);
    assert_eq!(history(NONE), [Subscribed, Failure("lost")]);
}

#[test]
fn a_send_from_inside_the_replay_follows_it() {
    let subject = after_three(2);
    let sender = subject.clone();
    let subscriber = TestSubscriber::new(ALL).on_value(move |_, n| {
        if n == 2 {
            sender.send(9);
        }
    });
    assert_eq!(subscriber.subscribe_to(subject.publisher()).values(), [2, 3, 9]);
}

#[test]
fn a_cancel_releases_what_was_held() {
    let (census, subject) = (Census::default(), ReplaySubject::<_>::new(2));
    let slow = TestSubscriber::attach(subject.publisher(), NONE);
    (0..10).for_each(|_| subject.send(census.token()));
    slow.cancel();
    assert_eq!(census.alive(), 2);
    drop(subject);
    assert_eq!(census.alive(), 0);
}

#[test]
fn share_replay_runs_once_and_keeps_the_result() {
    for (outcome, end) in [(Ok(()), Finished), (Err("lost"), Failure("lost"))] {
        let upstream = Upstream::new();
        let shared = upstream.clone().share_replay(1);
        let _subscriber = TestSubscriber::attach(shared.clone(), ALL);
        (1..=2).for_each(|n| upstream.send(n));
        let second = TestSubscriber::new(ONE).returning(ONE).subscribe_to(shared.clone());
        upstream.send(3);
        outcome.map_or_else(|failure| upstream.fail(failure), |()| upstream.finish());

        assert_eq!(second.history(), [Subscribed, Value(2), Value(3), end]);
        assert_eq!(TestSubscriber::attach(shared, ALL).history(), [Subscribed, Value(3), end]);
        assert_eq!(upstream.subscription_count(), 1);
    }
}

#[test]
fn share_replay_forgets_a_run_that_was_left_early() {
    let shared = (1..=3).publisher().share_replay(3);
    assert_eq!(shared.clone().prefix(2).all_values().wait(), Ok(vec![1, 2]));
    assert_eq!(shared.all_values().wait(), Ok(vec![1, 2, 3]));
}
