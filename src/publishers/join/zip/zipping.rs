//! The general path of a zip: a queue for each member.

use crate::collections::Queue;
use crate::machine::{Context, End, Input, Machine, Role, Signal};
use crate::publishers::join::members::{Heard, Members};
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
    /// Whether no member is paced, and none has ended.
    is_free_running: bool,
    /// That of a member whose values are still being paired.
    failure: Option<End<M::Failure>>,
}

struct Side<V> {
    input: Input,
    pacing: Pacing,
    queue: Queue<V>,
    /// How many of its values have been waiting when it was stopped, up to about a window.
    stops: usize,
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
    pub(super) fn start(members: M, cx: &mut impl Context<Self>) -> Self {
        let (demand, window) = (cx.demand(), 1);
        let inputs = members.subscribe(Role::Zipped, cx, |pacing| quota(pacing, demand, window));
        let side = |(input, pacing)| Side {
            input,
            pacing,
            queue: Queue::new(),
            stops: 0,
            has_finished: false,
        };
        let sides: Vec<_> = inputs.into_iter().map(side).collect();
        if sides.is_empty() {
            cx.end(End::Finished);
        }
        Self {
            lacking: sides.len(),
            is_free_running: sides.iter().all(|side| side.pacing != Pacing::Waits),
            sides,
            window,
            asked_for: None,
            has_asked: false,
            failure: None,
        }
    }

    /// Returns whether that completes a row.
    #[inline]
    fn queue(&mut self, index: usize, value: M::Value) -> bool {
        let queue = &mut self.sides[index].queue;
        self.lacking -= usize::from(queue.is_empty());
        queue.push_back(value);
        self.lacking == 0
    }

    #[inline]
    fn take_first(&mut self, index: usize) -> M::Value {
        let queue = &mut self.sides[index].queue;
        let value = queue.pop_front().expect("no queue is empty");
        self.lacking += usize::from(queue.is_empty());
        value
    }

    fn send_row(&mut self, cx: &mut impl Context<Self>) {
        self.asked_for = None;
        cx.send(M::row(self.sides.len(), |index| self.take_first(index)));
        if self.sides.iter().any(|side| side.has_finished && side.queue.is_empty()) {
            cx.end(self.failure.take().unwrap_or(End::Finished));
        }
    }

    /// Unpaired values are dropped, as an open batch is, unless the zip's own pacing may be why
    /// they have no partner (rule 14).
    fn end_member(&mut self, index: usize, end: End<M::Failure>, cx: &mut impl Context<Self>) {
        let side = &mut self.sides[index];
        (side.has_finished, self.is_free_running) = (true, false);
        let is_finish = matches!(end, End::Finished);
        if side.queue.is_empty() || !is_finish && side.pacing != Pacing::Waits {
            cx.end(self.failure.take().unwrap_or(end));
        } else if !is_finish && side.stops >= WINDOW {
            self.failure.get_or_insert(end);
        } else if !is_finish {
            cx.internals().fail_when_idle(self.failure.take().unwrap_or(end));
        }
    }
}

impl<M: Members> Machine for Zipping<M> {
    type Output = M::Row;
    type Failure = M::Failure;
    type Event = Event<M::Value, M::Failure>;

    #[inline]
    fn handle(&mut self, event: Self::Event, cx: &mut impl Context<Self>) {
        match event {
            Event::Member(Heard(index, Signal::Value(value))) => {
                let completes_row = self.queue(index, value);
                let Side { input, queue, stops, .. } = &mut self.sides[index];
                if *stops < WINDOW && cx.outstanding(*input).is_none() {
                    *stops += queue.len();
                }
                if completes_row {
                    self.send_row(cx);
                }
            }
            Event::Member(Heard(index, Signal::End(end))) => self.end_member(index, end, cx),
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
    fn advance(&mut self, cx: &mut impl Context<Self>) {
        let demand = cx.demand();
        if let Some(failure) = self.failure.take_if(|_| !cx.reads_to_end()) {
            cx.internals().fail_when_idle(failure);
        }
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
            cx.internals().after_calls(Event::Asked);
        }
    }

    #[inline]
    fn can_pass(&self, _sender: Input) -> bool {
        self.is_free_running
    }

    #[inline(always)]
    fn pass(&mut self, event: Self::Event, send: impl FnOnce(Self::Output)) {
        let Event::Member(Heard(sender, Signal::Value(value))) = event else { return };
        if self.lacking > 1 || !self.sides[sender].queue.is_empty() {
            self.queue(sender, value);
        } else {
            let mut value = Some(value);
            send(M::row(self.sides.len(), |index| {
                value.take_if(|_| index == sender).unwrap_or_else(|| self.take_first(index))
            }));
        }
    }
}
