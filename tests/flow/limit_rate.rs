use penstock::Pacing;
use penstock::prelude::*;
use penstock::testing::{Call::*, Signal::*, TestSubscriber, check_operator};

use crate::support::{on_small_stack, panic_message};
use crate::{ONE, Source};

const TWO: Demand = Demand::max(2);

#[test]
fn conformance() {
    for limit in [1, 3, usize::MAX] {
        check_operator(|upstream| upstream.limit_rate(limit));
    }
}

#[test]
fn unlimited_demand_becomes_batches() {
    let source = Source::new();
    let subscriber = TestSubscriber::attach(source.clone().limit_rate(2), Demand::UNLIMITED);
    (1..=3).for_each(|n| source.send(n));
    source.finish();
    assert_eq!(subscriber.history(), [Subscribed, Value(1), Value(2), Value(3), Finished]);
    assert_eq!(source.history(), [Subscribe, Request(TWO), Returned(TWO)]);
}

#[test]
fn it_never_asks_for_more_than_is_demanded() {
    let source = Source::new();
    let subscriber = TestSubscriber::attach(source.clone().limit_rate(2), Demand::NONE);
    (1..=9).for_each(|n| source.send(n));
    subscriber.request(ONE);
    subscriber.request(Demand::max(3));
    subscriber.cancel();
    assert_eq!(subscriber.history(), [Subscribed, Value(1), Value(2), Value(3), Value(4)]);
    assert_eq!(source.history(), [Subscribe, Request(ONE), Request(TWO), Returned(ONE), Cancel]);
}

#[test]
fn a_failure_needs_no_demand() {
    let source = Source::new();
    let subscriber = TestSubscriber::attach(source.clone().limit_rate(2), Demand::NONE);
    source.fail("lost");
    assert_eq!(subscriber.history(), [Subscribed, Failure("lost")]);
}

#[test]
fn it_always_says_that_it_waits() {
    assert_eq!(Source::with_pacing(Pacing::Drops).limit_rate(1).pacing(), Pacing::Waits);
}

#[test]
fn any_number_of_batches_runs_in_constant_stack() {
    let last = on_small_stack(|| (1..=100_000).publisher().limit_rate(1).last_value().wait());
    assert_eq!(last, Ok(Some(100_000)));
}

#[test]
fn a_limit_of_zero_panics_at_the_call() {
    assert_eq!(panic_message(|| Source::new().limit_rate(0)), "`limit` must be at least 1");
}
