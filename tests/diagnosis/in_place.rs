//! Pipelines that run as one loop, whose nodes serve one inner after another.

use std::{iter, thread};

use penstock::diagnosis::Cause::{Callback, NoDemand};
use penstock::diagnosis::{Loss, Snapshot, State};
use penstock::prelude::*;
use penstock::publishers::{Deferred, Future, Just, Record, merge_many};

use crate::support::{panic_message, within_deadline};
use crate::{ALL, Fallible, Numbers, ONE, blocker, node, run, send};

type Failing = Record<u32, &'static str>;

/// `n` values, and a failure if that is odd.
fn odd_fails(n: u32) -> Failing {
    let end = if n % 2 == 1 { Completion::Failure("odd") } else { Completion::Finished };
    Record::new((0..n).collect(), end)
}

/// The snapshot of `inner` for each of 0 to 5.
fn of_six<Q: Publisher<Failure = Never>>(inner: fn(u32) -> Q) -> Snapshot {
    let subject = Numbers::new();
    let flattened = run(ALL, subject.publisher().flat_map(inner));
    send(&subject, 6);
    flattened.assert_no_stall();
    flattened.snapshot()
}

fn totals(snapshot: &Snapshot, name: &str) -> (usize, usize, State) {
    let node = node(snapshot, name);
    (node.subscriptions(), node.delivered(), node.state())
}

#[test]
fn each_part_of_an_inner_has_its_total() {
    let snapshot = of_six(|n| odd_fails(n).filter(|v| *v > 0).catch(|_| Just::new(9)));
    assert_eq!(totals(&snapshot, "Record"), (6, 15, State::Failed));
    assert_eq!(totals(&snapshot, "filter"), (6, 10, State::Failed));
    assert_eq!(totals(&snapshot, "Just"), (3, 3, State::Finished));
    assert_eq!(totals(&snapshot, "catch"), (6, 13, State::Finished));
    assert_eq!((node(&snapshot, "filter").thinned(), snapshot.dropped()), (5, 0));
}

#[test]
fn a_failure_loses_what_its_own_inner_held_and_no_more() {
    let lost = |snapshot: Snapshot, name| {
        assert_eq!(snapshot.dropped(), node(&snapshot, name).dropped_for(Loss::Failure));
        snapshot.dropped()
    };
    let gathered = of_six(|n| odd_fails(n).collect().replace_error(Vec::new()));
    assert_eq!(lost(gathered, "collect"), 1 + 3 + 5);
    let batched = of_six(|n| odd_fails(n).collect_count(3).replace_error(Vec::new()));
    assert_eq!(lost(batched, "collect_count"), 1 + 2);
    let summed = of_six(|n| odd_fails(n).count().replace_error(0));
    assert_eq!(lost(summed, "count"), 0);

    let zipped = of_six(|n| {
        let failing = [Ok(1), Err("second")].into_iter().skip(n as usize % 2).try_publisher();
        (0..9).publisher().set_failure_type().zip(failing).replace_error((0, 0))
    });
    assert_eq!((node(&zipped, "zip").delivered(), node(&zipped, "zip").combined()), (3, 6));
    assert_eq!(lost(zipped, "zip"), 6);

    let unpaired = of_six(|n| {
        let second = Some(n).filter(|n| n % 2 == 0).ok_or("odd").publisher();
        Ok(n).publisher().combine_latest(second).replace_error((0, 0))
    });
    assert_eq!(lost(unpaired, "combine_latest"), 3);
}

#[test]
fn what_a_cancel_took_stays_lost_or_discarded_however_later_inners_end() {
    let subject = Numbers::new();
    let inner = |n: u32| {
        let chunks = (0..9).publisher().chunk_by(|v| v / 3).set_failure_type();
        chunks
            .try_map(move |_| n.is_multiple_of(2).then_some(()).ok_or(()))
            .prefix(1)
            .replace_error(())
    };
    let flattened = run(ALL, subject.publisher().flat_map(inner));
    for n in 0..40 {
        subject.send(n);
        let (snapshot, n) = (flattened.snapshot(), n as usize);
        assert_eq!(
            (snapshot.dropped(), node(&snapshot, "chunk_by").discarded()),
            (n.div_ceil(2), n / 2 + 1)
        );
    }
}

