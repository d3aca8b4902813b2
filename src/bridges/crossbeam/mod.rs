//! crossbeam's channels, both ways.
//!
//! They can only be waited for by blocking, so each subscription has a thread for that, which
//! starts when it first has to wait.

mod from_receiver;
mod send_to;

use crossbeam::channel::{Receiver, Sender, bounded};

pub use self::from_receiver::{FromReceiver, from_receiver};
pub use self::send_to::SendToError;
pub(super) use self::send_to::send_to;
use crate::Never;
use crate::schedulers::{Scheduler, SerialQueue};

/// Waits on a thread of its own. Dropping it interrupts the wait and ends the thread.
struct Waiter {
    thread: SerialQueue,
    /// Becomes ready, by disconnecting, when `_alive` is dropped.
    interrupt: Receiver<Never>,
    _alive: Sender<Never>,
}

impl Waiter {
    fn new() -> Self {
        let (_alive, interrupt) = bounded(0);
        Self { thread: SerialQueue::new("penstock-channel"), interrupt, _alive }
    }

    /// `wait` must return once the receiver that it is given is ready.
    fn start(&self, wait: impl FnOnce(&Receiver<Never>) + Send + 'static) {
        let interrupt = self.interrupt.clone();
        self.thread.schedule(move || wait(&interrupt));
    }
}
