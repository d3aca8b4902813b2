//! `combine_latest` in place, for a reader that wants everything.
//!
//! A member that knows its length runs to its end before the next one starts, so most often only the
//! last makes rows. The others take turns.

use std::ops::ControlFlow;

use smallvec::SmallVec;

use crate::Completion;
use crate::primitives::fairness::TURN;
use crate::protocol::{Pull, Pulled, is_finite};
use crate::publishers::join::members::Pulls;

pub(super) struct Sweep<M: Pulls> {
    members: M,
    latest: M::Slots,
    /// The indices of the members that have not finished. It is the turn of the first.
    line: SmallVec<[usize; 4]>,
    /// How many steps that has taken in its turn.
    steps: usize,
    /// How many members have yet to send a value.
    lacking: usize,
}

impl<M: Pulls<Value: Clone>> Sweep<M> {
    #[inline]
    pub(super) fn new(members: M) -> Self {
        let (latest, len) = (members.slots(), members.len());
        Self { members, latest, line: (0..len).collect(), steps: 0, lacking: len }
    }

    /// Whether only the last member is left, so that its values need not be kept.
    #[inline(always)]
    fn is_at_last(&self) -> bool {
        self.line.len() == 1 && self.line[0] == self.members.len() - 1
    }

    #[inline(always)]
    fn pull_last(&mut self) -> Pulled<M::Row, M::Failure> {
        let (latest, last) = (self.latest.as_mut(), self.members.len() - 1);
        let mut newest = match self.members.pull(last) {
            Pulled::Value(value) => Some(value),
            Pulled::Skipped => return Pulled::Skipped,
            Pulled::Ended(completion) => return Pulled::Ended(completion),
        };
        Pulled::Value(M::row(last + 1, |index| {
            let value = if index == last { newest.take() } else { latest[index].clone() };
            value.expect("every member has sent a value")
        }))
    }

    #[inline]
    fn pull_any(&mut self) -> Pulled<M::Row, M::Failure> {
        if self.steps == TURN {
            self.steps = 0;
            if !is_finite(self.members.max_len(self.line[0])) {
                self.line.rotate_left(1);
            }
        }
        self.steps += 1;
        let (latest, index) = (self.latest.as_mut(), self.line[0]);
        match self.members.pull(index) {
            Pulled::Value(value) => {
                self.lacking -= usize::from(latest[index].replace(value).is_none());
                if self.lacking == 0 {
                    let value = |index: usize| latest[index].clone().expect("none is lacking");
                    return Pulled::Value(M::row(self.members.len(), value));
                }
            }
            Pulled::Skipped => {}
            Pulled::Ended(Completion::Finished)
                if latest[index].is_some() && self.line.len() > 1 =>
            {
                self.line.remove(0);
                self.steps = 0;
            }
            Pulled::Ended(completion) => return Pulled::Ended(completion),
        }
        Pulled::Skipped
    }
}

impl<M: Pulls<Value: Clone>> Pull for Sweep<M> {
    type Output = M::Row;
    type Failure = M::Failure;

    #[inline]
    fn pull(&mut self) -> Pulled<M::Row, M::Failure> {
        if self.is_at_last() { self.pull_last() } else { self.pull_any() }
    }

    #[inline]
    fn read(
        &mut self,
        mut each: impl FnMut(Option<M::Row>) -> bool,
    ) -> Option<Completion<M::Failure>> {
        while !self.is_at_last() {
            if let ControlFlow::Break(end) = self.pull_any().show(&mut each) {
                return end;
            }
        }
        loop {
            if let ControlFlow::Break(end) = self.pull_last().show(&mut each) {
                return end;
            }
        }
    }

    fn known_end(&mut self) -> Option<Completion<M::Failure>> {
        if let [last] = self.line[..] { self.members.known_end(last) } else { None }
    }
}
