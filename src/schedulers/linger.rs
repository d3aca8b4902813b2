//! A short spin before a worker parks, for as long as spinning pays.
//!
//! When two threads on two cores pass work back and forth, the next job comes sooner than a parked
//! thread could be woken. When they share a core, a spin only keeps the sender from running. A
//! thread cannot see which is the case, so it spins less often after each spin that found nothing.

use std::hint;
use std::time::{Duration, Instant};

use crossbeam::channel::Receiver;

/// About the cost of being woken on another core.
const SPIN: Duration = Duration::from_micros(30);

/// At worst, one wait in `2^MAX_MISSES` begins with a spin.
const MAX_MISSES: u32 = 6;

#[derive(Default)]
pub(super) struct Linger {
    misses_in_a_row: u32,
    waits_to_skip: u32,
}

impl Linger {
    pub(super) fn look_for<T>(&mut self, queue: &Receiver<T>) -> Option<T> {
        if self.waits_to_skip > 0 {
            self.waits_to_skip -= 1;
            return None;
        }
        let start = Instant::now();
        while start.elapsed() < SPIN {
            if let Ok(found) = queue.try_recv() {
                self.misses_in_a_row = 0;
                return Some(found);
            }
            hint::spin_loop();
        }
        self.waits_to_skip = (1 << self.misses_in_a_row) - 1;
        self.misses_in_a_row = MAX_MISSES.min(self.misses_in_a_row + 1);
        None
    }
}
