use std::ops::ControlFlow;

use super::first::any;
use super::reducer::{Reducer, or_fail, reducing_operator};
use crate::Publisher;
use crate::operators::fallible::sieve::Answer;
use crate::protocol::watch::Site;

/// The publisher of [`last`](super::ReduceExt::last).
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Last<P> {
    upstream: P,
    site: Site,
}

impl<P> Last<P> {
    #[track_caller]
    pub(super) fn new(upstream: P) -> Self {
        Self { upstream, site: site!("last", Thins) }
    }
}

impl<P: Publisher> Publisher for Last<P> {
    type Output = P::Output;
    type Failure = P::Failure;

    reducing_operator!(|this| Latest { found: None, predicate: any });
}

/// The publisher of [`last_where`](super::ReduceExt::last_where).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct LastWhere<P, F> {
    upstream: P,
    predicate: F,
    site: Site,
}

debug_fields!(LastWhere<P, F> { upstream: P });

impl<P, F> LastWhere<P, F> {
    #[track_caller]
    pub(super) fn new(upstream: P, predicate: F) -> Self {
        Self { upstream, predicate, site: site!("last_where", Thins) }
    }
}

impl<P, F> Publisher for LastWhere<P, F>
where
    P: Publisher,
    F: FnMut(&P::Output) -> bool + Send + 'static,
{
    type Output = P::Output;
    type Failure = P::Failure;

    reducing_operator!(|this| Latest { found: None, predicate: this.predicate });
}

/// The publisher of [`try_last_where`](crate::operators::TryExt::try_last_where).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct TryLastWhere<P, F> {
    upstream: P,
    predicate: F,
    site: Site,
}

debug_fields!(TryLastWhere<P, F> { upstream: P });

impl<P, F> TryLastWhere<P, F> {
    #[track_caller]
    pub(crate) fn new(upstream: P, predicate: F) -> Self {
        Self { upstream, predicate, site: site!("try_last_where", Thins) }
    }
}

impl<P, F> Publisher for TryLastWhere<P, F>
where
    P: Publisher,
    F: FnMut(&P::Output) -> Result<bool, P::Failure> + Send + 'static,
{
    type Output = P::Output;
    type Failure = P::Failure;

    reducing_operator!(|this| Latest { found: None, predicate: this.predicate });
}

struct Latest<T, F> {
    found: Option<T>,
    predicate: F,
}

impl<T, E, R: Answer<bool, E>, F: FnMut(&T) -> R> Reducer<T, E> for Latest<T, F> {
    type Output = T;

    #[inline]
    fn add(&mut self, value: T) -> ControlFlow<Result<T, E>> {
        let (is_found, value) = or_fail((self.predicate)(&value).about(value))?;
        if is_found {
            self.found = Some(value);
        }
        ControlFlow::Continue(())
    }

    fn finish(self) -> Option<T> {
        self.found
    }
}
