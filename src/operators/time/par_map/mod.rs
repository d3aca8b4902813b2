//! A value starts as soon as a thread is free. Batches form only of those that had to wait anyway.

mod batch;

use std::collections::BTreeMap;
use std::sync::Arc;

use self::batch::Outcome;
use super::pending_end::PendingEnd;
use crate::collections::Queue;
use crate::machine::{self, Context, End, Input, Machine, Signal};
use crate::protocol::Scheduler;
use crate::protocol::watch::{Internal, Site};
use crate::{Demand, Never, Pacing, Publisher, Subscriber};

/// How many batches for each thread may be waiting, running or done.
const BATCHES_AHEAD: usize = 4;

/// How many values that may come to, however many threads there are.
const VALUES_AHEAD: usize = 16_384;

/// The publisher of [`par_map`](super::TimeExt::par_map).
#[derive(Clone)]
#[must_use = "a publisher does nothing until it is subscribed to"]
pub struct ParMap<P, C, F> {
    pub(super) upstream: P,
    pub(super) max: Demand,
    pub(super) scheduler: C,
    pub(super) transform: F,
    pub(super) site: Site,
}

debug_fields!(ParMap<P, C, F> { upstream: P, max: Demand });

impl<P, C, F, U> Publisher for ParMap<P, C, F>
where
    P: Publisher,
    C: Scheduler,
    F: Fn(P::Output) -> U + Send + Sync + 'static,
    U: Send + 'static,
{
    type Output = U;
    type Failure = P::Failure;

    located!();
    inherit_pacing!(upstream: P);

    fn subscribe<S: Subscriber<Input = U, Failure = P::Failure>>(self, subscriber: S) {
        return_if_diagnosed!(self, subscriber: S);
        machine::launch_as(self.site, subscriber, |cx| Mapping {
            waits: self.upstream.pacing() == Pacing::Waits,
            upstream: cx.subscribe(self.upstream, Demand::NONE, Event::Upstream),
            max: self.max,
            threads: threads_for(self.max, 1),
            scheduler: self.scheduler,
            transform: Arc::new(self.transform),
            batch_size: 1,
            running: 0,
            fresh: Queue::new(),
            returned: BTreeMap::new(),
            done: BTreeMap::new(),
            received: 0,
            sent: 0,
            end: PendingEnd::new(),
        });
    }
}

/// Cheap values get fewer than a very high `max`, or none of them would ever wait for a batch.
fn threads_for(max: Demand, batch_size: usize) -> usize {
    max.count().min(VALUES_AHEAD / (BATCHES_AHEAD * batch_size))
}

struct Mapping<T, U, E, C, F> {
    waits: bool,
    upstream: Input,
    max: Demand,
    /// How many batches may be on the scheduler.
    threads: usize,
    scheduler: C,
    transform: Arc<F>,
    batch_size: usize,
    running: usize,
    /// The last values that were received, and have been in no batch.
    fresh: Queue<T>,
    /// Values that a slow batch gave back, by position.
    returned: BTreeMap<u64, T>,
    /// Results that wait for earlier ones, by the position of the first.
    done: BTreeMap<u64, Vec<U>>,
    received: u64,
    sent: u64,
    end: PendingEnd<E>,
}

enum Event<T, U, E> {
    Upstream(Signal<T, E>),
    /// Boxed, so that the event of a value stays small.
    Batch(Box<Signal<Outcome<T, U>, Never>>),
}

impl<T, U, E, C, F> Mapping<T, U, E, C, F>
where
    T: Send + 'static,
    U: Send + 'static,
    E: Send + 'static,
    C: Scheduler,
    F: Fn(T) -> U + Send + Sync + 'static,
{
    /// The oldest values that wait, and the position of the first.
    fn next_batch(&mut self) -> Option<(u64, Vec<T>)> {
        // Towards the end of what there is, batches shrink so that the threads finish together.
        let share = (self.fresh.len() + self.returned.len()) / (2 * self.threads);
        let size = share.clamp(1, self.batch_size);
        if let Some((&start, _)) = self.returned.first_key_value() {
            let values = (start..).take(size).map_while(|at| self.returned.remove(&at));
            return Some((start, values.collect()));
        }
        self.fresh.front()?;
        let start = self.received - self.fresh.len() as u64;
        let values = self.fresh.drain(..size).collect();
        self.fresh.trim();
        Some((start, values))
    }

    #[inline(never)]
    fn start_batches(&mut self, cx: &mut impl Context<Self>) {
        while self.running < self.threads
            && let Some((start, values)) = self.next_batch()
        {
            self.running += 1;
            let work = batch::run(start, values, self.transform.clone(), self.scheduler.clone());
            cx.subscribe(Internal(work), Demand::ONE, |signal| Event::Batch(Box::new(signal)));
        }
    }

    #[inline(never)]
    fn take_outcome(&mut self, outcome: Outcome<T, U>, cx: &mut impl Context<Self>) {
        self.running -= 1;
        self.batch_size = outcome.next_size(self.batch_size);
        self.threads = threads_for(self.max, self.batch_size);
        let Outcome { start, results, rest, .. } = outcome;
        self.returned.extend((start + results.len() as u64..).zip(rest));
        self.done.insert(start, results);
        while let Some(results) = self.done.remove(&self.sent) {
            self.sent += results.len() as u64;
            results.into_iter().for_each(|result| cx.send(result));
        }
    }
}

impl<T, U, E, C, F> Machine for Mapping<T, U, E, C, F>
where
    T: Send + 'static,
    U: Send + 'static,
    E: Send + 'static,
    C: Scheduler,
    F: Fn(T) -> U + Send + Sync + 'static,
{
    type Output = U;
    type Failure = E;
    type Event = Event<T, U, E>;

    #[inline]
    fn handle(&mut self, event: Self::Event, cx: &mut impl Context<Self>) {
        match event {
            Event::Upstream(Signal::Value(value)) => {
                self.fresh.push_back(value);
                self.received += 1;
            }
            Event::Upstream(Signal::End(end)) => self.end.set(end),
            Event::Batch(signal) => match *signal {
                Signal::Value(outcome) => self.take_outcome(outcome, cx),
                Signal::End(End::Finished) => {}
                Signal::End(_) => cx.end(End::Abandoned),
            },
        }
    }

    #[inline]
    fn advance(&mut self, cx: &mut impl Context<Self>) {
        if self.running < self.threads {
            self.start_batches(cx);
        }
        self.end.settle(self.sent < self.received, cx);

        let ahead = Demand::max(BATCHES_AHEAD * self.threads * self.batch_size);
        let taken = (self.received - self.sent) as usize + cx.held();
        if self.waits {
            cx.prefetch(self.upstream, ahead, taken);
        } else {
            let target = ahead.max(cx.demand()) - taken;
            cx.request_up_to(self.upstream, target);
        }
    }
}
