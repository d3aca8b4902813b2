//! A channel's shared state, and its senders' side.
//!
//! Every waker is called, and every value dropped, outside its lock.

use std::collections::BTreeMap;
use std::mem;
use std::sync::{Arc, Weak};
use std::task::{Poll, Waker};

use crossbeam::utils::CachePadded;

use super::delivery::Outlet;
use super::{SendError, TrySendError};
use crate::collections;
use crate::primitives::fairness;
use crate::primitives::unwind::shielded;
use crate::protocol::End;
use crate::sync::{
    AtomicBool, AtomicUsize, EventCount, Ordering, SpinGuard, SpinLock, ThreadToken, yield_briefly,
};

/// Once other threads have added this many values during one delivery, or the capacity if that is
/// more, they wait for it to end. Otherwise they could keep the delivering caller for ever.
const TURN: usize = if cfg!(loom) { 2 } else { fairness::TURN };

pub(super) struct Queue<T, E> {
    pub(super) this: Weak<Self>,
    pub(super) capacity: usize,
    pub(super) state: SpinLock<State<T, E>>,
    /// Where blocking senders wait.
    room: EventCount,
    /// How often values have been taken, for a sender to spin on. Written under the lock.
    takings: CachePadded<AtomicUsize>,
    pub(super) progress: CachePadded<Progress>,
}

/// What a delivery reads and writes between two values, with no lock. None of it orders anything.
#[derive(Default)]
pub(super) struct Progress {
    /// How many values of the batch have yet to be delivered.
    pub(super) left: AtomicUsize,
    /// Whether a sender is waiting. Written under the lock, where the end of a batch reads it again.
    pub(super) is_awaited: AtomicBool,
    pub(super) is_cancelled: AtomicBool,
}

pub(super) struct State<T, E> {
    pub(super) values: collections::Queue<T>,
    /// No less than [`Progress::left`]. Those values still take up room.
    pub(super) lent: usize,
    pub(super) end: Option<End<E>>,
    pub(super) is_closed: bool,
    pub(super) outlet: Outlet<T, E>,
    senders: usize,
    /// The thread that has the subscriber, or is to go on with it after a pause.
    pub(super) deliverer: Option<ThreadToken>,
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

pub(super) type Guard<'a, T, E> = SpinGuard<'a, State<T, E>>;

/// For the senders.
impl<T, E> Queue<T, E> {
    pub(super) fn new(capacity: usize) -> Arc<Self> {
        let state = State {
            values: collections::Queue::new(),
            end: None,
            is_closed: false,
            senders: 1,
            lent: 0,
            outlet: Outlet::default(),
            deliverer: None,
            added: 0,
            echoes: 0,
            line: BTreeMap::new(),
            next_ticket: 0,
            streak: 0,
        };
        Arc::new_cyclic(|this| Self {
            this: this.clone(),
            capacity,
            state: SpinLock::new(state),
            room: EventCount::default(),
            takings: CachePadded::default(),
            progress: CachePadded::default(),
        })
    }

    pub(super) fn try_send(&self, value: T) -> Result<(), TrySendError<T>> {
        let mut state = self.state.lock();
        let is_own = state.deliverer == Some(ThreadToken::current());
        if self.must_wait(&mut state) && (!is_own || self.is_full(&mut state)) {
            return Err(TrySendError::Full(value));
        }
        self.push(state, value).map_err(|SendError(value)| TrySendError::Closed(value))
    }

    #[inline]
    pub(super) fn send(&self, value: T) -> Result<(), SendError<T>> {
        let mut state = self.state.lock();
        // A callback that waited for its own delivery to go on would never return (rule 4).
        if self.must_wait(&mut state) && state.deliverer != Some(ThreadToken::current()) {
            state = self.wait_for_room(state);
        }
        self.push(state, value)
    }

