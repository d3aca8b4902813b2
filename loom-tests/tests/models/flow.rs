//! A request from one thread against values from another.

use penstock::operators::{Prefetch, WhenFull};
use penstock::prelude::*;
use penstock::testing::{Signal::*, TestPublisher, TestSubscriber};

use crate::support::{model, race};

const ONE: Demand = Demand::max(1);

#[test]
fn a_full_buffer_keeps_the_newest_value_for_a_racing_request() {
    model(|| {
        let source = TestPublisher::<i32>::new();
        let buffered = source.clone().buffer(1, Prefetch::Unlimited, WhenFull::DropOldest);
        let subscriber = TestSubscriber::attach(buffered, Demand::NONE);
        source.send(1);
        race(|| subscriber.request(ONE), move || source.send(2));
        subscriber.request(ONE);
        let values = subscriber.values();
        assert!(values == [1, 2] || values == [2], "{values:?}");
    });
}

#[test]
fn collect_count_passes_on_a_request_that_races_a_batch() {
    model(|| {
        let source = TestPublisher::<i32>::new();
        let subscriber = TestSubscriber::attach(source.clone().collect_count(2), ONE);
        source.send(1);
        let other = subscriber.clone();
        race(|| source.send(2), move || other.request(ONE));
        assert_eq!(subscriber.history(), [Subscribed, Value(vec![1, 2])]);
        assert_eq!(source.demand(), Demand::max(2));
    });
}

#[test]
fn limit_rate_passes_on_a_request_that_races_the_end_of_a_batch() {
    model(|| {
        let source = TestPublisher::<i32>::new();
        let subscriber = TestSubscriber::attach(source.clone().limit_rate(2), ONE);
        let other = subscriber.clone();
        race(|| source.send(1), move || other.request(Demand::max(3)));
        assert_eq!(subscriber.history(), [Subscribed, Value(1)]);
        assert_eq!(source.demand(), Demand::max(2));
    });
}
