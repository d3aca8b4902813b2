//! The operators and sources that involve a scheduler.

#[path = "../support/mod.rs"]
mod support;

mod capacity;
mod collect;
mod conformance;
mod deadline;
mod delay;
mod family;
mod pace;
mod par_map;
mod receive_on;
mod rig;
mod subscribe_on;
mod thin;
mod timeout;
mod timer;
mod waiting;
