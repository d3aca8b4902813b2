//! The forms of `timeout`, and `on_idle`.

use std::error::Error as _;
use std::{io, iter, thread};

use penstock::TimeoutError::{self, Elapsed, Upstream};
use penstock::prelude::*;
use penstock::publishers::{Deferred, Empty, Just};
use penstock::schedulers::{ImmediateScheduler, ThreadPool};
use penstock::testing::{Call::*, Signal::*, TestScheduler, TestSubscriber};

use crate::rig::*;
use crate::support::{DEADLINE, Latch, Log, ms, within_deadline};

fn timeout(demand: Demand) -> Rig<i32, TimeoutError<Error>> {
    Rig::new(demand, |source, clock| source.timeout(ms(10), clock))
}

fn on_idle(demand: Demand) -> Rig<i32> {
    Rig::new(demand, |source, clock| source.on_idle(ms(10), clock, || -1))
}

#[test]
fn silence_fails_on_the_boundary_and_cancels_the_upstream() {
    let rig = timeout(ALL);
    assert_eq!(rig.until(50), [(10, Failure(Elapsed))]);
    assert_eq!(rig.source.history(), [Subscribe, Request(ALL), Cancel]);
}

#[test]
fn each_value_passes_in_place_and_restarts_the_clock() {
    let rig = timeout(ALL);
    for (value, time) in [(1, 9), (2, 18)] {
        assert_eq!(rig.until(time), []);
        rig.send([value]);
        assert_eq!(rig.seen.take_history(), [Value(value)]);
    }
    assert_eq!(rig.until(50), [(28, Failure(Elapsed))]);
}

#[test]
fn the_clock_runs_only_while_there_is_demand() {
    let rig = timeout(NONE);
    assert_eq!(rig.until(100), []);
    rig.seen.request(ONE);
    assert_eq!(rig.until(105), []);
    rig.send([1]);
    assert_eq!(rig.until(108), [(105, Value(1))]);
    rig.seen.request(ONE);
    assert_eq!(rig.until(200), [(118, Failure(Elapsed))]);
    assert_eq!(rig.source.history(), [Subscribe, Request(ONE), Request(ONE), Cancel]);
}

#[test]
fn further_demand_does_not_restart_the_clock() {
    let rig = timeout(ONE);
    assert_eq!(rig.until(9), []);
    rig.seen.request(ONE);
    assert_eq!(rig.until(50), [(10, Failure(Elapsed))]);
}

#[test]
fn time_in_a_slow_subscriber_does_not_count() {
    let (source, clock) = (Source::new(), TestScheduler::new());
    let time = clock.clone();
    let seen = TestSubscriber::new(ALL).on_value(move |_, _| time.advance_by(ms(100)));
    let seen = seen.subscribe_to(source.clone().timeout(ms(10), clock.clone()));
    source.send(1);
    assert_eq!(
        timeline(&clock, &seen, 200),
        [(100, Subscribed), (100, Value(1)), (110, Failure(Elapsed))]
    );
}

#[test]
fn a_completion_passes_in_place_and_frees_the_timer() {
    let (finishing, failing) = (timeout(ONE), timeout(ONE));
    finishing.source.finish();
    failing.source.fail("lost");
    assert_eq!(finishing.seen.history(), [Finished]);
    assert_eq!(failing.seen.history(), [Failure(Upstream("lost"))]);
    assert_eq!(finishing.clock.pending_count() + failing.clock.pending_count(), 0);
}

#[test]
fn the_other_forms_end_in_their_own_way() {
    let error = String::from("late");
    let with =
        Rig::new(ALL, |source, clock| source.timeout_with(ms(10), clock, move || &*error.leak()));
    let finish = Rig::new(ALL, |source, clock| source.timeout_finish(ms(10), clock));
    assert_eq!(with.until(50), [(10, Failure("late"))]);
    assert_eq!(finish.until(50), [(10, Finished)]);
    assert!(with.source.is_cancelled() && finish.source.is_cancelled());
}

