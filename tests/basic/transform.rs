use penstock::operators::Event;
use penstock::prelude::*;
use penstock::testing::Signal::*;
use penstock::testing::{Call, Conformance, TestPublisher, TestSubscriber, check_operator};

use crate::case::{Failure, ONE, Upstream};

#[test]
fn map_transforms_each_value() {
    streaming!(|p| p.map(|n| n * 10)).given(&[1, 2, 3]).sends(&[10, 20, 30]).check();
}

#[test]
fn scan_sends_each_total_but_not_the_initial_one() {
    streaming!(|p| p.scan(100, |sum, n| sum + n)).given(&[1, 2, 3]).sends(&[101, 103, 106]).check();
}

#[test]
fn each_clone_of_scan_starts_afresh() {
    let sums = (1..=2).publisher().scan(0, |sum, n| sum + n);
    assert_eq!(sums.clone().append(sums).all_values().wait(), Ok(vec![1, 3, 1, 3]));
}

#[test]
fn a_total_that_is_an_err_does_not_fail_the_plain_scan() {
    let totals = (1..=2).publisher().scan(Ok::<i32, i32>(0), |_, n| Err(n));
    assert_eq!(totals.all_values().wait(), Ok(vec![Err(1), Err(2)]));
}

#[test]
fn replace_none_fills_every_gap() {
    streaming!(|p| p.map(|n| (n > 0).then_some(n)).replace_none(9))
        .given(&[0, 1, 0])
        .sends(&[9, 1, 9])
        .check();
}

#[test]
fn enumerate_counts_from_zero() {
    streaming!(|p| p.enumerate()).given(&[7, 8, 9]).sends(&[(0, 7), (1, 8), (2, 9)]).check();
}

#[test]
fn pairwise_starts_at_the_second_value() {
    streaming!(|p| p.pairwise()).given(&[1, 2, 3]).sends(&[(1, 2), (2, 3)]).check();
    streaming!(|p| p.pairwise()).given(&[1]).check();
}

#[test]
fn failure_converters_leave_values_alone() {
    streaming!(|p| p.map_error(|failure| failure)).given(&[1, 2]).sends(&[1, 2]).check();
    streaming!(|p| p.err_into()).given(&[1, 2]).sends(&[1, 2]).check();
}

#[test]
fn map_error_may_consume_what_it_captured() {
    let (upstream, context) = (Upstream::new(), String::from("saving: "));
    let subscriber =
        TestSubscriber::attach(upstream.clone().map_error(|e| context + e), Demand::NONE);
    upstream.fail("lost");
    assert_eq!(subscriber.history(), [Subscribed, Failure("saving: lost".to_owned())]);
}

#[test]
fn err_into_converts_a_failure_that_is_read_in_place() {
    let inners = [Ok(1), Err(7_u8)].publisher().set_failure_type::<u64>();
    let subscriber = TestSubscriber::attach(inners.flat_map(|r| r.publisher().err_into()), ONE);
    assert_eq!(subscriber.history(), [Subscribed, Value(1), Failure(7_u64)]);
}

#[test]
fn set_failure_type_changes_nothing_else() {
    Conformance::new().infallible_operator(|p| p.set_failure_type::<Failure>());
    let upstream = TestPublisher::<i32>::new();
    let subscriber = TestSubscriber::attach(upstream.clone().set_failure_type::<Failure>(), ONE);
    (1..=2).for_each(|n| upstream.send(n));
    upstream.finish();
    assert_eq!(subscriber.history(), [Subscribed, Value(1)]);
    subscriber.request(ONE);
    assert_eq!(subscriber.history(), [Subscribed, Value(1), Value(2), Finished]);
    assert_eq!(upstream.history(), [Call::Subscribe, Call::Request(ONE), Call::Request(ONE)]);
}

#[test]
fn results_and_materialize_conform() {
    Conformance::new().handles_failure().operator(|p| p.results());
    Conformance::new().handles_failure().operator(|p| p.materialize());
    check_operator(|p| p.materialize().dematerialize());
}

