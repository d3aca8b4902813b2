//! Runs a sequential state machine between any number of inputs and one subscriber.
//!
//! An operator describes itself as a [`Machine`] and calls [`launch`]. The stage keeps the rules
//! for it: signals never overlap, values wait for demand, a cancel reaches every input and timer
//! without waiting for the turn, a panic releases everything, and nothing is heard from an input
//! once it has been cancelled.

mod arrivals;
mod calls;
mod context;
mod doors;
mod driver;
mod failing;
mod forward;
mod inputs;
mod outlet;
mod port;
mod ties;
mod upstreams;

pub(crate) use context::Context;
pub(crate) use doors::Door;
pub(crate) use driver::launch;
pub(crate) use forward::Stop;

pub(crate) use super::input::Input;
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

    /// Whether a value from `sender` can take the short cut, `pass`.
    ///
    /// This is asked only while demand plays no part: the subscriber wants everything, the sender
    /// has been asked for everything, and `send` holds nothing. It must not run user code, and must
    /// say no while `advance` has anything left to do.
    #[inline(always)]
    fn can_pass(&self, _sender: Input) -> bool {
        false
    }

    /// Does all that `handle` and `advance` would, for a value that `can_pass`.
    fn pass(&mut self, _event: Self::Event, _send: impl FnOnce(Self::Output)) {
        unreachable!("a machine that lets a value pass says how")
    }
}

/// What one publisher is among a machine's inputs. It decides how they take turns (rule 15).
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    /// No other runs beside it.
    Only,
    /// Its values start the others. It is cancelled last.
    Outer,
    /// One of several, which keep their order if they are short.
    Peer,
    /// The same, for a machine that stops it after a turn's worth of values by itself.
    Counted,
    /// The others are paired with its latest value, so it runs to its end if it knows that.
    Latest,
    /// Any other would cut it short, so it never makes way.
    Uninterrupted,
}

/// A subscriber that fits the machine `M`.
pub(crate) trait Downstream<M: Machine>:
    Subscriber<Input = M::Output, Failure = M::Failure>
{
}

impl<M: Machine, S: Subscriber<Input = M::Output, Failure = M::Failure>> Downstream<M> for S {}
