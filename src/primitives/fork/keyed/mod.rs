//! A fork that opens a lane for each new key, and hands those lanes out through one more.
//!
//! Each lane has a lock of its own, and reports what it wants and holds to the one `Intake`, whose
//! lock is always taken second. The router owns the keys, so their code runs under no lock.

mod intake;
mod outlet;
mod router;

use std::hash::Hash;
use std::sync::Arc;

use self::intake::Intake;
use self::outlet::{Outlet, Part};
use self::router::Router;
use crate::{AnyCancellable, Pacing, Publisher, Subscriber};

/// Sends `subscriber` what `wrap` makes of each new key and its branch.
pub(crate) fn subscribe<P, K, S>(
    upstream: P,
    key: impl FnMut(&P::Output) -> K + Send + 'static,
    wrap: impl Fn(K, Branch<P::Output, P::Failure>) -> S::Input + Send + 'static,
    subscriber: S,
) where
    P: Publisher<Failure: Clone>,
    K: Hash + Eq + Clone + Send + 'static,
    S: Subscriber<Input: Send, Failure = P::Failure>,
{
    let intake = Arc::new(Intake::new(upstream.pacing() == Pacing::Waits));
    let trunk = Outlet::open(intake.clone(), Part::Trunk);
    Branch::new(trunk.clone()).subscribe(subscriber);
    if trunk.is_open() {
        upstream.subscribe(Router::new(key, wrap, intake, trunk));
    }
}

/// A lane that has yet to be subscribed to. Dropping it closes the lane.
pub(crate) struct Branch<T: 'static, E: 'static> {
    outlet: Arc<Outlet<T, E>>,
    closer: AnyCancellable,
}

impl<T: Send, E: Send> Branch<T, E> {
    fn new(outlet: Arc<Outlet<T, E>>) -> Self {
        Self { closer: AnyCancellable::shared(outlet.clone()), outlet }
    }

    pub(crate) fn subscribe(self, subscriber: impl Subscriber<Input = T, Failure = E>) {
        self.outlet.subscribe(subscriber, self.closer);
    }
}
