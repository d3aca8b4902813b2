//! The fast path of a zip: every member is read in place.

use std::hint;

use crate::Completion;
use crate::protocol::{Origin, Pull, Pulled};
use crate::publishers::join::members::Pulls;

/// Reads a value of each member in turn, and notices their ends when a subscriber to them would.
pub(super) struct Lockstep<M: Pulls> {
    members: M,
    /// The row so far, and the member that skipped a value in it.
    unfinished: Option<(M::Slots, usize)>,
    /// The end of a member, which follows the current row.
    last: Option<Completion<M::Failure>>,
}

impl<M: Pulls> Lockstep<M> {
    pub(super) fn new(members: M) -> Self {
        Self { members, unfinished: None, last: None }
    }

    #[inline(always)]
    fn fill_row(&mut self, mut slots: M::Slots, from: usize) -> Pulled<M::Row, M::Failure> {
        let len = self.members.len();
        for index in from..len {
            match self.members.pull(index) {
                Pulled::Value(value) => slots.as_mut()[index] = Some(value),
                Pulled::Skipped => {
                    self.unfinished = (index > 0).then_some((slots, index));
                    return Pulled::Skipped;
                }
                Pulled::Ended(completion) => return self.end(completion, slots),
            }
            // The last member completes the row before it can tell of its end.
            if index + 1 < len
                && let Some(end) = self.members.known_end(index)
            {
                self.note(end);
            }
        }
        Pulled::Value(M::into_row(slots))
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

impl<M: Pulls> Pull for Lockstep<M> {
    type Output = M::Row;
    type Failure = M::Failure;

    #[inline(always)]
    fn pull(&mut self) -> Pulled<M::Row, M::Failure> {
        if let Some((slots, from)) = self.unfinished.take() {
            hint::cold_path();
            self.fill_row(slots, from)
        } else if let Some(end) = self.last.take() {
            Pulled::Ended(end)
        } else {
            // A copy of its own, in which a tuple's loop unrolls and its slots are registers.
            self.fill_row(self.members.slots(), 0)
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
