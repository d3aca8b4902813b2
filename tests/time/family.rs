//! What holds for all the operators with a timer.

use std::time::Duration;

use penstock::operators::Throttle;
use penstock::prelude::*;
use penstock::schedulers::{ImmediateScheduler, SerialQueue, ThreadPool};
use penstock::testing::{Signal::*, TestPublisher, TestScheduler, TestSubscriber};
use penstock::{BoxPublisher, Pacing};

use crate::rig::*;
use crate::support::{Census, DEADLINE, Token, ms, within_deadline};

type Tokens = BoxPublisher<Token, Error>;
type Operator<C> = (&'static str, fn(Tokens, Duration, C) -> BoxPublisher<(), Error>);

fn erased(publisher: impl Publisher<Failure = Error>) -> BoxPublisher<(), Error> {
    publisher.map(drop).boxed()
}

/// The operators that hold values, and deliver them on their scheduler.
fn holders<C: Scheduler>() -> Vec<Operator<C>> {
    vec![
        ("delay", |up, d, s| erased(up.delay(d, s))),
        ("debounce", |up, d, s| erased(up.debounce(d, s))),
        ("throttle", |up, d, s| erased(up.throttle(d, s, Throttle::Latest))),
        ("collect_time", |up, d, s| erased(up.collect_time(d, s))),
        ("collect_time_or_count", |up, d, s| erased(up.collect_time_or_count(d, 9, s))),
        ("sliding_time", |up, d, s| erased(up.sliding_time(d, d, s))),
    ]
}

fn all<C: Scheduler>() -> Vec<Operator<C>> {
    let mut all = holders();
    all.push(("timeout_finish", |up, d, s| erased(up.timeout_finish(d, s))));
    all
}

#[test]
fn a_cancel_frees_values_and_timers_without_the_scheduler() {
    for (name, apply) in all() {
        let (census, source, clock) =
            (Census::default(), TestPublisher::new(), TestScheduler::new());
        let seen =
            TestSubscriber::attach(apply(source.clone().boxed(), ms(10), clock.clone()), ALL);
        (0..3).for_each(|_| source.send(census.token()));
        seen.cancel();
        assert_eq!(census.alive(), 0, "{name}");
        assert!(source.is_cancelled() && seen.is_released(), "{name}");
        clock.advance_by(Duration::ZERO);
        assert_eq!(clock.pending_count(), 0, "{name}");
    }
}

#[test]
fn the_longest_duration_waits_until_the_clock_ends() {
    for (name, apply) in all() {
        let (census, source, clock) =
            (Census::default(), TestPublisher::new(), TestScheduler::new());
        clock.advance_by(ms(5));
        let timed = apply(source.clone().boxed(), Duration::MAX, clock.clone());
        let seen = TestSubscriber::attach(timed, ALL);
        (0..2).for_each(|_| source.send(census.token()));
        clock.advance_by(Duration::ZERO);
        seen.take_history();
        clock.advance_by(Duration::MAX - ms(6));
        assert_eq!(seen.history(), [], "{name}");
        within_deadline(move || clock.run());
        assert_ne!(seen.history(), [], "{name}");
    }
}

#[test]
fn nothing_spins_on_a_scheduler_that_ignores_delays() {
    for (name, apply) in holders() {
        let (census, source) = (Census::default(), TestPublisher::new());
        let timed = apply(source.clone().boxed(), 100 * DEADLINE, ImmediateScheduler);
        let seen = TestSubscriber::attach(timed, ALL);
        within_deadline(move || {
            (0..2).for_each(|_| source.send(census.token()));
            source.finish();
        });
        assert_eq!(seen.history(), [Subscribed, Value(()), Value(()), Finished], "{name}");
    }
}

#[test]
fn a_scheduler_that_drops_its_work_abandons_the_subscriber() {
    let mut operators = all();
    operators.push(("receive_on", |up, _, s| erased(up.receive_on(s))));
    operators.push(("subscribe_on", |up, _, s| erased(up.subscribe_on(s))));
    for (name, apply) in operators {
        let (census, source) = (Census::default(), TestPublisher::new());
        let seen = TestSubscriber::attach(apply(source.clone().boxed(), ms(10), Closed), ALL);
        source.send(census.token());
        assert_eq!(seen.history(), [Subscribed, Abandoned], "{name}");
        assert_eq!((source.subscriber_count(), census.alive()), (0, 0), "{name}");
    }
}

#[test]
fn a_value_that_a_request_releases_still_comes_on_the_scheduler() {
    for (name, apply) in holders() {
        let (census, source) = (Census::default(), TestPublisher::new());
        let timed = apply(source.clone().boxed(), ms(1), SerialQueue::new("timed"));
        let seen = TestSubscriber::attach(timed.map(|()| thread_name()), NONE);
        source.send(census.token());
        source.finish();
        seen.request(ONE);
        seen.wait_for_end(DEADLINE);
        assert_eq!(seen.history(), [Subscribed, Value("timed".into()), Finished], "{name}");
    }
}

#[test]
fn timers_ring_on_a_real_pool() {
    for (name, apply) in holders() {
        let (census, source) = (Census::default(), TestPublisher::new());
        let value = apply(source.clone().boxed(), ms(1), ThreadPool::global()).first_value();
        source.send(census.token());
        assert_eq!(value.wait_timeout(DEADLINE), Some(Ok(Some(()))), "{name}");
    }
}

#[test]
fn only_the_operators_that_thin_change_the_pacing() {
    for (name, apply) in all() {
        for pacing in [Pacing::Waits, Pacing::Drops, Pacing::Unknown] {
            let timed = apply(TestPublisher::with_pacing(pacing).boxed(), ms(1), Closed);
            let thins = ["debounce", "throttle"].contains(&name);
            assert_eq!(timed.pacing(), if thins { Pacing::Drops } else { pacing }, "{name}");
        }
    }
}

#[test]
fn a_million_values_cost_one_timer_for_each_period() {
    let (subject, scheduler) = (PassthroughSubject::<u32>::new(), Counting::default());
    let last = subject.publisher().timeout(ms(100), scheduler.clone());
    let last = last.debounce(ms(100), scheduler.clone()).first_value();
    for millis in 0..1000 {
        scheduler.clock.advance_by(ms(1));
        (0..1000).for_each(|index| subject.send(millis * 1000 + index));
        assert_eq!(scheduler.clock.pending_count(), 2);
    }
    // Each rings 99 ms after it was last set.
    assert_eq!(scheduler.timers(), 2 * 11);
    drop(subject);
    scheduler.clock.run();
    assert_eq!(last.wait_timeout(Duration::ZERO), Some(Ok(Some(999_999))));
}
