//! Starts an inner for each value that a backlog lets through, and merges what they send.

use std::marker::PhantomData;

use super::backlog::Backlog;
use crate::machine::{self, Context, End, Input, Machine, Signal};
use crate::operators::flatten::full_slots;
use crate::primitives::Queue;
use crate::primitives::table::{Key, Table};
use crate::{Demand, Pacing, Publisher, Subscriber};

/// An outer that can wait does so while this many values wait, or this many results.
const WINDOW: usize = 1024;

pub(super) fn launch<P: Publisher, Q: Publisher<Failure = P::Failure>>(
    upstream: P,
    max: Demand,
    backlog: impl Backlog<P::Output>,
    transform: impl FnMut(P::Output) -> Q + Send + 'static,
    subscriber: impl Subscriber<Input = Q::Output, Failure = P::Failure>,
) {
    machine::launch(subscriber, |cx| Dispatching {
        outer_waits: upstream.pacing() == Pacing::Waits,
        outer: Some(cx.subscribe(upstream, Demand::NONE, Event::Outer)),
        max,
        backlog,
        transform,
        inners: Table::new(),
        results: Queue::new(),
        is_unlimited: false,
        has_inner_failed: false,
        values: PhantomData,
    });
}

struct Dispatching<T, B: Backlog<T>, F, Q: Publisher> {
    outer_waits: bool,
    /// Absent once it has ended.
    outer: Option<Input>,
    max: Demand,
    backlog: B,
    transform: F,
    /// Each keeps its slot and its lease until its values have been delivered.
    inners: Table<Inner<B::Lease>>,
    /// Values that wait for demand, each with its inner's key.
    results: Queue<(Key, Q::Output)>,
    /// Whether the inners have been asked for everything.
    is_unlimited: bool,
    has_inner_failed: bool,
    values: PhantomData<fn(T)>,
}

struct Inner<L> {
    /// Absent once it has ended.
    input: Option<Input>,
    /// How many of `results` are its own.
    held: usize,
    lease: L,
}

enum Event<T, U, E> {
    Outer(Signal<T, E>),
    Inner(Key, Signal<U, E>),
}

impl<T, B, F, Q> Dispatching<T, B, F, Q>
where
    T: Send + 'static,
    B: Backlog<T>,
    F: FnMut(T) -> Q + Send + 'static,
    Q: Publisher,
{
    /// What each inner should owe.
    fn quota(&self) -> Demand {
        if self.is_unlimited { Demand::UNLIMITED } else { Demand::ONE }
    }

    fn has_free_slot(&self) -> bool {
        Demand::max(self.inners.len()) < self.max
    }

    fn start(&mut self, value: T, lease: B::Lease, cx: &mut impl Context<Self>) {
        let (inner, key) = ((self.transform)(value), self.inners.next_key());
        let input = cx.subscribe(inner, self.quota(), move |signal| Event::Inner(key, signal));
        self.inners.insert(Inner { input: Some(input), held: 0, lease });
        // A value that was accepted before the outer's failure gets its own turn (rule 14).
        cx.internals().prolong_wind_down();
    }

    fn flush(&mut self, cx: &mut impl Context<Self>) {
        while !cx.demand().is_none()
            && let Some((key, value)) = self.results.pop_front()
        {
            self.inners.at(key).held -= 1;
            cx.send(value);
            self.attend(key, cx);
        }
    }

    /// Once an inner's values are delivered, asks it for another, or frees its slot.
    fn attend(&mut self, key: Key, cx: &mut impl Context<Self>) {
        match *self.inners.at(key) {
            Inner { held: 1.., .. } => {}
            Inner { input: Some(input), .. } => cx.request_up_to(input, self.quota()),
            Inner { input: None, .. } => {
                if let Some(inner) = self.inners.remove(key) {
                    self.backlog.release(inner.lease);
                }
            }
        }
    }

    fn fail(&mut self, end: End<Q::Failure>, cx: &mut impl Context<Self>) {
        self.flush(cx);
        cx.wind_down(end);
        if let Some(outer) = self.outer.take() {
            cx.cancel(outer);
        }
    }

    /// How many values the outer should owe.
    fn outer_demand(&self, outer: Input, cx: &mut impl Context<Self>) -> Demand {
        let room = Demand::max(WINDOW) - self.backlog.len();
        if !self.outer_waits {
            Demand::UNLIMITED
        } else if let Some(cap) = cx.internals().share_cap_with(outer).limit() {
            room.min(Demand::max(cap)).min(Demand::max(self.has_free_slot().into()))
        } else if self.results.len() < WINDOW {
            room
        } else {
            Demand::NONE
        }
    }
}

impl<T, B, F, Q> Machine for Dispatching<T, B, F, Q>
where
    T: Send + 'static,
    B: Backlog<T>,
    F: FnMut(T) -> Q + Send + 'static,
    Q: Publisher,
{
    type Output = Q::Output;
    type Failure = Q::Failure;
    type Event = Event<T, Q::Output, Q::Failure>;

    fn handle(&mut self, event: Self::Event, cx: &mut impl Context<Self>) {
        match event {
            Event::Outer(Signal::Value(value)) => self.backlog.push(value),
            Event::Outer(Signal::End(End::Finished)) => self.outer = None,
            Event::Outer(Signal::End(end)) => self.fail(end, cx),
            Event::Inner(key, Signal::Value(value)) => {
                if self.results.is_empty() && !cx.demand().is_none() {
                    cx.send(value);
                    self.attend(key, cx);
                } else {
                    self.inners.at(key).held += 1;
                    self.results.push_back((key, value));
                }
            }
            Event::Inner(key, Signal::End(end)) => {
                self.inners.at(key).input = None;
                self.attend(key, cx);
                if !matches!(end, End::Finished) {
                    self.has_inner_failed = true;
                    self.fail(end, cx);
                }
            }
        }
    }

    fn advance(&mut self, cx: &mut impl Context<Self>) {
        self.flush(cx);
        if !self.is_unlimited && cx.demand().is_unlimited() {
            self.is_unlimited = true;
            for input in self.inners.iter().filter_map(|(_, inner)| inner.input) {
                cx.request(input, Demand::UNLIMITED);
            }
        }
        while self.has_free_slot()
            && !self.has_inner_failed
            && !cx.is_over()
            && let Some((value, lease)) = self.backlog.pop()
        {
            self.start(value, lease, cx);
        }
        match self.outer {
            Some(outer) => {
                let demand = self.outer_demand(outer, cx);
                cx.request_up_to(outer, demand);
            }
            None if self.inners.is_empty() => cx.end(End::Finished),
            None => {}
        }
    }

    fn held(&self) -> usize {
        self.backlog.len() + self.results.len()
    }

    fn full_slots(&self) -> Option<usize> {
        full_slots(self.inners.len(), self.max, self.outer.is_some() || self.backlog.len() > 0)
    }
}
