//! What the library does for every machine: its calls to inputs, turns, failures and release.

#[path = "../support/allocator.rs"]
mod allocator;
mod costs;
mod demand;
mod diagnosis;
mod failure;
mod hints;
mod release;
mod script;
#[path = "../support/spy.rs"]
mod spy;
#[path = "../support/mod.rs"]
mod support;
mod threads;
mod turns;

use penstock::BoxPublisher;
use penstock::prelude::*;
use penstock::publishers::{Fail, Just};
use penstock::testing::{TestPublisher, TestSubscriber};

/// Erased, so that each operator is compiled once.
type Flow = BoxPublisher<u32, &'static str>;

type Source = TestPublisher<u32, &'static str>;

type Reader = TestSubscriber<u32, &'static str>;

const NONE: Demand = Demand::NONE;
const ONE: Demand = Demand::max(1);
const ALL: Demand = Demand::UNLIMITED;
const TURN: usize = 1024;

fn flow(values: impl Iterator<Item = u32> + Send + 'static) -> Flow {
    let values: Box<dyn Iterator<Item = u32> + Send> = Box::new(values);
    values.publisher().set_failure_type().boxed()
}

fn copies(value: u32, count: usize) -> Flow {
    flow(std::iter::repeat_n(value, count))
}

fn just(value: u32) -> Flow {
    Just::new(value).set_failure_type().boxed()
}

fn failing() -> Flow {
    Fail::new("broken").boxed()
}

/// A publisher that the test drives, and its erased form.
fn source(pacing: penstock::Pacing) -> (Source, Flow) {
    let source = Source::with_pacing(pacing);
    (source.clone(), source.boxed())
}
