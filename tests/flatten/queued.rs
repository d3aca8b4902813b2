//! `flat_map_queued` and `flat_map_keyed`.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use penstock::prelude::*;
use penstock::publishers::{Empty, Just, Record};
use penstock::schedulers::ThreadPool;
use penstock::testing::{Signal::*, TestPublisher, TestScheduler, TestSubscriber, check_operator};

use crate::support::{DEADLINE, Log, on_small_stack, panic_message};

const ONE: Demand = Demand::max(1);
const TWO: Demand = Demand::max(2);

type Source = TestPublisher<i32, &'static str>;

#[derive(PartialEq, Eq, Hash)]
struct NotClone(i32);

fn just(n: i32) -> impl Publisher<Output = i32, Failure = &'static str> {
    Just::new(n).set_failure_type()
}

/// A closure that notes each value, and returns `inners` for it.
fn noting(inners: &Source, started: &Log<i32>) -> impl FnMut(i32) -> Source + use<> {
    let (inners, started) = (inners.clone(), started.clone());
    move |n| {
        started.push(n);
        inners.clone()
    }
}

fn counted(taken: &Arc<AtomicUsize>) -> impl Publisher<Output = i32, Failure = Never> + use<> {
    let taken = taken.clone();
    (0..).publisher().inspect(move |_| _ = taken.fetch_add(1, SeqCst))
}

#[test]
fn conformance() {
    for max in [ONE, TWO, Demand::UNLIMITED] {
        check_operator(|upstream| upstream.flat_map_queued(max, just));
        check_operator(|upstream| upstream.flat_map_keyed(max, |n| n % 2, just));
    }
}

#[test]
fn what_a_subject_sends_waits_for_a_slot_whatever_the_demand() {
    let (jobs, inners, started) = (PassthroughSubject::new(), Source::new(), Log::new());
    let queued = jobs.publisher().flat_map_queued(TWO, noting(&inners, &started));
    let subscriber = TestSubscriber::attach(queued, Demand::NONE);
    (1..=5).for_each(|n| jobs.send(n));
    drop(jobs);
    assert_eq!(started.take(), [1, 2]);
    [1, 0, 2, 3, 4].into_iter().for_each(|nth| inners.nth(nth).finish());
    assert_eq!((started.take(), subscriber.history()), (vec![3, 4, 5], vec![Subscribed, Finished]));
}

#[test]
fn a_value_that_waits_for_its_key_takes_no_slot() {
    let (source, inners, started) = (Source::new(), Source::new(), Log::new());
    let keyed = source.clone().flat_map_keyed(TWO, |n| NotClone(n / 10), noting(&inners, &started));
    let _subscriber = TestSubscriber::attach(keyed, Demand::UNLIMITED);
    [10, 11, 12, 20, 30].into_iter().for_each(|n| source.send(n));
    assert_eq!(started.take(), [10, 20]);
    inners.nth(0).finish();
    assert_eq!(started.take(), [11]);
    inners.nth(1).finish();
    assert_eq!(started.take(), [30]);
    inners.nth(3).finish();
    assert!(started.take().is_empty());
}

#[test]
fn a_source_that_waits_is_paused() {
    let (taken, stuck) = (Arc::new(AtomicUsize::new(0)), |_| Empty::<u8, Never>::never());
    let _keyed = counted(&taken).flat_map_keyed(TWO, |_| (), stuck).sink(drop);
    assert_eq!(taken.swap(0, SeqCst), 1 + 1024);
    let _queued = counted(&taken).flat_map_queued(TWO, stuck).sink(drop);
    assert_eq!(taken.swap(0, SeqCst), 2);

    let unread = counted(&taken).flat_map_keyed(Demand::UNLIMITED, |n| *n, Just::new);
    let _subscriber = TestSubscriber::attach(unread, Demand::NONE);
    assert!(taken.load(SeqCst) <= 2048);
}

