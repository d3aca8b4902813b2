use std::time::Duration;

use super::alarm::{self, Alarm, Event};
use super::intake::{self, Intake};
use crate::collections::Queue;
use crate::machine::{self, Context, End, Machine, Signal};
use crate::primitives::hop;
use crate::protocol::Scheduler;
use crate::protocol::watch::Site;
use crate::{Publisher, Subscriber};

/// The publisher of [`sliding_time`](super::RateExt::sliding_time).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct SlidingTime<P, C> {
    pub(super) upstream: P,
    pub(super) span: Duration,
    pub(super) shift: Duration,
    pub(super) scheduler: C,
    pub(super) site: Site,
}

debug_fields!(SlidingTime<P, C> { upstream: P, span: Duration, shift: Duration });

impl<P: Publisher<Output: Clone>, C: Scheduler> Publisher for SlidingTime<P, C> {
    type Output = Vec<P::Output>;
    type Failure = P::Failure;

    located!();
    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = Self::Output, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        let window = intake::window(self.upstream.pacing());
        let Some(inlet) = hop::launch(subscriber, self.scheduler.clone(), window) else { return };
        let now = self.scheduler.now().as_nanos();
        machine::launch_as(self.site, inlet, |cx| Slider {
            intake: Intake::open(self.upstream, cx),
            span: self.span.as_nanos(),
            shift: self.shift.as_nanos(),
            alarm: Alarm::new(self.scheduler),
            values: Queue::new(),
            start: now,
            awaited: now,
            reached: now,
            has_finished: false,
            failure: None,
        });
    }
}

/// Keeps each value once, and makes a window only when it is demanded.
///
/// Times are nanoseconds of the scheduler's clock, in which sums of durations cannot overflow.
struct Slider<T, E, C> {
    intake: Intake,
    span: u128,
    shift: u128,
    alarm: Alarm<C>,
    /// Each with the time it came.
    values: Queue<(u128, T)>,
    /// The start of the next window to send.
    start: u128,
    /// The end of the window that the alarm was last set for.
    awaited: u128,
    /// The latest time that the clock or the alarm has told. Windows that end by then are closed.
    reached: u128,
    has_finished: bool,
    failure: Option<End<E>>,
}

impl<T: Clone + Send + 'static, E: Send + 'static, C: Scheduler> Slider<T, E, C> {
    fn read_clock(&mut self) -> u128 {
        self.reached = self.reached.max(self.alarm.now().as_nanos());
        self.reached
    }

    /// Moves to the next window that is not empty, drops the values before it, and returns its end.
    fn seek(&mut self) -> Option<u128> {
        loop {
            let &(oldest, _) = self.values.front()?;
            if let Some(past_end) = oldest.checked_sub(self.start + self.span) {
                self.start += (past_end / self.shift + 1) * self.shift;
            }
            if self.start <= oldest {
                return Some(self.start + self.span);
            }
            self.values.pop_front();
        }
    }
}

impl<T: Clone + Send + 'static, E: Send + 'static, C: Scheduler> Machine for Slider<T, E, C> {
    type Output = Vec<T>;
    type Failure = E;
    type Event = Event<T, E>;

    fn handle(&mut self, event: Event<T, E>, cx: &mut impl Context<Self>) {
        match event {
            Event::Upstream(Signal::Value(value)) => {
                let now = self.read_clock();
                self.values.push_back((now, value));
            }
            Event::Upstream(Signal::End(End::Finished)) => {
                self.read_clock();
                self.alarm.clear();
                self.has_finished = true;
            }
            Event::Upstream(Signal::End(end)) => {
                // The windows that have closed are sent as far as they are wanted.
                self.read_clock();
                self.failure = Some(end);
            }
            Event::Ring if self.alarm.rings_true(cx) => {
                self.reached = self.read_clock().max(self.awaited);
            }
            Event::Ring => {}
        }
    }

    fn advance(&mut self, cx: &mut impl Context<Self>) {
        while let Some(end) = self.seek() {
            if end > self.reached && self.has_finished {
                cx.send(self.values.drain(..).map(|(_, value)| value).collect());
            } else if end > self.reached && self.failure.is_some() {
                break;
            } else if end > self.reached {
                self.awaited = end;
                self.alarm.set(alarm::from_nanos(end), cx);
                break;
            } else if cx.demand().is_none() || cx.is_over() {
                break;
            } else {
                let inside = self.values.iter().take_while(|(time, _)| *time < end);
                cx.send(inside.map(|(_, value)| value.clone()).collect());
                self.start += self.shift;
            }
        }
        let is_owed = self.seek().is_some_and(|end| end <= self.reached) && cx.reads_to_end();
        if let Some(end) = self.failure.take_if(|_| !is_owed) {
            cx.end(end);
        } else if self.has_finished && self.values.is_empty() {
            cx.end(End::Finished);
        }
        self.intake.ask_for_all(cx);
    }

    fn held(&self) -> usize {
        self.values.len()
    }
}
