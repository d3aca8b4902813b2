//! Runs events one at a time, without making any caller hold a lock.
//!
//! The caller that finds the serializer idle takes the *turn*: it alone may touch the state, and it
//! runs its event in place. Any other caller, on another thread or further up the same stack,
//! leaves its event in a queue, which the holder drains before it gives the turn up.
//!
//! # The word
//!
//! One atomic word holds the token of the thread that has the turn, or zero, and four flags.
//!
//! - `QUEUED` is set and cleared only under the backlog's lock, and set only while someone has the
//!   turn. The turn is given up by a compare-and-swap that fails while it is set, so no event is
//!   left behind.
//! - `NUDGED` works the same way with no lock and no event. It asks the holder to look again.
//! - `CLOSED` stays set. It means nothing here, but sharing the word lets a hot loop watch for
//!   both a cancel and a queued event with one load.
//! - `CONTROL` comes and goes with a turn that was not taken to deliver anything, such as one for a
//!   request. A sender waits for that turn to be handed to it, so that its value is delivered on
//!   its own thread (rule 17).
//!
//! Taking the turn acquires and giving it up releases, which orders all access to the state.

#![allow(unsafe_code)]

mod backlog;
pub(crate) mod wait_graph;

use std::marker::PhantomData;

use self::backlog::{Backlog, Refill};
use crate::collections::Queue;
use crate::sync::{AtomicUsize, Condvar, Mutex, Ordering, ThreadToken, UnsafeCell, spin_briefly};

const CLOSED: usize = 1;
const QUEUED: usize = 2;
const NUDGED: usize = 4;
const CONTROL: usize = 8;
const _: () = assert!((CLOSED | QUEUED | NUDGED | CONTROL) & !ThreadToken::SPARE_BITS == 0);

pub(crate) struct Serializer<S, E> {
    word: AtomicUsize,
    state: UnsafeCell<S>,
    backlog: Mutex<Backlog<E>>,
    /// Where senders wait for the backlog to clear, or for a control turn.
    room: Condvar,
}

// SAFETY: the state is reached only through a `Turn`, of which there is one at a time, and events
// only under a lock. Both move between threads but are never shared, as with a `Mutex`.
unsafe impl<S: Send, E: Send> Sync for Serializer<S, E> {}

/// What became of an event.
#[must_use]
pub(crate) enum Posted<'a, S, E> {
    /// The serializer was idle: the caller runs the event.
    Mine(Turn<'a, S, E>, E),
    /// The holder will run it. A sender that is told `crowded` should `wait_for_room`.
    Queued { crowded: bool },
}

/// Whether a turn is taken to deliver.
#[derive(Clone, Copy)]
#[repr(usize)]
pub(crate) enum Purpose {
    Deliver = 0,
    Control = CONTROL,
}

impl<S, E> Serializer<S, E> {
    pub(crate) fn new(state: S) -> Self {
        Self {
            word: AtomicUsize::new(0),
            state: UnsafeCell::new(state),
            backlog: Mutex::new(Backlog::new()),
            room: Condvar::default(),
        }
    }

