//! A short wait before a worker parks, for as long as waiting pays.
//!
//! When two threads pass work back and forth, the next job comes sooner than a parked thread could
//! be woken. So the worker spins for a moment, and then yields, in case the sender shares its core.
//!
//! It cannot see whether there is such a sender, so it lingers less often after each time that it
//! found nothing. Nor can it see whether a yield would hand a stranger a whole time slice, so after
//! one that did, it only spins for a long while.

use std::time::{Duration, Instant};
use std::{hint, thread};

use crossbeam::queue::SegQueue;

/// About the cost of a yield.
const SPIN: Duration = Duration::from_nanos(500);

/// About the cost of being woken on another core.
const WAIT: Duration = Duration::from_micros(30);

/// Short of a time slice.
const LATE: Duration = Duration::from_millis(1);

/// Late yields take at most one part in this many of a worker's time.
const LATE_SHARE: u32 = 200;

/// At worst, one wait in `2^MAX_MISSES` begins with lingering.
const MAX_MISSES: u32 = 6;

#[derive(Default)]
pub(super) struct Linger {
    misses_in_a_row: u32,
    waits_to_skip: u32,
    /// When it last came back late, and for how long that bars it from yielding.
    ban: Option<(Instant, Duration)>,
}

impl Linger {
    pub(super) fn look_for<T>(&mut self, queue: &SegQueue<T>) -> Option<T> {
        if self.waits_to_skip > 0 {
            self.waits_to_skip -= 1;
            return None;
        }
        let (start, mut waited) = (Instant::now(), Duration::ZERO);
        self.ban.take_if(|(since, length)| start - *since > *length);
        while waited < WAIT {
            let yields = waited > SPIN && self.ban.is_none();
            if yields {
                thread::yield_now()
            } else {
                hint::spin_loop()
            }
            waited = start.elapsed();
            if yields && waited > LATE {
                self.ban = Some((start, waited.saturating_mul(LATE_SHARE)));
            }
            if let Some(found) = queue.pop() {
                self.misses_in_a_row = 0;
                return Some(found);
            }
        }
        self.waits_to_skip = (1 << self.misses_in_a_row) - 1;
        self.misses_in_a_row = MAX_MISSES.min(self.misses_in_a_row + 1);
        None
    }
}
