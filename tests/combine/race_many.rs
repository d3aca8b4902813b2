use penstock::prelude::*;
use penstock::publishers::{Empty, Just, race_many};
use penstock::testing::{Signal::*, TestPublisher, TestSubscriber, check_operator};

use crate::support::on_small_stack;

type Runner = TestPublisher<i32, &'static str>;

#[test]
fn conformance() {
    check_operator(|upstream| race_many([Runner::new(), upstream, Runner::new()]));
}

#[test]
fn the_first_to_send_is_followed_and_the_others_are_cancelled() {
    let runners = [(); 3].map(|()| Runner::new());
    let subscriber = TestSubscriber::attach(race_many(runners.clone()), Demand::max(1));
    runners[2].send(1);
    assert_eq!(runners.each_ref().map(Runner::is_cancelled), [true, true, false]);
    subscriber.request(Demand::max(1));
    runners[2].send(2);
    runners[2].finish();
    assert_eq!(subscriber.history(), [Subscribed, Value(1), Value(2), Finished]);
}

#[test]
fn an_end_wins_too() {
    let runners = [(); 3].map(|()| Runner::new());
    let subscriber = TestSubscriber::attach(race_many(runners.clone()), Demand::NONE);
    runners[1].fail("lost");
    assert_eq!(subscriber.history(), [Subscribed, Failure("lost")]);
    assert!(runners[0].is_cancelled() && runners[2].is_cancelled());
}

#[test]
fn there_may_be_no_members_or_very_many() {
    assert_eq!(race_many(Vec::<Just<u8>>::new()).all_values().wait(), Ok(vec![]));
    let winner = on_small_stack(|| {
        let silent = (0..50_000).map(|_| Empty::never().boxed());
        race_many(silent.chain([Just::new(7).boxed()])).all_values().wait()
    });
    assert_eq!(winner, Ok(vec![7]));
}
