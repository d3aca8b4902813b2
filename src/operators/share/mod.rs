mod connect_after;
mod group_by;
mod multicast;
mod partition;
mod share_paced;
mod shared;
mod single_flight;
mod single_use;

pub use connect_after::ConnectAfter;
pub use group_by::{Group, GroupBy};
pub use multicast::Multicast;
pub use partition::Partition;
pub use share_paced::SharePaced;
pub use shared::Share;
pub use single_flight::SingleFlight;
pub use single_use::SingleUse;

use std::hash::Hash;

use crate::primitives::fanout::Memory;
use crate::primitives::hub::{Hub, Keeps};
use crate::subjects::Subject;
use crate::{AnyPublisher, Publisher, Resubscribable};

/// Operators that give many subscribers one upstream.
///
/// Each connection subscribes to a fresh clone of the upstream, closures included, so state that
/// must last goes in an `Arc`. [`single_use`](Self::single_use) lets a move-only upstream be shared.
///
/// | | Starts | With no demand | After the end |
/// |---|---|---|---|
/// | [`share`](Self::share) | at the first subscriber | misses values | starts afresh |
/// | [`share_paced`](Self::share_paced) | at the first subscriber | the upstream waits | starts afresh |
/// | [`share_replay`](Self::share_replay) | at the first subscriber | values are held | replays |
/// | [`make_connectable`](Self::make_connectable) | at `connect` | misses values | stays ended |
/// | [`SingleFlight`] | when nothing is cached | the result is held | keeps a success |
pub trait ShareExt: Publisher + Sized {
    /// Subscribes to the upstream once for all subscribers, from the first to come until the last
    /// leaves.
    ///
    /// ```text
    /// upstream  ^--1--2--3--|    ^--1--
    /// first     ^--1--2--3--|
    /// second         ^2--3--|
    /// third                      ^--1--
    /// ```
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let feed = PassthroughSubject::<u8>::new();
    /// let doubled = feed.publisher().map(|n| n * 2).share();
    /// let (first, second) = (doubled.clone().first_value(), doubled.first_value());
    /// assert_eq!(feed.subscriber_count(), 1);
    ///
    /// feed.send(4);
    /// assert_eq!((first.wait(), second.wait()), (Ok(Some(8)), Ok(Some(8))));
    /// assert_eq!(feed.subscriber_count(), 0);
    /// ```
    ///
    /// A synchronous upstream runs to its end for the first subscriber alone. To wait for the
    /// others, use [`connect_after`](Self::connect_after).
    ///
    /// # Demand
    ///
    /// Asks for everything and holds nothing, so a subscriber with no demand misses values.
    ///
    /// # Differences from Combine
    ///
    /// It starts afresh after a completion, so `retry` works behind it and a late subscriber never
    /// gets an empty success. That includes one that comes between the last value and the finish:
    /// if it has missed values and received none, it is moved to a new connection.
    #[track_caller]
    fn share(self) -> Share<Self::Output, Self::Failure>
    where
        Self: Resubscribable<Output: Clone, Failure: Clone>,
    {
        let site = site!("share", Shares);
        let hub = Hub::new(site, AnyPublisher::new(self), Keeps::Nothing, Memory::NONE);
        Share { hub, site }
    }

    /// Like [`share`](Self::share), but a subscriber first gets the newest `history` values, and
    /// the result is kept after the upstream has finished or failed.
    ///
    /// ```text
    /// upstream  ^--1--2--3--|
    /// first     ^--1--2--3--|
    /// second           ^23--|          share_replay(1)
    /// third                    ^3|
    /// ```
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let numbers = (1..=3).publisher().share_replay(2);
    /// assert_eq!(numbers.clone().all_values().wait(), Ok(vec![1, 2, 3]));
    /// assert_eq!(numbers.all_values().wait(), Ok(vec![2, 3]));
    /// ```
    ///
    /// If the last subscriber leaves before the end, as `first` does, the upstream is cancelled and
    /// the history is forgotten. [`SingleFlight`] caches a request's result in that case too.
    ///
    /// # Demand
    ///
    /// Asks for everything. As in a [`ReplaySubject`](crate::subjects::ReplaySubject), what a
    /// subscriber has yet to ask for is held for it, without limit.
    #[doc(alias = "shareReplay", alias = "replay")]
    #[track_caller]
    fn share_replay(self, history: usize) -> Share<Self::Output, Self::Failure>
    where
        Self: Resubscribable<Output: Clone, Failure: Clone>,
    {
        let site = site!("share_replay", Shares);
        let hub = Hub::new(site, AnyPublisher::new(self), Keeps::Outcome, Memory::replay(history));
        Share { hub, site }
    }

