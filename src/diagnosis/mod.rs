//! What [`diagnose`](crate::operators::DebugExt::diagnose) finds: why nothing arrives, and where the
//! values went.
//!
//! A [`Diagnosis`] takes a [`Snapshot`], which is a tree of [`Node`]s and perhaps a [`Stall`].
//! [When nothing arrives][diagnosis] shows how to read one.
//!
#![doc = include_str!("../manual/links.md")]

mod finding;
mod handle;
mod mermaid;
mod node;
mod snapshot;
mod stall;
mod text;

pub use handle::Diagnosis;
pub use node::Node;
pub use snapshot::Snapshot;
pub use stall::{Cause, Stall};

pub use crate::protocol::watch::{Loss, State};
