//! A stage's downstream side: the subscriber, its demand, and what waits for that demand.

use std::collections::VecDeque;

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
    pub(super) fn new(subscriber: S) -> Self {
        Self { subscriber, demand: Demand::NONE, held: VecDeque::new(), ending: None }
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
    /// This is the loop that has to match an `Iterator`. The demand is a local, and unlimited
    /// demand has a loop of its own, so that the compiler can drop the counting.
    #[inline(always)]
    pub(super) fn forward(
        &mut self,
        source: &mut impl Pull<S::Input, S::Failure>,
        controls: &impl Controls,
    ) -> Option<Completion<S::Failure>> {
        while !self.demand.is_unlimited() {
            let mut left = self.demand(controls).count();
            if left == 0 {
                return source.known_end();
            }
            while left != 0 && left != usize::MAX {
                match self.forward_one(source, controls) {
                    Ok(Some(more)) => left = (more + (left - 1)).count(),
                    Ok(None) => {}
                    Err(stop) => {
                        self.demand = Demand::max(left);
                        return stop;
                    }
                }
            }
            self.demand = Demand::max(left);
        }
        loop {
            // The compiler unrolls a counted loop when its body is small, and never an endless one.
            for _ in 0..4 {
                if let Err(stop) = self.forward_one(source, controls) {
                    return stop;
                }
            }
        }
    }

    /// `Ok` holds the demand returned for a value, if one was delivered.
    #[inline(always)]
    fn forward_one<P: Pull<S::Input, S::Failure>>(
        &mut self,
        source: &mut P,
        controls: &impl Controls,
    ) -> Result<Option<Demand>, Option<Completion<S::Failure>>> {
        if controls.is_interrupted() {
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