    /// Like [`share`](Self::share), but no subscriber misses a value: the slowest sets the pace.
    ///
    /// ```
    /// use penstock::prelude::*;
    /// use penstock::testing::TestSubscriber;
    ///
    /// let numbers = (1..).publisher().share_paced(2);
    /// let slow = TestSubscriber::attach(numbers.clone(), Demand::NONE);
    /// let fast = TestSubscriber::attach(numbers, Demand::UNLIMITED);
    ///
    /// // 1 and 2 were sent before `fast` came.
    /// slow.request(Demand::max(3));
    /// assert_eq!((slow.values(), fast.values()), (vec![1, 2, 3], vec![3, 4, 5]));
    /// ```
    ///
    /// # Demand
    ///
    /// Asks for `capacity` values, then for one more each time that every subscriber has taken one.
    /// So at most `capacity` are held for a subscriber. An upstream that cannot wait, such as a
    /// subject, drops what it sends while they are.
    ///
    /// # Panics
    ///
    /// If `capacity` is zero.
    #[doc(alias = "publish", alias = "broadcast")]
    #[track_caller]
    fn share_paced(self, capacity: usize) -> SharePaced<Self::Output, Self::Failure>
    where
        Self: Resubscribable<Output: Clone, Failure: Clone>,
    {
        assert!(capacity > 0, "`share_paced` needs a `capacity` of at least 1");
        SharePaced::new(AnyPublisher::new(self), capacity)
    }

    /// Holds the upstream back until [`connect`](Multicast::connect) is called, so that every
    /// subscriber can be in place first.
    ///
    /// ```text
    /// connect          ^
    /// upstream         ^-1-2-|
    /// first     ^--------1-2-|
    /// second       ^-----1-2-|
    /// ```
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let numbers = (1..=3).publisher().make_connectable();
    /// let (all, last) = (numbers.clone().all_values(), numbers.clone().last_value());
    /// let _connection = numbers.connect();
    /// assert_eq!((all.wait(), last.wait()), (Ok(vec![1, 2, 3]), Ok(Some(3))));
    /// ```
    ///
    /// # Demand
    ///
    /// Asks for everything and holds nothing, so a subscriber with no demand misses values.
    ///
    /// # Differences from Combine
    ///
    /// The upstream may fail.
    #[doc(alias = "makeConnectable", alias = "publish")]
    #[track_caller]
    fn make_connectable(self) -> Multicast<Self::Output, Self::Failure>
    where
        Self: Resubscribable<Output: Clone, Failure: Clone>,
    {
        let site = site!("make_connectable", Shares);
        let hub = Hub::new(site, AnyPublisher::new(self), Keeps::Subject, Memory::NONE);
        Multicast { hub, site }
    }

    /// Like [`make_connectable`](Self::make_connectable), with `subject` between the upstream and
    /// the subscribers. Completing the subject by hand cancels the upstream.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let numbers = (1..=2).publisher().multicast(CurrentValueSubject::new(0));
    /// let seen = numbers.clone().all_values();
    /// let _connection = numbers.connect();
    /// assert_eq!(seen.wait(), Ok(vec![0, 1, 2]));
    /// ```
    ///
    /// # Demand
    ///
    /// Asks for everything. The subject decides what a subscriber with no demand misses.
    #[track_caller]
    fn multicast<S>(self, subject: S) -> Multicast<Self::Output, Self::Failure>
    where
        Self: Resubscribable<Output: Clone, Failure: Clone>,
        S: Subject<Value = Self::Output, Error = Self::Failure>,
    {
        let site = site!("multicast", Shares);
        let hub = Hub::with_subject(AnyPublisher::new(self), S::inlet(&subject).0);
        Multicast { hub, site }
    }

    /// Like [`multicast`](Self::multicast), with a subject that is made at the first subscription
    /// or connection, and then used for all of them.
    ///
    /// Threads that race to be first may each call a clone of `make_subject`. One result is kept.
    ///
    /// ```
    /// use penstock::prelude::*;
    /// use penstock::subjects::ReplaySubject;
    ///
    /// let numbers = (1..=3).publisher().multicast_with(|| ReplaySubject::new(2));
    /// let _connection = numbers.connect();
    /// assert_eq!(numbers.all_values().wait(), Ok(vec![2, 3]));
    /// ```
    ///
    /// # Demand
    ///
    /// Asks for everything. The subject decides what a subscriber with no demand misses.
    #[doc(alias = "createSubject")]
    #[track_caller]
    fn multicast_with<S, F>(self, make_subject: F) -> Multicast<Self::Output, Self::Failure>
    where
        Self: Resubscribable<Output: Clone, Failure: Clone>,
        S: Subject<Value = Self::Output, Error = Self::Failure>,
        F: FnOnce() -> S + Clone + Send + 'static,
    {
        let factory = move || S::inlet(&make_subject()).0;
        let site = site!("multicast_with", Shares);
        let hub = Hub::with_factory(AnyPublisher::new(self), Keeps::Subject, factory);
        Multicast { hub, site }
    }

    /// Subscribes to the upstream at the `count`-th subscriber, and stays connected after they have
    /// all left. It is short for `make_connectable().connect_after(count)`: see
    /// [`Multicast::connect_after`].
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let socket = PassthroughSubject::<u8>::new();
    /// let messages = socket.publisher().connect_after(1);
    /// drop(messages.clone().sink(|_| {}));
    /// assert_eq!(socket.subscriber_count(), 1);
    /// ```
    ///
    /// # Demand
    ///
    /// Asks for everything and holds nothing, so a subscriber with no demand misses values.
    #[doc(alias = "autoConnect")]
    #[track_caller]
    fn connect_after(self, count: usize) -> ConnectAfter<Self::Output, Self::Failure>
    where
        Self: Resubscribable<Output: Clone, Failure: Clone>,
    {
        self.make_connectable().connect_after(count)
    }

