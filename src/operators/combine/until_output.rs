use std::marker::PhantomData;

use super::beside::{Event, steered, steered_in_place};
use crate::machine::{self, Context, End, Input, Machine, Signal};
use crate::{Demand, Publisher, Subscriber};

steered! {
    /// The publisher of [`drop_until_output`](super::SteerExt::drop_until_output).
    DropUntilOutput
}

steered! {
    /// The publisher of [`prefix_until_output`](super::SteerExt::prefix_until_output).
    PrefixUntilOutput
}

impl<P: Publisher, Q: Publisher<Failure = P::Failure>> Publisher for DropUntilOutput<P, Q> {
    type Output = P::Output;
    type Failure = P::Failure;

    located!();

    // Withheld demand never reaches `other`.
    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = P::Output, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        machine::launch_as(self.site, subscriber, |cx| {
            Valve::start(self.upstream, self.other, false, cx)
        });
    }

    steered_in_place!(|upstream, trigger| trigger.map(drop).and(Some(upstream)));
}

impl<P: Publisher, Q: Publisher<Failure = P::Failure>> Publisher for PrefixUntilOutput<P, Q> {
    type Output = P::Output;
    type Failure = P::Failure;

    located!();
    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = P::Output, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        machine::launch_as(self.site, subscriber, |cx| {
            Valve::start(self.upstream, self.other, true, cx)
        });
    }

    steered_in_place!(|upstream, trigger| trigger.map(drop).is_none().then_some(upstream));
}

/// Passes values while it is open. The trigger's one value opens it, or shuts it for good.
struct Valve<T, U, E> {
    upstream: Input,
    trigger: Input,
    is_open: bool,
    signals: PhantomData<fn(T, U, E)>,
}

impl<T: Send + 'static, U: Send + 'static, E: Send + 'static> Valve<T, U, E> {
    fn start(
        upstream: impl Publisher<Output = T, Failure = E>,
        trigger: impl Publisher<Output = U, Failure = E>,
        is_open: bool,
        cx: &mut impl Context<Self>,
    ) -> Self {
        let trigger = cx.subscribe(trigger, Demand::ONE, Event::Other);
        let upstream = cx.subscribe(upstream, Demand::NONE, Event::Upstream);
        Self { upstream, trigger, is_open, signals: PhantomData }
    }
}

impl<T: Send + 'static, U: Send + 'static, E: Send + 'static> Machine for Valve<T, U, E> {
    type Output = T;
    type Failure = E;
    type Event = Event<T, U, E>;

    #[inline]
    fn handle(&mut self, event: Self::Event, cx: &mut impl Context<Self>) {
        match event {
            Event::Upstream(Signal::Value(value)) if self.is_open => cx.send(value),
            Event::Upstream(Signal::Value(_)) => {}
            Event::Other(Signal::Value(_)) if self.is_open => cx.end(End::Finished),
            Event::Other(Signal::Value(_)) => {
                self.is_open = true;
                cx.cancel(self.trigger);
            }
            // With no trigger left, an open valve stays open, and a shut one has nothing to send.
            Event::Other(Signal::End(End::Finished)) if self.is_open => {}
            Event::Upstream(Signal::End(end)) | Event::Other(Signal::End(end)) => cx.end(end),
        }
    }

    #[inline]
    fn advance(&mut self, cx: &mut impl Context<Self>) {
        cx.pass_demand(self.upstream);
    }

    #[inline]
    fn can_pass(&self, sender: Input) -> bool {
        sender == self.upstream
    }

    #[inline]
    fn pass(&mut self, event: Self::Event, send: impl FnOnce(Self::Output)) {
        if let Event::Upstream(Signal::Value(value)) = event
            && self.is_open
        {
            send(value);
        }
    }
}
