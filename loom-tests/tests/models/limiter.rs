//! Pipelines on two threads that share one allowance.

use std::time::Duration;

use penstock::operators::Limiter;
use penstock::prelude::*;
use penstock::testing::{TestPublisher, TestScheduler, TestSubscriber};

use crate::support::{model, race};

const PER: Duration = Duration::from_secs(1);

/// Two pipelines that may pass one value between them in each `PER`.
fn rig() -> ([TestPublisher<u8>; 2], [TestSubscriber<u8>; 2], TestScheduler) {
    let (sources, clock) = ([(); 2].map(|()| TestPublisher::new()), TestScheduler::new());
    let limiter = Limiter::new(1, PER, clock.clone());
    let attach = |source: TestPublisher<u8>| {
        TestSubscriber::attach(source.pace(limiter.clone()), Demand::UNLIMITED)
    };
    (sources.clone(), sources.map(attach), clock)
}

#[test]
fn one_of_two_racing_values_waits() {
    model(|| {
        let ([a, b], subscribers, clock) = rig();
        let passed = || subscribers.iter().map(|it| it.values().len()).sum::<usize>();
        race(|| a.send(1), move || b.send(2));
        clock.advance_by(Duration::ZERO);
        assert_eq!(passed(), 1);
        clock.advance_by(PER);
        assert_eq!(passed(), 2);
    });
}

#[test]
fn a_cancel_that_races_a_newcomer_passes_its_place_on() {
    model(|| {
        let ([a, b], [first, second], clock) = rig();
        a.send(1);
        a.send(2);
        race(|| first.cancel(), move || b.send(3));
        clock.advance_by(PER);
        assert_eq!((second.values(), clock.pending_count()), (vec![3], 0));
    });
}

#[test]
fn a_cancel_that_races_the_timer_leaves_nobody_waiting() {
    model(|| {
        let ([a, b], [first, second], clock) = rig();
        a.send(1);
        a.send(2);
        b.send(3);
        let timer = clock.clone();
        race(|| first.cancel(), move || timer.advance_by(PER));
        clock.advance_by(Duration::ZERO);
        assert!(first.values().len() + second.values().len() <= 2);
        clock.run();
        assert_eq!(second.values(), [3]);
    });
}

#[test]
fn a_cancel_that_races_the_joining_of_the_line_leaves_no_timer() {
    model(|| {
        let ([a, _], [first, _], clock) = rig();
        a.send(1);
        race(|| first.cancel(), move || a.send(2));
        assert_eq!((first.values(), clock.pending_count()), (vec![1], 0));
    });
}
