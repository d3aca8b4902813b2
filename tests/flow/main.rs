//! The operators that buffer, batch and pace values.

#[path = "../support/mod.rs"]
mod support;

mod batches;
mod buffer;
mod conflate;
mod limit_rate;
mod windows;

use penstock::Demand;
use penstock::testing::TestPublisher;

const ONE: Demand = Demand::max(1);

type Source = TestPublisher<i32, &'static str>;
