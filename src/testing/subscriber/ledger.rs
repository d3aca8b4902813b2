//! What a subscriber has asked for and been sent, and whether that keeps the rules.

use crate::Demand;
use crate::testing::Signal;
use crate::testing::rule::{Breach, Rule};

/// The kind of a signal, without its contents.
pub(in crate::testing) type Kind = Signal<(), ()>;

#[derive(Default)]
pub(in crate::testing) struct Ledger {
    pub(in crate::testing) demand: Demand,
    pub(in crate::testing) values: usize,
    pub(in crate::testing) subscribed: bool,
    pub(in crate::testing) cancelled: bool,
    pub(in crate::testing) released: bool,
    /// The completion or abandonment.
    pub(in crate::testing) end: Option<Kind>,
    /// The first breach only: later ones tend to follow from it.
    pub(in crate::testing) breach: Option<Breach>,
    pub(super) allows_excess: bool,
    pub(super) panicked: bool,
    in_callback: bool,
}

impl Ledger {
    /// Notes that a callback has begun.
    pub(super) fn enter(&mut self, kind: Kind) {
        if let Err(breach) = self.admit(kind) {
            self.breach.get_or_insert(breach);
        }
        self.in_callback = true;
        match kind {
            Signal::Subscribed => self.subscribed = true,
            Signal::Value(()) => {
                self.values += 1;
                self.demand -= 1;
            }
            end => self.end = Some(end),
        }
    }

    pub(super) fn leave(&mut self) {
        self.in_callback = false;
    }

    /// Notes that the subscriber was dropped, and tells whether that abandoned it.
    pub(super) fn release(&mut self) -> bool {
        self.released = true;
        let abandoned = !self.is_over();
        if abandoned {
            self.end = Some(Signal::Abandoned);
        }
        abandoned
    }

    /// Whether the subscriber expects nothing more.
    pub(in crate::testing) fn is_over(&self) -> bool {
        self.cancelled || self.end.is_some()
    }

    fn admit(&self, kind: Kind) -> Result<(), Breach> {
        Rule::COMPLETION_LAST.require(self.end.is_none(), "a signal arrived after the end")?;
        Rule::PANIC_CONTAINED.require(!self.panicked, "a signal arrived after a panic")?;
        Rule::NO_OVERLAP.require(!self.in_callback, "a signal arrived during another")?;
        if kind == Signal::Subscribed {
            return Rule::ONE_SUBSCRIPTION
                .require(!self.subscribed, "a second subscription arrived");
        }
        Rule::SUBSCRIPTION_FIRST
            .require(self.subscribed, "a signal arrived before the subscription")?;
        if kind == Signal::Value(()) && self.demand.is_none() && !self.allows_excess {
            let evidence = format!("value number {} was not asked for", self.values + 1);
            return Err(Rule::WITHIN_DEMAND.broken(evidence));
        }
        Ok(())
    }
}
