use std::mem;
use std::time::Duration;

use crate::operators::TransformExt;
use crate::protocol::Scheduler;
use crate::protocol::watch::{Site, Trail};
use crate::{Publisher, Subscriber};

/// The publisher of [`measure_interval`](super::RateExt::measure_interval).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct MeasureInterval<P, C> {
    pub(super) upstream: P,
    pub(super) scheduler: C,
    pub(super) site: Site,
}

debug_fields!(MeasureInterval<P, C> { upstream: P });

impl<P: Publisher, C: Scheduler> Publisher for MeasureInterval<P, C> {
    type Output = Duration;
    type Failure = P::Failure;

    located!();
    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = Duration, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        let upstream = Trail::of(&subscriber).to(self.upstream);
        upstream.map(stopwatch(self.scheduler)).subscribe(subscriber);
    }
}

/// Starts at once, and tells the time of one lap at each call.
fn stopwatch<T>(scheduler: impl Scheduler) -> impl FnMut(T) -> Duration {
    let mut last = scheduler.now();
    move |_| {
        let now = scheduler.now();
        now.saturating_sub(mem::replace(&mut last, now))
    }
}
