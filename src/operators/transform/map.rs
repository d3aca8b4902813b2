use crate::Publisher;
use crate::operators::fallible::sieve::{Fallible, Sieve};
use crate::operators::gate::gate_operator;
use crate::operators::step::{Step, step_operator};
use crate::protocol::watch::Site;

/// The publisher of [`map`](super::TransformExt::map).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Map<P, F> {
    upstream: P,
    step: Transform<F>,
}

debug_fields!(Map<P, F> { upstream: P });

impl<P, F> Map<P, F> {
    pub(super) fn new(upstream: P, transform: F) -> Self {
        Self { upstream, step: Transform(transform) }
    }
}

impl<P, F, U> Publisher for Map<P, F>
where
    P: Publisher,
    F: FnMut(P::Output) -> U + Send + 'static,
    U: Send + 'static,
{
    type Output = U;
    type Failure = P::Failure;

    step_operator!(P);
}

/// The publisher of [`try_map`](crate::operators::TryExt::try_map).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct TryMap<P, F> {
    upstream: P,
    gate: Fallible<Transform<F>>,
    site: Site,
}

debug_fields!(TryMap<P, F> { upstream: P });

impl<P, F> TryMap<P, F> {
    #[track_caller]
    pub(crate) fn new(upstream: P, transform: F) -> Self {
        Self { upstream, gate: Fallible(Transform(transform)), site: site!("try_map", Thins) }
    }
}

impl<P, F, U> Publisher for TryMap<P, F>
where
    P: Publisher,
    F: FnMut(P::Output) -> Result<U, P::Failure> + Send + 'static,
    U: Send + 'static,
{
    type Output = U;
    type Failure = P::Failure;

    gate_operator!(P);
}

#[derive(Clone)]
struct Transform<F>(F);

impl<T, E, U, F: FnMut(T) -> U> Step<T, E> for Transform<F> {
    type Output = U;
    type Failure = E;

    const MAY_DROP: bool = false;

    #[inline]
    fn value(&mut self, value: T) -> Option<U> {
        Some((self.0)(value))
    }

    fn failure(&mut self, failure: E) -> E {
        failure
    }
}

impl<T, E, U, F: FnMut(T) -> Result<U, E>> Sieve<T, E> for Transform<F> {
    type Output = U;

    #[inline]
    fn sift(&mut self, value: T) -> Result<Option<U>, E> {
        (self.0)(value).map(Some)
    }
}
