//! Feeds one subscriber from one publisher after another.
//!
//! Each publisher is a *leg*. The relay passes its values on, and asks it for exactly the demand
//! that the subscriber has left (rule 2). When it ends, the operator's [`Route`] says what comes
//! next. As this is a machine like any other, a cancel during a hand-over keeps the next leg from starting, and any
//! number of legs runs in constant stack.

mod following;
mod pull;
mod sequel;

use std::marker::PhantomData;
use std::time::Duration;

pub(crate) use self::following::{pull_with, subscribe_with};
pub(crate) use self::pull::{Chain, Legs, lazily, map_end};
pub(crate) use self::sequel::{Next, NoSequel, Sequel, end_without, sequel_operator};
use crate::machine::{self, Context, End, Input, Machine, Signal, StageContext};
use crate::protocol::Scheduler;
use crate::{Demand, Publisher, Subscriber};

/// Decides what follows a leg that sends `T` and fails with `E`.
pub(crate) trait Route<T, E>: Sized + Send + 'static {
    /// What the subscriber may fail with.
    type Failure: Send + 'static;

    fn hand_over(self, end: End<E>, next: impl Continuation<T, E, Self>);

    /// Whether there may be legs without end.
    fn is_endless(&self) -> bool {
        false
    }
}

/// The right to choose the next leg. A route that has more to decide passes itself along.
pub(crate) trait Continuation<T, E, R: Route<T, E>> {
    /// Relays `leg`, then tells `route` how it ended.
    fn run(self, leg: impl Publisher<Output = T, Failure = E>, route: R);

    /// Relays `leg`, its end included.
    fn run_last(self, leg: impl Publisher<Output = T, Failure = R::Failure>);

    /// Takes and drops every value of `leg`, then tells `route` how it ended.
    fn drain(self, leg: impl Publisher<Failure = E>, route: R);

    /// Tells `route` of a finish once `delay` has passed.
    fn wait(self, scheduler: &impl Scheduler, delay: Duration, route: R);

    fn end(self, end: End<R::Failure>);

    /// Whether any leg has sent a value.
    fn has_relayed(&self) -> bool;
}

/// Hands `subscriber` its subscription, then lets `start` choose the first leg.
pub(crate) fn launch<T, E, R, S>(
    subscriber: S,
    start: impl FnOnce(Choice<T, E, R, StageContext<Relay<T, E, R>, S>>),
) where
    T: Send + 'static,
    E: Send + 'static,
    R: Route<T, E>,
    S: Subscriber<Input = T, Failure = R::Failure>,
{
    machine::launch(subscriber, |cx| {
        let mut relay = Relay { route: None, leg: None, has_relayed: false, signals: PhantomData };
        start(Choice { relay: &mut relay, cx });
        relay
    });
}

pub(crate) struct Relay<T, E, R> {
    route: Option<R>,
    /// The leg that the subscriber's demand goes to, if there is one.
    leg: Option<Input>,
    has_relayed: bool,
    signals: PhantomData<fn(T, E)>,
}

pub(crate) enum Event<T, E, F> {
    Value(T),
    Drained,
    HandOver(End<E>),
    End(End<F>),
}

// Functions rather than closures, so that a leg's subscriber does not name the downstream's type.
impl<T, E, F> Event<T, E, F> {
    fn of_leg(signal: Signal<T, E>) -> Self {
        match signal {
            Signal::Value(value) => Self::Value(value),
            Signal::End(end) => Self::HandOver(end),
        }
    }

    fn of_last_leg(signal: Signal<T, F>) -> Self {
        match signal {
            Signal::Value(value) => Self::Value(value),
            Signal::End(end) => Self::End(end),
        }
    }

    fn of_drained_leg<U>(signal: Signal<U, E>) -> Self {
        match signal {
            Signal::Value(_) => Self::Drained,
            Signal::End(end) => Self::HandOver(end),
        }
    }
}

impl<T: Send + 'static, E: Send + 'static, R: Route<T, E>> Machine for Relay<T, E, R> {
    type Output = T;
    type Failure = R::Failure;
    type Event = Event<T, E, R::Failure>;

    #[inline]
    fn handle(&mut self, event: Self::Event, cx: &mut impl Context<Self>) {
        match event {
            Event::Value(value) => {
                self.has_relayed = true;
                cx.send(value);
            }
            Event::Drained => {}
            Event::HandOver(end) => {
                self.leg = None;
                let route = self.route.take().expect("a leg that hands over has a route");
                route.hand_over(end, Choice { relay: self, cx });
            }
            Event::End(end) => cx.end(end),
        }
    }

    #[inline]
    fn advance(&mut self, cx: &mut impl Context<Self>) {
        if let Some(leg) = self.leg {
            cx.pass_demand(leg);
        }
    }

    #[inline]
    fn can_pass(&self, _sender: Input) -> bool {
        true
    }

    #[inline]
    fn pass(&mut self, event: Self::Event, send: impl FnOnce(T)) {
        if let Event::Value(value) = event {
            self.has_relayed = true;
            send(value);
        }
    }
}

/// The one [`Continuation`]. The trait spares a route from naming all of this.
pub(crate) struct Choice<'a, T, E, R, C> {
    relay: &'a mut Relay<T, E, R>,
    cx: &'a mut C,
}

impl<T, E, R, C> Continuation<T, E, R> for Choice<'_, T, E, R, C>
where
    T: Send + 'static,
    E: Send + 'static,
    R: Route<T, E>,
    C: Context<Relay<T, E, R>>,
{
    fn run(self, leg: impl Publisher<Output = T, Failure = E>, route: R) {
        if route.is_endless() {
            self.cx.internals().note_endless();
        }
        let demand = self.cx.demand();
        self.relay.route = Some(route);
        self.relay.leg = Some(self.cx.subscribe(leg, demand, Event::of_leg));
    }

    fn run_last(self, leg: impl Publisher<Output = T, Failure = R::Failure>) {
        let demand = self.cx.demand();
        self.relay.leg = Some(self.cx.subscribe(leg, demand, Event::of_last_leg));
    }

    fn drain(self, leg: impl Publisher<Failure = E>, route: R) {
        self.relay.route = Some(route);
        self.cx.subscribe(leg, Demand::UNLIMITED, Event::of_drained_leg);
    }

    fn wait(self, scheduler: &impl Scheduler, delay: Duration, route: R) {
        self.relay.route = Some(route);
        self.cx.schedule(scheduler, delay, Event::HandOver(End::Finished));
    }

    fn end(self, end: End<R::Failure>) {
        self.cx.end(end);
    }

    fn has_relayed(&self) -> bool {
        self.relay.has_relayed
    }
}
