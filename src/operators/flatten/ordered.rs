use super::full_slots;
use super::in_place::{self, Flattener, Outer};
use super::prepared::{Prepared, Reader};
use crate::collections::Queue;
use crate::machine::{self, Context, End, Input, Machine, Role, Signal, Stop};
use crate::primitives::fairness::TURN;
use crate::protocol::Pull;
use crate::protocol::watch::{Loss, Site, Tally, Trail};
use crate::{Completion, Demand, Pacing, Publisher, Subscriber};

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
    site: Site,
}

debug_fields!(FlatMapOrdered<P, F> { upstream: P, max_publishers: Demand });

impl<P, F> FlatMapOrdered<P, F> {
    pub(super) fn new(upstream: P, max_publishers: Demand, transform: F, site: Site) -> Self {
        Self { upstream, max_publishers, transform, site }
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

    located!();
    inherit_pacing!(upstream: P; Q);

    fn subscribe<S: Subscriber<Input = Q::Output, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        let Self { upstream, max_publishers, mut transform, site } = self;
        let trail = Trail::of(&subscriber);
        machine::launch_as(site, subscriber, |cx| {
            let outer_is_sequence = P::in_place(&upstream).is_possible();
            let outer = Reader::of(cx).prepare_outer(upstream, Demand::ONE, &trail);
            let mut machine = Sequencing {
                transform: move |value, reader: Reader| reader.prepare(transform(value), &trail),
                max_publishers,
                outer: Outer::Ended,
                outer_pacing: outer.pacing(),
                outer_is_sequence,
                read_ahead: ReadAhead::Free,
                queue: Queue::new(),
                inners: Queue::new(),
                first: 0,
                held: 0,
                finished: 0,
                is_unlimited: false,
            };
            in_place::start_outer(&mut machine, outer, cx);
            machine
        });
    }

    inherit_in_place!(TO_THE_END windowed; upstream: P; Q);

    #[inline]
    fn into_pull(
        this: Self,
        tally: impl Tally,
    ) -> impl Pull<Output = Self::Output, Failure = Self::Failure> {
        in_place::pull(this.upstream, Demand::ONE, this.transform, tally)
    }
}

struct Sequencing<P: Prepared, Q: Prepared, F> {
    transform: F,
    max_publishers: Demand,
    outer: Outer<P>,
    outer_pacing: Pacing,
    outer_is_sequence: bool,
    read_ahead: ReadAhead,
    /// Values of the outer that wait for a slot.
    queue: Queue<P::Output>,
    /// One for each slot that is taken, in input order. Only the first may deliver.
    inners: Queue<Inner<Q::Output>>,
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
    results: Queue<U>,
}

/// An outer of unknown pacing may answer a request on the spot, so it is not asked for much while
/// an inner that has more to send is further up the stack.
#[derive(Clone, Copy, PartialEq)]
enum ReadAhead {
    Free,
    /// The event in hand is a value from such an inner.
    AtRisk,
    /// Until [`Event::Idle`].
    Limited,
}

enum Event<T, U, E> {
    Outer(Signal<T, E>),
    /// From the inner with this ticket.
    Inner(usize, Signal<U, E>),
    OuterTurn,
    Idle,
}

