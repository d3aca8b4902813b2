use crate::Publisher;
use crate::operators::fallible::sieve::{Answer, Fallible, Plain, Sieve};
use crate::operators::gate::gate_operator;
use crate::operators::step::step_operator;
use crate::protocol::watch::Site;

/// The publisher of [`remove_duplicates`](super::FilterExt::remove_duplicates).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct RemoveDuplicates<P: Publisher> {
    upstream: P,
    step: Plain<Distinct<P::Output, Equality<P::Output>>>,
    site: Site,
}

debug_fields!(RemoveDuplicates<P: Publisher> { upstream: P });

impl<P: Publisher<Output: PartialEq>> RemoveDuplicates<P> {
    #[track_caller]
    pub(super) fn new(upstream: P) -> Self {
        Self {
            upstream,
            step: Plain(Distinct { sent: None, is_duplicate: PartialEq::eq }),
            site: site!("remove_duplicates", Thins),
        }
    }
}

impl<P: Publisher<Output: Clone>> Publisher for RemoveDuplicates<P> {
    type Output = P::Output;
    type Failure = P::Failure;

    step_operator!(P, located);
}

/// The publisher of [`remove_duplicates_by`](super::FilterExt::remove_duplicates_by).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct RemoveDuplicatesBy<P: Publisher, F> {
    upstream: P,
    step: Plain<Distinct<P::Output, F>>,
    site: Site,
}

debug_fields!(RemoveDuplicatesBy<P: Publisher, F> { upstream: P });

impl<P: Publisher, F> RemoveDuplicatesBy<P, F> {
    #[track_caller]
    pub(super) fn new(upstream: P, is_duplicate: F) -> Self {
        Self {
            upstream,
            step: Plain(Distinct { sent: None, is_duplicate }),
            site: site!("remove_duplicates_by", Thins),
        }
    }
}

impl<P, F> Publisher for RemoveDuplicatesBy<P, F>
where
    P: Publisher<Output: Clone>,
    F: FnMut(&P::Output, &P::Output) -> bool + Send + 'static,
{
    type Output = P::Output;
    type Failure = P::Failure;

    step_operator!(P, located);
}

/// The publisher of
/// [`try_remove_duplicates_by`](crate::operators::TryExt::try_remove_duplicates_by).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct TryRemoveDuplicatesBy<P: Publisher, F> {
    upstream: P,
    gate: Fallible<Distinct<P::Output, F>>,
    site: Site,
}

debug_fields!(TryRemoveDuplicatesBy<P: Publisher, F> { upstream: P });

impl<P: Publisher, F> TryRemoveDuplicatesBy<P, F> {
    #[track_caller]
    pub(crate) fn new(upstream: P, is_duplicate: F) -> Self {
        Self {
            upstream,
            gate: Fallible(Distinct { sent: None, is_duplicate }),
            site: site!("try_remove_duplicates_by", Thins),
        }
    }
}

impl<P, F> Publisher for TryRemoveDuplicatesBy<P, F>
where
    P: Publisher<Output: Clone>,
    F: FnMut(&P::Output, &P::Output) -> Result<bool, P::Failure> + Send + 'static,
{
    type Output = P::Output;
    type Failure = P::Failure;

    gate_operator!(P);
}

type Equality<T> = fn(&T, &T) -> bool;

#[derive(Clone)]
struct Distinct<T, F> {
    sent: Option<T>,
    is_duplicate: F,
}

impl<T: Clone, E, R: Answer<bool, E>, F: FnMut(&T, &T) -> R> Sieve<T, E> for Distinct<T, F> {
    type Output = T;

    #[inline]
    fn sift(&mut self, value: T) -> Result<Option<T>, E> {
        let Some(sent) = &mut self.sent else {
            self.sent = Some(value.clone());
            return Ok(Some(value));
        };
        let (is_duplicate, value) = (self.is_duplicate)(sent, &value).about(value)?;
        if is_duplicate {
            return Ok(None);
        }
        sent.clone_from(&value);
        Ok(Some(value))
    }
}