#[test]
fn a_prefix_takes_no_more_than_the_slots_need() {
    let (taken, clock) = (Arc::new(AtomicUsize::new(0)), TestScheduler::new());
    let worker = clock.clone();
    let work = move |n| Just::new(n).receive_on(worker.clone());
    let first = counted(&taken).flat_map_keyed(ONE, |n| *n, work).prefix(3).all_values();
    clock.run();
    assert_eq!((first.wait(), taken.load(SeqCst)), (Ok(vec![0, 1, 2]), 3));
}

#[test]
fn a_failure_cancels_the_inners_and_starts_no_other() {
    for fails_outer in [true, false] {
        let (source, inners, started) = (Source::new(), Source::new(), Log::new());
        let queued = source.clone().flat_map_queued(TWO, noting(&inners, &started));
        let subscriber = TestSubscriber::attach(queued, Demand::UNLIMITED);
        (1..=4).for_each(|n| source.send(n));
        if fails_outer { source.clone() } else { inners.nth(0) }.fail("lost");
        assert_eq!(subscriber.history(), [Subscribed, Failure("lost")]);
        assert_eq!(started.take(), [1, 2]);
        assert_eq!(source.subscriber_count() + inners.subscriber_count(), 0);
    }
}

#[test]
fn a_slow_reader_gets_all_that_was_accepted_before_a_failure() {
    let read = on_small_stack(|| {
        let jobs = PassthroughSubject::new();
        let twice = |n| Record::new(vec![n, n], Completion::Finished);
        let reader = jobs.publisher().flat_map_queued(TWO, twice).values(ONE).blocking_iter();
        (0..20_000).for_each(|n| jobs.send(n));
        jobs.send_completion(Completion::Failure("lost"));
        Vec::from_iter(reader)
    });
    assert_eq!((read.len(), read.last()), (40_001, Some(&Err("lost"))));
}

#[test]
fn a_long_queue_drains_in_constant_stack() {
    let count = on_small_stack(|| {
        let (jobs, first) = (PassthroughSubject::new(), Source::new());
        let gate = first.clone();
        let inner = move |n| if n == 0 { gate.clone().boxed() } else { just(n).boxed() };
        let count = jobs.publisher().flat_map_keyed(TWO, |_| (), inner).count().first_value();
        (0..=100_000).for_each(|n| jobs.send(n));
        drop(jobs);
        first.finish();
        count.wait()
    });
    assert_eq!(count, Ok(Some(100_000)));
}

#[test]
fn each_key_keeps_its_order_on_a_pool() {
    let pool = ThreadPool::new(4);
    let work = move |n| Just::new(n).subscribe_on(pool.clone());
    let all = (0..10_000).publisher().flat_map_keyed(Demand::max(4), |n| n % 7, work).all_values();
    let all = all.wait_timeout(DEADLINE).unwrap().unwrap();
    assert_eq!(all.len(), 10_000);
    assert!((0..7).all(|key| all.iter().filter(|n| *n % 7 == key).is_sorted()));
}

#[test]
fn zero_panics_at_the_call() {
    let expected = "`max` must be at least 1";
    assert_eq!(panic_message(|| Source::new().flat_map_queued(Demand::NONE, just)), expected);
    assert_eq!(
        panic_message(|| Source::new().flat_map_keyed(Demand::NONE, |_| (), just)),
        expected
    );
}

#[test]
fn values_that_have_waited_start_in_order_though_their_inners_end_at_once() {
    let at_once = |n: u32| penstock::publishers::Future::<u32>::lazy(move |it| it.succeed(n));
    let jobs = PassthroughSubject::<u32>::new();
    let reader = TestSubscriber::attach(
        jobs.publisher().flat_map_queued(Demand::max(3), at_once),
        Demand::NONE,
    );
    (0..5_000).for_each(|n| jobs.send(n));
    reader.request(Demand::UNLIMITED);
    assert_eq!(reader.values(), Vec::from_iter(0..5_000));
}
