use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use penstock::prelude::*;
use penstock::publishers::{Deferred, Fail};
use penstock::testing::{Call::*, Signal::*, *};

use crate::support::on_small_stack;
use crate::{FEWER, MANY, ONE, Source};

/// Fails at once, with the number of the attempt.
pub fn numbered_failures() -> impl Publisher<Output = u8, Failure = usize> + Clone {
    let attempts = Arc::new(AtomicUsize::new(0));
    Deferred::new(move || Fail::new(attempts.fetch_add(1, Ordering::Relaxed) + 1))
}

#[test]
fn conforms() {
    check_operator(|upstream| upstream.retry(0));
    check_operator(|upstream| upstream.retry(2));
}

#[test]
fn there_is_one_attempt_more_than_there_are_retries() {
    for retries in 0..3 {
        assert_eq!(numbered_failures().retry(retries).all_values().wait(), Err(retries + 1));
    }
}

#[test]
fn attempts_are_asked_for_5_4_3_2() {
    let source = Source::new();
    let probe = TestSubscriber::attach(source.clone().retry(3), Demand::max(5));
    for value in 1..=4 {
        source.send(value);
        source.fail("lost");
    }
    let asked = [5, 4, 3, 2].map(|n| [Subscribe, Request(Demand::max(n))]);
    assert_eq!(source.history(), asked.concat());
    assert_eq!(
        probe.history(),
        [Subscribed, Value(1), Value(2), Value(3), Value(4), Failure("lost")]
    );
}

#[test]
fn a_finish_is_not_retried_however_large_the_limit() {
    let source = Source::new();
    let probe = TestSubscriber::attach(source.clone().retry(usize::MAX), Demand::NONE);
    source.fail("lost");
    source.finish();
    assert_eq!(source.history(), [Subscribe, Subscribe]);
    assert_eq!(probe.history(), [Subscribed, Finished]);
}

#[test]
fn many_retries_take_constant_stack() {
    on_small_stack(|| {
        assert_eq!(numbered_failures().retry(MANY).all_values().wait(), Err(MANY + 1));
    });
}

#[test]
fn attempts_that_fail_inside_a_request_take_constant_stack() {
    on_small_stack(|| {
        let attempt = [1].publisher().set_failure_type().append(Fail::new("lost"));
        let probe = TestSubscriber::new(ONE).on_value(|probe, _| probe.request(ONE));
        let history = probe.subscribe_to(attempt.retry(FEWER)).history();
        assert_eq!((history.len(), history.last()), (FEWER + 3, Some(&Failure("lost"))));
    });
}

#[test]
fn a_cancel_stops_endless_synchronous_retries() {
    on_small_stack(|| {
        let probe = TestSubscriber::new(ONE);
        let canceller = probe.clone();
        let attempt = numbered_failures().map_error(move |attempt| {
            assert!(attempt <= 3, "an attempt followed the cancel");
            if attempt == 3 {
                canceller.cancel();
            }
        });
        assert_eq!(probe.subscribe_to(attempt.retry(usize::MAX)).history(), [Subscribed]);
    });
}