#[test]
fn the_parts_of_an_operator_have_no_lines_of_their_own() {
    let latest = (0..3).publisher().with_latest_from(Just::new(1));
    let (pipeline, diagnosis) = latest.then(Just::new(2)).diagnose();
    pipeline.sink(drop).detach();
    let snapshot = diagnosis.snapshot();
    let names = ["subscriber", "then", "with_latest_from", "Just", "Sequence", "Just"];
    assert_eq!(Vec::from_iter(snapshot.nodes().map(|node| node.name())), names);
}

#[test]
fn an_inner_that_has_to_wait_is_counted_on() {
    let subject = Numbers::new();
    let inner = |n| odd_fails(n).catch(|_| Future::<u32>::lazy(std::mem::forget).boxed());
    let waiting = run(ALL, subject.publisher().flat_map(inner));
    [2, 4, 3].into_iter().for_each(|n| subject.send(n));
    let snapshot = waiting.snapshot();
    assert_eq!(totals(&snapshot, "catch"), (3, 9, State::Live));
    assert_eq!(totals(&snapshot, "Future::lazy"), (1, 0, State::Live));
    assert_eq!(node(&snapshot, "catch").demand(), ALL);
    waiting.assert_no_stall();

    let slow = run(ONE, Just::new(5).flat_map(|n| (0..n).publisher().filter(|_| true)));
    slow.reader.request(ONE);
    assert_eq!(node(&slow.snapshot(), "filter").state(), State::Live);
    slow.reader.request(ALL);
    assert_eq!(totals(&slow.snapshot(), "filter"), (1, 5, State::Finished));
}

#[test]
fn more_places_and_diagnoses_than_a_thread_keeps_nodes_for() {
    let subject = Numbers::new();
    let wide = |n| merge_many(iter::repeat_n(Just::new(n).filter(|_| true), 50));
    let runs = Vec::from_iter((0..50).map(|_| run(ALL, subject.publisher().flat_map(wide))));
    send(&subject, 10);
    for run in runs {
        assert_eq!(totals(&run.snapshot(), "Just"), (500, 500, State::Finished));
    }
}

#[test]
fn inners_on_threads_that_come_and_go_make_one_total() {
    within_deadline(|| {
        let subject = Numbers::new();
        let flattened = run(ALL, subject.publisher().flat_map(|n| odd_fails(n).replace_error(0)));
        for subject in iter::repeat_n(subject, 20) {
            thread::spawn(move || send(&subject, 3)).join().unwrap();
        }
        assert_eq!(totals(&flattened.snapshot(), "replace_error"), (60, 80, State::Finished));
    });
}

#[test]
fn the_inner_that_failed_is_the_last_whichever_thread_ran_it() {
    within_deadline(|| {
        let subject = Fallible::new();
        let flattened = run(ALL, subject.publisher().flat_map(|n| odd_fails(n).prefix(9)));
        subject.send(2);
        thread::scope(|scope| drop(scope.spawn(|| subject.send(2))));
        subject.send(1);
        assert_eq!(totals(&flattened.snapshot(), "prefix"), (3, 5, State::Failed));
        assert_eq!(totals(&flattened.snapshot(), "Record"), (3, 5, State::Failed));
    });
}

