use std::marker::PhantomData;
use std::time::Duration;

use super::alarm::{Alarm, Event};
use crate::machine::{self, Context, End, Machine, Signal};
use crate::primitives::hop::{self, Window};
use crate::protocol::Scheduler;
use crate::protocol::watch::Site;
use crate::{Demand, Pacing, Publisher, Subscriber};

/// The publisher of [`debounce`](super::RateExt::debounce).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Debounce<P, C> {
    pub(super) upstream: P,
    pub(super) quiet: Duration,
    pub(super) scheduler: C,
    pub(super) site: Site,
}

debug_fields!(Debounce<P, C> { upstream: P, quiet: Duration });

impl<P: Publisher, C: Scheduler> Publisher for Debounce<P, C> {
    type Output = P::Output;
    type Failure = P::Failure;

    located!();

    const PACING: Pacing = Pacing::Drops;

    fn subscribe<S: Subscriber<Input = P::Output, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        let window = Window::new(Self::PACING);
        let Some(inlet) = hop::launch(subscriber, self.scheduler.clone(), window) else { return };
        machine::launch_as(self.site, inlet, |cx| {
            cx.subscribe(self.upstream, Demand::UNLIMITED, Event::Upstream);
            let alarm = Alarm::new(self.scheduler);
            Debouncer { quiet: self.quiet, alarm, pending: None, failure: PhantomData }
        });
    }
}

struct Debouncer<T, E, C> {
    quiet: Duration,
    alarm: Alarm<C>,
    /// The newest value, until it is due.
    pending: Option<T>,
    failure: PhantomData<fn(E)>,
}

impl<T: Send + 'static, E: Send + 'static, C: Scheduler> Debouncer<T, E, C> {
    fn send_pending(&mut self, cx: &mut impl Context<Self>) {
        if let Some(value) = self.pending.take() {
            cx.take_held();
            cx.send(value);
        }
    }
}

impl<T: Send + 'static, E: Send + 'static, C: Scheduler> Machine for Debouncer<T, E, C> {
    type Output = T;
    type Failure = E;
    type Event = Event<T, E>;

    #[inline]
    fn handle(&mut self, event: Event<T, E>, cx: &mut impl Context<Self>) {
        match event {
            Event::Upstream(Signal::Value(value)) => {
                let now = self.alarm.now();
                if self.alarm.deadline().is_some_and(|deadline| deadline < now) {
                    self.send_pending(cx);
                }
                self.pending = Some(value);
                self.alarm.set(now.saturating_add(self.quiet), cx);
            }
            Event::Upstream(Signal::End(End::Finished)) => {
                self.send_pending(cx);
                cx.end(End::Finished);
            }
            Event::Upstream(Signal::End(end)) => {
                if self.alarm.is_overdue() {
                    self.send_pending(cx);
                }
                cx.end(end);
            }
            Event::Ring if self.alarm.rings_true(cx) => self.send_pending(cx),
            Event::Ring => {}
        }
    }

    fn held(&self) -> usize {
        self.pending.iter().len()
    }
}
