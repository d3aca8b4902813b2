//! loom models of the primitives, with no preemption bound.

mod serializer;
#[path = "../../../loom-tests/tests/support/mod.rs"]
mod support;
