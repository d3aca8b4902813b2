//! A queue that gives its memory back after a burst (rule 9).

use std::collections::VecDeque;
use std::ops::{Deref, DerefMut};

/// What an empty queue may keep, so that steady traffic allocates nothing.
const KEPT_BYTES: usize = 16 << 10;

/// Values taken in any other way than by [`pop_front`](Self::pop_front) need a [`trim`](Self::trim).
pub(crate) struct Queue<T>(VecDeque<T>);

impl<T> Queue<T> {
    const KEPT: usize = match KEPT_BYTES.checked_div(size_of::<T>()) {
        Some(0) => 1,
        Some(count) => count,
        None => usize::MAX,
    };

    #[inline]
    pub(crate) const fn new() -> Self {
        Self(VecDeque::new())
    }

    #[inline]
    pub(crate) fn pop_front(&mut self) -> Option<T> {
        let value = self.0.pop_front()?;
        self.trim();
        Some(value)
    }

    /// Shrinks only when three quarters are unused, so that it takes constant time for each value.
    #[inline]
    pub(crate) fn trim(&mut self) {
        if self.0.capacity() > Self::KEPT {
            std::hint::cold_path();
            if self.0.len() <= self.0.capacity() / 4 {
                self.shrink();
            }
        }
    }

    #[cold]
    fn shrink(&mut self) {
        self.0.shrink_to(Self::KEPT.max(2 * self.0.len()));
    }
}

impl<T> Default for Queue<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> From<VecDeque<T>> for Queue<T> {
    fn from(values: VecDeque<T>) -> Self {
        Self(values)
    }
}

impl<T> Deref for Queue<T> {
    type Target = VecDeque<T>;

    #[inline]
    fn deref(&self) -> &VecDeque<T> {
        &self.0
    }
}

impl<T> DerefMut for Queue<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut VecDeque<T> {
        &mut self.0
    }
}
