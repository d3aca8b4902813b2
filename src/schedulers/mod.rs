//! Where and when work runs.

pub use crate::protocol::Scheduler;
