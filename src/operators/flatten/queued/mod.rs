//! The forms of `flat_map` in which values wait for a slot.

mod backlog;
mod dispatching;

use std::hash::Hash;

use self::backlog::{Fifo, Keyed};
use super::{FlatMap, in_place};
use crate::protocol::Pull;
use crate::protocol::watch::Site;
use crate::{Demand, Pacing, Publisher, Subscriber};

/// The publisher of [`flat_map_queued`](super::FlattenExt::flat_map_queued).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct FlatMapQueued<P, F> {
    pub(super) upstream: P,
    pub(super) max: Demand,
    pub(super) transform: F,
    pub(super) site: Site,
}

debug_fields!(FlatMapQueued<P, F> { upstream: P, max: Demand });

impl<P, F, Q> Publisher for FlatMapQueued<P, F>
where
    P: Publisher,
    F: FnMut(P::Output) -> Q + Send + 'static,
    Q: Publisher<Failure = P::Failure>,
{
    type Output = Q::Output;
    type Failure = P::Failure;

    located!();
    inherit_pacing!(upstream: P; Q);

    fn subscribe<S: Subscriber<Input = Q::Output, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        let Self { upstream, max, transform, site } = self;
        if upstream.pacing() == Pacing::Waits {
            FlatMap::new(upstream, max, transform, site).subscribe(subscriber);
        } else {
            dispatching::launch(upstream, max, Fifo::new(), transform, subscriber);
        }
    }

    in_place::merges_in_place!(max);
}

/// The publisher of [`flat_map_keyed`](super::FlattenExt::flat_map_keyed).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct FlatMapKeyed<P, G, F> {
    pub(super) upstream: P,
    pub(super) max: Demand,
    pub(super) key: G,
    pub(super) transform: F,
    pub(super) site: Site,
}

debug_fields!(FlatMapKeyed<P, G, F> { upstream: P, max: Demand });

impl<P, G, K, F, Q> Publisher for FlatMapKeyed<P, G, F>
where
    P: Publisher,
    G: FnMut(&P::Output) -> K + Send + 'static,
    K: Hash + Eq + Send + 'static,
    F: FnMut(P::Output) -> Q + Send + 'static,
    Q: Publisher<Failure = P::Failure>,
{
    type Output = Q::Output;
    type Failure = P::Failure;

    located!();
    inherit_pacing!(upstream: P; Q);

    fn subscribe<S: Subscriber<Input = Q::Output, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        let Self { upstream, max, key, transform, .. } = self;
        dispatching::launch(upstream, max, Keyed::new(key), transform, subscriber);
    }
}