    /// Takes the turn or queues `event`. It neither waits nor runs user code.
    #[inline]
    pub(crate) fn post(&self, event: E) -> Posted<'_, S, E> {
        match self.try_turn() {
            Some(turn) => Posted::Mine(turn, event),
            None => self.post_contended(event),
        }
    }

    /// The first half of `post`. A hot path calls the halves itself, which keeps its value in
    /// registers instead of copying it into an event and out again.
    #[inline]
    pub(crate) fn try_turn(&self) -> Option<Turn<'_, S, E>> {
        self.try_turn_as(Purpose::Deliver)
    }

    #[inline]
    pub(crate) fn try_turn_as(&self, purpose: Purpose) -> Option<Turn<'_, S, E>> {
        let word = ThreadToken::current().bits() | purpose as usize;
        self.word.compare_exchange(0, word, Ordering::Acquire, Ordering::Relaxed).ok()?;
        Some(Turn::new(self, word))
    }

    /// The second half of `post`.
    #[inline]
    pub(crate) fn post_contended(&self, event: E) -> Posted<'_, S, E> {
        self.post_contended_as(Purpose::Deliver, event)
    }

    #[cold]
    pub(crate) fn post_contended_as(&self, purpose: Purpose, event: E) -> Posted<'_, S, E> {
        let mut backlog = self.backlog.lock();
        match self.take_turn_or_set(purpose, QUEUED) {
            Ok(turn) => Posted::Mine(turn, event),
            Err(word) => self.enqueue(&mut backlog, word, event),
        }
    }

    /// Like `post_contended`, but waits for a control turn rather than leave `event` to it.
    ///
    /// `outer` is a guard that has to be held until the event has its place, and not for the wait.
    #[cold]
    pub(crate) fn post_here(
        &self,
        purpose: Purpose,
        event: E,
        outer: impl Sized,
    ) -> Posted<'_, S, E> {
        spin_briefly(|| self.word.load(Ordering::Relaxed) & CONTROL == 0);
        let me = ThreadToken::current();
        let mut backlog = self.backlog.lock();
        match self.take_turn_or_set(purpose, QUEUED) {
            Ok(turn) => return Posted::Mine(turn, event),
            Err(word) if word & CONTROL == 0 || ThreadToken::from_bits(word) == Some(me) => {
                return self.enqueue(&mut backlog, word, event);
            }
            Err(_) => drop(outer),
        }
        let flags = purpose as usize;
        let place = Place { serializer: self, number: backlog.reserve(me, flags), flags };
        // The reservation keeps `QUEUED` set, so the turn changes hands only under the lock.
        while let word = self.word.load(Ordering::Relaxed)
            && word & CONTROL != 0
            && let Some(holder) = ThreadToken::from_bits(word)
            && wait_graph::start_waiting(me, holder, self.address())
        {
            backlog.has_waiters = true;
            backlog = self.room.wait(backlog);
        }
        drop(backlog);
        place.fill(event)
    }

    fn enqueue(&self, backlog: &mut Backlog<E>, word: usize, event: E) -> Posted<'_, S, E> {
        if ThreadToken::from_bits(word) != Some(ThreadToken::current()) {
            backlog.push(event);
            return Posted::Queued { crowded: backlog.is_crowded() };
        }
        backlog.push_own(event);
        if !backlog.is_crowded() {
            self.wake_senders(backlog);
        }
        Posted::Queued { crowded: false }
    }

    /// Takes the turn, or has its holder look again and see what this thread wrote before.
    #[inline]
    pub(crate) fn nudge(&self) -> Option<Turn<'_, S, E>> {
        self.nudge_as(Purpose::Deliver)
    }

    #[inline]
    pub(crate) fn nudge_as(&self, purpose: Purpose) -> Option<Turn<'_, S, E>> {
        self.take_turn_or_set(purpose, NUDGED).ok()
    }

    /// Takes a place in line for an event that is not ready yet. Later events wait behind it.
    #[inline]
    pub(crate) fn reserve(&self, purpose: Purpose) -> Reservation<'_, S, E> {
        self.try_turn_as(purpose)
            .map_or_else(|| self.reserve_contended(purpose), Reservation::First)
    }

    #[cold]
    fn reserve_contended(&self, purpose: Purpose) -> Reservation<'_, S, E> {
        let (mut backlog, flags) = (self.backlog.lock(), purpose as usize);
        self.take_turn_or_set(purpose, QUEUED).map(Reservation::First).unwrap_or_else(|_| {
            let number = backlog.reserve(ThreadToken::current(), flags);
            Reservation::InLine(Place { serializer: self, number, flags })
        })
    }

    /// Takes the turn if it is free. Otherwise sets `flag` and returns the word.
    #[inline]
    fn take_turn_or_set(&self, purpose: Purpose, flag: usize) -> Result<Turn<'_, S, E>, usize> {
        let mine = ThreadToken::current().bits() | purpose as usize;
        let update = |word| match ThreadToken::from_bits(word) {
            None => Some(word | mine),
            Some(_) => Some(word | flag),
        };
        let (Ok(before) | Err(before)) =
            self.word.fetch_update(Ordering::AcqRel, Ordering::Relaxed, update);
        ThreadToken::from_bits(before).map_or_else(|| Ok(Turn::new(self, mine)), |_| Err(before))
    }

    /// Called by the holder before it runs user code. Returns whether the serializer is open.
    #[inline]
    pub(crate) fn begin_delivery(&self) -> bool {
        let word = self.word.load(Ordering::Relaxed);
        word & (CLOSED | CONTROL) == 0 || self.end_control_turn(word)
    }

    #[cold]
    fn end_control_turn(&self, word: usize) -> bool {
        if word & CONTROL != 0 && self.word.fetch_and(!CONTROL, Ordering::Relaxed) & QUEUED != 0 {
            self.wake_senders(&mut self.backlog.lock());
        }
        word & CLOSED == 0
    }

    /// Blocks until the backlog has cleared, unless its holder is waiting for this thread.
    #[cold]
    pub(crate) fn wait_for_room(&self) {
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
    pub(crate) fn close(&self) -> bool {
        self.word.fetch_or(CLOSED, Ordering::Relaxed) & CLOSED == 0
    }

    #[inline]
    pub(crate) fn is_closed(&self) -> bool {
        self.word.load(Ordering::Relaxed) & CLOSED != 0
    }

    /// Whether a holder that is looping should stop: for a close, or for queued events.
    #[inline]
    pub(crate) fn is_interrupted(&self) -> bool {
        self.word.load(Ordering::Relaxed) & (CLOSED | QUEUED) != 0
    }

    /// The thread that has the turn. If there is none, all that earlier turns did is visible.
    pub(crate) fn holder(&self) -> Option<ThreadToken> {
        ThreadToken::from_bits(self.word.load(Ordering::Acquire))
    }

    pub(crate) fn is_held_here(&self) -> bool {
        self.holder() == Some(ThreadToken::current())
    }

    pub(crate) fn address(&self) -> usize {
        std::ptr::from_ref(self).addr()
    }
}

