//! Whether this thread is inside a waker, and so may hold any lock.

use std::cell::Cell;

use crate::sync::per_thread;

per_thread! {
    static IS_WAKING: Cell<bool> = Cell::new(false);
}

/// Marks the thread until it is dropped.
pub(super) struct Waking {
    was_waking: bool,
}

impl Waking {
    pub(super) fn begin() -> Self {
        Self { was_waking: IS_WAKING.with(|cell| cell.replace(true)) }
    }

    pub(super) fn is_under_way() -> bool {
        IS_WAKING.with(Cell::get)
    }
}

impl Drop for Waking {
    fn drop(&mut self) {
        IS_WAKING.with(|cell| cell.set(self.was_waking));
    }
}
