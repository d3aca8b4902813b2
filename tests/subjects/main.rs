//! The subjects.

#[path = "../support/mod.rs"]
mod support;

mod current_value;
mod ending;
mod passthrough;
mod reentrancy;
mod threads;
