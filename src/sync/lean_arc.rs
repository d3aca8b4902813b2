//! A reference count for values that are made often, and whose owners are known from the start.
//!
//! A value with two owners costs std's `Arc` four atomic operations: a clone, two drops and its weak
//! count. Here it costs one. No crate that we know of makes several handles at once.

#![expect(unsafe_code, reason = "it frees what several handles own")]

use std::ops::Deref;
use std::ptr::NonNull;
use std::{array, process};

use super::{AtomicUsize, Ordering};

/// An `Arc` with no `Weak`. Unlike std's, loom sees it.
pub(crate) struct LeanArc<T>(NonNull<Inner<T>>);

struct Inner<T> {
    handles: AtomicUsize,
    value: T,
}

// SAFETY: a handle on any thread may read the value, or drop it, and the bounds allow both.
unsafe impl<T: Send + Sync> Send for LeanArc<T> {}
// SAFETY: as above, since a reference can be cloned into a handle.
unsafe impl<T: Send + Sync> Sync for LeanArc<T> {}

impl<T> LeanArc<T> {
    /// A handle to what `make` returns, and `N` more. It is a closure so that the value is built in place.
    #[inline(always)]
    pub(crate) fn new<const N: usize>(make: impl FnOnce() -> T) -> (Self, [Self; N]) {
        let inner = Box::write(
            Box::new_uninit(),
            Inner { handles: AtomicUsize::new(N + 1), value: make() },
        );
        let inner = NonNull::from(Box::leak(inner));
        (Self(inner), array::from_fn(|_| Self(inner)))
    }

    #[inline]
    fn inner(&self) -> &Inner<T> {
        // SAFETY: this handle is counted, so the allocation lives.
        unsafe { self.0.as_ref() }
    }

    #[inline]
    pub(crate) fn address(&self) -> usize {
        self.0.addr().get()
    }

    /// Whether all other handles have been dropped. If so, what their owners did can be seen.
    #[inline]
    pub(crate) fn is_last(&self) -> bool {
        self.inner().handles.load(Ordering::Acquire) == 1
    }

    /// # Safety
    ///
    /// It must be the last handle, and not be used again.
    #[inline(never)]
    unsafe fn free(&mut self) {
        // SAFETY: the pointer is the box that `new` leaked, and nothing else refers to it.
        drop(unsafe { Box::from_raw(self.0.as_ptr()) });
    }
}

impl<T> Deref for LeanArc<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        &self.inner().value
    }
}

impl<T> Clone for LeanArc<T> {
    #[inline]
    fn clone(&self) -> Self {
        // Handles that are forgotten could make the count wrap.
        if self.inner().handles.fetch_add(1, Ordering::Relaxed) > usize::MAX / 2 {
            process::abort();
        }
        Self(self.0)
    }
}

impl<T> Drop for LeanArc<T> {
    #[inline]
    fn drop(&mut self) {
        // Only a handle makes another, so the last stays the last.
        if self.is_last() || self.inner().handles.fetch_sub(1, Ordering::AcqRel) == 1 {
            // SAFETY: every other handle has released its count, which either test acquired.
            unsafe { self.free() };
        }
    }
}
