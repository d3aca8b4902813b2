//! The only place that names a lock, an atomic, a thread-local or a thread's identity.
//!
//! They come from parking_lot, spin and std, or from loom under `cfg(loom)`, so the models
//! check the source that ships. `Arc` is always std's, which loom cannot see: never synchronise
//! through its count.

mod event_count;
mod lean_arc;
#[cfg(loom)]
mod modelled;
#[cfg(not(loom))]
mod native;
mod page;
mod thread_token;

pub(crate) use event_count::EventCount;
pub(crate) use lean_arc::LeanArc;
#[cfg(loom)]
pub(crate) use modelled::*;
#[cfg(not(loom))]
pub(crate) use native::*;
pub(crate) use page::*;
pub(crate) use thread_token::ThreadToken;
