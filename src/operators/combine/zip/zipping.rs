//! The general path of a zip: a queue for each member.

use std::collections::VecDeque;

use crate::operators::combine::members::{Heard, Members};
use crate::primitives::stage::{Context, Downstream, Input, Machine};
use crate::protocol::{End, Signal};
use crate::{Demand, Pacing};

/// How far a member that waits may get ahead, once some member has been slow to answer.
///
/// Until then it is one value. Synchronous members gain nothing from more, and a member that was
/// read ahead would fail before rows that it had already supplied.
const WINDOW: usize = 64;

pub(super) struct Zipping<M: Members> {
    sides: Vec<Side<M::Value>>,
    /// How many queues are empty.
    lacking: usize,
    window: usize,
    /// The demand that the members were last asked to meet, until a row changes what they owe.
    asked_for: Option<Demand>,
    has_asked: bool,
}

struct Side<V> {
    input: Input,
    pacing: Pacing,
    queue: VecDeque<V>,
    has_finished: bool,
}

pub(super) enum Event<V, E> {
    Member(Heard<V, E>),
    /// The first round of requests has returned.
    Asked,
}

impl<V, E> From<Heard<V, E>> for Event<V, E> {
    fn from(heard: Heard<V, E>) -> Self {
        Self::Member(heard)
    }
}

/// How many values a member should have queued or owe (rule 9).
fn quota(pacing: Pacing, demand: Demand, window: usize) -> Demand {
    if pacing == Pacing::Waits { demand.min(Demand::max(window)) } else { demand }
}

impl<M: Members> Zipping<M> {
    pub(super) fn start(members: M, cx: &mut Context<Self, impl Downstream<Self>>) -> Self {
        let (demand, window) = (cx.demand(), 1);
        let inputs = members.subscribe(cx, |pacing| quota(pacing, demand, window));
        let side =
            |(input, pacing)| Side { input, pacing, queue: VecDeque::new(), has_finished: false };
        let sides: Vec<_> = inputs.into_iter().map(side).collect();
        if sides.is_empty() {
            cx.end(End::Finished);
        }
        Self { lacking: sides.len(), sides, window, asked_for: None, has_asked: false }
    }

    fn send_row(&mut self, cx: &mut Context<Self, impl Downstream<Self>>) {
        let mut is_last = false;
        let row = M::row(self.sides.len(), |index| {
            let side = &mut self.sides[index];
            let value = side.queue.pop_front().expect("no queue is empty");
            if side.queue.is_empty() {
                self.lacking += 1;
                is_last |= side.has_finished;
            }
            value
        });
        self.asked_for = None;
        cx.send(row);
        if is_last {
            cx.end(End::Finished);
        }
    }
}

impl<M: Members> Machine for Zipping<M> {
    type Output = M::Row;
    type Failure = M::Failure;
    type Event = Event<M::Value, M::Failure>;

    #[inline]
    fn handle(&mut self, event: Self::Event, cx: &mut Context<Self, impl Downstream<Self>>) {
        match event {
            Event::Member(Heard(index, Signal::Value(value))) => {
                let queue = &mut self.sides[index].queue;
                self.lacking -= usize::from(queue.is_empty());
                queue.push_back(value);
                if self.lacking == 0 {
                    self.send_row(cx);
                }
            }
            Event::Member(Heard(index, Signal::End(End::Finished)))
                if !self.sides[index].queue.is_empty() =>
            {
                self.sides[index].has_finished = true;
            }
            Event::Member(Heard(_, Signal::End(end))) => cx.end(end),
            Event::Asked => {
                if self.sides.iter().any(|side| !cx.outstanding(side.input).is_none()) {
                    self.window = WINDOW;
                    self.asked_for = None;
                }
            }
        }
    }

    /// Visits the members only after a row or a request, so that a value costs constant time.
    #[inline]
    fn advance(&mut self, cx: &mut Context<Self, impl Downstream<Self>>) {
        let demand = cx.demand();
        if demand.is_none() || self.asked_for.replace(demand) == Some(demand) {
            return;
        }
        for side in &self.sides {
            let quota = quota(side.pacing, demand, self.window);
            let expected = cx.outstanding(side.input) + side.queue.len();
            // A window is refilled by halves, so that requests are rare.
            if side.pacing != Pacing::Waits || expected * 2 <= quota {
                cx.request(side.input, expected.short_of(quota));
            }
        }
        if !self.has_asked {
            self.has_asked = true;
            cx.after_calls(Event::Asked);
        }
    }
}
