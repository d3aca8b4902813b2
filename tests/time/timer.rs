//! `Timer` and `measure_interval`.

use std::time::Duration;

use penstock::Pacing;
use penstock::prelude::*;
use penstock::publishers::Timer;
use penstock::schedulers::{ImmediateScheduler, SerialQueue, ThreadPool};
use penstock::testing::{Call::*, Signal::*, TestScheduler, TestSubscriber};

use crate::rig::*;
use crate::support::{ms, panic_message, within_deadline};

fn every(demand: Demand) -> Rig<Duration, Never> {
    Rig::new(demand, |_, clock| Timer::every(ms(10), clock))
}

fn after(demand: Demand) -> Rig<Duration, Never> {
    Rig::new(demand, |_, clock| Timer::after(ms(10), clock))
}

#[test]
fn ticks_come_at_whole_periods_until_cancelled() {
    let rig = every(ALL);
    assert_eq!(rig.until(35), [10, 20, 30].map(|time| (time, Value(ms(time)))));
    rig.seen.cancel();
    assert_eq!(rig.clock.pending_count(), 0);
    assert!(rig.seen.is_released());
}

#[test]
fn ticks_with_no_demand_are_dropped() {
    let rig = every(NONE);
    assert_eq!(rig.until(25), []);
    rig.seen.request(ONE);
    assert_eq!(rig.until(55), [(30, Value(ms(30)))]);
}

#[test]
fn a_slow_subscriber_misses_ticks_and_causes_no_drift() {
    let clock = TestScheduler::new();
    let time = clock.clone();
    let seen = TestSubscriber::new(Demand::max(3)).on_value(move |_, _| time.advance_by(ms(25)));
    let seen = seen.subscribe_to(Timer::every(ms(10), clock.clone()));
    clock.advance_by(ms(200));
    assert_eq!(seen.values(), [ms(10), ms(40), ms(70)]);
}

#[test]
fn a_single_tick_is_followed_by_the_finish() {
    assert_eq!(after(ONE).until(50), [(10, Value(ms(10))), (10, Finished)]);
}

#[test]
fn a_single_tick_waits_for_demand() {
    let rig = after(NONE);
    assert_eq!(rig.until(50), []);
    rig.seen.request(ONE);
    assert_eq!(rig.until(99), [(50, Value(ms(10))), (50, Finished)]);
}

#[test]
fn pacing_tells_the_two_timers_apart() {
    assert_eq!(Timer::every(ms(1), Closed).pacing(), Pacing::Drops);
    assert_eq!(Timer::after(ms(1), Closed).pacing(), Pacing::Waits);
}

#[test]
fn a_scheduler_that_ignores_delays_ticks_once() {
    within_deadline(|| {
        let history = |timer: Timer<_>| TestSubscriber::attach(timer.map(drop), ALL).history();
        let (every, after) = (Timer::every, Timer::after);
        assert_eq!(history(every(ms(1), ImmediateScheduler)), [Subscribed, Value(()), Abandoned]);
        assert_eq!(history(after(ms(1), ImmediateScheduler)), [Subscribed, Value(()), Finished]);
    });
}

#[test]
fn a_scheduler_that_drops_the_timer_abandons_the_subscriber() {
    let rig = Rig::new(ALL, |_, clock| Timer::every(Duration::MAX, clock));
    rig.clock.run();
    assert_eq!(rig.seen.history(), [Value(Duration::MAX), Abandoned]);
    let seen = TestSubscriber::attach(Timer::after(ms(1), Closed), ALL);
    assert_eq!(seen.history(), [Subscribed, Abandoned]);
}

#[test]
fn real_ticks_come_on_the_scheduler_and_never_early() {
    within_deadline(|| {
        let queue = SerialQueue::new("ticks");
        let start = queue.now();
        let ticks = Timer::every(ms(2), queue.clone()).prefix(3).append(Timer::after(ms(2), queue));
        let ticks = ticks.map(|now| (now, thread_name())).all_values().wait().unwrap();
        assert_eq!(ticks.len(), 4);
        for (count, (now, thread)) in (1..).zip(ticks) {
            assert!(now >= start + ms(2 * count));
            assert_eq!(thread, "ticks");
        }
    });
}

#[test]
fn a_zero_period_panics_at_the_call() {
    let message = panic_message(|| Timer::every(Duration::ZERO, Closed));
    assert_eq!(message, "`period` must be greater than zero");
}

#[test]
fn intervals_are_measured_from_the_subscription_and_then_from_each_value() {
    let rig = Rig::new(Demand::max(3), |source, clock| {
        let intervals = source.measure_interval(clock.clone());
        clock.advance_by(ms(100));
        intervals
    });
    rig.clock.advance_by(ms(7));
    rig.send([1, 2]);
    rig.clock.advance_by(ms(3));
    rig.send([3]);
    rig.source.fail("lost");
    assert_eq!(rig.seen.history(), [Value(ms(7)), Value(ms(0)), Value(ms(3)), Failure("lost")]);
    assert_eq!(rig.source.history(), [Subscribe, Request(Demand::max(3))]);
}

#[test]
fn a_real_interval_is_at_least_the_wait() {
    let wait = Timer::after(ms(2), ThreadPool::global()).measure_interval(ThreadPool::global());
    assert!(within_deadline(|| wait.first_value().wait()).unwrap() >= Some(ms(2)));
}
