//! An iterator's `size_hint` may be wrong.

use std::ops::Range;
use std::panic::{RefUnwindSafe, UnwindSafe};

use penstock::prelude::*;
use penstock::publishers::{Just, Sequence, merge_many, zip_many};
use penstock::testing::{Signal::*, TestSubscriber, check_source};

use crate::ONE;
use crate::support::{Census, within_deadline};

/// Claims to be empty.
#[derive(Clone)]
struct Modest<I>(I);

impl<I: Iterator> Iterator for Modest<I> {
    type Item = I::Item;

    fn next(&mut self) -> Option<I::Item> {
        self.0.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (0, Some(0))
    }
}

fn three() -> Sequence<Modest<Range<u8>>> {
    Modest(0..3).publisher()
}

/// The values under unlimited demand, which must also be those that come one at a time.
#[track_caller]
fn values_of<P>(publisher: P) -> Vec<P::Output>
where
    P: Publisher<Failure = Never, Output: PartialEq + std::fmt::Debug> + Clone + Send + 'static,
{
    let copy = publisher.clone();
    let (Ok(all), one_by_one) = within_deadline(|| {
        let read = copy.values(ONE).blocking_iter().map(|Ok(value)| value);
        (publisher.all_values().wait(), Vec::from_iter(read))
    });
    assert_eq!(all, one_by_one);
    all
}

#[test]
fn a_wrong_hint_loses_no_item() {
    check_source(three);
    assert_eq!(values_of(three()), [0, 1, 2]);
    assert_eq!(values_of(three().map(|n| n + 1).filter(|n| n % 2 == 1).prefix(5)), [1, 3]);
    assert_eq!(values_of(three().erase()), [0, 1, 2]);
    assert_eq!(values_of(three().append(three())), [0, 1, 2, 0, 1, 2]);
    assert_eq!(values_of(Just::new(()).flat_map(|()| three())), [0, 1, 2]);
    assert_eq!(values_of(three().flat_map(Just::new)), [0, 1, 2]);
}

#[test]
fn a_wrong_hint_loses_no_row() {
    assert_eq!(values_of(three().zip(three())), [(0, 0), (1, 1), (2, 2)]);
    assert_eq!(values_of(three().zip(three().erase())), [(0, 0), (1, 1), (2, 2)]);
    assert_eq!(values_of(zip_many([three(), three()])), [[0, 0], [1, 1], [2, 2]]);
    assert_eq!(values_of(Just::new(9).combine_latest(three())), [(9, 0), (9, 1), (9, 2)]);

    let merged = merge_many([three(), three()]).values(ONE).blocking_iter();
    assert_eq!(within_deadline(|| merged.count()), 6);
}

#[test]
fn the_item_that_disproves_a_hint_waits_for_demand() {
    let subscriber = TestSubscriber::attach(Modest(7..8).publisher(), Demand::NONE);
    assert_eq!(subscriber.history(), [Subscribed]);
    subscriber.request(ONE);
    assert_eq!(subscriber.history(), [Subscribed, Value(7), Finished]);
}

#[test]
fn a_cancel_drops_the_item_that_disproved_a_hint() {
    let census = Census::default();
    let tokens = Modest([census.token(), census.token()].into_iter());
    let subscriber = TestSubscriber::attach(tokens.publisher(), Demand::NONE);
    assert_eq!(census.alive(), 2);
    subscriber.cancel();
    assert_eq!(census.alive(), 0);
}

#[test]
fn a_sequence_has_the_traits_of_its_iterator_whatever_the_item() {
    fn check(_: impl Clone + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe) {}
    check(std::iter::repeat_with(|| std::sync::mpsc::channel::<u8>().1).publisher());
    assert_eq!(format!("{:?}", (0..3).publisher()), "Sequence(0..3)");
}
