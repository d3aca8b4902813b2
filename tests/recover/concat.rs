use std::time::Duration;

use penstock::prelude::*;
use penstock::publishers::{Empty, Just, concat};
use penstock::testing::{Call::*, Signal::*, *};
use penstock::{BoxPublisher, Pacing};

use crate::support::{Census, Log, Token, on_small_stack};
use crate::{MANY, ONE, Source};

#[test]
fn conforms() {
    check_source(|| concat((0..4).map(|n| (0..n).publisher())));
    check_source(|| concat((0..).map(Just::new)));
    check_operator(|upstream| concat([upstream.clone(), upstream]));
    check_operator(|upstream| upstream.append(Just::new(0).set_failure_type()));
    check_operator(|upstream| upstream.prepend(Just::new(0).set_failure_type()));
}

#[test]
fn no_members_finish_with_no_demand() {
    let probe = TestSubscriber::attach(concat(Vec::<Source>::new()), Demand::NONE);
    assert_eq!(probe.history(), [Subscribed, Finished]);
}

#[test]
fn a_member_is_taken_only_once_the_one_before_has_finished() {
    let taken = Log::new();
    let note = taken.writer();
    let members = (0..).inspect(move |n| note(*n)).map(Just::new);
    let probe = TestSubscriber::attach(concat(members), Demand::NONE);
    assert_eq!(taken.take(), [0]);
    probe.request(Demand::max(2));
    assert_eq!(taken.take(), [1, 2]);
    assert_eq!(probe.history(), [Subscribed, Value(0), Value(1)]);
}

#[test]
fn a_failure_skips_the_rest() {
    let (first, second) = (Source::new(), Source::new());
    let probe = TestSubscriber::attach(first.clone().append(second.clone()), ONE);
    first.fail("lost");
    assert_eq!(probe.history(), [Subscribed, Failure("lost")]);
    assert_eq!(first.history(), [Subscribe, Request(ONE)]);
    assert_eq!(second.history(), []);
}

#[test]
fn pacing_comes_from_both_parts() {
    let subject = PassthroughSubject::<i32>::new();
    assert_eq!(Just::new(1).append(Just::new(2)).pacing(), Pacing::Waits);
    assert_eq!(subject.prepend(Just::new(0)).erase().pacing(), Pacing::Drops);
}

#[test]
fn many_members_take_constant_stack() {
    on_small_stack(|| {
        let members = || concat((0..MANY).map(Just::new));
        assert_eq!(members().all_values().wait(), Ok((0..MANY).collect()));
        let one_at_a_time = TestSubscriber::new(ONE).returning(ONE).subscribe_to(members());
        assert_eq!(one_at_a_time.values(), Vec::from_iter(0..MANY));
        let empties = concat((0..MANY).map(|_| Empty::<u8, Never>::new()));
        assert_eq!(TestSubscriber::attach(empties, Demand::NONE).history(), [Subscribed, Finished]);
    });
}

type Numbered = (usize, Token);

/// Checks that what `fold` builds runs in order, and is released when run in full, when cancelled
/// and when dropped unrun.
fn check_fold(
    fold: fn(&mut dyn DoubleEndedIterator<Item = Just<Numbered>>) -> BoxPublisher<Numbered>,
) {
    on_small_stack(move || {
        let census = Census::default();
        let queue = || fold(&mut (0..MANY).map(|n| Just::new((n, census.token())))).map(|(n, _)| n);

        assert_eq!(queue().all_values().wait(), Ok((0..MANY).collect()));
        assert_eq!(census.alive(), 0);
        assert_eq!(queue().first_value().wait(), Ok(Some(0)));
        assert_eq!(census.alive(), 0);
        drop(queue());
        assert_eq!(census.alive(), 0);
    });
}

#[test]
fn folding_append_and_erase_takes_constant_stack() {
    check_fold(|all| all.fold(Empty::new().erase(), |queue, p| queue.append(p).erase()).boxed());
}

#[test]
fn folding_prepend_and_erase_takes_constant_stack() {
    check_fold(|all| {
        all.rev().fold(Empty::new().erase(), |queue, p| queue.prepend(p).erase()).boxed()
    });
}

#[test]
fn folding_append_and_boxed_takes_constant_stack() {
    check_fold(|all| all.fold(Empty::new().boxed(), |queue, p| queue.append(p).boxed()));
}

#[test]
fn an_erased_second_part_that_could_drop_is_read_to_its_end() {
    let numbers = || (1..4).publisher().switch_map(Just::new).erase().prepend(Just::new(0));
    let seen = Log::new();
    numbers().sink(seen.writer()).detach();
    assert_eq!(seen.take(), [0, 1, 2, 3]);
    assert_eq!(numbers().all_values().wait_timeout(Duration::ZERO), Some(Ok(vec![0, 1, 2, 3])));
}

#[test]
fn an_erased_second_part_still_waits_for_whoever_flattens_it() {
    let opened = Log::new();
    let note = opened.writer();
    let numbers = (1..100_000).publisher().erase().prepend(Just::new(0));
    let reader =
        TestSubscriber::attach(numbers.inspect(move |n| note(*n)).flat_map(Just::new), ONE);
    assert_eq!(reader.values(), [0]);
    assert!(opened.take().len() < 100);
}
