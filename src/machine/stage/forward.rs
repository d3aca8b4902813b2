//! The fast path: pulling from a source straight into a stage's subscriber.

use std::hint;

use super::outlet::{Controls, Outlet};
use super::{Downstream, Machine, StageContext};
use crate::primitives::fairness::{self, Meter, Refund, TURN};
use crate::protocol::{FINITE, Origin, Pull, Pulled, Scope};
use crate::{Completion, Demand, Subscriber};

/// Why reading in place stopped.
pub(crate) enum Stop<E> {
    Ended(Completion<E>),
    /// For want of demand, or because something else needs the stage.
    Interrupted,
    TurnOver,
}

/// Nothing may be held during these. The stage's turn is held while the source runs.
impl<M: Machine, S: Downstream<M>> StageContext<'_, M, S> {
    /// Reads `source` for as long as there is demand, and nothing else needs the stage.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn forward(
        &mut self,
        source: &mut impl Pull<Output = M::Output, Failure = M::Failure>,
    ) -> Stop<M::Failure> {
        debug_assert!(self.outlet.held.is_empty() && self.outlet.ending.is_none());
        self.outlet.forward(source, self.stage)
    }

    /// Like `forward`, until `pulls` has come to a turn. A source that ends may leave it a little short.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn forward_turn(
        &mut self,
        source: &mut impl Pull<Output = M::Output, Failure = M::Failure>,
        pulls: &mut usize,
    ) -> Stop<M::Failure> {
        debug_assert!(self.outlet.held.is_empty() && self.outlet.ending.is_none());
        self.outlet.forward_turn(source, pulls, self.stage)
    }

    /// Whether a machine that is nothing but `source` has to read it in turns.
    #[inline]
    pub(crate) fn must_take_turns(&self, source: &impl Pull) -> bool {
        self.stage
            .scope
            .get()
            .is_some_and(|scope| !scope.spares_finite() || !source.ends_within(FINITE))
    }

    /// Reads `source` for one turn, as the subscriber measures it. Queued events do not stop it.
    #[inline]
    pub(crate) fn forward_metered(
        &mut self,
        source: &mut impl Pull<Output = M::Output, Failure = M::Failure>,
    ) -> Stop<M::Failure> {
        let (outlet, stage) = (&mut *self.outlet, self.stage);
        let scope = stage.scope.get();
        let mut meter = Meter::start(scope);
        let may_run_whole = scope.is_some_and(Scope::spares_finite);
        while !outlet.demand.is_none() || !outlet.demand(stage).is_none() {
            if stage.is_cancelled() {
                return Stop::Interrupted;
            }
            if !(meter.take() || may_run_whole && source.origin() == Origin::Finite) {
                return source.known_end().map_or(Stop::TurnOver, Stop::Ended);
            }
            match outlet.pull_one(source, stage) {
                Ok(Some(more)) if !outlet.demand.is_unlimited() => {
                    outlet.demand = outlet.demand - 1 + more
                }
                Ok(_) => {}
                Err(stop) => return stop,
            }
        }
        source.known_end().map_or(Stop::Interrupted, Stop::Ended)
    }

    /// Counts pulls against the turns of the sources further up this thread's stack.
    #[inline]
    pub(crate) fn spend(&mut self, pulls: usize) {
        fairness::spend(pulls);
        self.inputs.received += pulls as u64;
    }
}

impl<S: Subscriber> Outlet<S> {
    /// This is the loop that has to match an `Iterator`. The inner loops run for as long as the
    /// demand stays the same, because it is unlimited or each value is replaced, so in those cases
    /// the compiler drops the counting. They go in fours because it unrolls no endless loop.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn forward(
        &mut self,
        source: &mut impl Pull<Output = S::Input, Failure = S::Failure>,
        controls: &impl Controls,
    ) -> Stop<S::Failure> {
        if self.demand(controls).is_unlimited() {
            loop {
                if let Err(stop) = self.forward_four(source, controls) {
                    return stop;
                }
            }
        }
        while !self.demand.is_none() || !self.demand(controls).is_none() {
            let more = 'steady: loop {
                for _ in 0..4 {
                    match self.forward_one(source, controls) {
                        Ok(None | Some(Demand::ONE)) => {}
                        Ok(Some(more)) => break 'steady more,
                        Err(stop) => return stop,
                    }
                }
            };
            self.demand = self.demand - 1 + more;
        }
        source.known_end().map_or(Stop::Interrupted, Stop::Ended)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn forward_turn(
        &mut self,
        source: &mut impl Pull<Output = S::Input, Failure = S::Failure>,
        pulls: &mut usize,
        controls: &impl Controls,
    ) -> Stop<S::Failure> {
        const STRIDE: usize = 8;
        let mut refund = Refund::NEW;
        while *pulls < TURN {
            if self.demand(controls).is_unlimited() {
                while *pulls <= TURN - STRIDE {
                    for _ in 0..STRIDE {
                        match self.forward_one(source, controls) {
                            Ok(more) => refund.note(more.is_none()),
                            Err(stop) => return stop,
                        }
                    }
                    *pulls += STRIDE;
                }
            }
            while *pulls < TURN {
                if self.demand.is_none() && self.demand(controls).is_none() {
                    return source.known_end().map_or(Stop::Interrupted, Stop::Ended);
                }
                match self.forward_one(source, controls) {
                    Ok(Some(more)) => self.demand = self.demand - 1 + more,
                    Ok(None) => refund.note(true),
                    Err(stop) => return stop,
                }
                *pulls += 1;
            }
            *pulls -= refund.claim(source);
        }
        source.known_end().map_or(Stop::TurnOver, Stop::Ended)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn forward_four(
        &mut self,
        source: &mut impl Pull<Output = S::Input, Failure = S::Failure>,
        controls: &impl Controls,
    ) -> Result<(), Stop<S::Failure>> {
        self.forward_one(source, controls)?;
        self.forward_one(source, controls)?;
        self.forward_one(source, controls)?;
        self.forward_one(source, controls).map(drop)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn forward_one(
        &mut self,
        source: &mut impl Pull<Output = S::Input, Failure = S::Failure>,
        controls: &impl Controls,
    ) -> Result<Option<Demand>, Stop<S::Failure>> {
        if controls.is_interrupted() {
            hint::cold_path();
            return Err(Stop::Interrupted);
        }
        self.pull_one(source, controls)
    }

    /// `Ok` holds the demand returned for a value, if one was delivered.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn pull_one<P: Pull<Output = S::Input, Failure = S::Failure>>(
        &mut self,
        source: &mut P,
        controls: &impl Controls,
    ) -> Result<Option<Demand>, Stop<S::Failure>> {
        match source.pull() {
            Pulled::Value(_) if P::CALLS_BACK && controls.is_cancelled() => Err(Stop::Interrupted),
            Pulled::Value(value) => Ok(Some(self.subscriber.receive(value))),
            Pulled::Skipped if P::REST.is_some() && source.is_suspended() => Err(Stop::Interrupted),
            Pulled::Skipped => Ok(None),
            Pulled::Ended(completion) => Err(Stop::Ended(completion)),
        }
    }
}
