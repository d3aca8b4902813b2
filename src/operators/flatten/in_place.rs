//! The fast path: synchronous outers and inners are read without being subscribed to.

use std::convert::identity;
use std::mem;

use super::prepared::{Form, Prepared, Reader};
use crate::machine::{Context, End, Input, Machine, Role, Signal, Stop};
use crate::primitives::fairness::TURN;
use crate::protocol::Pull;
use crate::protocol::watch::Tally;
use crate::publishers::interleave::{Interleave, Nested};
use crate::{Completion, Demand, Publisher};

/// The pull of a flattening operator whose outer and inners can all be read in place.
#[inline]
pub(super) fn pull<P: Publisher, Q: Publisher<Failure = P::Failure>>(
    outer: P,
    max_inners: Demand,
    mut transform: impl FnMut(P::Output) -> Q + Send + 'static,
    tally: impl Tally,
) -> impl Pull<Output = Q::Output, Failure = P::Failure> {
    let (outer, inners) = (pull_of!(tally, outer), tally.share());
    tally.count(Interleave::new(outer, max_inners, Nested, move |value| {
        pull_of!(inners, transform(value))
    }))
}

/// Implements the items of `Publisher` for reading a `flat_map` in place, given its field for the limit.
macro_rules! merges_in_place {
    ($max:ident) => {
        // The type does not tell the limit, and this one allows least.
        const IN_PLACE: $crate::protocol::InPlace =
            P::IN_PLACE.flat_mapped(Q::IN_PLACE, Demand::max(2));
        const MAY_BE_IN_PLACE: bool = P::MAY_BE_IN_PLACE && Q::IN_PLACE.is_possible();

        #[inline]
        fn in_place(this: &Self) -> $crate::protocol::InPlace {
            P::in_place(&this.upstream).flat_mapped(Q::IN_PLACE, this.$max)
        }

        #[inline]
        fn into_pull(
            this: Self,
            tally: impl $crate::protocol::watch::Tally,
        ) -> impl Pull<Output = Self::Output, Failure = Self::Failure> {
            in_place::pull(this.upstream, this.$max, this.transform, tally)
        }
    };
}
pub(super) use merges_in_place;

/// A machine that runs an inner publisher for each value of `P`.
pub(super) trait Flattener<P: Prepared>: Machine<Failure = P::Failure> {
    /// What the outer is asked for as it is subscribed to.
    const FIRST_DEMAND: Demand;

    /// Tells the machine to call [`take_turn`].
    const OUTER_TURN: Self::Event;

    fn outer_event(signal: Signal<P::Output, P::Failure>) -> Self::Event;

    fn outer(&mut self) -> &mut Outer<P>;

    fn outer_role(&self) -> Role {
        Role::Outer
    }

    /// Whether no inner is subscribed to.
    fn is_idle(&self) -> bool;

    /// Whether an inner that is read in place is waiting for its next turn.
    fn has_paused_inner(&self) -> bool {
        false
    }

    /// Whether such inners leave room for another.
    fn has_room(&self) -> bool {
        true
    }

    /// Starts the inner for `value`. Returns about how many values it read in place, or `None` if
    /// it was subscribed to or failed.
    fn open(
        &mut self,
        value: P::Output,
        reader: Reader,
        cx: &mut impl Context<Self>,
    ) -> Option<usize>;
}

pub(super) enum Outer<P> {
    /// It is read in place, and waits for its next turn.
    Paused(P),
    Subscribed(Input),
    /// Or it is being read at this moment.
    Ended,
}

impl<P> Outer<P> {
    #[inline]
    pub(super) fn input(&self) -> Option<Input> {
        if let Self::Subscribed(input) = self { Some(*input) } else { None }
    }

    #[inline]
    pub(super) fn has_ended(&self) -> bool {
        matches!(self, Self::Ended)
    }

    pub(super) fn cancel<M: Machine>(&mut self, cx: &mut impl Context<M>) {
        if let Self::Subscribed(input) = mem::replace(self, Self::Ended) {
            cx.cancel(input);
        }
    }
}

