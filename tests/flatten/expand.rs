use penstock::Pacing;
use penstock::prelude::*;
use penstock::publishers::{Empty, Just};
use penstock::testing::{Call::*, Signal::*, TestScheduler, TestSubscriber, check_operator};

use crate::family::{ONE, Observer, Source};
use crate::support::{Census, Log, ms, on_small_stack, within_deadline};

const LIMITS: [Demand; 3] = [ONE, Demand::max(8), Demand::UNLIMITED];

/// The roots, the publisher that stands for every node's children, and the subscriber.
fn rig(max: Demand, demand: Demand) -> (Source, Source, Observer) {
    let (roots, inners) = (Source::with_pacing(Pacing::Waits), Source::new());
    let inner = inners.clone();
    let walk = roots.clone().expand(max, move |_| inner.clone());
    (roots, inners, TestSubscriber::attach(walk, demand))
}

/// The children of `node` in a tree of the numbers below `size`, numbered breadth first.
fn children(node: u32, width: u32, size: u32) -> impl Publisher<Output = u32, Failure = Never> {
    (node * width + 1..size.min(node * width + width + 1)).publisher()
}

#[test]
fn it_keeps_the_rules() {
    for max in LIMITS {
        check_operator(|upstream| {
            upstream.expand(max, |n| (n > 0).then_some(-n).publisher().set_failure_type())
        });
        check_operator(|upstream| {
            let mut upstream = Some(upstream);
            Ok(0).publisher().expand(max, move |_| match upstream.take() {
                Some(upstream) => upstream.boxed(),
                None => Empty::new().boxed(),
            })
        });
    }
}

#[test]
fn a_value_is_expanded_once_it_has_been_delivered() {
    let (roots, inners, subscriber) = rig(Demand::max(4), Demand::NONE);
    roots.send(0);
    roots.finish();
    assert_eq!(inners.subscription_count(), 0);
    subscriber.request(ONE);
    (1..=2).for_each(|n| inners.nth(0).send(n));
    assert_eq!(inners.history(), [Subscribe, Request(ONE)]);
    subscriber.request(ONE);
    assert_eq!(inners.subscription_count(), 2);
    subscriber.request(Demand::UNLIMITED);
    assert_eq!(inners.nth(1).history(), [Subscribe, Request(ONE), Request(Demand::UNLIMITED)]);
    (0..3).for_each(|n| inners.nth(n).finish());
    assert_eq!(subscriber.history(), [Subscribed, Value(0), Value(1), Value(2), Finished]);
}

#[test]
fn the_finish_needs_no_demand() {
    let walk = Just::new(0).expand(ONE, |n| children(n, 2, 3));
    let subscriber = TestSubscriber::attach(walk, Demand::max(3));
    assert_eq!(subscriber.history(), [Subscribed, Value(0), Value(1), Value(2), Finished]);
}

#[test]
fn a_failure_an_abandonment_or_a_cancel_stops_the_whole_walk() {
    type Stop = fn(Source, &Observer);
    let ends: [(Stop, _); 3] = [
        (|inner, _| inner.fail("lost"), Some(Failure("lost"))),
        (|inner, _| inner.abandon(), Some(Abandoned)),
        (|_, subscriber| subscriber.cancel(), None),
    ];
    for (end, last) in ends {
        for demand in [Demand::max(3), Demand::UNLIMITED] {
            let (roots, inners, subscriber) = rig(Demand::max(2), demand);
            roots.send(0);
            (1..=2).for_each(|n| inners.nth(0).send(n));
            end(inners.nth(1), &subscriber);
            let history = [Subscribed, Value(0), Value(1), Value(2)].into_iter().chain(last);
            assert_eq!(subscriber.history(), Vec::from_iter(history));
            assert_eq!((roots.subscriber_count(), inners.subscriber_count()), (0, 0));
            assert_eq!(inners.subscription_count(), 2);
        }
    }
}

#[test]
fn it_runs_as_many_inners_as_the_limit_and_no_more() {
    let (scheduler, running, seen) = (TestScheduler::new(), Census::default(), Log::new());
    let (clock, note) = (scheduler.clone(), seen.writer());
    let walk = Just::new(0).expand(Demand::max(4), move |n| {
        let token = running.token();
        note(running.alive());
        let reply = Just::new(token).delay(ms(10), clock.clone());
        reply.flat_map(move |_| children(n, 3, 200))
    });
    let nodes = walk.all_values();
    scheduler.run();
    assert_eq!(nodes.wait(), Ok(Vec::from_iter(0..200)));
    assert_eq!(seen.take().into_iter().max(), Some(4));
}

#[test]
fn roots_that_cannot_wait_are_not_lost() {
    let (roots, inners) = (Source::with_pacing(Pacing::Drops), Source::new());
    let walk = roots.clone().expand(ONE, move |_| inners.clone());
    let subscriber = TestSubscriber::attach(walk, Demand::UNLIMITED);
    (0..3).for_each(|n| roots.send(n));
    assert_eq!(subscriber.values(), [0, 1, 2]);
}

#[test]
fn roots_that_wait_are_read_as_slots_come_free() {
    let (roots, inners, subscriber) = rig(Demand::max(2), Demand::UNLIMITED);
    (0..9).for_each(|n| roots.send(n));
    assert_eq!(subscriber.values(), [0, 1]);
    inners.nth(1).finish();
    assert_eq!(subscriber.values(), [0, 1, 2]);
}

#[test]
fn an_endless_tree_is_walked_only_as_far_as_it_is_demanded() {
    within_deadline(|| {
        for max in LIMITS {
            let expanded = Log::new();
            let note = expanded.writer();
            let walk = Just::new(0).expand(max, move |n| {
                note(n);
                (0..).publisher()
            });
            let subscriber = TestSubscriber::attach(walk, Demand::max(50));
            assert_eq!(subscriber.values().len(), 50);
            assert!(expanded.take().len() <= 50);
        }
    });
}

#[test]
fn a_large_tree_and_a_long_chain_run_in_constant_stack() {
    on_small_stack(|| {
        for (max, width) in LIMITS.into_iter().flat_map(|max| [(max, 1), (max, 3)]) {
            let walk = Just::new(0).expand(max, move |n| children(n, width, 100_000));
            let mut nodes = walk.all_values().wait().unwrap();
            if max != ONE {
                nodes.sort_unstable();
            }
            assert!(nodes.into_iter().eq(0..100_000), "{max} {width}");
        }
    });
}
