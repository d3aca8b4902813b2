//! Many inputs, on a small stack. A scan of them all for each value would miss the deadline.

use penstock::prelude::*;
use penstock::publishers::{Just, combine_latest_many, merge_many, zip_many};
use penstock::testing::{Signal::Finished, TestSubscriber};

use crate::ONE;
use crate::support::on_small_stack;

const INPUTS: usize = 10_000;
const ROUNDS: usize = 30;

fn subjects() -> Vec<PassthroughSubject<usize>> {
    (0..INPUTS).map(|_| PassthroughSubject::new()).collect()
}

/// The values at unlimited demand, at one returned for each value, and at one request at a time.
fn at_each_demand<P>(make: impl Fn() -> P) -> [Vec<P::Output>; 3]
where
    P: Publisher<Output: Clone + PartialEq, Failure = Never>,
{
    let late = TestSubscriber::attach(make(), Demand::NONE);
    while !late.is_released() {
        late.request(ONE);
    }
    let unlimited = TestSubscriber::attach(make(), Demand::UNLIMITED);
    [unlimited, TestSubscriber::new(ONE).returning(ONE).subscribe_to(make()), late].map(|done| {
        assert!(done.history().last() == Some(&Finished));
        done.values()
    })
}

#[test]
fn merge_of_sequences() {
    on_small_stack(|| {
        let members = || (0..INPUTS).map(|n| [2 * n, 2 * n + 1].publisher());
        let in_place = at_each_demand(|| merge_many(members()));
        let subscribed = at_each_demand(|| merge_many(members().map(|member| member.boxed())));
        for values in in_place.into_iter().chain(subscribed) {
            assert!(values.into_iter().eq(0..2 * INPUTS));
        }
    });
}

#[test]
fn zip_of_sequences() {
    on_small_stack(|| {
        let members = || (0..INPUTS).map(|n| (n..n + 5).publisher());
        let expected: Vec<Vec<_>> = (0..5).map(|row| (row..row + INPUTS).collect()).collect();
        let in_place = at_each_demand(|| zip_many(members()));
        let subscribed = at_each_demand(|| zip_many(members().map(|member| member.boxed())));
        assert!(in_place.iter().chain(&subscribed).all(|rows| *rows == expected));
    });
}

#[test]
fn combine_latest_of_single_values() {
    on_small_stack(|| {
        let members = || (0..INPUTS).map(Just::new);
        let expected = [Vec::from_iter(0..INPUTS)];
        let in_place = at_each_demand(|| combine_latest_many(members()));
        let subscribed = at_each_demand(|| combine_latest_many(members().map(|one| one.boxed())));
        assert!(in_place.iter().chain(&subscribed).all(|rows| *rows == expected));
    });
}

#[test]
fn merge_and_zip_of_subjects() {
    on_small_stack(|| {
        let subjects = subjects();
        let views = || subjects.iter().map(|subject| subject.publisher());
        let merged = TestSubscriber::new(ONE).returning(ONE).subscribe_to(merge_many(views()));
        let zipped = TestSubscriber::new(ONE).returning(ONE).subscribe_to(zip_many(views()));
        for round in 0..ROUNDS {
            subjects.iter().for_each(|subject| subject.send(round));
        }
        let expected: Vec<_> = (0..ROUNDS).map(|round| vec![round; INPUTS]).collect();
        assert!(merged.values() == expected.concat());
        assert!(zipped.values() == expected);
    });
}

#[test]
fn combine_latest_of_subjects_builds_only_the_rows_that_are_demanded() {
    on_small_stack(|| {
        let subjects = subjects();
        let rows = combine_latest_many(subjects.iter().map(|subject| subject.publisher()));
        let subscriber = TestSubscriber::attach(rows, ONE);
        for round in 0..=ROUNDS {
            subjects.iter().for_each(|subject| subject.send(round));
        }
        subscriber.request(ONE);
        assert!(subscriber.values() == [vec![0; INPUTS], vec![ROUNDS; INPUTS]]);
    });
}
