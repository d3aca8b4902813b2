//! The rows, by topic. Each library's side imports its own operators, since their names clash.

mod borders;
mod chains;
mod combine;
mod diagnosis;
mod flatten;
mod latency;
mod lifecycle;
mod nested;
mod scrabble;
mod subjects;
mod threads;
mod time;

use std::hint::black_box;
use std::ops::Range;
use std::time::{Duration, Instant};

use futures::{Stream, StreamExt, executor, future};

use crate::consumer::Consumer;
use crate::row::Row;

pub fn all() -> impl Iterator<Item = Row> {
    let topics = [
        chains::rows(),
        flatten::rows(),
        nested::rows(),
        combine::rows(),
        subjects::rows(),
        diagnosis::rows(),
        threads::rows(),
        borders::rows(),
        latency::rows(),
        time::rows(),
        lifecycle::rows(),
        scrabble::rows(),
    ];
    topics.into_iter().flatten()
}

pub fn is_threaded(row: &Row) -> bool {
    [threads::rows(), borders::rows(), latency::rows()]
        .iter()
        .flatten()
        .any(|threaded| threaded.id == row.id)
}

fn timed<R>(work: impl FnOnce() -> R) -> Duration {
    let start = Instant::now();
    drop(work());
    start.elapsed()
}

/// A range whose length the compiler cannot know.
fn range(len: u64) -> Range<u64> {
    0..black_box(len)
}

fn drain<C: Consumer>(stream: impl Stream<Item = u64>) {
    executor::block_on(stream.for_each(|value| {
        C::take(value);
        future::ready(())
    }));
}

fn triple(n: u64) -> u64 {
    n * 3
}

/// About `units` times 300 ns of arithmetic that cannot be skipped.
fn work(n: u64, units: u64) -> u64 {
    (0..black_box(200 * units))
        .fold(n, |state, round| (state ^ state >> 7).wrapping_mul(31) ^ round)
}

fn is_even(n: &u64) -> bool {
    n.is_multiple_of(2)
}

/// One number that depends on both of a pair, and on their order.
fn mix((left, right): (u64, u64)) -> u64 {
    left * 2 + right
}
