//! Where every side's values end up.

use std::hint::black_box;
use std::mem;
use std::sync::Mutex;

/// A side is compiled once for each consumer, so that checking it costs nothing when it is timed.
pub trait Consumer: Send + 'static {
    fn take(value: u64);
}

/// Keeps the compiler from removing the work, and does nothing else.
pub struct Opaque;

impl Consumer for Opaque {
    #[inline(always)]
    fn take(value: u64) {
        black_box(value);
    }
}

/// Keeps the values, from any thread.
pub struct Recorder;

static RECORDED: Mutex<Vec<u64>> = Mutex::new(Vec::new());

impl Recorder {
    pub fn drain() -> Vec<u64> {
        mem::take(&mut RECORDED.lock().unwrap())
    }
}

impl Consumer for Recorder {
    #[inline(never)]
    fn take(value: u64) {
        RECORDED.lock().unwrap().push(value);
    }
}
