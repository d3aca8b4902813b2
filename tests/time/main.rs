//! The operators and sources that involve a scheduler.

#[path = "../support/mod.rs"]
mod support;

mod collect;
mod conformance;
mod delay;
mod family;
mod receive_on;
mod rig;
mod subscribe_on;
mod thin;
mod timeout;
mod timer;
mod waiting;
