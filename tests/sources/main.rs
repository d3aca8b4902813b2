//! The publishers that start a pipeline.

#[path = "../support/mod.rs"]
mod support;

mod future;
mod synchronous;
