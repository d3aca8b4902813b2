//! The name of one of a stage's inputs.

use super::table::Key;

/// Names one subscribed publisher, or one timer. It goes stale when that ends or is cancelled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Input {
    /// Reused by later inputs.
    pub(super) key: Key,
    /// Greater than that of any earlier input of its stage, and not zero.
    pub(super) serial: u64,
}

impl Input {
    /// Names nothing, in any stage.
    pub(super) const STALE: Self = Self { key: Key::FIRST, serial: 0 };

    #[inline]
    pub(super) fn new(key: Key, serial: u64) -> Self {
        Self { key, serial }
    }
}
