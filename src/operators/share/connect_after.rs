use std::sync::Arc;

use crate::primitives::hub::{Countdown, Hub};
use crate::primitives::unwind::shielded;
use crate::protocol::watch::Site;
use crate::{Never, Pacing, Publisher, Subscriber};

/// The publisher of [`connect_after`](super::Multicast::connect_after). Its clones share one count.
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct ConnectAfter<T: 'static, E: 'static = Never> {
    hub: Hub<T, E>,
    awaited: Arc<Countdown>,
    site: Site,
}

debug_fields!(ConnectAfter < T, E > {});

impl<T: Clone + Send, E: Clone + Send> ConnectAfter<T, E> {
    #[track_caller]
    pub(super) fn new(hub: Hub<T, E>, count: usize) -> Self {
        if count == 0 {
            hub.connect_for_good();
        }
        Self { hub, awaited: Arc::new(Countdown::new(count)), site: site!("connect_after", Shares) }
    }
}

impl<T, E> Clone for ConnectAfter<T, E> {
    fn clone(&self) -> Self {
        Self { hub: self.hub.clone(), awaited: self.awaited.clone(), site: self.site }
    }
}

impl<T: Clone + Send, E: Clone + Send> Publisher for ConnectAfter<T, E> {
    type Output = T;
    type Failure = E;

    located!();

    const PACING: Pacing = Pacing::Drops;

    fn subscribe<S: Subscriber<Input = T, Failure = E>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        shielded(|shield| {
            // Counted only once it is listening, so that all who were counted hear everything.
            shield.attempt(|| self.hub.listen(subscriber));
            if self.awaited.tick() {
                shield.attempt(|| self.hub.connect_for_good());
            }
        });
    }
}
