use std::convert::identity;
use std::hash::Hash;
use std::marker::PhantomData;

use crate::collections::Queue;
use crate::collections::key_map::{Handle, KeyMap};
use crate::machine::{self, Context, Input, Machine, Signal};
use crate::operators::DebugExt;
use crate::protocol::Pull;
use crate::protocol::watch::{Site, Tally};
use crate::{Demand, Pacing, Publisher, Subscriber};

/// The publisher of [`conflate`](super::FlowExt::conflate).
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Conflate<P> {
    pub(super) upstream: P,
    pub(super) site: Site,
}

impl<P: Publisher> Publisher for Conflate<P> {
    type Output = P::Output;
    type Failure = P::Failure;

    located!();

    const PACING: Pacing = Pacing::Waits;

    fn subscribe<S: Subscriber<Input = P::Output, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        machine::launch_as(self.site, subscriber, |cx| {
            cx.subscribe(self.upstream, Demand::UNLIMITED, identity);
            Newest(PhantomData)
        });
    }

    inherit_in_place!(STEADY; upstream: P);

    #[inline]
    fn into_pull(
        this: Self,
        tally: impl Tally,
    ) -> impl Pull<Output = Self::Output, Failure = Self::Failure> {
        let source = pull_of!(tally, this.upstream);
        tally.count(source)
    }
}

/// The value that waits is the one that the stage holds.
struct Newest<T, E>(PhantomData<fn(T, E)>);

impl<T: Send + 'static, E: Send + 'static> Machine for Newest<T, E> {
    type Output = T;
    type Failure = E;
    type Event = Signal<T, E>;

    #[inline]
    fn handle(&mut self, event: Self::Event, cx: &mut impl Context<Self>) {
        match event {
            Signal::Value(value) => {
                cx.take_held();
                cx.send(value);
            }
            Signal::End(end) => cx.end(end),
        }
    }

    #[inline]
    fn can_pass(&self, _sender: Input) -> bool {
        true
    }

    #[inline]
    fn pass(&mut self, event: Self::Event, send: impl FnOnce(Self::Output)) {
        if let Signal::Value(value) = event {
            send(value);
        }
    }
}

/// The publisher of [`conflate_by_key`](super::FlowExt::conflate_by_key).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct ConflateByKey<P, F> {
    pub(super) upstream: P,
    pub(super) key: F,
    pub(super) site: Site,
}

debug_fields!(ConflateByKey<P, F> { upstream: P });

impl<P, F, K> Publisher for ConflateByKey<P, F>
where
    P: Publisher,
    F: FnMut(&P::Output) -> K + Send + 'static,
    K: Hash + Eq + Send + 'static,
{
    type Output = P::Output;
    type Failure = P::Failure;

    located!();

    const PACING: Pacing = Pacing::Waits;

    fn subscribe<S: Subscriber<Input = P::Output, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        machine::launch_as(self.site, subscriber, |cx| {
            cx.subscribe(self.upstream, Demand::UNLIMITED, identity);
            let (newest, order) = (KeyMap::new(), Queue::new());
            NewestOfEach { key: self.key, newest, order, failure: PhantomData }
        });
    }

    inherit_in_place!(STEADY; upstream: P);

    #[inline]
    fn into_pull(
        this: Self,
        tally: impl Tally,
    ) -> impl Pull<Output = Self::Output, Failure = Self::Failure> {
        // No value waits, so none needs a key. The closure is only kept until the end (rule 7).
        let Self { upstream, key, .. } = this;
        let source = pull_of!(
            tally,
            upstream.inspect(move |_| {
                let _kept = &key;
            })
        );
        tally.count(source)
    }
}

struct NewestOfEach<T, E, K, F> {
    key: F,
    newest: KeyMap<K, Option<T>>,
    /// The entries of `newest`, in the order in which they first waited.
    order: Queue<Handle>,
    failure: PhantomData<fn(E)>,
}

impl<T, E, K: Hash + Eq, F> NewestOfEach<T, E, K, F> {
    fn pop(&mut self) -> Option<T> {
        self.newest.remove(self.order.pop_front()?)?
    }
}

impl<T, E, K, F> Machine for NewestOfEach<T, E, K, F>
where
    T: Send + 'static,
    E: Send + 'static,
    K: Hash + Eq + Send + 'static,
    F: FnMut(&T) -> K + Send + 'static,
{
    type Output = T;
    type Failure = E;
    type Event = Signal<T, E>;

    fn handle(&mut self, event: Self::Event, cx: &mut impl Context<Self>) {
        // Demand that came before this event is served first.
        self.advance(cx);
        match event {
            Signal::Value(value) if self.order.is_empty() && !cx.demand().is_none() => {
                cx.send(value);
            }
            Signal::Value(value) => {
                let (handle, newest, is_new) = self.newest.entry((self.key)(&value));
                *newest = Some(value);
                if is_new {
                    self.order.push_back(handle);
                }
            }
            Signal::End(end) => {
                while let Some(value) = self.pop() {
                    cx.send(value);
                }
                cx.end(end);
            }
        }
    }

    fn advance(&mut self, cx: &mut impl Context<Self>) {
        while !cx.demand().is_none()
            && let Some(value) = self.pop()
        {
            cx.send(value);
        }
    }

    fn held(&self) -> usize {
        self.order.len()
    }
}
