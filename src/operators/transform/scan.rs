use crate::Publisher;
use crate::operators::fallible::sieve::{Answer, Fallible, Plain, Sieve};
use crate::operators::gate::gate_operator;
use crate::operators::step::step_operator;
use crate::protocol::watch::Site;

/// The publisher of [`scan`](super::TransformExt::scan).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Scan<P, A, F> {
    upstream: P,
    step: Plain<Accumulate<A, F>>,
}

debug_fields!(Scan<P, A, F> { upstream: P });

impl<P, A, F> Scan<P, A, F> {
    pub(super) fn new(upstream: P, initial: A, combine: F) -> Self {
        Self { upstream, step: Plain(Accumulate { total: initial, combine }) }
    }
}

impl<P, A, F> Publisher for Scan<P, A, F>
where
    P: Publisher,
    A: Clone + Send + 'static,
    F: FnMut(&A, P::Output) -> A + Send + 'static,
{
    type Output = A;
    type Failure = P::Failure;

    step_operator!(P);
}

/// The publisher of [`try_scan`](crate::operators::TryExt::try_scan).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct TryScan<P, A, F> {
    upstream: P,
    gate: Fallible<Accumulate<A, F>>,
    site: Site,
}

debug_fields!(TryScan<P, A, F> { upstream: P });

impl<P, A, F> TryScan<P, A, F> {
    #[track_caller]
    pub(crate) fn new(upstream: P, initial: A, combine: F) -> Self {
        Self {
            upstream,
            gate: Fallible(Accumulate { total: initial, combine }),
            site: site!("try_scan", Thins),
        }
    }
}

impl<P, A, F> Publisher for TryScan<P, A, F>
where
    P: Publisher,
    A: Clone + Send + 'static,
    F: FnMut(&A, P::Output) -> Result<A, P::Failure> + Send + 'static,
{
    type Output = A;
    type Failure = P::Failure;

    gate_operator!(P);
}

#[derive(Clone)]
struct Accumulate<A, F> {
    total: A,
    combine: F,
}

impl<T, E, A: Clone, R: Answer<A, E>, F: FnMut(&A, T) -> R> Sieve<T, E> for Accumulate<A, F> {
    type Output = A;

    #[inline]
    fn sift(&mut self, value: T) -> Result<Option<A>, E> {
        self.total = (self.combine)(&self.total, value).into_result()?;
        Ok(Some(self.total.clone()))
    }
}
