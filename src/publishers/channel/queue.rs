//! A channel's shared state. Every waker is called, and every value dropped, outside its lock.

use std::collections::BTreeMap;
use std::mem;
use std::task::{Poll, Waker};

use super::{SendError, TrySendError};
use crate::primitives;
use crate::primitives::task::Polled;
use crate::primitives::unwind::shielded;
use crate::primitives::watch::{Gauge, Reading};
use crate::protocol::End;
use crate::sync::{Condvar, Mutex, MutexGuard, ThreadToken};

/// Once other threads have added this many values during one delivery, or the capacity if that is
/// more, they wait for it to end. Otherwise they could keep the delivering caller for ever.
const TURN: usize = if cfg!(loom) { 2 } else { 1024 };

pub(super) struct Queue<T, E> {
    capacity: usize,
    state: Mutex<State<T, E>>,
    /// Where blocking senders wait.
    room: Condvar,
}

struct State<T, E> {
    values: primitives::Queue<T>,
    end: Option<End<E>>,
    is_closed: bool,
    senders: usize,
    reader: Option<Waker>,
    /// The thread that took a value last, until it finds no more to take.
    deliverer: Option<ThreadToken>,
    /// How many values were added since there has been a deliverer.
    added: usize,
    /// How many the deliverer has added since another thread last did.
    echoes: usize,
    /// Async senders, by the order in which they first waited.
    line: BTreeMap<u64, Waker>,
    next_ticket: u64,
    /// How many async sends there have been since one was made to yield.
    streak: usize,
}

type Guard<'a, T, E> = MutexGuard<'a, State<T, E>>;

/// For the senders.
impl<T, E> Queue<T, E> {
    pub(super) fn new(capacity: usize) -> Self {
        let state = State {
            values: primitives::Queue::new(),
            end: None,
            is_closed: false,
            senders: 1,
            reader: None,
            deliverer: None,
            added: 0,
            echoes: 0,
            line: BTreeMap::new(),
            next_ticket: 0,
            streak: 0,
        };
        Self { capacity, state: Mutex::new(state), room: Condvar::default() }
    }

    pub(super) fn try_send(&self, value: T) -> Result<(), TrySendError<T>> {
        let state = self.state.lock();
        let is_own = state.deliverer == Some(ThreadToken::current());
        if self.must_wait(&state) && !(is_own && state.values.len() < self.capacity) {
            return Err(TrySendError::Full(value));
        }
        self.push(state, value).map_err(|SendError(value)| TrySendError::Closed(value))
    }

    pub(super) fn send(&self, value: T) -> Result<(), SendError<T>> {
        let mut state = self.state.lock();
        // A callback that waited for its own delivery to go on would never return (rule 4).
        while self.must_wait(&state) && state.deliverer != Some(ThreadToken::current()) {
            state = self.room.wait(state);
        }
        self.push(state, value)
    }

    /// Sends `value`, or puts `waker` in line. `ticket` is the sender's place there.
    pub(super) fn poll_send(
        &self,
        value: &mut Option<T>,
        ticket: &mut Option<u64>,
        waker: Waker,
    ) -> Poll<Result<(), SendError<T>>> {
        let mut state = self.state.lock();
        if self.must_wait(&state) {
            state.next_ticket += 1;
            let place = *ticket.get_or_insert(state.next_ticket);
            let _stale = state.line.insert(place, waker);
            drop(state);
            return Poll::Pending;
        }
        // Under unlimited demand there is always room, and a loop of sends would never yield.
        if state.streak == TURN {
            state.streak = 0;
            drop(state);
            waker.wake();
            return Poll::Pending;
        }
        state.streak += 1;
        let _stale = ticket.take().and_then(|place| state.line.remove(&place));
        Poll::Ready(self.push(state, value.take().expect("a send is not polled once it is ready")))
    }

    /// Gives up a place in line. If its turn had come, that goes to the next.
    pub(super) fn leave_line(&self, ticket: u64) {
        let mut state = self.state.lock();
        let own = state.line.remove(&ticket);
        if own.is_none() {
            self.wake_one_sender(state);
        } else {
            drop(state);
        }
    }