#[test]
fn a_panic_abandons_the_loop_and_loses_its_batch() {
    let checked = (0..9).publisher().inspect(|n| assert!(*n < 2, "too great"));
    let (batches, diagnosis) = checked.collect_count(5).diagnose();
    let readers: [fn(AnyPublisher<Vec<u32>>); 3] = [
        |batches| drop(batches.sink(drop)),
        |batches| drop(batches.all_values()),
        |batches| drop(batches.values(ONE)),
    ];
    for (read, runs) in readers.into_iter().zip(1..) {
        assert_eq!(panic_message(|| read(batches.clone().erase())), "too great");
        let snapshot = diagnosis.snapshot();
        assert!(snapshot.nodes().all(|node| node.state() == State::Abandoned), "{snapshot}");
        assert_eq!(snapshot.dropped(), 2 * runs);
    }
}

#[test]
fn a_reader_that_has_stopped_reading() {
    let (numbers, diagnosis) = (0..9).publisher().diagnose();
    let mut values = numbers.values(Demand::max(2)).blocking_iter();
    assert_eq!(diagnosis.snapshot().stall().map(|stall| stall.cause()), Some(NoDemand));
    assert_eq!(values.by_ref().count(), 9);
    assert_eq!(diagnosis.snapshot().stall(), None);
}

/// The culprit while the loop that `start` runs is inside the closure that it is given.
fn culprit_when_blocked<P: Publisher<Failure = Never>>(
    build: impl FnOnce(Box<dyn Fn(u32) + Send>) -> P + Send + 'static,
) -> Option<&'static str> {
    within_deadline(|| {
        let (block, entered, gate) = blocker();
        let (pipeline, diagnosis) = build(Box::new(block)).diagnose();
        let runner = thread::spawn(|| pipeline.sink(drop));
        entered.recv().unwrap();
        let snapshot = diagnosis.snapshot();
        gate.open();
        drop(runner.join().unwrap());
        assert!(snapshot.stall().is_none_or(|stall| stall.cause() == Callback), "{snapshot}");
        snapshot.nodes().find(|node| node.is_culprit()).map(|node| node.name())
    })
}

#[test]
fn a_closure_that_has_not_returned() {
    let one = || (0..1).publisher();
    let mapped = culprit_when_blocked(move |block| one().prefix(5).map(block));
    let zipped = culprit_when_blocked(move |block| one().prefix(5).map(block).zip(one()));
    let outer = culprit_when_blocked(move |block| {
        one().prefix(5).flat_map(move |n| {
            block(n);
            Future::lazy(move |promise| promise.succeed(n))
        })
    });
    assert_eq!([mapped, zipped, outer], [Some("prefix"); 3]);
}

#[test]
fn an_inner_that_is_slow_to_make() {
    let among_long_ones = culprit_when_blocked(|block| {
        (0..2).publisher().flat_map(move |n| {
            (n == 1).then(|| block(n));
            (0..2_000).publisher()
        })
    });
    let deferred = culprit_when_blocked(|block| {
        let mut inner = Some(Deferred::new(move || {
            block(0);
            Just::new(0)
        }));
        Just::new(0).flat_map(move |_| inner.take().unwrap())
    });
    assert_eq!([among_long_ones, deferred], [Some("flat_map"); 2]);
}

#[test]
fn a_source_that_blocks_is_no_stall() {
    assert_eq!(culprit_when_blocked(|block| (0..1).map(block).publisher().prefix(5)), None);
}

#[test]
fn long_inputs_take_the_same_turns() {
    let both = || {
        let evens = (0..5_000).publisher().filter(|n| n % 2 == 0).repeat(2);
        evens.merge(Just::new(3).flat_map(|n| (0..n * 1_000).publisher()))
    };
    assert_eq!(both().diagnose().0.all_values().wait(), both().all_values().wait());
}

#[test]
fn a_diagnosis_that_is_made_where_another_was_counts_in_nodes_of_its_own() {
    let pipeline = (0..3).publisher();
    for _ in 0..100 {
        let (pipeline, diagnosis) = pipeline.clone().diagnose();
        drop(pipeline.sink(drop));
        let counts = Vec::from_iter(diagnosis.snapshot().nodes().map(|node| node.delivered()));
        assert_eq!(counts, [3, 3]);
    }
}
