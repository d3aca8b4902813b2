use std::ops::ControlFlow;

use super::reducer::{Reducer, reducing_operator};
use crate::Publisher;

/// The publisher of [`count`](super::ReduceExt::count).
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Count<P> {
    upstream: P,
}

impl<P> Count<P> {
    pub(super) fn new(upstream: P) -> Self {
        Self { upstream }
    }
}

impl<P: Publisher> Publisher for Count<P> {
    type Output = usize;
    type Failure = P::Failure;

    reducing_operator!(|this| Counter(0));
}

struct Counter(usize);

impl<T, E> Reducer<T, E> for Counter {
    type Output = usize;

    #[inline]
    fn add(&mut self, _value: T) -> ControlFlow<Result<usize, E>> {
        self.0 += 1;
        ControlFlow::Continue(())
    }

    fn finish(self) -> Option<usize> {
        Some(self.0)
    }
}