/// Reads `outer` in place while `machine` stays idle, and subscribes to what is left of it.
pub(super) fn start_outer<P: Prepared, M: Flattener<P>>(
    machine: &mut M,
    mut outer: P,
    cx: &mut impl Context<M>,
) {
    let stop = loop {
        let stop = match outer.form() {
            _ if !machine.has_room() || !machine.is_idle() => Stop::Interrupted,
            Form::Plain(source) => pull_outer(machine, source, Reader::unwatched, cx),
            Form::Counted(source) => {
                cx.internals().when_diagnosed(|cx| pull_outer(machine, source, identity, cx))
            }
            Form::Whole(_) => Stop::Interrupted,
        };
        let makes_way =
            cx.internals().shares_thread() || cx.is_winding_down() || machine.has_paused_inner();
        if !matches!(stop, Stop::TurnOver) || makes_way {
            break stop;
        }
    };
    *machine.outer() = match stop {
        // It goes with the machine, after the inners (rule 16).
        _ if cx.is_over() => Outer::Paused(outer),
        _ if cx.is_winding_down() => Outer::Ended,
        Stop::Ended(Completion::Finished) => Outer::Ended,
        Stop::Ended(Completion::Failure(failure)) => {
            cx.wind_down(End::Failure(failure));
            Outer::Ended
        }
        Stop::TurnOver => {
            cx.internals().next_turn(M::OUTER_TURN);
            Outer::Paused(outer)
        }
        Stop::Interrupted => Outer::Subscribed(cx.internals().subscribe_as(
            machine.outer_role(),
            outer,
            M::FIRST_DEMAND,
            M::outer_event,
        )),
    };
}

pub(super) fn take_turn<P: Prepared, M: Flattener<P>>(machine: &mut M, cx: &mut impl Context<M>) {
    if let Outer::Paused(outer) = mem::replace(machine.outer(), Outer::Ended) {
        start_outer(machine, outer, cx);
    }
}

// Out of line, so that the compiler keeps the source in registers.
#[inline(never)]
fn pull_outer<P: Prepared, M: Flattener<P>, V: Pull<Output = P::Output, Failure = P::Failure>>(
    machine: &mut M,
    source: &mut V,
    narrow: impl Fn(Reader) -> Reader,
    cx: &mut impl Context<M>,
) -> Stop<P::Failure> {
    if cx.internals().is_interrupted() {
        return Stop::Interrupted;
    }
    let (mut pulls, mut is_interrupted) = (0, false);
    let end = source.read(
        #[inline(always)]
        |value| {
            let read = match value {
                Some(_) if V::CALLS_BACK && cx.is_over() => None,
                Some(value) => machine.open(value, narrow(Reader::of(cx)), cx),
                None => Some(1),
            };
            let Some(read) = read else {
                is_interrupted = true;
                return false;
            };
            pulls += read.max(1);
            is_interrupted = pulls < TURN && cx.internals().is_interrupted();
            pulls < TURN && !is_interrupted
        },
    );
    cx.internals().spend(pulls);
    end.map_or(if is_interrupted { Stop::Interrupted } else { Stop::TurnOver }, Stop::Ended)
}

/// Reads `inner` with nothing held: for a turn, if there are `pulls` to set to about how many values that
/// was, and otherwise for as long as there is demand.
#[inline(always)]
pub(super) fn read_inner<Q, M>(
    inner: &mut Q,
    pulls: Option<&mut usize>,
    cx: &mut impl Context<M>,
) -> Stop<Q::Failure>
where
    Q: Prepared,
    M: Machine<Output = Q::Output, Failure = Q::Failure>,
{
    match inner.form() {
        Form::Plain(pull) => forward(pull, pulls, cx),
        Form::Counted(pull) => cx.internals().when_diagnosed(|cx| forward(pull, pulls, cx)),
        Form::Whole(_) => Stop::Interrupted,
    }
}

#[inline(always)]
fn forward<M: Machine>(
    pull: &mut impl Pull<Output = M::Output, Failure = M::Failure>,
    pulls: Option<&mut usize>,
    cx: &mut impl Context<M>,
) -> Stop<M::Failure> {
    match pulls {
        Some(pulls) => {
            *pulls = 0;
            cx.internals().forward_turn(pull, pulls)
        }
        None => cx.internals().forward(pull),
    }
}
