//! Windows of a fixed number of values. Those of `collect_count` just happen not to overlap.

use std::convert::identity;
use std::marker::PhantomData;
use std::mem;

use crate::machine::{self, Context, End, Input, Machine, Signal};
use crate::{Demand, Publisher, Subscriber};

/// The publisher of [`collect_count`](super::FlowExt::collect_count).
#[doc(alias = "CollectByCount")]
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct CollectCount<P> {
    pub(super) upstream: P,
    pub(super) count: usize,
}

impl<P: Publisher> Publisher for CollectCount<P> {
    type Output = Vec<P::Output>;
    type Failure = P::Failure;

    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = Self::Output, Failure = P::Failure>>(self, subscriber: S) {
        subscribe(self.upstream, self.count, self.count, |_, _| {}, subscriber);
    }
}

/// The publisher of [`sliding`](super::FlowExt::sliding).
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Sliding<P> {
    pub(super) upstream: P,
    pub(super) size: usize,
    pub(super) step: usize,
}

impl<P: Publisher<Output: Clone>> Publisher for Sliding<P> {
    type Output = Vec<P::Output>;
    type Failure = P::Failure;

    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = Self::Output, Failure = P::Failure>>(self, subscriber: S) {
        subscribe(self.upstream, self.size, self.step, Vec::extend_from_slice, subscriber);
    }
}

/// Copies what two windows share into the later one. Only overlapping windows need `Clone`.
type Carry<T> = fn(&mut Vec<T>, &[T]);

fn subscribe<P, S>(upstream: P, size: usize, step: usize, carry: Carry<P::Output>, subscriber: S)
where
    P: Publisher,
    S: Subscriber<Input = Vec<P::Output>, Failure = P::Failure>,
{
    machine::launch(subscriber, |cx| Windowing {
        upstream: cx.subscribe(upstream, Demand::NONE, identity),
        size,
        step,
        carry,
        window: Vec::new(),
        has_unsent: false,
        gap: 0,
        failure: PhantomData,
    });
}

struct Windowing<T, E> {
    upstream: Input,
    size: usize,
    step: usize,
    carry: Carry<T>,
    window: Vec<T>,
    /// Whether `window` has a value that was in no earlier one.
    has_unsent: bool,
    /// How many values to drop before the window starts.
    gap: usize,
    failure: PhantomData<fn(E)>,
}

impl<T, E> Windowing<T, E> {
    /// Takes the full window, and starts the next.
    fn slide(&mut self) -> Vec<T> {
        let full = mem::replace(&mut self.window, Vec::with_capacity(self.size));
        (self.carry)(&mut self.window, &full[self.step.min(self.size)..]);
        self.gap = self.step.saturating_sub(self.size);
        self.has_unsent = false;
        full
    }
}

impl<T: Send + 'static, E: Send + 'static> Machine for Windowing<T, E> {
    type Output = Vec<T>;
    type Failure = E;
    type Event = Signal<T, E>;

    #[inline]
    fn handle(&mut self, event: Self::Event, cx: &mut impl Context<Self>) {
        match event {
            Signal::Value(_) if self.gap > 0 => self.gap -= 1,
            Signal::Value(value) => {
                self.window.push(value);
                self.has_unsent = true;
                if self.window.len() == self.size {
                    cx.send(self.slide());
                }
            }
            Signal::End(end) => {
                if self.has_unsent && matches!(end, End::Finished) {
                    cx.send(mem::take(&mut self.window));
                }
                cx.end(end);
            }
        }
    }

    #[inline]
    fn advance(&mut self, cx: &mut impl Context<Self>) {
        let windows = cx.demand();
        if !windows.is_none() {
            let for_the_next = Demand::max(self.gap) + (self.size - self.window.len());
            cx.request_up_to(self.upstream, for_the_next + (windows - 1) * self.step);
        }
    }
}
