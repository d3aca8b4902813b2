use crate::protocol::End;
use crate::publishers::relay::{self, Baton, Route};
use crate::{Publisher, Subscriber};

/// The publisher of [`catch`](super::RecoverExt::catch).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Catch<P, F> {
    upstream: P,
    handler: F,
}

debug_fields!(Catch<P, F> { upstream: P });

impl<P, F> Catch<P, F> {
    pub(super) fn new(upstream: P, handler: F) -> Self {
        Self { upstream, handler }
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

    inherit_pacing!(upstream: P; Q);

    fn subscribe<S: Subscriber<Input = P::Output, Failure = Q::Failure>>(self, subscriber: S) {
        let route = OnFailure(infallible(self.handler));
        relay::launch(subscriber, |baton| baton.run(self.upstream, route));
    }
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
}

debug_fields!(TryCatch<P, F> { upstream: P });

impl<P, F> TryCatch<P, F> {
    pub(super) fn new(upstream: P, handler: F) -> Self {
        Self { upstream, handler }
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

    inherit_pacing!(upstream: P; Q);

    fn subscribe<S: Subscriber<Input = P::Output, Failure = Q::Failure>>(self, subscriber: S) {
        relay::launch(subscriber, |baton| baton.run(self.upstream, OnFailure(self.handler)));
    }
}

struct OnFailure<F>(F);

impl<T, E, F, Q, X> Route<T, E> for OnFailure<F>
where
    F: FnOnce(E) -> Result<Q, X> + Send + 'static,
    Q: Publisher<Output = T, Failure = X>,
    X: Send + 'static,
{
    type Failure = Q::Failure;

    fn hand_over(self, end: End<E>, baton: impl Baton<T, E, Self>) {
        match end.map_failure(self.0) {
            End::Failure(Ok(fallback)) => baton.run_last(fallback),
            End::Failure(Err(failure)) => baton.end(End::Failure(failure)),
            End::Finished => baton.end(End::Finished),
            End::Abandoned => baton.end(End::Abandoned),
        }
    }
}
