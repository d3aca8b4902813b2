use penstock::Pacing;
use penstock::prelude::*;
use penstock::publishers::Just;
use penstock::testing::{Call::*, Marbles, Signal::*, TestSubscriber, check_operator};

use crate::family::{ONE, Operator, Source};
use crate::support::{Log, ms};

#[test]
fn switch_to_latest_keeps_the_rules() {
    check_operator(|upstream| upstream.map(|n| Ok(n).publisher()).switch_to_latest());
    check_operator(|upstream| Ok(upstream).publisher().switch_to_latest());
}

#[test]
fn the_old_inner_is_cancelled_and_its_leftover_demand_passed_on() {
    let (outer, inners, subscriber) = Operator::Switch.rig(Pacing::Unknown, Demand::max(3));
    outer.send(0);
    inners.send(1);
    outer.send(1);
    inners.nth(0).send(9);
    inners.nth(1).send(2);
    subscriber.request(ONE);
    assert_eq!(outer.history(), [Subscribe, Request(Demand::UNLIMITED)]);
    assert_eq!(inners.nth(0).history(), [Subscribe, Request(Demand::max(3)), Cancel]);
    assert_eq!(inners.nth(1).history(), [Subscribe, Request(Demand::max(2)), Request(ONE)]);
    assert_eq!(subscriber.history(), [Subscribed, Value(1), Value(2)]);
}

#[test]
fn demand_that_arrives_between_inners_is_kept() {
    let (outer, inners, subscriber) = Operator::Switch.rig(Pacing::Unknown, ONE);
    outer.send(0);
    inners.finish();
    subscriber.request(ONE);
    outer.send(1);
    assert_eq!(inners.nth(1).history(), [Subscribe, Request(Demand::max(2))]);
}

#[test]
fn with_no_demand_only_the_last_inner_is_left() {
    let latest = (1..=3).publisher().map(Just::new).switch_to_latest();
    assert_eq!(latest.pacing(), Pacing::Drops);
    let subscriber = TestSubscriber::attach(latest, Demand::NONE);
    subscriber.request(ONE);
    assert_eq!(subscriber.history(), [Subscribed, Value(3), Finished]);
}

#[test]
fn the_old_inner_is_gone_before_the_new_one_is_made() {
    let (outer, inners, live) = (Source::new(), Source::new(), Log::new());
    let note = live.writer();
    let latest = outer.clone().switch_map(move |_| {
        note(inners.subscriber_count());
        inners.clone()
    });
    let _subscriber = TestSubscriber::attach(latest, ONE);
    (0..3).for_each(|n| outer.send(n));
    assert_eq!(live.take(), [0, 0, 0]);
}

#[test]
fn a_delayed_inner_outlives_the_outer() {
    let marbles = Marbles::new(ms(10));
    let scheduler = marbles.scheduler();
    let replies =
        marbles.publisher("ab|").map(move |n| Just::new(n).delay(ms(40), scheduler.clone()));
    marbles.assert(replies.switch_to_latest(), "-----(b|)");
}
