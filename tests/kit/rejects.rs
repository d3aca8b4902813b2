//! The conformance check fails what breaks a rule, and names that rule.

use std::time::Duration;

use penstock::operators::{Prefetch, WhenFull};
use penstock::prelude::*;
use penstock::publishers::Empty;
use penstock::schedulers::Scheduler;
use penstock::testing::*;

use crate::broken::{Counter, Fault, Relay};
use crate::panic_message;

#[track_caller]
fn assert_names(message: &str, scenario: &str, rule: u8, reactive_streams: &str) {
    let parts = [
        format!("scenario \"{scenario}\""),
        format!("Penstock rule {rule} "),
        format!("Reactive Streams rule {reactive_streams}:"),
    ];
    assert!(parts.iter().all(|part| message.contains(part)), "{parts:?} not all in: {message}");
}

#[track_caller]
fn assert_caught(fault: Fault, scenario: &str, rule: u8, reactive_streams: &str) {
    let message = panic_message(|| check_operator(|upstream| Relay(upstream, fault)));
    assert_names(&message, scenario, rule, reactive_streams);
}

#[test]
fn a_missing_subscription() {
    assert_caught(Fault::WithholdsSubscription, "unlimited demand", 1, "1.9");
}

#[test]
fn a_second_subscription() {
    assert_caught(Fault::SubscribesTwice, "unlimited demand", 1, "2.12");
}

#[test]
fn values_beyond_demand() {
    assert_caught(Fault::AsksForEverything, "no demand", 2, "1.1");
}

#[test]
fn losing_returned_demand() {
    assert_caught(Fault::LosesReturnedDemand, "one at a time, by return value", 2, "3.8");
}

#[test]
fn losing_a_later_request() {
    assert_caught(Fault::KeepsFirstRequestOnly, "demand that runs out", 2, "3.8");
}

#[test]
fn an_endless_source_that_stalls() {
    let stalling = || Relay((0..).publisher(), Fault::LosesReturnedDemand);
    let message = panic_message(|| check_source(stalling));
    assert_names(&message, "one at a time, by return value", 2, "3.8");
}

#[test]
fn demand_that_overflows() {
    assert_caught(Fault::OverflowsDemand, "overflowing demand", 2, "3.17");
}

#[test]
fn losing_the_finish() {
    assert_caught(Fault::LosesFinish, "unlimited demand", 3, "1.5");
}

#[test]
fn hiding_a_failure() {
    assert_caught(Fault::TurnsFailureIntoFinish, "the upstream fails after values", 3, "1.4");
}

#[test]
fn a_failure_that_needs_demand() {
    assert_caught(Fault::LosesFailureUnlessAsked, "the upstream fails at once", 3, "2.10");
}

#[test]
fn losing_a_request_made_inside_receive() {
    let scenario = "one at a time, by request inside receive";
    assert_caught(Fault::LosesReentrantRequests, scenario, 4, "3.2");
}

#[test]
fn refusing_a_request_after_the_end() {
    assert_caught(Fault::PanicsOnLateRequest, "unlimited demand", 4, "3.6");
}

#[test]
fn a_cancel_that_does_not_reach_the_upstream() {
    assert_caught(Fault::IgnoresCancel, "no demand", 6, "3.12");
}

#[test]
fn an_endless_source_that_ignores_cancel() {
    let message = panic_message(|| check_source(|| Relay((0..).publisher(), Fault::IgnoresCancel)));
    assert_names(&message, "unlimited demand", 6, "3.12");
}

#[test]
fn refusing_a_second_cancel() {
    assert_caught(Fault::PanicsOnSecondCancel, "cancel twice", 6, "3.5");
}

#[test]
fn keeping_the_subscriber() {
    assert_caught(Fault::LeaksSubscriber, "no demand", 7, "3.13");
}

#[test]
fn keeping_the_upstream_publisher() {
    let mut kept = Vec::new();
    let mut keep = |upstream: TestPublisher<i32, &'static str>| {
        kept.push(upstream.clone());
        upstream
    };
    assert_names(&panic_message(|| check_operator(&mut keep)), "unlimited demand", 7, "3.13");
    Conformance::new().stays_connected().operator(keep);
}

#[test]
fn leaving_a_timer_running() {
    let message = panic_message(|| {
        check_timed_source(|scheduler| {
            scheduler.schedule_after(Duration::from_secs(1), || {}).detach();
            Empty::<i32, Never>::never()
        });
    });
    assert_names(&message, "cancel before any demand", 7, "3.13");
}

#[test]
fn a_stack_that_grows() {
    let message = panic_message(|| check_source(|| Counter { recursive: true }));
    assert_names(&message, "a long run of requests inside receive", 8, "3.3");
}

#[test]
fn swallowing_a_panic() {
    assert_caught(Fault::SwallowsPanics, "a panic in receive", 11, "2.13");
}

#[test]
fn finishing_when_abandoned() {
    assert_caught(Fault::FinishesWhenAbandoned, "the upstream is abandoned at once", 12, "1.4");
}

#[test]
fn hanging_when_abandoned() {
    assert_caught(Fault::HangsWhenAbandoned, "the upstream is abandoned at once", 12, "1.4");
}

#[test]
fn an_option_excuses_nothing_else() {
    let lenient = Conformance::new().handles_failure().outlives_upstream().stays_connected();
    let message = panic_message(|| lenient.operator(|up| Relay(up, Fault::FinishesWhenAbandoned)));
    assert_names(&message, "the upstream is abandoned at once", 12, "1.4");
}

#[test]
fn a_failure_shows_the_setting_and_both_sides() {
    assert_eq!(
        panic_message(|| check_operator(|upstream| Relay(upstream, Fault::LosesReturnedDemand))),
        "conformance scenario \"one at a time, by return value\" \
         (upstream with Pacing::Waits, time passing only at the end) \
         broke Penstock rule 2 (demand), Reactive Streams rule 3.8: \
         it stalled with demand outstanding, where unlimited demand got 8 values\n  \
         subscriber: values: 1, end: none, cancelled: false\n  \
         upstream:   [Subscribe, Request(max(1))]"
    );
}

#[test]
fn a_failure_that_waits_behind_a_held_value() {
    // As an event in a buffer, the failure needs demand like the values before it.
    let message = panic_message(|| {
        check_timed_operator(|upstream, clock| {
            let events = upstream.delay(Duration::from_secs(1), clock).materialize();
            events.buffer(8, Prefetch::Unlimited, WhenFull::DropNewest).dematerialize()
        });
    });
    assert_names(&message, "a failure behind values that nobody asked for", 3, "2.10");
}
