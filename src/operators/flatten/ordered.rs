use std::collections::VecDeque;

use super::in_place::{self, Flattener};
use crate::primitives::stage::{self, Context, Downstream, Input, Machine};
use crate::protocol::{End, Signal};
use crate::{Demand, Pacing, Publisher, Subscriber};

/// How many results an inner may work ahead while it waits to be first.
const PREFETCH: Demand = Demand::max(32);

/// With no limit on inners, an outer that can wait does so while this many results are held.
const PILE: usize = 32;

/// The publisher of [`flat_map_ordered`](super::FlattenExt::flat_map_ordered) and
/// [`concat_map`](super::FlattenExt::concat_map).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct FlatMapOrdered<P, F> {
    upstream: P,
    max_publishers: Demand,
    transform: F,
}

debug_fields!(FlatMapOrdered<P, F> { upstream: P, max_publishers: Demand });

impl<P, F> FlatMapOrdered<P, F> {
    pub(super) fn new(upstream: P, max_publishers: Demand, transform: F) -> Self {
        Self { upstream, max_publishers, transform }
    }
}

impl<P, F, Q> Publisher for FlatMapOrdered<P, F>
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
            let mut machine = Sequencing {
                transform,
                max_publishers,
                outer: None,
                outer_waits: upstream.pacing() == Pacing::Waits,
                queue: VecDeque::new(),
                inners: VecDeque::new(),
                first: 0,
                held: 0,
                finished: 0,
                is_unlimited: false,
            };
            machine.outer = in_place::start_outer(&mut machine, upstream, Demand::NONE, cx);
            machine
        });
    }
}

struct Sequencing<T, Q: Publisher, F> {
    transform: F,
    max_publishers: Demand,
    /// Absent once it has finished.
    outer: Option<Input>,
    outer_waits: bool,
    /// Values of the outer that wait for a slot.
    queue: VecDeque<T>,
    /// One for each slot that is taken, in input order. Only the first may deliver.
    inners: VecDeque<Inner<Q::Output>>,
    /// The ticket of the first inner. Tickets count up, and wrap.
    first: usize,
    /// How many results `inners` hold between them.
    held: usize,
    /// How many of `inners` have finished.
    finished: usize,
    /// Whether the inners that cannot wait have been asked for everything.
    is_unlimited: bool,
}

struct Inner<U> {
    /// Absent once it has finished.
    input: Option<Input>,
    waits: bool,
    results: VecDeque<U>,
}

enum Event<T, U, E> {
    Outer(Signal<T, E>),
    /// From the inner with this ticket.
    Inner(usize, Signal<U, E>),
}

impl<T, Q, F> Sequencing<T, Q, F>
where
    T: Send + 'static,
    Q: Publisher,
    F: FnMut(T) -> Q + Send + 'static,
{
    #[inline(never)]
    fn subscribe_to(&mut self, inner: Q, cx: &mut Context<Self, impl Downstream<Self>>) {
        let waits = inner.pacing() == Pacing::Waits;
        let demand = match cx.demand() {
            demand if self.inners.is_empty() => demand.max(Demand::ONE),
            Demand::UNLIMITED if !waits => Demand::UNLIMITED,
            _ => PREFETCH,
        };
        let ticket = self.first.wrapping_add(self.inners.len());
        let input = cx.subscribe(inner, demand, move |signal| Event::Inner(ticket, signal));
        self.inners.push_back(Inner { input: Some(input), waits, results: VecDeque::new() });
    }

    /// Delivers the results that are next in order and demanded, and frees the slots it empties.
    fn flush(&mut self, cx: &mut Context<Self, impl Downstream<Self>>) {
        while let Some(first) = self.inners.front_mut() {
            while !cx.demand().is_none()
                && let Some(value) = first.results.pop_front()
            {
                self.held -= 1;
                cx.send(value);
            }
            if first.input.is_some() || !first.results.is_empty() {
                return;
            }
            self.inners.pop_front();
            self.first = self.first.wrapping_add(1);
            self.finished -= 1;
        }
    }

    /// How many values the outer should owe, when the subscriber's demand is `demand`.
    fn outer_demand(&self, demand: Demand) -> Demand {
        let taken = self.inners.len() + self.queue.len();
        if !self.outer_waits {
            self.max_publishers.max(demand) - taken
        } else if !self.max_publishers.is_unlimited() {
            self.max_publishers - taken
        } else if self.held.max(self.finished) < PILE {
            Demand::ONE
        } else {
            Demand::NONE
        }
    }
}

impl<T, Q, F> Flattener<T> for Sequencing<T, Q, F>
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

impl<T, Q, F> Machine for Sequencing<T, Q, F>
where
    T: Send + 'static,
    Q: Publisher,
    F: FnMut(T) -> Q + Send + 'static,
{
    type Output = Q::Output;
    type Failure = Q::Failure;
    type Event = Event<T, Q::Output, Q::Failure>;

    #[inline]
    fn handle(&mut self, event: Self::Event, cx: &mut Context<Self, impl Downstream<Self>>) {
        match event {
            Event::Outer(Signal::Value(value)) => self.queue.push_back(value),
            Event::Outer(Signal::End(End::Finished)) => self.outer = None,
            Event::Inner(ticket, Signal::Value(value)) => {
                let results = &mut self.inners[ticket.wrapping_sub(self.first)].results;
                if ticket == self.first && results.is_empty() && !cx.demand().is_none() {
                    cx.send(value);
                } else {
                    results.push_back(value);
                    self.held += 1;
                }
            }
            Event::Inner(ticket, Signal::End(End::Finished)) => {
                self.inners[ticket.wrapping_sub(self.first)].input = None;
                self.finished += 1;
            }
            Event::Outer(Signal::End(end)) | Event::Inner(_, Signal::End(end)) => {
                self.flush(cx);
                cx.end(end);
            }
        }
    }

    fn advance(&mut self, cx: &mut Context<Self, impl Downstream<Self>>) {
        self.flush(cx);
        while Demand::max(self.inners.len()) < self.max_publishers
            && !cx.is_over()
            && let Some(value) = self.queue.pop_front()
        {
            self.open(value, cx);
        }

        let demand = cx.demand();
        if !self.is_unlimited && demand.is_unlimited() {
            self.is_unlimited = true;
            let lossy = self.inners.iter().filter(|inner| !inner.waits);
            lossy.filter_map(|inner| inner.input).for_each(|input| cx.request(input, demand));
        }
        if let Some(Inner { input: Some(first), results, .. }) = self.inners.front() {
            cx.request_up_to(*first, demand.max(Demand::ONE) - results.len());
        }
        match self.outer {
            Some(outer) => cx.request_up_to(outer, self.outer_demand(demand)),
            None if self.inners.is_empty() && self.queue.is_empty() => cx.end(End::Finished),
            None => {}
        }
    }
}
