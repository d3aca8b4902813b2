use std::marker::PhantomData;
use std::sync::Arc;

use super::emitter::{Emitter, Event};
use crate::machine::{self, Context, End, Machine};
use crate::primitives::Producer;
use crate::primitives::unwind::shielded;
use crate::protocol::watch::{Loss, Site};
use crate::{AnySubscription, Cancellable, Pacing, Publisher, Subscriber};

/// What [`create`] does with values for which there is no demand yet.
#[doc(alias = "BackpressureStrategy", alias = "OverflowStrategy", alias = "BufferingPolicy")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Overflow {
    /// Holds them all.
    Unbounded,
    /// Holds this many, and drops the oldest to make room. With 1, the latest value wins.
    DropOldest(usize),
    /// Holds this many, and drops any that come while it is full.
    DropNewest(usize),
}

/// Makes a publisher of a listener or a progress callback.
///
/// At each subscription, `start` gets an [`Emitter`] and returns a *teardown* closure. The teardown
/// runs exactly once, however the subscription ends, and straight after `start` if it has ended by
/// then. Values sent before `start` returns count like any others.
///
/// ```
/// use std::sync::{Arc, Mutex};
/// use penstock::prelude::*;
/// use penstock::publishers::{Emitter, Overflow, create};
///
/// let listener: Arc<Mutex<Option<Emitter<&str>>>> = Arc::default();
/// let slot = listener.clone();
/// let users = create(Overflow::Unbounded, move |emitter| {
///     emitter.send("guest");
///     *slot.lock().unwrap() = Some(emitter);
///     move || drop(slot.lock().unwrap().take())
/// });
///
/// let first_two = users.prefix(2).all_values();
/// let emitter = listener.lock().unwrap().clone().unwrap();
/// emitter.send("admin");
/// assert_eq!(first_two.wait(), Ok(vec!["guest", "admin"]));
/// assert!(listener.lock().unwrap().is_none());
/// ```
///
/// # Demand
///
/// The producer never waits for demand: [`channel`](super::channel()) is for one that can. A value
/// with demand is always delivered, and `overflow` decides about the others. It never drops a
/// completion, nor the result given to [`Emitter::finish_with`]. A finish waits for the held
/// values, and so does a failure, unless the subscriber limits its own demand.
///
/// # Panics
///
/// If `overflow` holds zero values.
#[doc(alias = "AsyncStream", alias = "callbackFlow", alias = "fromEventPattern")]
#[track_caller]
pub fn create<T, E, F, D>(overflow: Overflow, start: F) -> Create<T, E, F>
where
    F: FnOnce(Emitter<T, E>) -> D + Send + 'static,
    D: FnOnce() + Send + 'static,
{
    assert!(
        !matches!(overflow, Overflow::DropOldest(0) | Overflow::DropNewest(0)),
        "`overflow` must hold at least one value"
    );
    Create { overflow, start, signals: PhantomData, site: site!("create", Source) }
}

/// The publisher of [`create`].
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Create<T, E, F> {
    overflow: Overflow,
    start: F,
    signals: PhantomData<fn() -> (T, E)>,
    site: Site,
}

debug_fields!(Create<T, E, F> { overflow: Overflow });

impl<T, E, F: Clone> Clone for Create<T, E, F> {
    fn clone(&self) -> Self {
        Self {
            overflow: self.overflow,
            start: self.start.clone(),
            signals: PhantomData,
            site: self.site,
        }
    }
}

impl<T, E, F, D> Publisher for Create<T, E, F>
where
    T: Send + 'static,
    E: Send + 'static,
    F: FnOnce(Emitter<T, E>) -> D + Send + 'static,
    D: FnOnce() + Send + 'static,
{
    type Output = T;
    type Failure = E;

    located!();

    fn pacing(&self) -> Pacing {
        match self.overflow {
            Overflow::Unbounded => Pacing::Unknown,
            Overflow::DropOldest(_) | Overflow::DropNewest(_) => Pacing::Drops,
        }
    }

    fn subscribe<S: Subscriber<Input = T, Failure = E>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        let producer = Arc::new(Producer::new());
        let mut sender = None;
        machine::launch_as(self.site, subscriber, |cx| {
            sender = Some(cx.open_sender());
            Holding {
                overflow: self.overflow,
                starting: Some(producer.clone()),
                ending: None,
                signals: PhantomData,
            }
        });
        let Some(sender) = sender else { return };

        sender.attach(AnySubscription::shared(producer.clone()));
        let emitter = Emitter::new(sender, producer.clone());
        shielded(|shield| {
            producer.begin_start();
            match shield.attempt(|| (self.start)(emitter.clone())) {
                Some(teardown) => {
                    shield.attempt(|| producer.set_teardown(teardown));
                    shield.attempt(|| producer.end_start());
                    shield.attempt(|| emitter.note_started());
                }
                // `start` may have put a clone of the emitter somewhere that outlives the panic.
                None => {
                    shield.clean_up(|| producer.end_start());
                    shield.clean_up(|| {
                        emitter.end(End::Abandoned);
                        emitter.note_started();
                    });
                }
            }
        });
    }
}

struct Holding<T, E> {
    overflow: Overflow,
    /// The producer, until `start` has returned. An end waits for that, so that the teardown runs
    /// before a `retry` or an `append` starts what comes next.
    starting: Option<Arc<Producer>>,
    ending: Option<End<E>>,
    signals: PhantomData<fn(T)>,
}

impl<T: Send + 'static, E: Send + 'static> Machine for Holding<T, E> {
    type Output = T;
    type Failure = E;
    type Event = Event<T, E>;

    fn handle(&mut self, event: Event<T, E>, cx: &mut impl Context<Self>) {
        match event {
            Event::Started => self.starting = None,
            _ if self.ending.is_some() => {}
            Event::Value(value) => match self.overflow {
                Overflow::DropNewest(limit) if cx.held() >= limit && cx.demand().is_none() => {
                    cx.note_dropped(1, Loss::Overflow);
                }
                Overflow::DropOldest(limit) => {
                    cx.send(value);
                    if cx.held() > limit {
                        cx.note_dropped(1, Loss::Overflow);
                        cx.take_held();
                    }
                }
                _ => cx.send(value),
            },
            Event::Result(value) => {
                cx.send(value);
                self.ending = Some(End::Finished);
            }
            Event::End(end) => self.ending = Some(end),
        }
        if let Some(end) = self.ending.take_if(|_| self.starting.is_none()) {
            cx.end(end);
        } else if let (Some(producer), Some(_)) = (&self.starting, &self.ending) {
            producer.teardown.cancel();
        }
    }
}
