//! Rules 14 to 17, and the other promises that no single family of operators keeps.

mod fairness;
mod hand_over;
mod pacing;
mod release;
mod slow_consumer;
#[path = "../support/mod.rs"]
mod support;
mod threads;

use penstock::BoxPublisher;
use penstock::prelude::*;

/// Erased, so that each operator is compiled once.
type Flow = BoxPublisher<u32, &'static str>;

type Named<F> = (&'static str, F);

type Timed<P> = fn(P, penstock::testing::TestScheduler) -> Flow;

const ONE: Demand = Demand::max(1);

fn flow(values: impl Iterator<Item = u32> + Send + 'static) -> Flow {
    values.publisher().set_failure_type().boxed()
}

fn just(value: u32) -> impl Publisher<Output = u32, Failure = &'static str> + Clone {
    penstock::publishers::Just::new(value).set_failure_type()
}
