//! What every operator with two inputs has in common.

use penstock::prelude::*;
use penstock::publishers::{self, Empty, Just};
use penstock::testing::{Signal::*, TestSubscriber, check_operator};
use penstock::{BoxPublisher, Pacing};

use crate::support::{Latch, within_deadline};
use crate::{Source, sources};

type Erased = BoxPublisher<i32, &'static str>;
type Join = fn(Erased, Erased) -> BoxPublisher<(), &'static str>;

fn erased(join: impl Publisher<Failure = &'static str>) -> BoxPublisher<(), &'static str> {
    join.map(drop).boxed()
}

const JOINS: [(&str, Join); 11] = [
    ("merge", |a, b| erased(a.merge(b))),
    ("merge_many", |a, b| erased(publishers::merge_many([a, b]))),
    ("zip", |a, b| erased(a.zip(b))),
    ("zip_many", |a, b| erased(publishers::zip_many([a, b]))),
    ("combine_latest", |a, b| erased(a.combine_latest(b))),
    ("combine_latest_many", |a, b| erased(publishers::combine_latest_many([a, b]))),
    ("race", |a, b| erased(a.race(b))),
    ("with_latest_from", |a, b| erased(a.with_latest_from(b))),
    ("sample", |a, b| erased(a.sample(b))),
    ("drop_until_output", |a, b| erased(a.drop_until_output(b))),
    ("prefix_until_output", |a, b| erased(a.prefix_until_output(b))),
];

/// Runs `test` on a subscription to each join, at each kind of demand.
fn for_each_join(test: impl Fn(&str, [Source; 2], TestSubscriber<(), &'static str>)) {
    for (name, join) in JOINS {
        for demand in [Demand::NONE, Demand::max(1), Demand::UNLIMITED] {
            let [a, b] = sources(Pacing::Unknown);
            let joined = join(a.clone().boxed(), b.clone().boxed());
            test(name, [a, b], TestSubscriber::attach(joined, demand));
        }
    }
}

#[test]
fn a_failure_of_either_input_needs_no_demand_and_cancels_the_other() {
    for side in 0..2 {
        for_each_join(|name, inputs, subscriber| {
            inputs[side].fail("lost");
            assert_eq!(subscriber.history(), [Subscribed, Failure("lost")], "{name}");
            assert!(inputs[1 - side].is_cancelled(), "{name}");
        });
    }
}

#[test]
fn an_abandoned_input_abandons_the_subscriber_and_cancels_the_other() {
    for side in 0..2 {
        for_each_join(|name, inputs, subscriber| {
            inputs[side].abandon();
            assert_eq!(subscriber.history(), [Subscribed, Abandoned], "{name}");
            assert!(inputs[1 - side].is_cancelled(), "{name}");
        });
    }
}

#[test]
fn a_cancel_reaches_both_inputs() {
    for_each_join(|name, [a, b], subscriber| {
        subscriber.cancel();
        assert_eq!(subscriber.history(), [Subscribed], "{name}");
        assert!(a.is_cancelled() && b.is_cancelled() && subscriber.is_released(), "{name}");
    });
}

#[test]
fn a_cancel_reaches_both_inputs_while_a_delivery_is_blocked() {
    for (name, join) in JOINS {
        within_deadline(move || {
            let [a, b] = sources(Pacing::Unknown);
            let (entered, release) = (Latch::default(), Latch::default());
            let (enter, released) = (entered.clone(), release.clone());
            let subscriber = TestSubscriber::new(Demand::UNLIMITED)
                .on_value(move |_, ()| {
                    enter.open();
                    released.wait();
                })
                .subscribe_to(join(a.clone().boxed(), b.clone().boxed()));
            std::thread::scope(|scope| {
                // Each join delivers on one of these.
                scope.spawn(|| [&a, &b, &a].map(|input| input.send(1)));
                entered.wait();
                subscriber.cancel();
                assert!(a.is_cancelled() && b.is_cancelled(), "{name}");
                release.open();
            });
            assert_eq!(subscriber.history(), [Subscribed, Value(())], "{name}");
        });
    }
}

#[test]
fn conformance_with_the_upstream_on_both_sides() {
    for (_, join) in JOINS {
        check_operator(|upstream| join(upstream.clone().boxed(), upstream.boxed()));
    }
}

#[test]
fn conformance_beside_a_sequence() {
    let count = || (0..).publisher().set_failure_type();
    let one = || Just::new(0).set_failure_type();
    check_operator(|upstream| upstream.merge(one()));
    check_operator(|upstream| one().merge(upstream));
    check_operator(|upstream| upstream.zip(count()));
    check_operator(|upstream| count().zip4(count(), upstream, count()));
    check_operator(|upstream| one().combine_latest(upstream));
    check_operator(|upstream| upstream.combine_latest3(one(), one()));
    check_operator(|upstream| upstream.race(Empty::never()));
    check_operator(|upstream| upstream.with_latest_from(one()));
    check_operator(|upstream| upstream.drop_until_output(one()));
    check_operator(|upstream| upstream.prefix_until_output(Empty::<(), _>::never()));
}

#[test]
fn pacing_comes_from_the_inputs_that_feel_the_demand() {
    use Pacing::{Drops, Unknown, Waits};

    for (name, join) in JOINS {
        let pacing = |a, b| join(Source::with_pacing(a).boxed(), Source::with_pacing(b).boxed());
        let found = [(Waits, Waits), (Waits, Unknown), (Waits, Drops), (Drops, Waits)]
            .map(|(a, b)| pacing(a, b).pacing());
        let expected = match name {
            "sample" => [Drops; 4],
            "with_latest_from" | "drop_until_output" | "prefix_until_output" => {
                [Waits, Waits, Waits, Drops]
            }
            _ => [Waits, Unknown, Drops, Drops],
        };
        assert_eq!(found, expected, "{name}");
    }
}

#[test]
fn a_join_of_no_inputs_finishes_with_no_demand() {
    let none = Vec::<Just<i32>>::new;
    let merged = TestSubscriber::attach(publishers::merge_many(none()), Demand::NONE);
    assert_eq!(merged.history(), [Subscribed, Finished]);
    for demand in [Demand::NONE, Demand::UNLIMITED] {
        let zipped = TestSubscriber::attach(publishers::zip_many(none()), demand);
        assert_eq!(zipped.history(), [Subscribed, Finished]);
        let combined = TestSubscriber::attach(publishers::combine_latest_many(none()), demand);
        assert_eq!(combined.history(), [Subscribed, Finished]);
    }
}
