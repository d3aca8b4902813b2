//! The joins, with their inputs and their subscriber on different threads.

use penstock::prelude::*;
use penstock::publishers::merge_many;
use penstock::testing::{Signal::*, TestPublisher, TestSubscriber};
use penstock::{BoxPublisher, Pacing};

use crate::support::{model, race};

const ONE: Demand = Demand::max(1);

type Source = TestPublisher<i32, &'static str>;

fn join<P: Publisher>(
    demand: Demand,
    join: impl FnOnce(Source, Source) -> P,
) -> (Source, Source, TestSubscriber<P::Output, P::Failure>) {
    let (a, b) = (Source::new(), Source::new());
    let subscriber = TestSubscriber::attach(join(a.clone(), b.clone()), demand);
    (a, b, subscriber)
}

fn send_last(source: &Source, value: i32) {
    source.send(value);
    source.finish();
}

#[test]
fn merge_delivers_both_last_values_before_the_finish() {
    model(|| {
        let (a, b, subscriber) = join(Demand::UNLIMITED, Source::merge);
        race(|| send_last(&a, 1), move || send_last(&b, 2));
        let history = subscriber.history();
        let orders = [[1, 2], [2, 1]].map(|[x, y]| vec![Subscribed, Value(x), Value(y), Finished]);
        assert!(orders.contains(&history), "{history:?}");
    });
}

#[test]
fn merge_keeps_sequences_in_order_when_requests_race() {
    model(|| {
        let members: [BoxPublisher<i32>; 2] = [1..3, 3..4].map(|range| range.publisher().boxed());
        let subscriber = TestSubscriber::attach(merge_many(members), Demand::NONE);
        let other = subscriber.clone();
        race(|| subscriber.request(ONE), move || other.request(Demand::max(2)));
        assert_eq!(subscriber.history(), [Subscribed, Value(1), Value(2), Value(3), Finished]);
    });
}

#[test]
fn merge_loses_no_value_that_races_its_start() {
    model(|| {
        let (a, b) = (Source::with_pacing(Pacing::Waits), Source::with_pacing(Pacing::Waits));
        let subscriber = TestSubscriber::new(Demand::UNLIMITED);
        let (merged, handle) = (a.clone().merge(b.clone()), subscriber.clone());
        let mut is_sent = false;
        let send = || {
            is_sent = b.subscriber_count() == 1;
            if is_sent {
                b.send(1);
            }
        };
        race(send, move || drop(handle.subscribe_to(merged)));
        assert_eq!(subscriber.values(), Vec::from_iter(is_sent.then_some(1)));
    });
}

#[test]
fn zip_pairs_a_last_value_before_it_finishes() {
    model(|| {
        let (a, b, subscriber) = join(Demand::UNLIMITED, Source::zip);
        let other = b.clone();
        race(|| send_last(&a, 1), move || other.send(2));
        assert_eq!(subscriber.history(), [Subscribed, Value((1, 2)), Finished]);
        assert!(b.is_cancelled());
    });
}

#[test]
fn zip_passes_on_a_request_that_races_a_row() {
    model(|| {
        let (a, b, subscriber) = join(ONE, Source::zip);
        a.send(1);
        let other = subscriber.clone();
        race(|| b.send(2), move || other.request(ONE));
        assert_eq!(subscriber.values(), [(1, 2)]);
        assert_eq!([a.demand(), b.demand()], [ONE; 2]);
    });
}

#[test]
fn combine_latest_ends_on_the_newest_row() {
    model(|| {
        let (a, b, subscriber) = join(Demand::UNLIMITED, Source::combine_latest);
        a.send(1);
        race(|| a.send(2), move || b.send(9));
        let rows = subscriber.values();
        assert!(rows == [(2, 9)] || rows == [(1, 9), (2, 9)], "{rows:?}");
    });
}

#[test]
fn combine_latest_keeps_its_last_row_for_a_racing_request() {
    model(|| {
        let (a, b, subscriber) = join(Demand::NONE, Source::combine_latest);
        send_last(&a, 1);
        race(|| subscriber.request(ONE), move || send_last(&b, 2));
        assert_eq!(subscriber.history(), [Subscribed, Value((1, 2)), Finished]);
    });
}

#[test]
fn race_has_one_winner() {
    model(|| {
        let (a, b, subscriber) = join(Demand::UNLIMITED, Source::race);
        let other = b.clone();
        race(|| a.send(1), move || other.send(2));
        let outcome = (subscriber.values(), a.is_cancelled(), b.is_cancelled());
        assert!([(vec![1], false, true), (vec![2], true, false)].contains(&outcome), "{outcome:?}");
    });
}

#[test]
fn with_latest_from_always_has_a_value_while_it_is_replaced() {
    model(|| {
        let (a, b, subscriber) = join(Demand::UNLIMITED, Source::with_latest_from);
        b.send(8);
        race(|| a.send(1), move || b.send(9));
        a.send(2);
        let pairs = subscriber.values();
        assert!(matches!(pairs[..], [(1, 8 | 9), (2, 9)]), "{pairs:?}");
    });
}

#[test]
fn sample_sends_a_value_that_races_a_tick_exactly_once() {
    model(|| {
        let (a, ticks, subscriber) = join(Demand::UNLIMITED, Source::sample);
        race(|| ticks.send(0), move || a.send(1));
        ticks.send(0);
        assert_eq!(subscriber.values(), [1]);
    });
}

#[test]
fn drop_until_output_loses_no_demand_as_it_opens() {
    model(|| {
        let (a, trigger, subscriber) = join(ONE, Source::drop_until_output);
        race(|| a.send(1), move || trigger.send(0));
        a.send(2);
        let values = subscriber.values();
        assert!(matches!(values[..], [1 | 2]), "{values:?}");
    });
}

#[test]
fn prefix_until_output_sends_nothing_after_its_finish() {
    model(|| {
        let (a, trigger, subscriber) = join(ONE, Source::prefix_until_output);
        race(|| a.send(1), move || trigger.send(0));
        let history = subscriber.history();
        let is_expected =
            matches!(history[..], [Subscribed, Finished] | [Subscribed, Value(1), Finished]);
        assert!(is_expected, "{history:?}");
        assert!(a.is_cancelled());
    });
}
