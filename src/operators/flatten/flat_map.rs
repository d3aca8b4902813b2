use super::full_slots;
use super::in_place::{self, Flattener, Outer};
use super::inners::Inners;
use super::prepared::{Prepared, Reader};
use crate::collections::Queue;
use crate::collections::table::Key;
use crate::machine::{self, Context, End, Input, Machine, Role, Signal, Stop};
use crate::primitives::fairness;
use crate::protocol::Pull;
use crate::protocol::watch::{Site, Trail};
use crate::{Completion, Demand, Pacing, Publisher, Subscriber};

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
    site: Site,
}

debug_fields!(FlatMap<P, F> { upstream: P, max_publishers: Demand });

impl<P, F> FlatMap<P, F> {
    pub(super) fn new(upstream: P, max_publishers: Demand, transform: F, site: Site) -> Self {
        Self { upstream, max_publishers, transform, site }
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

    located!();
    inherit_pacing!(upstream: P; Q);

    fn subscribe<S: Subscriber<Input = Q::Output, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        let Self { upstream, max_publishers, mut transform, site } = self;
        let trail = Trail::of(&subscriber);
        machine::launch_as(site, subscriber, |cx| {
            let outer = Reader::of(cx).prepare_outer(upstream, max_publishers, &trail);
            let mut machine = Flattening {
                transform: move |value, reader: Reader| reader.prepare(transform(value), &trail),
                max_publishers,
                outer_waits: outer.pacing() == Pacing::Waits,
                outer: Outer::Ended,
                inners: Inners::new(),
                paused: Queue::new(),
                needs_turn: false,
            };
            in_place::start_outer(&mut machine, outer, cx);
            machine
        });
    }

    in_place::merges_in_place!(max_publishers);
}

struct Flattening<P, Q: Prepared, F> {
    transform: F,
    max_publishers: Demand,
    outer_waits: bool,
    inners: Inners<Q::Output>,
    /// Those that are read in place, and wait for their next turn. Each takes a slot.
    paused: Queue<Q>,
    /// Whether the last of them has yet to get in line, which it does behind the outer.
    needs_turn: bool,
    /// Last, so that it is dropped after the inners (rule 16).
    outer: Outer<P>,
}

enum Event<T, U, E> {
    Outer(Signal<T, E>),
    OuterTurn,
    Inner(Key, Signal<U, E>),
    /// For the first of the paused inners.
    InnerTurn,
}

impl<P, Q, F> Flattening<P, Q, F>
where
    P: Prepared,
    Q: Prepared<Failure = P::Failure>,
    F: FnMut(P::Output, Reader) -> Q + Send + 'static,
{
    /// Gives `inner` a turn, in place if it can be. Returns what `Flattener::open` does.
    #[inline(always)]
    fn run(&mut self, mut inner: Q, cx: &mut impl Context<Self>) -> Option<usize> {
        let mut pulls = 0;
        let stop = if self.inners.is_empty() {
            in_place::read_inner(&mut inner, Some(&mut pulls), cx)
        } else {
            Stop::Interrupted
        };
        match stop {
            Stop::Ended(Completion::Finished) => {}
            Stop::Ended(failure) => {
                drop(inner);
                self.fail(failure.into(), cx);
                return None;
            }
            Stop::Interrupted => {
                self.inners.subscribe(inner, (), Event::Inner, cx);
                return None;
            }
            Stop::TurnOver => self.pause(inner),
        }
        Some(pulls)
    }

    #[inline(never)]
    fn pause(&mut self, inner: Q) {
        self.paused.push_back(inner);
        self.needs_turn = true;
    }

    #[inline(never)]
    fn resume_inner(&mut self, cx: &mut impl Context<Self>) {
        if let Some(inner) = self.paused.pop_front() {
            let pulls = self.run(inner, cx);
            fairness::spend(pulls.unwrap_or(0));
        }
    }

    #[cold]
    fn fail(&mut self, end: End<Q::Failure>, cx: &mut impl Context<Self>) {
        self.inners.flush(drop, cx);
        cx.wind_down(end);
        self.outer.cancel(cx);
    }

    /// How many values the outer should owe.
    #[inline(always)]
    fn outer_demand(&self, cx: &mut impl Context<Self>) -> Demand {
        let slots = self.max_publishers - (self.inners.len() + self.paused.len());
        if self.inners.is_unlimited || !self.outer_waits {
            slots
        } else {
            self.paced_demand(slots, cx)
        }
    }

    fn paced_demand(&self, slots: Demand, cx: &mut impl Context<Self>) -> Demand {
        if cx.internals().is_capped() && (slots.is_unlimited() || cx.demand().is_none()) {
            // What can still be used, which for inners that take their time is ever more of them.
            let running = self.inners.len().saturating_sub(1);
            if cx.demand().is_none() { Demand::NONE } else { cx.demand() + running }
        } else if slots.is_unlimited() {
            Demand::max(PILE) - self.inners.held()
        } else {
            slots
        }
    }
}

