//! What the shared parts keep count of: memory, demand, hints, and the books of a diagnosis.

#[path = "../support/allocator.rs"]
mod allocator;
mod forks;
mod hints;
mod keys;
mod memory;
mod snapshots;
#[path = "../support/mod.rs"]
mod support;
mod wire;

use std::sync::mpsc;
use std::time::Duration;

use penstock::machine::{self, Context, Input, Machine};
use penstock::prelude::*;
use penstock::testing::{TestPublisher, TestScheduler, TestSubscriber};
use penstock::{BoxPublisher, Pacing};

use crate::support::Log;

type Error = &'static str;

/// Erased, so that each operator is compiled once.
type Flow = BoxPublisher<u64, Error>;

type Operator = (&'static str, fn(Flow) -> Flow);
type Subject = PassthroughSubject<u64, Error>;
type Source = TestPublisher<u64, Error>;
type Reader = TestSubscriber<u64, Error>;

const ONE: Demand = Demand::max(1);
const SECOND: Duration = Duration::from_secs(1);

/// Asks for nothing by itself, and keeps no values.
struct Drain(mpsc::Sender<AnySubscription>);

impl Subscriber for Drain {
    type Input = u64;
    type Failure = Error;

    fn receive_subscription(&mut self, subscription: AnySubscription) {
        self.0.send(subscription).unwrap();
    }

    fn receive(&mut self, _: u64) -> Demand {
        Demand::NONE
    }

    fn receive_completion(self, _: Completion<Error>) {}
}

fn flow(values: std::ops::Range<u64>) -> Flow {
    values.publisher().set_failure_type().boxed()
}

fn waiting_source() -> Source {
    Source::with_pacing(Pacing::Waits)
}

/// Subscribes to `inner(n)` for each `n`.
fn flatten(outer: Flow, inner: impl FnMut(u64) -> Flow + Send + 'static) -> Flow {
    let inner: Box<dyn FnMut(u64) -> Flow + Send> = Box::new(inner);
    outer.flat_map(inner).boxed()
}

/// The even values, and the odd.
fn halves(input: Flow) -> (Flow, Flow) {
    let (even, odd) = input.partition(|n| n % 2 == 0);
    (even.boxed(), odd.boxed())
}

/// A group for each last digit.
fn groups(input: Flow) -> BoxPublisher<Flow, Error> {
    input.group_by(|n| n % 10).map(|(_, group)| group.boxed()).boxed()
}

fn ignore(input: Flow) -> AnyCancellable {
    input.sink_with_completion(drop, drop)
}

/// A machine that sets ten timers, a second apart. The first is due at once.
fn alarms(clock: TestScheduler, timers: Log<Input>) -> Flow {
    struct Alarms;

    impl Machine for Alarms {
        type Output = u64;
        type Failure = Error;
        type Event = ();

        fn handle(&mut self, (): (), _: &mut impl Context<Self>) {}
    }

    let alarms = machine::publisher(Pacing::Drops, move |cx| {
        (0..10).for_each(|n| timers.push(cx.schedule(&clock, SECOND * n, ())));
        Alarms
    });
    alarms.boxed()
}
