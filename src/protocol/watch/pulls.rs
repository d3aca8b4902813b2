//! The numbers of a node whose operator is read in place. Only the pull that has its lease writes them.

use crate::sync::{AtomicUsize, Ordering, ThreadToken};

/// The flags are words, because padding here would have each new node built on the stack and copied.
#[derive(Default)]
pub(super) struct Pulls {
    /// Whether they count in the node, and no probe.
    have_node: AtomicUsize,
    /// Whether the present one has to be the last.
    is_last: AtomicUsize,
    /// How many there were before it.
    earlier: AtomicUsize,
    /// The thread that is inside it, or zero.
    reader: AtomicUsize,
    /// How many values it has taken in, and would lose to a failure.
    in_hand: AtomicUsize,
}

impl Pulls {
    pub(super) fn set_have_node(&self, have_node: bool) {
        self.have_node.store(have_node.into(), Ordering::Release);
    }

    #[inline]
    pub(super) fn have_node(&self) -> bool {
        self.have_node.load(Ordering::Acquire) != 0
    }

    #[inline]
    pub(super) fn allow_no_more(&self) {
        self.is_last.store(1, Ordering::Relaxed);
    }

    #[inline]
    pub(super) fn is_last(&self) -> bool {
        self.is_last.load(Ordering::Relaxed) != 0
    }

    /// What became of values in hand depends on how this one ended, so none may follow it then.
    #[inline]
    pub(super) fn allow_another(&self) -> bool {
        self.in_hand() == 0 && !self.is_last()
    }

    /// Called once the node is live again. So a reader who finds the same `count` before and after
    /// knows that an end which it saw in between belongs to the numbers.
    #[inline]
    pub(super) fn add_one(&self) {
        self.earlier.store(self.earlier.load(Ordering::Relaxed).wrapping_add(1), Ordering::Release);
    }

    pub(super) fn count(&self) -> usize {
        self.earlier.load(Ordering::Acquire).saturating_add(1)
    }

    #[inline]
    pub(super) fn set_reader(&self, reader: Option<ThreadToken>) {
        self.reader.store(reader.map_or(0, ThreadToken::bits), Ordering::Release);
    }

    #[inline]
    pub(super) fn reader(&self) -> Option<ThreadToken> {
        ThreadToken::from_bits(self.reader.load(Ordering::Acquire))
    }

    #[inline]
    pub(super) fn in_hand(&self) -> usize {
        self.in_hand.load(Ordering::Acquire)
    }

    #[inline]
    pub(super) fn change_in_hand(&self, change: impl FnOnce(usize) -> usize) {
        self.in_hand.store(change(self.in_hand.load(Ordering::Relaxed)), Ordering::Release);
    }
}
