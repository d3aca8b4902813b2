//! What the primitives promise and no single operator's tests show.

#[path = "../support/mod.rs"]
mod support;

mod deadlock;
mod demand;
mod ends;
mod promises;
mod rig;
mod short_cuts;

use penstock::Demand;
use rig::{Caller, Source, Spy};

const ONE: Demand = Demand::max(1);
