//! Containing a panic for long enough to leave shared state in order (rule 11).

use std::any::Any;
use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::panic::{self, AssertUnwindSafe};
use std::thread;

use crate::sync::per_thread;

type Payload = Box<dyn Any + Send>;

/// Where a thread stands.
#[derive(Clone, Copy, PartialEq)]
#[repr(u32)]
enum Cover {
    /// No call of `shielded` is on the stack.
    Bare,
    Shielded,
    /// Shielded, with a panic in `POSTPONED` for the outermost call to take.
    Postponed,
}

per_thread! {
    static COVER: Cell<Cover> = Cell::new(Cover::Bare);
}
per_thread! {
    static CLEANING_UP: Cell<bool> = Cell::new(false);
}
per_thread! {
    static POSTPONED: ManuallyDrop<Cell<Option<Payload>>> = ManuallyDrop::new(Cell::new(None));
}

/// Keeps the first panic of a delivery until that delivery is over.
pub(crate) struct Shield {
    caught: Option<Payload>,
}

/// Runs `delivery`, then resumes the first panic that its shield caught.
///
/// `delivery` must call user code only through the shield.
#[inline(always)]
pub(crate) fn shielded<R>(delivery: impl FnOnce(&mut Shield) -> R) -> R {
    let is_outermost = cover();
    let mut shield = Shield { caught: None };
    let result = delivery(&mut shield);
    if let Some(payload) = uncover(is_outermost, shield.caught) {
        resume(payload);
    }
    result
}

// Apart from `shielded`, so that they are compiled once and not for each of its callers.
#[inline]
fn cover() -> bool {
    let is_outermost = COVER.with(Cell::get) == Cover::Bare;
    if is_outermost {
        COVER.with(|cover| cover.set(Cover::Shielded));
    }
    is_outermost
}

#[inline]
fn uncover(is_outermost: bool, caught: Option<Payload>) -> Option<Payload> {
    if is_outermost && COVER.with(|cover| cover.replace(Cover::Bare)) == Cover::Postponed {
        return or_postponed(caught);
    }
    caught
}

impl Shield {
    /// Runs user code. `None` means that it panicked.
    #[cfg(not(debug_assertions))]
    #[inline(always)]
    pub(crate) fn attempt<R>(&mut self, user_code: impl FnOnce() -> R) -> Option<R> {
        panic::catch_unwind(AssertUnwindSafe(user_code)).map_err(|payload| self.keep(payload)).ok()
    }

    /// The same with one copy of `catch_unwind`, which otherwise fills much of a debug build.
    #[cfg(debug_assertions)]
    pub(crate) fn attempt<R>(&mut self, user_code: impl FnOnce() -> R) -> Option<R> {
        let (mut user_code, mut result) = (Some(user_code), None);
        self.attempt_dyn(&mut || {
            if let Some(user_code) = user_code.take() {
                result = Some(user_code());
            }
        });
        result
    }

    fn attempt_dyn(&mut self, user_code: &mut dyn FnMut()) {
        if let Err(payload) = panic::catch_unwind(AssertUnwindSafe(user_code)) {
            self.keep(payload);
        }
    }

    /// Releases what a panic left behind. Destructors see [`is_panicking`], as they would have if
    /// the panic had unwound through them.
    #[cold]
    pub(crate) fn clean_up(&mut self, release: impl FnOnce()) {
        let mut release = Some(release);
        self.clean_up_dyn(&mut || {
            if let Some(release) = release.take() {
                release();
            }
        });
    }

    fn clean_up_dyn(&mut self, release: &mut dyn FnMut()) {
        let before = CLEANING_UP.with(|cell| cell.replace(true));
        self.attempt_dyn(release);
        CLEANING_UP.with(|cell| cell.set(before));
    }

    #[cold]
    fn keep(&mut self, payload: Payload) {
        match self.caught {
            None => self.caught = Some(payload),
            Some(_) => discard(payload),
        }
    }
}

#[cold]
fn resume(payload: Payload) {
    // Inside a destructor that runs for an earlier panic, a second one would abort. The panic hook
    // has already reported it.
    if thread::panicking() { discard(payload) } else { panic::resume_unwind(payload) }
}

#[cold]
fn or_postponed(caught: Option<Payload>) -> Option<Payload> {
    let mut first = Shield { caught };
    if let Some(postponed) = take_postponed() {
        first.keep(postponed);
    }
    first.caught
}

/// Runs `delivery`, and leaves its panic for the outermost delivery on this thread to resume.
///
/// A subject that is fed by an upstream needs this. If one subscriber's panic unwound into that
/// upstream, it would end the stream for all the others.
#[inline]
pub(crate) fn postponing(delivery: impl FnOnce()) {
    shielded(|_| {
        if let Err(payload) = panic::catch_unwind(AssertUnwindSafe(delivery)) {
            postpone(payload);
        }
    });
}

#[cold]
fn postpone(payload: Payload) {
    let mut first = Shield { caught: take_postponed() };
    first.keep(payload);
    POSTPONED.with(|slot| slot.set(first.caught));
    COVER.with(|cover| cover.set(Cover::Postponed));
}

/// Drops a panic's payload, whose own destructor may panic.
pub(crate) fn discard(payload: Payload) {
    if let Err(another) = panic::catch_unwind(AssertUnwindSafe(|| drop(payload))) {
        std::mem::forget(another);
    }
}

fn take_postponed() -> Option<Payload> {
    POSTPONED.with(|slot| slot.take())
}

/// Whether the running destructor was caused by a panic.
pub(crate) fn is_panicking() -> bool {
    thread::panicking() || CLEANING_UP.with(Cell::get)
}
