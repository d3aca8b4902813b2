use crate::Publisher;
use crate::operators::fallible::sieve::{Fallible, Sieve};
use crate::operators::gate::gate_operator;
use crate::operators::step::{Step, step_operator};
use crate::protocol::watch::Site;

/// The publisher of [`compact_map`](super::FilterExt::compact_map).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct CompactMap<P, F> {
    upstream: P,
    step: Compact<F>,
    site: Site,
}

debug_fields!(CompactMap<P, F> { upstream: P });

impl<P, F> CompactMap<P, F> {
    #[track_caller]
    pub(super) fn new(upstream: P, transform: F) -> Self {
        Self { upstream, step: Compact(transform), site: site!("compact_map", Thins) }
    }
}

impl<P, F, U> Publisher for CompactMap<P, F>
where
    P: Publisher,
    F: FnMut(P::Output) -> Option<U> + Send + 'static,
    U: Send + 'static,
{
    type Output = U;
    type Failure = P::Failure;

    step_operator!(P, located);
}

/// The publisher of [`try_compact_map`](crate::operators::TryExt::try_compact_map).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct TryCompactMap<P, F> {
    upstream: P,
    gate: Fallible<Compact<F>>,
    site: Site,
}

debug_fields!(TryCompactMap<P, F> { upstream: P });

impl<P, F> TryCompactMap<P, F> {
    #[track_caller]
    pub(crate) fn new(upstream: P, transform: F) -> Self {
        Self { upstream, gate: Fallible(Compact(transform)), site: site!("try_compact_map", Thins) }
    }
}

impl<P, F, U> Publisher for TryCompactMap<P, F>
where
    P: Publisher,
    F: FnMut(P::Output) -> Result<Option<U>, P::Failure> + Send + 'static,
    U: Send + 'static,
{
    type Output = U;
    type Failure = P::Failure;

    gate_operator!(P);
}

#[derive(Clone)]
struct Compact<F>(F);

impl<T, E, U, F: FnMut(T) -> Option<U>> Step<T, E> for Compact<F> {
    type Output = U;
    type Failure = E;

    #[inline]
    fn value(&mut self, value: T) -> Option<U> {
        (self.0)(value)
    }

    fn failure(&mut self, failure: E) -> E {
        failure
    }
}

impl<T, E, U, F: FnMut(T) -> Result<Option<U>, E>> Sieve<T, E> for Compact<F> {
    type Output = U;

    #[inline]
    fn sift(&mut self, value: T) -> Result<Option<U>, E> {
        (self.0)(value)
    }
}
