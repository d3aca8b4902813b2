use super::reducer::reducing_operator;
use super::search::Search;
use crate::Publisher;
use crate::protocol::watch::Site;

/// The publisher of [`contains`](super::ReduceExt::contains).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Contains<P, T> {
    upstream: P,
    wanted: T,
    site: Site,
}

debug_fields!(Contains<P, T> { upstream: P });

impl<P, T> Contains<P, T> {
    #[track_caller]
    pub(super) fn new(upstream: P, wanted: T) -> Self {
        Self { upstream, wanted, site: site!("contains", Combines) }
    }
}

impl<P, T> Publisher for Contains<P, T>
where
    P: Publisher<Output = T>,
    T: PartialEq + Send + 'static,
{
    type Output = bool;
    type Failure = P::Failure;

    reducing_operator!(|this| Search::any(equal_to(this.wanted)));
}

/// The publisher of [`contains_where`](super::ReduceExt::contains_where).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct ContainsWhere<P, F> {
    upstream: P,
    predicate: F,
    site: Site,
}

debug_fields!(ContainsWhere<P, F> { upstream: P });

impl<P, F> ContainsWhere<P, F> {
    #[track_caller]
    pub(super) fn new(upstream: P, predicate: F) -> Self {
        Self { upstream, predicate, site: site!("contains_where", Combines) }
    }
}

impl<P, F> Publisher for ContainsWhere<P, F>
where
    P: Publisher,
    F: FnMut(&P::Output) -> bool + Send + 'static,
{
    type Output = bool;
    type Failure = P::Failure;

    reducing_operator!(|this| Search::any(this.predicate));
}

/// The publisher of [`try_contains_where`](crate::operators::TryExt::try_contains_where).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct TryContainsWhere<P, F> {
    upstream: P,
    predicate: F,
    site: Site,
}

debug_fields!(TryContainsWhere<P, F> { upstream: P });

impl<P, F> TryContainsWhere<P, F> {
    #[track_caller]
    pub(crate) fn new(upstream: P, predicate: F) -> Self {
        Self { upstream, predicate, site: site!("try_contains_where", Combines) }
    }
}

impl<P, F> Publisher for TryContainsWhere<P, F>
where
    P: Publisher,
    F: FnMut(&P::Output) -> Result<bool, P::Failure> + Send + 'static,
{
    type Output = bool;
    type Failure = P::Failure;

    reducing_operator!(|this| Search::any(this.predicate));
}

/// Not a closure inside `subscribe`, whose type would name the subscriber a second time.
fn equal_to<T: PartialEq>(wanted: T) -> impl FnMut(&T) -> bool {
    move |value| *value == wanted
}
