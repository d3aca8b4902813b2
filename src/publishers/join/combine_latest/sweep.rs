//! `combine_latest` in place, for a reader that wants everything.
//!
//! A member that knows its length runs to its end before the next one starts, so most often only the
//! last makes rows. The others take turns.

use std::collections::VecDeque;
use std::mem;
use std::ops::ControlFlow;

use crate::Completion;
use crate::primitives::fairness::TURN;
use crate::protocol::watch::Tally;
use crate::protocol::{FINITE, Origin, Pull, Pulled};
use crate::publishers::join::members::Pulls;

pub(super) struct Sweep<M: Pulls, Y> {
    members: M,
    latest: M::Slots,
    /// The index of the member whose turn it is.
    current: usize,
    /// How many members have had a turn. The others go before those that have `paused`.
    started: usize,
    paused: VecDeque<usize>,
    /// How many steps the current turn has taken.
    steps: usize,
    /// How many members have yet to send a value.
    lacking: usize,
    tally: Y,
}

impl<M: Pulls<Value: Clone>, Y: Tally> Sweep<M, Y> {
    #[inline]
    pub(super) fn new(members: M, tally: Y) -> Self {
        let (latest, len) = (members.slots(), members.len());
        Self {
            members,
            latest,
            current: 0,
            started: 1,
            paused: VecDeque::new(),
            steps: 0,
            lacking: len,
            tally,
        }
    }

    /// Whether only the last member is left, so that its values need not be kept.
    #[inline]
    fn is_at_last(&self) -> bool {
        self.current == self.members.len() - 1 && self.paused.is_empty()
    }

    #[inline(always)]
    fn pull_last(&mut self) -> Pulled<M::Row, M::Failure> {
        let (latest, last) = (self.latest.as_mut(), self.members.len() - 1);
        let mut newest = match self.members.pull(last) {
            Pulled::Value(value) => Some(value),
            Pulled::Skipped => return Pulled::Skipped,
            Pulled::Ended(completion) => return Pulled::Ended(completion),
        };
        self.tally.note_held(|_| 0);
        Pulled::Value(M::row(last + 1, |index| {
            let value = if index == last { newest.take() } else { latest[index].clone() };
            value.expect("every member has sent a value")
        }))
    }

    /// Returns whether any member is left.
    #[inline]
    fn start_next(&mut self) -> bool {
        let fresh = (self.started < self.members.len()).then_some(self.started);
        self.started += usize::from(fresh.is_some());
        self.steps = 0;
        fresh.or_else(|| self.paused.pop_front()).map(|next| self.current = next).is_some()
    }

    #[inline]
    fn pull_any(&mut self) -> Pulled<M::Row, M::Failure> {
        if self.steps == TURN {
            self.steps = 0;
            if self.members.origin(self.current) != Origin::Finite {
                self.paused = with(mem::take(&mut self.paused), self.current);
                self.start_next();
            }
        }
        self.steps += 1;
        let (latest, index) = (self.latest.as_mut(), self.current);
        match self.members.pull(index) {
            Pulled::Value(value) => {
                self.lacking -= usize::from(latest[index].replace(value).is_none());
                self.tally.note_held(|_| unsent(latest.len(), self.lacking));
                if self.lacking == 0 {
                    let value = |index: usize| latest[index].clone().expect("none is lacking");
                    return Pulled::Value(M::row(self.members.len(), value));
                }
            }
            Pulled::Skipped => {}
            Pulled::Ended(Completion::Finished) if latest[index].is_some() => {
                if !self.start_next() {
                    return Pulled::Ended(Completion::Finished);
                }
            }
            Pulled::Ended(completion) => return Pulled::Ended(completion),
        }
        Pulled::Skipped
    }
}

/// How many of the latest values have been in no row.
#[inline]
fn unsent(members: usize, lacking: usize) -> usize {
    if lacking == 0 { 0 } else { members - lacking }
}

/// By value, so that the compiler can keep the rest of a sweep in registers.
#[cold]
fn with(mut paused: VecDeque<usize>, index: usize) -> VecDeque<usize> {
    paused.push_back(index);
    paused
}

impl<M: Pulls<Value: Clone>, Y: Tally> Pull for Sweep<M, Y> {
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
        // What `pull_any` would do, in a loop for each member that unrolling makes a tight one.
        for index in 0..self.members.len() - 1 {
            if self.started != index + 1 || !self.members.ends_within(index, FINITE) {
                continue;
            }
            let mut newest = None;
            let end = loop {
                match self.members.pull(index) {
                    Pulled::Value(value) => newest = Some(value),
                    Pulled::Skipped => {}
                    Pulled::Ended(end) => break Some(end),
                }
                if !each(None) {
                    break None;
                }
            };
            let slot = &mut self.latest.as_mut()[index];
            if let Some(newest) = newest {
                self.lacking -= usize::from(slot.replace(newest).is_none());
                self.tally.note_held(|_| unsent(self.members.len(), self.lacking));
            }
            if slot.is_none() || !matches!(end, Some(Completion::Finished)) {
                return end;
            }
            self.start_next();
            // Its end is a step, as it is for `pull`, or turns would end elsewhere.
            each(None).then_some(())?;
        }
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
        self.is_at_last().then(|| self.members.known_end(self.current))?
    }
}
