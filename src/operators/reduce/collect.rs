use std::ops::ControlFlow;

use super::reducer::{Reducer, reducing_operator};
use crate::Publisher;
use crate::protocol::watch::Site;

/// The publisher of [`collect`](super::ReduceExt::collect).
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Collect<P> {
    upstream: P,
    site: Site,
}

impl<P> Collect<P> {
    #[track_caller]
    pub(super) fn new(upstream: P) -> Self {
        Self { upstream, site: site!("collect", Gathers) }
    }
}

impl<P: Publisher> Publisher for Collect<P> {
    type Output = Vec<P::Output>;
    type Failure = P::Failure;

    reducing_operator!(|this| Vec::new());
}

impl<T, E> Reducer<T, E> for Vec<T> {
    type Output = Vec<T>;

    const GATHERS: bool = true;

    #[inline]
    fn add(&mut self, value: T) -> ControlFlow<Result<Vec<T>, E>> {
        self.push(value);
        ControlFlow::Continue(())
    }

    fn finish(self) -> Option<Vec<T>> {
        Some(self)
    }
}
