//! The operators that watch a pipeline.

#[path = "../support/mod.rs"]
mod support;

mod handle_events;
mod monitor;
mod output;
#[cfg(feature = "tracing")]
mod trace;

use penstock::prelude::*;
use penstock::testing::{TestPublisher, TestSubscriber};

type Source = TestPublisher<i32, &'static str>;
type Probe = TestSubscriber<i32, &'static str>;

const ONE: Demand = Demand::max(1);

/// Subscribes four times: for a value and a finish, a failure, a cancel and abandonment.
fn play_every_event<P>(watch: impl Fn(Source) -> P)
where
    P: Publisher<Output = i32, Failure = &'static str>,
{
    let source = Source::new();
    let start = |demand| Probe::attach(watch(source.clone()), demand);
    let _finishing = start(ONE);
    source.send(7);
    source.finish();
    let _failing = start(Demand::NONE);
    source.fail("lost");
    start(Demand::NONE).cancel();
    let _abandoned = start(Demand::NONE);
    source.abandon();
}
