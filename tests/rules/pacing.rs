//! Rule 14: holding a source back does not change what arrives, and takes no more than is of use.

use std::pin::Pin;
use std::task::{Context, Poll, Waker};

use futures_core::Stream;
use penstock::SendToError;
use penstock::operators::{Prefetch, WhenFull};
use penstock::prelude::*;
use penstock::publishers::{Empty, Fail, Overflow, Record, channel, create, from_receiver};
use penstock::schedulers::SerialQueue;
use penstock::subjects::ReplaySubject;
use penstock::testing::{Signal::*, TestScheduler, TestSubscriber};

use crate::support::{Log, ms, within_deadline};
use crate::{Flow, Named, ONE, flow, just};

const LEN: u32 = 2_100;

type Outcome = (Vec<u32>, Result<(), &'static str>);
type Operator = fn(Flow, TestScheduler) -> Flow;

fn failed_channel(len: u32) -> Flow {
    let (sender, values) = channel(len as usize + 1);
    (0..len).for_each(|n| sender.send(n).unwrap());
    sender.fail("lost");
    values.boxed()
}

fn failed_record(len: u32) -> Record<u32, &'static str> {
    Record::new((0..len).collect(), Completion::Failure("lost"))
}

fn buffered(flow: Flow, size: usize) -> Flow {
    flow.buffer(size, Prefetch::KeepFull, WhenFull::DropNewest).boxed()
}

/// Each accepts `LEN` values and then fails, without waiting for demand.
const HOLDERS: [Named<fn() -> Flow>; 6] = [
    ("channel", || failed_channel(LEN)),
    ("buffer", || buffered(failed_record(LEN).boxed(), 16)),
    ("flat_map", || failed_record(LEN).boxed().flat_map(just).boxed()),
    ("flat_map of runs", || {
        failed_record(LEN / 100)
            .flat_map(|n| (n * 100..n * 100 + 100).publisher().set_failure_type())
            .boxed()
    }),
    ("create", || {
        let values = create(Overflow::Unbounded, |emitter| {
            (0..LEN).for_each(|n| emitter.send(n));
            emitter.fail("lost");
            || {}
        });
        values.boxed()
    }),
    ("replay", || {
        let subject = ReplaySubject::new(LEN as usize);
        (0..LEN).for_each(|n| subject.send(n));
        subject.send_completion(Completion::Failure("lost"));
        subject.publisher().boxed()
    }),
];

const WINDOWS: [(&str, Operator); 24] = [
    ("nothing", |flow, _| flow),
    ("receive_on", |flow, clock| flow.receive_on(clock).boxed()),
    ("two hops", |flow, clock| flow.subscribe_on(clock.clone()).receive_on(clock).boxed()),
    ("delay", |flow, clock| flow.delay(ms(1), clock).boxed()),
    ("buffer", |flow, _| buffered(flow, 3)),
    ("limit_rate", |flow, clock| flow.limit_rate(5).receive_on(clock).boxed()),
    ("flat_map", |flow, _| flow.flat_map(just).boxed()),
    ("flat_map_max", |flow, _| flow.flat_map_max(ONE, |n| just(n).boxed()).boxed()),
    ("concat_map", |flow, _| flow.concat_map(|n| just(n).boxed()).boxed()),
    ("flat_map_ordered", |flow, _| flow.flat_map_ordered(Demand::max(4), just).boxed()),
    ("an inner", |flow, _| Some(flow).publisher().set_failure_type().flat_map(|it| it).boxed()),
    ("switch_map", |flow, _| Some(flow).publisher().set_failure_type().switch_to_latest().boxed()),
    ("expand", |flow, _| flow.expand(ONE, |_| Empty::new()).boxed()),
    ("merge", |flow, _| flow.merge(Empty::never()).boxed()),
    ("race", |flow, _| flow.race(Empty::never()).boxed()),
    ("zip", |values, _| values.limit_rate(usize::MAX).zip(flow(0..)).map(|row| row.0).boxed()),
    ("zip of hops", |values, clock| {
        let paced = values.limit_rate(usize::MAX).receive_on(clock.clone());
        paced.zip(flow(0..).receive_on(clock)).map(|row| row.0).boxed()
    }),
    ("catch", |flow, _| flow.catch(Fail::new).boxed()),
    ("prefix", |flow, clock| flow.receive_on(clock).prefix(9_999).boxed()),
    ("handle_events", |flow, _| flow.handle_events(|hooks| hooks.on_request(drop)).boxed()),
    ("collect_count", |flow, _| {
        flow.collect_count(7).concat_map(|all| crate::flow(all.into_iter())).boxed()
    }),
    ("collect_time", |flow, clock| {
        let batches = flow.collect_time_or_count(ms(1), 7, clock);
        batches.concat_map(|all| crate::flow(all.into_iter())).boxed()
    }),
    ("share_paced", |flow, _| flow.single_use().share_paced(4).boxed()),
    ("partition", |flow, _| flow.partition(|_| true).0.boxed()),
];

