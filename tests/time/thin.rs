//! `debounce` and `throttle`.

use penstock::operators::Throttle::{self, First, Latest};
use penstock::prelude::*;
use penstock::testing::{Call::*, Signal::*};

use crate::rig::*;
use crate::support::ms;

fn debounce(demand: Demand) -> Rig<i32> {
    Rig::new(demand, |source, clock| source.debounce(ms(10), clock))
}

fn throttle(demand: Demand, keep: Throttle) -> Rig<i32> {
    Rig::new(demand, |source, clock| source.throttle(ms(10), clock, keep))
}

#[test]
fn debounce_sends_the_last_of_a_burst_after_the_quiet() {
    let rig = debounce(ALL);
    for value in 1..=3 {
        rig.send([value]);
        assert_eq!(rig.until(9 * value as u64), []);
    }
    assert_eq!(rig.until(40), [(28, Value(3))]);
    rig.send([4]);
    assert_eq!(rig.until(99), [(50, Value(4))]);
}

#[test]
fn debounce_keeps_the_newest_due_value_for_the_next_request() {
    let rig = debounce(NONE);
    rig.send([1]);
    assert_eq!(rig.until(20), []);
    rig.send([2]);
    assert_eq!(rig.until(40), []);
    rig.send([3]);
    rig.seen.request(ONE);
    assert_eq!(rig.until(60), [(40, Value(2))]);
    rig.seen.request(Demand::max(5));
    assert_eq!(rig.until(99), [(60, Value(3))]);
    assert_eq!(rig.source.history(), [Subscribe, Request(ALL)]);
}

#[test]
fn debounce_sends_the_pending_value_before_the_finish() {
    let rig = debounce(ALL);
    rig.send([1, 2]);
    rig.source.finish();
    assert_eq!(rig.until(50), [(0, Value(2)), (0, Finished)]);
}

#[test]
fn a_finish_waits_for_the_last_value_to_be_demanded() {
    for rig in [debounce(NONE), throttle(NONE, Latest)] {
        rig.send([1]);
        assert_eq!(rig.until(5), []);
        rig.send([2]);
        rig.source.finish();
        assert_eq!(rig.until(50), []);
        rig.seen.request(ONE);
        assert_eq!(rig.until(99), [(50, Value(2)), (50, Finished)]);
    }
}

#[test]
fn a_failure_discards_what_is_held() {
    for rig in [debounce(NONE), throttle(NONE, First)] {
        rig.send([1]);
        assert_eq!(rig.until(20), []);
        rig.send([2, 3]);
        rig.source.fail("lost");
        assert_eq!(rig.until(50), [(20, Failure("lost"))]);
    }
}

#[test]
fn throttle_sends_one_value_at_once_and_one_at_the_end_of_each_interval() {
    for (keep, second, third) in [(First, 2, 4), (Latest, 3, 5)] {
        let rig = throttle(ALL, keep);
        assert_eq!(rig.until(3), []);
        rig.send([1, 2, 3]);
        assert_eq!(rig.until(22), [(3, Value(1)), (13, Value(second))]);
        rig.send([4, 5]);
        assert_eq!(rig.until(33), [(23, Value(third))]);
        rig.send([6]);
        assert_eq!(rig.until(99), [(33, Value(6))]);
    }
}

#[test]
fn throttle_keeps_the_newest_due_value_for_the_next_request() {
    for (keep, due) in [(First, 2), (Latest, 3)] {
        let rig = throttle(NONE, keep);
        rig.send([1, 2, 3]);
        assert_eq!(rig.until(50), []);
        rig.seen.request(ALL);
        assert_eq!(rig.until(99), [(50, Value(due))]);
        assert_eq!(rig.source.history(), [Subscribe, Request(ALL)]);
    }
}

#[test]
fn throttle_counts_the_interval_from_a_late_delivery() {
    let rig = throttle(NONE, Latest);
    rig.send([1, 2]);
    assert_eq!(rig.until(9), []);
    rig.seen.request(ONE);
    rig.seen.request(ONE);
    assert_eq!(rig.until(99), [(9, Value(1)), (19, Value(2))]);
}

#[test]
fn throttle_sends_the_pending_value_before_the_finish() {
    let rig = throttle(ALL, Latest);
    rig.send([1, 2, 3]);
    rig.source.finish();
    assert_eq!(rig.until(50), [(0, Value(1)), (0, Value(3)), (0, Finished)]);
}
