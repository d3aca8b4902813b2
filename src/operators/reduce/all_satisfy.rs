use super::reducer::reducing_operator;
use super::search::Search;
use crate::Publisher;
use crate::protocol::watch::Site;

/// The publisher of [`all_satisfy`](super::ReduceExt::all_satisfy).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct AllSatisfy<P, F> {
    upstream: P,
    predicate: F,
    site: Site,
}

debug_fields!(AllSatisfy<P, F> { upstream: P });

impl<P, F> AllSatisfy<P, F> {
    #[track_caller]
    pub(super) fn new(upstream: P, predicate: F) -> Self {
        Self { upstream, predicate, site: site!("all_satisfy", Combines) }
    }
}

impl<P, F> Publisher for AllSatisfy<P, F>
where
    P: Publisher,
    F: FnMut(&P::Output) -> bool + Send + 'static,
{
    type Output = bool;
    type Failure = P::Failure;

    reducing_operator!(|this| Search::all(this.predicate));
}

/// The publisher of [`try_all_satisfy`](crate::operators::TryExt::try_all_satisfy).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct TryAllSatisfy<P, F> {
    upstream: P,
    predicate: F,
    site: Site,
}

debug_fields!(TryAllSatisfy<P, F> { upstream: P });

impl<P, F> TryAllSatisfy<P, F> {
    #[track_caller]
    pub(crate) fn new(upstream: P, predicate: F) -> Self {
        Self { upstream, predicate, site: site!("try_all_satisfy", Combines) }
    }
}

impl<P, F> Publisher for TryAllSatisfy<P, F>
where
    P: Publisher,
    F: FnMut(&P::Output) -> Result<bool, P::Failure> + Send + 'static,
{
    type Output = bool;
    type Failure = P::Failure;

    reducing_operator!(|this| Search::all(this.predicate));
}
