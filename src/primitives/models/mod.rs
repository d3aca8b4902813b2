//! loom models of the primitives, with no preemption bound.
//!
//! Those that are easier to reach through an operator have theirs in `loom-tests`.

mod countdown;
mod demand_counts;
mod event_count;
mod lean_arc;
mod link;
mod requested;
mod serializer;
mod subscriber_count;
#[path = "../../../loom-tests/tests/models/support.rs"]
pub(crate) mod support;
mod take_once;
mod watch;
