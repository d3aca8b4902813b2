//! How much of its subscriber's demand a hop passes upstream (rules 9 and 14).

use crate::primitives::fairness::TURN;
use crate::protocol::Intent;
use crate::{Demand, Pacing};

/// The most values that an upstream which `Waits` may be ahead of the subscriber, as a rule.
const SIZE: usize = 1024;

pub(crate) struct Window {
    /// Absent if all demand is passed on as it comes.
    size: Option<usize>,
    /// A window that has a size is refilled in steps of at least this, so that requests are rare.
    step: usize,
    /// Whether the user chose the size. It may then be far smaller than a cap, which is passed on
    /// all the same, lest a wider window further up be filled.
    is_chosen: bool,
    /// Demand that has not been passed on yet.
    withheld: Demand,
    /// Passed on, and not yet delivered.
    in_flight: usize,
    /// The subscriber's.
    pub(super) intent: Intent,
    announced: Intent,
}

/// What to tell the upstream.
#[must_use]
pub(super) struct Grant {
    pub(super) demand: Demand,
    pub(super) news: Option<Intent>,
}

impl Window {
    pub(crate) fn new(upstream: Pacing) -> Self {
        Self::sized(SIZE, upstream)
    }

    /// Keeps an upstream that `Waits` at most `size` values ahead, and does not hold back another.
    pub(crate) fn sized(size: usize, upstream: Pacing) -> Self {
        Self::limited(if upstream == Pacing::Waits { size } else { usize::MAX }, upstream)
    }

    /// The window of an operator whose user may have named a capacity.
    pub(crate) fn with_capacity(capacity: Option<usize>, upstream: Pacing) -> Self {
        match capacity {
            Some(size) => Self { is_chosen: true, ..Self::limited(size, upstream) },
            None => Self::new(upstream),
        }
    }

    /// Keeps any upstream at most `size` values ahead.
    fn limited(size: usize, upstream: Pacing) -> Self {
        // One that cannot wait would lose values while there is room that it has not been told of.
        let step = if upstream == Pacing::Waits { size.div_ceil(4).min(TURN) } else { 1 };
        let (size, (intent, announced)) = (Demand::max(size).limit(), Default::default());
        Self {
            size,
            step,
            is_chosen: false,
            withheld: Demand::NONE,
            in_flight: 0,
            intent,
            announced,
        }
    }

    pub(super) fn step(&self) -> Option<usize> {
        self.size.map(|_| self.step)
    }

    /// Notes deliveries and new demand.
    pub(super) fn update(&mut self, delivered: usize, more: Demand) -> Grant {
        let demand = self.grant(delivered, more);
        let is_capped = self.is_chosen && self.intent.has_cap();
        let intent =
            if self.withheld.is_none() || is_capped { self.intent } else { Intent::ReadsOn };
        let news = (intent != self.announced).then_some(intent);
        self.announced = intent;
        Grant { demand, news }
    }

    /// What the upstream has last been told, or is about to be.
    pub(super) fn announced(&self) -> Intent {
        self.announced
    }

    fn grant(&mut self, delivered: usize, more: Demand) -> Demand {
        let (Some(size), step) = (self.size, self.step) else { return more };
        self.withheld += more;
        self.in_flight = self.in_flight.saturating_sub(delivered);
        let room = size - self.in_flight;
        if room < step.min(self.withheld.count()) {
            return Demand::NONE;
        }
        let granted = room.min(self.withheld.count());
        self.withheld -= granted;
        self.in_flight += granted;
        Demand::max(granted)
    }
}
