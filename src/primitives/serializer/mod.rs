//! Runs events one at a time, without making any caller hold a lock.
//!
//! The caller that finds the serializer idle takes the *turn*: it alone may touch the state, and it
//! runs its event in place. Any other caller, on another thread or further up the same stack,
//! leaves its event in a queue, which the holder drains before it gives the turn up.
//!
//! # The word
//!
//! One atomic word holds the token of the thread that has the turn, or zero, and three flags.
//!
//! - `QUEUED` is set and cleared only under the backlog's lock, and set only while someone has the
//!   turn. The turn is given up by a compare-and-swap that fails while it is set, so no event is
//!   left behind.
//! - `NUDGED` works the same way with no lock and no event. It asks the holder to look again.
//! - `CLOSED` stays set. It means nothing here, but sharing the word lets a hot loop watch for
//!   both a cancel and a queued event with one load.
//!
//! Taking the turn acquires and giving it up releases, which orders all access to the state.

#![allow(unsafe_code)]

mod backlog;
mod wait_graph;

use std::collections::VecDeque;
use std::marker::PhantomData;

use self::backlog::{Backlog, Refill};
use crate::sync::{AtomicUsize, Condvar, Mutex, Ordering, ThreadToken, UnsafeCell};

const CLOSED: usize = 1;
const QUEUED: usize = 2;
const NUDGED: usize = 4;
const _: () = assert!((CLOSED | QUEUED | NUDGED) & !ThreadToken::SPARE_BITS == 0);

pub(super) struct Serializer<S, E> {
    word: AtomicUsize,
    state: UnsafeCell<S>,
    backlog: Mutex<Backlog<E>>,
    /// Where senders wait for the backlog to clear.
    room: Condvar,
}

// SAFETY: the state is reached only through a `Turn`, of which there is one at a time, and events
// only under a lock. Both move between threads but are never shared, as with a `Mutex`.
unsafe impl<S: Send, E: Send> Sync for Serializer<S, E> {}

/// What became of an event.
#[must_use]
pub(super) enum Posted<'a, S, E> {
    /// The serializer was idle: the caller runs the event.
    Mine(Turn<'a, S, E>, E),
    /// The holder will run it. A sender that is told `crowded` should `wait_for_room`.
    Queued { crowded: bool },
}

impl<S, E> Serializer<S, E> {
    pub(super) fn new(state: S) -> Self {
        Self {
            word: AtomicUsize::new(0),
            state: UnsafeCell::new(state),
            backlog: Mutex::new(Backlog::new()),
            room: Condvar::default(),
        }
    }

