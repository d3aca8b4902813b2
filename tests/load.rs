//! Many threads, many values and many subscribers.
//!
//! The sizes suit a debug build. For ten million values, run
//! `PENSTOCK_FULL_LOAD=1 cargo test --release --test load -- --nocapture`.

#[path = "support/allocator.rs"]
mod allocator;
mod support;

use std::hint::black_box;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::{array, env, thread};

use penstock::prelude::*;
use penstock::publishers::{Deferred, Just, channel, merge_many};
use penstock::schedulers::SerialQueue;
use penstock::subjects::ReplaySubject;
use penstock::testing::TestSubscriber;
use support::{Census, ms, within_deadline};

const THREADS: usize = 8;

/// The larger of the two runs that are compared. The smaller is a tenth of it.
fn values() -> usize {
    if env::var_os("PENSTOCK_FULL_LOAD").is_some() { 10_000_000 } else { 400_000 }
}

/// Peak memory is that of the process, so these tests take turns.
fn alone<R>(test: impl FnOnce() -> R) -> R {
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    test()
}

/// Which thread sent a value, and how many it had sent before.
type Stamp = (usize, usize);

fn on_every_thread(work: impl Fn(usize) + Sync) {
    thread::scope(|scope| {
        for sender in 0..THREADS {
            let work = &work;
            scope.spawn(move || work(sender));
        }
    });
}

/// Counts the values that do not follow on from the last of the same sender.
fn check_order(gaps: &Arc<AtomicUsize>) -> impl FnMut(&Stamp) + use<> {
    let (gaps, mut last) = (gaps.clone(), [None; THREADS]);
    move |&(sender, index)| {
        if last[sender].replace(index).is_some_and(|last| last + 1 != index) {
            gaps.fetch_add(1, Ordering::SeqCst);
        }
    }
}

