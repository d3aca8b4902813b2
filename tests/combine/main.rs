//! The operators that join publishers.

#[path = "../support/mod.rs"]
mod support;

mod combine_latest;
mod ends;
mod in_place;
mod merge;
mod race;
mod race_many;
mod scale;
mod steer;
mod zip;

use penstock::testing::TestPublisher;
use penstock::{Demand, Pacing};

const ONE: Demand = Demand::max(1);

type Source = TestPublisher<i32, &'static str>;

fn sources<const N: usize>(pacing: Pacing) -> [Source; N] {
    std::array::from_fn(|_| Source::with_pacing(pacing))
}
