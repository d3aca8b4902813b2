//! Whatever a machine calls, its subscriber and its inputs see the protocol kept.

use std::time::Duration;

use penstock::Pacing;
use penstock::machine::{self, Context, End, Input, Machine, Signal as Heard};
use penstock::prelude::*;
use penstock::testing::{Signal::*, TestPublisher, TestScheduler, TestSubscriber};

use crate::support::panic_message;

/// Sends each value twice, whatever the demand. At a zero it ends, and then goes on regardless.
struct Unruly {
    upstream: Input,
    late: TestPublisher<u8>,
    clock: TestScheduler,
}

impl Machine for Unruly {
    type Output = u8;
    type Failure = Never;
    type Event = Heard<u8, Never>;

    fn handle(&mut self, event: Self::Event, cx: &mut impl Context<Self>) {
        let Heard::Value(value) = event else { return };
        assert_ne!(value, 13, "unlucky");
        if value == 0 {
            cx.end(End::Finished);
            cx.end(End::Abandoned);
            cx.subscribe(self.late.clone(), Demand::UNLIMITED, |signal| signal);
            cx.schedule(&self.clock, Duration::from_secs(1), Heard::Value(13));
            cx.request(self.upstream, Demand::UNLIMITED);
        }
        cx.request(Input::default(), Demand::UNLIMITED);
        cx.cancel(Input::default());
        cx.send(value);
        cx.send(value);
    }
}

fn unruly() -> (TestPublisher<u8>, TestPublisher<u8>, TestScheduler, TestSubscriber<u8>) {
    let (source, late, clock) = (TestPublisher::new(), TestPublisher::new(), TestScheduler::new());
    let parts = (source.clone(), late.clone(), clock.clone());
    let unruly = machine::publisher(Pacing::Unknown, move |cx| Unruly {
        upstream: cx.subscribe(parts.0, Demand::max(2), |signal| signal),
        late: parts.1,
        clock: parts.2,
    });
    (source, late, clock, TestSubscriber::attach(unruly, Demand::max(1)))
}

#[test]
fn values_wait_for_demand_and_nothing_follows_the_end() {
    let (source, late, clock, subscriber) = unruly();
    source.send(7);
    source.send(0);
    clock.run();
    assert_eq!(subscriber.history(), [Subscribed, Value(7)]);

    subscriber.request(Demand::UNLIMITED);
    assert_eq!(subscriber.history(), [Subscribed, Value(7), Value(7), Finished]);
    assert!(source.is_cancelled() && late.history().is_empty());
}

#[test]
fn a_panic_cancels_the_inputs_and_abandons_the_subscriber() {
    let (source, _, _, subscriber) = unruly();
    assert!(panic_message(|| source.send(13)).contains("unlucky"));
    assert_eq!(subscriber.history(), [Subscribed, Abandoned]);
    assert!(source.is_cancelled());
}

/// Asks an input that has ended for more, and cancels it, once another has taken its place.
struct Forgetful(Input, Option<TestPublisher<u8>>);

impl Machine for Forgetful {
    type Output = u8;
    type Failure = Never;
    type Event = Heard<u8, Never>;

    fn handle(&mut self, event: Self::Event, cx: &mut impl Context<Self>) {
        match event {
            Heard::Value(value) => cx.send(value),
            Heard::End(_) => {
                _ = self.1.take().map(|next| cx.subscribe(next, Demand::max(1), |it| it))
            }
        }
        cx.request(self.0, Demand::UNLIMITED);
        cx.cancel(self.0);
    }
}

#[test]
fn a_stale_input_does_not_reach_its_successor() {
    let second = TestPublisher::new();
    let next = Some(second.clone());
    let forgetful = machine::publisher(Pacing::Unknown, move |cx| {
        Forgetful(cx.subscribe(None.publisher(), Demand::max(1), |it| it), next)
    });
    let subscriber = TestSubscriber::attach(forgetful, Demand::UNLIMITED);
    assert_eq!(second.demand(), Demand::max(1));
    second.send(5);
    assert_eq!(subscriber.values(), [5]);
    assert!(!second.is_cancelled());
}
