//! How long turns are, in what order they come, and what a source is told and asked for meanwhile.

#[path = "../support/allocator.rs"]
mod allocator;
mod flattening;
mod hints;
mod holdings;
mod hops;
mod lengths;
mod nesting;
mod release;
mod senders;
#[path = "../support/spy.rs"]
mod spy;
mod streams;
#[path = "../support/mod.rs"]
mod support;
mod tools;
mod zip;

use penstock::BoxPublisher;
use penstock::prelude::*;
use penstock::testing::TestSubscriber;

/// Erased, so that each operator is compiled once.
type Flow = BoxPublisher<u32, &'static str>;

type Reader = TestSubscriber<u32, &'static str>;

const TURN: usize = 1024;
const ALL: Demand = Demand::UNLIMITED;
const ONE: Demand = Demand::max(1);
