//! The operators that share an upstream, and the properties built on subjects.

#[path = "../support/mod.rs"]
mod support;

mod assign;
mod connectable;
mod every_form;
mod group_by;
mod paced;
mod partition;
mod replay;
mod share;
mod single_flight;

use penstock::Demand;
use penstock::testing::TestPublisher;

type Upstream = TestPublisher<i32, &'static str>;

const NONE: Demand = Demand::NONE;
const ONE: Demand = Demand::max(1);
const ALL: Demand = Demand::UNLIMITED;
