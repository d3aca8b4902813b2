//! The operators that turn one end into another.

use penstock::Pacing;
use penstock::prelude::*;
use penstock::publishers::{Empty, Fail, Future, Just};
use penstock::testing::{Call::*, Signal::*, *};

use crate::support::panic_message;
use crate::{ONE, Source};

#[test]
fn conform() {
    let recovering = Conformance::new().handles_failure();
    recovering.operator(|upstream| upstream.catch(|_| (0..3).publisher()));
    recovering.operator(|upstream| upstream.replace_error(0));
    check_operator(|upstream| upstream.try_catch(Err::<Source, _>));
    check_operator(|upstream| upstream.replace_empty(0));
    check_operator(|upstream| upstream.fail_if_empty(|| "empty"));
    check_operator(|upstream| upstream.fail_if_abandoned(|| "lost"));
    check_operator(|upstream| upstream.then(['a', 'b'].publisher().set_failure_type()));
    check_operator(|upstream| Empty::<(), _>::new().then(upstream));
    Conformance::new().infallible_operator(|upstream| upstream.assert_no_failure());
}

#[test]
fn a_fallback_may_fail_with_another_type() {
    let caught = Fail::<u8, _>::new("four").catch(|failure| Fail::new(failure.len()));
    assert_eq!(TestSubscriber::attach(caught, Demand::NONE).history(), [Subscribed, Failure(4)]);
}

#[test]
fn a_finish_does_not_call_the_handler() {
    let caught = Just::new(1).catch(|_| -> Just<i32> { unreachable!() });
    assert_eq!(TestSubscriber::attach(caught, ONE).history(), [Subscribed, Value(1), Finished]);
}

#[test]
fn a_panic_in_the_handler_abandons_the_subscriber() {
    let source = Source::new();
    let probe = TestSubscriber::attach(source.clone().catch(|_| -> Source { panic!("bug") }), ONE);
    assert_eq!(panic_message(|| source.fail("lost")), "bug");
    assert_eq!(probe.history(), [Subscribed, Abandoned]);
}

#[test]
fn an_err_from_try_catch_needs_no_demand() {
    let caught = Fail::new("four").try_catch(|failure| Err::<Empty<u8, _>, _>(failure.len()));
    assert_eq!(TestSubscriber::attach(caught, Demand::NONE).history(), [Subscribed, Failure(4)]);
}

#[test]
fn the_substitute_for_a_failure_waits_for_demand() {
    let source = Source::new();
    let probe = TestSubscriber::attach(source.clone().replace_error(9), ONE);
    source.send(1);
    source.fail("lost");
    assert_eq!(probe.history(), [Subscribed, Value(1)]);
    probe.request(ONE);
    assert_eq!(probe.history(), [Subscribed, Value(1), Value(9), Finished]);
    assert_eq!(source.history(), [Subscribe, Request(ONE)]);
}

#[test]
fn the_substitute_for_no_values_waits_for_demand() {
    let source = Source::new();
    let probe = TestSubscriber::attach(source.clone().replace_empty(9), Demand::NONE);
    source.finish();
    assert_eq!(probe.history(), [Subscribed]);
    probe.request(ONE);
    assert_eq!(probe.history(), [Subscribed, Value(9), Finished]);
    assert_eq!(source.history(), [Subscribe]);
}

#[test]
fn a_cancel_drops_the_waiting_substitute() {
    let probe = TestSubscriber::attach(Fail::new("lost").replace_error(9), Demand::NONE);
    probe.cancel();
    probe.request(ONE);
    assert_eq!(probe.history(), [Subscribed]);
    assert!(probe.is_released());
}

#[test]
fn a_value_or_a_failure_is_not_emptiness() {
    let history = |result: Result<i32, &'static str>| {
        let checked = result.publisher().replace_empty(9).fail_if_empty(|| "empty");
        TestSubscriber::attach(checked, Demand::UNLIMITED).history()
    };
    assert_eq!(history(Ok(1)), [Subscribed, Value(1), Finished]);
    assert_eq!(history(Err("lost")), [Subscribed, Failure("lost")]);
}

