use std::time::Duration;

use super::alarm::{Alarm, Event};
use crate::collections::Queue;
use crate::machine::{self, Context, End, Input, Machine, Signal};
use crate::primitives::hop::{self, Window};
use crate::protocol::Scheduler;
use crate::protocol::watch::Site;
use crate::{Demand, Publisher, Subscriber};

/// The publisher of [`delay`](super::TimeExt::delay).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Delay<P, C> {
    pub(super) upstream: P,
    pub(super) delay: Duration,
    pub(super) scheduler: C,
    pub(super) capacity: Option<usize>,
    pub(super) site: Site,
}

debug_fields!(Delay<P, C> { upstream: P, delay: Duration, capacity: Option<usize> });

impl<P, C> Delay<P, C> {
    /// Lets at most `capacity` values be delayed or in delivery, whatever the upstream's pacing.
    ///
    /// ```
    /// use std::time::Duration;
    /// use penstock::prelude::*;
    /// use penstock::testing::{TestScheduler, TestSubscriber};
    ///
    /// let (clock, second) = (TestScheduler::new(), Duration::from_secs(1));
    /// let late = (1..).publisher().delay(second, clock.clone()).capacity(2);
    /// let seen = TestSubscriber::attach(late, Demand::UNLIMITED);
    /// clock.advance_by(second);
    /// assert_eq!(seen.values(), [1, 2]);
    /// ```
    ///
    /// # Demand
    ///
    /// Asks for no more than there is room for, so a subject drops what it sends to a full queue.
    ///
    /// # Panics
    ///
    /// If `capacity` is zero.
    #[doc(alias = "prefetch", alias = "bufferSize")]
    #[track_caller]
    pub fn capacity(self, capacity: usize) -> Self {
        assert!(capacity > 0, "`capacity` must be at least 1");
        Self { capacity: Some(capacity), ..self }
    }
}

impl<P: Publisher, C: Scheduler> Publisher for Delay<P, C> {
    type Output = P::Output;
    type Failure = P::Failure;

    located!();
    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = P::Output, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        // The conveyor only relays demand, so the hop's window bounds its queue too.
        let window = Window::with_capacity(self.capacity, self.upstream.pacing());
        let Some(inlet) = hop::launch(subscriber, self.scheduler.clone(), window) else { return };
        machine::launch_as(self.site, inlet, |cx| Conveyor {
            upstream: cx.subscribe(self.upstream, Demand::NONE, Event::Upstream),
            delay: self.delay,
            alarm: Alarm::new(self.scheduler),
            queue: Queue::new(),
        });
    }
}

struct Conveyor<T, E, C> {
    upstream: Input,
    delay: Duration,
    /// Set for the front of the queue.
    alarm: Alarm<C>,
    /// Each signal, with the time it is due.
    queue: Queue<(Duration, Signal<T, E>)>,
}

impl<T: Send + 'static, E: Send + 'static, C: Scheduler> Conveyor<T, E, C> {
    /// Passes on the front, which the alarm says is due, and whatever else is.
    fn release(&mut self, cx: &mut impl Context<Self>) {
        let Some(&(front, _)) = self.queue.front() else { return };
        let now = self.alarm.now().max(front);
        while let Some((_, signal)) = self.queue.pop_front_if(|(due, _)| *due <= now) {
            match signal {
                Signal::Value(value) => cx.send(value),
                Signal::End(end) => cx.end(end),
            }
        }
        self.queue.trim();
    }
}

impl<T: Send + 'static, E: Send + 'static, C: Scheduler> Machine for Conveyor<T, E, C> {
    type Output = T;
    type Failure = E;
    type Event = Event<T, E>;

    fn handle(&mut self, event: Event<T, E>, cx: &mut impl Context<Self>) {
        match event {
            // Not a signal that was sent at some time, so it waits only for the values before it.
            Event::Upstream(lost @ Signal::End(End::Abandoned)) => {
                self.queue.push_back((Duration::ZERO, lost));
            }
            Event::Upstream(signal) => {
                self.queue.push_back((self.alarm.now().saturating_add(self.delay), signal));
            }
            Event::Ring if self.alarm.rings_true(cx) => self.release(cx),
            Event::Ring => {}
        }
    }

    fn advance(&mut self, cx: &mut impl Context<Self>) {
        if let Some(&(due, _)) = self.queue.front() {
            self.alarm.set(due, cx);
        }
        let uncovered = cx.demand() - self.queue.len();
        cx.request_up_to(self.upstream, uncovered);
    }
}
