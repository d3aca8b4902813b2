use super::Limiter;
use super::pending_end::PendingEnd;
use crate::collections::Queue;
use crate::machine::{self, Context, End, Input, Machine, Signal};
use crate::primitives::allowance::Permit;
use crate::primitives::fairness::TURN;
use crate::protocol::watch::{Internal, Site};
use crate::{Demand, Never, Pacing, Publisher, Subscriber};

/// The publisher of [`pace`](super::RateExt::pace).
#[derive(Clone, Debug)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct Pace<P> {
    pub(super) upstream: P,
    pub(super) limiter: Limiter,
    pub(super) site: Site,
}

impl<P: Publisher> Publisher for Pace<P> {
    type Output = P::Output;
    type Failure = P::Failure;

    located!();

    // It loses nothing without demand. If it said otherwise, a queue after it would take values
    // that had used the allowance, and could hand them on in a burst.
    const PACING: Pacing = Pacing::Waits;

    fn subscribe<S: Subscriber<Input = P::Output, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        machine::launch_as(self.site, subscriber, |cx| Pacer {
            waits: self.upstream.pacing() == Pacing::Waits,
            upstream: cx.subscribe(self.upstream, Demand::NONE, Event::Upstream),
            limiter: self.limiter,
            queue: Queue::new(),
            is_in_line: false,
            end: PendingEnd::new(),
        });
    }
}

struct Pacer<T, E> {
    waits: bool,
    upstream: Input,
    limiter: Limiter,
    queue: Queue<T>,
    /// Only with a value and demand for it, so that no permit goes unused.
    is_in_line: bool,
    end: PendingEnd<E>,
}

enum Event<T, E> {
    Upstream(Signal<T, E>),
    Limiter(Signal<Permit, Never>),
}

impl<T: Send + 'static, E: Send + 'static> Pacer<T, E> {
    fn send_next(&mut self, cx: &mut impl Context<Self>) {
        if let Some(value) = self.queue.pop_front() {
            cx.send(value);
        }
    }
}

impl<T: Send + 'static, E: Send + 'static> Machine for Pacer<T, E> {
    type Output = T;
    type Failure = E;
    type Event = Event<T, E>;

    fn handle(&mut self, event: Self::Event, cx: &mut impl Context<Self>) {
        match event {
            Event::Upstream(Signal::Value(value)) => self.queue.push_back(value),
            Event::Upstream(Signal::End(end)) => self.end.set(end),
            Event::Limiter(Signal::Value(permit)) => {
                self.is_in_line = false;
                permit.redeem();
                self.send_next(cx);
            }
            Event::Limiter(Signal::End(End::Finished)) => {}
            Event::Limiter(Signal::End(_)) => cx.end(End::Abandoned),
        }
    }

    fn advance(&mut self, cx: &mut impl Context<Self>) {
        let mut sent = 0;
        while !self.is_in_line && !self.queue.is_empty() && !cx.demand().is_none() && !cx.is_over()
        {
            // After a turn it goes through the line, and so through the scheduler (rule 15).
            if sent < TURN && self.limiter.try_use() {
                sent += 1;
                self.send_next(cx);
            } else {
                self.is_in_line = true;
                cx.subscribe(Internal(self.limiter.permit()), Demand::ONE, Event::Limiter);
            }
        }
        self.end.settle(!self.queue.is_empty(), cx);
        if self.waits {
            let window = cx.demand().min(Demand::ONE);
            cx.prefetch(self.upstream, window, self.queue.len());
        } else {
            cx.request_up_to(self.upstream, Demand::UNLIMITED);
        }
    }
}
