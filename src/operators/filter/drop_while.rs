use crate::Publisher;
use crate::operators::fallible::sieve::{Answer, Fallible, Plain, Sieve};
use crate::operators::gate::gate_operator;
use crate::operators::step::step_operator;
use crate::protocol::watch::Site;

/// The publisher of [`drop_while`](super::FilterExt::drop_while).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct DropWhile<P, F> {
    upstream: P,
    step: Plain<Leading<F>>,
    site: Site,
}

debug_fields!(DropWhile<P, F> { upstream: P });

impl<P, F> DropWhile<P, F> {
    #[track_caller]
    pub(super) fn new(upstream: P, predicate: F) -> Self {
        Self { upstream, step: Plain(Leading(Some(predicate))), site: site!("drop_while", Thins) }
    }
}

impl<P, F> Publisher for DropWhile<P, F>
where
    P: Publisher,
    F: FnMut(&P::Output) -> bool + Send + 'static,
{
    type Output = P::Output;
    type Failure = P::Failure;

    step_operator!(P, located);
}

/// The publisher of [`try_drop_while`](crate::operators::TryExt::try_drop_while).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct TryDropWhile<P, F> {
    upstream: P,
    gate: Fallible<Leading<F>>,
    site: Site,
}

debug_fields!(TryDropWhile<P, F> { upstream: P });

impl<P, F> TryDropWhile<P, F> {
    #[track_caller]
    pub(crate) fn new(upstream: P, predicate: F) -> Self {
        Self {
            upstream,
            gate: Fallible(Leading(Some(predicate))),
            site: site!("try_drop_while", Thins),
        }
    }
}

impl<P, F> Publisher for TryDropWhile<P, F>
where
    P: Publisher,
    F: FnMut(&P::Output) -> Result<bool, P::Failure> + Send + 'static,
{
    type Output = P::Output;
    type Failure = P::Failure;

    gate_operator!(P);
}

/// Holds the predicate until it has refused a value.
#[derive(Clone)]
struct Leading<F>(Option<F>);

impl<T, E, R: Answer<bool, E>, F: FnMut(&T) -> R> Sieve<T, E> for Leading<F> {
    type Output = T;

    #[inline]
    fn sift(&mut self, value: T) -> Result<Option<T>, E> {
        let Some(predicate) = &mut self.0 else { return Ok(Some(value)) };
        let (is_dropped, value) = predicate(&value).about(value)?;
        if is_dropped {
            return Ok(None);
        }
        self.0 = None;
        Ok(Some(value))
    }
}
