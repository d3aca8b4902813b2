//! A thread that waits on a crossbeam channel.
//!
//! Those channels can only be waited for by blocking, so each subscription has a thread for that, which
//! starts when it first has to wait.

use crossbeam::channel::{Receiver, Sender, bounded};

use super::{Scheduler, SerialQueue};
use crate::Never;

/// Waits on a thread of its own. Dropping it interrupts the wait and ends the thread.
pub(crate) struct Waiter {
    pub(crate) thread: SerialQueue,
    /// Becomes ready, by disconnecting, when `_alive` is dropped.
    interrupt: Receiver<Never>,
    _alive: Sender<Never>,
}

impl Waiter {
    pub(crate) fn new() -> Self {
        let (_alive, interrupt) = bounded(0);
        Self { thread: SerialQueue::new("penstock-channel"), interrupt, _alive }
    }

    /// `wait` must return once the receiver that it is given is ready.
    pub(crate) fn start(&self, wait: impl FnOnce(&Receiver<Never>) + Send + 'static) {
        let interrupt = self.interrupt.clone();
        self.thread.schedule(move || wait(&interrupt));
    }
}
