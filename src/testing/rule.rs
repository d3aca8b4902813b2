//! The rules that the kit checks, under both numberings.

use std::fmt;

#[derive(Clone, Copy, Debug)]
pub(super) struct Rule {
    number: u8,
    name: &'static str,
    reactive_streams: &'static str,
}

impl Rule {
    pub(super) const SUBSCRIPTION_FIRST: Self = Self::new(1, "order", "1.9");
    pub(super) const ONE_SUBSCRIPTION: Self = Self::new(1, "order", "2.12");
    pub(super) const NO_OVERLAP: Self = Self::new(1, "order", "1.3");
    pub(super) const COMPLETION_LAST: Self = Self::new(1, "order", "1.7");
    pub(super) const WITHIN_DEMAND: Self = Self::new(2, "demand", "1.1");
    pub(super) const DEMAND_KEPT: Self = Self::new(2, "demand", "3.8");
    pub(super) const DEMAND_SATURATES: Self = Self::new(2, "demand", "3.17");
    pub(super) const FAILURE_ARRIVES: Self = Self::new(3, "completion", "1.4");
    pub(super) const FINISH_ARRIVES: Self = Self::new(3, "completion", "1.5");
    pub(super) const FAILURE_NEEDS_NO_DEMAND: Self = Self::new(3, "completion", "2.10");
    pub(super) const REENTRANT: Self = Self::new(4, "anything from anywhere", "3.2");
    pub(super) const INERT_AFTER_END: Self = Self::new(4, "anything from anywhere", "3.6");
    pub(super) const CANCEL_IDEMPOTENT: Self = Self::new(6, "cancel is prompt", "3.5");
    pub(super) const CANCEL_STOPS: Self = Self::new(6, "cancel is prompt", "3.12");
    pub(super) const RELEASED: Self = Self::new(7, "everything is released", "3.13");
    pub(super) const CONSTANT_STACK: Self = Self::new(8, "constant stack", "3.3");
    pub(super) const PANIC_CONTAINED: Self = Self::new(11, "a panic ends one subscription", "2.13");
    pub(super) const LOST_WORK: Self = Self::new(12, "lost work is never success", "1.4");

    const fn new(number: u8, name: &'static str, reactive_streams: &'static str) -> Self {
        Self { number, name, reactive_streams }
    }

    pub(super) fn broken(self, evidence: impl Into<String>) -> Breach {
        Breach { rule: self, evidence: evidence.into() }
    }

    pub(super) fn require(self, holds: bool, evidence: &str) -> Result<(), Breach> {
        if holds { Ok(()) } else { Err(self.broken(evidence)) }
    }
}

/// A broken rule, and what showed it.
#[derive(Clone, Debug)]
pub(super) struct Breach {
    rule: Rule,
    evidence: String,
}

impl fmt::Display for Breach {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Rule { number, name, reactive_streams } = self.rule;
        write!(
            f,
            "Penstock rule {number} ({name}), Reactive Streams rule {reactive_streams}: {}",
            self.evidence
        )
    }
}
