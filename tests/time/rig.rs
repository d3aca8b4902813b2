//! What the tests of this family share.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;
use std::time::Duration;

use penstock::Pacing;
use penstock::prelude::*;
use penstock::testing::{Signal, TestPublisher, TestScheduler, TestSubscriber};

use crate::support::ms;

pub type Error = &'static str;
pub type Source = TestPublisher<i32, Error>;

pub const NONE: Demand = Demand::NONE;
pub const ONE: Demand = Demand::max(1);
pub const ALL: Demand = Demand::UNLIMITED;

/// An operator between a hand-driven source and a recording subscriber, in virtual time.
pub struct Rig<T, E = Error> {
    pub source: Source,
    pub clock: TestScheduler,
    pub seen: TestSubscriber<T, E>,
}

impl<T: Send + 'static, E: Send + 'static> Rig<T, E> {
    pub fn new<P>(demand: Demand, apply: impl FnOnce(Source, TestScheduler) -> P) -> Self
    where
        P: Publisher<Output = T, Failure = E>,
    {
        Self::with(Pacing::Unknown, TestSubscriber::new(demand), apply)
    }

    pub fn with<P>(
        pacing: Pacing,
        seen: TestSubscriber<T, E>,
        apply: impl FnOnce(Source, TestScheduler) -> P,
    ) -> Self
    where
        P: Publisher<Output = T, Failure = E>,
    {
        let (source, clock) = (Source::with_pacing(pacing), TestScheduler::new());
        let seen = seen.subscribe_to(apply(source.clone(), clock.clone()).boxed());
        assert!(matches!(seen.take_history()[..], [Signal::Subscribed]));
        Self { source, clock, seen }
    }

    pub fn send(&self, values: impl IntoIterator<Item = i32>) {
        values.into_iter().for_each(|value| self.source.send(value));
    }

    /// Moves the clock to `millis`, and returns what is new, each with the millisecond it came in.
    pub fn until(&self, millis: u64) -> Vec<(u64, Signal<T, E>)> {
        timeline(&self.clock, &self.seen, millis)
    }
}

/// See [`Rig::until`].
pub fn timeline<T, E>(
    clock: &TestScheduler,
    seen: &TestSubscriber<T, E>,
    millis: u64,
) -> Vec<(u64, Signal<T, E>)> {
    let start = u64::try_from(clock.now().as_millis()).unwrap();
    let signals_at = |now| {
        clock.advance_by(ms(now) - clock.now());
        seen.take_history().into_iter().map(move |signal| (now, signal))
    };
    (start..=millis).flat_map(signals_at).collect()
}

pub fn thread_name() -> String {
    thread::current().name().unwrap_or_default().to_owned()
}

/// A scheduler that has shut down.
#[derive(Clone)]
pub struct Closed;

impl Scheduler for Closed {
    fn now(&self) -> Duration {
        Duration::ZERO
    }

    fn schedule(&self, _: impl FnOnce() + Send + 'static) {}

    fn schedule_after(&self, _: Duration, _: impl FnOnce() + Send + 'static) -> AnyCancellable {
        AnyCancellable::new(|| {})
    }
}

/// Virtual time that counts the timers it is asked for.
#[derive(Clone, Default)]
pub struct Counting {
    pub clock: TestScheduler,
    timers: Arc<AtomicUsize>,
}

impl Counting {
    pub fn timers(&self) -> usize {
        self.timers.load(Ordering::SeqCst)
    }
}

impl Scheduler for Counting {
    fn now(&self) -> Duration {
        self.clock.now()
    }

    fn schedule(&self, work: impl FnOnce() + Send + 'static) {
        self.clock.schedule(work);
    }

    fn schedule_after(
        &self,
        delay: Duration,
        work: impl FnOnce() + Send + 'static,
    ) -> AnyCancellable {
        self.timers.fetch_add(1, Ordering::SeqCst);
        self.clock.schedule_after(delay, work)
    }
}
