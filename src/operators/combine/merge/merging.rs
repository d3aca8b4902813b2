//! The general path of a merge.
//!
//! A member that waits may send from inside `subscribe` and `request`, and may never stop. To get
//! the later members subscribed to all the same, it is asked for one value at a time, and stopped
//! after its head start. Members that were stopped then stand in a line, each with one value, and
//! are called one after another, which keeps sequences in order at any demand.

use std::collections::VecDeque;
use std::marker::PhantomData;

use super::HEAD_START;
use crate::primitives::stage::{Context, Downstream, Input, Machine};
use crate::protocol::{End, Signal};
use crate::{Demand, Pacing, Publisher};

pub(super) struct Merging<T, E> {
    sides: Vec<Side>,
    /// How many members have yet to finish.
    open: usize,
    /// Values that wait for demand alone, each with its member's index. They go before the line.
    held: VecDeque<(usize, T)>,
    line: VecDeque<(usize, T)>,
    /// What the line is waiting for.
    call: Option<Call>,
    /// Whether the members that cannot wait have been asked for everything.
    is_unlimited: bool,
    /// Whether those that wait, and have yet to answer, have been too.
    are_late_ones_unlimited: bool,
    failure: PhantomData<fn(E)>,
}

struct Side {
    input: Input,
    waits: bool,
    head_start: usize,
}

#[derive(Clone, Copy)]
enum Call {
    Subscribing,
    Requesting(usize),
}

pub(super) enum Event<T, E> {
    Member(usize, Signal<T, E>),
    Returned,
}

/// What a member should owe once its last value has been delivered.
fn quota(demand: Demand) -> Demand {
    if demand.is_unlimited() { demand } else { Demand::ONE }
}

impl<T: Send + 'static, E: Send + 'static> Merging<T, E> {
    pub(super) fn start(
        members: impl IntoIterator<Item: Publisher<Output = T, Failure = E>>,
        cx: &mut Context<Self, impl Downstream<Self>>,
    ) -> Self {
        let demand = cx.demand();
        let mut sides = Vec::new();
        for (index, member) in members.into_iter().enumerate() {
            let waits = member.pacing() == Pacing::Waits;
            let wrap = move |signal| Event::Member(index, signal);
            let input = if waits {
                cx.subscribe(member, Demand::ONE, wrap)
            } else {
                cx.subscribe_one_by_one(member, wrap)
            };
            sides.push(Side { input, waits, head_start: HEAD_START });
        }
        let call = sides.iter().any(|side| side.waits).then_some(Call::Subscribing);
        if call.is_some() {
            cx.after_calls(Event::Returned);
        }
        Self {
            open: sides.len(),
            sides,
            held: VecDeque::new(),
            line: VecDeque::new(),
            call,
            is_unlimited: demand.is_unlimited(),
            are_late_ones_unlimited: false,
            failure: PhantomData,
        }
    }

    #[inline(always)]
    fn take(&mut self, index: usize, value: T, cx: &mut Context<Self, impl Downstream<Self>>) {
        let is_wanted = self.held.is_empty() && !cx.demand().is_none();
        let side = &mut self.sides[index];
        match self.call {
            Some(Call::Subscribing) if side.waits => {
                if is_wanted && self.line.is_empty() && side.head_start > 0 {
                    side.head_start -= 1;
                    cx.send(value);
                    cx.request_up_to(side.input, Demand::ONE);
                } else {
                    self.line.push_back((index, value));
                }
            }
            _ if is_wanted => self.deliver(index, value, cx),
            Some(Call::Requesting(called)) if called == index => {
                self.line.push_front((index, value));
            }
            _ => self.held.push_back((index, value)),
        }
    }

    #[inline(always)]
    fn deliver(&self, index: usize, value: T, cx: &mut Context<Self, impl Downstream<Self>>) {
        cx.send(value);
        let quota = quota(cx.demand());
        cx.request_up_to(self.sides[index].input, quota);
    }
}

impl<T: Send + 'static, E: Send + 'static> Machine for Merging<T, E> {
    type Output = T;
    type Failure = E;
    type Event = Event<T, E>;

    #[inline(always)]
    fn handle(&mut self, event: Self::Event, cx: &mut Context<Self, impl Downstream<Self>>) {
        match event {
            Event::Member(index, Signal::Value(value)) => self.take(index, value, cx),
            Event::Member(_, Signal::End(End::Finished)) => self.open -= 1,
            Event::Member(_, Signal::End(end)) => {
                let waiting = self.held.drain(..).chain(self.line.drain(..));
                waiting.for_each(|(_, value)| cx.send(value));
                cx.end(end);
            }
            Event::Returned => self.call = None,
        }
    }

    #[inline(always)]
    fn advance(&mut self, cx: &mut Context<Self, impl Downstream<Self>>) {
        while !self.held.is_empty()
            && !cx.demand().is_none()
            && let Some((index, value)) = self.held.pop_front()
        {
            self.deliver(index, value, cx);
        }
        if !self.is_unlimited && cx.demand().is_unlimited() {
            self.is_unlimited = true;
            for side in self.sides.iter().filter(|side| !side.waits) {
                cx.request(side.input, Demand::UNLIMITED);
            }
        }
        // A member that owes a value between calls is not synchronous, so it needs no pausing.
        if !self.are_late_ones_unlimited && self.call.is_none() && cx.demand().is_unlimited() {
            self.are_late_ones_unlimited = true;
            for side in &self.sides {
                if !cx.outstanding(side.input).is_none() {
                    cx.request(side.input, Demand::UNLIMITED);
                }
            }
        }
        if self.call.is_none()
            && !cx.demand().is_none()
            && let Some((index, value)) = self.line.pop_front()
        {
            self.deliver(index, value, cx);
            if !self.line.is_empty() {
                self.call = Some(Call::Requesting(index));
                cx.after_calls(Event::Returned);
            }
        }
        if self.open == 0 && self.held.is_empty() && self.line.is_empty() {
            cx.end(End::Finished);
        }
    }

    #[inline(always)]
    fn can_pass(&self, _sender: Input) -> bool {
        self.is_unlimited && self.held.is_empty()
    }

    #[inline(always)]
    fn pass(&mut self, event: Self::Event, send: impl FnOnce(Self::Output)) {
        if let Event::Member(_, Signal::Value(value)) = event {
            send(value);
        }
    }
}