/// Every thread sends, and as it goes, replaces a subscriber of its own. Such a visitor must see an
/// unbroken stretch of each sender's values, and the subscriber that stays must see them all.
fn churn<P>(source: P, send: impl Fn(Stamp) + Send + Sync + 'static)
where
    P: Publisher<Output = Stamp, Failure = Never> + Clone + Sync,
{
    let scenario = move || {
        let (gaps, visited, census) =
            (Arc::default(), Arc::new(AtomicUsize::new(0)), Census::default());
        let count = source.clone().inspect(check_order(&gaps)).count().first_value();
        on_every_thread(|sender| {
            let mut _visitor = None;
            for index in 0..values() / THREADS {
                if index % 200 == 0 {
                    let (token, visited) = (census.token(), visited.clone());
                    _visitor = Some(source.clone().inspect(check_order(&gaps)).sink(move |_| {
                        black_box(&token);
                        visited.fetch_add(1, Ordering::Relaxed);
                    }));
                } else if index % 200 == 50 {
                    _visitor = None;
                }
                send((sender, index));
            }
        });
        drop(send);
        assert_eq!(count.wait(), Ok(Some(values())));
        assert_eq!(gaps.load(Ordering::SeqCst), 0);
        assert!(visited.load(Ordering::Relaxed) > 0, "no visitor saw a value");
        assert_eq!(census.alive(), 0);
    };
    alone(|| within_deadline(scenario));
}

#[test]
fn a_passthrough_subject_loses_nothing_while_subscribers_come_and_go() {
    let subject = PassthroughSubject::new();
    churn(subject.publisher(), move |stamp| subject.send(stamp));
}

#[test]
fn a_replay_subject_leaves_no_gap_while_subscribers_come_and_go() {
    let subject = ReplaySubject::new(16);
    churn(subject.publisher(), move |stamp| subject.send(stamp));
}

#[test]
fn a_shared_merge_loses_nothing_while_subscribers_come_and_go() {
    let subjects: [_; THREADS] = array::from_fn(|_| PassthroughSubject::new());
    let merged = merge_many(subjects.iter().map(PassthroughSubject::publisher)).share();
    churn(merged, move |stamp| subjects[stamp.0].send(stamp));
}

/// How far two runs may differ. How full a bounded queue gets depends on the threads' timing, but
/// keeping two bytes for each value would exceed this.
const TIMING: usize = 512 << 10;

/// The same on one thread, where only the test harness disturbs the count.
const NOISE: usize = 4 << 10;

#[track_caller]
fn assert_constant_memory(name: &str, allowance: usize, run: fn(usize)) {
    let sizes = [values() / 10, values()];
    let peak = |values| allocator::peak(|| within_deadline(move || run(values)));
    let [small, large] = alone(|| sizes.map(peak));
    println!("{name}: {small} bytes for {} values, {large} for {}", sizes[0], sizes[1]);
    assert!(large <= small + allowance, "{name} grew from {small} to {large} bytes");
}

/// Takes the first `count` values, more slowly than they can be sent.
fn consume(pipeline: impl Publisher<Failure = Never>, count: usize) -> impl FnOnce() {
    let dawdle = |_: &_| (0..8).for_each(|spin| _ = black_box(spin));
    let seen = pipeline.boxed().inspect(dawdle).prefix(count).count().first_value();
    move || assert_eq!(seen.wait(), Ok(Some(count)))
}

fn endless() -> impl Publisher<Output = usize, Failure = Never> + Clone {
    (0..).publisher()
}

#[test]
fn queues_between_threads_pace_a_source_that_waits() {
    assert_constant_memory("subscribe_on, receive_on", TIMING, |values| {
        let [a, b] = ["source", "sink"].map(SerialQueue::new);
        consume(endless().subscribe_on(a).receive_on(b), values)();
    });
    assert_constant_memory("subscribe_on, delay", TIMING, |values| {
        let [a, b] = ["source", "sink"].map(SerialQueue::new);
        consume(endless().subscribe_on(a).delay(ms(1) / 10, b), values)();
    });
    assert_constant_memory("flat_map, receive_on", TIMING, |values| {
        // An erased inner would not do: its type cannot say that it waits.
        let pairs = endless().flat_map(|n| Deferred::new(move || [n, n].publisher()));
        consume(pairs.receive_on(SerialQueue::new("sink")), values)();
    });
}

#[test]
fn joins_hold_a_constant_number_of_values() {
    assert_constant_memory("zip of a subject and a sequence", NOISE, |values| {
        let subject = PassthroughSubject::<usize>::new();
        let check = consume(subject.publisher().zip(endless()), values);
        (0..values).for_each(|n| subject.send(n));
        check();
    });
    assert_constant_memory("merge, asked for little", NOISE, |values| {
        consume(endless().erase().merge(endless()).limit_rate(16), values)();
    });
    assert_constant_memory("flat_map, asked for little", NOISE, |values| {
        consume(endless().flat_map(|n| Just::new(n).erase()).limit_rate(16), values)();
    });
}

#[test]
fn subscribers_that_have_left_leave_nothing_behind() {
    assert_constant_memory("subscribers that cancel", NOISE, |values| {
        let subject = PassthroughSubject::<u8>::new();
        (0..values / 20).for_each(|_| drop(subject.publisher().sink(drop)));
    });
    assert_constant_memory("subscribers that come after the end", NOISE, |values| {
        let ended = PassthroughSubject::<u8>::new().publisher();
        (0..values / 20).for_each(|_| drop(ended.clone().sink(drop)));
    });
}

#[test]
fn fast_senders_are_slowed() {
    assert_constant_memory("eight senders into a subject", TIMING, |values| {
        let subject = PassthroughSubject::<usize>::new();
        let check = consume(subject.publisher(), values);
        on_every_thread(|_| (0..values / THREADS).for_each(|n| subject.send(n)));
        check();
    });
    assert_constant_memory("eight senders into a merge", TIMING, |values| {
        let subjects: [_; THREADS] = array::from_fn(|_| PassthroughSubject::<usize>::new());
        let check = consume(merge_many(subjects.iter().map(PassthroughSubject::publisher)), values);
        on_every_thread(|sender| (0..values / THREADS).for_each(|n| subjects[sender].send(n)));
        check();
    });
    assert_constant_memory("eight senders into a channel", TIMING, |values| {
        let (sender, channel) = channel(1024);
        let check = consume(channel, values);
        on_every_thread(|_| (0..values / THREADS).for_each(|n| sender.send(n).unwrap()));
        check();
    });
}

/// Copying the list of subscribers at each change would show in the bytes. Scanning it, at a change
/// or for a send once they have left, allocates nothing, but would take billions of steps and miss
/// the deadline.
#[test]
fn a_hundred_thousand_sinks_come_and_go_in_linear_work() {
    const SINKS: usize = 100_000;
    type Order = fn(usize, usize) -> usize;
    let orders: [(&str, Order); 3] = [
        ("oldest first", |turn, _| turn),
        ("newest first", |turn, sinks| sinks - 1 - turn),
        ("scattered", |turn, sinks| turn * 7919 % sinks),
    ];
    for (name, order) in orders {
        let work = move |sinks| {
            allocator::traffic(|| {
                let subject = PassthroughSubject::<u8>::new();
                let stayer = TestSubscriber::attach(subject.publisher(), Demand::UNLIMITED);
                let handles: Vec<_> = (0..sinks).map(|_| subject.publisher().sink(drop)).collect();
                assert_eq!(subject.subscriber_count(), sinks + 1);
                (0..sinks).for_each(|turn| handles[order(turn, sinks)].cancel());
                assert_eq!(subject.subscriber_count(), 1);
                (0..sinks).for_each(|_| subject.send(0));
                assert_eq!(stayer.values().len(), sinks);
            })
        };
        let [small, large] = alone(|| within_deadline(move || [SINKS / 8, SINKS].map(work)));
        println!("{name}: {small:?} for {} sinks, {large:?} for {SINKS}", SINKS / 8);
        assert!(large.allocations <= 9 * small.allocations && large.bytes <= 9 * small.bytes);
    }
}
