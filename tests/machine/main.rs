//! Operators that are written as a user would write them.

mod batcher;
mod flat_map;
mod latest;
mod misbehaving;
#[path = "../support/mod.rs"]
mod support;

use std::sync::{Arc, Mutex};
use std::time::Duration;

use batcher::batch_until_quiet;
use flat_map::flat_map;
use latest::with_latest;
use penstock::Pacing;
use penstock::machine::{self, Context, Input, Machine, Signal as Heard};
use penstock::prelude::*;
use penstock::publishers::{Empty, Just, channel};
use penstock::testing::{Signal::*, *};

use crate::support::within_deadline;

const QUIET: Duration = Duration::from_millis(10);

#[test]
fn they_keep_the_rules() {
    check_timed_operator(|upstream, clock| batch_until_quiet(upstream, QUIET, clock));
    check_operator(|upstream| with_latest(upstream, Ok(0).publisher()));
    check_operator(|upstream| flat_map(upstream, Demand::max(2), |v| Ok(v).publisher()));
}

#[test]
fn a_batch_is_sent_after_a_pause_and_at_the_finish() {
    let (source, clock) = (TestPublisher::<u8>::new(), TestScheduler::new());
    let batches = batch_until_quiet(source.clone(), QUIET, clock.clone());
    let batches = TestSubscriber::attach(batches, Demand::UNLIMITED);
    for (value, pause) in [(1, QUIET / 2), (2, QUIET), (3, QUIET / 2)] {
        source.send(value);
        clock.advance_by(pause);
    }
    source.finish();
    assert_eq!(batches.history(), [Subscribed, Value(vec![1, 2]), Value(vec![3]), Finished]);
}

#[test]
fn endless_inputs_take_turns() {
    within_deadline(|| {
        let pairs = with_latest((0_u64..).publisher(), (0_u64..).publisher()).prefix(5_000);
        let pairs = TestSubscriber::attach(pairs, Demand::UNLIMITED).values();
        assert_eq!(pairs.len(), 5_000);
        assert!(pairs[4_999].1 > pairs[0].1);
    });
}

#[test]
fn endless_inners_take_turns_and_short_ones_keep_their_order() {
    within_deadline(|| {
        let endless = |n| std::iter::repeat(n).publisher();
        let merged =
            flat_map((0..3).publisher(), Demand::max(3), endless).prefix_through(|n| *n == 2);
        assert_eq!(merged.distinct().all_values().wait(), Ok(vec![0, 1, 2]));

        let short = flat_map([10, 20].publisher(), Demand::max(2), |n| (n..n + 2).publisher());
        assert_eq!(short.all_values().wait(), Ok(vec![10, 11, 20, 21]));
    });
}

#[test]
fn any_number_of_inners_run_in_constant_stack() {
    let all =
        || flat_map((0..100_000).publisher(), Demand::max(1), Just::new).count().first_value();
    assert_eq!(support::on_small_stack(move || all().wait()), Ok(Some(100_000)));
}

#[test]
fn a_window_over_a_subject_is_refilled_as_soon_as_a_value_is_read() {
    let subject = PassthroughSubject::<u8>::new();
    let upstream = subject.publisher();
    let window = machine::publisher(Pacing::Waits, |cx| {
        Window(cx.subscribe(upstream, Demand::NONE, |signal| signal))
    });
    let mut values = window.values(Demand::max(1)).blocking_iter();
    for value in 0..3 {
        subject.send(value);
        assert_eq!(subject.dropped_count(), 0);
        assert_eq!(values.next(), Some(Ok(value)));
    }
}

/// Asks for what is demanded.
struct Window(Input);

impl Machine for Window {
    type Output = u8;
    type Failure = Never;
    type Event = Heard<u8, Never>;

    fn handle(&mut self, event: Self::Event, cx: &mut impl Context<Self>) {
        match event {
            Heard::Value(value) => cx.send(value),
            Heard::End(end) => cx.end(end),
        }
    }

    fn advance(&mut self, cx: &mut impl Context<Self>) {
        let demand = cx.demand();
        cx.prefetch(self.0, demand, 0);
    }
}

#[test]
fn the_inputs_hear_that_the_subscriber_reads_to_the_end() {
    let (sender, lines) = channel(8);
    let mut pairs = with_latest(lines, Ok('a').publisher()).values(Demand::max(1)).blocking_iter();
    (1..=3).for_each(|line| sender.send(line).unwrap());
    sender.fail("lost");
    assert_eq!(Vec::from_iter(&mut pairs), [Ok((1, 'a')), Ok((2, 'a')), Ok((3, 'a')), Err("lost")]);
}

/// Subscribes to every publisher that it is sent.
struct Spawning;

impl Machine for Spawning {
    type Output = Never;
    type Failure = Never;
    type Event = Option<AnyPublisher<Never>>;

    fn handle(&mut self, inner: Self::Event, cx: &mut impl Context<Self>) {
        if let Some(inner) = inner {
            cx.subscribe(inner, Demand::UNLIMITED, |_| None);
        }
    }
}

#[test]
fn inners_are_released_before_their_outer() {
    let released = Arc::new(Mutex::new(Vec::new()));
    let note = |name| {
        let released = released.clone();
        move || released.lock().unwrap().push(name)
    };
    let inner = Empty::never().finally(note("inner")).erase();
    let outer = [inner].publisher().append(Empty::never()).finally(note("outer"));
    let spawning = machine::publisher(Pacing::Unknown, |cx| {
        cx.subscribe(outer, Demand::UNLIMITED, |signal| match signal {
            Heard::Value(inner) => Some(inner),
            Heard::End(_) => None,
        });
        Spawning
    });
    drop(spawning.sink(drop));
    assert_eq!(*released.lock().unwrap(), ["inner", "outer"]);
}
