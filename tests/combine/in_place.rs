//! Inputs that are read in place give the history that subscribing to them gives.

use std::fmt::Debug;

use penstock::prelude::*;
use penstock::publishers::{
    Just, Record, combine_latest_many, concat, merge_many, paginate, zip_many,
};
use penstock::testing::{Signal, TestSubscriber, check_source};
use penstock::{BoxPublisher, Either};

use crate::ONE;
use crate::support::within_deadline;

/// It has to be subscribed to.
fn opaque<P: Publisher>(publisher: P) -> BoxPublisher<P::Output, P::Failure> {
    publisher.handle_events(|hooks| hooks).boxed()
}

#[derive(Clone, Copy, Debug)]
enum Shape {
    Finishes(i32),
    Fails(i32),
    /// Filters out its first and last values, and every other one between them.
    Skips(i32),
    /// Cannot tell that it has ended until it is asked.
    Unsized(i32),
}

use Shape::*;

const SHAPES: [Shape; 10] = [
    Finishes(0),
    Finishes(2),
    Finishes(3),
    Fails(0),
    Fails(1),
    Fails(3),
    Skips(0),
    Skips(2),
    Unsized(0),
    Unsized(2),
];

/// The values of the `nth` input tell it from the others.
fn source(shape: Shape, nth: i32) -> impl Publisher<Output = i32, Failure = i32> {
    let record = |len, end| Record::new((1..=len).collect(), end);
    let source = match shape {
        Finishes(len) => Either::Left(record(len, Completion::Finished)),
        Fails(len) => Either::Left(record(len, Completion::Failure(nth))),
        Skips(len) => Either::Right(Either::Left(
            record(2 * len + 1, Completion::Finished).filter(|n| n % 2 == 0),
        )),
        Unsized(len) => Either::Right(Either::Right(
            (1..).take_while(move |n| *n <= len).publisher().set_failure_type(),
        )),
    };
    source.map(move |n| 10_000 * nth + n)
}

/// What has arrived after each step, under several ways of asking.
fn histories<T: Clone + Send>(make: &dyn Fn() -> BoxPublisher<T, i32>) -> Vec<Vec<Signal<T, i32>>> {
    let (none, two, all) = (Demand::NONE, Demand::max(2), Demand::UNLIMITED);
    let mut histories = Vec::new();
    for (initial, returned, later) in [
        (all, none, none),
        (none, none, ONE),
        (none, none, all),
        (two, none, two),
        (ONE, ONE, none),
        (none, ONE, ONE),
    ] {
        let subscriber = TestSubscriber::new(initial).returning(returned).subscribe_to(make());
        for _ in 0..10 {
            histories.push(subscriber.take_history());
            subscriber.request(later);
        }
    }
    histories
}

#[track_caller]
fn compare<P, Q>(shapes: &[Shape], in_place: impl Fn() -> P, subscribed: impl Fn() -> Q)
where
    P: Publisher<Output: Clone + Debug + PartialEq, Failure = i32>,
    Q: Publisher<Output = P::Output, Failure = i32>,
{
    let expected = histories(&|| subscribed().boxed());
    assert_eq!(histories(&|| in_place().boxed()), expected, "{shapes:?}");
}

#[test]
fn pairs() {
    let shapes = || SHAPES.into_iter().chain([Finishes(1100), Fails(1100)]);
    for shapes in shapes().flat_map(|a| shapes().map(move |b| [a, b])) {
        let (a, b) = (|| source(shapes[0], 0), || source(shapes[1], 1));
        compare(&shapes, || a().merge(b()), || opaque(a()).merge(b()));
        compare(&shapes, || a().zip(b()), || opaque(a()).zip(b()));
        compare(&shapes, || a().combine_latest(b()), || opaque(a()).combine_latest(b()));
    }
}

#[test]
fn lists_of_one_and_three() {
    let threes = SHAPES.map(|a| SHAPES.map(|b| SHAPES.map(|c| vec![a, b, c])));
    let lists = threes.into_iter().flatten().flatten().chain(SHAPES.map(|only| vec![only]));
    for shapes in lists {
        let members = || shapes.iter().zip(0..).map(|(&shape, nth)| source(shape, nth));
        let hidden = || members().map(opaque);
        compare(&shapes, || merge_many(members()), || merge_many(hidden()));
        compare(&shapes, || zip_many(members()), || zip_many(hidden()));
        compare(&shapes, || combine_latest_many(members()), || combine_latest_many(hidden()));
    }
}

