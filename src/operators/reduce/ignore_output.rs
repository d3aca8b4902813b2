use std::ops::ControlFlow;

use super::reducer::{Reducer, reducing_operator};
use crate::protocol::watch::Site;
use crate::{Never, Publisher};

/// The publisher of [`ignore_output`](super::ReduceExt::ignore_output).
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct IgnoreOutput<P> {
    upstream: P,
    site: Site,
}

impl<P> IgnoreOutput<P> {
    #[track_caller]
    pub(super) fn new(upstream: P) -> Self {
        Self { upstream, site: site!("ignore_output", Thins) }
    }
}

impl<P: Publisher> Publisher for IgnoreOutput<P> {
    type Output = Never;
    type Failure = P::Failure;

    reducing_operator!(|this| Discard);
}

struct Discard;

impl<T, E> Reducer<T, E> for Discard {
    type Output = Never;

    #[inline]
    fn add(&mut self, _value: T) -> ControlFlow<Result<Never, E>> {
        ControlFlow::Continue(())
    }

    fn finish(self) -> Option<Never> {
        None
    }
}
