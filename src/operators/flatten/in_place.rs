//! The fast path: synchronous outers and inners are read without being subscribed to.

use crate::primitives::stage::{Context, Downstream, Input, Machine};
use crate::protocol::{End, Pull, Pulled, Signal};
use crate::{Completion, Demand, Publisher};

/// A machine that runs an inner publisher for each `T`.
pub(super) trait Flattener<T>: Machine {
    fn outer_event(signal: Signal<T, Self::Failure>) -> Self::Event;

    /// Whether no inner is subscribed to.
    fn is_idle(&self) -> bool;

    /// Starts the inner for `value`.
    fn open(&mut self, value: T, cx: &mut Context<Self, impl Downstream<Self>>);
}

/// Reads `outer` in place while `machine` stays idle, and subscribes to what is left of it.
pub(super) fn start_outer<P, M>(
    machine: &mut M,
    mut outer: P,
    demand: Demand,
    cx: &mut Context<M, impl Downstream<M>>,
) -> Option<Input>
where
    P: Publisher,
    M: Flattener<P::Output, Failure = P::Failure>,
{
    match P::as_pull(&mut outer).and_then(|source| pull_outer(machine, source, cx)) {
        Some(completion) => {
            cx.end(completion.into());
            None
        }
        None => Some(cx.subscribe(outer, demand, M::outer_event)),
    }
}

// Out of line, so that the compiler keeps the source in registers.
#[inline(never)]
fn pull_outer<T, M: Flattener<T>, P: Pull<T, M::Failure>>(
    machine: &mut M,
    mut source: P,
    cx: &mut Context<M, impl Downstream<M>>,
) -> Option<Completion<M::Failure>> {
    while machine.is_idle() && !cx.is_interrupted() {
        match source.pull() {
            Pulled::Value(_) if P::CALLS_BACK && cx.is_over() => break,
            Pulled::Value(value) => machine.open(value, cx),
            Pulled::Skipped => {}
            Pulled::Ended(completion) => return Some(completion),
        }
    }
    None
}

/// Delivers what it can of `inner`, and returns whether that was all of it. It must be the only
/// inner, and nothing may be held.
#[inline(always)]
pub(super) fn read_inner<Q, M>(inner: &mut Q, cx: &mut Context<M, impl Downstream<M>>) -> bool
where
    Q: Publisher,
    M: Machine<Output = Q::Output, Failure = Q::Failure>,
{
    match Q::as_pull(inner).and_then(|source| cx.forward(source)) {
        None => return false,
        Some(Completion::Finished) => {}
        Some(Completion::Failure(failure)) => cx.end(End::Failure(failure)),
    }
    true
}
