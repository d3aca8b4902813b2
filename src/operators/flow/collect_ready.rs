use std::convert::identity;
use std::marker::PhantomData;

use crate::collections::Queue;
use crate::machine::{self, Context, Input, Machine, Signal};
use crate::operators::TransformExt;
use crate::protocol::Pull;
use crate::protocol::watch::{Site, Tally};
use crate::{Demand, Pacing, Publisher, Subscriber};

/// The publisher of [`collect_ready`](super::FlowExt::collect_ready).
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct CollectReady<P> {
    pub(super) upstream: P,
    pub(super) max: Demand,
    pub(super) site: Site,
}

impl<P: Publisher> Publisher for CollectReady<P> {
    type Output = Vec<P::Output>;
    type Failure = P::Failure;

    located!();

    const PACING: Pacing = Pacing::Waits;

    fn subscribe<S: Subscriber<Input = Self::Output, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        machine::launch_as(self.site, subscriber, |cx| Gathering {
            waits: self.upstream.pacing() == Pacing::Waits,
            upstream: cx.subscribe(self.upstream, Demand::NONE, identity),
            max: self.max,
            gathered: Queue::new(),
            failure: PhantomData,
        });
    }

    inherit_in_place!(STEADY windowed; upstream: P);

    #[inline]
    fn into_pull(
        this: Self,
        tally: impl Tally,
    ) -> impl Pull<Output = Self::Output, Failure = Self::Failure> {
        let source = pull_of!(tally, this.upstream.map(|value| vec![value]));
        tally.count(source)
    }
}

struct Gathering<T, E> {
    waits: bool,
    upstream: Input,
    max: Demand,
    gathered: Queue<T>,
    failure: PhantomData<fn(E)>,
}

impl<T, E> Gathering<T, E> {
    fn next_batch(&mut self) -> Option<Vec<T>> {
        let len = self.gathered.len().min(self.max.count());
        let batch = (len > 0).then(|| self.gathered.drain(..len).collect());
        self.gathered.trim();
        batch
    }
}

impl<T: Send + 'static, E: Send + 'static> Machine for Gathering<T, E> {
    type Output = Vec<T>;
    type Failure = E;
    type Event = Signal<T, E>;

    #[inline]
    fn handle(&mut self, event: Self::Event, cx: &mut impl Context<Self>) {
        match event {
            Signal::Value(value) => self.gathered.push_back(value),
            Signal::End(end) => {
                while let Some(batch) = self.next_batch() {
                    cx.send(batch);
                }
                cx.end(end);
            }
        }
    }

    #[inline]
    fn advance(&mut self, cx: &mut impl Context<Self>) {
        while !cx.demand().is_none()
            && let Some(batch) = self.next_batch()
        {
            cx.send(batch);
        }
        if self.waits {
            // Each value may become a batch, so a cap on batches is one on values too.
            cx.prefetch(self.upstream, self.max, self.gathered.len());
        } else {
            cx.request_up_to(self.upstream, Demand::UNLIMITED);
        }
    }

    fn held(&self) -> usize {
        self.gathered.len()
    }
}
