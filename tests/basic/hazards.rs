//! Inputs that break other libraries, on each core: the step, the gate, the reducer and the stage.

use std::{iter, thread};

use penstock::BoxPublisher;
use penstock::prelude::*;
use penstock::publishers::Just;
use penstock::testing::Signal::*;
use penstock::testing::TestSubscriber;

use crate::case::{Failure, ONE, Upstream};
use crate::support::{Census, Latch, Log, on_small_stack, panic_message, within_deadline};

type Numbers = BoxPublisher<i32, Failure>;

/// One of each way to stream, all of which pass every value unchanged.
const STREAMING: [fn(Numbers) -> Numbers; 4] = [
    |p| p.scan(0, |_, n| n).boxed(),
    |p| p.drop_first(0).boxed(),
    |p| p.try_map(Ok).boxed(),
    |p| p.materialize().dematerialize().boxed(),
];

/// The numbers from one on, logged as they are read.
fn endless(read: &Log<i32>) -> impl Publisher<Output = i32, Failure = Never> + use<> {
    let log = read.writer();
    (1..).inspect(move |&n| log(n)).publisher()
}

#[test]
fn an_endless_iterator_is_not_read_past_the_answer() {
    within_deadline(|| {
        let read = Log::new();
        let stops_at_three = |answer: BoxPublisher<bool>| {
            assert_eq!(answer.last_value().wait(), Ok(Some(true)));
            assert_eq!(read.take(), [1, 2, 3]);
        };
        stops_at_three(endless(&read).prefix(3).map(|n| n == 3).boxed());
        stops_at_three(endless(&read).prefix_while(|n| *n < 3).map(|n| n == 2).boxed());
        stops_at_three(endless(&read).output_at(2).map(|n| n == 3).boxed());
        stops_at_three(endless(&read).drop_first(2).first().map(|n| n == 3).boxed());
        stops_at_three(endless(&read).contains(3).boxed());
        stops_at_three(endless(&read).all_satisfy(|n| *n < 3).map(|all| !all).boxed());
        stops_at_three(endless(&read).results().prefix(3).map(|n| n == Ok(3)).boxed());
        stops_at_three(Just::new(endless(&read)).flat_map(|p| p.prefix(3)).map(|n| n == 3).boxed());
        stops_at_three(endless(&read).prefix(3).flat_map(|n| Just::new(n == 3)).boxed());
    });
}

#[test]
fn gates_over_a_sequence_can_be_read_in_place() {
    let gates = (0..).publisher().drop_first(1).try_map(Ok).prefix_while(|_| true).output_in(1..);
    assert!(Publisher::as_pull(&mut gates.prefix(3)).is_some());
}

#[test]
fn a_long_run_of_dropped_values_takes_constant_stack() {
    on_small_stack(|| {
        let late =
            (0..).publisher().drop_first(100_000).try_filter(|n| Ok(*n >= 200_000)).results();
        let subscriber = TestSubscriber::attach(late, ONE);
        assert_eq!(subscriber.history(), [Subscribed, Value(Ok(200_000))]);
        subscriber.cancel();
    });
}

#[test]
fn a_reducer_over_an_endless_source_can_be_cancelled() {
    within_deadline(|| {
        let subscriber = TestSubscriber::new(ONE);
        let handle = subscriber.clone();
        let source = iter::repeat(()).enumerate().inspect(move |(index, ())| {
            if *index == 9 {
                handle.cancel();
            }
        });
        let subscriber = subscriber.subscribe_to(source.publisher().count());
        assert_eq!(subscriber.history(), [Subscribed]);
        assert!(subscriber.is_released());
    });
}

#[test]
fn a_sequence_is_not_read_after_a_reducer_has_cancelled() {
    within_deadline(|| {
        let (read, subscriber) = (Log::new(), TestSubscriber::new(ONE));
        let handle = subscriber.clone();
        let cancelling = endless(&read).reduce((), move |(), _| handle.cancel());
        assert_eq!(subscriber.subscribe_to(cancelling).history(), [Subscribed]);
        assert_eq!(read.take(), [1]);
    });
}

#[test]
fn a_value_is_not_reduced_after_its_own_map_has_cancelled() {
    let (reduced, subscriber) = (Log::new(), TestSubscriber::new(ONE));
    let (log, handle) = (reduced.writer(), subscriber.clone());
    let cancelling = (0..3).publisher().map(move |_| handle.cancel());
    let subscriber = subscriber.subscribe_to(cancelling.reduce((), move |(), ()| log(())));
    assert_eq!(subscriber.history(), [Subscribed]);
    assert_eq!(reduced.take(), []);
}

