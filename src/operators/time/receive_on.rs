use crate::primitives::hop::{self, Window};
use crate::protocol::Scheduler;
use crate::{Publisher, Subscriber};

/// The publisher of [`receive_on`](super::TimeExt::receive_on).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct ReceiveOn<P, C> {
    pub(super) upstream: P,
    pub(super) scheduler: C,
}

debug_fields!(ReceiveOn<P, C> { upstream: P });

impl<P: Publisher, C: Scheduler> Publisher for ReceiveOn<P, C> {
    type Output = P::Output;
    type Failure = P::Failure;

    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = P::Output, Failure = P::Failure>>(self, subscriber: S) {
        let window = Window::new(self.upstream.pacing());
        if let Some(inlet) = hop::launch(subscriber, self.scheduler, window) {
            self.upstream.subscribe(inlet);
        }
    }
}
