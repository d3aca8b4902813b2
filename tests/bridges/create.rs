use std::thread;

use penstock::Pacing;
use penstock::prelude::*;
use penstock::publishers::{Emitter, Overflow, create};
use penstock::testing::{Signal::*, TestSubscriber, check_source};

use crate::ONE;
use crate::support::{Log, panic_message, within_deadline};

type Failure = &'static str;

/// A subscription whose producer the test plays, and a log of its teardown.
fn start(
    overflow: Overflow,
    subscriber: &TestSubscriber<u32, Failure>,
) -> (Emitter<u32, Failure>, Log<()>) {
    let (emitters, teardowns) = (Log::new(), Log::new());
    let (keep, note) = (emitters.writer(), teardowns.writer());
    let publisher = create(overflow, move |emitter| {
        keep(emitter);
        move || note(())
    });
    publisher.subscribe(subscriber.subscriber());
    (emitters.take().remove(0), teardowns)
}

#[test]
fn keeps_the_rules() {
    for overflow in [Overflow::Unbounded, Overflow::DropOldest(300), Overflow::DropNewest(300)] {
        check_source(|| {
            create(overflow, |emitter: Emitter<u32>| {
                (0..250).for_each(|n| emitter.send(n));
                emitter.finish();
                || {}
            })
        });
    }
}

#[test]
fn the_policy_applies_beyond_the_demand_and_never_to_the_result() {
    for (overflow, expected) in [
        (Overflow::Unbounded, &[1, 2, 3, 4, 5, 99][..]),
        (Overflow::DropOldest(2), &[1, 4, 5, 99]),
        (Overflow::DropNewest(2), &[1, 2, 3, 99]),
        (Overflow::DropNewest(usize::MAX), &[1, 2, 3, 4, 5, 99]),
    ] {
        let subscriber = TestSubscriber::new(ONE);
        let (emitter, _) = start(overflow, &subscriber);
        (1..=5).for_each(|n| emitter.send(n));
        emitter.finish_with(99);
        emitter.send(100);
        assert_eq!(subscriber.take_history(), [Subscribed, Value(1)]);

        subscriber.request(Demand::UNLIMITED);
        let rest = expected[1..].iter().copied().map(Value).chain([Finished]);
        assert_eq!(subscriber.history(), Vec::from_iter(rest), "{overflow:?}");
    }
}

#[test]
fn a_failure_needs_no_demand_or_room() {
    let subscriber = TestSubscriber::new(Demand::NONE);
    let (emitter, _) = start(Overflow::DropNewest(1), &subscriber);
    emitter.send(1);
    emitter.fail("lost");
    assert_eq!(subscriber.history(), [Subscribed, Failure("lost")]);
}

#[test]
fn the_teardown_runs_once_for_every_end() {
    type End = fn(&Emitter<u32, Failure>, &TestSubscriber<u32, Failure>);
    let ends: [End; 4] = [
        |emitter, _| emitter.finish(),
        |emitter, _| emitter.finish_with(1),
        |emitter, _| emitter.send_completion(Completion::Failure("lost")),
        |_, subscriber| subscriber.cancel(),
    ];
    for end in ends {
        let subscriber = TestSubscriber::new(Demand::NONE);
        let (emitter, teardowns) = start(Overflow::Unbounded, &subscriber);
        assert_eq!((teardowns.take().len(), emitter.is_cancelled()), (0, false));
        end(&emitter, &subscriber);
        assert_eq!((teardowns.take().len(), emitter.is_cancelled()), (1, true));
        subscriber.cancel();
        drop(emitter);
        assert_eq!(teardowns.take().len(), 0);
    }
}

#[test]
fn dropping_the_last_emitter_abandons() {
    let subscriber = TestSubscriber::new(ONE);
    let (emitter, teardowns) = start(Overflow::Unbounded, &subscriber);
    let clone = emitter.clone();
    drop(emitter);
    clone.send(1);
    drop(clone);
    assert_eq!(subscriber.history(), [Subscribed, Value(1), Abandoned]);
    assert_eq!(teardowns.take(), [()]);
}

#[test]
fn a_cancel_during_the_start_stops_the_producer_and_tears_down_after_it() {
    let log = Log::new();
    let note = log.writer();
    let endless = create(Overflow::DropNewest(1), move |emitter: Emitter<u32>| {
        (0..).take_while(|_| !emitter.is_cancelled()).for_each(|n| emitter.send(n));
        note("started");
        move || note("torn down")
    });
    assert_eq!(within_deadline(|| endless.prefix(3).all_values().wait()), Ok(vec![0, 1, 2]));
    assert_eq!(log.take(), ["started", "torn down"]);
}

#[test]
fn a_panic_in_the_start_abandons_although_an_emitter_survives() {
    let emitters = Log::new();
    let keep = emitters.writer();
    let publisher = create(Overflow::Unbounded, move |emitter: Emitter<u32>| -> fn() {
        keep(emitter);
        panic!("no listener")
    });
    let subscriber = TestSubscriber::new(ONE);
    assert_eq!(panic_message(|| publisher.subscribe(subscriber.subscriber())), "no listener");
    assert_eq!(subscriber.history(), [Subscribed, Abandoned]);
}

#[test]
fn a_panic_in_the_subscriber_tears_down() {
    let subscriber = TestSubscriber::new(ONE).on_value(|_, _| panic!("bad value"));
    let (emitter, teardowns) = start(Overflow::Unbounded, &subscriber);
    assert_eq!(panic_message(|| emitter.send(1)), "bad value");
    assert_eq!(teardowns.take(), [()]);
}

#[test]
fn values_with_demand_survive_contention_under_any_policy() {
    within_deadline(|| {
        let subscriber = TestSubscriber::new(Demand::UNLIMITED);
        let (emitter, _) = start(Overflow::DropOldest(1), &subscriber);
        thread::scope(|scope| {
            scope.spawn(|| (0..5000).for_each(|n| emitter.send(n)));
            (5000..10_000).for_each(|n| emitter.send(n));
        });
        let (low, high): (Vec<_>, Vec<_>) = subscriber.values().iter().partition(|&&n| n < 5000);
        assert!(low.into_iter().chain::<Vec<u32>>(high).eq(0..10_000));
    });
}

#[test]
fn retry_starts_the_producer_afresh() {
    let log = Log::new();
    let note = log.writer();
    let failing = create(Overflow::Unbounded, move |emitter: Emitter<u32, Failure>| {
        note("started");
        emitter.fail("lost");
        move || note("torn down")
    });
    assert_eq!(failing.retry(1).all_values().wait(), Err("lost"));
    assert_eq!(log.take(), ["started", "torn down", "started", "torn down"]);
}

#[test]
fn says_that_it_drops_and_refuses_to_hold_nothing() {
    let make = |overflow| create(overflow, |_: Emitter<u32>| || {});
    assert_eq!(make(Overflow::DropOldest(1)).pacing(), Pacing::Drops);
    assert_eq!(make(Overflow::Unbounded).pacing(), Pacing::Unknown);
    for overflow in [Overflow::DropOldest(0), Overflow::DropNewest(0)] {
        assert!(panic_message(|| make(overflow)).contains("`overflow`"));
    }
}
