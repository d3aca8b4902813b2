//! A global allocator that counts. A test crate installs it by including this module.

#![allow(unsafe_code, reason = "a global allocator cannot be written without it")]
#![allow(dead_code, reason = "each test crate uses a part")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering};

#[derive(Clone, Copy, Debug)]
pub struct Traffic {
    pub allocations: usize,
    pub bytes: usize,
    pub frees: usize,
}

const NONE: Traffic = Traffic { allocations: 0, bytes: 0, frees: 0 };

thread_local! {
    static TRAFFIC: Cell<Traffic> = const { Cell::new(NONE) };
    static HELD: Cell<isize> = const { Cell::new(0) };
}

static LIVE: AtomicUsize = AtomicUsize::new(0);
static PEAK: AtomicUsize = AtomicUsize::new(0);

/// What this thread allocates and frees during `work`.
pub fn traffic(work: impl FnOnce()) -> Traffic {
    let before = TRAFFIC.replace(NONE);
    work();
    TRAFFIC.replace(before)
}

pub fn allocations(work: impl FnOnce()) -> usize {
    traffic(work).allocations
}

/// The bytes that this thread has allocated, less those that it has freed.
pub fn held() -> isize {
    HELD.get()
}

/// How many more bytes this thread holds after `work`.
pub fn growth(work: impl FnOnce()) -> isize {
    let before = held();
    work();
    held() - before
}

/// The bytes that the whole process has in use.
pub fn live() -> usize {
    LIVE.load(Ordering::SeqCst)
}

/// The most bytes that the whole process has in use during `work`, beyond those it had before.
pub fn peak(work: impl FnOnce()) -> usize {
    let before = LIVE.load(Ordering::SeqCst);
    PEAK.store(before, Ordering::SeqCst);
    work();
    PEAK.load(Ordering::SeqCst) - before
}

struct Counting;

// SAFETY: every call is passed on to the system allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let (Traffic { allocations, bytes, frees }, size) = (TRAFFIC.get(), layout.size());
        TRAFFIC.set(Traffic { allocations: allocations + 1, bytes: bytes + size, frees });
        HELD.set(HELD.get() + size.cast_signed());
        PEAK.fetch_max(LIVE.fetch_add(size, Ordering::SeqCst) + size, Ordering::SeqCst);
        // SAFETY: the caller's promises are the ones that `System` needs.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        TRAFFIC.set(Traffic { frees: TRAFFIC.get().frees + 1, ..TRAFFIC.get() });
        HELD.set(HELD.get() - layout.size().cast_signed());
        LIVE.fetch_sub(layout.size(), Ordering::SeqCst);
        // SAFETY: `pointer` came from `System`, with this layout.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;
