//! The batches whose size is not fixed.

use penstock::Pacing;
use penstock::prelude::*;
use penstock::testing::{Signal::*, TestSubscriber, check_operator};

use crate::support::panic_message;
use crate::{ONE, Source};

const THREE: Demand = Demand::max(3);

#[test]
fn conformance() {
    for max in [ONE, THREE, Demand::UNLIMITED] {
        check_operator(|upstream| upstream.collect_ready(max));
    }
    check_operator(|upstream| upstream.chunk_by(|n| n / 2));
    check_operator(|upstream| upstream.collect_until_output(Source::new()));
}

#[test]
fn collect_ready_never_waits_for_more_and_loses_nothing() {
    let subject = PassthroughSubject::<u8>::new();
    let subscriber = TestSubscriber::attach(subject.publisher().collect_ready(THREE), ONE);
    (1..=6).for_each(|n| subject.send(n));
    assert_eq!(subscriber.values(), [[1]]);
    subscriber.request(THREE);
    subject.send(7);
    assert_eq!(subscriber.values(), [vec![1], vec![2, 3, 4], vec![5, 6], vec![7]]);
}

#[test]
fn collect_ready_reads_one_batch_ahead_of_a_source_that_waits() {
    let source = Source::with_pacing(Pacing::Waits);
    let subscriber = TestSubscriber::attach(source.clone().collect_ready(THREE), Demand::NONE);
    (1..=3).for_each(|n| source.send(n));
    assert_eq!(source.demand(), Demand::NONE);
    subscriber.request(ONE);
    assert_eq!((subscriber.values(), source.demand()), (vec![vec![1, 2, 3]], THREE));
}

#[test]
fn collect_ready_hands_over_what_gathered_before_a_failure() {
    let source = Source::new();
    let reader = source.clone().collect_ready(THREE).values(ONE).blocking_iter();
    (1..=5).for_each(|n| source.send(n));
    source.fail("lost");
    let (batches, failures): (Vec<_>, Vec<_>) = reader.partition(Result::is_ok);
    assert_eq!(Vec::from_iter(batches.into_iter().flatten().flatten()), [1, 2, 3, 4, 5]);
    assert_eq!(failures, [Err("lost")]);
}

#[test]
fn collect_ready_panics_at_zero() {
    let build = || Source::new().collect_ready(Demand::NONE);
    assert_eq!(panic_message(build), "`max` must be at least 1");
}

#[test]
fn chunk_by_reads_only_to_the_start_of_the_next_run() {
    let subscriber = TestSubscriber::attach((0..).publisher().chunk_by(|n| n / 3), Demand::max(2));
    assert_eq!(subscriber.values(), [[0, 1, 2], [3, 4, 5]]);
}

#[test]
fn chunk_by_sends_the_last_run_on_a_finish_and_drops_it_on_a_failure() {
    let source = Source::new();
    let [finished, failed] = [(); 2]
        .map(|()| TestSubscriber::attach(source.clone().chunk_by(|n| n % 2), Demand::UNLIMITED));
    (0..2).for_each(|nth| [1, 3, 2].into_iter().for_each(|n| source.nth(nth).send(n)));
    source.nth(0).finish();
    source.nth(1).fail("lost");
    assert_eq!(finished.history(), [Subscribed, Value(vec![1, 3]), Value(vec![2]), Finished]);
    assert_eq!(failed.history(), [Subscribed, Value(vec![1, 3]), Failure("lost")]);
}

#[test]
fn collect_until_output_closes_a_batch_at_each_signal_even_with_no_demand() {
    let (source, signal) = (Source::new(), Source::new());
    let batches = source.clone().collect_until_output(signal.clone());
    let subscriber = TestSubscriber::attach(batches, Demand::NONE);
    for batch in [&[1, 2][..], &[], &[3]] {
        batch.iter().for_each(|&n| source.send(n));
        signal.send(0);
    }
    signal.finish();
    source.send(4);
    source.finish();
    subscriber.request(THREE);
    assert_eq!(subscriber.values(), [vec![1, 2], vec![3], vec![4]]);
    assert_eq!(subscriber.history().pop(), Some(Finished));
}

#[test]
fn collect_until_output_fails_with_its_signal() {
    let (source, signal) = (Source::new(), Source::new());
    let subscriber =
        TestSubscriber::attach(source.clone().collect_until_output(signal.clone()), ONE);
    source.send(1);
    signal.fail("lost");
    assert_eq!(subscriber.history(), [Subscribed, Failure("lost")]);
    assert!(source.is_cancelled());
}
