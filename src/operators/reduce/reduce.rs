use std::ops::ControlFlow;

use super::reducer::{Reducer, or_fail, reducing_operator};
use crate::Publisher;
use crate::operators::fallible::sieve::Answer;
use crate::protocol::watch::Site;

/// The publisher of [`reduce`](super::ReduceExt::reduce).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Reduce<P, A, F> {
    upstream: P,
    fold: Fold<A, F>,
    site: Site,
}

debug_fields!(Reduce<P, A, F> { upstream: P });

impl<P, A, F> Reduce<P, A, F> {
    #[track_caller]
    pub(super) fn new(upstream: P, initial: A, combine: F) -> Self {
        Self {
            upstream,
            fold: Fold { total: Some(initial), combine },
            site: site!("reduce", Combines),
        }
    }
}

impl<P, A, F> Publisher for Reduce<P, A, F>
where
    P: Publisher,
    A: Send + 'static,
    F: FnMut(A, P::Output) -> A + Send + 'static,
{
    type Output = A;
    type Failure = P::Failure;

    reducing_operator!(|this| this.fold);
}

/// The publisher of [`try_reduce`](crate::operators::TryExt::try_reduce).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct TryReduce<P, A, F> {
    upstream: P,
    fold: Fold<A, F>,
    site: Site,
}

debug_fields!(TryReduce<P, A, F> { upstream: P });

impl<P, A, F> TryReduce<P, A, F> {
    #[track_caller]
    pub(crate) fn new(upstream: P, initial: A, combine: F) -> Self {
        Self {
            upstream,
            fold: Fold { total: Some(initial), combine },
            site: site!("try_reduce", Combines),
        }
    }
}

impl<P, A, F> Publisher for TryReduce<P, A, F>
where
    P: Publisher,
    A: Send + 'static,
    F: FnMut(A, P::Output) -> Result<A, P::Failure> + Send + 'static,
{
    type Output = A;
    type Failure = P::Failure;

    reducing_operator!(|this| this.fold);
}

#[derive(Clone)]
struct Fold<A, F> {
    /// Absent while `combine` has it.
    total: Option<A>,
    combine: F,
}

impl<T, E, A, R: Answer<A, E>, F: FnMut(A, T) -> R> Reducer<T, E> for Fold<A, F> {
    type Output = A;

    #[inline]
    fn add(&mut self, value: T) -> ControlFlow<Result<A, E>> {
        if let Some(total) = self.total.take() {
            self.total = Some(or_fail((self.combine)(total, value).into_result())?);
        }
        ControlFlow::Continue(())
    }

    fn finish(self) -> Option<A> {
        self.total
    }
}
