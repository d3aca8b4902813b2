use crate::protocol::Pull;
use crate::protocol::watch::{Site, Tally};
use crate::publishers::relay;
use crate::publishers::using::{Lease, using};
use crate::{AnyCancellable, Publisher, Subscriber};

/// The publisher of [`finally`](super::RecoverExt::finally).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Finally<P, F> {
    upstream: P,
    action: F,
    site: Site,
}

debug_fields!(Finally<P, F> { upstream: P });

impl<P, F> Finally<P, F> {
    #[track_caller]
    pub(super) fn new(upstream: P, action: F) -> Self {
        Self { upstream, action, site: site!("finally", Queues) }
    }
}

impl<P: Publisher, F: FnOnce() + Send + 'static> Publisher for Finally<P, F> {
    type Output = P::Output;
    type Failure = P::Failure;

    located!();
    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = P::Output, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        let Self { upstream, action, .. } = self;
        using(|| AnyCancellable::new(action), |_| upstream).subscribe(subscriber);
    }

    inherit_in_place!(SINGLE; upstream: P);

    #[inline]
    fn into_pull(
        this: Self,
        tally: impl Tally,
    ) -> impl Pull<Output = Self::Output, Failure = Self::Failure> {
        relay::pull_with(this.upstream, Lease::new(AnyCancellable::new(this.action)), tally)
    }
}
