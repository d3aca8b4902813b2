//! loom models of the primitives, with no preemption bound.
//!
//! Those that are easier to reach through an operator have theirs in `loom-tests`.

mod census;
mod claim;
mod countdown;
mod link;
mod requested;
mod serializer;
mod stage;
#[path = "../../../loom-tests/tests/models/support.rs"]
mod support;
mod tally;
