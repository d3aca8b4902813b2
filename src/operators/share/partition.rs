use std::sync::Arc;

use crate::operators::TransformExt;
use crate::primitives::TakeOnce;
use crate::primitives::fork::{Branch, Fork, Lane, Lanes, Role};
use crate::protocol::watch::{Junction, Site};
use crate::{BoxPublisher, Never, Pacing, Publisher, Subscriber};

/// One half of a [`partition`](super::ShareExt::partition). Dropping it discards its values.
#[must_use = "a half that is dropped discards its values"]
pub struct Partition<T: 'static, E: 'static = Never> {
    branch: Branch<T, E>,
    start: Arc<Start<T, E>>,
    pacing: Pacing,
    site: Site,
}

debug_fields!(Partition < T, E > {});

/// What the first half to be subscribed to needs to start the upstream.
struct Start<T: 'static, E: 'static> {
    /// Each value comes with the predicate's answer.
    upstream: TakeOnce<BoxPublisher<(bool, T), E>>,
    fork: Arc<Fork>,
    lanes: [Arc<Lane<T, E>>; 2],
    junction: Junction,
}

impl<T: Send, E: Clone + Send> Partition<T, E> {
    #[track_caller]
    pub(super) fn halves(
        upstream: impl Publisher<Output = T, Failure = E>,
        mut predicate: impl FnMut(&T) -> bool + Send + 'static,
    ) -> (Self, Self) {
        let (pacing, site) = (upstream.pacing(), site!("partition", Shares));
        let sorted = BoxPublisher::new(upstream.map(move |value| (predicate(&value), value)));
        let (upstream, fork) = (TakeOnce::new(sorted), Fork::new(pacing));
        let lanes = [(); 2].map(|()| Lane::open(&fork, Role::Half, None));
        let start = Arc::new(Start { upstream, fork, lanes, junction: Junction::default() });
        let half = |lane| Self { branch: Branch::new(lane), start: start.clone(), pacing, site };
        start.lanes.each_ref().map(half).into()
    }
}

impl<T: Send, E: Clone + Send> Publisher for Partition<T, E> {
    type Output = T;
    type Failure = E;

    located!();

    fn subscribe<S: Subscriber<Input = T, Failure = E>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        let Start { upstream, fork, lanes: [matching, rest], junction } = &*self.start;
        S::watch_of(&subscriber).inspect(|watch| junction.admit(watch));
        if self.branch.subscribe(subscriber)
            && let Some(upstream) = upstream.take()
        {
            let lanes = Lanes::new(fork.clone(), vec![matching.clone()], rest.clone());
            let router = lanes.router(|(is_match, value), lanes| {
                if is_match { &lanes.others[0] } else { &lanes.last }.send(value)
            });
            fork.call_upstream(|| junction.trail().subscribe(upstream, router));
        }
    }

    fn pacing(&self) -> Pacing {
        self.pacing
    }
}
