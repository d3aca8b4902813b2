use std::convert::identity;
use std::marker::PhantomData;

use crate::machine::{self, Context, Input, Machine, Signal};
use crate::protocol::Pull;
use crate::protocol::watch::{Site, Tally};
use crate::{Demand, Pacing, Publisher, Subscriber};

/// The publisher of [`limit_rate`](super::FlowExt::limit_rate).
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct LimitRate<P> {
    pub(super) upstream: P,
    pub(super) limit: usize,
    pub(super) site: Site,
}

impl<P: Publisher> Publisher for LimitRate<P> {
    type Output = P::Output;
    type Failure = P::Failure;

    located!();

    const PACING: Pacing = Pacing::Waits;

    fn subscribe<S: Subscriber<Input = P::Output, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        machine::launch_as(self.site, subscriber, |cx| Limiting {
            upstream: cx.subscribe(self.upstream, Demand::NONE, identity),
            limit: Demand::max(self.limit),
            signals: PhantomData,
        });
    }

    inherit_in_place!(ALWAYS windowed; upstream: P);

    #[inline]
    fn into_pull(
        this: Self,
        tally: impl Tally,
    ) -> impl Pull<Output = Self::Output, Failure = Self::Failure> {
        let source = pull_of!(tally, this.upstream);
        tally.count(source)
    }
}

struct Limiting<T, E> {
    upstream: Input,
    limit: Demand,
    signals: PhantomData<fn(T, E)>,
}

impl<T: Send + 'static, E: Send + 'static> Machine for Limiting<T, E> {
    type Output = T;
    type Failure = E;
    type Event = Signal<T, E>;

    #[inline]
    fn handle(&mut self, event: Self::Event, cx: &mut impl Context<Self>) {
        match event {
            Signal::Value(value) => cx.send(value),
            Signal::End(end) => cx.end(end),
        }
    }

    #[inline]
    fn advance(&mut self, cx: &mut impl Context<Self>) {
        if cx.outstanding(self.upstream).is_none() {
            let batch = cx.demand().min(self.limit);
            cx.prefetch(self.upstream, batch, 0);
        }
    }
}
