use super::EventHooks;
use crate::protocol::watch::Site;
use crate::{Completion, Demand, Publisher, Subscriber};

/// The publisher of [`handle_events`](super::DebugExt::handle_events).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct HandleEvents<P, H> {
    upstream: P,
    hooks: H,
    site: Site,
}

debug_fields!(HandleEvents<P, H> { upstream: P });

impl<P, H> HandleEvents<P, H> {
    #[track_caller]
    pub(super) fn new(upstream: P, hooks: H) -> Self {
        Self { upstream, hooks, site: site!("handle_events", Queues) }
    }
}

impl<P, T, E, B, R, V, C, X> Publisher for HandleEvents<P, EventHooks<T, E, B, R, V, C, X>>
where
    P: Publisher<Output = T, Failure = E>,
    T: Send + 'static,
    E: Send + 'static,
    B: FnOnce() + Send + 'static,
    R: FnMut(Demand) + Send + 'static,
    V: FnMut(&T) + Send + 'static,
    C: FnOnce(&Completion<E>) + Send + 'static,
    X: FnOnce() + Send + 'static,
{
    type Output = T;
    type Failure = E;

    located!();
    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = T, Failure = E>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        self.hooks.into_probes().tap(self.upstream, subscriber);
    }
}
