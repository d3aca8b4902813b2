//! How much of its subscriber's demand a hop passes upstream (rule 9).

use crate::{Demand, Pacing};

/// The most values that an upstream which `Waits` may be ahead of the subscriber.
const SIZE: usize = 1024;

/// The window is refilled in steps of at least this, so that requests are rare.
pub(super) const STEP: usize = SIZE / 4;

pub(super) struct Window {
    pub(super) is_paced: bool,
    /// Demand that has not been passed on yet.
    withheld: Demand,
    /// Passed on, and not yet delivered.
    in_flight: usize,
}

impl Window {
    pub(super) fn new(upstream: Pacing) -> Self {
        Self { is_paced: upstream == Pacing::Waits, withheld: Demand::NONE, in_flight: 0 }
    }

    /// Notes deliveries and new demand, and returns what to ask the upstream for.
    pub(super) fn update(&mut self, delivered: usize, more: Demand) -> Demand {
        if !self.is_paced {
            return more;
        }
        self.withheld += more;
        self.in_flight = self.in_flight.saturating_sub(delivered);
        let room = SIZE - self.in_flight;
        if room < STEP.min(self.withheld.count()) {
            return Demand::NONE;
        }
        let granted = room.min(self.withheld.count());
        self.withheld -= granted;
        self.in_flight += granted;
        Demand::max(granted)
    }
}
