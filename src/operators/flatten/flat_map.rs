use std::collections::VecDeque;
use std::marker::PhantomData;

use slab::Slab;

use super::in_place::{self, Flattener};
use crate::primitives::stage::{self, Context, Downstream, Input, Machine};
use crate::protocol::{End, Signal};
use crate::{Demand, Pacing, Publisher, Subscriber};

/// With no limit on inners, an outer that can wait does so while this many results are held.
const PILE: usize = 32;

/// The publisher of [`flat_map`](super::FlattenExt::flat_map) and
/// [`flat_map_max`](super::FlattenExt::flat_map_max).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct FlatMap<P, F> {
    upstream: P,
    max_publishers: Demand,
    transform: F,
}

debug_fields!(FlatMap<P, F> { upstream: P, max_publishers: Demand });

impl<P, F> FlatMap<P, F> {
    pub(super) fn new(upstream: P, max_publishers: Demand, transform: F) -> Self {
        Self { upstream, max_publishers, transform }
    }
}

impl<P, F, Q> Publisher for FlatMap<P, F>
where
    P: Publisher,
    F: FnMut(P::Output) -> Q + Send + 'static,
    Q: Publisher<Failure = P::Failure>,
{
    type Output = Q::Output;
    type Failure = P::Failure;

    inherit_pacing!(upstream: P; Q);

    fn subscribe<S: Subscriber<Input = Q::Output, Failure = P::Failure>>(self, subscriber: S) {
        let Self { upstream, max_publishers, transform } = self;
        stage::launch(subscriber, |cx| {
            let mut machine = Flattening {
                transform,
                max_publishers,
                can_pause: max_publishers.is_unlimited() && upstream.pacing() == Pacing::Waits,
                outer: None,
                inners: Slab::new(),
                results: VecDeque::new(),
                is_unlimited: false,
                outer_values: PhantomData,
            };
            machine.outer = in_place::start_outer(&mut machine, upstream, Demand::NONE, cx);
            machine
        });
    }
}

struct Flattening<T, Q: Publisher, F> {
    transform: F,
    max_publishers: Demand,
    can_pause: bool,
    /// Absent once it has finished.
    outer: Option<Input>,
    /// One for each slot that is taken.
    inners: Slab<Inner>,
    /// Values that wait for demand, each with its inner's key.
    results: VecDeque<(usize, Q::Output)>,
    /// Whether the inners have been asked for everything.
    is_unlimited: bool,
    outer_values: PhantomData<fn(T)>,
}

struct Inner {
    /// Absent once it has finished.
    input: Option<Input>,
    /// How many of `results` are its own.
    held: usize,
}

enum Event<T, U, E> {
    Outer(Signal<T, E>),
    Inner(usize, Signal<U, E>),
}

impl<T, Q, F> Flattening<T, Q, F>
where
    T: Send + 'static,
    Q: Publisher,
    F: FnMut(T) -> Q + Send + 'static,
{
    #[inline(never)]
    fn subscribe_to(&mut self, inner: Q, cx: &mut Context<Self, impl Downstream<Self>>) {
        let slot = self.inners.vacant_entry();
        let key = slot.key();
        let input = cx.subscribe_one_by_one(inner, move |signal| Event::Inner(key, signal));
        slot.insert(Inner { input: Some(input), held: 0 });
    }

    #[inline(never)]
    fn flush(&mut self, cx: &mut Context<Self, impl Downstream<Self>>) {
        while !self.results.is_empty()
            && !cx.demand().is_none()
            && let Some((key, value)) = self.results.pop_front()
        {
            self.inners[key].held -= 1;
            cx.send(value);
            self.attend(key, cx);
        }
    }

    /// Once an inner's values are delivered, asks it for another, or frees its slot.
    #[inline]
    fn attend(&mut self, key: usize, cx: &mut Context<Self, impl Downstream<Self>>) {
        match self.inners[key] {
            Inner { held: 0, input: Some(input) } => cx.request_up_to(input, Demand::ONE),
            Inner { held: 0, input: None } => drop(self.inners.remove(key)),
            _ => {}
        }
    }

    /// How many values the outer should owe.
    #[inline]
    fn outer_demand(&self) -> Demand {
        if !self.can_pause || self.is_unlimited {
            self.max_publishers - self.inners.len()
        } else {
            Demand::max(PILE) - self.results.len()
        }
    }
}

impl<T, Q, F> Flattener<T> for Flattening<T, Q, F>
where
    T: Send + 'static,
    Q: Publisher,
    F: FnMut(T) -> Q + Send + 'static,
{
    fn outer_event(signal: Signal<T, Q::Failure>) -> Self::Event {
        Event::Outer(signal)
    }

    #[inline]
    fn is_idle(&self) -> bool {
        self.inners.is_empty()
    }

    #[inline(always)]
    fn open(&mut self, value: T, cx: &mut Context<Self, impl Downstream<Self>>) {
        let mut inner = (self.transform)(value);
        if !(self.is_idle() && in_place::read_inner(&mut inner, cx)) {
            self.subscribe_to(inner, cx);
        }
    }
}

impl<T, Q, F> Machine for Flattening<T, Q, F>
where
    T: Send + 'static,
    Q: Publisher,
    F: FnMut(T) -> Q + Send + 'static,
{
    type Output = Q::Output;
    type Failure = Q::Failure;
    type Event = Event<T, Q::Output, Q::Failure>;

    #[inline(always)]
    fn handle(&mut self, event: Self::Event, cx: &mut Context<Self, impl Downstream<Self>>) {
        match event {
            Event::Outer(Signal::Value(value)) => self.open(value, cx),
            Event::Outer(Signal::End(End::Finished)) => self.outer = None,
            Event::Inner(key, Signal::Value(value)) => {
                if self.results.is_empty() && !cx.demand().is_none() {
                    cx.send(value);
                    self.attend(key, cx);
                } else {
                    self.inners[key].held += 1;
                    self.results.push_back((key, value));
                }
            }
            Event::Inner(key, Signal::End(End::Finished)) => {
                self.inners[key].input = None;
                self.attend(key, cx);
            }
            Event::Outer(Signal::End(end)) | Event::Inner(_, Signal::End(end)) => {
                self.flush(cx);
                cx.end(end);
            }
        }
    }

    #[inline(always)]
    fn advance(&mut self, cx: &mut Context<Self, impl Downstream<Self>>) {
        if !self.is_unlimited && cx.demand().is_unlimited() {
            self.is_unlimited = true;
            for input in self.inners.iter().filter_map(|(_, inner)| inner.input) {
                cx.request(input, Demand::UNLIMITED);
            }
        }
        if !self.results.is_empty() {
            self.flush(cx);
        }
        match self.outer {
            Some(outer) => cx.request_up_to(outer, self.outer_demand()),
            None if self.inners.is_empty() => cx.end(End::Finished),
            None => {}
        }
    }

    #[inline(always)]
    fn can_pass(&self, sender: Input) -> bool {
        self.outer != Some(sender) && self.results.is_empty()
    }

    #[inline(always)]
    fn pass(&mut self, event: Self::Event, send: impl FnOnce(Self::Output)) {
        if let Event::Inner(_, Signal::Value(value)) = event {
            send(value);
        }
    }
}
