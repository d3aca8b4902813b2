use penstock::Pacing;
use penstock::prelude::*;
use penstock::publishers::Just;
use penstock::testing::{Call::*, Signal::*, TestSubscriber};

use crate::{ONE, sources};

#[test]
fn the_first_value_wins_and_the_loser_is_cancelled() {
    for side in 0..2 {
        let inputs: [_; 2] = sources(Pacing::Unknown);
        let raced = inputs[0].clone().race(inputs[1].clone());
        let subscriber = TestSubscriber::attach(raced, Demand::UNLIMITED);
        let (winner, loser) = (&inputs[side], &inputs[1 - side]);
        winner.send(1);
        assert_eq!(loser.history(), [Subscribe, Request(Demand::UNLIMITED), Cancel]);
        winner.send(2);
        winner.finish();
        assert_eq!(subscriber.history(), [Subscribed, Value(1), Value(2), Finished]);
    }
}

#[test]
fn a_finish_wins_with_no_demand() {
    let [a, b] = sources(Pacing::Unknown);
    let subscriber = TestSubscriber::attach(a.clone().race(b.clone()), Demand::NONE);
    b.finish();
    assert_eq!(subscriber.history(), [Subscribed, Finished]);
    assert_eq!(a.history(), [Subscribe, Cancel]);
}

#[test]
fn later_demand_goes_to_the_winner_alone() {
    let [a, b] = sources(Pacing::Unknown);
    let subscriber = TestSubscriber::attach(a.clone().race(b.clone()), ONE);
    b.send(1);
    b.send(2);
    subscriber.request(ONE);
    b.fail("lost");
    assert_eq!(subscriber.history(), [Subscribed, Value(1), Value(2), Failure("lost")]);
    assert_eq!(a.history(), [Subscribe, Request(ONE), Cancel]);
    assert_eq!(b.history(), [Subscribe, Request(ONE), Request(ONE)]);
}

#[test]
fn an_immediate_winner_keeps_the_other_from_starting() {
    let [other] = sources(Pacing::Unknown);
    let raced = Just::new(1).set_failure_type().race(other.clone());
    assert_eq!(raced.all_values().wait(), Ok(vec![1]));
    assert_eq!(other.history(), []);
}
