use std::collections::HashSet;
use std::hash::Hash;

use crate::Publisher;
use crate::collections::DropEach;
use crate::operators::step::{Step, step_operator};
use crate::protocol::watch::Site;

/// The publisher of [`distinct`](super::FilterExt::distinct).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Distinct<P: Publisher> {
    upstream: P,
    step: UnseenValue<P::Output>,
    site: Site,
}

debug_fields!(Distinct<P: Publisher> { upstream: P });

impl<P: Publisher> Distinct<P> {
    #[track_caller]
    pub(super) fn new(upstream: P) -> Self {
        Self { upstream, step: UnseenValue(DropEach::default()), site: site!("distinct", Thins) }
    }
}

impl<P: Publisher<Output: Hash + Eq + Clone>> Publisher for Distinct<P> {
    type Output = P::Output;
    type Failure = P::Failure;

    step_operator!(P, located);
}

#[derive(Clone)]
struct UnseenValue<T>(DropEach<HashSet<T>>);

impl<T: Hash + Eq + Clone, E> Step<T, E> for UnseenValue<T> {
    type Output = T;
    type Failure = E;

    #[inline]
    fn value(&mut self, value: T) -> Option<T> {
        (!self.0.contains(&value) && self.0.insert(value.clone())).then_some(value)
    }

    fn failure(&mut self, failure: E) -> E {
        failure
    }
}

/// The publisher of [`distinct_by_key`](super::FilterExt::distinct_by_key).
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct DistinctByKey<P, K, F> {
    upstream: P,
    step: UnseenKey<K, F>,
    site: Site,
}

debug_fields!(DistinctByKey<P, K, F> { upstream: P });

impl<P, K, F> DistinctByKey<P, K, F> {
    #[track_caller]
    pub(super) fn new(upstream: P, key: F) -> Self {
        Self {
            upstream,
            step: UnseenKey { seen: DropEach::default(), key },
            site: site!("distinct_by_key", Thins),
        }
    }
}

impl<P: Clone, K, F: Clone> Clone for DistinctByKey<P, K, F> {
    /// Only one that has been subscribed to has seen a key, and nothing can clone that.
    fn clone(&self) -> Self {
        Self { site: self.site, ..Self::new(self.upstream.clone(), self.step.key.clone()) }
    }
}

impl<P, K, F> Publisher for DistinctByKey<P, K, F>
where
    P: Publisher,
    K: Hash + Eq + Send + 'static,
    F: FnMut(&P::Output) -> K + Send + 'static,
{
    type Output = P::Output;
    type Failure = P::Failure;

    step_operator!(P, located);
}

struct UnseenKey<K, F> {
    seen: DropEach<HashSet<K>>,
    key: F,
}

impl<T, E, K: Hash + Eq, F: FnMut(&T) -> K> Step<T, E> for UnseenKey<K, F> {
    type Output = T;
    type Failure = E;

    #[inline]
    fn value(&mut self, value: T) -> Option<T> {
        self.seen.insert((self.key)(&value)).then_some(value)
    }

    fn failure(&mut self, failure: E) -> E {
        failure
    }
}
