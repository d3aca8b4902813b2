//! A fork's queues and demand. Plain data, kept under its lock.

use std::mem;

use crate::primitives::Queue;
use crate::protocol::{BoxSubscriber, End, Intent};
use crate::sync::ThreadToken;
use crate::{BoxPublisher, Demand, Subscriber};

/// How many values may be queued or on their way. A model needs a limit that it can reach.
pub(super) const WINDOW: usize = if cfg!(loom) { 1 } else { 1024 };

pub(super) struct Lanes<T: 'static, E: 'static> {
    /// Until the first subscriber. Each value comes with the index of its lane.
    pub(super) upstream: Option<BoxPublisher<(usize, T), E>>,
    /// What the upstream has been asked for and has not yet sent.
    pub(super) outstanding: Demand,
    /// `None` once that lane has ended, or has been cancelled or dropped.
    pub(super) lanes: [Option<Lane<T, E>>; 2],
    /// The intent that the upstream has last been told, or is about to be.
    pub(super) announced: Intent,
}

pub(super) struct Lane<T, E> {
    /// Absent until it subscribes, and while a thread has taken it to deliver.
    pub(super) subscriber: Option<BoxSubscriber<T, E>>,
    /// That thread, and how many values have been left to it meanwhile.
    pub(super) deliverer: Option<(ThreadToken, usize)>,
    pub(super) demand: Demand,
    pub(super) intent: Intent,
    pub(super) has_subscribed: bool,
    pub(super) queue: Queue<T>,
    pub(super) end: Option<End<E>>,
}

impl<T, E> Lane<T, E> {
    pub(super) fn new() -> Self {
        Self {
            subscriber: None,
            deliverer: None,
            demand: Demand::NONE,
            intent: Intent::Limited,
            has_subscribed: false,
            queue: Queue::new(),
            end: None,
        }
    }

    /// A subscriber that has yet to come is taken to.
    pub(super) fn reads_on(&self) -> bool {
        !self.has_subscribed || self.demand.is_unlimited() || self.intent.reads_on()
    }

    /// The next value, if there is demand for it.
    pub(super) fn next_value(&mut self) -> Option<T> {
        let value = if self.demand.is_none() { None } else { self.queue.pop_front() }?;
        self.demand -= 1;
        Some(value)
    }

    /// Drops what the end has overtaken, and tells the subscriber's node how much that was.
    pub(super) fn close(self, subscriber: &impl Subscriber) {
        Subscriber::watch_of(subscriber).inspect(|watch| watch.note_held(self.queue.len()));
    }

    /// The end, unless it waits for queued values (rules 3 and 14).
    pub(super) fn due_end(&mut self) -> Option<End<E>> {
        let reads_on = self.reads_on();
        self.end.take_if(|end| self.queue.is_empty() || !(reads_on || matches!(end, End::Finished)))
    }
}

impl<T, E> Lanes<T, E> {
    pub(super) fn new(upstream: BoxPublisher<(usize, T), E>) -> Self {
        let lanes = [Some(Lane::new()), Some(Lane::new())];
        Self {
            upstream: Some(upstream),
            outstanding: Demand::NONE,
            lanes,
            announced: Intent::Limited,
        }
    }

    /// The intent to announce, if it has changed.
    pub(super) fn news(&mut self) -> Option<Intent> {
        let reads_on = self.upstream.is_none() && self.lanes.iter().flatten().all(Lane::reads_on);
        let intent = if reads_on { Intent::ReadsOn } else { Intent::Limited };
        (mem::replace(&mut self.announced, intent) != intent).then_some(intent)
    }

    /// What to ask the upstream for next. It is counted as asked (rule 9).
    pub(super) fn top_up(&mut self, upstream_waits: bool) -> Demand {
        let (mut wanted, mut room) = (Demand::NONE, Demand::max(WINDOW));
        for lane in self.lanes.iter().flatten() {
            wanted += lane.demand - lane.queue.len();
            room -= lane.queue.len();
        }
        let is_paced = upstream_waits || !wanted.is_unlimited();
        let target = self.outstanding.max(if is_paced { wanted.min(room) } else { wanted });
        mem::replace(&mut self.outstanding, target).short_of(target)
    }
}
