//! Windows of a fixed number of values. Those of `collect_count` just happen not to overlap.

use std::mem;

use super::batching::{self, Batcher};
use crate::protocol::Pull;
use crate::protocol::watch::{Site, Tally};
use crate::{Demand, Publisher, Subscriber};

/// The publisher of [`collect_count`](super::FlowExt::collect_count).
#[doc(alias = "CollectByCount")]
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct CollectCount<P> {
    pub(super) upstream: P,
    pub(super) count: usize,
    pub(super) site: Site,
}

impl<P: Publisher> Publisher for CollectCount<P> {
    type Output = Vec<P::Output>;
    type Failure = P::Failure;

    located!();
    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = Self::Output, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        let window = Window::new(self.count, self.count, |_, _| {});
        batching::subscribe(self.upstream, window, subscriber);
    }

    inherit_in_place!(ALWAYS; upstream: P);

    #[inline]
    fn into_pull(
        this: Self,
        tally: impl Tally,
    ) -> impl Pull<Output = Self::Output, Failure = Self::Failure> {
        batching::pull(this.upstream, Window::new(this.count, this.count, |_, _| {}), tally)
    }
}

/// The publisher of [`sliding`](super::FlowExt::sliding).
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Sliding<P> {
    pub(super) upstream: P,
    pub(super) size: usize,
    pub(super) step: usize,
    pub(super) site: Site,
}

impl<P: Publisher<Output: Clone>> Publisher for Sliding<P> {
    type Output = Vec<P::Output>;
    type Failure = P::Failure;

    located!();
    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = Self::Output, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        let window = Window::new(self.size, self.step, Vec::extend_from_slice);
        batching::subscribe(self.upstream, window, subscriber);
    }

    inherit_in_place!(ALWAYS; upstream: P);

    #[inline]
    fn into_pull(
        this: Self,
        tally: impl Tally,
    ) -> impl Pull<Output = Self::Output, Failure = Self::Failure> {
        batching::pull(
            this.upstream,
            Window::new(this.size, this.step, Vec::extend_from_slice),
            tally,
        )
    }
}

/// Copies what two windows share into the later one. Only overlapping windows need `Clone`.
type Carry<T> = fn(&mut Vec<T>, &[T]);

struct Window<T> {
    size: usize,
    step: usize,
    carry: Carry<T>,
    values: Vec<T>,
    /// How many of `values` were in an earlier window.
    carried: usize,
    /// How many values to drop before the window starts.
    gap: usize,
}

impl<T> Window<T> {
    fn new(size: usize, step: usize, carry: Carry<T>) -> Self {
        Self { size, step, carry, values: Vec::new(), carried: 0, gap: 0 }
    }

    /// Takes the full window, and starts the next.
    #[inline(never)]
    fn slide(&mut self) -> Vec<T> {
        let (full, mut next) = (mem::take(&mut self.values), Vec::with_capacity(self.size));
        if self.step < self.size {
            (self.carry)(&mut next, &full[self.step..]);
        }
        (self.carried, self.gap) = (next.len(), self.step.saturating_sub(self.size));
        self.values = next;
        full
    }
}

impl<T: Send + 'static> Batcher<T> for Window<T> {
    #[inline]
    fn add(&mut self, value: T) -> Option<Vec<T>> {
        if self.gap > 0 {
            self.gap -= 1;
            return None;
        }
        self.values.push(value);
        if self.values.len() == self.size { Some(self.slide()) } else { None }
    }

    fn unsent(&self) -> usize {
        self.values.len().saturating_sub(self.carried)
    }

    fn take_rest(&mut self) -> Vec<T> {
        mem::take(&mut self.values)
    }

    #[inline]
    fn needs(&self, windows: Demand) -> Demand {
        Demand::max(self.gap) + (self.size - self.values.len()) + (windows - 1) * self.step
    }
}
