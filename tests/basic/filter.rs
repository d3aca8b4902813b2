use std::ops::{Bound, RangeBounds};

use penstock::prelude::*;
use penstock::testing::Signal::*;
use penstock::testing::TestSubscriber;

use crate::case::ONE;

#[test]
fn filter_gives_back_the_demand_of_what_it_drops() {
    streaming!(|p| p.filter(|n| n % 2 == 0)).given(&[1, 2, 3, 4, 5]).sends(&[2, 4]).check();
}

#[test]
fn compact_map_drops_none() {
    streaming!(|p| p.compact_map(|n| 12_i32.checked_div(n)))
        .given(&[0, 3, 0, 4])
        .sends(&[4, 3])
        .check();
}

#[test]
fn remove_duplicates_drops_only_runs() {
    streaming!(|p| p.remove_duplicates()).given(&[1, 1, 2, 2, 2, 1]).sends(&[1, 2, 1]).check();
}

#[test]
fn remove_duplicates_by_compares_with_the_last_value_sent() {
    streaming!(|p| p.remove_duplicates_by(|sent, new| new - sent < 2))
        .given(&[1, 2, 3, 4, 0])
        .sends(&[1, 3])
        .check();
}

#[test]
fn drop_first_asks_up_front_for_what_it_drops() {
    streaming!(|p| p.drop_first(2))
        .asks_up_front(Demand::max(2))
        .given(&[1, 2, 3, 4])
        .sends(&[3, 4])
        .check();
    streaming!(|p| p.drop_first(0)).given(&[1, 2]).sends(&[1, 2]).check();
    streaming!(|p| p.drop_first(usize::MAX))
        .asks_up_front(Demand::UNLIMITED)
        .given(&[1, 2])
        .check();
}

#[test]
fn drop_first_drops_the_current_value_however_late_demand_comes() {
    let subject = CurrentValueSubject::<i32>::new(1);
    let subscriber = TestSubscriber::attach(subject.clone().drop_first(1), Demand::NONE);
    subject.send(2);
    subscriber.request(ONE);
    assert_eq!(subscriber.history(), [Subscribed, Value(2)]);
}

#[test]
fn drop_while_stops_dropping_for_good() {
    streaming!(|p| p.drop_while(|n| n % 2 == 1)).given(&[1, 3, 4, 5]).sends(&[4, 5]).check();
}

#[test]
fn prefix_finishes_on_its_last_value() {
    streaming!(|p| p.prefix(2)).given(&[1, 2]).sends(&[1, 2]).and_finishes().check();
}

#[test]
fn prefix_of_nothing_finishes_at_once() {
    streaming!(|p| p.prefix(0)).and_finishes().check();
}

#[test]
fn a_prefix_longer_than_the_stream_ends_with_it() {
    streaming!(|p| p.prefix(usize::MAX)).given(&[1, 2]).sends(&[1, 2]).check();
}

#[test]
fn prefix_while_finishes_at_the_first_refusal() {
    streaming!(|p| p.prefix_while(|n| *n < 3))
        .given(&[1, 2, 3])
        .sends(&[1, 2])
        .and_finishes()
        .check();
    streaming!(|p| p.prefix_while(|n| *n < 3)).given(&[1, 2]).sends(&[1, 2]).check();
}

#[test]
fn output_at_finishes_on_its_value_or_with_a_short_stream() {
    streaming!(|p| p.output_at(2)).given(&[7, 8, 9]).sends(&[9]).and_finishes().check();
    streaming!(|p| p.output_at(usize::MAX)).given(&[7, 8]).check();
}

#[test]
fn output_in_finishes_on_the_last_of_its_range() {
    streaming!(|p| p.output_in(1..3)).given(&[7, 8, 9]).sends(&[8, 9]).and_finishes().check();
    streaming!(|p| p.output_in(1..)).given(&[7, 8, 9]).sends(&[8, 9]).check();
    streaming!(|p| p.output_in(5..5)).and_finishes().check();
}

#[test]
fn output_in_agrees_with_every_kind_of_range() {
    let indices = [0, 1, 3, 4, usize::MAX].into_iter();
    let bounds = indices.flat_map(|n| [Bound::Included(n), Bound::Excluded(n), Bound::Unbounded]);
    for start in bounds.clone() {
        for end in bounds.clone() {
            let range = (start, end);
            let expected = (0..5).filter(|n| range.contains(n)).collect();
            assert_eq!(
                (0..5).publisher().output_in(range).all_values().wait(),
                Ok(expected),
                "{range:?}"
            );
        }
    }
}
