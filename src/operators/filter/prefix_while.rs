use crate::operators::fallible::sieve::Answer;
use crate::operators::gate::{Gate, Verdict, gate_operator};
use crate::protocol::watch::Site;
use crate::{Completion, Publisher};

/// The publisher of [`prefix_while`](super::FilterExt::prefix_while).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct PrefixWhile<P, F> {
    upstream: P,
    gate: While<F>,
    site: Site,
}

debug_fields!(PrefixWhile<P, F> { upstream: P });

impl<P, F> PrefixWhile<P, F> {
    #[track_caller]
    pub(super) fn new(upstream: P, predicate: F) -> Self {
        Self { upstream, gate: While(predicate), site: site!("prefix_while", Thins) }
    }
}

impl<P, F> Publisher for PrefixWhile<P, F>
where
    P: Publisher,
    F: FnMut(&P::Output) -> bool + Send + 'static,
{
    type Output = P::Output;
    type Failure = P::Failure;

    gate_operator!(P);
}

/// The publisher of [`try_prefix_while`](crate::operators::TryExt::try_prefix_while).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct TryPrefixWhile<P, F> {
    upstream: P,
    gate: While<F>,
    site: Site,
}

debug_fields!(TryPrefixWhile<P, F> { upstream: P });

impl<P, F> TryPrefixWhile<P, F> {
    #[track_caller]
    pub(crate) fn new(upstream: P, predicate: F) -> Self {
        Self { upstream, gate: While(predicate), site: site!("try_prefix_while", Thins) }
    }
}

impl<P, F> Publisher for TryPrefixWhile<P, F>
where
    P: Publisher,
    F: FnMut(&P::Output) -> Result<bool, P::Failure> + Send + 'static,
{
    type Output = P::Output;
    type Failure = P::Failure;

    gate_operator!(P);
}

#[derive(Clone)]
struct While<F>(F);

impl<T, E, R: Answer<bool, E>, F: FnMut(&T) -> R> Gate<T, E> for While<F> {
    type Output = T;

    #[inline]
    fn judge(&mut self, value: T) -> Verdict<T, E> {
        match (self.0)(&value).about(value) {
            Ok((true, value)) => Verdict::Pass(value),
            Ok((false, _)) => Verdict::Stop(Completion::Finished),
            Err(failure) => Verdict::Stop(Completion::Failure(failure)),
        }
    }
}