    /// Splits the values into those that satisfy `predicate` and the rest. The upstream runs once,
    /// from when either half is subscribed to, and its end goes to both.
    ///
    /// ```text
    /// upstream  --1--2--3--4--|
    /// matching  -----2-----4--|      partition(is_even)
    /// rest      --1-----3-----|
    /// ```
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let (even, odd) = (1..=5).publisher().partition(|n| n % 2 == 0);
    /// let (even, odd) = (even.all_values(), odd.all_values());
    /// assert_eq!((even.wait(), odd.wait()), (Ok(vec![2, 4]), Ok(vec![1, 3, 5])));
    /// ```
    ///
    /// The values of a half that is dropped or cancelled are discarded, and the upstream is
    /// cancelled once both are. Each half has one subscriber.
    ///
    /// # Demand
    ///
    /// Asks for what the halves ask for. Values are held for a half that has no demand, or no
    /// subscriber yet. At 1,024 held values the upstream is paused, and with it the other half: so
    /// subscribe to both halves, or drop one, before waiting for either.
    ///
    /// Under unlimited demand, an upstream that is not known to [wait](crate::Pacing::Waits) is
    /// asked for everything instead, and values are held without limit.
    #[doc(alias = "split")]
    #[expect(clippy::type_complexity, reason = "an alias would hide that it is a pair")]
    #[track_caller]
    fn partition<F>(
        self,
        predicate: F,
    ) -> (Partition<Self::Output, Self::Failure>, Partition<Self::Output, Self::Failure>)
    where
        Self::Failure: Clone,
        F: FnMut(&Self::Output) -> bool + Send + 'static,
    {
        Partition::halves(self, predicate)
    }

    /// Makes a move-only publisher `Clone`, so that it can be shared or erased. The first
    /// subscription gets it, and any later one is abandoned.
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let (sender, receiver) = std::sync::mpsc::channel();
    /// sender.send("hello").unwrap();
    /// drop(sender);
    ///
    /// let messages = receiver.into_iter().publisher().single_use().share_replay(1);
    /// assert_eq!(messages.clone().all_values().wait(), Ok(vec!["hello"]));
    /// assert_eq!(messages.all_values().wait(), Ok(vec!["hello"]));
    /// ```
    ///
    /// # Demand
    ///
    /// Passes it on unchanged.
    fn single_use(self) -> SingleUse<Self> {
        SingleUse::new(self)
    }

    /// Sends `(key, group)` for each new key. The group publishes the values that have that key.
    ///
    /// ```text
    /// self    -a1-b1-a2-b2-|
    /// result  -a--b--------|
    /// a        a1----a2----|
    /// b           b1----b2-|
    /// ```
    ///
    /// ```
    /// use penstock::prelude::*;
    ///
    /// let sums = (1..=5)
    ///     .publisher()
    ///     .group_by(|n| n % 2)
    ///     .concat_map(|(key, group)| group.reduce(0, |a, b| a + b).map(move |sum| (key, sum)));
    /// assert_eq!(sums.all_values().wait(), Ok(vec![(1, 9), (0, 6)]));
    /// ```
    ///
    /// Dropping or cancelling a group discards its values, later ones too. Cancelling the result
    /// only stops new groups: the upstream is cancelled once every group has gone as well.
    ///
    /// Each group gets the upstream's end, so a failure is cloned. For one that is not `Clone`, such
    /// as `anyhow::Error`, put `map_error(Arc::new)` first. The first group to fail ends a
    /// `concat_map`: to get the later groups too, put both in a
    /// [`delay_failure`](super::RecoverExt::delay_failure).
    ///
    /// # Demand
    ///
    /// Nothing is lost. An upstream that [`Waits`](crate::Pacing::Waits) is read while the result or
    /// any group has demand, and paused while the groups that have a subscriber hold 1,024 values
    /// between them. Any other is asked for everything.
    ///
    /// A group with no subscriber holds nothing back, so `concat_map` and a narrow `flat_map_max` do
    /// not hang. The cost is memory: such a group keeps all its values, which under `concat_map` is
    /// nearly the whole stream. Each key is also remembered until the end. For endless streams or
    /// keys, use [`flat_map_keyed`](super::FlattenExt::flat_map_keyed).
    ///
    /// A subscriber that stops reading one group until another has ended, as `flat_map_ordered`
    /// does, can hold the upstream back for good.
    #[doc(alias = "groupBy")]
    #[track_caller]
    fn group_by<K, F>(self, key: F) -> GroupBy<Self, F>
    where
        Self::Failure: Clone,
        K: Hash + Eq + Clone + Send + 'static,
        F: FnMut(&Self::Output) -> K + Send + 'static,
    {
        GroupBy { upstream: self, key, site: site!("group_by", Combines) }
    }
}

impl<P: Publisher> ShareExt for P {}
