//! `finally` and `using`.

use std::iter;

use penstock::prelude::*;
use penstock::publishers::{Fail, using};
use penstock::schedulers::SerialQueue;
use penstock::testing::{Signal::*, *};

use crate::support::{Census, Latch, Log, panic_message};
use crate::{ONE, Source};

type Probe = TestSubscriber<i32, &'static str>;

const ENDS: [fn(&Source, &Probe); 4] = [
    |source, _| source.finish(),
    |source, _| source.fail("lost"),
    |source, _| source.abandon(),
    |_, probe| probe.cancel(),
];

#[test]
fn conform() {
    check_operator(|upstream| upstream.finally(|| {}));
    check_operator(|upstream| using(|| 0, |_| upstream));
}

#[test]
fn the_action_runs_once_at_any_end() {
    for end in ENDS {
        let (source, runs) = (Source::new(), Log::new());
        let note = runs.writer();
        let probe = Probe::attach(source.clone().finally(move || note(())), ONE);
        source.send(1);
        assert_eq!(runs.take(), []);
        end(&source, &probe);
        assert_eq!(runs.take(), [()]);
        probe.cancel();
        assert_eq!(runs.take(), []);
    }
}

#[test]
fn the_resource_lives_from_the_subscription_to_any_end() {
    for end in ENDS {
        let (source, census) = (Source::new(), Census::default());
        let (upstream, lender) = (source.clone(), census.clone());
        let held = using(move || lender.token(), |_| upstream);
        assert_eq!(census.alive(), 0);
        let probe = Probe::attach(held, ONE);
        source.send(1);
        assert_eq!(census.alive(), 1);
        end(&source, &probe);
        assert_eq!(census.alive(), 0);
    }
}

#[test]
fn the_action_runs_before_the_completion_is_delivered() {
    let (source, order) = (Source::new(), Log::new());
    let (action, completion) = (order.writer(), order.writer());
    let probe = Probe::new(ONE).on_completion(move |_| completion("completion"));
    source.clone().finally(move || action("action")).subscribe(probe.subscriber());
    source.finish();
    assert_eq!(order.take(), ["action", "completion"]);
}

#[test]
fn the_action_waits_for_the_delivery_that_cancelled() {
    let order = Log::new();
    let (action, value) = (order.writer(), order.writer());
    let probe = TestSubscriber::new(Demand::UNLIMITED).on_value(move |probe, _| {
        probe.cancel();
        value("value");
    });
    (0..).publisher().finally(move || action("action")).subscribe(probe.subscriber());
    assert_eq!(order.take(), ["value", "action"]);
}

#[test]
fn a_cancel_runs_the_action_while_the_upstream_is_blocked() {
    let (reading, closed, runs) = (Latch::default(), Latch::default(), Log::new());
    let (has_begun, socket, note) = (reading.clone(), closed.clone(), runs.writer());
    let reads = iter::repeat_with(move || {
        has_begun.open();
        socket.wait();
    });
    let work = reads.publisher().subscribe_on(SerialQueue::new("reader"));
    let probe = TestSubscriber::attach(work.finally(move || note(())), ONE);
    reading.wait();
    probe.cancel();
    assert_eq!(runs.take(), [()]);
    closed.open();
}

#[test]
fn the_action_runs_for_a_subscriber_that_cancels_at_once() {
    let runs = Log::new();
    let note = runs.writer();
    let probe = Probe::new(ONE).on_subscription(Probe::cancel);
    Source::new().finally(move || note(())).subscribe(probe.subscriber());
    assert_eq!(runs.take(), [()]);
}

#[test]
fn the_action_does_not_run_without_a_subscription() {
    let runs = Log::new();
    let note = runs.writer();
    drop(Source::new().finally(move || note(())));
    assert_eq!(runs.take(), []);
}

#[test]
fn a_retry_holds_one_resource_at_a_time() {
    let (census, held) = (Census::default(), Log::new());
    let (lender, note) = (census.clone(), held.writer());
    let attempt = using(
        move || lender.token(),
        move |_| {
            note(census.alive());
            Fail::<u8, _>::new("lost")
        },
    );
    assert_eq!(attempt.retry(2).all_values().wait(), Err("lost"));
    assert_eq!(held.take(), [1, 1, 1]);
}

#[test]
fn a_panic_in_making_the_publisher_releases_the_resource() {
    let (census, probe) = (Census::default(), Probe::new(ONE));
    let lender = census.clone();
    let held = using(move || lender.token(), |_| -> Source { panic!("bug") });
    assert_eq!(panic_message(|| held.subscribe(probe.subscriber())), "bug");
    assert_eq!(census.alive(), 0);
}

#[test]
fn a_panic_in_the_action_abandons_the_subscriber() {
    let source = Source::new();
    let probe = Probe::attach(source.clone().finally(|| panic!("bug")), ONE);
    assert_eq!(panic_message(|| source.finish()), "bug");
    assert_eq!(probe.history(), [Subscribed, Abandoned]);
}

#[test]
fn an_action_that_panics_during_another_panic_does_not_abort() {
    let source = Source::new();
    let guarded = source.clone().map_error(|_| panic!("first")).finally(|| panic!("second"));
    let probe = Probe::attach(guarded, ONE);
    assert_eq!(panic_message(|| source.fail("lost")), "first");
    assert_eq!(probe.history(), [Subscribed, Abandoned]);
}
