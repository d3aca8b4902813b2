use std::convert::identity;
use std::sync::Arc;
use std::time::Duration;

use crate::machine::{self, Context, End, Machine, Signal};
use crate::primitives::Link;
use crate::primitives::hop::{self, Window};
use crate::primitives::receipt::Receipt;
use crate::protocol::watch::{Due, Internal, Loss, Site};
use crate::protocol::{OnCancel, Scheduler};
use crate::{AnySubscription, Completion, Demand, Never, Pacing, Publisher, Subscriber};

/// Sends the reading of a scheduler's clock, on that scheduler: regularly, or once.
///
/// # Differences from Combine
///
/// It is not connectable. Each subscription starts a timer of its own, and `share` makes one serve
/// many.
#[doc(alias = "TimerPublisher")]
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Timer<C> {
    schedule: Schedule,
    scheduler: C,
    site: Site,
}

#[derive(Clone, Copy, Debug)]
enum Schedule {
    Every(Duration),
    After(Duration),
}

debug_fields!(Timer<C> { schedule: Schedule });

impl<C: Scheduler> Timer<C> {
    /// Ticks at each whole `period` from the subscription, with no drift, and never finishes.
    ///
    /// A scheduler that ignores delays cannot repeat: there it ticks once and is abandoned.
    ///
    /// ```text
    /// every(3)  ---3--6--9-->
    /// ```
    ///
    /// ```
    /// use std::time::Duration;
    /// use penstock::prelude::*;
    /// use penstock::{publishers::Timer, testing::TestScheduler};
    ///
    /// let clock = TestScheduler::new();
    /// let ticks = Timer::every(Duration::from_secs(3), clock.clone());
    /// let seconds = ticks.map(|now| now.as_secs()).prefix(3).all_values();
    /// clock.advance_by(Duration::from_secs(9));
    /// assert_eq!(seconds.wait(), Ok(vec![3, 6, 9]));
    /// ```
    ///
    /// # Demand
    ///
    /// A tick is dropped if there is no demand, or if the subscriber is still busy with the last
    /// one, so ticks never pile up. Its pacing is [`Drops`](Pacing::Drops).
    ///
    /// # Panics
    ///
    /// If `period` is zero.
    #[doc(alias = "publish", alias = "interval")]
    #[track_caller]
    pub fn every(period: Duration, scheduler: C) -> Self {
        assert!(!period.is_zero(), "`period` must be greater than zero");
        Self { schedule: Schedule::Every(period), scheduler, site: site!("Timer::every", Source) }
    }

    /// Ticks once, `delay` after the subscription, and finishes.
    ///
    /// ```text
    /// after(3)  ---3|
    /// ```
    ///
    /// ```
    /// use std::time::Duration;
    /// use penstock::prelude::*;
    /// use penstock::{publishers::Timer, testing::TestScheduler};
    ///
    /// let clock = TestScheduler::new();
    /// let ticks = Timer::after(Duration::from_secs(3), clock.clone()).all_values();
    /// clock.run();
    /// assert_eq!(ticks.wait(), Ok(vec![Duration::from_secs(3)]));
    /// ```
    ///
    /// # Demand
    ///
    /// No later tick could make up for this one, so it waits for demand. Its pacing is
    /// [`Waits`](Pacing::Waits).
    #[doc(alias = "timer")]
    #[track_caller]
    pub fn after(delay: Duration, scheduler: C) -> Self {
        Self { schedule: Schedule::After(delay), scheduler, site: site!("Timer::after", Source) }
    }
}

impl<C: Scheduler> Publisher for Timer<C> {
    type Output = Duration;
    type Failure = Never;

    located!();

    fn pacing(&self) -> Pacing {
        match self.schedule {
            Schedule::Every(_) => Pacing::Drops,
            Schedule::After(_) => Pacing::Waits,
        }
    }

    fn subscribe<S: Subscriber<Input = Duration, Failure = Never>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        // With one tick in flight, there is no demand for another until it has been delivered.
        let window = Window::sized(1, Pacing::Waits);
        let subscriber = Attentive { last_tick: Receipt::default(), downstream: subscriber };
        let Some(inlet) = hop::launch(subscriber, self.scheduler.clone(), window) else { return };
        machine::launch_as(self.site, inlet, |cx| {
            let scheduler = self.scheduler.clone();
            match self.schedule {
                Schedule::Every(period) => {
                    cx.subscribe(Internal(Pulse { period, scheduler }), Demand::UNLIMITED, identity)
                }
                Schedule::After(delay) => cx.schedule(&scheduler, delay, Signal::Value(())),
            };
            Ticker(self)
        });
    }
}

/// Drops a tick while the last one is still queued for a subscriber that another thread is in.
struct Attentive<S> {
    last_tick: Receipt,
    downstream: S,
}

impl<S: Subscriber> Subscriber for Attentive<S> {
    type Input = S::Input;
    type Failure = S::Failure;

    inherit_watch!(downstream: S);

    fn receive_subscription(&mut self, subscription: AnySubscription) {
        self.downstream.receive_subscription(subscription);
    }

    fn receive(&mut self, tick: S::Input) -> Demand {
        if self.last_tick.is_outstanding() {
            return Demand::ONE;
        }
        self.last_tick.cover(|| self.downstream.receive(tick))
    }

    fn receive_completion(self, completion: Completion<S::Failure>) {
        self.downstream.receive_completion(completion);
    }
}

/// The machine of one subscription. Each value it hears is a tick.
struct Ticker<C>(Timer<C>);

impl<C: Scheduler> Machine for Ticker<C> {
    type Output = Duration;
    type Failure = Never;
    type Event = Signal<(), Never>;

    fn handle(&mut self, event: Self::Event, cx: &mut impl Context<Self>) {
        match (event, self.0.schedule) {
            (Signal::Value(()), Schedule::Every(_)) if cx.demand().is_none() => {
                cx.note_dropped(1, Loss::NoDemand);
            }
            (Signal::Value(()), Schedule::Every(_)) => cx.send(self.0.scheduler.now()),
            (Signal::Value(()), Schedule::After(_)) => {
                cx.send(self.0.scheduler.now());
                cx.end(End::Finished);
            }
            (Signal::End(end), _) => cx.end(end),
        }
    }
}

/// A scheduler's repeating work as an input, for a subscriber that has asked for everything.
struct Pulse<C> {
    period: Duration,
    scheduler: C,
}

impl<C: Scheduler> Publisher for Pulse<C> {
    type Output = ();
    type Failure = Never;

    fn subscribe<S: Subscriber<Input = (), Failure = Never>>(self, mut subscriber: S) {
        // The work takes the subscriber, so its subscription is needed before the work's handle.
        let link = Arc::new(Link::new(Demand::NONE));
        subscriber.receive_subscription(AnySubscription::shared(link.clone()));
        let Self { period, scheduler } = self;
        let due = S::watch_of(&subscriber).map(|watch| Due::set(watch, period, &scheduler));
        let work = scheduler.schedule_repeating(period, move || {
            due.iter().for_each(|due| due.restart(period));
            subscriber.receive(());
        });
        link.attach(&AnySubscription::new(OnCancel::new(move || drop(work))));
    }
}
