use penstock::prelude::*;
use penstock::testing::{Call::*, Signal::*, *};

use crate::retry::numbered_failures;
use crate::support::{Log, on_small_stack};
use crate::{FEWER, ONE, Source};

/// A source that has failed once, and the trigger that is being waited for.
fn waiting() -> (Source, Source, TestSubscriber<i32, &'static str>) {
    let (source, trigger) = (Source::new(), Source::new());
    let next = trigger.clone();
    let probe = TestSubscriber::attach(source.clone().retry_when(move |_, _| next.clone()), ONE);
    source.fail("first");
    (source, trigger, probe)
}

#[test]
fn conforms() {
    check_operator(|upstream| upstream.retry_when(|_, n| (n..3).publisher().set_failure_type()));
}

#[test]
fn the_trigger_s_first_value_cancels_it_and_starts_an_attempt() {
    let (source, trigger, probe) = waiting();
    probe.request(ONE);
    assert_eq!(source.subscription_count(), 1);
    trigger.send(0);
    assert_eq!(trigger.history(), [Subscribe, Request(Demand::UNLIMITED), Cancel]);
    assert_eq!(source.nth(1).history(), [Subscribe, Request(Demand::max(2))]);
    assert_eq!(probe.history(), [Subscribed]);
}

#[test]
fn a_trigger_that_ends_with_no_value_never_passes_for_success() {
    let outcome = |end: fn(&Source)| {
        let (source, trigger, probe) = waiting();
        end(&trigger);
        assert_eq!(source.subscription_count(), 1);
        probe.history()
    };
    assert_eq!(outcome(Source::finish), [Subscribed, Failure("first")]);
    assert_eq!(outcome(|trigger| trigger.fail("gave up")), [Subscribed, Failure("gave up")]);
    assert_eq!(outcome(Source::abandon), [Subscribed, Abandoned]);
}

#[test]
fn a_cancel_reaches_the_trigger() {
    let (_source, trigger, probe) = waiting();
    probe.cancel();
    assert_eq!(trigger.history(), [Subscribe, Request(Demand::UNLIMITED), Cancel]);
    assert_eq!(probe.history(), [Subscribed]);
}

#[test]
fn the_closure_sees_each_failure_and_its_count() {
    let seen = Log::new();
    let note = seen.writer();
    let retried = numbered_failures().map_error(|n| n * 10).retry_when(move |failure, count| {
        note((*failure, count));
        (count..3).publisher().set_failure_type()
    });
    assert_eq!(retried.all_values().wait(), Err(30));
    assert_eq!(seen.take(), [(10, 1), (20, 2), (30, 3)]);
}

#[test]
fn many_synchronous_triggers_take_constant_stack() {
    on_small_stack(|| {
        let retried =
            numbered_failures().retry_when(|_, n| (n..FEWER).publisher().set_failure_type());
        assert_eq!(retried.all_values().wait(), Err(FEWER));
    });
}
