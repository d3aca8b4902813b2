use penstock::Pacing;
use penstock::prelude::*;
use penstock::schedulers::ThreadPool;
use penstock::testing::{Call::*, Signal::*, TestSubscriber};

use crate::rig::*;
use crate::support::{ms, within_deadline};

fn delay(pacing: Pacing, seen: TestSubscriber<i32, Error>) -> Rig<i32> {
    Rig::with(pacing, seen, |source, clock| source.delay(ms(10), clock))
}

fn unpaced(demand: Demand) -> Rig<i32> {
    delay(Pacing::Unknown, TestSubscriber::new(demand))
}

#[test]
fn values_and_the_finish_keep_their_spacing() {
    let rig = unpaced(ALL);
    rig.send([1, 2]);
    assert_eq!(rig.until(3), []);
    rig.send([3]);
    assert_eq!(rig.until(7), []);
    rig.source.finish();
    assert_eq!(rig.until(50), [(10, Value(1)), (10, Value(2)), (13, Value(3)), (17, Finished)]);
    assert_eq!(rig.source.history(), [Subscribe, Request(ALL)]);
}

#[test]
fn a_failure_is_delayed_and_follows_the_values() {
    let rig = unpaced(ONE);
    rig.send([1]);
    assert_eq!(rig.until(4), []);
    rig.source.fail("lost");
    assert_eq!(rig.until(50), [(10, Value(1)), (14, Failure("lost"))]);
}

#[test]
fn abandonment_waits_only_for_the_values() {
    let rig = unpaced(ALL);
    rig.send([1]);
    assert_eq!(rig.until(4), []);
    rig.source.abandon();
    assert_eq!(rig.until(50), [(10, Value(1)), (10, Abandoned)]);
}

#[test]
fn a_finish_needs_no_demand() {
    let rig = unpaced(NONE);
    rig.source.finish();
    assert_eq!(rig.until(50), [(10, Finished)]);
    assert_eq!(rig.source.history(), [Subscribe]);
}

#[test]
fn values_on_their_way_count_against_demand() {
    let rig = delay(Pacing::Waits, TestSubscriber::new(ONE).returning(ONE));
    rig.send([1, 2]);
    assert_eq!(rig.until(50), [(10, Value(1)), (20, Value(2))]);
    assert_eq!(rig.source.history(), [Subscribe, Request(ONE), Request(ONE), Request(ONE)]);
}

#[test]
fn a_source_that_waits_is_kept_within_the_window() {
    let rig = delay(Pacing::Waits, TestSubscriber::new(ALL));
    rig.send(0..3000);
    for count in [1024, 2048, 3000] {
        rig.clock.advance_by(ms(10));
        assert_eq!(rig.seen.values(), Vec::from_iter(0..count));
    }
}

#[test]
fn a_source_that_drops_loses_nothing() {
    let rig = delay(Pacing::Drops, TestSubscriber::new(ALL));
    rig.send(0..3000);
    assert_eq!(rig.clock.pending_count(), 1);
    rig.clock.advance_by(ms(10));
    assert_eq!(rig.seen.values(), Vec::from_iter(0..3000));
}

#[test]
fn order_holds_on_a_real_pool() {
    let late = (0..5000).publisher().delay(ms(1), ThreadPool::new(4));
    assert_eq!(within_deadline(|| late.all_values().wait()), Ok(Vec::from_iter(0..5000)));
}
