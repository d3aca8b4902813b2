use std::convert;
use std::marker::PhantomData;

use super::{Event, TransformExt};
use crate::machine::{self, Context, End, Input, Machine, Signal};
use crate::operators::gate::{Gate, GatePull, Verdict};
use crate::protocol::Pull;
use crate::protocol::watch::{Site, Tally};
use crate::{Completion, Demand, Never, Publisher, Subscriber};

/// The publisher of [`dematerialize`](super::TransformExt::dematerialize).
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Dematerialize<P> {
    upstream: P,
    site: Site,
}

impl<P> Dematerialize<P> {
    #[track_caller]
    pub(super) fn new(upstream: P) -> Self {
        Self { upstream, site: site!("dematerialize", Thins) }
    }
}

impl<P, T, E> Publisher for Dematerialize<P>
where
    P: Publisher<Output = Event<T, E>, Failure = Never>,
    T: Send + 'static,
    E: Send + 'static,
{
    type Output = T;
    type Failure = E;

    located!();
    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = Self::Output, Failure = Self::Failure>>(
        self,
        subscriber: S,
    ) {
        return_if_diagnosed!(self, subscriber: S);
        machine::launch_as(self.site, subscriber, |cx| Enacting {
            upstream: cx.subscribe(self.upstream, Demand::NONE, convert::identity),
            events: PhantomData,
        });
    }

    inherit_in_place!(TO_THE_END; upstream: P);

    #[inline]
    fn into_pull(
        this: Self,
        tally: impl Tally,
    ) -> impl Pull<Output = Self::Output, Failure = Self::Failure> {
        let source = pull_of!(tally, this.upstream.set_failure_type());
        tally.count(GatePull { source, gate: Enact })
    }
}

struct Enact;

impl<T, E> Gate<Event<T, E>, E> for Enact {
    type Output = T;

    #[inline]
    fn judge(&mut self, event: Event<T, E>) -> Verdict<T, E> {
        match event {
            Event::Value(value) => Verdict::Pass(value),
            Event::Finished => Verdict::Stop(Completion::Finished),
            Event::Failure(failure) => Verdict::Stop(Completion::Failure(failure)),
        }
    }
}

struct Enacting<T, E> {
    upstream: Input,
    events: PhantomData<fn(T, E)>,
}

impl<T: Send + 'static, E: Send + 'static> Machine for Enacting<T, E> {
    type Output = T;
    type Failure = E;
    type Event = Signal<Event<T, E>, Never>;

    #[inline]
    fn handle(&mut self, signal: Self::Event, cx: &mut impl Context<Self>) {
        match signal {
            Signal::Value(Event::Value(value)) => cx.send(value),
            Signal::Value(Event::Finished) => cx.end(End::Finished),
            Signal::Value(Event::Failure(failure)) => cx.end(End::Failure(failure)),
            Signal::End(end) => cx.end(end.map_failure(|never| match never {})),
        }
    }

    /// Stays one event ahead, as the next may be a completion, which needs no demand (rule 3).
    #[inline]
    fn advance(&mut self, cx: &mut impl Context<Self>) {
        let target = cx.demand() + 1 - cx.held();
        cx.request_up_to(self.upstream, target);
    }
}
