//! Sources, erased operators and a scheduler that the tests share.

use std::cell::Cell;
use std::collections::VecDeque;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use penstock::Pacing;
use penstock::prelude::*;
use penstock::publishers::{Just, channel};

use crate::spy::{Seen, Spy};
use crate::support::Log;
use crate::{ALL, Flow, Reader};

pub fn flow(values: impl Iterator<Item = u32> + Send + 'static) -> Flow {
    let values: Box<dyn Iterator<Item = u32> + Send> = Box::new(values);
    values.publisher().set_failure_type().boxed()
}

pub fn just(value: u32) -> Flow {
    Just::new(value).set_failure_type().boxed()
}

pub fn copies(value: u32, count: usize) -> Flow {
    flow(std::iter::repeat_n(value, count))
}

/// Notes each value as it is read.
pub fn logged(values: impl Iterator<Item = u32> + Send + 'static, log: &Log<u32>) -> Flow {
    let log = log.clone();
    flow(values.inspect(move |value| log.push(*value)))
}

/// A channel that has accepted `count` values, and then a failure.
pub fn failed_after(count: u32) -> Flow {
    let (sender, values) = channel(64);
    (0..count).for_each(|value| sender.send(value).unwrap());
    sender.fail("lost");
    values.boxed()
}

pub fn flat_map(outer: Flow, max: Demand, inner: impl FnMut(u32) -> Flow + Send + 'static) -> Flow {
    let inner: Box<dyn FnMut(u32) -> Flow + Send> = Box::new(inner);
    outer.flat_map_max(max, inner).boxed()
}

pub fn merge(members: impl Into<Vec<Flow>>) -> Flow {
    penstock::publishers::merge_many(members.into()).boxed()
}

pub fn prefix(source: Flow, count: usize) -> Flow {
    source.prefix(count).boxed()
}

pub fn read(source: Flow) -> Vec<u32> {
    Reader::attach(source, ALL).values()
}

/// Each value, and how many times in a row it comes.
pub fn runs(values: &[u32]) -> Vec<(u32, usize)> {
    values.chunk_by(|a, b| a == b).map(|run| (run[0], run.len())).collect()
}

thread_local! {
    static NESTING: Cell<usize> = const { Cell::new(0) };
}

/// How many [`opaque`] publishers this thread is inside the `subscribe` of.
pub fn nesting() -> usize {
    NESTING.get()
}

/// A publisher of the user's own, which therefore has to be subscribed to.
pub fn opaque(source: Flow) -> Flow {
    paced_as(source.pacing(), source)
}

pub fn paced_as(pacing: Pacing, source: Flow) -> Flow {
    Opaque(source, pacing).boxed()
}

struct Opaque(Flow, Pacing);

impl Publisher for Opaque {
    type Output = u32;
    type Failure = &'static str;

    fn pacing(&self) -> Pacing {
        self.1
    }

    fn subscribe<S: Subscriber<Input = u32, Failure = &'static str>>(self, subscriber: S) {
        NESTING.set(nesting() + 1);
        self.0.subscribe(subscriber);
        NESTING.set(nesting() - 1);
    }
}

/// A call on a subscription.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Told {
    Request(usize),
    ReadsToEnd(bool),
}

/// Notes the requests and hints that reach `source`.
pub fn spied(source: Flow, log: &Log<Told>) -> Flow {
    let log = log.clone();
    let spy = Spy::new(move |seen| match seen {
        Seen::Request(demand) => log.push(Told::Request(demand.limit().unwrap_or(usize::MAX))),
        Seen::ReadsToEnd(reads_to_end) => log.push(Told::ReadsToEnd(reads_to_end)),
        _ => {}
    });
    spy.on(source)
}

/// Also returns a way to call the subscription that `source` hands out.
pub fn with_subscription(source: Flow, demand: Demand) -> (Reader, AnySubscription) {
    let (reader, kept) = (Reader::new(demand), Log::new());
    source.subscribe(Keeping(reader.subscriber(), kept.clone()));
    (reader, kept.take().remove(0))
}

struct Keeping<S>(S, Log<AnySubscription>);

impl<S: Subscriber> Subscriber for Keeping<S> {
    type Input = S::Input;
    type Failure = S::Failure;

    fn receive_subscription(&mut self, subscription: AnySubscription) {
        self.1.push(subscription.clone());
        self.0.receive_subscription(subscription);
    }

    fn receive(&mut self, input: S::Input) -> Demand {
        self.0.receive(input)
    }

    fn receive_completion(self, completion: Completion<S::Failure>) {
        self.0.receive_completion(completion);
    }
}

type Task = Box<dyn FnOnce() + Send>;

/// A scheduler that runs one task at a time, when it is told to.
#[derive(Clone, Default)]
pub struct Stepper(Arc<Mutex<VecDeque<Task>>>);

impl Stepper {
    /// Returns whether there was a task.
    pub fn step(&self) -> bool {
        let task = self.0.lock().unwrap().pop_front();
        task.map(|task| task()).is_some()
    }

    /// Returns how many tasks there were.
    pub fn run(&self) -> usize {
        let tasks = (0..10_000).take_while(|_| self.step()).count();
        assert_eq!(self.pending(), 0, "the work never ends");
        tasks
    }

    /// How many values each of the remaining tasks brings `reader`.
    pub fn turns(&self, reader: &Reader) -> Vec<usize> {
        let mut before = reader.values().len();
        let turn = |_| {
            let now = self.step().then(|| reader.values().len())?;
            Some(now - std::mem::replace(&mut before, now))
        };
        (0..100).map_while(turn).collect()
    }

    pub fn pending(&self) -> usize {
        self.0.lock().unwrap().len()
    }

    pub fn deliver(&self, source: Flow) -> Flow {
        source.receive_on(self.clone()).boxed()
    }

    pub fn deliver_within(&self, capacity: usize, source: Flow) -> Flow {
        source.receive_on(self.clone()).capacity(capacity).boxed()
    }

    pub fn host(&self, source: Flow) -> Flow {
        source.subscribe_on(self.clone()).boxed()
    }
}

impl Scheduler for Stepper {
    fn now(&self) -> Duration {
        Duration::ZERO
    }

    fn schedule(&self, work: impl FnOnce() + Send + 'static) {
        self.0.lock().unwrap().push_back(Box::new(work));
    }

    fn schedule_after(&self, _: Duration, _: impl FnOnce() + Send + 'static) -> AnyCancellable {
        unimplemented!("no test sets a timer here")
    }

    fn runs_only_on_current_thread(&self) -> bool {
        true
    }
}
