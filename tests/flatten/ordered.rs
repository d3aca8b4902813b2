use penstock::Pacing;
use penstock::prelude::*;
use penstock::publishers::{Empty, Future, Just, Promise};
use penstock::testing::{Call::*, Marbles, Signal::*, TestPublisher, TestSubscriber};

use crate::family::{ONE, Operator};
use crate::support::{Census, Log, ms, on_small_stack, within_deadline};

#[test]
fn inners_run_together_and_their_results_keep_input_order() {
    let marbles = Marbles::new(ms(10));
    let mut inners =
        ["------1-|", "-2-------3-|"].map(|inner| marbles.publisher(inner)).into_iter();
    let outer = marbles.publisher("-a-b-|");
    let results = outer.flat_map_ordered(Demand::max(2), move |_| inners.next().unwrap());
    marbles.assert(results, "-------1-2--3-|");
}

#[test]
fn concat_map_starts_an_inner_when_the_one_before_has_finished() {
    let marbles = Marbles::new(ms(10));
    let mut inners = ["-1--2-|", "-3-|"].map(|inner| marbles.publisher(inner)).into_iter();
    let results = marbles.publisher("-a-b-|").concat_map(move |_| inners.next().unwrap());
    marbles.assert(results, "--1--2--3-|");
}

#[test]
fn an_outer_that_waits_is_asked_for_one_value_for_each_free_slot() {
    let (outer, inners, subscriber) =
        Operator::Ordered(Demand::max(3)).rig(Pacing::Waits, Demand::UNLIMITED);
    (0..9).for_each(|n| outer.send(n));
    assert_eq!(inners.subscriber_count(), 3);
    inners.nth(1).send(1);
    inners.nth(1).finish();
    assert_eq!(outer.history(), [Subscribe, Request(Demand::max(3))]);
    inners.nth(0).send(0);
    inners.nth(0).finish();
    assert_eq!(outer.history()[2..], [Request(Demand::max(2))]);
    assert_eq!(inners.subscriber_count(), 3);
    assert_eq!(subscriber.history(), [Subscribed, Value(0), Value(1)]);
}

#[test]
fn with_no_limit_every_inner_starts_at_once() {
    for max in [Demand::UNLIMITED, Demand::max(usize::MAX - 1)] {
        let (outer, inners, subscriber) = Operator::Ordered(max).rig(Pacing::Waits, ONE);
        (0..200).for_each(|n| outer.send(n));
        outer.finish();
        assert_eq!(inners.subscriber_count(), 200);
        for n in (0..200).rev() {
            inners.nth(n.into()).send(n);
            inners.nth(n.into()).finish();
        }
        assert_eq!(subscriber.history(), [Subscribed, Value(0)]);
        subscriber.request(Demand::max(199));
        assert!(
            subscriber.history()[1..].iter().copied().eq((0..200).map(Value).chain([Finished]))
        );
    }
}

#[test]
fn an_outer_that_cannot_wait_is_asked_for_what_the_subscriber_wants() {
    for pacing in [Pacing::Drops, Pacing::Unknown] {
        for demand in [Demand::max(5), Demand::UNLIMITED] {
            let (outer, inners, subscriber) = Operator::Concat.rig(pacing, demand);
            (0..5).for_each(|n| outer.send(n));
            assert_eq!(outer.history(), [Subscribe, Request(demand)]);
            outer.finish();
            for n in 0..5 {
                assert_eq!(inners.subscriber_count(), 1);
                inners.send(n);
                inners.finish();
            }
            assert!(
                subscriber.history()[1..].iter().copied().eq((0..5).map(Value).chain([Finished]))
            );
        }
    }
}

