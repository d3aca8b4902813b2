//! The fast path of a merge: every member is read in place.
//!
//! It keeps the same line as the general path, and reads one value ahead as that does, so that
//! ends are noticed at the same points.

use std::collections::VecDeque;

use crate::Completion;
use crate::machine::{Context, End, Machine, Stop};
use crate::primitives::fairness::TURN;
use crate::protocol::{Pull, Pulled};

pub(super) struct Reading<V: Pull> {
    line: VecDeque<Member<V>>,
    /// How much of its turn the first in line has had.
    pulls: usize,
    is_paused: bool,
}

struct Member<V: Pull> {
    /// Absent if it has skipped a whole turn of values.
    next: Option<V::Output>,
    /// Absent if `next` is known to be its last value.
    rest: Option<V>,
}

pub(super) struct NextTurn;

impl<V: Pull> Reading<V> {
    pub(super) fn start(members: impl IntoIterator<Item = V>, cx: &mut impl Context<Self>) -> Self {
        let mut machine = Self { line: VecDeque::new(), pulls: 0, is_paused: false };
        for mut member in members {
            if cx.is_over() || cx.is_winding_down() {
                break;
            }
            let mut end = None;
            if machine.line.is_empty() {
                machine.pulls = 0;
                end = (!cx.demand().is_none()).then(|| machine.forward(&mut member, cx)).flatten();
            }
            if end.is_none() {
                end = machine.read_ahead(member, machine.line.len(), cx);
            }
            if let Some(Completion::Failure(failure)) = end {
                machine.fail(failure, machine.line.len(), cx);
            }
        }
        machine
    }

    /// Puts the next value of `member` in line at `place`. Returns its end, if it comes to that.
    fn read_ahead(
        &mut self,
        mut member: V,
        place: usize,
        cx: &mut impl Context<Self>,
    ) -> Option<Completion<V::Failure>> {
        for _ in (0..TURN).take_while(|_| !cx.is_over()) {
            match member.pull() {
                Pulled::Value(value) => {
                    let end = member.known_end();
                    let rest = end.is_none().then_some(member);
                    self.line.insert(place, Member { next: Some(value), rest });
                    return end;
                }
                Pulled::Skipped => {}
                Pulled::Ended(completion) => {
                    // First: Rust leaks a return value if a local's destructor panics.
                    drop(member);
                    return Some(completion);
                }
            }
        }
        self.line.insert(place, Member { next: None, rest: Some(member) });
        if place == 0 {
            self.pulls = TURN;
        }
        None
    }

    /// The first `earlier` in line would have run to their ends by now, but for pacing.
    fn fail(&mut self, failure: V::Failure, earlier: usize, cx: &mut impl Context<Self>) {
        if cx.internals().is_held_back() {
            self.line.truncate(earlier);
        } else {
            for Member { next, .. } in self.line.drain(..) {
                next.into_iter().for_each(|value| cx.send(value));
            }
        }
        cx.wind_down(End::Failure(failure));
    }

    // Out of line, so that the compiler keeps the member in registers.
    #[inline(never)]
    fn forward(
        &mut self,
        member: &mut V,
        cx: &mut impl Context<Self>,
    ) -> Option<Completion<V::Failure>> {
        let mut pulls = self.pulls;
        let stop = cx.internals().forward_turn(member, &mut pulls);
        cx.internals().spend(pulls - self.pulls);
        self.pulls = pulls;
        if let Stop::Ended(completion) = stop { Some(completion) } else { None }
    }
}

impl<V: Pull> Machine for Reading<V> {
    type Output = V::Output;
    type Failure = V::Failure;
    type Event = NextTurn;

    fn handle(&mut self, _: NextTurn, _cx: &mut impl Context<Self>) {
        self.is_paused = false;
    }

    fn advance(&mut self, cx: &mut impl Context<Self>) {
        while !self.is_paused && !cx.is_over() {
            if self.pulls >= TURN && !self.line.is_empty() {
                self.pulls = 0;
                self.line.rotate_left(1);
                if cx.internals().shares_thread() || cx.is_winding_down() {
                    self.is_paused = true;
                    cx.internals().next_turn(NextTurn);
                    return;
                }
            }
            let has_demand = !cx.demand().is_none();
            let Some(Member { next, rest }) =
                self.line.pop_front_if(|it| has_demand || it.next.is_none())
            else {
                break;
            };
            if let Some(value) = next {
                self.pulls += 1;
                cx.send(value);
            }
            let others = self.line.len();
            let mut end = None;
            if let Some(mut member) = rest.filter(|_| !cx.is_over()) {
                end = self.forward(&mut member, cx);
                if end.is_none() {
                    end = self.read_ahead(member, 0, cx);
                }
            }
            if self.line.len() == others {
                self.pulls = 0;
            }
            if let Some(Completion::Failure(failure)) = end {
                self.fail(failure, self.line.len() - others, cx);
            }
        }
        if self.line.is_empty() {
            cx.end(End::Finished);
        }
    }
}
