use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use penstock::operators::Group;
use penstock::prelude::*;
use penstock::publishers::Just;
use penstock::schedulers::ThreadPool;
use penstock::testing::{Signal::*, TestPublisher, TestScheduler, TestSubscriber, check_operator};

use crate::support::{DEADLINE, Log, on_small_stack, panic_message, within_deadline};

const TWO: Demand = Demand::max(2);

type Source = TestPublisher<i32, &'static str>;

/// Groups `source` by tens, and puts the groups in the log.
fn by_tens(source: &Source) -> (AnyCancellable, Log<Group<i32, &'static str>>) {
    let groups = Log::new();
    let grouped = source.clone().group_by(|n| n / 10).map(|(_, group)| group);
    (grouped.sink_with_completion(groups.writer(), drop), groups)
}

#[test]
fn conformance() {
    check_operator(|upstream| upstream.group_by(|n| n % 2).flat_map(|(_, group)| group));
    check_operator(|upstream| upstream.group_by(|n| *n).map(|(key, _)| key));
}

#[test]
fn it_neither_hangs_nor_loses_under_a_narrow_flattening() {
    for keys in [3, 5000] {
        let counts = on_small_stack(move || {
            let groups = (0..20_000).publisher().group_by(move |n| n % keys);
            let serial = groups.clone().concat_map(|(_, group)| group);
            let narrow = groups.flat_map_max(TWO, |(_, group)| group);
            (serial.all_values().wait().unwrap(), narrow.values(TWO).blocking_iter().count())
        });
        let mut expected = Vec::from_iter(0..20_000);
        expected.sort_by_key(|n| n % keys);
        assert_eq!(counts, (expected, 20_000));
    }
}

#[test]
fn a_subject_loses_nothing_while_no_group_is_wanted() {
    let subject = PassthroughSubject::<u8>::new();
    let all = subject.publisher().group_by(|n| n % 3).concat_map(|(_, group)| group);
    let subscriber = TestSubscriber::attach(all, Demand::NONE);
    (0..6).for_each(|n| subject.send(n));
    drop(subject);
    subscriber.request(Demand::UNLIMITED);
    assert_eq!(subscriber.values(), [0, 3, 1, 4, 2, 5]);
    assert_eq!(subscriber.history().pop(), Some(Finished));
}

#[test]
fn a_group_with_a_subscriber_holds_the_upstream_back() {
    let taken = within_deadline(|| {
        let taken = Arc::new(AtomicUsize::new(0));
        let count = taken.clone();
        let source = (0..).publisher().inspect(move |_| _ = count.fetch_add(1, SeqCst));
        let all = source.group_by(|n| n % 2).flat_map(|(_, group)| group);
        assert_eq!(TestSubscriber::attach(all, Demand::max(3)).values(), [0, 1, 2]);
        taken.load(SeqCst)
    });
    assert!(taken < 1024 + 8, "{taken}");
}

#[test]
fn a_dropped_group_discards_its_values_and_does_not_come_back() {
    let groups = (0..10_000).publisher().group_by(|n| n % 2);
    assert_eq!(groups.clone().map(|(key, _)| key).all_values().wait(), Ok(vec![0, 1]));
    assert_eq!(groups.flat_map(|(_, it)| it.prefix(2)).all_values().wait(), Ok(vec![0, 1, 2, 3]));
}

#[test]
fn the_upstream_is_cancelled_once_the_result_and_every_group_have_gone() {
    let source = Source::new();
    let (handle, groups) = by_tens(&source);
    source.send(10);
    drop(handle);
    source.send(20);
    source.send(11);
    let [group] = groups.take().try_into().unwrap();
    let subscriber = TestSubscriber::attach(group, Demand::UNLIMITED);
    assert_eq!((subscriber.values(), source.is_cancelled()), (vec![10, 11], false));
    subscriber.cancel();
    assert!(source.is_cancelled());
}

#[test]
fn every_group_gets_the_end_after_its_values() {
    for (end, signal) in [
        ((|it| it.finish()) as fn(&Source), Finished),
        (|it| it.fail("lost"), Failure("lost")),
        (|it| it.abandon(), Abandoned),
    ] {
        let source = Source::new();
        let (_handle, groups) = by_tens(&source);
        source.send(10);
        source.send(20);
        end(&source);
        for (group, n) in groups.take().into_iter().zip([10, 20]) {
            let subscriber = TestSubscriber::attach(group, Demand::UNLIMITED);
            assert_eq!(subscriber.history(), [Subscribed, Value(n), signal]);
        }
    }
}

#[test]
fn a_panic_ends_only_its_own_group() {
    let (source, groups) = (PassthroughSubject::<i32>::new(), Log::new());
    let _handle = source.publisher().group_by(|n| n / 10).map(|it| it.1).sink(groups.writer());
    source.send(10);
    source.send(20);
    let [frail, sound] = groups.take().try_into().unwrap();
    let _frail = frail.sink(|n| assert!(n == 10, "planted"));
    let sound = TestSubscriber::attach(sound, Demand::UNLIMITED);
    assert_eq!(panic_message(|| source.send(11)), "planted");
    source.send(21);
    assert_eq!(sound.values(), [20, 21]);
}

#[test]
fn an_endless_source_makes_way_for_another_input() {
    let found = within_deadline(|| {
        let endless = (0_u64..).publisher().group_by(|n| n % 2).flat_map(|(_, group)| group);
        endless.map(|_| false).merge(Just::new(true)).first_where(|it| *it).first_value().wait()
    });
    assert_eq!(found, Ok(Some(true)));
}

#[test]
fn a_group_goes_on_when_a_subscribe_on_is_cancelled_between_turns() {
    let (scheduler, readers) = (TestScheduler::new(), Log::new());
    let keep = readers.writer();
    let groups = (0..5_000).publisher().group_by(|_| ()).subscribe_on(scheduler.clone());
    let handle = groups.sink(move |(_, it)| keep(TestSubscriber::attach(it, Demand::UNLIMITED)));
    let (taken, read) = (readers.clone(), Log::new());
    let keep = read.writer();
    scheduler.schedule(move || {
        let [reader] = taken.take().try_into().unwrap();
        drop(handle);
        assert!(reader.values().len() < 5_000, "the rest is left to the scheduler");
        keep(reader);
    });
    scheduler.run();
    let [reader] = read.take().try_into().unwrap();
    assert_eq!((reader.values().len(), reader.history().pop()), (5_000, Some(Finished)));
}

#[test]
fn groups_may_be_read_on_other_threads() {
    let pool = ThreadPool::new(4);
    let sums = (0..40_000_u64).publisher().group_by(|n| n % 4).flat_map(move |(_, group)| {
        group.receive_on(pool.clone()).capacity(16).reduce(0, |sum, n| sum + n)
    });
    let total = sums.reduce(0, |sum, n| sum + n).first_value();
    assert_eq!(total.wait_timeout(DEADLINE), Some(Ok(Some((0..40_000).sum()))));
}
