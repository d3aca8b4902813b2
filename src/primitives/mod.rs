//! The few pieces that deal with threads. Everything above them is sequential code.
//!
//! `docs/architecture.md` lists their jobs.

pub(crate) mod allowance;
mod capped;
pub(crate) mod closing;
pub(crate) mod deferred;
pub(crate) mod demand_counts;
pub(crate) mod fairness;
pub(crate) mod fanout;
pub(crate) mod fork;
pub(crate) mod hints;
pub(crate) mod hop;
pub(crate) mod hub;
pub(crate) mod input;
pub(crate) mod link;
pub(crate) mod oneshot;
mod producer;
mod reading_on;
pub(crate) mod receipt;
pub(crate) mod requested;
pub(crate) mod serializer;
mod subscriber_count;
mod take_once;
pub(crate) mod tap;
pub(crate) mod task;
pub(crate) mod unwind;

#[cfg(all(test, loom))]
pub(crate) mod models;

pub(crate) use capped::CappedLink;
pub(crate) use link::Link;
pub(crate) use producer::Producer;
pub(crate) use reading_on::ReadingOn;
pub(crate) use take_once::TakeOnce;
