//! How many inners `flat_map` runs, and what it asks of its outer.

use penstock::Pacing;
use penstock::prelude::*;
use penstock::publishers::Just;
use penstock::testing::Signal::{Failure, Subscribed, Value};
use penstock::testing::TestPublisher;

use crate::allocator::traffic;
use crate::support::Log;
use crate::tools::{
    Stepper, copies, failed_after, flat_map, flow, just, logged, merge, opaque, paced_as, prefix,
    read, runs,
};
use crate::{ALL, ONE, Reader, TURN};

#[test]
fn an_inner_that_waits_for_its_next_turn_keeps_its_slot() {
    let orders = [ONE, Demand::max(2), ALL]
        .map(|max| runs(&read(flat_map(flow(0..3), max, |n| copies(n, 2100)))));
    let expected: [&[(u32, usize)]; 3] = [
        &[(0, 2100), (1, 2100), (2, 2100)],
        &[(0, TURN), (1, TURN), (0, TURN), (1, TURN), (0, 52), (2, TURN), (1, 52), (2, 1076)],
        &[
            (0, TURN),
            (1, TURN),
            (0, TURN),
            (2, TURN),
            (1, TURN),
            (0, 52),
            (2, TURN),
            (1, 52),
            (2, 52),
        ],
    ];
    assert_eq!(orders, expected);
}

#[test]
fn flattening_a_sequence_allocates_no_more_than_subscribing_to_it() {
    let allocations = |source| traffic(|| drop(Reader::attach(source, ALL))).allocations;
    let numbers = || penstock::publishers::Record::new((0..20).collect(), Completion::Finished);
    allocations(numbers().boxed());
    let flattened = numbers().flat_map(|n| Just::new(n).set_failure_type()).boxed();
    assert_eq!(allocations(flattened), allocations(numbers().boxed()));
}

#[test]
fn an_outer_that_waits_is_asked_for_less_as_results_pile_up() {
    let outer = TestPublisher::with_pacing(Pacing::Waits);
    let reader = Reader::attach(flat_map(outer.clone().boxed(), ALL, just), Demand::NONE);
    assert_eq!(outer.demand(), Demand::max(32));
    (0..33).for_each(|value| outer.send(value));
    assert_eq!(outer.demand(), Demand::NONE);
    reader.request(Demand::max(6));
    assert_eq!(outer.demand(), Demand::max(5));
}

#[test]
fn before_a_prefix_the_outer_is_asked_for_more_the_more_inners_are_slow() {
    let owed = [ALL, Demand::max(5)].map(|max| {
        let (outer, inner) = (TestPublisher::with_pacing(Pacing::Waits), TestPublisher::new());
        let source = flat_map(outer.clone().boxed(), max, move |_| opaque(inner.clone().boxed()));
        let _reader = Reader::attach(prefix(paced_as(Pacing::Waits, source), 3), ALL);
        [0, 1, 2, 3].map(|value| {
            let owed = outer.demand().limit().unwrap();
            outer.send(value);
            owed
        })
    });
    assert_eq!(owed, [[3, 3, 4, 5], [5, 4, 3, 2]]);
}

#[test]
fn an_inner_that_runs_out_of_demand_in_a_later_turn_keeps_its_slot() {
    let opened = Log::new();
    let source = flat_map(logged(0..3, &opened), Demand::max(2), |n| copies(n, 2100));
    let _reader = Reader::attach(source, Demand::max(2 * TURN + 10));
    assert_eq!(opened.take(), [0, 1]);
}

#[test]
fn short_inners_keep_their_order_however_many_there_are() {
    let numbers = flat_map(opaque(flow(0..1100)), ALL, |n| opaque(just(n)));
    assert_eq!(read(merge([numbers, flow(0..0)])), read(flow(0..1100)));
}

#[test]
fn an_inner_that_waits_for_its_turn_has_it_before_another_inner_fails() {
    let inner = |n| if n == 0 { opaque(copies(0, 1100)) } else { failed_after(0) };
    let reader = Reader::attach(flat_map(flow(0..2), ALL, inner), ALL);
    assert_eq!((reader.values().len(), reader.history().pop()), (1100, Some(Failure("lost"))));
}

#[test]
fn a_window_further_down_does_not_stop_the_outer_being_read_ahead() {
    let outer = TestPublisher::with_pacing(Pacing::Waits);
    let source = Stepper::default().deliver_within(2, flat_map(outer.clone().boxed(), ALL, just));
    let _reader = Reader::attach(source, ALL);
    assert_eq!(outer.demand(), Demand::max(32));
}

#[test]
fn a_value_that_is_sent_after_a_failure_does_not_overtake_it() {
    let inners = [(); 3].map(|()| TestPublisher::new());
    let [first, failing, late] = inners.clone();
    let source = flat_map(flow(0..3), ALL, move |n| inners[n as usize].clone().boxed());
    let fail_then_send = move |_: &Reader, value| {
        if value == 0 {
            failing.fail("lost");
            late.send(1);
        }
    };
    let reader = Reader::new(ALL).on_value(fail_then_send).subscribe_to(source);
    first.send(0);
    assert_eq!(reader.history(), [Subscribed, Value(0), Failure("lost")]);
}
