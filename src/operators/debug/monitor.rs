use std::fmt;
use std::sync::Arc;

use super::report::{self, Event, Reporter};
use crate::primitives::demand_counts::{Account, DemandCounts};
use crate::protocol::watch::Site;
use crate::{Demand, Publisher, Subscriber};

/// The publisher of [`monitor`](super::DebugExt::monitor).
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Monitored<P> {
    upstream: P,
    monitor: Monitor,
    site: Site,
}

impl<P> Monitored<P> {
    #[track_caller]
    pub(super) fn new(upstream: P) -> (Self, Monitor) {
        let monitor = Monitor(Arc::default());
        (Self { upstream, monitor: monitor.clone(), site: site!("monitor", Queues) }, monitor)
    }
}

impl<P: Publisher> Publisher for Monitored<P> {
    type Output = P::Output;
    type Failure = P::Failure;

    located!();
    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = P::Output, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        let totals = self.monitor.0;
        report::subscribe(self.upstream, Counter { account: totals.open(), totals }, subscriber);
    }
}

/// Live counts from one point in a pipeline, made by [`monitor`](super::DebugExt::monitor).
///
/// It can be read from any thread, and does not keep the pipeline alive. The counts add up over all
/// subscriptions, as when the publisher is cloned or retried.
#[derive(Clone)]
#[must_use]
pub struct Monitor(Arc<DemandCounts>);

impl Monitor {
    /// All the demand so far, whether requested or returned from `receive`.
    #[must_use]
    pub fn requested(&self) -> Demand {
        self.0.total().requested
    }

    /// How many values have passed.
    #[must_use]
    pub fn delivered(&self) -> usize {
        self.0.total().delivered
    }

    /// The demand that live subscriptions are still waiting on.
    #[must_use]
    pub fn outstanding(&self) -> Demand {
        self.0.outstanding()
    }

    /// How many subscriptions are live: not completed, cancelled or abandoned.
    #[must_use]
    pub fn subscriber_count(&self) -> usize {
        self.0.open_count()
    }
}

impl fmt::Debug for Monitor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Monitor")
            .field("requested", &self.requested())
            .field("delivered", &self.delivered())
            .field("outstanding", &self.outstanding())
            .field("subscriber_count", &self.subscriber_count())
            .finish()
    }
}

#[derive(Clone)]
struct Counter {
    totals: Arc<DemandCounts>,
    account: Account,
}

impl<T, E> Reporter<T, E> for Counter {
    fn report(&self, event: Event<T, E>) {
        match event {
            Event::Subscribed => {}
            Event::Requested(demand) => self.totals.add(self.account, demand, 0),
            Event::Value(_) => self.totals.add(self.account, Demand::NONE, 1),
            Event::Ended(_) => self.totals.close(self.account),
        }
    }
}