#[test]
fn a_later_inner_is_held_back_only_if_it_waits_or_demand_is_limited() {
    let prefetch = Request(Demand::max(32));
    for (pacing, upgrade) in [(Pacing::Waits, None), (Pacing::Drops, Some(Demand::UNLIMITED))] {
        let (outer, inners, subscriber) = Operator::Ordered(Demand::max(3)).rig(pacing, ONE);
        (0..2).for_each(|n| outer.send(n));
        subscriber.request(Demand::UNLIMITED);
        outer.send(2);
        assert_eq!(inners.nth(0).history(), [Subscribe, Request(ONE), Request(Demand::UNLIMITED)]);
        let second = [Subscribe, prefetch].into_iter().chain(upgrade.map(Request));
        assert_eq!(inners.nth(1).history(), Vec::from_iter(second));
        assert_eq!(inners.nth(2).history(), [Subscribe, upgrade.map_or(prefetch, Request)]);
    }
}

#[test]
fn a_failure_does_not_wait_its_turn() {
    let (outer, inners, subscriber) =
        Operator::Ordered(Demand::max(3)).rig(Pacing::Waits, Demand::UNLIMITED);
    (0..3).for_each(|n| outer.send(n));
    inners.nth(0).send(0);
    inners.nth(1).send(1);
    inners.nth(2).fail("lost");
    assert_eq!(subscriber.history(), [Subscribed, Value(0), Failure("lost")]);
    assert_eq!((outer.subscriber_count(), inners.subscriber_count()), (0, 0));
}

#[test]
fn memory_is_bounded_while_the_first_inner_stalls() {
    within_deadline(|| {
        // The limit, the results of each later inner, and how many results and inners that makes.
        for (max, each, held, started) in [
            (Demand::max(4), 1, 3, 4),
            (Demand::max(4), usize::MAX, 3 * 32, 4),
            (Demand::UNLIMITED, 0, 0, 34),
            (Demand::UNLIMITED, 1, 33, 34),
            (Demand::UNLIMITED, usize::MAX, 2 * 32, 3),
        ] {
            let (results, opened) = (Census::default(), Log::new());
            let (tokens, open) = (results.clone(), opened.writer());
            let all = (0_u64..).publisher().flat_map_ordered(max, move |n| {
                open(n);
                let tokens = tokens.clone();
                match n {
                    0 => Empty::never().boxed(),
                    _ => (0..each).publisher().map(move |_| tokens.token()).boxed(),
                }
            });
            let subscriber = TestSubscriber::attach(all.map(drop), Demand::UNLIMITED);
            assert_eq!((results.alive(), opened.take().len()), (held, started), "{max} {each}");
            subscriber.cancel();
            assert_eq!(results.alive(), 0);
        }
    });
}

#[test]
fn a_long_queue_of_synchronous_inners_runs_in_constant_stack() {
    fn run<Q: Publisher<Output = u32, Failure = Never>>(max: Demand, inner: fn(u32) -> Q) {
        let (outer, gate) = (PassthroughSubject::<u32>::new(), TestPublisher::<u32>::new());
        let mut first = Some(gate.clone());
        let results = outer.publisher().flat_map_ordered(max, move |n| match first.take() {
            Some(gate) => penstock::Either::Left(gate),
            None => penstock::Either::Right(inner(n)),
        });
        let results = results.all_values();
        (0..=100_000).for_each(|n| outer.send(n));
        drop(outer);
        gate.finish();
        assert!(results.wait().unwrap().into_iter().eq(1..=100_000));
    }
    on_small_stack(|| {
        for max in [ONE, Demand::max(8), Demand::UNLIMITED] {
            run(max, Just::new);
            run(max, |n| Future::lazy(move |promise: Promise<u32>| promise.succeed(n)));
        }
    });
}

#[test]
fn pacing_comes_from_the_outer_and_the_inner_s_type() {
    assert_eq!((0..1).publisher().concat_map(Just::new).pacing(), Pacing::Waits);
    assert_eq!(PassthroughSubject::<u8>::new().concat_map(Just::new).pacing(), Pacing::Drops);
}

#[test]
fn an_inner_that_waits_to_be_first_conflates_beyond_its_window() {
    let first = PassthroughSubject::<u32>::new();
    let inners = [first.publisher().boxed(), (0..100).publisher().conflate().boxed()];
    let values = inners.publisher().flat_map_ordered(Demand::max(2), |inner| inner).all_values();
    first.send_completion(Completion::Finished);
    assert_eq!(values.wait(), Ok((0..32).chain([99]).collect()));
}
