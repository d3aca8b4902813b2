use crate::primitives::hop;
use crate::protocol::Scheduler;
use crate::protocol::watch::{Site, Trail};
use crate::{Publisher, Subscriber};

/// The publisher of [`subscribe_on`](super::TimeExt::subscribe_on).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct SubscribeOn<P, C> {
    pub(super) upstream: P,
    pub(super) scheduler: C,
    pub(super) site: Site,
}

debug_fields!(SubscribeOn<P, C> { upstream: P });

impl<P: Publisher, C: Scheduler> Publisher for SubscribeOn<P, C> {
    type Output = P::Output;
    type Failure = P::Failure;

    located!();
    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = P::Output, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        hop::upward::subscribe(
            Trail::of(&subscriber).to(self.upstream),
            subscriber,
            self.scheduler,
        );
    }
}