    #[cold]
    fn wait_for_room<'a>(&'a self, state: Guard<'a, T, E>) -> Guard<'a, T, E> {
        let takings = self.takings.load(Ordering::Relaxed);
        drop(state);
        // One that slept would be woken for the first free place, and on a shared core would
        // interrupt the delivery for every few values.
        yield_briefly(|| self.takings.load(Ordering::Relaxed) != takings);
        let look = || {
            let mut state = self.state.lock();
            if !self.must_wait(&mut state) {
                return Some(());
            }
            self.progress.is_awaited.store(true, Ordering::Relaxed);
            None
        };
        loop {
            let mut state = self.state.lock();
            if !self.must_wait(&mut state) {
                return state;
            }
            drop(state);
            self.room.wait(None, look);
        }
    }

    /// Sends `value`, or puts `waker` in line. `ticket` is the sender's place there.
    pub(super) fn poll_send(
        &self,
        value: &mut Option<T>,
        ticket: &mut Option<u64>,
        waker: &Waker,
    ) -> Poll<Result<(), SendError<T>>> {
        // Declared before the lock, so that a waker is neither cloned nor dropped under it.
        let mut own = None;
        let mut state = self.state.lock();
        while self.must_wait(&mut state) {
            if let Some(waker) = own.take() {
                state.next_ticket += 1;
                let place = *ticket.get_or_insert(state.next_ticket);
                let _stale = state.line.insert(place, waker);
                self.progress.is_awaited.store(true, Ordering::Relaxed);
                drop(state);
                return Poll::Pending;
            }
            drop(state);
            own = Some(waker.clone());
            state = self.state.lock();
        }
        // Under unlimited demand there is always room, and a loop of sends would never yield.
        if state.streak == TURN {
            state.streak = 0;
            drop(state);
            waker.wake_by_ref();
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
        shielded(|shield| {
            shield.attempt(|| self.wake_all_senders(state));
            shield.attempt(|| self.serve(self.state.lock(), false));
        });
    }

    pub(super) fn is_closed(&self) -> bool {
        self.state.lock().is_closed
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

    #[inline]
    fn must_wait(&self, state: &mut State<T, E>) -> bool {
        !state.is_closed && (self.is_full(state) || self.is_turn_over(state))
    }

    #[inline]
    fn is_full(&self, state: &mut State<T, E>) -> bool {
        if state.values.len() + state.lent < self.capacity {
            return false;
        }
        state.lent = state.lent.min(self.progress.left.load(Ordering::Relaxed));
        state.values.len() + state.lent >= self.capacity
    }

    fn is_turn_over(&self, state: &State<T, E>) -> bool {
        state.added >= self.capacity.max(TURN)
    }

    #[inline]
    fn push(&self, mut state: Guard<'_, T, E>, value: T) -> Result<(), SendError<T>> {
        if state.is_closed {
            return Err(SendError(value));
        }
        if state.deliverer.is_none() {
            self.deliver_or_hold(state, value);
            return Ok(());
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
        (state.added, state.echoes) = (state.added + 1, 0);
        Ok(())
    }
}

/// For the delivery.
impl<T, E> Queue<T, E> {
    /// Called under the lock.
    #[inline]
    pub(super) fn note_taking(&self) {
        self.takings.store(self.takings.load(Ordering::Relaxed).wrapping_add(1), Ordering::Relaxed);
    }

    #[inline]
    pub(super) fn start_new_turn(&self, mut state: Guard<'_, T, E>) {
        let were_held_back = self.is_turn_over(&state);
        (state.added, state.echoes) = (0, 0);
        if were_held_back {
            self.wake_all_senders(state);
        }
    }

    #[inline(never)]
    pub(super) fn wake_one_sender(&self, mut state: Guard<'_, T, E>) {
        let first = state.line.pop_first();
        self.progress.is_awaited.store(!state.line.is_empty(), Ordering::Relaxed);
        drop(state);
        self.room.notify_all();
        if let Some((_, sender)) = first {
            sender.wake();
        }
    }

    #[inline(never)]
    pub(super) fn wake_all_senders(&self, mut state: Guard<'_, T, E>) {
        self.progress.is_awaited.store(false, Ordering::Relaxed);
        let line = mem::take(&mut state.line);
        drop(state);
        self.room.notify_all();
        shielded(|shield| {
            line.into_values().for_each(|sender| _ = shield.attempt(|| sender.wake()))
        });
    }
}
