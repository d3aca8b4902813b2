use penstock::Pacing;
use penstock::prelude::*;
use penstock::publishers::Just;
use penstock::testing::{Call::*, Signal::*, TestSubscriber};

use crate::support::within_deadline;
use crate::{ONE, sources};

#[test]
fn each_value_makes_a_row_once_all_have_one() {
    let [a, b] = sources(Pacing::Drops);
    let subscriber = TestSubscriber::attach(a.clone().combine_latest(b.clone()), Demand::UNLIMITED);
    a.send(1);
    a.send(2);
    b.send(10);
    a.send(3);
    a.finish();
    b.send(20);
    b.finish();
    let expected = [Subscribed, Value((2, 10)), Value((3, 10)), Value((3, 20)), Finished];
    assert_eq!(subscriber.history(), expected);
}

#[test]
fn with_no_demand_the_newest_row_is_kept_and_the_finish_waits_for_it() {
    let [a, b] = sources(Pacing::Drops);
    let subscriber = TestSubscriber::attach(a.clone().combine_latest(b.clone()), Demand::NONE);
    a.send(1);
    b.send(10);
    a.send(2);
    subscriber.request(ONE);
    b.send(20);
    b.send(30);
    a.finish();
    b.finish();
    assert_eq!(subscriber.history(), [Subscribed, Value((2, 10))]);
    subscriber.request(ONE);
    assert_eq!(subscriber.history(), [Subscribed, Value((2, 10)), Value((2, 30)), Finished]);
    assert_eq!(a.history(), [Subscribe, Request(Demand::UNLIMITED)]);
}

#[test]
fn a_row_is_not_sent_twice() {
    let state = CurrentValueSubject::<i32>::new(2);
    let subscriber = TestSubscriber::attach(Just::new(1).combine_latest(state.publisher()), ONE);
    subscriber.request(Demand::max(5));
    assert_eq!(subscriber.history(), [Subscribed, Value((1, 2))]);
}

#[test]
fn an_input_that_finishes_with_no_value_finishes_the_whole() {
    let [a, b] = sources(Pacing::Unknown);
    let subscriber = TestSubscriber::attach(a.clone().combine_latest(b.clone()), Demand::NONE);
    a.send(1);
    b.finish();
    assert_eq!(subscriber.history(), [Subscribed, Finished]);
    assert!(a.is_cancelled());
}

#[test]
fn a_failure_discards_a_row_that_has_no_demand() {
    let [a, b] = sources(Pacing::Unknown);
    let subscriber = TestSubscriber::attach(a.clone().combine_latest(b.clone()), ONE);
    a.send(1);
    b.send(10);
    b.send(20);
    a.fail("lost");
    assert_eq!(subscriber.history(), [Subscribed, Value((1, 10)), Failure("lost")]);
}

#[test]
fn with_enough_demand_the_first_sequence_ends_before_the_second_starts() {
    for demand in [Demand::max(3), Demand::UNLIMITED] {
        let rows = [1, 2, 3].publisher().boxed().combine_latest(['a', 'b'].publisher());
        let subscriber = TestSubscriber::attach(rows, demand);
        assert_eq!(subscriber.history(), [Subscribed, Value((3, 'a')), Value((3, 'b')), Finished]);
    }
}

#[test]
fn one_at_a_time_every_value_of_a_sequence_is_in_some_row() {
    let rows = [1, 2, 3].publisher().combine_latest(['a', 'b'].publisher());
    let subscriber = TestSubscriber::attach(rows, Demand::NONE);
    (0..4).for_each(|_| subscriber.request(ONE));
    let rows = [(1, 'a'), (2, 'a'), (2, 'b'), (3, 'b')].map(Value);
    assert_eq!(subscriber.history(), [&[Subscribed], &rows[..], &[Finished]].concat());
}

#[test]
fn limited_demand_holds_an_endless_sequence_back() {
    let rows = (0..).publisher().combine_latest(Just::new('a'));
    let subscriber = within_deadline(|| TestSubscriber::attach(rows, Demand::max(2)));
    assert_eq!(subscriber.history(), [Subscribed, Value((1, 'a')), Value((2, 'a'))]);
}

#[test]
fn an_endless_last_input_stops_at_a_cancel() {
    let rows = Just::new('a').combine_latest((0..).publisher()).prefix(2);
    assert_eq!(within_deadline(|| rows.all_values().wait()), Ok(vec![('a', 0), ('a', 1)]));
}

#[test]
fn a_sink_may_feed_its_own_inputs() {
    let [a, b] = [0, 0].map(CurrentValueSubject::<i32>::new);
    let rows = a.publisher().combine_latest(b.publisher());
    let subscriber = TestSubscriber::new(Demand::UNLIMITED)
        .on_value(move |_, (left, right)| {
            if left > right {
                b.send(left);
            }
        })
        .subscribe_to(rows);
    a.send(1);
    assert_eq!(subscriber.values(), [(0, 0), (1, 0), (1, 1)]);
}

/// Its rows depend on the demand, so nothing after it may stand in for a reader that wants more.
#[test]
fn sequences_go_no_further_than_they_are_asked_to() {
    let rows = || [1, 2, 3].publisher().combine_latest(['a', 'b'].publisher());
    let read = Vec::from_iter(rows().values(ONE).blocking_iter().flatten());
    assert_eq!(read, [(1, 'a'), (2, 'a'), (2, 'b'), (3, 'b')]);
    let zipped = || rows().zip((0..).publisher()).map(|(row, _)| row);
    for paced in
        [rows().limit_rate(1).boxed(), rows().concat_map(Just::new).boxed(), zipped().boxed()]
    {
        let read = paced.all_values().wait().unwrap();
        assert_eq!((read[0], read.len()), ((1, 'a'), 4));
    }

    let firsts = [
        rows().boxed(),
        rows().retry(1).boxed(),
        Just::new(()).flat_map(move |()| rows()).boxed(),
        rows().limit_rate(1).prefix(1).boxed(),
        rows().concat_map(Just::new).first().boxed(),
        zipped().first().boxed(),
    ];
    for (first, place) in firsts.into_iter().zip(0..) {
        assert_eq!(first.first_value().wait(), Ok(Some((1, 'a'))), "{place}");
    }
    assert_eq!(rows().flat_map(Just::new).first().first_value().wait(), Ok(Some((3, 'a'))));
}

#[test]
fn the_first_row_does_not_wait_for_a_member_that_then_blocks() {
    within_deadline(|| {
        let (sender, receiver) = std::sync::mpsc::channel();
        [1, 2].into_iter().for_each(|n| sender.send(n).unwrap());
        let rows = receiver.into_iter().publisher().combine_latest(Just::new(9));
        assert_eq!(rows.first_value().wait(), Ok(Some((1, 9))));
    });
}
