use crate::Publisher;
use crate::operators::fallible::sieve::{Answer, Fallible, Plain, Sieve};
use crate::operators::gate::gate_operator;
use crate::operators::step::step_operator;
use crate::protocol::watch::Site;

/// The publisher of [`filter`](super::FilterExt::filter).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Filter<P, F> {
    upstream: P,
    step: Plain<Keep<F>>,
    site: Site,
}

debug_fields!(Filter<P, F> { upstream: P });

impl<P, F> Filter<P, F> {
    #[track_caller]
    pub(super) fn new(upstream: P, predicate: F) -> Self {
        Self { upstream, step: Plain(Keep(predicate)), site: site!("filter", Thins) }
    }
}

impl<P, F> Publisher for Filter<P, F>
where
    P: Publisher,
    F: FnMut(&P::Output) -> bool + Send + 'static,
{
    type Output = P::Output;
    type Failure = P::Failure;

    step_operator!(P, located);
}

/// The publisher of [`try_filter`](crate::operators::TryExt::try_filter).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct TryFilter<P, F> {
    upstream: P,
    gate: Fallible<Keep<F>>,
    site: Site,
}

debug_fields!(TryFilter<P, F> { upstream: P });

impl<P, F> TryFilter<P, F> {
    #[track_caller]
    pub(crate) fn new(upstream: P, predicate: F) -> Self {
        Self { upstream, gate: Fallible(Keep(predicate)), site: site!("try_filter", Thins) }
    }
}

impl<P, F> Publisher for TryFilter<P, F>
where
    P: Publisher,
    F: FnMut(&P::Output) -> Result<bool, P::Failure> + Send + 'static,
{
    type Output = P::Output;
    type Failure = P::Failure;

    gate_operator!(P);
}

#[derive(Clone)]
struct Keep<F>(F);

impl<T, E, R: Answer<bool, E>, F: FnMut(&T) -> R> Sieve<T, E> for Keep<F> {
    type Output = T;

    #[inline]
    fn sift(&mut self, value: T) -> Result<Option<T>, E> {
        let (is_kept, value) = (self.0)(&value).about(value)?;
        Ok(is_kept.then_some(value))
    }
}
