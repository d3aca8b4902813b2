//! The operators and sources that involve a scheduler.

#[path = "../support/mod.rs"]
mod support;

mod conformance;
