//! The name of one of a stage's inputs.

/// Names one subscribed publisher, or one timer. It goes stale when that ends or is cancelled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Input {
    /// Reused by later inputs.
    pub(super) index: usize,
    /// Greater than that of any earlier input of its stage, and never zero.
    pub(super) serial: u64,
}

impl Input {
    #[inline]
    pub(super) fn new(index: usize, serial: u64) -> Self {
        Self { index, serial }
    }
}
