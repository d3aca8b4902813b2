//! The families that have one input and no clock. They share one table-driven harness.

#[macro_use]
mod case;
#[path = "../support/mod.rs"]
mod support;

mod codec;
mod distinct;
mod fallible;
mod filter;
mod hazards;
mod last_item;
mod reduce;
mod transform;