    /// Takes the turn or queues `event`. It neither waits nor runs user code.
    #[inline(always)]
    pub(super) fn post(&self, event: E) -> Posted<'_, S, E> {
        match self.try_turn() {
            Some(turn) => Posted::Mine(turn, event),
            None => self.post_contended(event),
        }
    }

    /// The first half of `post`. A hot path calls the halves itself, which keeps its value in
    /// registers instead of copying it into an event and out again.
    #[inline(always)]
    pub(super) fn try_turn(&self) -> Option<Turn<'_, S, E>> {
        let me = ThreadToken::current();
        self.word.compare_exchange(0, me.bits(), Ordering::Acquire, Ordering::Relaxed).ok()?;
        Some(Turn::new(self, me))
    }

    /// The second half of `post`.
    #[cold]
    pub(super) fn post_contended(&self, event: E) -> Posted<'_, S, E> {
        let me = ThreadToken::current();
        let mut backlog = self.backlog.lock();
        match self.take_turn_or_set(me, QUEUED) {
            Ok(turn) => Posted::Mine(turn, event),
            Err(holder) if holder == me => {
                backlog.push_own(event);
                if !backlog.is_crowded() {
                    self.wake_senders(&mut backlog);
                }
                Posted::Queued { crowded: false }
            }
            Err(_) => {
                backlog.push(event);
                Posted::Queued { crowded: backlog.is_crowded() }
            }
        }
    }

    /// Takes the turn, or has its holder look again and see what this thread wrote before.
    #[inline]
    pub(super) fn nudge(&self) -> Option<Turn<'_, S, E>> {
        self.take_turn_or_set(ThreadToken::current(), NUDGED).ok()
    }

    /// Takes a place in line for an event that is not ready yet. Later events wait behind it.
    #[inline]
    pub(super) fn reserve(&self) -> Reservation<'_, S, E> {
        self.try_turn().map_or_else(|| self.reserve_contended(), Reservation::First)
    }

    #[cold]
    fn reserve_contended(&self) -> Reservation<'_, S, E> {
        let me = ThreadToken::current();
        let mut backlog = self.backlog.lock();
        match self.take_turn_or_set(me, QUEUED) {
            Ok(turn) => Reservation::First(turn),
            Err(_) => Reservation::InLine(Place { serializer: self, number: backlog.reserve(me) }),
        }
    }

    /// Takes the turn if it is free. Otherwise sets `flag` and names the holder.
    #[inline]
    fn take_turn_or_set(
        &self,
        me: ThreadToken,
        flag: usize,
    ) -> Result<Turn<'_, S, E>, ThreadToken> {
        let update = |word| match ThreadToken::from_bits(word) {
            None => Some(word | me.bits()),
            Some(_) => Some(word | flag),
        };
        let (Ok(before) | Err(before)) =
            self.word.fetch_update(Ordering::AcqRel, Ordering::Relaxed, update);
        ThreadToken::from_bits(before).map_or_else(|| Ok(Turn::new(self, me)), Err)
    }

    /// Blocks until the backlog has cleared, unless its holder is waiting for this thread.
    #[cold]
    pub(super) fn wait_for_room(&self) {
        let me = ThreadToken::current();
        let mut backlog = self.backlog.lock();
        // A crowded backlog has `QUEUED` set, so the holder cannot change while it is locked.
        while backlog.is_crowded()
            && let Some(holder) = self.holder()
            && wait_graph::start_waiting(me, holder, self.address())
        {
            backlog.has_waiters = true;
            backlog = self.room.wait(backlog);
        }
    }

    fn wake_senders(&self, backlog: &mut Backlog<E>) {
        if std::mem::take(&mut backlog.has_waiters) {
            wait_graph::stop_waiting_at(self.address());
            self.room.notify_all();
        }
    }

    /// Sets `CLOSED`. Returns whether this call was the first to.
    #[inline]
    pub(super) fn close(&self) -> bool {
        self.word.fetch_or(CLOSED, Ordering::Relaxed) & CLOSED == 0
    }

    #[inline(always)]
    pub(super) fn is_closed(&self) -> bool {
        self.word.load(Ordering::Relaxed) & CLOSED != 0
    }

    /// Whether a holder that is looping should stop: for a close, or for queued events.
    #[inline(always)]
    pub(super) fn is_interrupted(&self) -> bool {
        self.word.load(Ordering::Relaxed) & (CLOSED | QUEUED) != 0
    }

    /// The thread that has the turn. If there is none, all that earlier turns did is visible.
    pub(super) fn holder(&self) -> Option<ThreadToken> {
        ThreadToken::from_bits(self.word.load(Ordering::Acquire))
    }

    pub(super) fn address(&self) -> usize {
        std::ptr::from_ref(self).addr()
    }
}

/// The right to touch the state. It must be [`finish`](Self::finish)ed, so nothing that runs under
/// it may unwind.
#[must_use]
pub(super) struct Turn<'a, S, E> {
    serializer: &'a Serializer<S, E>,
    holder: ThreadToken,
    stays_on_its_thread: PhantomData<*const ()>,
}

impl<'a, S, E> Turn<'a, S, E> {
    #[inline(always)]
    fn new(serializer: &'a Serializer<S, E>, holder: ThreadToken) -> Self {
        Self { serializer, holder, stays_on_its_thread: PhantomData }
    }

