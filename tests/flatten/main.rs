//! The operators that run a publisher for each value.

#[path = "../support/mod.rs"]
mod support;

mod flat_map;
