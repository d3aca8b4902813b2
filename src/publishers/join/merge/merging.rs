//! The general path of a merge.
//!
//! A member that waits may send from inside `subscribe` and `request`, and may never stop. To get
//! the later members subscribed to all the same, it is asked for one value at a time, and stopped
//! after a turn. Members that were stopped then stand in a line, each with one value, and are called
//! one after another for a turn each, which keeps short sequences in order at any demand.

use std::collections::VecDeque;
use std::marker::PhantomData;

use crate::collections::Queue;
use crate::machine::{Context, End, Input, Machine, Role, Signal};
use crate::primitives::fairness::TURN;
use crate::{Demand, Pacing, Publisher};

pub(super) struct Merging<T, E> {
    sides: Vec<Side>,
    /// How many members have yet to finish.
    open: usize,
    /// Values that wait for demand alone, each with its member's index. They go before the line.
    held: Queue<(usize, T)>,
    line: VecDeque<(usize, T)>,
    /// What the line is waiting for.
    call: Option<Call>,
    /// The member that was last called, and how many values have been sent since its turn began.
    turn: (usize, usize),
    /// Whether the members that cannot wait have been asked for everything.
    is_unlimited: bool,
    /// Whether those that wait, and have yet to answer, have been asked for their whole quota.
    are_late_ones_asked: bool,
    failure: PhantomData<fn(E)>,
}

struct Side {
    input: Input,
    waits: bool,
    is_open: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Call {
    Subscribing,
    Requesting(usize),
}

pub(super) enum Event<T, E> {
    Member(usize, Signal<T, E>),
    Returned,
}

impl<T: Send + 'static, E: Send + 'static> Merging<T, E> {
    pub(super) fn start(
        members: impl IntoIterator<Item: Publisher<Output = T, Failure = E>>,
        cx: &mut impl Context<Self>,
    ) -> Self {
        let demand = cx.demand();
        let mut sides = Vec::new();
        for (index, member) in members.into_iter().enumerate() {
            let waits = member.pacing() == Pacing::Waits;
            let wrap = move |signal| Event::Member(index, signal);
            let input = if waits {
                cx.internals().subscribe_as(Role::Counted, member, Demand::ONE, wrap)
            } else {
                cx.internals().subscribe_one_by_one(member, wrap)
            };
            sides.push(Side { input, waits, is_open: true });
        }
        let call = sides.iter().any(|side| side.waits).then_some(Call::Subscribing);
        if call.is_some() {
            cx.internals().after_calls(Event::Returned);
        }
        Self {
            open: sides.len(),
            sides,
            held: Queue::new(),
            line: VecDeque::new(),
            call,
            turn: (0, 0),
            is_unlimited: demand.is_unlimited(),
            are_late_ones_asked: false,
            failure: PhantomData,
        }
    }

    #[inline]
    fn take(&mut self, index: usize, value: T, cx: &mut impl Context<Self>) {
        let is_wanted = self.held.is_empty() && !cx.demand().is_none();
        match self.call {
            Some(Call::Subscribing)
                if self.sides[index].waits && cx.internals().is_inside_call() =>
            {
                if self.line.is_empty() && self.turn.0 != index {
                    self.turn = (index, 0);
                }
                if is_wanted && self.line.is_empty() && !self.is_turn_over() {
                    self.turn.1 += 1;
                    cx.send(value);
                    cx.request_up_to(self.sides[index].input, Demand::ONE);
                } else {
                    self.line.push_back((index, value));
                }
            }
            Some(Call::Requesting(called))
                if called == index
                    && (!is_wanted || self.is_turn_over() && cx.internals().is_inside_call()) =>
            {
                self.line.push_front((index, value));
            }
            _ if is_wanted => self.deliver(index, value, cx),
            _ => self.held.push_back((index, value)),
        }
    }

    fn is_turn_over(&self) -> bool {
        self.turn.1 >= TURN
    }

