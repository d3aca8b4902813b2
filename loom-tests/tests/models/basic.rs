//! The races of the operators with one input: a request or a cancel against the upstream's end.

use penstock::prelude::*;
use penstock::testing::Signal::*;
use penstock::testing::{TestPublisher, TestSubscriber};

use crate::support::{model, race};

const ONE: Demand = Demand::max(1);

#[test]
fn a_request_races_the_answer_of_a_reducer() {
    model(|| {
        let upstream = TestPublisher::<i32>::new();
        let subscriber = TestSubscriber::attach(upstream.clone().first(), Demand::NONE);
        let sender = upstream.clone();
        race(|| subscriber.request(ONE), move || sender.send(1));
        assert_eq!(subscriber.history(), [Subscribed, Value(1), Finished]);
        assert!(upstream.is_cancelled());
    });
}

#[test]
fn a_cancel_races_the_last_value_of_a_gate() {
    model(|| {
        let upstream = TestPublisher::<i32>::new();
        let subscriber = TestSubscriber::attach(upstream.clone().output_at(0), ONE);
        let sender = upstream.clone();
        race(|| subscriber.cancel(), move || sender.send(1));
        assert!([Subscribed, Value(1), Finished].starts_with(&subscriber.history()));
        assert!(upstream.is_cancelled() && subscriber.is_released());
    });
}

#[test]
fn a_request_races_the_failure_that_results_holds() {
    model(|| {
        let upstream = TestPublisher::<i32, &str>::new();
        let subscriber = TestSubscriber::attach(upstream.clone().results(), Demand::NONE);
        race(|| subscriber.request(ONE), move || upstream.fail("lost"));
        assert_eq!(subscriber.history(), [Subscribed, Value(Err("lost")), Finished]);
    });
}
