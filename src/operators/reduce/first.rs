use std::ops::ControlFlow;

use super::reducer::{Reducer, or_fail, reducing_operator};
use crate::operators::fallible::sieve::Answer;
use crate::protocol::watch::Site;
use crate::{Demand, Publisher};

/// The publisher of [`first`](super::ReduceExt::first).
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct First<P> {
    upstream: P,
    site: Site,
}

impl<P> First<P> {
    #[track_caller]
    pub(super) fn new(upstream: P) -> Self {
        Self { upstream, site: site!("first", Thins) }
    }
}

impl<P: Publisher> Publisher for First<P> {
    type Output = P::Output;
    type Failure = P::Failure;

    reducing_operator!(|this| Take);
}

/// The publisher of [`first_where`](super::ReduceExt::first_where).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct FirstWhere<P, F> {
    upstream: P,
    predicate: F,
    site: Site,
}

debug_fields!(FirstWhere<P, F> { upstream: P });

impl<P, F> FirstWhere<P, F> {
    #[track_caller]
    pub(super) fn new(upstream: P, predicate: F) -> Self {
        Self { upstream, predicate, site: site!("first_where", Thins) }
    }
}

impl<P, F> Publisher for FirstWhere<P, F>
where
    P: Publisher,
    F: FnMut(&P::Output) -> bool + Send + 'static,
{
    type Output = P::Output;
    type Failure = P::Failure;

    reducing_operator!(|this| Find(this.predicate));
}

/// The publisher of [`try_first_where`](crate::operators::TryExt::try_first_where).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct TryFirstWhere<P, F> {
    upstream: P,
    predicate: F,
    site: Site,
}

debug_fields!(TryFirstWhere<P, F> { upstream: P });

impl<P, F> TryFirstWhere<P, F> {
    #[track_caller]
    pub(crate) fn new(upstream: P, predicate: F) -> Self {
        Self { upstream, predicate, site: site!("try_first_where", Thins) }
    }
}

impl<P, F> Publisher for TryFirstWhere<P, F>
where
    P: Publisher,
    F: FnMut(&P::Output) -> Result<bool, P::Failure> + Send + 'static,
{
    type Output = P::Output;
    type Failure = P::Failure;

    reducing_operator!(|this| Find(this.predicate));
}

/// The predicate that accepts every value.
pub(super) fn any<T>(_value: &T) -> bool {
    true
}

struct Take;

impl<T, E> Reducer<T, E> for Take {
    type Output = T;

    const CAPACITY: Demand = Demand::ONE;

    #[inline]
    fn add(&mut self, value: T) -> ControlFlow<Result<T, E>> {
        ControlFlow::Break(Ok(value))
    }

    fn finish(self) -> Option<T> {
        None
    }
}

struct Find<F>(F);

impl<T, E, R: Answer<bool, E>, F: FnMut(&T) -> R> Reducer<T, E> for Find<F> {
    type Output = T;

    #[inline]
    fn add(&mut self, value: T) -> ControlFlow<Result<T, E>> {
        let (is_found, value) = or_fail((self.0)(&value).about(value))?;
        if is_found { ControlFlow::Break(Ok(value)) } else { ControlFlow::Continue(()) }
    }

    fn finish(self) -> Option<T> {
        None
    }
}