impl<P, Q, F> Flattener<P> for Flattening<P, Q, F>
where
    P: Prepared,
    Q: Prepared<Failure = P::Failure>,
    F: FnMut(P::Output, Reader) -> Q + Send + 'static,
{
    const FIRST_DEMAND: Demand = Demand::NONE;
    const OUTER_TURN: Self::Event = Event::OuterTurn;

    fn outer_event(signal: Signal<P::Output, P::Failure>) -> Self::Event {
        Event::Outer(signal)
    }

    fn outer(&mut self) -> &mut Outer<P> {
        &mut self.outer
    }

    fn outer_role(&self) -> Role {
        if self.max_publishers.is_unlimited() { Role::Outer } else { Role::PacedOuter }
    }

    #[inline]
    fn is_idle(&self) -> bool {
        self.inners.is_empty()
    }

    fn has_paused_inner(&self) -> bool {
        !self.paused.is_empty()
    }

    fn has_room(&self) -> bool {
        Demand::max(self.paused.len()) < self.max_publishers
    }

    #[inline(always)]
    fn open(
        &mut self,
        value: P::Output,
        reader: Reader,
        cx: &mut impl Context<Self>,
    ) -> Option<usize> {
        let inner = (self.transform)(value, reader);
        self.run(inner, cx)
    }
}

impl<P, Q, F> Machine for Flattening<P, Q, F>
where
    P: Prepared,
    Q: Prepared<Failure = P::Failure>,
    F: FnMut(P::Output, Reader) -> Q + Send + 'static,
{
    type Output = Q::Output;
    type Failure = Q::Failure;
    type Event = Event<P::Output, Q::Output, Q::Failure>;

    #[inline(always)]
    fn handle(&mut self, event: Self::Event, cx: &mut impl Context<Self>) {
        match event {
            Event::Outer(Signal::Value(value)) => {
                if let Some(pulls) = self.open(value, Reader::of(cx), cx) {
                    cx.internals().spend(pulls);
                }
            }
            Event::OuterTurn => in_place::take_turn(self, cx),
            Event::InnerTurn => self.resume_inner(cx),
            Event::Outer(Signal::End(End::Finished)) => self.outer = Outer::Ended,
            Event::Outer(Signal::End(end)) => self.fail(end, cx),
            Event::Inner(key, Signal::Value(value)) => self.inners.take_value(key, value, cx),
            Event::Inner(key, Signal::End(end)) => {
                self.inners.take_end(key);
                if !matches!(end, End::Finished) {
                    self.fail(end, cx);
                }
            }
        }
    }

    #[inline(always)]
    fn advance(&mut self, cx: &mut impl Context<Self>) {
        if self.needs_turn {
            self.needs_turn = false;
            cx.internals().next_turn(Event::InnerTurn);
        }
        self.inners.advance(drop, cx);
        match self.outer {
            Outer::Subscribed(outer) => {
                let demand = self.outer_demand(cx);
                cx.request_up_to(outer, demand);
            }
            Outer::Ended if self.inners.is_empty() && self.paused.is_empty() => {
                cx.end(End::Finished)
            }
            _ => {}
        }
    }

    #[inline]
    fn can_pass(&self, sender: Input) -> bool {
        self.outer.input() != Some(sender) && self.inners.held() == 0
    }

    #[inline]
    fn pass(&mut self, event: Self::Event, send: impl FnOnce(Self::Output)) {
        if let Event::Inner(_, Signal::Value(value)) = event {
            send(value);
        }
    }

    fn held(&self) -> usize {
        self.inners.held()
    }

    fn full_slots(&self) -> Option<usize> {
        full_slots(self.inners.len(), self.max_publishers, !self.outer.has_ended())
    }
}
