use std::marker::PhantomData;

use super::beside::{Event, steered};
use crate::machine::{self, Context, Input, Machine, Role, Signal};
use crate::{Demand, Pacing, Publisher, Subscriber};

steered! {
    /// The publisher of [`sample`](super::SteerExt::sample).
    Sample
}

impl<P: Publisher, Q: Publisher<Failure = P::Failure>> Publisher for Sample<P, Q> {
    type Output = P::Output;
    type Failure = P::Failure;

    located!();

    const PACING: Pacing = Pacing::Drops;

    fn subscribe<S: Subscriber<Input = P::Output, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        machine::launch_as(self.site, subscriber, |cx| {
            // A sequence keeps the thread until it ends, so the ticks must be coming by then.
            // Anything else goes first, so that an immediate tick finds its current value.
            if self.upstream.pacing() == Pacing::Waits {
                cx.subscribe_as(Role::Latest, self.other, Demand::UNLIMITED, Event::Other);
                cx.subscribe_as(Role::Latest, self.upstream, Demand::UNLIMITED, Event::Upstream);
            } else {
                cx.subscribe_as(Role::Latest, self.upstream, Demand::UNLIMITED, Event::Upstream);
                cx.subscribe_as(Role::Latest, self.other, Demand::UNLIMITED, Event::Other);
            }
            Sampling { unsampled: None, signals: PhantomData }
        });
    }
}

struct Sampling<T, U, E> {
    unsampled: Option<T>,
    signals: PhantomData<fn(U, E)>,
}

impl<T: Send + 'static, U: Send + 'static, E: Send + 'static> Machine for Sampling<T, U, E> {
    type Output = T;
    type Failure = E;
    type Event = Event<T, U, E>;

    #[inline]
    fn handle(&mut self, event: Self::Event, cx: &mut impl Context<Self>) {
        match event {
            Event::Upstream(Signal::Value(value)) => self.unsampled = Some(value),
            Event::Other(Signal::Value(_)) => {
                if let Some(value) = self.unsampled.take() {
                    cx.take_held();
                    cx.send(value);
                }
            }
            Event::Upstream(Signal::End(end)) | Event::Other(Signal::End(end)) => cx.end(end),
        }
    }

    const HOLDS_IN_PASSING: bool = true;

    #[inline]
    fn can_pass(&self, _sender: Input) -> bool {
        true
    }

    #[inline]
    fn pass(&mut self, event: Self::Event, send: impl FnOnce(Self::Output)) {
        match event {
            Event::Upstream(Signal::Value(value)) => self.unsampled = Some(value),
            _ => _ = self.unsampled.take().map(send),
        }
    }

    fn held(&self) -> usize {
        self.unsampled.iter().len()
    }
}