fn read_with_sink(flow: Flow, clock: &TestScheduler) -> Outcome {
    let (values, end) = (Log::new(), Log::new());
    let _handle =
        flow.receive_on(clock.clone()).sink_with_completion(values.writer(), end.writer());
    clock.run();
    (values.take(), end.take().pop().expect("it ends").into_result())
}

fn read_one_by_one(flow: Flow, clock: &TestScheduler) -> Outcome {
    let (mut stream, mut values) = (flow.values(ONE), Vec::new());
    for _ in 0..10 * LEN {
        match Pin::new(&mut stream).poll_next(&mut Context::from_waker(Waker::noop())) {
            Poll::Ready(Some(Ok(value))) => values.push(value),
            Poll::Ready(end) => return (values, end.transpose().map(drop)),
            Poll::Pending => clock.run(),
        }
    }
    panic!("it never ended")
}

#[track_caller]
fn assert_whole((mut values, end): Outcome, case: &str) {
    values.sort_unstable();
    assert_eq!((values.len(), end), (LEN as usize, Err("lost")), "{case}");
    assert!(values.into_iter().eq(0..LEN), "{case}");
}

#[test]
fn a_sink_gets_every_accepted_value_through_any_window() {
    for (holder, make) in HOLDERS {
        for (window, apply) in WINDOWS {
            let clock = TestScheduler::new();
            let outcome = read_with_sink(apply(make(), clock.clone()), &clock);
            assert_whole(outcome, &format!("{holder}, {window}"));
        }
    }
}

#[test]
fn a_stream_gets_every_accepted_value_through_any_window() {
    for (holder, make) in HOLDERS {
        for (window, apply) in WINDOWS {
            let clock = TestScheduler::new();
            let outcome = read_one_by_one(apply(make(), clock.clone()), &clock);
            assert_whole(outcome, &format!("{holder}, {window}"));
        }
    }
}

#[test]
fn a_producer_on_another_thread_loses_nothing_to_a_hop() {
    within_deadline(|| {
        let (sender, values) = channel(16);
        let (seen, ui) = (Log::new(), SerialQueue::new("ui"));
        let all = values.receive_on(ui).inspect({
            let seen = seen.clone();
            move |n| seen.push(*n)
        });
        let all = all.all_values();
        (0..LEN).for_each(|n| sender.send(n).unwrap());
        sender.fail("lost");
        let end = all.wait().map(drop);
        assert_whole((seen.take(), end), "threads");
    });
}

#[test]
fn send_to_passes_on_every_accepted_value() {
    within_deadline(|| {
        let (sender, receiver) = crossbeam::channel::bounded(1);
        let sent = failed_channel(100).send_to(sender);
        assert!(receiver.iter().eq(0..100));
        assert_eq!(sent.wait(), Err(SendToError::Upstream("lost")));
    });
}

#[test]
fn a_subscriber_that_limits_its_demand_gets_that_much_and_then_the_failure() {
    for demand in [0, 2, 1_500, 2_099] {
        for (window, apply) in [WINDOWS[1], WINDOWS[2], WINDOWS[3], WINDOWS[17]] {
            let clock = TestScheduler::new();
            let paced = apply(failed_channel(LEN), clock.clone()).receive_on(clock.clone());
            let subscriber = TestSubscriber::attach(paced, Demand::max(demand));
            clock.run();
            assert_eq!(subscriber.values().len(), demand, "{window}");
            assert_eq!(subscriber.history().pop(), Some(Failure("lost")), "{window}, {demand}");
        }
    }
}

#[test]
fn a_failure_of_one_input_follows_what_pacing_held_back_of_another() {
    let clock = TestScheduler::new();
    let expected = (Vec::from_iter(0..100), Err("lost"));
    let inner = |n| if n == 0 { flow(0..100) } else { Fail::new("lost").boxed() };
    let cases = [
        flow(0..100).merge(Fail::new("lost")).merge(flow(500..600)).boxed(),
        (0..100).publisher().set_failure_type().merge(failed_record(0)).boxed(),
        flow(0..2).flat_map(inner).boxed(),
        flow(0..9).flat_map_ordered(Demand::max(4), inner).boxed(),
    ];
    for (index, case) in cases.into_iter().enumerate() {
        assert_eq!(read_one_by_one(case, &clock), expected, "case {index}");
    }
}

#[test]
fn the_failure_of_a_sequence_follows_the_whole_of_its_last_inner() {
    let runs = failed_record(2).concat_map(|n| flow(n * 5_000..(n + 1) * 5_000));
    let outcome = read_with_sink(runs.boxed(), &TestScheduler::new());
    assert_eq!(outcome, (Vec::from_iter(0..10_000), Err("lost")));
}