    #[inline(always)]
    pub(super) fn with<R>(&mut self, access: impl FnOnce(&mut S) -> R) -> R {
        // SAFETY: a `Turn` is made only by the thread that put its token in the word, or that was
        // handed the turn through its one reservation, and `finish` consumes it before the word
        // changes hands. So this is the only one, and `&mut self` keeps its own accesses apart.
        self.serializer.state.with_mut(|state| access(unsafe { &mut *state }))
    }

    /// Runs what other callers left, then gives the turn up. A nudge is passed as `None`.
    #[inline(always)]
    pub(super) fn finish(self, run: impl FnMut(&mut S, Option<E>)) {
        if !self.try_release(self.holder.bits()) {
            self.drain(run);
        }
    }

    /// Gives the turn up, or gives it back if `finish` would have had more to do.
    #[inline(always)]
    pub(super) fn try_finish(self) -> Result<(), Self> {
        if self.try_release(self.holder.bits()) { Ok(()) } else { Err(self) }
    }

    #[inline(always)]
    fn try_release(&self, word: usize) -> bool {
        let idle = word & CLOSED;
        self.serializer
            .word
            .compare_exchange(word, idle, Ordering::Release, Ordering::Relaxed)
            .is_ok()
    }

    /// What `finish` does once `try_finish` has failed.
    #[inline(never)]
    pub(super) fn drain(mut self, mut run: impl FnMut(&mut S, Option<E>)) {
        let mut batch = VecDeque::new();
        loop {
            let word = self.serializer.word.load(Ordering::Relaxed);
            if word & (NUDGED | QUEUED) == 0 && self.try_release(word) {
                return;
            }
            if word & NUDGED != 0 {
                self.serializer.word.fetch_and(!NUDGED, Ordering::Acquire);
                self.with(|state| run(state, None));
            }
            if word & QUEUED != 0 {
                let Some(turn) = self.refill(&mut batch) else { return };
                self = turn;
                while let Some(event) = batch.pop_front() {
                    self.with(|state| run(state, Some(event)));
                }
            }
        }
    }

    /// Moves queued events into `batch`. Returns the turn, unless it had to be handed on.
    fn refill(self, batch: &mut VecDeque<E>) -> Option<Self> {
        let serializer = self.serializer;
        let mut backlog = serializer.backlog.lock();
        match backlog.refill(batch) {
            Refill::Filled => Some(self),
            Refill::Empty => {
                serializer.word.fetch_and(!QUEUED, Ordering::Relaxed);
                serializer.wake_senders(&mut backlog);
                Some(self)
            }
            Refill::Reserved(heir) => {
                // The heir takes the backlog's lock before it touches the state.
                let hand_on = |word| Some((word & ThreadToken::SPARE_BITS) | heir.bits());
                _ = serializer.word.fetch_update(Ordering::Relaxed, Ordering::Relaxed, hand_on);
                // Those who wait now wait for another thread, and must check for a cycle again.
                serializer.wake_senders(&mut backlog);
                None
            }
        }
    }
}

#[must_use]
pub(super) enum Reservation<'a, S, E> {
    /// There was no line.
    First(Turn<'a, S, E>),
    InLine(Place<'a, S, E>),
}

/// A place in line. It must be [`fill`](Self::fill)ed.
#[must_use]
pub(super) struct Place<'a, S, E> {
    serializer: &'a Serializer<S, E>,
    number: u64,
}

impl<'a, S, E> Place<'a, S, E> {
    /// Supplies the event. If the line has reached it, the caller has the turn.
    pub(super) fn fill(self, event: E) -> Posted<'a, S, E> {
        let due = self.serializer.backlog.lock().fill(self.number, event);
        match due {
            Some(event) => Posted::Mine(Turn::new(self.serializer, ThreadToken::current()), event),
            None => Posted::Queued { crowded: false },
        }
    }
}