#[test]
fn failing_for_emptiness_needs_no_demand() {
    let probe =
        TestSubscriber::attach(Empty::<u8, _>::new().fail_if_empty(|| "empty"), Demand::NONE);
    assert_eq!(probe.history(), [Subscribed, Failure("empty")]);
}

#[test]
fn a_dropped_promise_becomes_a_failure() {
    let forgetful = Future::<u8, _>::lazy(drop).fail_if_abandoned(|| "lost");
    let probe = TestSubscriber::attach(forgetful, Demand::NONE);
    assert_eq!(probe.history(), [Subscribed, Failure("lost")]);
}

#[test]
fn a_panic_upstream_becomes_a_failure_and_still_reaches_the_caller() {
    let source = Source::new();
    let checked = source.clone().inspect(|n| assert!(*n < 2, "bug")).fail_if_abandoned(|| "lost");
    let probe = TestSubscriber::attach(checked, Demand::UNLIMITED);
    source.send(1);
    assert_eq!(panic_message(|| source.send(2)), "bug");
    assert_eq!(probe.history(), [Subscribed, Value(1), Failure("lost")]);
}

#[test]
fn a_cancel_is_not_abandonment() {
    let source = Source::new();
    let probe = TestSubscriber::attach(source.clone().fail_if_abandoned(|| unreachable!()), ONE);
    probe.cancel();
    assert_eq!(source.history(), [Subscribe, Request(ONE), Cancel]);
    assert_eq!(probe.history(), [Subscribed]);
}

#[test]
fn then_drains_the_first_and_saves_the_demand_for_the_second() {
    let (first, second) = (Source::new(), TestPublisher::new());
    let probe = TestSubscriber::attach(first.clone().then(second.clone()), Demand::NONE);
    first.send(1);
    probe.request(Demand::max(2));
    first.send(2);
    assert_eq!(second.history(), []);
    first.finish();
    second.send('a');
    second.finish();
    assert_eq!(first.history(), [Subscribe, Request(Demand::UNLIMITED)]);
    assert_eq!(second.history(), [Subscribe, Request(Demand::max(2))]);
    assert_eq!(probe.history(), [Subscribed, Value('a'), Finished]);
}

#[test]
fn then_does_not_go_on_after_a_failure() {
    let second = Source::new();
    let probe = TestSubscriber::attach(Fail::<(), _>::new("lost").then(second.clone()), ONE);
    assert_eq!(probe.history(), [Subscribed, Failure("lost")]);
    assert_eq!(second.history(), []);
}

#[test]
fn then_does_not_go_on_after_a_cancel_during_the_hand_over() {
    let (first, second, probe) = (Source::new(), Source::new(), TestSubscriber::new(ONE));
    let canceller = probe.clone();
    let both = first.clone().finally(move || canceller.cancel()).then(second.clone());
    both.subscribe(probe.subscriber());
    first.finish();
    assert_eq!(probe.history(), [Subscribed]);
    assert_eq!(second.history(), []);
}

#[test]
fn pacing_counts_only_what_demand_can_reach() {
    let subject = PassthroughSubject::<i32>::new();
    assert_eq!(subject.publisher().then(Just::new(1)).pacing(), Pacing::Waits);
    assert_eq!(Just::new(1).catch(move |_| subject).pacing(), Pacing::Drops);
}

#[test]
fn an_asserted_failure_panics_and_says_what_and_where() {
    let source = Source::new();
    let (asserted, line) = (source.clone().assert_no_failure(), line!());
    let probe = TestSubscriber::attach(asserted, ONE);
    source.send(1);
    let message = panic_message(|| source.fail("lost"));
    assert!(message.contains(&format!("ends.rs:{line}:")) && message.contains("lost"), "{message}");
    assert_eq!(probe.history(), [Subscribed, Value(1), Abandoned]);
}

#[test]
fn values_failures_and_closures_may_be_move_only() {
    #[derive(Debug, PartialEq)]
    struct Unique;
    let (spare, failure) = (Unique, Unique);
    let recovered = Empty::new()
        .fail_if_empty(move || failure)
        .catch(move |_| Just::new(spare))
        .replace_empty(Unique)
        .replace_error(Unique);
    assert_eq!(recovered.all_values().wait(), Ok(vec![Unique]));
}
