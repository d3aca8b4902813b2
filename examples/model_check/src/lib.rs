//! A box office that takes orders at several windows, each on a thread of its own.

use std::sync::Arc;
#[cfg(not(loom))]
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

// loom sees only its own locks and atomics. Penstock makes the same switch inside.
#[cfg(loom)]
use loom::sync::atomic::{AtomicU32, Ordering::Relaxed};
use penstock::prelude::*;

pub type Buyer = &'static str;

/// How many seats are left.
pub struct Seats(AtomicU32);

impl Seats {
    pub fn new(count: u32) -> Self {
        Self(AtomicU32::new(count))
    }

    /// Takes a seat, if there is one.
    pub fn take(&self) -> bool {
        self.0.fetch_update(Relaxed, Relaxed, |left| left.checked_sub(1)).is_ok()
    }

    /// A wrong `take`: another thread can get in between its load and its store.
    pub fn check_then_take(&self) -> bool {
        let Some(left) = self.0.load(Relaxed).checked_sub(1) else { return false };
        self.0.store(left, Relaxed);
        true
    }
}

/// The buyers who get a seat.
///
/// `merge` delivers one value at a time, but the two filters before it can run at once.
pub fn sales(
    windows: [impl Publisher<Output = Buyer, Failure = Never>; 2],
    seats: Seats,
    take: fn(&Seats) -> bool,
) -> impl Publisher<Output = Buyer, Failure = Never> {
    let seats = Arc::new(seats);
    let [left, right] = windows.map(|orders| {
        let seats = seats.clone();
        orders.filter(move |_| take(&seats))
    });
    left.merge(right)
}
