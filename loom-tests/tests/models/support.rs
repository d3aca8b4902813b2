//! Runs a model. The models of the primitives, inside the library, include this file too.

#![allow(dead_code, reason = "each of the two crates uses a part")]

use std::sync::{Arc, Mutex};

use loom::cell::Cell;
use loom::model::Builder;
use loom::thread::{self, JoinHandle};

/// The preemption bound of [`model`], unless `PENSTOCK_PREEMPTIONS` sets another.
const DEFAULT_BOUND: usize = 3;

/// In words. loom's default is too small for an unoptimised pipeline.
const STACK_SIZE: usize = 1 << 15;

/// Checks every interleaving that has no more preemptions than the bound.
pub fn model(body: impl Fn() + Copy + Send + Sync + 'static) {
    let bound = std::env::var("PENSTOCK_PREEMPTIONS").map_or(DEFAULT_BOUND, |bound| {
        bound.parse().expect("PENSTOCK_PREEMPTIONS must be a number")
    });
    check(Some(bound), body);
}

/// Checks every interleaving.
pub fn exhaustive(body: impl Fn() + Copy + Send + Sync + 'static) {
    check(None, body);
}

fn check(preemption_bound: Option<usize>, body: impl Fn() + Copy + Send + Sync + 'static) {
    let mut builder = Builder::new();
    builder.preemption_bound = preemption_bound;
    builder.max_branches = 10_000;
    // A cap, which the environment could set, would end a model as a pass.
    builder.max_duration = None;
    builder.max_permutations = None;
    builder.check(move || spawn(body).join().unwrap());
}

/// Starts a model thread. There can be three beside the model's own.
pub fn spawn<T: Send + 'static>(body: impl FnOnce() -> T + Send + 'static) -> JoinHandle<T> {
    thread::Builder::new().stack_size(STACK_SIZE).spawn(body).unwrap()
}

/// Runs `here` on this thread and `there` on another, and waits for both.
pub fn race(here: impl FnOnce(), there: impl FnOnce() + Send + 'static) {
    let other = spawn(there);
    here();
    other.join().unwrap();
}

/// Plain memory that two threads share. The model fails if nothing orders a write and a read.
///
/// The mutex is std's, which loom cannot see. It only makes the cell `Sync`.
#[derive(Clone)]
pub struct Payload(Arc<Mutex<Cell<bool>>>);

impl Payload {
    pub fn new() -> Self {
        Self(Arc::new(Mutex::new(Cell::new(false))))
    }

    pub fn write(&self) {
        self.0.lock().unwrap().set(true);
    }

    pub fn is_written(&self) -> bool {
        self.0.lock().unwrap().get()
    }
}
