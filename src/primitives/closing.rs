//! What has been cancelled on this thread, but cannot be released yet (rule 16).
//!
//! A cancel often comes from inside a delivery, as when `prefix` has its last value. Each part of
//! the upstream that is making that delivery is then further up the stack, and is released only as
//! the calls return. Such a part is *closing*: it [`begin`]s when it is cancelled, and [`end`]s once
//! it has let go of everything. What has to follow the release, such as a completion or the next
//! attempt of a `retry`, is left with it by [`PendingRelease::then`].
//!
//! A part that another thread is using never begins, so nothing waits for a call that is blocked.

use std::cell::{Cell, RefCell};
use std::mem::ManuallyDrop;
use std::num::NonZeroU64;
use std::ptr;
use std::rc::Rc;

use super::unwind::{is_panicking, shielded};
use crate::sync::{AtomicUsize, Ordering, ThreadToken, per_thread};

struct Part {
    address: usize,
    /// When it began, or was last reached by a cancel.
    time: u64,
    /// The address of what cancelled it.
    canceller: usize,
    callbacks: Vec<Rc<Callback>>,
}

/// Run by the last of the parts that hold it.
struct Callback {
    run: Box<dyn FnOnce()>,
    /// Whether the cancel was part of the recovery from a panic.
    is_clean_up: bool,
}

per_thread! {
    static PARTS: ManuallyDrop<RefCell<Vec<Part>>> = ManuallyDrop::new(RefCell::new(Vec::new()));
}
per_thread! {
    /// Ticks at each `begin` and whenever a cancel reaches a part again. Zero while none is closing.
    static CLOCK: Cell<u64> = Cell::new(0);
}
per_thread! {
    /// When the outermost call of `cancel_in_order` started.
    static ORDER_START: Cell<Option<u64>> = Cell::new(None);
}
per_thread! {
    /// Where the clock stopped, so that it never shows the same time twice.
    static CLOCK_AT_REST: Cell<u64> = Cell::new(0);
}

/// The parts that a cancel has left closing: those that are no older than this.
#[derive(Clone, Copy)]
#[must_use]
pub(crate) struct PendingRelease(Option<NonZeroU64>);

impl PendingRelease {
    /// Left nothing closing.
    pub(crate) const NOTHING: Self = Self(None);

    #[inline]
    fn since(start: u64) -> Self {
        Self(if now() > start { NonZeroU64::new(start + 1) } else { None })
    }

    #[inline]
    pub(crate) fn is_released(self) -> bool {
        self.0.is_none()
    }

    /// The parts of both, when this one is the earlier.
    #[inline]
    pub(crate) fn and(self, later: Self) -> Self {
        Self(self.0.or(later.0))
    }

    /// Runs `callback` once those parts are released: now, or as a call on this thread returns.
    #[inline]
    pub(crate) fn then(self, callback: impl FnOnce() + 'static) {
        match self.0 {
            None => callback(),
            Some(time) => leave(time.get(), Box::new(callback)),
        }
    }
}

/// Runs `cancel` for `canceller`. What that left closing before counts as left by this call too.
#[inline]
pub(crate) fn cancel<T>(canceller: &T, cancel: impl FnOnce()) -> PendingRelease {
    let start = now();
    cancel();
    if now() == 0 {
        return PendingRelease::NOTHING;
    }
    claim(address(canceller), start)
}

/// Like [`cancel`], for several upstreams. It also counts the parts that were left closing earlier
/// in an enclosing call, so an upstream is not released before those that were cancelled before it.
///
/// `cancel_each` must not unwind.
#[inline]
pub(crate) fn cancel_in_order<T>(canceller: &T, cancel_each: impl FnOnce()) -> PendingRelease {
    let outer = ORDER_START.with(Cell::get);
    let start = outer.unwrap_or_else(now);
    ORDER_START.with(|cell| cell.set(Some(start)));
    _ = cancel(canceller, cancel_each);
    ORDER_START.with(|cell| cell.set(outer));
    PendingRelease::since(start)
}

#[cold]
fn claim(canceller: usize, start: u64) -> PendingRelease {
    with_parts(|parts| {
        for part in parts.iter_mut().filter(|it| it.time > start || it.canceller == canceller) {
            (part.time, part.canceller) = (tick(), canceller);
        }
    });
    PendingRelease::since(start)
}

/// Tells a part that has no turn whether a cancel comes from the thread that is using it.
///
/// A thread compares it only with its own token, so it orders nothing.
#[derive(Default)]
pub(crate) struct InUse(AtomicUsize);

impl InUse {
    #[inline]
    pub(crate) fn enter(&self) {
        self.0.store(ThreadToken::current().bits(), Ordering::Relaxed);
    }

    #[inline]
    pub(crate) fn is_here(&self) -> bool {
        self.0.load(Ordering::Relaxed) == ThreadToken::current().bits()
    }

    #[inline]
    pub(crate) fn note_cancel(&self) {
        if self.is_here() {
            begin(self);
        }
    }

    /// Called by the thread that entered, after a panic too, once it has let go of what it used.
    #[inline]
    pub(crate) fn leave(&self) {
        self.0.store(0, Ordering::Relaxed);
        end(self);
    }
}

/// Notes that `part` has been cancelled while this thread is using it. It must [`end`].
#[cold]
pub(crate) fn begin<T>(part: &T) {
    let part = Part { address: address(part), time: tick(), canceller: 0, callbacks: Vec::new() };
    with_parts(|parts| parts.push(part));
}

/// Runs what was waiting for `part`, if it was closing.
#[inline]
pub(crate) fn end<T>(part: &T) {
    if now() != 0 {
        end_at(address(part));
    }
}

#[cold]
fn end_at(address: usize) {
    let ended = with_parts(|parts| {
        let ended: Vec<_> = parts.extract_if(.., |part| part.address == address).collect();
        if parts.is_empty() {
            *parts = Vec::new();
            CLOCK_AT_REST.with(|rest| rest.set(CLOCK.with(Cell::take)));
        }
        ended
    });
    shielded(|shield| {
        for callback in ended.into_iter().flat_map(|part| part.callbacks).filter_map(Rc::into_inner)
        {
            if callback.is_clean_up {
                shield.clean_up(callback.run);
            } else {
                shield.attempt(callback.run);
            }
        }
    });
}

#[cold]
fn leave(time: u64, run: Box<dyn FnOnce()>) {
    let callback = Rc::new(Callback { run, is_clean_up: is_panicking() });
    with_parts(|parts| {
        for part in parts.iter_mut().filter(|part| part.time >= time) {
            part.callbacks.push(callback.clone());
        }
    });
    if let Some(callback) = Rc::into_inner(callback) {
        (callback.run)();
    }
}

#[inline]
pub(crate) fn is_any() -> bool {
    now() != 0
}

#[inline]
fn now() -> u64 {
    CLOCK.with(Cell::get)
}

fn tick() -> u64 {
    let time = now().max(CLOCK_AT_REST.with(Cell::get)) + 1;
    CLOCK.with(|clock| clock.set(time));
    time
}

#[inline]
fn address<T>(of: &T) -> usize {
    ptr::from_ref(of).addr()
}

fn with_parts<R>(access: impl FnOnce(&mut Vec<Part>) -> R) -> R {
    PARTS.with(|parts| access(&mut parts.borrow_mut()))
}