    /// A member that others stand in line behind has to be stoppable after each value.
    #[inline]
    fn deliver(&mut self, index: usize, value: T, cx: &mut impl Context<Self>) {
        self.turn.1 = self.turn.1.saturating_add(1);
        cx.send(value);
        let is_ahead = self.turn.0 == index && !self.line.is_empty();
        let quota = if is_ahead { Demand::ONE } else { cx.internals().quota() };
        cx.request_up_to(self.sides[index].input, quota);
    }

    fn call_next(&mut self, cx: &mut impl Context<Self>) {
        if self.line.is_empty() || self.call.is_some() || cx.demand().is_none() {
            return;
        }
        if self.is_turn_over() && self.line[0].0 == self.turn.0 {
            self.line.rotate_left(1);
        }
        let Some((index, value)) = self.line.pop_front() else { return };
        if self.is_turn_over() || self.turn.0 != index {
            self.turn = (index, 0);
        }
        self.deliver(index, value, cx);
        if !self.line.is_empty() {
            self.call = Some(Call::Requesting(index));
            cx.internals().after_calls(Event::Returned);
        }
    }

    fn close(&mut self, index: usize) {
        self.open -= usize::from(self.sides[index].is_open);
        self.sides[index].is_open = false;
    }

    #[cold]
    fn fail(&mut self, index: usize, end: End<E>, cx: &mut impl Context<Self>) {
        self.close(index);
        if !cx.internals().is_held_back() {
            self.held.drain(..).chain(self.line.drain(..)).for_each(|(_, value)| cx.send(value));
        } else if self.call.is_some() && cx.internals().is_inside_call() {
            // Without pacing, the members that stand behind this one would not have started.
            let mut later: Vec<_> = self.line.iter().map(|(member, _)| *member).collect();
            if self.call == Some(Call::Subscribing) {
                later.extend(index..self.sides.len());
            }
            for member in later.into_iter().filter(|member| *member > index) {
                self.close(member);
                cx.cancel(self.sides[member].input);
            }
            self.line.retain(|(member, _)| *member <= index);
        }
        cx.wind_down(end);
    }
}

impl<T: Send + 'static, E: Send + 'static> Machine for Merging<T, E> {
    type Output = T;
    type Failure = E;
    type Event = Event<T, E>;

    #[inline]
    fn handle(&mut self, event: Self::Event, cx: &mut impl Context<Self>) {
        match event {
            Event::Member(index, Signal::Value(value)) => self.take(index, value, cx),
            Event::Member(index, Signal::End(End::Finished)) => self.close(index),
            Event::Member(index, Signal::End(end)) => self.fail(index, end, cx),
            Event::Returned => self.call = None,
        }
    }

    #[inline]
    fn advance(&mut self, cx: &mut impl Context<Self>) {
        if self.is_turn_over() {
            self.call_next(cx);
        }
        while !self.held.is_empty()
            && !cx.demand().is_none()
            && let Some((index, value)) = self.held.pop_front()
        {
            self.deliver(index, value, cx);
        }
        if !self.is_unlimited && cx.demand().is_unlimited() {
            self.is_unlimited = true;
            self.are_late_ones_asked = false;
            for side in self.sides.iter().filter(|side| !side.waits) {
                cx.request(side.input, Demand::UNLIMITED);
            }
        }
        // A member that owes a value between calls is not synchronous, so it needs no pausing.
        if !self.are_late_ones_asked && self.call.is_none() && cx.internals().quota() > Demand::ONE
        {
            self.are_late_ones_asked = true;
            for side in &self.sides {
                if !cx.outstanding(side.input).is_none() {
                    let quota = cx.internals().quota();
                    cx.request_up_to(side.input, quota);
                }
            }
        }
        self.call_next(cx);
        if self.open == 0 && self.held.is_empty() && self.line.is_empty() {
            cx.end(End::Finished);
        }
    }

    #[inline]
    fn can_pass(&self, _sender: Input) -> bool {
        self.is_unlimited && self.held.is_empty()
    }

    #[inline]
    fn pass(&mut self, event: Self::Event, send: impl FnOnce(Self::Output)) {
        if let Event::Member(_, Signal::Value(value)) = event {
            send(value);
        }
    }
}
