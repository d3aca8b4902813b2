use std::fmt;

/// One sentence on who is waiting for whom. Made by [`Snapshot::stall`](super::Snapshot::stall).
///
/// It prints as that sentence, which names the operator, its file and line, and the likely cure.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Stall {
    pub(super) cause: Cause,
    pub(super) sentence: String,
}

/// The kind of a [`Stall`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Cause {
    /// A subscriber, or an operator of your own, asks for nothing.
    NoDemand,
    /// A join has values from one input, and needs one from another.
    SilentInput,
    /// Every slot of a flattening operator is taken by an inner publisher that has not ended.
    SlotsTaken,
    /// A connectable publisher is not connected.
    NotConnected,
    /// Work is due on a scheduler, which has not run it.
    Scheduler,
    /// A callback on another thread has not returned.
    Callback,
    /// Another subscriber of the same upstream is not taking its values.
    SlowMember,
}

impl Stall {
    /// What kind of stall it is, for a program to act on.
    ///
    /// ```
    /// use penstock::diagnosis::Cause;
    /// use penstock::prelude::*;
    ///
    /// let (numbers, diagnosis) = (0..3).publisher().make_connectable().diagnose();
    /// let _listening = numbers.sink(drop);
    /// assert_eq!(diagnosis.snapshot().stall().unwrap().cause(), Cause::NotConnected);
    /// ```
    #[must_use]
    pub fn cause(&self) -> Cause {
        self.cause
    }
}

impl fmt::Display for Stall {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.sentence)
    }
}
