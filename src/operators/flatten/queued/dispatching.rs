//! Starts an inner for each value that a backlog lets through, and merges what they send.

use std::marker::PhantomData;

use super::backlog::Backlog;
use crate::collections::table::Key;
use crate::machine::{self, Context, End, Input, Machine, Role, Signal, Stop};
use crate::operators::flatten::inners::Inners;
use crate::operators::flatten::prepared::Reader;
use crate::operators::flatten::{full_slots, in_place};
use crate::{Completion, Demand, Pacing, Publisher, Subscriber};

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
        outer: Some(cx.subscribe_as(Role::Outer, upstream, Demand::NONE, Event::Outer)),
        max,
        backlog,
        transform,
        inners: Inners::new(),
        is_starting: false,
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
    inners: Inners<Q::Output, B::Lease>,
    /// Whether the next inner waits for the last one's `subscribe` to return. Were it chosen
    /// sooner, one that ends at once would let a later value overtake it.
    is_starting: bool,
    has_inner_failed: bool,
    values: PhantomData<fn(T)>,
}

enum Event<T, U, E> {
    Outer(Signal<T, E>),
    Inner(Key, Signal<U, E>),
    Started,
}

impl<T, B, F, Q> Dispatching<T, B, F, Q>
where
    T: Send + 'static,
    B: Backlog<T>,
    F: FnMut(T) -> Q + Send + 'static,
    Q: Publisher,
{
    fn has_free_slot(&self) -> bool {
        Demand::max(self.inners.len()) < self.max
    }

    fn start(&mut self, value: T, lease: B::Lease, cx: &mut impl Context<Self>) {
        // A value that was accepted before the outer's failure gets its own turn (rule 14).
        cx.internals().prolong_wind_down();
        let (reader, inner) = (Reader::of(cx), (self.transform)(value));
        let (mut inner, mut pulls) = (reader.prepare(inner, cx.internals().trail()), 0);
        let stop = match self.inners.is_empty() {
            true => in_place::read_inner(&mut inner, Some(&mut pulls), cx),
            false => Stop::Interrupted,
        };
        cx.internals().spend(pulls);
        let Stop::Ended(completion) = stop else {
            self.inners.subscribe(inner, lease, Event::Inner, cx);
            self.is_starting = self.has_free_slot() && self.backlog.len() > 0;
            if self.is_starting {
                cx.internals().after_calls(Event::Started);
            }
            return;
        };
        drop(inner);
        self.backlog.release(lease);
        if let Completion::Failure(failure) = completion {
            self.fail_inner(End::Failure(failure), cx);
        }
    }

    fn fail_inner(&mut self, end: End<Q::Failure>, cx: &mut impl Context<Self>) {
        self.has_inner_failed = true;
        self.fail(end, cx);
    }

    fn fail(&mut self, end: End<Q::Failure>, cx: &mut impl Context<Self>) {
        self.inners.flush(|lease| self.backlog.release(lease), cx);
        cx.wind_down(end);
        if let Some(outer) = self.outer.take() {
            cx.cancel(outer);
        }
    }

    fn ask_outer(&self, outer: Input, cx: &mut impl Context<Self>) {
        let room = Demand::max(WINDOW) - self.backlog.len();
        if !self.outer_waits {
            cx.request_up_to(outer, Demand::UNLIMITED);
        } else if cx.internals().is_capped() {
            cx.prefetch(outer, room.min(Demand::max(self.has_free_slot().into())), 0);
        } else if self.inners.held() < WINDOW {
            cx.request_up_to(outer, room);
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
            Event::Started => self.is_starting = false,
            Event::Inner(key, Signal::Value(value)) => self.inners.take_value(key, value, cx),
            Event::Inner(key, Signal::End(end)) => {
                if let Some(lease) = self.inners.take_end(key) {
                    self.backlog.release(lease);
                }
                if !matches!(end, End::Finished) {
                    self.fail_inner(end, cx);
                }
            }
        }
    }

    fn advance(&mut self, cx: &mut impl Context<Self>) {
        self.inners.advance(|lease| self.backlog.release(lease), cx);
        while self.has_free_slot()
            && !self.is_starting
            && !self.has_inner_failed
            && !cx.is_over()
            && let Some((value, lease)) = self.backlog.pop()
        {
            self.start(value, lease, cx);
        }
        match self.outer {
            Some(outer) => self.ask_outer(outer, cx),
            None if self.inners.is_empty() && !self.is_starting => cx.end(End::Finished),
            None => {}
        }
    }

    fn held(&self) -> usize {
        self.backlog.len() + self.inners.held()
    }

    fn full_slots(&self) -> Option<usize> {
        full_slots(self.inners.len(), self.max, self.outer.is_some() || self.backlog.len() > 0)
    }
}
