//! A thread's identity, in one word.

use std::cell::Cell;
// Only uniqueness matters, so the counter is std's even in a model: loom has nothing to explore.
use std::sync::atomic::{AtomicUsize, Ordering};

use super::per_thread;

static NEXT: AtomicUsize = AtomicUsize::new(ThreadToken::STEP);

per_thread! {
    static CURRENT: Cell<usize> = Cell::new(0);
}

/// Identifies a thread. Never zero, and its low bits are clear so that flags can share its word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ThreadToken(usize);

impl ThreadToken {
    const STEP: usize = 8;

    /// The bits that no token uses.
    pub(crate) const SPARE_BITS: usize = Self::STEP - 1;

    #[inline]
    pub(crate) fn current() -> Self {
        match CURRENT.with(Cell::get) {
            0 => Self::assign(),
            bits => Self(bits),
        }
    }

    #[cold]
    fn assign() -> Self {
        let bits = NEXT.fetch_add(Self::STEP, Ordering::Relaxed);
        CURRENT.with(|current| current.set(bits));
        Self(bits)
    }

    #[inline]
    pub(crate) fn bits(self) -> usize {
        self.0
    }

    /// The token in `word`, if it holds one.
    #[inline]
    pub(crate) fn from_bits(word: usize) -> Option<Self> {
        let bits = word & !Self::SPARE_BITS;
        (bits != 0).then_some(Self(bits))
    }
}