#[test]
fn the_error_speaks_for_the_upstream_that_failed() {
    assert_eq!(TimeoutError::<Never>::Elapsed.to_string(), "timed out waiting for a value");
    assert_eq!(Upstream("not an `Error`").to_string(), "not an `Error`");
    assert!(Upstream(io::Error::other("refused")).source().is_none());
}

#[test]
fn it_fires_while_the_upstream_is_blocked_in_subscribe() {
    let gate = Latch::default();
    let wait = gate.clone();
    let blocked = Deferred::new(move || {
        wait.wait();
        Just::new(1)
    });
    let seen = TestSubscriber::new(ALL).on_completion(move |_| gate.open());
    let seen = seen.subscribe_to(blocked.timeout(ms(1), ThreadPool::new(1)));
    assert_eq!(seen.history(), [Subscribed, Failure(Elapsed)]);
}

#[test]
fn it_fires_while_the_upstream_is_blocked_in_request() {
    let (gate, clock) = (Latch::default(), TestScheduler::new());
    let (wait, entered) = (gate.clone(), Latch::default());
    let enter = entered.clone();
    let blocked = iter::repeat_with(move || {
        enter.open();
        wait.wait();
    });
    let seen = TestSubscriber::attach(blocked.publisher().timeout(ms(10), clock.clone()), NONE);
    thread::scope(|scope| {
        scope.spawn(|| seen.request(ONE));
        entered.wait();
        clock.advance_by(ms(10));
        gate.open();
    });
    assert_eq!(seen.history(), [Subscribed, Failure(Elapsed)]);
}

#[test]
fn every_form_fires_on_a_real_pool() {
    within_deadline(|| {
        let (silent, pool) = (Empty::<i32, Error>::never, ThreadPool::global);
        assert_eq!(silent().timeout(ms(1), pool()).first_value().wait(), Err(Elapsed));
        let with = silent().timeout_with(ms(1), pool(), || "late");
        assert_eq!(with.first_value().wait(), Err("late"));
        assert_eq!(silent().timeout_finish(ms(1), pool()).first_value().wait(), Ok(None));
        assert_eq!(silent().on_idle(ms(1), pool(), || -1).first_value().wait(), Ok(Some(-1)));
        assert_eq!(Just::new(1).timeout(DEADLINE, pool()).all_values().wait(), Ok(vec![1]));
    });
}

#[test]
fn each_silence_is_reported_once() {
    let rig = on_idle(ALL);
    assert_eq!(rig.until(100), [(10, Value(-1))]);
    rig.send([1]);
    assert_eq!(rig.until(109), [(100, Value(1))]);
    rig.send([2]);
    assert_eq!(rig.until(200), [(109, Value(2)), (119, Value(-1))]);
    rig.source.finish();
    assert_eq!(rig.until(300), [(200, Finished)]);
}

#[test]
fn silence_is_not_reported_without_demand() {
    let rig = on_idle(NONE);
    assert_eq!(rig.until(100), []);
    rig.source.fail("lost");
    assert_eq!(rig.until(200), [(100, Failure("lost"))]);
}

#[test]
fn a_value_whose_demand_went_to_a_report_is_held() {
    let rig = on_idle(ONE);
    assert_eq!(rig.until(20), [(10, Value(-1))]);
    rig.send([1]);
    rig.source.finish();
    assert_eq!(rig.until(50), []);
    rig.seen.request(ONE);
    assert_eq!(rig.until(50), [(50, Value(1)), (50, Finished)]);
    assert_eq!(rig.source.history(), [Subscribe, Request(ONE)]);
}

#[test]
fn with_no_delays_a_report_follows_each_value() {
    let log = Log::new();
    let _sink = [1, 2].publisher().on_idle(ms(10), ImmediateScheduler, || -1).sink(log.writer());
    assert_eq!(log.take(), [-1, 1, -1, 2, -1]);
}
