use crate::Publisher;
use crate::protocol::End;
use crate::protocol::watch::Site;
use crate::publishers::relay::{Next, Sequel, sequel_operator};

/// The publisher of [`catch`](super::RecoverExt::catch).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Catch<P, F> {
    upstream: P,
    handler: F,
    site: Site,
}

debug_fields!(Catch<P, F> { upstream: P });

impl<P, F> Catch<P, F> {
    #[track_caller]
    pub(super) fn new(upstream: P, handler: F) -> Self {
        Self { upstream, handler, site: site!("catch", Queues) }
    }
}

impl<P, F, Q> Publisher for Catch<P, F>
where
    P: Publisher,
    F: FnOnce(P::Failure) -> Q + Send + 'static,
    Q: Publisher<Output = P::Output>,
{
    type Output = P::Output;
    type Failure = Q::Failure;

    sequel_operator!(SINGLE; |this| this.upstream, OnFailure(infallible(this.handler)); Q);
}

fn infallible<E, Q, X>(handler: impl FnOnce(E) -> Q) -> impl FnOnce(E) -> Result<Q, X> {
    |failure| Ok(handler(failure))
}

/// The publisher of [`try_catch`](super::RecoverExt::try_catch).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct TryCatch<P, F> {
    upstream: P,
    handler: F,
    site: Site,
}

debug_fields!(TryCatch<P, F> { upstream: P });

impl<P, F> TryCatch<P, F> {
    #[track_caller]
    pub(super) fn new(upstream: P, handler: F) -> Self {
        Self { upstream, handler, site: site!("try_catch", Queues) }
    }
}

impl<P, F, Q, X> Publisher for TryCatch<P, F>
where
    P: Publisher,
    F: FnOnce(P::Failure) -> Result<Q, X> + Send + 'static,
    Q: Publisher<Output = P::Output, Failure = X>,
    X: Send + 'static,
{
    type Output = P::Output;
    type Failure = Q::Failure;

    sequel_operator!(SINGLE; |this| this.upstream, OnFailure(this.handler); Q);
}

struct OnFailure<F>(F);

impl<T, E, F, Q, X> Sequel<T, E> for OnFailure<F>
where
    F: FnOnce(E) -> Result<Q, X> + Send + 'static,
    Q: Publisher<Output = T, Failure = X>,
    X: Send + 'static,
{
    type Publisher = Q;

    #[inline]
    fn follow(self, end: End<E>, _has_sent: bool) -> Next<Q> {
        match end.map_failure(self.0) {
            End::Failure(fallback) => fallback.map_err(End::Failure),
            End::Finished => Err(End::Finished),
            End::Abandoned => Err(End::Abandoned),
        }
    }
}
