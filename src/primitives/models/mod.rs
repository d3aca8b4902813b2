//! loom models of the primitives, with no preemption bound.

mod link;
mod requested;
mod serializer;
#[path = "../../../loom-tests/tests/support/mod.rs"]
mod support;
