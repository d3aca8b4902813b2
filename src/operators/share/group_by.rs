use std::collections::HashMap;
use std::hash::Hash;

use crate::collections::DropEach;
use crate::primitives::fork::{Branch, Fork, Lane, Lanes, Role};
use crate::protocol::watch::{Site, Trail};
use crate::{Never, Pacing, Publisher, Subscriber};

/// The publisher of [`group_by`](super::ShareExt::group_by).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct GroupBy<P, F> {
    pub(super) upstream: P,
    pub(super) key: F,
    pub(super) site: Site,
}

debug_fields!(GroupBy<P, F> { upstream: P });

impl<P, F, K> Publisher for GroupBy<P, F>
where
    P: Publisher<Failure: Clone>,
    F: FnMut(&P::Output) -> K + Send + 'static,
    K: Hash + Eq + Clone + Send + 'static,
{
    type Output = (K, Group<P::Output, P::Failure>);
    type Failure = P::Failure;

    located!();

    const PACING: Pacing = Pacing::Waits;

    fn subscribe<S: Subscriber<Input = Self::Output, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        let site = Site { location: self.site.location, ..site!("group_by group", Source) };
        let (trail, fork) = (Trail::of(&subscriber), Fork::new(self.upstream.pacing()));
        let outer = Lane::open(&fork, Role::Outer, None);
        if !Branch::new(&outer).subscribe(subscriber) {
            return;
        }
        let (mut key_of, mut indices) = (self.key, DropEach::<HashMap<K, usize>>::default());
        let router = Lanes::new(fork.clone(), Vec::new(), outer).router(move |value, lanes| {
            let (key, groups, outer) = (key_of(&value), &mut lanes.others, &lanes.last);
            if let Some(&index) = indices.get(&key) {
                groups[index].send(value)
            } else if outer.is_open() {
                indices.insert(key.clone(), groups.len());
                let lane = Lane::open(&lanes.fork, Role::Group, Some(value));
                groups.push(lane.clone());
                outer.send((key, Group(Branch::new(&lane), site)))
            } else {
                outer.discard()
            }
        });
        fork.call_upstream(|| trail.subscribe(self.upstream, router));
    }
}

/// The values of one key of a [`group_by`](super::ShareExt::group_by). Dropping it discards them.
#[doc(alias = "GroupedObservable", alias = "GroupedFlux")]
#[must_use = "a group that is dropped discards its values"]
pub struct Group<T: 'static, E: 'static = Never>(Branch<T, E>, Site);

debug_fields!(Group < T, E > {});

impl<T: Send, E: Send> Publisher for Group<T, E> {
    type Output = T;
    type Failure = E;

    located!(1);

    // It loses nothing without demand: it holds the upstream back, or else queues.
    const PACING: Pacing = Pacing::Waits;

    fn subscribe<S: Subscriber<Input = T, Failure = E>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        self.0.subscribe(subscriber);
    }
}
