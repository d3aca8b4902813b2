//! The fast path of a merge: every member is read in place.
//!
//! It keeps the same line as the general path, and reads one value ahead as that does, so that
//! ends are noticed at the same points.

use std::collections::VecDeque;

use super::HEAD_START;
use crate::operators::combine::members::in_place;
use crate::primitives::stage::{Context, Downstream, Machine};
use crate::protocol::{End, Pull, Pulled};
use crate::{Completion, Never, Publisher};

pub(super) struct Reading<P: Publisher> {
    /// The next value of each member, and the member unless that value is known to be its last.
    line: VecDeque<(P::Output, Option<P>)>,
}

impl<P: Publisher> Reading<P> {
    pub(super) fn start(
        members: impl IntoIterator<Item = P>,
        cx: &mut Context<Self, impl Downstream<Self>>,
    ) -> Self {
        let mut machine = Self { line: VecDeque::new() };
        for member in members {
            let head_start = if machine.line.is_empty() { HEAD_START } else { 0 };
            machine.read(member, head_start, machine.line.len(), cx);
        }
        machine
    }

    /// Sends up to `allowance` values, as demand lets it, and puts the next in line at `place`.
    fn read(
        &mut self,
        mut member: P,
        mut allowance: usize,
        place: usize,
        cx: &mut Context<Self, impl Downstream<Self>>,
    ) {
        while !cx.is_over() {
            let pulled = in_place(&mut member).pull();
            match pulled {
                Pulled::Value(value) if allowance > 0 && !cx.demand().is_none() => {
                    allowance -= 1;
                    cx.send(value);
                }
                Pulled::Value(value) => {
                    let end = in_place(&mut member).known_end();
                    self.line.insert(place, (value, end.is_none().then_some(member)));
                    return self.note(end, cx);
                }
                Pulled::Skipped => {}
                Pulled::Ended(completion) => return self.note(Some(completion), cx),
            }
        }
    }

    /// Acts on the end of a member, if it has ended.
    fn note(
        &mut self,
        end: Option<Completion<P::Failure>>,
        cx: &mut Context<Self, impl Downstream<Self>>,
    ) {
        if let Some(Completion::Failure(failure)) = end {
            self.line.drain(..).for_each(|(value, _)| cx.send(value));
            cx.end(End::Failure(failure));
        }
    }

    // Out of line, so that the compiler keeps the member in registers.
    #[inline(never)]
    fn forward(
        member: &mut P,
        cx: &mut Context<Self, impl Downstream<Self>>,
    ) -> Option<Completion<P::Failure>> {
        cx.forward(in_place(member))
    }
}

impl<P: Publisher> Machine for Reading<P> {
    type Output = P::Output;
    type Failure = P::Failure;
    type Event = Never;

    fn handle(&mut self, event: Never, _cx: &mut Context<Self, impl Downstream<Self>>) {
        match event {}
    }

    fn advance(&mut self, cx: &mut Context<Self, impl Downstream<Self>>) {
        while !cx.demand().is_none()
            && let Some((value, member)) = self.line.pop_front()
        {
            cx.send(value);
            if cx.is_over() {
                return;
            }
            let Some(mut member) = member else { continue };
            match Self::forward(&mut member, cx) {
                None => self.read(member, 0, 0, cx),
                end => self.note(end, cx),
            }
        }
        if self.line.is_empty() {
            cx.end(End::Finished);
        }
    }
}
