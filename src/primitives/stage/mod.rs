//! Runs a sequential state machine between any number of inputs and one subscriber.
//!
//! An operator describes itself as a [`Machine`] and calls [`launch`]. The stage keeps the rules
//! for it: signals never overlap, values wait for demand, a cancel reaches every input and timer
//! without waiting for the turn, a panic releases everything, and nothing is heard from an input
//! once it has been cancelled.

mod context;
mod driver;
mod inputs;
mod outlet;
mod port;
mod upstreams;

pub(crate) use context::Context;
pub(crate) use driver::launch;
pub(crate) use inputs::Input;
pub(crate) use port::Door;

use crate::Subscriber;

/// The logic of an operator. Its methods run one at a time, and not at all once it has ended.
pub(crate) trait Machine: Sized + Send + 'static {
    type Output: Send + 'static;
    type Failure: Send + 'static;

    /// What its inputs and timers tell it.
    type Event: Send + 'static;

    fn handle(&mut self, event: Self::Event, cx: &mut Context<Self, impl Downstream<Self>>);

    /// Runs at the start, after each event, and when demand may have grown.
    #[inline]
    fn advance(&mut self, _cx: &mut Context<Self, impl Downstream<Self>>) {}
}

/// A subscriber that fits the machine `M`.
pub(crate) trait Downstream<M: Machine>:
    Subscriber<Input = M::Output, Failure = M::Failure>
{
}

impl<M: Machine, S: Subscriber<Input = M::Output, Failure = M::Failure>> Downstream<M> for S {}
