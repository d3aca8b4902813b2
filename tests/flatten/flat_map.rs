use std::time::Duration;

use penstock::Pacing;
use penstock::prelude::*;
use penstock::publishers::{Future, Just, Promise, Record};
use penstock::testing::{
    Call::*, Signal::*, TestPublisher, TestScheduler, TestSubscriber, check_operator,
};

use crate::support::{Census, Log, on_small_stack, panic_message, within_deadline};

const ONE: Demand = Demand::max(1);

type Source = TestPublisher<u8, &'static str>;

/// An outer, the publisher that stands for every inner, and the subscriber.
fn rig(max: Demand, demand: Demand) -> (Source, Source, TestSubscriber<u8, &'static str>) {
    let (outer, inners) = (Source::new(), Source::new());
    let inner = inners.clone();
    let flattened = outer.clone().flat_map_max(max, move |_| inner.clone());
    (outer, inners, TestSubscriber::attach(flattened, demand))
}

#[test]
fn it_keeps_the_rules_as_outer_and_as_inner() {
    check_operator(|upstream| upstream.flat_map(|n| [n, n].publisher().set_failure_type()));
    check_operator(|upstream| upstream.flat_map_max(ONE, |n| Ok(n).publisher().boxed()));
    check_operator(|upstream| Ok(()).publisher().flat_map(move |()| upstream.clone()));
}

#[test]
fn a_limit_of_zero_names_the_argument() {
    let message = panic_message(|| Just::new(1).flat_map_max(Demand::NONE, Just::new));
    assert!(message.contains("max_publishers"));
}

#[test]
fn the_outer_is_asked_for_the_limit_and_then_one_for_each_finished_inner() {
    let (outer, inners, subscriber) = rig(Demand::max(2), Demand::UNLIMITED);
    (0..3).for_each(|n| outer.send(n));
    assert_eq!(inners.subscription_count(), 2);
    inners.nth(1).send(1);
    inners.nth(1).finish();
    assert_eq!(inners.subscription_count(), 3);
    assert_eq!(outer.history(), [Subscribe, Request(Demand::max(2)), Request(ONE)]);
    assert_eq!(inners.nth(0).history(), [Subscribe, Request(Demand::UNLIMITED)]);
    assert_eq!(subscriber.history(), [Subscribed, Value(1)]);
}

#[test]
fn a_slot_is_freed_only_when_its_value_has_been_delivered() {
    let (outer, inners, subscriber) = rig(ONE, Demand::NONE);
    outer.send(0);
    inners.send(1);
    inners.finish();
    assert_eq!(outer.history(), [Subscribe, Request(ONE)]);
    subscriber.request(ONE);
    assert_eq!(outer.history(), [Subscribe, Request(ONE), Request(ONE)]);
    assert_eq!(subscriber.history(), [Subscribed, Value(1)]);
}

#[test]
fn inners_are_asked_for_one_at_a_time_until_demand_is_unlimited() {
    let (outer, inners, subscriber) = rig(Demand::UNLIMITED, ONE);
    outer.send(0);
    (1..=4).for_each(|n| inners.send(n));
    assert_eq!(inners.history(), [Subscribe, Request(ONE), Returned(ONE)]);
    subscriber.request(Demand::UNLIMITED);
    assert_eq!(inners.history()[3..], [Request(Demand::UNLIMITED)]);
    assert_eq!(subscriber.values(), [1, 2, 3, 4]);
}

#[test]
fn it_finishes_after_the_outer_the_inners_and_the_queue() {
    let (outer, inners, subscriber) = rig(Demand::UNLIMITED, Demand::NONE);
    outer.send(0);
    outer.finish();
    inners.send(1);
    inners.finish();
    assert_eq!(subscriber.history(), [Subscribed]);
    subscriber.request(ONE);
    assert_eq!(subscriber.history(), [Subscribed, Value(1), Finished]);
}

#[test]
fn an_inner_that_fails_or_is_abandoned_cancels_the_rest_and_discards_the_queue() {
    let ends: [(fn(Source), _); 2] =
        [(|inner| inner.fail("lost"), Failure("lost")), (|inner| inner.abandon(), Abandoned)];
    for (end, expected) in ends {
        let (outer, inners, subscriber) = rig(Demand::UNLIMITED, Demand::NONE);
        (0..2).for_each(|n| outer.send(n));
        inners.nth(0).send(1);
        end(inners.nth(1));
        assert!(outer.is_cancelled() && inners.nth(0).is_cancelled());
        assert_eq!(subscriber.history(), [Subscribed, expected]);
    }
}

#[test]
fn an_outer_that_waits_is_paused_while_results_pile_up() {
    within_deadline(|| {
        let census = Census::default();
        let tokens = census.clone();
        let results = (0_u64..).publisher().flat_map(move |_| Just::new(tokens.token()));
        let subscriber = TestSubscriber::attach(results.map(drop), Demand::NONE);
        // The pile, and the inner that had been asked for when it filled.
        assert_eq!(census.alive(), 33);
        subscriber.request(Demand::max(1000));
        assert_eq!((subscriber.values().len(), census.alive()), (1000, 33));
        subscriber.cancel();
        assert_eq!(census.alive(), 0);
    });
}

