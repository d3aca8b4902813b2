//! The operators that act on how a publisher ends, and those that go on to another.

#[path = "../support/mod.rs"]
mod support;

mod concat;
mod delay_failure;
mod ends;
mod finally;
mod hand_over;
mod policy;
mod repeat;
mod retry;
mod retry_when;
mod retry_with;

use penstock::Demand;
use penstock::testing::TestPublisher;

type Source = TestPublisher<i32, &'static str>;

const ONE: Demand = Demand::max(1);

/// Enough to overflow a small stack with one frame each.
const MANY: usize = 100_000;

/// Still enough, for tests in which each round costs several subscriptions.
const FEWER: usize = 20_000;
