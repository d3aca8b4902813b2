//! The core of the operators that run one inner at a time and queue nothing: when a value arrives
//! while an inner runs, one of the two has to go.

use std::marker::PhantomData;

use super::in_place::{self, Flattener};
use crate::primitives::stage::{self, Context, Downstream, Input, Machine};
use crate::protocol::{End, Signal};
use crate::{Demand, Publisher, Subscriber};

#[derive(Clone, Copy)]
pub(super) enum Winner {
    /// The running inner is cancelled.
    Newcomer,
    /// The new value is dropped.
    Incumbent,
}

pub(super) fn launch<P, F, Q, S>(outer: P, winner: Winner, transform: F, subscriber: S)
where
    P: Publisher,
    F: FnMut(P::Output) -> Q + Send + 'static,
    Q: Publisher<Failure = P::Failure>,
    S: Subscriber<Input = Q::Output, Failure = P::Failure>,
{
    stage::launch(subscriber, |cx| {
        let mut machine =
            Contest { transform, winner, inner: None, is_outer_finished: false, maps: PhantomData };
        in_place::start_outer(&mut machine, outer, Demand::UNLIMITED, cx);
        machine
    });
}

struct Contest<T, Q, F> {
    transform: F,
    winner: Winner,
    inner: Option<Input>,
    is_outer_finished: bool,
    maps: PhantomData<fn(T) -> Q>,
}

enum Event<T, U, E> {
    Outer(Signal<T, E>),
    Inner(Signal<U, E>),
}

impl<T, Q, F> Flattener<T> for Contest<T, Q, F>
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
        self.inner.is_none()
    }

    #[inline(always)]
    fn open(&mut self, value: T, cx: &mut Context<Self, impl Downstream<Self>>) {
        let mut inner = (self.transform)(value);
        if !(cx.held().is_empty() && in_place::read_inner(&mut inner, cx)) {
            let demand = cx.demand();
            self.inner = Some(cx.subscribe(inner, demand, Event::Inner));
        }
    }
}

impl<T, Q, F> Machine for Contest<T, Q, F>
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
            Event::Outer(Signal::Value(value)) => {
                if let Winner::Newcomer = self.winner
                    && let Some(inner) = self.inner.take()
                {
                    cx.cancel(inner);
                }
                // That cancel ran user code, which may have cancelled the subscriber too.
                if self.is_idle() && !cx.is_over() {
                    self.open(value, cx);
                }
            }
            Event::Outer(Signal::End(End::Finished)) => self.is_outer_finished = true,
            Event::Inner(Signal::Value(value)) => cx.send(value),
            Event::Inner(Signal::End(End::Finished)) => self.inner = None,
            Event::Outer(Signal::End(end)) | Event::Inner(Signal::End(end)) => cx.end(end),
        }
    }

    #[inline(always)]
    fn advance(&mut self, cx: &mut Context<Self, impl Downstream<Self>>) {
        if let Some(inner) = self.inner {
            let demand = cx.demand();
            cx.request_up_to(inner, demand);
        } else if self.is_outer_finished {
            cx.end(End::Finished);
        }
    }

    #[inline(always)]
    fn can_pass(&self, sender: Input) -> bool {
        self.inner == Some(sender)
    }

    #[inline(always)]
    fn pass(&mut self, event: Self::Event, send: impl FnOnce(Self::Output)) {
        if let Event::Inner(Signal::Value(value)) = event {
            send(value);
        }
    }
}