    /// The first end counts.
    pub(super) fn end(&self, end: End<E>) {
        let mut state = self.state.lock();
        if mem::replace(&mut state.is_closed, true) {
            return;
        }
        state.end = Some(end);
        let reader = state.reader.take();
        self.wake_all_senders(state);
        if let Some(reader) = reader {
            reader.wake();
        }
    }

    pub(super) fn is_closed(&self) -> bool {
        self.state.lock().is_closed
    }

    pub(super) fn len(&self) -> usize {
        self.state.lock().values.len()
    }

    pub(super) fn add_sender(&self) {
        self.state.lock().senders += 1;
    }

    /// Returns whether it was the last.
    pub(super) fn remove_sender(&self) -> bool {
        let mut state = self.state.lock();
        state.senders -= 1;
        state.senders == 0
    }

    fn must_wait(&self, state: &State<T, E>) -> bool {
        !state.is_closed && (state.values.len() >= self.capacity || self.is_turn_over(state))
    }

    fn is_turn_over(&self, state: &State<T, E>) -> bool {
        state.added >= self.capacity.max(TURN)
    }

    fn push(&self, mut state: Guard<'_, T, E>, value: T) -> Result<(), SendError<T>> {
        if state.is_closed {
            return Err(SendError(value));
        }
        state.values.push_back(value);
        if state.deliverer == Some(ThreadToken::current()) {
            // A feedback loop may never let the delivery end, so nobody may wait for that. It is
            // told from an echo that dies away by how often it has gone round the queue.
            state.echoes += 1;
            if state.echoes / TURN >= state.values.len() {
                self.start_new_turn(state);
            }
            return Ok(());
        }
        state.echoes = 0;
        state.added += usize::from(state.deliverer.is_some());
        let reader = state.reader.take();
        drop(state);
        if let Some(reader) = reader {
            reader.wake();
        }
        Ok(())
    }
}

/// For the subscriber.
impl<T, E> Queue<T, E> {
    pub(super) fn pop(&self, reader: &Waker, has_demand: bool) -> Polled<T, E> {
        let mut state = self.state.lock();
        if has_demand && let Some(value) = state.values.pop_front() {
            state.deliverer = Some(ThreadToken::current());
            self.wake_one_sender(state);
            return Polled::Value(value);
        }
        let is_empty = state.values.is_empty();
        if let Some(end) = state.end.take_if(|_| is_empty) {
            return Polled::End(end);
        }
        let is_failing = state.end.as_ref().is_some_and(|end| !matches!(end, End::Finished));
        // This waker is the task's own, so cloning it runs no user code.
        state.reader.get_or_insert_with(|| reader.clone());
        state.deliverer = None;
        self.start_new_turn(state);
        match (is_empty, is_failing) {
            (true, _) => Polled::Pending,
            (false, false) => Polled::NeedsDemand,
            (false, true) => Polled::Failing,
        }
    }

    pub(super) fn take_end(&self) -> Option<End<E>> {
        self.state.lock().end.take()
    }

    pub(super) fn close(&self) {
        let mut state = self.state.lock();
        state.is_closed = true;
        let _unwanted = (mem::take(&mut state.values), state.end.take(), state.reader.take());
        self.wake_all_senders(state);
    }

    fn start_new_turn(&self, mut state: Guard<'_, T, E>) {
        let were_held_back = self.is_turn_over(&state);
        (state.added, state.echoes) = (0, 0);
        if were_held_back {
            self.wake_all_senders(state);
        }
    }

    fn wake_one_sender(&self, mut state: Guard<'_, T, E>) {
        let first = state.line.pop_first();
        drop(state);
        self.room.notify_all();
        if let Some((_, sender)) = first {
            sender.wake();
        }
    }

    fn wake_all_senders(&self, mut state: Guard<'_, T, E>) {
        let line = mem::take(&mut state.line);
        drop(state);
        self.room.notify_all();
        shielded(|shield| {
            line.into_values().for_each(|sender| _ = shield.attempt(|| sender.wake()))
        });
    }
}

impl<T: Send, E: Send> Gauge for Queue<T, E> {
    fn read(&self) -> Reading {
        Reading { held: self.len(), wait: None }
    }
}