#[test]
fn a_failure_still_cancels_running_inners_and_drops_an_open_batch() {
    let (clock, inner) = (TestScheduler::new(), PassthroughSubject::<u32, &str>::new());
    let view = inner.publisher();
    let unread = failed_channel(2).flat_map(move |_| view.clone()).values(ONE);
    assert_eq!(inner.subscriber_count(), 0);
    assert_eq!(Vec::from_iter(unread.blocking_iter()), [Err("lost")]);

    let batches = failed_channel(5).collect_count(3).map(|batch| batch.len() as u32);
    assert_eq!(read_with_sink(batches.boxed(), &clock), (vec![3], Err("lost")));

    let unpaired = failed_channel(5).zip(Empty::<u32, _>::never()).map(|row| row.0);
    assert_eq!(read_with_sink(unpaired.boxed(), &clock), (vec![], Err("lost")));
}

#[test]
fn a_pipeline_takes_no_more_jobs_than_it_can_use() {
    let cases: [(&str, usize, Operator); 13] = [
        ("prefix", 2, |jobs, clock| jobs.receive_on(clock).prefix(2).boxed()),
        ("first", 1, |jobs, clock| jobs.receive_on(clock).first().boxed()),
        ("output_at", 4, |jobs, clock| jobs.receive_on(clock).output_at(3).boxed()),
        ("output_in", 5, |jobs, clock| jobs.receive_on(clock).output_in(3..5).boxed()),
        ("filter", 3, |jobs, clock| {
            jobs.receive_on(clock).filter(|n| n % 2 == 0).prefix(2).boxed()
        }),
        ("delay", 2, |jobs, clock| jobs.delay(ms(1), clock).prefix(2).boxed()),
        ("catch", 2, |jobs, clock| jobs.receive_on(clock).catch(Fail::new).prefix(2).boxed()),
        ("buffer", 2, |jobs, _| buffered(jobs, 16).prefix(2).boxed()),
        ("buffer, hop", 2, |jobs, clock| buffered(jobs, 16).receive_on(clock).prefix(2).boxed()),
        ("flat_map", 2, |jobs, clock| jobs.flat_map(just).receive_on(clock).prefix(2).boxed()),
        ("concat_map", 2, |jobs, clock| jobs.concat_map(just).receive_on(clock).prefix(2).boxed()),
        ("batches", 6, |jobs, clock| {
            jobs.receive_on(clock).collect_count(3).prefix(2).map(|_| 0).boxed()
        }),
        ("zip", 2, |jobs, clock| {
            jobs.receive_on(clock).zip(flow(0..)).prefix(2).map(|_| 0).boxed()
        }),
    ];
    for (name, used, apply) in cases {
        let ((sender, jobs), clock) = (crossbeam::channel::unbounded(), TestScheduler::new());
        (0..100).for_each(|n| sender.send(n).unwrap());
        let source = from_receiver(jobs.clone()).set_failure_type().boxed();
        let subscriber = TestSubscriber::attach(apply(source, clock.clone()), Demand::UNLIMITED);
        clock.run();
        assert_eq!(subscriber.history().pop(), Some(Finished), "{name}");
        assert_eq!(jobs.len(), 100 - used, "{name}");
    }
}

#[test]
fn a_prefix_changes_neither_the_rows_nor_the_timing_before_it() {
    let rows = flow(0..10).combine_latest(flow(0..3)).prefix(2).all_values();
    assert_eq!(rows.wait(), Ok(vec![(9, 0), (9, 1)]));

    let clock = TestScheduler::new();
    let late = || flow(0..9).delay(ms(10), clock.clone());
    let merged = late().merge(late()).merge(late()).prefix(20);
    let subscriber = TestSubscriber::attach(merged, Demand::UNLIMITED);
    clock.advance_by(ms(10));
    assert_eq!(subscriber.values().len(), 20);
}

#[test]
fn an_outer_of_unknown_pacing_is_not_read_far_ahead_of_a_ready_inner() {
    let (read, lead) = (Log::new(), Log::new());
    let counted = flow(0..20_000).inspect({
        let read = read.clone();
        move |n| read.push(*n)
    });
    let unknown = just(0).concat_map(|_| Empty::new().boxed()).append(counted);
    assert_eq!(unknown.pacing(), penstock::Pacing::Unknown);

    let (seen, mut newest) = (lead.clone(), 0);
    let triples = unknown.concat_map(|n| flow([n; 3].into_iter())).inspect(move |n| {
        newest = read.take().pop().unwrap_or(newest);
        seen.push(newest - n);
    });
    let subscriber =
        TestSubscriber::new(Demand::NONE).returning(Demand::max(1_000_000)).subscribe_to(triples);
    // Late, so that the outer is no longer on the stack and can answer a request on the spot.
    subscriber.request(ONE);
    assert_eq!(subscriber.values().len(), 60_000);
    assert!(lead.take().into_iter().max() <= Some(1_024));
}
