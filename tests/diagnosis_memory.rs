//! A diagnosis takes no more memory for many inners than for few. It counts for the whole process,
//! so it is a crate of its own, with one test.

#[path = "support/allocator.rs"]
mod allocator;

use penstock::prelude::*;
use penstock::publishers::{Future, Just, Timer};
use penstock::testing::TestScheduler;

const FLAT: usize = 64 * 1024;

#[track_caller]
fn assert_flat<Q: Publisher<Failure = Never>>(
    count: usize,
    inner: impl FnMut(usize) -> Q + Send + 'static,
) {
    let peak = allocator::peak(|| {
        let (pipeline, diagnosis) = (0..count).publisher().flat_map(inner).diagnose();
        pipeline.sink(drop).detach();
        assert_eq!(diagnosis.snapshot().subscribers().next().unwrap().delivered(), count);
    });
    assert!(peak < FLAT, "{peak} bytes");
}

#[test]
fn memory_is_flat() {
    assert_flat(10_000_000, Just::new);
    assert_flat(100_000, |n| Just::new(n).boxed());
    assert_flat(20_000, |n| Future::lazy(move |promise| promise.succeed(n)).finally(|| {}));
    assert_flat(20_000, |n| Just::new(n).zip((0..2).publisher()).collect().diagnose().0);
    assert_flat(20_000, |n| Just::new(n).filter(|_| true).limit_rate(1).handle_events(|it| it));
    assert_flat(20_000, |n| Just::new(n).count().share());
    let shared = Just::new(0).share_replay(1);
    assert_flat(20_000, move |_| shared.clone());

    let (clock, period) = (TestScheduler::new(), std::time::Duration::from_millis(1));
    let ticks = Timer::every(period, clock.clone()).debounce(period / 2, clock.clone());
    let (ticks, diagnosis) = ticks.diagnose();
    let _listening = ticks.sink(drop);
    assert!(allocator::peak(|| clock.advance_by(period * 20_000)) < FLAT);
    assert_eq!(diagnosis.snapshot().subscribers().next().unwrap().delivered(), 19_999);
}
