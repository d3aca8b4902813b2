//! What must hold for each job in the cookbook, through success, failure and cancellation.

#[path = "../support/mod.rs"]
mod support;

mod callbacks;
mod controls;
mod endpoint;
mod requests;
mod state;
mod time;
