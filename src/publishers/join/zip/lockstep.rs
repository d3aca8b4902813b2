//! The fast path of a zip: every member is read in place.

use std::hint;

use crate::Completion;
use crate::primitives::fairness::TURN;
use crate::protocol::watch::Tally;
use crate::protocol::{Origin, Pull, Pulled};
use crate::publishers::join::members::Pulls;

/// Reads a value of each member in turn, and notices their ends when a subscriber to them would.
pub(super) struct Lockstep<M: Pulls, Y> {
    members: M,
    /// The row so far, and the member to go on with.
    unfinished: Option<(M::Slots, usize)>,
    /// How many steps have made no value, wrapping.
    skips: usize,
    /// The end of a member, which follows the current row.
    last: Option<Completion<M::Failure>>,
    tally: Y,
}

impl<M: Pulls, Y: Tally> Lockstep<M, Y> {
    pub(super) fn new(members: M, tally: Y) -> Self {
        Self { members, unfinished: None, skips: 0, last: None, tally }
    }

    /// Fills the empty slots, starting at `from`. The loop has no other start, so that it unrolls.
    #[inline(always)]
    fn fill_row(
        &mut self,
        mut slots: M::Slots,
        from: usize,
        is_new: bool,
    ) -> Pulled<M::Row, M::Failure> {
        let len = self.members.len();
        for index in 0..len {
            if !is_new && (index < from || slots.as_mut()[index].is_some()) {
                continue;
            }
            match self.members.pull(index) {
                Pulled::Value(value) => slots.as_mut()[index] = Some(value),
                Pulled::Skipped => {
                    let next = self.after_skip(index);
                    self.unfinished = (!is_new || index > 0 || next > 0).then_some((slots, next));
                    return Pulled::Skipped;
                }
                Pulled::Ended(completion) => return self.end(completion, slots),
            }
            self.tally.note_held(|held| held + 1);
            // The last member completes the row before it can tell of its end.
            if index + 1 < len
                && let Some(end) = self.members.known_end(index)
            {
                self.note(end);
            }
        }
        if !is_new && slots.as_mut().iter().any(Option::is_none) {
            self.unfinished = Some((slots, 0));
            return Pulled::Skipped;
        }
        self.tally.note_held(|_| 0);
        Pulled::Value(M::into_row(slots))
    }

    /// A member may skip for ever, so after a turn of that the next is asked: it may have ended (rule 15).
    #[inline]
    fn after_skip(&mut self, index: usize) -> usize {
        self.skips = self.skips.wrapping_add(1);
        if self.skips.is_multiple_of(TURN) { (index + 1) % self.members.len() } else { index }
    }

    /// The first failure counts.
    #[inline]
    fn note(&mut self, end: Completion<M::Failure>) {
        if !matches!(self.last, Some(Completion::Failure(_))) {
            self.last = Some(end);
        }
    }

    /// Drops `slots` first: Rust leaks a return value if a local's destructor panics after it is made.
    #[inline]
    fn end(
        &mut self,
        completion: Completion<M::Failure>,
        slots: M::Slots,
    ) -> Pulled<M::Row, M::Failure> {
        self.note(completion);
        drop(slots);
        Pulled::Ended(self.last.take().expect("it has just been noted"))
    }
}

impl<M: Pulls, Y: Tally> Pull for Lockstep<M, Y> {
    type Output = M::Row;
    type Failure = M::Failure;

    #[inline(always)]
    fn pull(&mut self) -> Pulled<M::Row, M::Failure> {
        if let Some((slots, from)) = self.unfinished.take() {
            hint::cold_path();
            self.fill_row(slots, from, false)
        } else if let Some(end) = self.last.take() {
            Pulled::Ended(end)
        } else {
            // A copy of its own, in which a tuple's slots are registers.
            self.fill_row(self.members.slots(), 0, true)
        }
    }

    fn known_end(&mut self) -> Option<Completion<M::Failure>> {
        if self.unfinished.is_some() {
            None
        } else if self.last.is_some() {
            self.last.take()
        } else {
            (0..self.members.len()).find_map(|index| self.members.known_end(index))
        }
    }

    fn origin(&self) -> Origin {
        (0..self.members.len())
            .map(|index| self.members.origin(index))
            .fold(Origin::Finite, Ord::max)
    }
}
