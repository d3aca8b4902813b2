//! The fast path of a zip: every member is read in place.

use std::mem;

use crate::operators::combine::members::Members;
use crate::protocol::{Pull, Pulled};
use crate::publishers::synchronous::synchronous_source;
use crate::{Completion, Publisher};

/// Reads a value of each member in turn, and notices their ends when a subscriber to them would.
pub(super) struct Lockstep<M: Members> {
    members: M,
    row: M::Slots,
    /// The member to go on with, after it skipped a value.
    resume_at: usize,
    /// Whether a member has finished, so that no row follows the current one.
    is_last: bool,
}

impl<M: Members> Lockstep<M> {
    pub(super) fn new(members: M) -> Self {
        Self { row: members.slots(), members, resume_at: 0, is_last: false }
    }

    #[inline(always)]
    fn fill_row(&mut self, from: usize) -> Pulled<M::Row, M::Failure> {
        let row = self.row.as_mut();
        let len = row.len();
        for (index, slot) in row.iter_mut().enumerate().skip(from) {
            match self.members.pull(index) {
                Pulled::Value(value) => *slot = Some(value),
                Pulled::Skipped => {
                    self.resume_at = index;
                    return Pulled::Skipped;
                }
                Pulled::Ended(completion) => return Pulled::Ended(completion),
            }
            // The last member completes the row before it can tell of its end.
            if index + 1 < len {
                match self.members.known_end(index) {
                    None => {}
                    Some(Completion::Finished) => self.is_last = true,
                    Some(failure) => return Pulled::Ended(failure),
                }
            }
        }
        Pulled::Value(M::row(len, |index| row[index].take().expect("the row is full")))
    }
}

impl<M: Members> Pull<M::Row, M::Failure> for Lockstep<M> {
    #[inline(always)]
    fn pull(&mut self) -> Pulled<M::Row, M::Failure> {
        if self.resume_at != 0 {
            let from = mem::take(&mut self.resume_at);
            self.fill_row(from)
        } else if self.is_last {
            Pulled::Ended(Completion::Finished)
        } else {
            // A copy of its own, in which the loop over a tuple unrolls.
            self.fill_row(0)
        }
    }

    fn known_end(&mut self) -> Option<Completion<M::Failure>> {
        if self.resume_at != 0 {
            None
        } else if self.is_last {
            Some(Completion::Finished)
        } else {
            (0..self.row.as_mut().len()).find_map(|index| self.members.known_end(index))
        }
    }
}

impl<M: Members> Publisher for Lockstep<M> {
    type Output = M::Row;
    type Failure = M::Failure;

    synchronous_source!();
}
