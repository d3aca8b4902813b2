//! The fast path of `combine_latest`: every member is read in place, under unlimited demand.
//!
//! Each member then runs to its end before the next one starts, so only the last makes rows.

use super::combining::Combining;
use crate::Completion;
use crate::operators::combine::members::Members;
use crate::primitives::stage::{Context, Downstream};
use crate::protocol::{Pull, Pulled};

/// Returns once the stage has ended or been cancelled.
#[inline(never)]
pub(super) fn run<M: Members<Value: Clone>>(
    members: M,
    cx: &mut Context<Combining<M>, impl Downstream<Combining<M>>>,
) {
    let mut rows = Rows { latest: members.slots(), members };
    let last = rows.latest.as_mut().len() - 1;
    for (index, slot) in rows.latest.as_mut()[..last].iter_mut().enumerate() {
        let completion = loop {
            if cx.is_over() {
                return;
            }
            match rows.members.pull(index) {
                Pulled::Value(value) => *slot = Some(value),
                Pulled::Skipped => {}
                Pulled::Ended(completion) => break completion,
            }
        };
        if slot.is_none() || matches!(completion, Completion::Failure(_)) {
            return cx.end(completion.into());
        }
    }
    if let Some(completion) = cx.forward(&mut rows) {
        cx.end(completion.into());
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
