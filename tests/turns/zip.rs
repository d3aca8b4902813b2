//! How much a zip reads from each member.

use penstock::Pacing;
use penstock::prelude::*;
use penstock::publishers::{Record, zip_many};
use penstock::testing::Signal::{Failure, Finished, Subscribed, Value};
use penstock::testing::{Call, TestPublisher};

use crate::allocator::traffic;
use crate::support::Log;
use crate::tools::{failed_after, flow, just, opaque, read};
use crate::{ALL, Flow, Reader, TURN};

/// The values of a row as the digits of a number.
fn digits(row: Vec<u32>) -> u32 {
    row.iter().fold(0, |number, digit| 10 * number + digit)
}

fn zip(members: impl Into<Vec<Flow>>) -> Flow {
    zip_many(members.into()).map(digits).boxed()
}

#[test]
fn a_row_is_kept_while_a_later_member_skips_values() {
    let multiples = |of| (1..10).publisher().filter(move |n| n % of == 0);
    let rows = zip_many([1, 2, 3].map(multiples)).map(digits);
    assert_eq!(read(rows.set_failure_type().boxed()), [123, 246, 369]);
}

#[test]
fn no_member_is_read_again_once_one_is_known_to_have_ended() {
    const FAILS: Completion<&str> = Completion::Failure("lost");
    const ENDS: Completion<&str> = Completion::Finished;
    let cases = [
        ([(1, ENDS), (3, ENDS), (3, ENDS)], &[1, 2, 3][..], Finished),
        ([(3, ENDS), (1, ENDS), (3, ENDS)], &[1, 2, 3], Finished),
        ([(3, ENDS), (1, FAILS), (3, ENDS)], &[1, 2, 3], Failure("lost")),
        ([(1, ENDS), (1, FAILS), (3, ENDS)], &[1, 2, 3], Failure("lost")),
        ([(1, FAILS), (1, ENDS), (3, ENDS)], &[1, 2, 3], Failure("lost")),
        // The last member completes the row, which comes before its end.
        ([(1, ENDS), (3, ENDS), (1, FAILS)], &[1, 2, 3], Finished),
        ([(3, ENDS), (3, ENDS), (1, ENDS)], &[1, 2, 3, 1, 2], Finished),
    ];
    for (members, reads, end) in cases {
        println!("{members:?}");
        let taken = Log::new();
        let members = members.into_iter().zip(1..).map(|((count, end), digit)| {
            let note = taken.writer();
            Record::new(vec![digit; count], end).inspect(move |value| note(*value))
        });
        let reader = Reader::attach(zip_many(members).map(digits).boxed(), ALL);
        assert_eq!(reader.history(), [Subscribed, Value(123), end]);
        assert_eq!(taken.take(), reads);
    }
}

#[test]
fn a_zip_of_sequences_runs_to_its_end_in_combine_latest_only_if_it_knows_its_length() {
    let first = [true, false].map(|knows_length| {
        let mut numbers = 1..=1100;
        let numbers: Box<dyn Iterator<Item = u32> + Send> = match knows_length {
            true => Box::new(numbers),
            false => Box::new(std::iter::from_fn(move || numbers.next())),
        };
        let rows = numbers.publisher().zip((0..2000).publisher());
        let rows = opaque(rows.map(|row| row.0).set_failure_type().boxed());
        read(rows.combine_latest(just(0)).map(|row| row.0).boxed())[0] as usize
    });
    assert_eq!(first, [1100, TURN]);
}

#[test]
fn zipping_sequences_allocates_no_more_than_subscribing_to_one() {
    let allocations = |source| traffic(|| drop(Reader::attach(source, ALL))).allocations;
    let numbers = || (0..20).publisher().set_failure_type();
    allocations(numbers().boxed());
    let rows = numbers().zip(numbers()).map(|row| row.0).boxed();
    assert_eq!(allocations(rows), allocations(numbers().boxed()));
}

#[test]
fn a_slow_member_gets_a_window_that_is_refilled_by_halves() {
    for first_demand in [ALL, Demand::NONE] {
        let slow = TestPublisher::with_pacing(Pacing::Waits);
        let reader = Reader::attach(zip([flow(0..), slow.clone().boxed()]), first_demand);
        reader.request(ALL);
        (0..31).for_each(|value| slow.send(value));
        assert_eq!(slow.demand(), Demand::max(33));
        slow.send(31);
        let [one, rest] = [1, 63].map(Demand::max).map(Call::Request);
        assert_eq!(slow.history(), [Call::Subscribe, one, rest, Call::Returned(Demand::max(32))]);
    }
}

#[test]
fn a_failure_waits_for_a_slow_partner_only_if_the_window_held_its_member_back() {
    for (count, demand, waits) in [(64, ALL, true), (20, ALL, false), (64, Demand::max(99), false)]
    {
        println!("{count}, {demand}");
        let slow = TestPublisher::with_pacing(Pacing::Waits);
        let reader = Reader::attach(zip([failed_after(count), slow.clone().boxed()]), demand);
        assert_eq!(slow.is_cancelled(), !waits);
        let rows = if waits { count } else { 0 };
        (0..rows).for_each(|_| slow.send(0));
        assert_eq!(reader.values(), Vec::from_iter((0..rows).map(|n| 10 * n)));
        assert_eq!(reader.history().pop(), Some(Failure("lost")));
    }
}

#[test]
fn a_zip_of_sequences_finishes_without_further_demand() {
    for ends in [[3, 9], [9, 3]] {
        let rows = zip_many(ends.map(|end| (1..end).publisher())).map(digits);
        let reader = Reader::attach(rows.set_failure_type().boxed(), Demand::max(2));
        assert_eq!(reader.history(), [Subscribed, Value(11), Value(22), Finished]);
    }
}
