//! The core of the operators that run one inner at a time and queue nothing: when a value arrives
//! while an inner runs, one of the two has to go.

use std::marker::PhantomData;
use std::mem;

use super::in_place::{self, Flattener, Outer};
use super::prepared::{Prepared, Reader};
use crate::machine::{self, Context, End, Input, Machine, Role, Signal, Stop};
use crate::protocol::watch::Trail;
use crate::{Completion, Demand, Publisher, Subscriber};

#[derive(Clone, Copy)]
pub(super) enum Winner {
    /// The running inner is cancelled.
    New,
    /// The new value is dropped.
    Running,
}

pub(super) fn launch<P, F, Q, S>(outer: P, winner: Winner, mut transform: F, subscriber: S)
where
    P: Publisher,
    F: FnMut(P::Output) -> Q + Send + 'static,
    Q: Publisher<Failure = P::Failure>,
    S: Subscriber<Input = Q::Output, Failure = P::Failure>,
{
    let trail = Trail::of(&subscriber);
    machine::launch(subscriber, |cx| {
        let outer = Reader::of(cx).unlimited().prepare_outer(outer, Demand::UNLIMITED, &trail);
        let transform = move |value, reader: Reader| reader.prepare(transform(value), &trail);
        let mut machine = Exclusive {
            transform,
            winner,
            inner: Input::default(),
            outer: Outer::Ended,
            maps: PhantomData,
        };
        in_place::start_outer(&mut machine, outer, cx);
        machine
    });
}

struct Exclusive<P, Q, F> {
    transform: F,
    winner: Winner,
    /// The default while none is running.
    inner: Input,
    outer: Outer<P>,
    maps: PhantomData<fn() -> Q>,
}

enum Event<T, U, E> {
    Outer(Signal<T, E>),
    OuterTurn,
    Inner(Signal<U, E>),
}

impl<P, Q, F> Flattener<P> for Exclusive<P, Q, F>
where
    P: Prepared,
    Q: Prepared<Failure = P::Failure>,
    F: FnMut(P::Output, Reader) -> Q + Send + 'static,
{
    const FIRST_DEMAND: Demand = Demand::UNLIMITED;
    const OUTER_TURN: Self::Event = Event::OuterTurn;

    fn outer_event(signal: Signal<P::Output, P::Failure>) -> Self::Event {
        Event::Outer(signal)
    }

    fn outer(&mut self) -> &mut Outer<P> {
        &mut self.outer
    }

    #[inline]
    fn is_idle(&self) -> bool {
        self.inner == Input::default()
    }

    /// A turn for a synchronous outer would cost the inner its values, or the outer its own. So an
    /// inner keeps the thread for as long as it has values ready.
    #[inline(always)]
    fn open(
        &mut self,
        value: P::Output,
        reader: Reader,
        cx: &mut impl Context<Self>,
    ) -> Option<usize> {
        let mut inner = (self.transform)(value, reader);
        let stop = if cx.held() == 0 && cx.internals().has_released() {
            in_place::read_inner(&mut inner, None, cx)
        } else {
            Stop::Interrupted
        };
        match stop {
            Stop::Ended(Completion::Finished) => return Some(0),
            Stop::Ended(failure) => cx.end(failure.into()),
            Stop::Interrupted | Stop::TurnOver => {
                let demand = cx.demand();
                self.inner =
                    cx.internals().subscribe_as(Role::Uninterrupted, inner, demand, Event::Inner);
            }
        }
        None
    }
}

impl<P, Q, F> Machine for Exclusive<P, Q, F>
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
                if let Winner::New = self.winner {
                    cx.cancel(mem::take(&mut self.inner));
                }
                // That cancel ran user code, which may have cancelled the subscriber too.
                if self.is_idle() && !cx.is_over() {
                    self.open(value, Reader::of(cx), cx);
                }
            }
            Event::OuterTurn => in_place::take_turn(self, cx),
            Event::Outer(Signal::End(End::Finished)) => self.outer = Outer::Ended,
            Event::Outer(Signal::End(end)) => {
                self.outer = Outer::Ended;
                cx.wind_down(end);
            }
            Event::Inner(Signal::Value(value)) => cx.send(value),
            Event::Inner(Signal::End(End::Finished)) => self.inner = Input::default(),
            Event::Inner(Signal::End(end)) => cx.end(end),
        }
    }

    #[inline(always)]
    fn advance(&mut self, cx: &mut impl Context<Self>) {
        if !self.is_idle() {
            cx.pass_demand(self.inner);
        } else if self.outer.has_ended() {
            cx.end(End::Finished);
        }
    }

    #[inline]
    fn can_pass(&self, sender: Input) -> bool {
        self.inner == sender
    }

    #[inline]
    fn pass(&mut self, event: Self::Event, send: impl FnOnce(Self::Output)) {
        if let Event::Inner(Signal::Value(value)) = event {
            send(value);
        }
    }
}
