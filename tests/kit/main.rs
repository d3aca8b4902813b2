//! The test kit's own tests.

mod accepts;
mod broken;
mod marbles;
mod publisher;
mod rejects;
mod scheduler;
mod subscriber;

use std::panic::{self, AssertUnwindSafe};

/// The message that `action` panics with.
#[track_caller]
fn panic_message<R>(action: impl FnOnce() -> R) -> String {
    let Err(panic) = panic::catch_unwind(AssertUnwindSafe(action)) else {
        panic!("it did not panic");
    };
    match panic.downcast::<String>() {
        Ok(text) => *text,
        Err(panic) => panic.downcast_ref::<&str>().expect("a text payload").to_string(),
    }
}

/// Runs its closure when it is dropped.
struct OnDrop<F: FnMut()>(F);

impl<F: FnMut()> Drop for OnDrop<F> {
    fn drop(&mut self) {
        (self.0)();
    }
}
