//! The events that wait for a serializer's holder. Plain data, kept under its lock.

use std::collections::VecDeque;
use std::mem;

use crate::collections::Queue;
use crate::primitives::receipt::Receipt;
use crate::sync::ThreadToken;

/// How many events one turn takes from other threads before their senders wait (rule 10).
///
/// The count runs until the turn is over, not only while the queue is long. That also bounds how
/// long a caller can be kept draining for others. A model needs a limit that it can reach.
const LIMIT: usize = if cfg!(loom) { 2 } else { 1024 };

pub(super) struct Backlog<E> {
    /// The events ahead of every reservation.
    ready: Queue<E>,
    reservations: VecDeque<Reserved<E>>,
    next_number: u64,
    /// What counts against `LIMIT`.
    load: usize,
    /// How many batches the holder has taken since another thread last queued an event.
    batches: usize,
    receipts: Vec<Receipt>,
    pub(super) has_waiters: bool,
}

struct Reserved<E> {
    number: u64,
    /// The token of the thread that will fill it, and the flags that its turn starts with.
    heir: usize,
    progress: Progress,
    /// Its own event, once filled, and those up to the next reservation.
    events: Queue<E>,
}

#[derive(PartialEq)]
enum Progress {
    Open,
    Filled,
    /// The line got here first, and left the turn to the thread that will fill it.
    Reached,
}

pub(super) enum Refill {
    Filled,
    Empty,
    /// Next in line is a place that has yet to be filled. This is the word of its heir.
    Reserved(usize),
}

impl<E> Backlog<E> {
    pub(super) fn new() -> Self {
        Self {
            ready: Queue::new(),
            reservations: VecDeque::new(),
            next_number: 0,
            load: 0,
            batches: 0,
            receipts: Vec::new(),
            has_waiters: false,
        }
    }

    pub(super) fn is_crowded(&self) -> bool {
        self.load >= LIMIT
    }

    pub(super) fn push(&mut self, event: E) {
        (self.load, self.batches) = (self.load + 1, 0);
        self.receipts.extend(Receipt::current());
        self.tail().push_back(event);
    }

    /// Queues an event of the holder's own.
    ///
    /// A feedback loop may never let the turn end, so the other senders must not wait for that.
    /// It is told from an echo that dies away by how many batches it has lasted.
    pub(super) fn push_own(&mut self, event: E) {
        self.tail().push_back(event);
        if self.batches >= LIMIT && self.reservations.is_empty() {
            self.reset_load();
            self.load = self.ready.len();
        }
    }

    pub(super) fn reset_load(&mut self) {
        (self.load, self.batches, self.receipts) = (0, 0, Vec::new());
    }

    fn tail(&mut self) -> &mut Queue<E> {
        self.reservations.back_mut().map_or(&mut self.ready, |last| &mut last.events)
    }

    pub(super) fn reserve(&mut self, thread: ThreadToken, flags: usize) -> u64 {
        let number = self.next_number;
        self.next_number += 1;
        let (heir, events) = (thread.bits() | flags, Queue::new());
        self.reservations.push_back(Reserved { number, heir, progress: Progress::Open, events });
        number
    }

    /// Puts `event` in its place, or gives it back if the caller has been left the turn.
    pub(super) fn fill(&mut self, number: u64, event: E) -> Option<E> {
        let index = self.reservations.partition_point(|place| place.number < number);
        let place = &mut self.reservations[index];
        if mem::replace(&mut place.progress, Progress::Filled) == Progress::Reached {
            return Some(event);
        }
        place.events.push_front(event);
        None
    }

    /// Swaps the next run of events into the empty `batch`.
    pub(super) fn refill(&mut self, batch: &mut Queue<E>) -> Refill {
        while self.ready.is_empty()
            && let Some(mut place) = self.reservations.pop_front()
        {
            if place.progress == Progress::Open {
                let heir = place.heir;
                place.progress = Progress::Reached;
                self.reservations.push_front(place);
                return Refill::Reserved(heir);
            }
            self.ready = place.events;
        }
        if !self.ready.is_empty() {
            mem::swap(&mut self.ready, batch);
            self.batches = self.batches.saturating_add(1);
            return Refill::Filled;
        }
        // Keep a buffer for the next turn, though not one that a burst has blown up.
        if batch.capacity() > self.ready.capacity() {
            mem::swap(&mut self.ready, batch);
        }
        self.ready.trim();
        self.reservations.shrink_to(4);
        Refill::Empty
    }
}
