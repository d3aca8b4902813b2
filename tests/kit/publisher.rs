use penstock::Pacing;
use penstock::prelude::*;
use penstock::testing::{Call::*, Signal::*, TestPublisher, TestSubscriber};

use crate::{OnDrop, panic_message};

const ONE: Demand = Demand::max(1);

#[test]
fn pacing_decides_what_happens_to_a_value_with_no_demand() {
    let waited = [Subscribed, Value(1), Finished];
    let cases = [
        (Pacing::Waits, &waited[..]),
        (Pacing::Unknown, &waited[..]),
        (Pacing::Drops, &[Subscribed, Finished][..]),
    ];
    for (pacing, expected) in cases {
        let source = TestPublisher::<i32>::with_pacing(pacing);
        let subscriber = TestSubscriber::attach(source.clone(), Demand::NONE);
        source.send(1);
        source.finish();
        subscriber.request(ONE);
        assert_eq!((source.pacing(), &subscriber.history()[..]), (pacing, expected));
    }
}

#[test]
fn a_failure_or_abandonment_discards_what_has_no_demand() {
    let source = TestPublisher::<i32, &str>::new();
    let failed = TestSubscriber::attach(source.clone(), ONE);
    source.send(1);
    source.send(2);
    source.fail("lost");
    assert_eq!(failed.history(), [Subscribed, Value(1), Failure("lost")]);

    let abandoned = TestSubscriber::attach(source.clone(), Demand::NONE);
    source.send(3);
    source.abandon();
    assert_eq!(abandoned.history(), [Subscribed, Abandoned]);
}

#[test]
fn sending_beyond_demand_keeps_the_order() {
    let source = TestPublisher::<i32>::new();
    let subscriber =
        TestSubscriber::new(Demand::NONE).allowing_excess().subscribe_to(source.clone());
    source.send(1);
    source.send_beyond_demand(2);
    assert_eq!(subscriber.values(), [1, 2]);
}

#[test]
fn sends_go_to_the_newest_subscription_unless_one_is_picked() {
    let source = TestPublisher::<i32>::new();
    let first = TestSubscriber::attach(source.clone(), Demand::max(5));
    let second = TestSubscriber::attach(source.clone(), Demand::max(3));
    source.send(1);
    source.nth(0).send(2);
    assert_eq!([source.demand(), source.nth(1).demand()], [Demand::max(6), Demand::max(2)]);

    second.cancel();
    source.send(3);
    assert_eq!([first.values(), second.values()], [vec![2, 3], vec![1]]);
    assert_eq!(source.nth(1).history(), [Subscribe, Request(Demand::max(3)), Cancel]);
    assert_eq!([source.is_cancelled(), source.nth(0).is_cancelled()], [true, false]);
    assert_eq!([source.subscriber_count(), source.subscription_count()], [1, 2]);
}

#[test]
fn calls_after_the_end_are_not_recorded() {
    let source = TestPublisher::<i32>::new();
    let subscriber = TestSubscriber::attach(source.clone(), Demand::NONE);
    subscriber.cancel();
    subscriber.cancel();
    subscriber.request(ONE);
    assert_eq!(source.history(), [Subscribe, Cancel]);
}

#[test]
fn a_send_from_a_callback_follows_that_callback() {
    let source = TestPublisher::<i32>::new();
    let feedback = source.clone();
    let subscriber = TestSubscriber::new(Demand::UNLIMITED)
        .on_value(move |_, n| if n < 100_000 { feedback.send(n + 1) } else { feedback.finish() })
        .subscribe_to(source.clone());
    source.send(0);
    assert_eq!(subscriber.values(), Vec::from_iter(0..=100_000));
    assert!(subscriber.is_released());
}

#[test]
fn a_value_may_use_the_publisher_as_it_is_dropped() {
    let source = TestPublisher::new();
    let (sender, counts) = std::sync::mpsc::channel();
    let value = || {
        let (source, sender) = (source.clone(), sender.clone());
        let note = move || sender.send(source.subscriber_count()).unwrap();
        Box::new(OnDrop(note)) as Box<dyn Send>
    };
    let subscriber = TestSubscriber::<_>::attach(source.clone(), Demand::NONE);
    source.send(value());
    source.finish();
    source.nth(0).send(value());
    subscriber.cancel();
    assert_eq!(Vec::from_iter(counts.try_iter()), [1, 0]);
}

#[test]
fn a_panic_in_a_callback_ends_the_subscription() {
    let source = TestPublisher::<i32>::new();
    let subscriber =
        TestSubscriber::new(ONE).on_value(|_, _| panic!("boom")).subscribe_to(source.clone());
    assert_eq!(panic_message(|| source.send(1)), "boom");
    assert_eq!(subscriber.history(), [Subscribed, Value(1), Abandoned]);
    assert_eq!(source.subscriber_count(), 0);
}
