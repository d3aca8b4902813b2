//! A stage's downstream side: the subscriber, its demand, and what waits for that demand.

use std::collections::VecDeque;
use std::hint;

use crate::protocol::{End, Pull, Pulled};
use crate::{Completion, Demand, Subscriber};

/// What other threads can tell an outlet while it is delivering.
pub(super) trait Controls {
    fn take_requested(&self) -> Demand;
    fn is_cancelled(&self) -> bool;
    /// Cancelled, or an event is waiting for the turn.
    fn is_interrupted(&self) -> bool;
}

pub(super) struct Outlet<S: Subscriber> {
    subscriber: S,
    demand: Demand,
    pub(super) held: VecDeque<S::Input>,
    pub(super) ending: Option<End<S::Failure>>,
}

impl<S: Subscriber> Outlet<S> {
    pub(super) fn new(subscriber: S, demand: Demand) -> Self {
        Self { subscriber, demand, held: VecDeque::new(), ending: None }
    }

    #[inline]
    pub(super) fn demand(&mut self, controls: &impl Controls) -> Demand {
        if !self.demand.is_unlimited() {
            self.demand += controls.take_requested();
        }
        self.demand
    }

    #[inline]
    fn can_deliver(&mut self, controls: &impl Controls) -> bool {
        !self.demand(controls).is_none() && !controls.is_cancelled()
    }

    #[inline]
    fn deliver(&mut self, value: S::Input) {
        let more = self.subscriber.receive(value);
        if !self.demand.is_unlimited() {
            self.demand = self.demand - 1 + more;
        }
    }

    #[inline(always)]
    pub(super) fn send(&mut self, value: S::Input, controls: &impl Controls) {
        if self.held.is_empty() && self.can_deliver(controls) {
            self.deliver(value);
        } else {
            self.hold(value, controls);
        }
    }

    /// Whether a value needs neither counting nor holding.
    #[inline(always)]
    pub(super) fn is_wide_open(&self) -> bool {
        self.demand.is_unlimited() && self.held.is_empty()
    }

    /// What `send` comes to when the outlet is wide open.
    #[inline(always)]
    pub(super) fn pass(&mut self, value: S::Input, controls: &impl Controls) {
        if !controls.is_cancelled() {
            self.subscriber.receive(value);
        }
    }

    #[inline(never)]
    fn hold(&mut self, value: S::Input, controls: &impl Controls) {
        self.held.push_back(value);
        self.deliver_held(controls);
    }

    /// Delivers the held values for which there is demand.
    #[inline]
    pub(super) fn flush(&mut self, controls: &impl Controls) {
        if !self.held.is_empty() {
            self.deliver_held(controls);
        }
    }

    #[inline(never)]
    fn deliver_held(&mut self, controls: &impl Controls) {
        while !self.held.is_empty()
            && self.can_deliver(controls)
            && let Some(value) = self.held.pop_front()
        {
            self.deliver(value);
        }
    }

    /// Pulls from `source` straight into the subscriber. Returns the completion, or `None` if it
    /// stopped for want of demand or was interrupted.
    ///
    /// This is the loop that has to match an `Iterator`. The inner loops run for as long as the
    /// demand stays the same, because it is unlimited or each value is replaced, so in those cases
    /// the compiler drops the counting. They are counted because it unrolls no endless loop.
    #[inline(always)]
    pub(super) fn forward(
        &mut self,
        source: &mut impl Pull<S::Input, S::Failure>,
        controls: &impl Controls,
    ) -> Option<Completion<S::Failure>> {
        if self.demand(controls).is_unlimited() {
            loop {
                for _ in 0..4 {
                    if let Err(stop) = self.forward_one(source, controls) {
                        return stop;
                    }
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
        source.known_end()
    }

    /// `Ok` holds the demand returned for a value, if one was delivered.
    #[inline(always)]
    fn forward_one<P: Pull<S::Input, S::Failure>>(
        &mut self,
        source: &mut P,
        controls: &impl Controls,
    ) -> Result<Option<Demand>, Option<Completion<S::Failure>>> {
        if controls.is_interrupted() {
            hint::cold_path();
            return Err(None);
        }
        match source.pull() {
            Pulled::Value(_) if P::CALLS_BACK && controls.is_cancelled() => Err(None),
            Pulled::Value(value) => Ok(Some(self.subscriber.receive(value))),
            Pulled::Skipped => Ok(None),
            Pulled::Ended(completion) => Err(Some(completion)),
        }
    }

    /// Whether it has an end to deliver now. Only a finish waits for held values (rule 3).
    #[inline]
    pub(super) fn is_done(&self) -> bool {
        match self.ending {
            None => false,
            Some(End::Finished) => self.held.is_empty(),
            Some(_) => true,
        }
    }

    /// Drops what is held, then ends the subscriber, or just drops it after a cancel.
    pub(super) fn conclude(self, controls: &impl Controls) {
        drop(self.held);
        if let Some(end) = self.ending
            && !controls.is_cancelled()
        {
            end.pass_to(self.subscriber);
        }
    }
}
