//! When demand goes upstream, and when a source is read.

use penstock::Pacing;
use penstock::prelude::*;
use penstock::publishers::Just;
use penstock::testing::{Signal::*, TestScheduler, TestSubscriber};

use crate::support::{Log, on_small_stack, within_deadline};
use crate::{ONE, Source};

#[test]
fn a_half_of_a_partition_counts_returned_demand() {
    let (evens, _) = (0..6).publisher().partition(|n| n % 2 == 0);
    let subscriber = TestSubscriber::new(ONE).returning(ONE).subscribe_to(evens);
    assert_eq!(subscriber.history(), [Subscribed, Value(0), Value(2), Value(4), Finished]);
}

#[test]
fn a_hop_returns_demand_before_the_next_delivery_if_its_upstream_cannot_wait() {
    let (source, pool) = (Source::with_pacing(Pacing::Drops), TestScheduler::new());
    let (watched, demands) = (source.clone(), Log::new());
    let note = demands.writer();
    let _subscriber = TestSubscriber::new(Demand::max(3))
        .returning(ONE)
        .on_value(move |_, _| note(watched.demand()))
        .subscribe_to(source.clone().receive_on(pool.clone()));
    (0..3).for_each(|n| source.send(n));
    pool.run();
    assert_eq!(demands.take(), [0, 1, 2].map(Demand::max));
}

#[test]
fn a_hop_refills_its_window_a_quarter_at_a_time() {
    let (source, pool) = (Source::with_pacing(Pacing::Waits), TestScheduler::new());
    let _subscriber = TestSubscriber::new(Demand::max(5_000))
        .returning(ONE)
        .subscribe_to(source.clone().receive_on(pool.clone()));
    let demand_after = |values| {
        (0..values).for_each(|_| source.send(0));
        pool.run();
        source.demand()
    };
    assert_eq!([255, 1].map(demand_after), [769, 1024].map(Demand::max));
}

#[test]
fn a_hop_makes_way_for_other_work_after_a_quarter_of_its_window() {
    let (source, pool) = (Source::with_pacing(Pacing::Waits), TestScheduler::new());
    let subscriber =
        TestSubscriber::attach(source.clone().receive_on(pool.clone()), Demand::UNLIMITED);
    (0..300).for_each(|_| source.send(0));
    let (watched, counts) = (subscriber.clone(), Log::new());
    let note = counts.writer();
    pool.schedule(move || note(watched.values().len()));
    pool.run();
    assert_eq!((counts.take(), subscriber.values().len()), (vec![256], 300));
}

#[test]
fn an_inner_read_in_place_does_not_deliver_the_value_whose_closure_cancelled() {
    let subscriber = TestSubscriber::new(Demand::UNLIMITED);
    let canceller = subscriber.clone();
    let values = (0..3).publisher().map(move |n| {
        if n == 1 {
            canceller.cancel();
        }
        n
    });
    let flattened = Just::new(values).flat_map(|inner| inner);
    assert_eq!(subscriber.subscribe_to(flattened).history(), [Subscribed, Value(0)]);
}

#[test]
fn an_inner_s_failure_stops_an_outer_that_is_read_in_place() {
    let reads = Log::new();
    let note = reads.writer();
    let history = within_deadline(|| {
        let outer = (0..).inspect(move |n| note(*n)).publisher().set_failure_type();
        let results =
            outer.flat_map(|_| Just::new(()).set_failure_type().try_map(|()| Err::<u8, _>("lost")));
        TestSubscriber::attach(results, Demand::UNLIMITED).history()
    });
    assert_eq!((history, reads.take()), (vec![Subscribed, Failure("lost")], vec![0]));
}

#[test]
fn an_inner_that_could_be_read_in_place_does_not_overtake_a_held_value() {
    let subscriber = TestSubscriber::new(Demand::NONE);
    let (outer, requester) = (PassthroughSubject::<u8>::new(), subscriber.clone());
    let subscriber = subscriber.subscribe_to(outer.publisher().flat_map(move |n| {
        requester.request(Demand::max(n.into()));
        Just::new(n)
    }));
    (0..2).for_each(|n| outer.send(n));
    assert_eq!(subscriber.values(), [0]);
    subscriber.cancel();
}

#[test]
fn deep_in_other_operators_an_inner_starts_before_the_outer_goes_on() {
    let log = Log::new();
    let (read, got) = (log.writer(), log.writer());
    let outer = (0..2).inspect(move |n| read(("read", *n))).publisher().boxed();
    let core = outer.flat_map(|n| Just::new(n).boxed()).boxed();
    let deep = (0..10).fold(core, |inner, _| Just::new(inner).flat_map(|inner| inner).boxed());
    let _handle = deep.sink(move |n| got(("got", n)));
    assert_eq!(log.take(), [("read", 0), ("got", 0), ("read", 1), ("got", 1)]);
}

#[test]
fn a_publisher_that_feeds_itself_takes_constant_stack() {
    let count = on_small_stack(|| {
        let next = |n: u32| (n < 500).then_some(n + 1).publisher().boxed();
        let chain = Just::new(1).expand(Demand::UNLIMITED, next);
        TestSubscriber::attach(chain, Demand::UNLIMITED).values().len()
    });
    assert_eq!(count, 500);
}