/// The right to touch the state. It must be [`finish`](Self::finish)ed, so nothing that runs under
/// it may unwind.
#[must_use]
pub(crate) struct Turn<'a, S, E> {
    serializer: &'a Serializer<S, E>,
    /// What it put in the word.
    word: usize,
    stays_on_its_thread: PhantomData<*const ()>,
}

impl<'a, S, E> Turn<'a, S, E> {
    #[inline]
    fn new(serializer: &'a Serializer<S, E>, word: usize) -> Self {
        Self { serializer, word, stays_on_its_thread: PhantomData }
    }

    #[inline(always)]
    pub(crate) fn with<R>(&mut self, access: impl FnOnce(&mut S) -> R) -> R {
        // SAFETY: a `Turn` is made only by the thread that put its token in the word, or that was
        // handed the turn through its one reservation, and `finish` consumes it before the word
        // changes hands. So this is the only one, and `&mut self` keeps its own accesses apart.
        self.serializer.state.with_mut(|state| access(unsafe { &mut *state }))
    }

    /// Runs what other callers left, then gives the turn up. A nudge is passed as `None`.
    #[inline(always)]
    pub(crate) fn finish(self, run: impl FnMut(&mut S, Option<E>)) {
        if !self.try_release(self.word) {
            self.drain(run);
        }
    }

    /// Gives the turn up, or gives it back if `finish` would have had more to do.
    #[inline]
    pub(crate) fn try_finish(self) -> Result<(), Self> {
        if self.try_release(self.word) { Ok(()) } else { Err(self) }
    }

    #[inline]
    fn try_release(&self, word: usize) -> bool {
        let idle = word & CLOSED;
        self.serializer
            .word
            .compare_exchange(word, idle, Ordering::Release, Ordering::Relaxed)
            .is_ok()
    }

    /// What `finish` does once `try_finish` has failed.
    #[inline(never)]
    pub(crate) fn drain(mut self, mut run: impl FnMut(&mut S, Option<E>)) {
        let mut batch = Queue::new();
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

    /// Moves queued events into `batch`. Returns the turn, unless it is over or was handed on.
    fn refill(self, batch: &mut Queue<E>) -> Option<Self> {
        let serializer = self.serializer;
        let mut backlog = serializer.backlog.lock();
        let change = |change: &dyn Fn(usize) -> Option<usize>| {
            serializer.word.fetch_update(Ordering::Release, Ordering::Relaxed, change).is_ok()
        };
        let is_over = match backlog.refill(batch) {
            Refill::Filled => false,
            // Given up under the lock, or the senders that it wakes could keep it for ever.
            Refill::Empty => change(&|word| (word & NUDGED == 0).then_some(word & CLOSED)),
            // The heir takes the backlog's lock before it touches the state.
            Refill::Reserved(heir) => {
                change(&|word| Some(word & (CLOSED | QUEUED | NUDGED) | heir))
            }
        };
        if !is_over {
            return Some(self);
        }
        backlog.reset_load();
        // Those who go on waiting do so for another thread, and must check for a cycle again.
        serializer.wake_senders(&mut backlog);
        None
    }
}

#[must_use]
pub(crate) enum Reservation<'a, S, E> {
    /// There was no line.
    First(Turn<'a, S, E>),
    InLine(Place<'a, S, E>),
}

/// A place in line. It must be [`fill`](Self::fill)ed.
#[must_use]
pub(crate) struct Place<'a, S, E> {
    serializer: &'a Serializer<S, E>,
    number: u64,
    flags: usize,
}

impl<'a, S, E> Place<'a, S, E> {
    /// Supplies the event. If the line has reached it, the caller has the turn.
    pub(crate) fn fill(self, event: E) -> Posted<'a, S, E> {
        let due = self.serializer.backlog.lock().fill(self.number, event);
        let word = ThreadToken::current().bits() | self.flags;
        match due {
            Some(event) => Posted::Mine(Turn::new(self.serializer, word), event),
            None => Posted::Queued { crowded: false },
        }
    }
}
