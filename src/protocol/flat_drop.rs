//! Dropping a long chain of erased publishers without one stack frame for each link.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::mem::ManuallyDrop;

use crate::sync::per_thread;

/// Links deeper than this wait for the outermost drop.
const MAX_DEPTH: usize = 16;

per_thread! {
    static DEPTH: Cell<usize> = Cell::new(0);
}
per_thread! {
    static POSTPONED: ManuallyDrop<RefCell<Vec<Box<dyn Any>>>> =
        ManuallyDrop::new(RefCell::new(Vec::new()));
}

/// Owns one link of a chain.
#[derive(Clone)]
pub(super) struct FlatDrop<T: 'static>(Option<T>);

impl<T> FlatDrop<T> {
    pub(super) fn new(link: T) -> Self {
        Self(Some(link))
    }

    pub(super) fn into_inner(mut self) -> T {
        self.0.take().expect("the link is present until it is dropped")
    }
}

impl<T> Drop for FlatDrop<T> {
    fn drop(&mut self) {
        let Some(link) = self.0.take() else { return };
        let depth = DEPTH.with(Cell::get);
        if depth < MAX_DEPTH {
            DEPTH.with(|cell| cell.set(depth + 1));
            let _level = Level(depth);
            drop(link);
        } else {
            POSTPONED.with(|links| links.borrow_mut().push(Box::new(link)));
        }
    }
}

/// Restores the depth, after a panicking destructor too. The outermost drops what was postponed.
struct Level(usize);

impl Drop for Level {
    fn drop(&mut self) {
        while self.0 == 0
            && let Some(link) = take_postponed()
        {
            let rest = Level(0);
            drop(link);
            std::mem::forget(rest);
        }
        DEPTH.with(|cell| cell.set(self.0));
    }
}

/// The list's memory goes with its last link.
fn take_postponed() -> Option<Box<dyn Any>> {
    POSTPONED.with(|links| {
        let mut links = links.borrow_mut();
        let link = links.pop()?;
        if links.is_empty() {
            *links = Vec::new();
        }
        Some(link)
    })
}
