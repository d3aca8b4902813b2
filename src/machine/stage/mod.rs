//! Runs a [`Machine`] between any number of inputs and one subscriber.
//!
//! The stage keeps the rules for it: signals never overlap, values wait for demand, a cancel reaches
//! every input and timer without waiting for the turn, a panic releases everything, and nothing is
//! heard from an input once it has been cancelled.

mod arrivals;
mod attached;
mod calls;
mod context;
mod driver;
mod events;
mod failing;
mod forward;
mod inputs;
mod intent;
#[cfg(all(test, loom))]
mod models;
mod outlet;
mod port;
mod review;
mod subscribing;
mod upstreams;

pub(crate) use context::Internals;
pub use context::StageContext;
pub use driver::launch;
pub(crate) use driver::launch_as;
pub(crate) use events::EventSender;
pub(crate) use forward::Stop;
pub(crate) use subscribing::Role;

use super::{Input, Machine};
use crate::Subscriber;

/// A subscriber that fits the machine `M`. It is `pub` for the bounds that name it; no path exports it.
pub trait Downstream<M: Machine>: Subscriber<Input = M::Output, Failure = M::Failure> {}

impl<M: Machine, S: Subscriber<Input = M::Output, Failure = M::Failure>> Downstream<M> for S {}