#[test]
fn conformance() {
    let (short, endless) = (|| (0..5).publisher(), || (0..).publisher());
    check_source(|| short().merge(short()));
    check_source(|| short().merge(endless()));
    check_source(|| endless().zip(short()));
    check_source(|| endless().zip(endless()));
    check_source(|| short().combine_latest(short()));
    check_source(|| short().combine_latest(endless()));
}

#[test]
fn a_cancel_stops_an_input_whose_values_are_all_filtered_out() {
    fn run<P: Publisher<Output: Clone + Debug + PartialEq, Failure = Never>>(
        join: impl FnOnce(Box<dyn FnMut(&i32) -> bool + Send>) -> P,
    ) {
        let subscriber = TestSubscriber::new(Demand::UNLIMITED);
        let handle = subscriber.clone();
        let joined = join(Box::new(move |&n| {
            assert!(n <= 2000, "the input was read after the cancel");
            if n == 2000 {
                handle.cancel();
            }
            false
        }));
        let subscriber = within_deadline(|| subscriber.subscribe_to(joined));
        assert_eq!(subscriber.history(), [Signal::Subscribed]);
    }

    let endless = || (0..).publisher();
    run(|keep| endless().filter(keep).merge(endless()));
    run(|keep| endless().zip(endless().filter(keep)));
    run(|keep| endless().filter(keep).combine_latest(endless()));
}

#[test]
fn long_sequences_that_are_appended_run_to_their_end_in_combine_latest() {
    let long = || (0..2_000).publisher().append((2_000..4_000).publisher());
    let other = || [7, 8].publisher();
    assert_eq!(
        long().combine_latest(other()).all_values().wait(),
        Ok(vec![(3_999, 7), (3_999, 8)])
    );
    assert_eq!(
        other().with_latest_from(long()).all_values().wait(),
        Ok(vec![(7, 3_999), (8, 3_999)])
    );
}

#[test]
fn an_endless_sequence_takes_turns_in_combine_latest_after_one_that_ends() {
    within_deadline(|| {
        let endless = (0..2_000_u64).publisher().append((0..).publisher());
        let rows = endless.combine_latest(['a'].publisher()).map(|(_, letter)| letter);
        assert_eq!(rows.first_value().wait(), Ok(Some('a')));
    });
}

#[test]
fn an_endless_run_of_sequences_takes_turns_in_combine_latest() {
    within_deadline(|| {
        let runs = [
            (0..1_u64).publisher().repeat(usize::MAX).boxed(),
            (0..1 << 31).publisher().repeat(usize::MAX).boxed(),
            paginate(0, |page| Just::new((page, Some(page + 1)))).boxed(),
            Err(())
                .publisher()
                .prepend(Ok(0).publisher())
                .retry(usize::MAX)
                .replace_error(0)
                .boxed(),
        ];
        for run in runs {
            let letters = run.combine_latest(['a'].publisher()).map(|(_, letter)| letter);
            assert_eq!(letters.first_where(|_| true).all_values().wait(), Ok(vec!['a']));
        }
    });
}

#[test]
fn a_zip_ends_with_one_member_while_another_skips_for_ever() {
    within_deadline(|| {
        let few = || (0_u64..).publisher().filter(|n| *n < 2);
        let letters = || "a b".split(' ').publisher();
        assert_eq!(few().zip(letters()).all_values().wait(), Ok(vec![(0, "a"), (1, "b")]));
        let rows = (0..).publisher().zip3(few(), letters()).count();
        assert_eq!(rows.first_value().wait(), Ok(Some(2)));
    });
}

#[test]
fn a_zip_keeps_its_rows_in_order_across_long_runs_of_skips() {
    let rare = |step| (0..10_000).publisher().filter(move |n| n % step == 0);
    let rows = rare(3_000).zip3(rare(1), rare(2_500)).all_values().wait();
    assert_eq!(rows, Ok(vec![(0, 0, 0), (3_000, 1, 2_500), (6_000, 2, 5_000), (9_000, 3, 7_500)]));

    let rows = rare(1).zip(rare(2)).all_values().wait();
    assert_eq!(rows, Ok((0..5_000).map(|n| (n, 2 * n)).collect()));
}

#[test]
fn a_long_sequence_that_is_repeated_runs_to_its_end_in_combine_latest() {
    let rows = (0..2_000).publisher().repeat(2).combine_latest([7, 8].publisher());
    assert_eq!(rows.all_values().wait(), Ok(vec![(1_999, 7), (1_999, 8)]));
}

#[test]
fn a_failure_that_follows_an_unpaired_value_is_not_taken_for_a_finish() {
    let longer = || concat([Ok(1), Ok(2), Err("lost")].map(Result::publisher));
    let shorter = || [7].publisher().set_failure_type();
    assert_eq!(longer().zip(shorter()).all_values().wait(), Err("lost"));
}
