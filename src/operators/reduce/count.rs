use std::ops::ControlFlow;

use super::reducer::{Reducer, reducing_operator};
use crate::Publisher;
use crate::protocol::watch::Site;

/// The publisher of [`count`](super::ReduceExt::count).
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Count<P> {
    upstream: P,
    site: Site,
}

impl<P> Count<P> {
    #[track_caller]
    pub(super) fn new(upstream: P) -> Self {
        Self { upstream, site: site!("count", Combines) }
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
