//! The one timer of a timed operator.
//!
//! Moving or clearing the deadline does not touch the scheduler. The timer that is already there
//! rings at its old time, and is set again for what remains. So a deadline that moves with each
//! value costs one timer for each period, and never more than one at once.

use std::time::Duration;

use crate::machine::{Context, Machine, Signal};
use crate::protocol::Scheduler;

/// What a timed operator hears.
pub(super) enum Event<T, E> {
    Upstream(Signal<T, E>),
    /// To be shown to [`Alarm::rings_true`].
    Ring,
}

pub(super) struct Alarm<C> {
    scheduler: C,
    deadline: Option<Duration>,
    /// When the live timer is due, if there is one.
    armed_for: Option<Duration>,
}

impl<C: Scheduler> Alarm<C> {
    pub(super) fn new(scheduler: C) -> Self {
        Self { scheduler, deadline: None, armed_for: None }
    }

    #[inline]
    pub(super) fn now(&self) -> Duration {
        self.scheduler.now()
    }

    #[inline]
    pub(super) fn deadline(&self) -> Option<Duration> {
        self.deadline
    }

    #[inline]
    pub(super) fn clear(&mut self) {
        self.deadline = None;
    }

    /// Whether the deadline has passed while the scheduler was too busy to ring.
    #[inline]
    pub(super) fn is_overdue(&self) -> bool {
        self.deadline.is_some_and(|deadline| deadline < self.now())
    }

    /// Whether there is a live timer.
    #[inline]
    pub(super) fn is_armed(&self) -> bool {
        self.armed_for.is_some()
    }

    /// What `set_after` comes to while the alarm is armed.
    #[inline]
    pub(super) fn postpone(&mut self, delay: Duration) {
        debug_assert!(self.is_armed());
        self.deadline = Some(self.now().saturating_add(delay));
    }

    /// Moves the deadline to `delay` from now.
    #[inline]
    pub(super) fn set_after<T, E, M: Machine<Event = Event<T, E>>>(
        &mut self,
        delay: Duration,
        cx: &mut impl Context<M>,
    ) {
        self.set(self.now().saturating_add(delay), cx);
    }

    /// Moves the deadline. A live timer is left as it is, so it must not be due any later.
    #[inline]
    pub(super) fn set<T, E, M: Machine<Event = Event<T, E>>>(
        &mut self,
        deadline: Duration,
        cx: &mut impl Context<M>,
    ) {
        self.deadline = Some(deadline);
        if self.armed_for.is_none() {
            self.armed_for = Some(deadline);
            cx.schedule(&self.scheduler, deadline.saturating_sub(self.now()), Event::Ring);
        }
    }

    /// Handles [`Event::Ring`]. Returns whether the deadline has come, and clears it if so.
    ///
    /// A timer is believed over the clock. Waiting for the clock to agree would spin on a scheduler
    /// that ignores delays.
    pub(super) fn rings_true<T, E, M: Machine<Event = Event<T, E>>>(
        &mut self,
        cx: &mut impl Context<M>,
    ) -> bool {
        let armed_for = self.armed_for.take();
        let Some(deadline) = self.deadline.take() else { return false };
        let has_come = armed_for >= Some(deadline) || self.now() >= deadline;
        if !has_come {
            self.set(deadline, cx);
        }
        has_come
    }
}

/// The reading that is `nanos` into a clock, or the last there is.
pub(super) fn from_nanos(nanos: u128) -> Duration {
    Duration::from_nanos_u128(nanos.min(Duration::MAX.as_nanos()))
}
