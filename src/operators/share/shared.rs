use crate::primitives::hub::Hub;
use crate::protocol::watch::Site;
use crate::{Never, Pacing, Publisher, Subscriber};

/// A publisher that is connected to its upstream while it has subscribers.
///
/// Made by [`share`](super::ShareExt::share), [`share_replay`](super::ShareExt::share_replay) and
/// [`autoconnect`](super::Multicast::autoconnect). Its clones share one connection.
#[doc(alias = "Autoconnect")]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Share<T: 'static, E: 'static = Never> {
    pub(super) hub: Hub<T, E>,
    pub(super) site: Site,
}

debug_fields!(Share < T, E > {});

impl<T, E> Clone for Share<T, E> {
    fn clone(&self) -> Self {
        Self { hub: self.hub.clone(), site: self.site }
    }
}

impl<T: Clone + Send, E: Clone + Send> Publisher for Share<T, E> {
    type Output = T;
    type Failure = E;

    located!();

    const PACING: Pacing = Pacing::Drops;

    fn subscribe<S: Subscriber<Input = T, Failure = E>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        self.hub.join(subscriber);
    }
}
