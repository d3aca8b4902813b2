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
///
/// None is issued twice, for the serializer's safety rests on that. With 32 bits they run out after
/// 2^28 threads, and any further thread that needs one panics.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ThreadToken(usize);

impl ThreadToken {
    const STEP: usize = 16;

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
        let bits = Self::issue(&NEXT).expect("too many threads have used Penstock");
        CURRENT.with(|current| current.set(bits));
        Self(bits)
    }

    /// An exhausted counter stays where it is, so every later caller fails too.
    fn issue(next: &AtomicUsize) -> Option<usize> {
        let advance = |bits: usize| bits.checked_add(Self::STEP);
        next.fetch_update(Ordering::Relaxed, Ordering::Relaxed, advance).ok()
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tokens_run_out_rather_than_wrap() {
        let last = (usize::MAX & !ThreadToken::SPARE_BITS) - ThreadToken::STEP;
        let next = AtomicUsize::new(last);
        assert_eq!([(); 4].map(|()| ThreadToken::issue(&next)), [Some(last), None, None, None]);
    }
}
