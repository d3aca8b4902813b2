//! loom models of the public API. They are one crate so that they share one build of its generics.

extern crate penstock_loom as penstock;

mod basic;
mod bridges;
mod combine;
mod debug;
mod diagnosis;
mod edges;
mod flatten;
mod flow;
mod groups;
mod hop;
mod kit;
mod limiter;
mod lossless;
mod machines;
mod promises;
mod protocol;
mod recover;
mod rules;
mod schedulers;
mod share;
mod sources;
mod subjects;
mod support;
mod time;
