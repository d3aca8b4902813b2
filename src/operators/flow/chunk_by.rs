use std::convert::identity;
use std::marker::PhantomData;

use crate::machine::{self, Context, End, Input, Machine, Signal};
use crate::primitives::watch::Site;
use crate::{Demand, Publisher, Subscriber};

/// The publisher of [`chunk_by`](super::FlowExt::chunk_by).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct ChunkBy<P, F> {
    pub(super) upstream: P,
    pub(super) key: F,
    pub(super) site: Site,
}

debug_fields!(ChunkBy<P, F> { upstream: P });

impl<P, F, K> Publisher for ChunkBy<P, F>
where
    P: Publisher,
    F: FnMut(&P::Output) -> K + Send + 'static,
    K: PartialEq + Send + 'static,
{
    type Output = Vec<P::Output>;
    type Failure = P::Failure;

    located!();
    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = Self::Output, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        machine::launch_as(self.site, subscriber, |cx| Chunking {
            upstream: cx.subscribe(self.upstream, Demand::NONE, identity),
            key: self.key,
            open: None,
            failure: PhantomData,
        });
    }
}

struct Chunking<T, E, K, F> {
    upstream: Input,
    key: F,
    open: Option<(K, Vec<T>)>,
    failure: PhantomData<fn(E)>,
}

impl<T, E, K, F> Machine for Chunking<T, E, K, F>
where
    T: Send + 'static,
    E: Send + 'static,
    K: PartialEq + Send + 'static,
    F: FnMut(&T) -> K + Send + 'static,
{
    type Output = Vec<T>;
    type Failure = E;
    type Event = Signal<T, E>;

    #[inline]
    fn handle(&mut self, event: Self::Event, cx: &mut impl Context<Self>) {
        match event {
            Signal::Value(value) => {
                let key = (self.key)(&value);
                if let Some((_, chunk)) = self.open.as_mut().filter(|(open, _)| *open == key) {
                    chunk.push(value);
                } else if let Some((_, chunk)) = self.open.replace((key, vec![value])) {
                    cx.send(chunk);
                }
            }
            Signal::End(end) => {
                if let Some((_, chunk)) = self.open.take_if(|_| matches!(end, End::Finished)) {
                    cx.send(chunk);
                }
                cx.end(end);
            }
        }
    }

    #[inline]
    fn advance(&mut self, cx: &mut impl Context<Self>) {
        cx.pass_demand(self.upstream);
    }

    fn held(&self) -> usize {
        self.open.as_ref().map_or(0, |(_, chunk)| chunk.len())
    }
}