#[test]
fn an_outer_that_cannot_wait_loses_nothing() {
    let subject = PassthroughSubject::<u32>::new();
    let subscriber = TestSubscriber::attach(subject.publisher().flat_map(Just::new), Demand::NONE);
    (0..100).for_each(|n| subject.send(n));
    subscriber.request(Demand::UNLIMITED);
    assert_eq!(subscriber.values(), Vec::from_iter(0..100));
}

#[test]
fn a_delayed_outer_is_not_read_one_value_for_each_delay() {
    let (scheduler, delay) = (TestScheduler::new(), Duration::from_secs(1));
    let results = (1..=3).publisher().delay(delay, scheduler.clone()).flat_map(Just::new);
    let subscriber = TestSubscriber::attach(results, Demand::max(10));
    scheduler.advance_by(delay);
    assert_eq!(subscriber.history(), [Subscribed, Value(1), Value(2), Value(3), Finished]);
}

#[test]
fn pacing_takes_the_inner_s_type_into_account() {
    let outer = (0..1_u8).publisher();
    assert_eq!(outer.clone().flat_map(Just::new).pacing(), Pacing::Waits);
    assert_eq!(outer.clone().flat_map(|n| Just::new(n).erase()).pacing(), Pacing::Unknown);
    assert_eq!(outer.flat_map(CurrentValueSubject::new).pacing(), Pacing::Drops);
}

#[test]
fn any_number_of_inners_runs_in_constant_stack() {
    on_small_stack(|| {
        let subscribed = |n| Future::lazy(move |promise: Promise<u32>| promise.succeed(n));
        for max in [ONE, Demand::max(8), Demand::UNLIMITED] {
            let results = (0..100_000).publisher().flat_map_max(max, subscribed);
            let subscriber = TestSubscriber::new(Demand::NONE)
                .on_value(|subscriber, _| subscriber.request(ONE))
                .subscribe_to(results);
            subscriber.request(ONE);
            assert!(subscriber.values().into_iter().eq(0..100_000));
        }
    });
}

#[test]
fn endless_outers_and_inners_stop_with_their_consumer() {
    within_deadline(|| {
        let endless = || (0_u64..).publisher();
        let first_three = |all: AnyPublisher<u64>| all.prefix(3).all_values().wait();
        for all in [
            endless().flat_map(Just::new).erase(),
            endless().erase().flat_map(|n| Just::new(n).erase()).erase(),
            Just::new(()).flat_map(move |()| endless()).erase(),
            Just::new(()).erase().flat_map(move |()| endless().erase()).erase(),
        ] {
            assert_eq!(first_three(all), Ok(vec![0, 1, 2]));
        }
    });
}

#[test]
fn the_fast_path_reads_and_delivers_as_the_general_one_does() {
    fn run(is_fast: bool, max: Demand, requests: [usize; 3]) -> Vec<String> {
        let log = Log::new();
        let (reads, signals) = (log.clone(), log.clone());
        let inner = move |n: u8| {
            let end = if n == 4 { Completion::Failure("lost") } else { Completion::Finished };
            let reads = reads.clone();
            reads.push(format!("open {n}"));
            Record::new(Vec::from_iter(0..n), end).filter(move |m| {
                reads.push(format!("read {n}.{m}"));
                *m != 1
            })
        };
        let outer = (0..6).publisher().set_failure_type();
        let all = match is_fast {
            true => outer.flat_map_max(max, inner).boxed(),
            false => outer.boxed().flat_map_max(max, move |n| inner(n).boxed()).boxed(),
        };
        let subscriber = TestSubscriber::new(Demand::max(requests[0]))
            .on_value(move |_, value| signals.push(format!("got {value}")))
            .subscribe_to(all);
        for request in &requests[1..] {
            log.push(format!("{:?}", subscriber.history()));
            subscriber.request(Demand::max(*request));
        }
        log.push(format!("{:?}", subscriber.history()));
        log.take()
    }
    let sizes = [0, 1, 2, 3, usize::MAX];
    for max in [ONE, Demand::max(2), Demand::UNLIMITED] {
        for (first, second) in sizes.into_iter().flat_map(|a| sizes.map(|b| (a, b))) {
            let requests = [first, second, 9];
            assert_eq!(run(true, max, requests), run(false, max, requests), "{max} {requests:?}");
        }
    }
}

#[test]
fn sequences_send_a_value_each_in_turn_to_any_reader_that_limits_its_demand() {
    let merged = || [10, 20, 30].publisher().flat_map(|n| (n..n + 3).publisher());
    let zipped = merged().zip((0..).publisher()).map(|(value, _)| value).all_values().wait();
    let streamed: Result<Vec<_>, _> = merged().values(Demand::max(1)).blocking_iter().collect();
    assert_eq!(zipped, Ok(vec![10, 11, 20, 30, 12, 21, 31, 22, 32]));
    assert_eq!(streamed, zipped);
}