#[test]
fn a_panic_while_reducing_a_sequence_releases_it() {
    let (census, subscriber) = (Census::default(), TestSubscriber::new(ONE));
    let tokens = [census.token(), census.token()].publisher();
    let panicking = tokens.reduce((), |(), _| panic!("planted"));
    assert_eq!(panic_message(|| panicking.subscribe(subscriber.subscriber())), "planted");
    assert_eq!(subscriber.history(), [Subscribed, Abandoned]);
    assert_eq!(census.alive(), 0);
}

#[test]
fn a_sink_may_feed_its_own_subject() {
    for apply in STREAMING {
        let subject = PassthroughSubject::new();
        let feed = subject.clone();
        let subscriber = TestSubscriber::new(Demand::UNLIMITED)
            .on_value(move |_, n| {
                if n < 3 {
                    feed.send(n + 1);
                }
            })
            .subscribe_to(apply(subject.clone().boxed()));
        subject.send(0);
        assert_eq!(subscriber.history(), [Subscribed, Value(0), Value(1), Value(2), Value(3)]);
        subscriber.cancel();
    }
}

#[test]
fn two_senders_lose_nothing_and_keep_their_order() {
    within_deadline(|| {
        for apply in STREAMING {
            let subject = PassthroughSubject::new();
            let all = apply(subject.clone().boxed()).collect().first_value();
            thread::scope(|scope| {
                scope.spawn(|| (0..1000).for_each(|n| subject.send(n)));
                (1000..2000).for_each(|n| subject.send(n));
            });
            subject.send_completion(Completion::Finished);
            let mut values = all.wait().unwrap().unwrap();
            values.sort_by_key(|n| *n >= 1000);
            assert_eq!(values, Vec::from_iter(0..2000));
        }
    });
}

#[test]
fn a_cancel_reaches_the_source_while_the_sink_is_blocked() {
    within_deadline(|| {
        for apply in STREAMING {
            let (upstream, entered, leave) = (Upstream::new(), Latch::default(), Latch::default());
            let latches = (entered.clone(), leave.clone());
            let subscriber = TestSubscriber::new(Demand::UNLIMITED)
                .on_value(move |_, _| {
                    latches.0.open();
                    latches.1.wait();
                })
                .subscribe_to(apply(upstream.clone().boxed()));
            thread::scope(|scope| {
                scope.spawn(|| upstream.send(1));
                entered.wait();
                subscriber.cancel();
                assert!(upstream.is_cancelled());
                leave.open();
            });
            assert_eq!(subscriber.history(), [Subscribed, Value(1)]);
        }
    });
}

#[test]
fn a_panic_in_a_closure_abandons_the_subscriber() {
    let operators: [fn(Numbers) -> Numbers; 3] = [
        |p| p.filter(|_| panic!("planted")).boxed(),
        |p| p.try_map(|_| panic!("planted")).boxed(),
        |p| p.reduce(0, |_, _| panic!("planted")).boxed(),
    ];
    for apply in operators {
        let subject = PassthroughSubject::new();
        let subscriber = TestSubscriber::attach(apply(subject.clone().boxed()), ONE);
        assert_eq!(panic_message(|| subject.send(1)), "planted");
        assert_eq!(subscriber.history(), [Subscribed, Abandoned]);
        assert_eq!(subject.subscriber_count(), 0);
    }
}

#[test]
fn held_values_are_released_at_every_end() {
    type Ending = fn(&Upstream, &TestSubscriber<(), Failure>);
    let ends: [Ending; 4] = [
        |upstream, _| upstream.finish(),
        |upstream, _| upstream.fail("lost"),
        |upstream, _| upstream.abandon(),
        |_, subscriber| subscriber.cancel(),
    ];
    for end in ends {
        let (upstream, census) = (Upstream::new(), Census::default());
        let holders = upstream
            .clone()
            .scan(census.token(), |token, _| token.clone())
            .try_remove_duplicates_by(|_, _| Ok(false))
            .pairwise()
            .last()
            .map(drop);
        let subscriber = TestSubscriber::attach(holders, ONE);
        (1..=3).for_each(|n| upstream.send(n));
        assert_eq!(census.alive(), 5);
        end(&upstream, &subscriber);
        assert_eq!(census.alive(), 0);
    }
}

#[test]
fn values_need_not_be_clone_or_sync() {
    struct Plain(std::cell::Cell<i32>);
    let values = (1..=4).map(|n| Plain(n.into())).publisher().drop_first(1).prefix(2).enumerate();
    let greatest = values.materialize().dematerialize().max_by(|a, b| a.1.0.cmp(&b.1.0));
    assert_eq!(
        greatest.map(|(index, plain)| (index, plain.0.get())).all_values().wait(),
        Ok(vec![(1, 3)])
    );
}
