//! The bridges on real executors.

#[path = "../../../support/child.rs"]
mod child;
#[path = "../../../support/mod.rs"]
mod support;

mod futures_executor;
mod local_set;
mod preludes;
mod tokio_bridges;
mod tokio_budget;
mod tokio_endings;
mod tokio_scheduler;

use penstock::Demand;
use tokio::runtime::{Builder, Runtime};

const ONE: Demand = Demand::max(1);

fn multi_thread() -> Runtime {
    Builder::new_multi_thread().worker_threads(2).enable_all().build().unwrap()
}

fn current_thread() -> Runtime {
    Builder::new_current_thread().enable_all().build().unwrap()
}

fn paused() -> Runtime {
    Builder::new_current_thread().enable_all().start_paused(true).build().unwrap()
}

fn run_on(runtime: fn() -> Runtime, test: impl Future<Output = ()> + Send + 'static) {
    support::within_deadline(move || runtime().block_on(test));
}

fn on_every_runtime<F: Future<Output = ()> + Send + 'static>(test: impl Fn() -> F) {
    for runtime in [multi_thread, current_thread, paused] {
        run_on(runtime, test());
    }
}
