//! A pipeline that lives on gives back the memory of a burst. Memory is that of the process, so
//! this crate has one test.

#[path = "support/allocator.rs"]
mod allocator;

use std::time::Duration;

use penstock::BoxPublisher;
use penstock::operators::{Limiter, Prefetch, WhenFull};
use penstock::prelude::*;
use penstock::publishers::{Empty, Just, Overflow, channel, create};
use penstock::testing::{TestScheduler, TestSubscriber};

const BURST: u64 = 100_000;
const SECOND: Duration = Duration::from_secs(1);

type Flow = BoxPublisher<u64>;

type Named<F> = (&'static str, F);

type Timed<P> = fn(P, penstock::testing::TestScheduler) -> Flow;

/// The newest inner outlives the burst, at the far end of every table.
fn inner(n: u64, clock: &TestScheduler) -> Flow {
    if n == BURST - 1 {
        Empty::never().boxed()
    } else {
        Just::new(n).subscribe_on(clock.clone()).boxed()
    }
}

/// Takes everything at once, and holds it until the subscriber asks.
fn eager(flow: Flow) -> Flow {
    flow.buffer(usize::MAX, Prefetch::Unlimited, WhenFull::DropNewest).boxed()
}

const ROWS: [Named<Timed<Flow>>; 21] = [
    ("flat_map", |flow, clock| flow.flat_map(move |n| inner(n, &clock)).boxed()),
    ("flat_map's results", |flow, _| flow.flat_map(Just::new).boxed()),
    ("concat_map", |flow, clock| eager(flow.concat_map(move |n| inner(n, &clock)).boxed())),
    ("flat_map_ordered", |flow, clock| {
        flow.flat_map_ordered(Demand::UNLIMITED, move |n| inner(n, &clock)).boxed()
    }),
    ("expand", |flow, clock| {
        eager(flow.expand(Demand::UNLIMITED, move |n| inner(n, &clock).filter(|_| false)).boxed())
    }),
    ("flat_map_queued", |flow, _| flow.flat_map_queued(Demand::max(2), Just::new).boxed()),
    ("flat_map_keyed", |flow, _| flow.flat_map_keyed(Demand::max(2), |n| n / 2, Just::new).boxed()),
    ("conflate_by_key", |flow, _| flow.conflate_by_key(|n| *n).boxed()),
    ("collect_ready", |flow, _| flow.collect_ready(Demand::max(9)).map(|it| it[0]).boxed()),
    ("pace", |flow, clock| flow.pace(Limiter::new(5000, SECOND, clock)).boxed()),
    ("par_map", |flow, clock| eager(flow.par_map(Demand::max(2), clock, |n| n).boxed())),
    ("buffer", |flow, _| eager(flow)),
    ("receive_on", |flow, clock| eager(flow.receive_on(clock).boxed())),
    ("delay", |flow, clock| eager(flow.delay(SECOND, clock).boxed())),
    ("sliding_time", |flow, clock| {
        eager(flow.sliding_time(SECOND, SECOND, clock).map(|_| 0).boxed())
    }),
    ("zip", |flow, clock| {
        eager(flow.zip((0..).publisher().receive_on(clock)).map(|row| row.0).boxed())
    }),
    ("share_replay", |flow, _| flow.single_use().share_replay(1).boxed()),
    ("partition", |flow, _| {
        let (all, none) = flow.partition(|_| true);
        none.sink(drop).detach();
        all.boxed()
    }),
    ("channel", |flow, _| {
        let (sender, values) = channel(usize::MAX);
        flow.sink(move |n| sender.send(n).unwrap()).detach();
        values.boxed()
    }),
    ("create", |flow, _| {
        let values = create(Overflow::Unbounded, |emitter| {
            let handle = flow.sink(move |n| emitter.send(n));
            move || drop(handle)
        });
        values.boxed()
    }),
    ("values", |flow, _| {
        let mut values = flow.values(Demand::UNLIMITED).blocking_iter();
        (0..BURST)
            .publisher()
            .map(move |_| values.next().unwrap().unwrap())
            .append(Empty::never())
            .boxed()
    }),
];

#[track_caller]
fn assert_small(name: &str, before: usize) {
    let kept = allocator::live().saturating_sub(before);
    assert!(kept < 128 << 10, "{name} keeps {kept} bytes");
}

#[test]
fn every_queue_and_table_shrinks_once_it_has_drained() {
    for (name, apply) in ROWS {
        let (subject, clock) = (PassthroughSubject::new(), TestScheduler::new());
        let before = allocator::live();
        let flow = apply(subject.publisher().boxed(), clock.clone());
        let subscriber = TestSubscriber::attach(flow, Demand::NONE);
        (0..BURST).for_each(|n| subject.send(n));
        assert!(allocator::live() > before + (512 << 10), "{name} held no burst");

        subscriber.request(Demand::max(BURST as usize - usize::from(name == "values")));
        clock.run();
        drop(subscriber.take_history());
        assert!(!subscriber.is_released(), "{name} has ended");
        assert_small(name, before);
    }

    let (subject, before) = (PassthroughSubject::<u64>::new(), allocator::live());
    let echo = subject.clone();
    let _flood = subject.publisher().prefix(1).sink(move |_| (0..BURST).for_each(|n| echo.send(n)));
    subject.send(0);
    assert_small("a subject's backlog", before);
}
