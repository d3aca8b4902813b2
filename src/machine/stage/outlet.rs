//! A stage's downstream side: the subscriber, its demand, and what waits for that demand.

use crate::collections::Queue;
use crate::protocol::{End, Intent};
use crate::{Demand, Subscriber};

/// What other threads can tell an outlet while it is delivering.
pub(super) trait Controls {
    fn take_requested(&self) -> Demand;
    fn is_cancelled(&self) -> bool;
    /// Whether it is not cancelled. Called just before the subscriber is.
    fn may_deliver(&self) -> bool;
    /// Cancelled, or an event is waiting for the turn.
    fn is_interrupted(&self) -> bool;
}

pub(super) struct Outlet<S: Subscriber> {
    pub(super) subscriber: S,
    pub(super) demand: Demand,
    pub(super) intent: Intent,
    pub(super) held: Queue<S::Input>,
    pub(super) ending: Option<End<S::Failure>>,
    pub(super) failing: Option<Box<Failing<S::Failure>>>,
    /// Whether it is failing or diagnosed.
    pub(super) needs_review: bool,
    /// Whether, as of the last step, a value needs no counting, holding or review.
    pub(super) is_wide_open: bool,
    #[cfg(feature = "tracing")]
    pub(super) first_loss: crate::protocol::watch::FirstLoss,
}

/// A failure that waits while other inputs hand over what they have ready.
pub(super) struct Failing<E> {
    pub(super) end: End<E>,
    /// How many values may have been heard in all before it stops waiting.
    pub(super) deadline: u64,
    pub(super) is_looking: bool,
}

impl<S: Subscriber> Outlet<S> {
    pub(super) fn new(subscriber: S, demand: Demand, intent: Intent) -> Self {
        Self {
            subscriber,
            demand,
            intent,
            held: Queue::new(),
            ending: None,
            failing: None,
            needs_review: false,
            is_wide_open: false,
            #[cfg(feature = "tracing")]
            first_loss: Default::default(),
        }
    }

    /// Returns whether the subscriber has stopped reading on.
    #[inline]
    pub(super) fn note_intent(&mut self, intent: Intent) -> bool {
        std::mem::replace(&mut self.intent, intent).reads_on() && !intent.reads_on()
    }

    /// Whether the subscriber will take every value, however little it has asked for so far.
    #[inline]
    pub(super) fn reads_on(&self) -> bool {
        self.demand.is_unlimited() || self.intent.reads_on()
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
        !self.demand(controls).is_none() && controls.may_deliver()
    }

    #[inline]
    fn deliver(&mut self, value: S::Input) {
        let more = self.subscriber.receive(value);
        if !self.demand.is_unlimited() {
            self.demand = self.demand - 1 + more;
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn send(&mut self, value: S::Input, controls: &impl Controls) {
        if self.held.is_empty() && self.can_deliver(controls) {
            self.deliver(value);
        } else {
            self.hold(value, controls);
        }
    }

    #[inline]
    pub(super) fn end_step(&mut self, holds_in_passing: bool) {
        let must_review_each = || self.needs_review && (holds_in_passing || self.failing.is_some());
        self.is_wide_open =
            self.demand.is_unlimited() && self.held.is_empty() && !must_review_each();
    }

    /// What `send` comes to when the outlet is wide open.
    #[inline]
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

    /// Whether it has an end to deliver now.
    #[inline]
    pub(super) fn is_done(&self) -> bool {
        self.ending
            .as_ref()
            .is_some_and(|end| self.held.is_empty() || end.overtakes(self.reads_on()))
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
