use penstock::Pacing;
use penstock::prelude::*;
use penstock::publishers::Just;
use penstock::testing::{Call::*, Marbles, Signal::*, TestSubscriber};

use crate::family::{ONE, Operator};
use crate::support::ms;

#[test]
fn values_that_arrive_while_an_inner_runs_never_reach_the_closure() {
    let marbles = Marbles::new(ms(10));
    let mut inners = ["-1--2-|", "-3--|"].map(|inner| marbles.publisher(inner)).into_iter();
    let results = marbles.publisher("-a-b----c-|").exhaust_map(move |_| inners.next().unwrap());
    marbles.assert(results, "--1--2---3--|");
}

#[test]
fn an_outer_that_waits_is_not_held_back_and_leftover_demand_is_passed_on() {
    let (outer, inners, subscriber) = Operator::Exhaust.rig(Pacing::Waits, Demand::max(2));
    (0..3).for_each(|n| outer.send(n));
    inners.send(1);
    inners.finish();
    assert_eq!(inners.history(), [Subscribe, Request(Demand::max(2))]);
    outer.send(3);
    assert_eq!(inners.nth(1).history(), [Subscribe, Request(ONE)]);
    assert_eq!(outer.history(), [Subscribe, Request(Demand::UNLIMITED)]);
    assert_eq!(subscriber.history(), [Subscribed, Value(1)]);
}

#[test]
fn an_inner_that_waits_for_demand_is_still_running() {
    let first = (1..=3).publisher().exhaust_map(Just::new);
    assert_eq!(first.pacing(), Pacing::Drops);
    let subscriber = TestSubscriber::attach(first, Demand::NONE);
    subscriber.request(ONE);
    assert_eq!(subscriber.history(), [Subscribed, Value(1), Finished]);
}
