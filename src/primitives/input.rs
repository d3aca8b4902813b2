//! The name of one of a stage's inputs.

use std::hash::{Hash, Hasher};

use crate::collections::table::Key;

/// Names a publisher that a machine has subscribed to, or a timer that it has set.
///
/// It goes stale when that ends or is cancelled, and is ignored from then on. The default is stale
/// from the start, which spares a machine an `Option`.
#[derive(Clone, Copy, Debug, Eq)]
pub struct Input {
    /// Reused by later inputs.
    pub(crate) key: Key,
    /// Greater than that of any earlier input of its stage, and not zero.
    pub(crate) serial: u64,
}

impl PartialEq for Input {
    /// No two inputs of a stage have the same serial.
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.serial == other.serial
    }
}

impl Hash for Input {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.serial.hash(state);
    }
}

impl Default for Input {
    #[inline]
    fn default() -> Self {
        Self::STALE
    }
}

impl Input {
    /// Names nothing, in any stage.
    pub(crate) const STALE: Self = Self { key: Key::FIRST, serial: 0 };

    #[inline]
    pub(crate) fn new(key: Key, serial: u64) -> Self {
        Self { key, serial }
    }
}
