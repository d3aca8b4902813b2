//! `collect_time`, `collect_time_or_count` and `sliding_time`.

use std::sync::mpsc;
use std::thread;

use penstock::Pacing;
use penstock::prelude::*;
use penstock::publishers::Timer;
use penstock::schedulers::ThreadPool;
use penstock::testing::{Call::*, Signal::*, TestScheduler, TestSubscriber};

use crate::rig::*;
use crate::support::{Census, DEADLINE, ms, panic_message, within_deadline};

fn by_time(demand: Demand) -> Rig<Vec<i32>> {
    Rig::new(demand, |source, clock| source.collect_time(ms(10), clock))
}

fn by_time_or_three(demand: Demand) -> Rig<Vec<i32>> {
    Rig::new(demand, |source, clock| source.collect_time_or_count(ms(10), 3, clock))
}

fn sliding(demand: Demand, span: u64, shift: u64) -> Rig<Vec<i32>> {
    Rig::new(demand, |source, clock| source.sliding_time(ms(span), ms(shift), clock))
}

#[test]
fn periods_are_counted_from_the_subscription_and_empty_ones_are_skipped() {
    for rig in [by_time(ALL), by_time_or_three(ALL), sliding(ALL, 10, 10)] {
        assert_eq!(rig.until(9), []);
        rig.send([1, 2]);
        assert_eq!(rig.until(10), [(10, Value(vec![1, 2]))]);
        rig.send([3]);
        assert_eq!(rig.until(57), [(20, Value(vec![3]))]);
        assert_eq!(rig.clock.pending_count(), 0);
        rig.send([4]);
        assert_eq!(rig.until(75), [(60, Value(vec![4]))]);
        rig.source.finish();
        assert_eq!(rig.until(99), [(75, Finished)]);
    }
}

#[test]
fn a_value_on_the_boundary_is_in_the_later_period_even_if_it_beats_the_timer() {
    for rig in [by_time(ALL), sliding(ALL, 10, 10)] {
        let source = rig.source.clone();
        let _send = rig.clock.schedule_after(ms(10), move || source.send(2));
        rig.send([1]);
        assert_eq!(rig.until(99), [(10, Value(vec![1])), (20, Value(vec![2]))]);
    }
}

#[test]
fn a_finish_sends_the_remainder_once_it_is_demanded() {
    for rig in [by_time(ONE), by_time_or_three(ONE), sliding(ONE, 10, 10)] {
        rig.send([1]);
        assert_eq!(rig.until(12), [(10, Value(vec![1]))]);
        rig.send([2]);
        rig.source.finish();
        assert_eq!(rig.until(50), []);
        rig.seen.request(ONE);
        assert_eq!(rig.until(99), [(50, Value(vec![2])), (50, Finished)]);
    }
}

#[test]
fn a_failure_drops_the_open_batch() {
    for rig in [by_time(ALL), by_time_or_three(ALL), sliding(ALL, 30, 10)] {
        rig.send([1]);
        rig.source.fail("lost");
        assert_eq!(rig.until(99), [(0, Failure("lost"))]);
    }
}

#[test]
fn closed_batches_wait_for_demand_and_stay_apart() {
    for rig in [by_time(NONE), sliding(NONE, 10, 10)] {
        for value in 1..=2 {
            rig.send([value]);
            assert_eq!(rig.until(10 * value as u64), []);
        }
        for value in 1..=2 {
            rig.seen.request(ONE);
            assert_eq!(rig.until(20), [(20, Value(vec![value]))]);
        }
        assert_eq!(rig.source.history(), [Subscribe, Request(ALL)]);
    }
}

#[test]
fn a_source_that_waits_is_paused_while_there_is_no_demand() {
    let rig = Rig::with(Pacing::Waits, TestSubscriber::new(NONE), |source, clock| {
        source.collect_time(ms(10), clock)
    });
    assert_eq!(rig.source.demand(), NONE);
    rig.seen.request(ONE);
    rig.send(0..3000);
    assert_eq!(rig.until(10), [(10, Value(Vec::from_iter(0..3000)))]);
    rig.send(0..3000);
    assert_eq!(rig.until(20), []);
    rig.seen.request(ONE);
    assert_eq!(rig.until(20), [(20, Value(Vec::from_iter(0..1024)))]);
}

