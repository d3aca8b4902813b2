use std::convert::identity;
use std::time::Duration;

use super::TimeoutError;
use super::alarm::Event;
use crate::machine::{self, Context, End, Input, Machine, Signal};
use crate::protocol::Scheduler;
use crate::protocol::watch::Site;
use crate::{Publisher, Subscriber};

/// The publisher of [`deadline`](super::TimeExt::deadline).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Deadline<P, C> {
    pub(super) upstream: P,
    pub(super) limit: Duration,
    pub(super) scheduler: C,
    pub(super) site: Site,
}

debug_fields!(Deadline<P, C> { upstream: P, limit: Duration });

impl<P: Publisher, C: Scheduler> Publisher for Deadline<P, C> {
    type Output = P::Output;
    type Failure = TimeoutError<P::Failure>;

    located!();
    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = P::Output, Failure = Self::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        self.launch(TimeoutError::Upstream, || TimeoutError::Elapsed, subscriber);
    }
}

/// The publisher of [`deadline_with`](super::TimeExt::deadline_with).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct DeadlineWith<P, C, F> {
    pub(super) deadline: Deadline<P, C>,
    pub(super) make_error: F,
}

debug_fields!(DeadlineWith<P, C, F> { deadline: Deadline<P, C> });

impl<P, C, F> Publisher for DeadlineWith<P, C, F>
where
    P: Publisher,
    C: Scheduler,
    F: FnOnce() -> P::Failure + Send + 'static,
{
    type Output = P::Output;
    type Failure = P::Failure;

    located!(deadline.site);
    inherit_pacing!(deadline: P);

    fn subscribe<S: Subscriber<Input = P::Output, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        self.deadline.launch(identity, self.make_error, subscriber);
    }
}

impl<P: Publisher, C: Scheduler> Deadline<P, C> {
    fn launch<G: Send + 'static>(
        self,
        convert: fn(P::Failure) -> G,
        make_error: impl FnOnce() -> G + Send + 'static,
        subscriber: impl Subscriber<Input = P::Output, Failure = G>,
    ) {
        machine::launch(subscriber, |cx| {
            let demand = cx.demand();
            let upstream = cx.subscribe(self.upstream, demand, Event::Upstream);
            // The upstream is subscribed to after this, so the clock runs even if that blocks.
            cx.schedule(&self.scheduler, self.limit, Event::Ring);
            Countdown::<P, _, _> { upstream, convert, make_error: Some(make_error) }
        });
    }
}

struct Countdown<P: Publisher, G, F> {
    upstream: Input,
    convert: fn(P::Failure) -> G,
    make_error: Option<F>,
}

impl<P: Publisher, G: Send + 'static, F: FnOnce() -> G + Send + 'static> Machine
    for Countdown<P, G, F>
{
    type Output = P::Output;
    type Failure = G;
    type Event = Event<P::Output, P::Failure>;

    #[inline]
    fn handle(&mut self, event: Self::Event, cx: &mut impl Context<Self>) {
        match event {
            Event::Upstream(Signal::Value(value)) => cx.send(value),
            Event::Upstream(Signal::End(end)) => cx.end(end.map_failure(self.convert)),
            Event::Ring => {
                let make_error = self.make_error.take().expect("the timer rings once");
                cx.end(End::Failure(make_error()));
            }
        }
    }

    #[inline]
    fn advance(&mut self, cx: &mut impl Context<Self>) {
        cx.pass_demand(self.upstream);
    }

    #[inline]
    fn can_pass(&self, _sender: Input) -> bool {
        true
    }

    #[inline]
    fn pass(&mut self, event: Self::Event, send: impl FnOnce(Self::Output)) {
        if let Event::Upstream(Signal::Value(value)) = event {
            send(value);
        }
    }
}
