//! The fast path of `combine_latest`: every member is read in place, for a subscriber
//! that wants everything.
//!
//! Each member then runs to its end before the next one starts, so only the last makes rows.

use super::combining::{Combining, Event};
use crate::Completion;
use crate::machine::{Context, Stop};
use crate::protocol::{Pull, Pulled};
use crate::publishers::join::members::Members;

/// Whether every member can be read in place, and all but the last say that they end.
pub(super) fn applies_to(members: &mut impl Members) -> bool {
    members.can_pull() && (0..members.len() - 1).all(|index| members.is_finite(index))
}

pub(super) struct Sweep<M: Members> {
    rows: Rows<M>,
    takes_turns: bool,
    pub(super) is_paused: bool,
}

impl<M: Members<Value: Clone>> Sweep<M> {
    /// Reads all but the last member. Returns `None` if that ended the stage.
    #[inline(never)]
    pub(super) fn start(members: M, cx: &mut impl Context<Combining<M>>) -> Option<Self> {
        let mut rows = Rows { latest: members.slots(), members };
        let last = rows.latest.as_mut().len() - 1;
        for (index, slot) in rows.latest.as_mut()[..last].iter_mut().enumerate() {
            let completion = loop {
                if cx.is_over() {
                    return None;
                }
                match rows.members.pull(index) {
                    Pulled::Value(value) => *slot = Some(value),
                    Pulled::Skipped => {}
                    Pulled::Ended(completion) => break completion,
                }
            };
            if slot.is_none() || matches!(completion, Completion::Failure(_)) {
                cx.end(completion.into());
                return None;
            }
        }
        Some(Self { takes_turns: cx.internals().must_take_turns(&rows), rows, is_paused: false })
    }

    /// Returns itself unless it has ended. By value, so that the compiler keeps it in registers.
    #[inline(never)]
    pub(super) fn run(self, cx: &mut impl Context<Combining<M>>) -> Option<Self> {
        let Self { mut rows, takes_turns, .. } = self;
        let stop = if takes_turns {
            cx.internals().forward_metered(&mut rows)
        } else {
            cx.internals().forward(&mut rows)
        };
        let is_paused = matches!(stop, Stop::TurnOver);
        if is_paused {
            cx.internals().next_turn(Event::NextTurn);
        } else if let Stop::Ended(completion) = stop {
            cx.end(completion.into());
            return None;
        }
        Some(Self { rows, takes_turns, is_paused })
    }
}

/// The values of the last member, each beside the final values of the others.
struct Rows<M: Members> {
    members: M,
    latest: M::Slots,
}

impl<M: Members<Value: Clone>> Pull<M::Row, M::Failure> for Rows<M> {
    #[inline(always)]
    fn pull(&mut self) -> Pulled<M::Row, M::Failure> {
        let latest = self.latest.as_mut();
        let last = latest.len() - 1;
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

    fn known_end(&mut self) -> Option<Completion<M::Failure>> {
        self.members.known_end(self.latest.as_mut().len() - 1)
    }
}
