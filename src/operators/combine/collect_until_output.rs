use std::marker::PhantomData;
use std::mem;

use super::beside::{Event, steered};
use crate::machine::{self, Context, End, Input, Machine, Signal};
use crate::{Demand, Pacing, Publisher, Subscriber};

/// The most that can still come from an upstream which `Waits` once the demand has run out.
const VALUES_AHEAD: Demand = Demand::max(1024);

steered! {
    /// The publisher of [`collect_until_output`](super::SteerExt::collect_until_output).
    CollectUntilOutput
}

impl<P: Publisher, Q: Publisher<Failure = P::Failure>> Publisher for CollectUntilOutput<P, Q> {
    type Output = Vec<P::Output>;
    type Failure = P::Failure;

    located!();

    // Withheld demand never reaches `other`.
    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = Self::Output, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        machine::launch_as(self.site, subscriber, |cx| {
            cx.subscribe(self.other, Demand::UNLIMITED, Event::Other);
            Collecting {
                waits: self.upstream.pacing() == Pacing::Waits,
                upstream: cx.subscribe(self.upstream, Demand::NONE, Event::Upstream),
                batch: Vec::new(),
                signals: PhantomData,
            }
        });
    }
}

struct Collecting<T, U, E> {
    waits: bool,
    upstream: Input,
    batch: Vec<T>,
    signals: PhantomData<fn(U, E)>,
}

impl<T: Send + 'static, U: Send + 'static, E: Send + 'static> Collecting<T, U, E> {
    fn send_batch(&mut self, cx: &mut impl Context<Self>) {
        if !self.batch.is_empty() {
            cx.send(mem::take(&mut self.batch));
        }
    }
}

impl<T: Send + 'static, U: Send + 'static, E: Send + 'static> Machine for Collecting<T, U, E> {
    type Output = Vec<T>;
    type Failure = E;
    type Event = Event<T, U, E>;

    #[inline]
    fn handle(&mut self, event: Self::Event, cx: &mut impl Context<Self>) {
        match event {
            Event::Upstream(Signal::Value(value)) => self.batch.push(value),
            Event::Other(Signal::Value(_)) => self.send_batch(cx),
            Event::Other(Signal::End(End::Finished)) => {}
            Event::Upstream(Signal::End(End::Finished)) => {
                self.send_batch(cx);
                cx.end(End::Finished);
            }
            Event::Upstream(Signal::End(end)) | Event::Other(Signal::End(end)) => cx.end(end),
        }
    }

    #[inline]
    fn advance(&mut self, cx: &mut impl Context<Self>) {
        if !self.waits {
            cx.request_up_to(self.upstream, Demand::UNLIMITED);
        } else if !cx.demand().is_none() {
            cx.request_up_to(self.upstream, VALUES_AHEAD);
        }
    }

    const HOLDS_IN_PASSING: bool = true;

    #[inline]
    fn can_pass(&self, sender: Input) -> bool {
        sender == self.upstream
    }

    #[inline]
    fn pass(&mut self, event: Self::Event, _send: impl FnOnce(Self::Output)) {
        if let Event::Upstream(Signal::Value(value)) = event {
            self.batch.push(value);
        }
    }

    fn held(&self) -> usize {
        self.batch.len()
    }
}
