//! The operators that run a publisher for each value.

#[path = "../support/mod.rs"]
mod support;

mod exhaust_map;
mod expand;
mod family;
mod flat_map;
mod ordered;
mod paginate;
mod queued;
mod switch;
