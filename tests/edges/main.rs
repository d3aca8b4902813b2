//! What std and other people's code are allowed to do, though they seldom do it.

#[path = "../support/child.rs"]
mod child;
#[path = "../support/mod.rs"]
mod support;

#[cfg(feature = "serde")]
mod json;
mod reading;
mod size_hint;
mod thread_exit;
mod wakers;

use penstock::Demand;

const ONE: Demand = Demand::max(1);
