use super::{ConnectAfter, Share};
use crate::primitives::hub::Hub;
use crate::protocol::watch::Site;
use crate::{AnyCancellable, Never, Pacing, Publisher, Subscriber};

/// A publisher that collects subscribers, and starts its upstream only when it is connected.
///
/// Made by [`make_connectable`](super::ShareExt::make_connectable),
/// [`multicast`](super::ShareExt::multicast) and
/// [`multicast_with`](super::ShareExt::multicast_with). Its clones share one subject and one
/// connection.
///
/// Once the upstream has ended, so has the subject: a later subscriber gets what the subject gives
/// to latecomers, and `connect` does nothing. If every clone is dropped while there is no
/// connection, the waiting subscribers are abandoned, unless the subject has another handle.
#[doc(alias = "ConnectablePublisher", alias = "ConnectableObservable", alias = "MakeConnectable")]
#[must_use = "a connectable publisher does nothing until it is connected"]
pub struct Multicast<T: 'static, E: 'static = Never> {
    pub(super) hub: Hub<T, E>,
    pub(super) site: Site,
}

debug_fields!(Multicast < T, E > {});

impl<T, E> Clone for Multicast<T, E> {
    fn clone(&self) -> Self {
        Self { hub: self.hub.clone(), site: self.site }
    }
}

impl<T: Clone + Send, E: Clone + Send> Multicast<T, E> {
    /// Subscribes to the upstream, or joins the connection if there is one.
    ///
    /// The connection lasts until its last handle is cancelled. The subscribers then stay, and
    /// hear from the next one, which subscribes to a fresh clone of the upstream.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let feed = PassthroughSubject::<u8>::new();
    /// let shared = feed.publisher().make_connectable();
    /// let (first, second) = (shared.connect(), shared.connect());
    /// assert_eq!(feed.subscriber_count(), 1);
    ///
    /// drop(first);
    /// assert_eq!(feed.subscriber_count(), 1);
    /// drop(second);
    /// assert_eq!(feed.subscriber_count(), 0);
    /// ```
    ///
    /// A synchronous upstream runs before this returns the handle, so an endless one cannot be
    /// stopped: use [`autoconnect`](Self::autoconnect) for that.
    ///
    /// # Differences from Combine
    ///
    /// A second call joins the first, and duplicates nothing.
    pub fn connect(&self) -> AnyCancellable {
        self.hub.connect()
    }

    /// Connects at the first subscriber, disconnects after the last, and connects anew for a later
    /// one.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let numbers = (0..).publisher().make_connectable().autoconnect();
    /// assert_eq!(numbers.clone().prefix(3).all_values().wait(), Ok(vec![0, 1, 2]));
    /// assert_eq!(numbers.prefix(2).all_values().wait(), Ok(vec![0, 1]));
    /// ```
    ///
    /// Every connection uses the one subject, so a completion is final. To start afresh after it,
    /// use [`share`](super::ShareExt::share).
    ///
    /// A connection made from inside one of the subject's own callbacks has its values queued until
    /// that callback returns, so an endless synchronous upstream must not be reconnected there.
    ///
    /// # Demand
    ///
    /// Asks for everything. The subject decides what a subscriber with no demand misses.
    #[doc(alias = "refCount")]
    #[track_caller]
    pub fn autoconnect(self) -> Share<T, E> {
        Share { hub: self.hub, site: site!("autoconnect", Shares) }
    }

    /// Connects at the `count`-th subscriber, or now if that is zero, and stays connected until the
    /// upstream ends. Subscribers that have left still count.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let numbers = (1..=3).publisher().make_connectable().connect_after(2);
    /// let (all, last) = (numbers.clone().all_values(), numbers.last_value());
    /// assert_eq!((all.wait(), last.wait()), (Ok(vec![1, 2, 3]), Ok(Some(3))));
    /// ```
    ///
    /// # Demand
    ///
    /// Asks for everything. The subject decides what a subscriber with no demand misses.
    #[doc(alias = "autoConnect")]
    #[track_caller]
    pub fn connect_after(self, count: usize) -> ConnectAfter<T, E> {
        ConnectAfter::new(self.hub, count)
    }
}

impl<T: Clone + Send, E: Clone + Send> Publisher for Multicast<T, E> {
    type Output = T;
    type Failure = E;

    located!();

    const PACING: Pacing = Pacing::Drops;

    fn subscribe<S: Subscriber<Input = T, Failure = E>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        self.hub.listen(subscriber);
    }
}
