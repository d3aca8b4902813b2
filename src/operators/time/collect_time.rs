use std::marker::PhantomData;
use std::mem;
use std::time::Duration;

use super::alarm::{self, Alarm, Event};
use super::intake::{self, Intake};
use crate::machine::{self, Context, End, Machine, Signal};
use crate::primitives::hop;
use crate::protocol::Scheduler;
use crate::protocol::watch::Site;
use crate::{Publisher, Subscriber};

/// The publisher of [`collect_time`](super::RateExt::collect_time) and
/// [`collect_time_or_count`](super::RateExt::collect_time_or_count).
#[doc(alias = "CollectByTime")]
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct CollectTime<P, C> {
    pub(super) upstream: P,
    pub(super) period: Duration,
    pub(super) count: Option<usize>,
    pub(super) scheduler: C,
    pub(super) site: Site,
}

debug_fields!(CollectTime<P, C> { upstream: P, period: Duration, count: Option<usize> });

impl<P: Publisher, C: Scheduler> Publisher for CollectTime<P, C> {
    type Output = Vec<P::Output>;
    type Failure = P::Failure;

    located!();
    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = Self::Output, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        let window = intake::window(self.upstream.pacing());
        let Some(inlet) = hop::launch(subscriber, self.scheduler.clone(), window) else { return };
        machine::launch_as(self.site, inlet, |cx| Collector {
            intake: Intake::open(self.upstream, cx),
            origin: self.scheduler.now(),
            period: self.period,
            count: self.count,
            alarm: Alarm::new(self.scheduler),
            batch: Vec::new(),
            failure: PhantomData,
        });
    }
}

struct Collector<T, E, C> {
    intake: Intake,
    /// Periods are counted from here.
    origin: Duration,
    period: Duration,
    count: Option<usize>,
    /// Set for the end of a period by its first value, so an empty period costs nothing.
    alarm: Alarm<C>,
    batch: Vec<T>,
    failure: PhantomData<fn(E)>,
}

impl<T: Send + 'static, E: Send + 'static, C: Scheduler> Collector<T, E, C> {
    #[inline]
    fn add(&mut self, value: T, cx: &mut impl Context<Self>) {
        let now = self.alarm.now();
        // The clock decides which period a value is in, even if the timer has yet to ring.
        if self.alarm.deadline().is_none_or(|end| end <= now) {
            self.send_batch(cx);
            let into_period = now.saturating_sub(self.origin).as_nanos() % self.period.as_nanos();
            let end = now.as_nanos() - into_period + self.period.as_nanos();
            self.alarm.set(alarm::from_nanos(end), cx);
        }
        self.batch.push(value);
        if Some(self.batch.len()) == self.count {
            self.send_batch(cx);
        }
    }

    fn send_batch(&mut self, cx: &mut impl Context<Self>) {
        if !self.batch.is_empty() {
            cx.send(mem::take(&mut self.batch));
        }
    }
}

impl<T: Send + 'static, E: Send + 'static, C: Scheduler> Machine for Collector<T, E, C> {
    type Output = Vec<T>;
    type Failure = E;
    type Event = Event<T, E>;

    #[inline]
    fn handle(&mut self, event: Event<T, E>, cx: &mut impl Context<Self>) {
        match event {
            Event::Upstream(Signal::Value(value)) => self.add(value, cx),
            Event::Upstream(Signal::End(End::Finished)) => {
                self.send_batch(cx);
                cx.end(End::Finished);
            }
            Event::Upstream(Signal::End(end)) => {
                if self.alarm.is_overdue() {
                    self.send_batch(cx);
                }
                cx.end(end);
            }
            Event::Ring if self.alarm.rings_true(cx) => self.send_batch(cx),
            Event::Ring => {}
        }
    }

    #[inline]
    fn advance(&mut self, cx: &mut impl Context<Self>) {
        match self.count {
            Some(count) => self.intake.ask_for(cx.demand() * count - self.batch.len(), cx),
            None => self.intake.ask_for_all(cx),
        }
    }

    fn held(&self) -> usize {
        self.batch.len()
    }
}