#[test]
fn a_full_batch_goes_at_once_and_does_not_move_the_period() {
    let rig = by_time_or_three(ALL);
    assert_eq!(rig.until(8), []);
    rig.send(1..=4);
    assert_eq!(rig.until(99), [(8, Value(vec![1, 2, 3])), (10, Value(vec![4]))]);
}

#[test]
fn each_demanded_batch_asks_for_the_values_it_lacks() {
    let rig = by_time_or_three(NONE);
    rig.seen.request(ONE);
    rig.send([1]);
    assert_eq!(rig.until(10), [(10, Value(vec![1]))]);
    rig.seen.request(ONE);
    assert_eq!(rig.source.history(), [Subscribe, Request(Demand::max(3)), Request(ONE)]);
}

#[test]
fn an_endless_source_is_kept_within_a_few_batches() {
    let (census, clock) = (Census::default(), TestScheduler::new());
    let tokens = std::iter::repeat(census.token()).publisher();
    let _sink = tokens.collect_time_or_count(ms(10), 100, clock).sink(drop);
    assert_eq!(census.alive(), 1 + 16 * 100);
}

#[test]
fn a_huge_count_allocates_nothing_up_front() {
    let rig =
        Rig::new(ONE, |source, clock| source.collect_time_or_count(ms(10), usize::MAX, clock));
    rig.send([1]);
    assert_eq!(rig.until(99), [(10, Value(vec![1]))]);
}

#[test]
fn batches_keep_coming_while_the_source_blocks_on_a_thread_of_the_pool() {
    let (sender, receiver) = mpsc::channel();
    (0..101).for_each(|value| sender.send(value).unwrap());
    let batches = receiver.into_iter().publisher();
    let batches = batches.collect_time_or_count(ms(1), 2, ThreadPool::new(2));
    let values = batches.flat_map(|batch| batch.publisher()).prefix(101);
    let seen = TestSubscriber::new(ALL);
    thread::scope(|scope| {
        scope.spawn(|| values.subscribe(seen.subscriber()));
        let _unblocks_the_source = sender;
        seen.wait_for_end(DEADLINE);
    });
    assert_eq!(seen.values(), Vec::from_iter(0..101));
}

#[test]
fn windows_overlap_until_their_values_have_aged_out() {
    let rig = sliding(ALL, 25, 10);
    rig.send([1]);
    assert_eq!(rig.until(10), []);
    rig.send([2]);
    assert_eq!(rig.until(25), [(25, Value(vec![1, 2]))]);
    rig.send([3]);
    assert_eq!(rig.until(200), [(35, Value(vec![2, 3])), (45, Value(vec![3]))]);
    rig.send([4]);
    let fours = [205, 215, 225].map(|time| (time, Value(vec![4])));
    assert_eq!(rig.until(300), fours);
}

#[test]
fn values_between_windows_are_dropped() {
    let clock = TestScheduler::new();
    let ticks = Timer::every(ms(1), clock.clone()).map(|now| now.as_millis());
    let windows = ticks.sliding_time(ms(2), ms(5), clock.clone()).prefix(3).all_values();
    clock.advance_by(ms(12));
    assert_eq!(within_deadline(|| windows.wait()), Ok(vec![vec![1], vec![5, 6], vec![10, 11]]));
}

#[test]
fn a_finish_sends_the_closed_windows_and_then_the_oldest_open_one() {
    let rig = sliding(NONE, 30, 10);
    for value in 1..=4 {
        rig.send([value]);
        assert_eq!(rig.until(10 * value as u64), []);
    }
    rig.source.finish();
    rig.seen.request(ALL);
    let windows = [Value(vec![1, 2, 3]), Value(vec![2, 3, 4]), Value(vec![3, 4]), Finished];
    assert_eq!(rig.until(99), windows.map(|signal| (40, signal)));
}

#[test]
fn a_zero_size_panics_at_the_call_and_names_the_argument() {
    let (source, clock) = (Source::new, TestScheduler::new);
    let messages = [
        ("period", panic_message(|| source().collect_time(ms(0), clock()))),
        ("period", panic_message(|| source().collect_time_or_count(ms(0), 1, clock()))),
        ("count", panic_message(|| source().collect_time_or_count(ms(1), 0, clock()))),
        ("span", panic_message(|| source().sliding_time(ms(0), ms(1), clock()))),
        ("shift", panic_message(|| source().sliding_time(ms(1), ms(0), clock()))),
    ];
    for (argument, message) in messages {
        assert_eq!(message, format!("`{argument}` must be greater than zero"));
    }
}
