use std::marker::PhantomData;
use std::time::Duration;

use super::alarm::{Alarm, Event};
use crate::machine::{self, Context, End, Machine, Signal};
use crate::primitives::hop::{self, Window};
use crate::protocol::Scheduler;
use crate::protocol::watch::Site;
use crate::{Demand, Pacing, Publisher, Subscriber};

/// Which of an interval's values [`throttle`](super::RateExt::throttle) sends when it ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Throttle {
    /// The first that came during the interval: Combine's `latest: false`.
    First,
    /// The last that came during the interval: Combine's `latest: true`.
    Latest,
}

/// The publisher of [`throttle`](super::RateExt::throttle).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Throttled<P, C> {
    pub(super) upstream: P,
    pub(super) interval: Duration,
    pub(super) scheduler: C,
    pub(super) keep: Throttle,
    pub(super) site: Site,
}

debug_fields!(Throttled<P, C> { upstream: P, interval: Duration, keep: Throttle });

impl<P: Publisher, C: Scheduler> Publisher for Throttled<P, C> {
    type Output = P::Output;
    type Failure = P::Failure;

    located!();

    const PACING: Pacing = Pacing::Drops;

    fn subscribe<S: Subscriber<Input = P::Output, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        // With one value in flight, the next waits here, where a newer one can replace it.
        let window = Window::sized(1, Pacing::Waits);
        let Some(inlet) = hop::launch(subscriber, self.scheduler.clone(), window) else { return };
        machine::launch_as(self.site, inlet, |cx| {
            cx.subscribe(self.upstream, Demand::UNLIMITED, Event::Upstream);
            Throttler {
                interval: self.interval,
                keep: self.keep,
                alarm: Alarm::new(self.scheduler),
                pending: None,
                due: None,
                failure: PhantomData,
            }
        });
    }
}

struct Throttler<T, E, C> {
    interval: Duration,
    keep: Throttle,
    /// Set while an interval is running.
    alarm: Alarm<C>,
    /// Waits for the interval to end.
    pending: Option<T>,
    /// Waits for demand.
    due: Option<T>,
    failure: PhantomData<fn(E)>,
}

impl<T: Send + 'static, E: Send + 'static, C: Scheduler> Machine for Throttler<T, E, C> {
    type Output = T;
    type Failure = E;
    type Event = Event<T, E>;

    #[inline]
    fn handle(&mut self, event: Event<T, E>, cx: &mut impl Context<Self>) {
        match event {
            Event::Upstream(Signal::Value(value)) => {
                if self.keep == Throttle::Latest || self.pending.is_none() {
                    self.pending = Some(value);
                }
            }
            Event::Upstream(Signal::End(End::Finished)) => {
                if let Some(last) = self.pending.take().or_else(|| self.due.take()) {
                    cx.send(last);
                }
                cx.end(End::Finished);
            }
            Event::Upstream(Signal::End(end)) => {
                if let Some(due) = self.due.take_if(|_| cx.reads_to_end()) {
                    cx.send(due);
                }
                cx.end(end);
            }
            Event::Ring => _ = self.alarm.rings_true(cx),
        }
    }

    #[inline]
    fn advance(&mut self, cx: &mut impl Context<Self>) {
        let is_due = self.pending.is_some() && self.alarm.deadline().is_none();
        if is_due {
            self.due = self.pending.take();
        }
        let released = self.due.take_if(|_| !cx.demand().is_none());
        // A subscriber that was only busy has not chosen the older value.
        let is_stale = released.is_some() && self.keep == Throttle::Latest && cx.reads_to_end();
        let released = self.pending.take_if(|_| is_stale).or(released);
        // A value that waited for demand starts an interval too, or the next could be on its heels.
        let starts_interval = is_due || released.is_some();
        if let Some(value) = released {
            cx.send(value);
        }
        if starts_interval {
            self.alarm.set_after(self.interval, cx);
        }
    }

    fn held(&self) -> usize {
        self.pending.iter().len() + self.due.iter().len()
    }
}