#[test]
fn results_ends_with_the_failure_as_a_value() {
    for (initial, returned) in [(Demand::UNLIMITED, Demand::NONE), (ONE, ONE)] {
        let upstream = Upstream::new();
        let subscriber = TestSubscriber::new(initial)
            .returning(returned)
            .subscribe_to(upstream.clone().results());
        upstream.send(1);
        assert_eq!(upstream.demand(), initial);
        upstream.fail("lost");
        assert_eq!(subscriber.history(), [Subscribed, Value(Ok(1)), Value(Err("lost")), Finished]);
    }
}

#[test]
fn results_holds_the_failure_until_it_is_demanded() {
    let upstream = Upstream::new();
    let subscriber = TestSubscriber::attach(upstream.clone().results(), Demand::NONE);
    upstream.fail("lost");
    assert_eq!(upstream.history(), [Call::Subscribe]);
    assert_eq!(subscriber.history(), [Subscribed]);
    subscriber.request(ONE);
    assert_eq!(subscriber.history(), [Subscribed, Value(Err("lost")), Finished]);
}

#[test]
fn results_finishes_with_no_demand() {
    let upstream = Upstream::new();
    let subscriber = TestSubscriber::attach(upstream.clone().results(), Demand::NONE);
    upstream.finish();
    assert_eq!(subscriber.history(), [Subscribed, Finished]);
}

#[test]
fn materialize_holds_either_completion_until_it_is_demanded() {
    for last in [Event::Finished, Event::Failure("lost")] {
        let upstream = Upstream::new();
        let subscriber = TestSubscriber::attach(upstream.clone().materialize(), ONE);
        upstream.send(1);
        if last == Event::Finished {
            upstream.finish()
        } else {
            upstream.fail("lost")
        }
        assert_eq!(subscriber.history(), [Subscribed, Value(Event::Value(1))]);
        subscriber.request(ONE);
        assert_eq!(
            subscriber.history(),
            [Subscribed, Value(Event::Value(1)), Value(last), Finished]
        );
    }
}

#[test]
fn a_cancel_discards_the_held_event() {
    let upstream = Upstream::new();
    let subscriber = TestSubscriber::attach(upstream.clone().materialize(), Demand::NONE);
    upstream.finish();
    subscriber.cancel();
    subscriber.request(ONE);
    assert_eq!(subscriber.history(), [Subscribed]);
    assert!(subscriber.is_released());
}

#[test]
fn abandonment_is_not_an_event() {
    let upstream = Upstream::new();
    let subscriber = TestSubscriber::attach(upstream.clone().materialize(), Demand::UNLIMITED);
    upstream.abandon();
    assert_eq!(subscriber.history(), [Subscribed, Abandoned]);
}

#[test]
fn dematerialize_reaches_the_first_completion_with_no_spare_demand() {
    for (last, end) in [(Event::Finished, Finished), (Event::Failure("lost"), Failure("lost"))] {
        let upstream = TestPublisher::new();
        let subscriber = TestSubscriber::attach(upstream.clone().dematerialize(), ONE);
        [Event::Value(1), last, Event::Value(2)].into_iter().for_each(|event| upstream.send(event));
        assert_eq!(subscriber.history(), [Subscribed, Value(1), end]);
        assert!(upstream.is_cancelled());
    }
}

#[test]
fn dematerialize_finishes_when_the_events_run_out() {
    let events = [Ok::<_, Failure>(1), Ok(2)].publisher().map(Event::from);
    let subscriber = TestSubscriber::new(ONE).returning(ONE).subscribe_to(events.dematerialize());
    assert_eq!(subscriber.history(), [Subscribed, Value(1), Value(2), Finished]);
}

#[test]
fn dematerialize_holds_one_value_and_no_failure_overtakes_it() {
    let upstream = TestPublisher::new();
    let subscriber = TestSubscriber::attach(upstream.clone().dematerialize(), Demand::NONE);
    upstream.send(Event::Value(1));
    upstream.send(Event::Failure("lost"));
    assert_eq!(upstream.history(), [Call::Subscribe, Call::Request(ONE)]);
    assert_eq!(subscriber.history(), [Subscribed]);
    subscriber.request(ONE);
    assert_eq!(subscriber.history(), [Subscribed, Value(1), Failure("lost")]);
}