impl<P, Q, F> Sequencing<P, Q, F>
where
    P: Prepared,
    Q: Prepared<Failure = P::Failure>,
    F: FnMut(P::Output, Reader) -> Q + Send + 'static,
{
    #[inline(never)]
    fn subscribe_to(&mut self, inner: Q, cx: &mut impl Context<Self>) {
        let waits = inner.pacing() == Pacing::Waits;
        let demand = match cx.demand() {
            demand if self.inners.is_empty() => demand.max(Demand::ONE),
            Demand::UNLIMITED if !waits => Demand::UNLIMITED,
            _ => PREFETCH,
        };
        let ticket = self.first.wrapping_add(self.inners.len());
        let input = cx
            .internals()
            .subscribe_as(Role::Peer, inner, demand, move |signal| Event::Inner(ticket, signal));
        self.inners.push_back(Inner { input: Some(input), waits, results: Queue::new() });
    }

    /// Delivers the results that are next in order and demanded, and frees the slots it empties.
    fn flush(&mut self, cx: &mut impl Context<Self>) {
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

    /// Ends the inner at `index`, or the outer, with a failure. What comes before it goes on for as
    /// long as the stage allows.
    #[cold]
    fn fail(&mut self, index: Option<usize>, end: End<Q::Failure>, cx: &mut impl Context<Self>) {
        if let Some(index) = index {
            cx.note_dropped(self.queue.len(), Loss::Failure);
            self.queue.clear();
            let kept = self.inners.len().min(index + 1);
            for inner in self.inners.drain(kept..) {
                cx.note_dropped(inner.results.len(), Loss::Failure);
                self.held -= inner.results.len();
                self.finished -= usize::from(inner.input.is_none());
                inner.input.into_iter().for_each(|input| cx.cancel(input));
            }
        }
        self.flush(cx);
        cx.wind_down(end);
        if index.is_none() && self.outer_is_sequence && self.max_publishers == Demand::ONE {
            cx.internals().let_inputs_finish();
        }
        self.outer.cancel(cx);
    }

    fn ask_outer(&mut self, outer: Input, cx: &mut impl Context<Self>) {
        let (target, near) = (self.outer_demand(cx), Demand::max(TURN) - self.queue.len());
        if self.read_ahead == ReadAhead::AtRisk {
            self.read_ahead = ReadAhead::Free;
            if cx.outstanding(outer).short_of(target) > Demand::max(TURN) {
                self.read_ahead = ReadAhead::Limited;
                cx.internals().when_idle(Event::Idle);
            }
        }
        let is_limited = self.read_ahead == ReadAhead::Limited;
        cx.request_up_to(outer, if is_limited { target.min(near) } else { target });
    }

    /// How many values the outer should owe.
    fn outer_demand(&self, cx: &mut impl Context<Self>) -> Demand {
        let (demand, taken) = (cx.demand(), self.inners.len() + self.queue.len());
        if self.outer_pacing != Pacing::Waits {
            self.max_publishers.max(demand) - taken
        } else if demand.is_none() && cx.internals().is_capped() {
            Demand::NONE
        } else if !self.max_publishers.is_unlimited() {
            self.max_publishers - taken
        } else if self.held.max(self.finished) < PILE {
            Demand::ONE
        } else {
            Demand::NONE
        }
    }
}

impl<P, Q, F> Flattener<P> for Sequencing<P, Q, F>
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
        Role::PacedOuter
    }

    #[inline]
    fn is_idle(&self) -> bool {
        self.inners.is_empty()
    }

    /// No later inner may deliver before this one, so it makes way only for other pipelines.
    #[inline(always)]
    fn open(
        &mut self,
        value: P::Output,
        reader: Reader,
        cx: &mut impl Context<Self>,
    ) -> Option<usize> {
        let reader = if self.is_idle() { reader } else { reader.waiting() };
        let (mut inner, mut pulls) = ((self.transform)(value, reader), 0);
        let stop = loop {
            if !self.is_idle() {
                break Stop::Interrupted;
            }
            let stop = in_place::read_inner(&mut inner, Some(&mut pulls), cx);
            if !matches!(stop, Stop::TurnOver) || cx.internals().shares_thread() {
                break stop;
            }
        };
        match stop {
            Stop::Ended(Completion::Finished) => return Some(pulls),
            Stop::Ended(failure) => cx.end(failure.into()),
            Stop::Interrupted | Stop::TurnOver => self.subscribe_to(inner, cx),
        }
        None
    }
}

impl<P, Q, F> Machine for Sequencing<P, Q, F>
where
    P: Prepared,
    Q: Prepared<Failure = P::Failure>,
    F: FnMut(P::Output, Reader) -> Q + Send + 'static,
{
    type Output = Q::Output;
    type Failure = Q::Failure;
    type Event = Event<P::Output, Q::Output, Q::Failure>;

    #[inline]
    fn handle(&mut self, event: Self::Event, cx: &mut impl Context<Self>) {
        match event {
            Event::Outer(Signal::Value(value)) => self.queue.push_back(value),
            Event::Outer(Signal::End(End::Finished)) => self.outer = Outer::Ended,
            Event::Outer(Signal::End(end)) => self.fail(None, end, cx),
            Event::OuterTurn => in_place::take_turn(self, cx),
            Event::Idle => self.read_ahead = ReadAhead::Free,
            Event::Inner(ticket, Signal::Value(value)) => {
                let Inner { results, waits, .. } =
                    &mut self.inners[ticket.wrapping_sub(self.first)];
                if *waits
                    && self.outer_pacing == Pacing::Unknown
                    && self.read_ahead == ReadAhead::Free
                {
                    self.read_ahead = ReadAhead::AtRisk;
                }
                if ticket == self.first && results.is_empty() && !cx.demand().is_none() {
                    cx.send(value);
                } else {
                    results.push_back(value);
                    self.held += 1;
                }
            }
            Event::Inner(ticket, Signal::End(end)) => {
                let index = ticket.wrapping_sub(self.first);
                self.inners[index].input = None;
                self.finished += 1;
                if !matches!(end, End::Finished) {
                    self.fail(Some(index), end, cx);
                }
            }
        }
    }

    fn advance(&mut self, cx: &mut impl Context<Self>) {
        if !self.inners.is_empty() {
            self.flush(cx);
        }
        while Demand::max(self.inners.len()) < self.max_publishers
            && !cx.is_over()
            && let Some(value) = self.queue.pop_front()
        {
            let pulls = self.open(value, Reader::of(cx), cx);
            cx.internals().spend(pulls.unwrap_or(0));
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
            Outer::Subscribed(outer) => self.ask_outer(outer, cx),
            Outer::Ended if self.inners.is_empty() && self.queue.is_empty() => {
                cx.end(End::Finished)
            }
            _ => {}
        }
    }

    #[inline]
    fn can_pass(&self, sender: Input) -> bool {
        self.held == 0
            && self.outer_pacing != Pacing::Unknown
            && self.inners.front().is_some_and(|first| first.input == Some(sender))
    }

    #[inline]
    fn pass(&mut self, event: Self::Event, send: impl FnOnce(Self::Output)) {
        if let Event::Inner(_, Signal::Value(value)) = event {
            send(value);
        }
    }

    fn held(&self) -> usize {
        self.held + self.queue.len()
    }

    fn full_slots(&self) -> Option<usize> {
        let may_have_more = !self.outer.has_ended() || !self.queue.is_empty();
        full_slots(self.inners.len(), self.max_publishers, may_have_more)
    }
}
