//! Passes values on in place, and responds when one that was asked for does not come.

use std::marker::PhantomData;
use std::time::Duration;

use super::alarm::{Alarm, Event};
use crate::machine::{self, Context, Input, Machine, Signal};
use crate::protocol::Scheduler;
use crate::{Publisher, Subscriber};

/// What tells `on_idle` and the forms of `timeout` apart.
pub(super) trait Response<T, E>: Send + 'static {
    type Failure: Send + 'static;

    fn upstream_failure(failure: E) -> Self::Failure;

    /// Runs once for each silence, and never again once it has returned an end.
    fn respond(&mut self) -> Signal<T, Self::Failure>;
}

pub(super) fn subscribe<P: Publisher, R: Response<P::Output, P::Failure>>(
    upstream: P,
    patience: Duration,
    scheduler: impl Scheduler,
    response: R,
    subscriber: impl Subscriber<Input = P::Output, Failure = R::Failure>,
) {
    machine::launch(subscriber, |cx| {
        let demand = cx.demand();
        Watchdog {
            upstream: cx.subscribe(upstream, demand, Event::Upstream),
            patience,
            alarm: Alarm::new(scheduler),
            response,
            has_responded: false,
            signals: PhantomData,
        }
    });
}

struct Watchdog<T, E, C, R> {
    upstream: Input,
    patience: Duration,
    alarm: Alarm<C>,
    response: R,
    /// To the silence that is still going on.
    has_responded: bool,
    signals: PhantomData<fn(T, E)>,
}

impl<T: Send + 'static, E: Send + 'static, C: Scheduler, R: Response<T, E>> Machine
    for Watchdog<T, E, C, R>
{
    type Output = T;
    type Failure = R::Failure;
    type Event = Event<T, E>;

    #[inline]
    fn handle(&mut self, event: Event<T, E>, cx: &mut impl Context<Self>) {
        match event {
            Event::Upstream(Signal::Value(value)) => {
                self.alarm.clear();
                self.has_responded = false;
                cx.send(value);
            }
            Event::Upstream(Signal::End(end)) => cx.end(end.map_failure(R::upstream_failure)),
            Event::Ring if self.alarm.rings_true(cx) => {
                self.has_responded = true;
                match self.response.respond() {
                    Signal::Value(value) => cx.send(value),
                    Signal::End(end) => cx.end(end),
                }
            }
            Event::Ring => {}
        }
    }

    /// The clock starts here: after the subscriber has returned, so that its time does not count,
    /// and before the upstream is called, which may block.
    #[inline]
    fn advance(&mut self, cx: &mut impl Context<Self>) {
        let demand = cx.demand();
        cx.request_up_to(self.upstream, demand);
        if !demand.is_none() && !self.has_responded && self.alarm.deadline().is_none() {
            self.alarm.set_after(self.patience, cx);
        }
    }

    #[inline]
    fn can_pass(&self, _sender: Input) -> bool {
        self.alarm.is_armed()
    }

    #[inline]
    fn pass(&mut self, event: Self::Event, send: impl FnOnce(Self::Output)) {
        if let Event::Upstream(Signal::Value(value)) = event {
            self.has_responded = false;
            send(value);
            self.alarm.postpone(self.patience);
        }
    }
}
