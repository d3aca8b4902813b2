//! Demand, handles, erasure and the ends of a pipeline.

#[path = "../support/mod.rs"]
mod support;

mod api;
mod cancellable;
mod demand;
mod ends;
mod erasure;
mod handover;
mod links;
