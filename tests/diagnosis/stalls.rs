use std::future::ready;
use std::thread;

use penstock::diagnosis::Cause::{
    self, Callback, NoDemand, NotConnected, SilentInput, SlotsTaken, SlowMember,
};
use penstock::prelude::*;
use penstock::publishers::{Just, Timer, from_future, zip_many};
use penstock::schedulers::{RunLoop, ThreadPool};
use penstock::testing::{TestScheduler, TestSubscriber};

use crate::support::{DEADLINE, Latch, Log, ms, within_deadline};
use crate::{ALL, Numbers, ONE, Run, blocker, never, node, run, send};

#[test]
fn a_subscriber_that_asks_for_nothing() {
    let idle = run(ONE, (0..5).publisher().limit_rate(2));
    idle.assert_stall(NoDemand, "subscriber");
    assert!(idle.snapshot().stall().unwrap().to_string().contains("`limit_rate` at "));
    idle.reader.request(ALL);
    idle.assert_no_stall();
}

#[test]
fn a_pipeline_that_has_ended_has_none() {
    let subject = PassthroughSubject::<u32, ()>::new();
    let (cancelled, failed) = (run(ONE, subject.publisher()), run(ONE, subject.publisher()));
    subject.send(1);
    cancelled.reader.cancel();
    subject.send_completion(Completion::Failure(()));
    cancelled.assert_no_stall();
    failed.assert_no_stall();
}

#[test]
fn waiting_for_the_only_source_or_a_timer_is_none() {
    let (subject, clock) = (Numbers::new(), TestScheduler::new());
    let source = subject.publisher();
    let runs = [
        source.clone().boxed(),
        source.clone().filter(|_| false).boxed(),
        source.clone().debounce(ms(5), clock.clone()).boxed(),
        source.clone().delay(ms(5), clock.clone()).boxed(),
        source.clone().collect_count(9).map(|_| 0).boxed(),
        source.clone().flat_map(never).boxed(),
        source.clone().flat_map_max(ONE, Just::new).boxed(),
        source.clone().merge(never(())).boxed(),
        source.clone().share().boxed(),
        source.clone().share_paced(1).boxed(),
        source.clone().zip(source.clone()).map(|_| 0).boxed(),
        never(()).with_latest_from(source.clone()).map(|_| 0).boxed(),
        Just::new(0).concat_map(move |_| source.clone()).boxed(),
        Timer::every(ms(5), clock.clone()).map(|_| 0).boxed(),
    ]
    .map(|pipeline| run(ALL, pipeline));
    runs.iter().for_each(Run::assert_no_stall);
    send(&subject, 3);
    runs.iter().for_each(Run::assert_no_stall);
    clock.advance_by(ms(12));
    runs.iter().for_each(Run::assert_no_stall);
}

#[test]
fn a_join_with_a_silent_input() {
    let (loud, quiet) = (Numbers::new(), Numbers::new());
    let (a, b) = (|| loud.publisher(), || quiet.publisher());
    let zipped = run(ALL, a().zip(b()));
    let many = run(ALL, zip_many([a(), a(), b()]));
    let sequence = run(ALL, (0..).publisher().zip(b()));
    let latest = run(ALL, a().combine_latest(b()));
    let paired = run(ALL, a().with_latest_from(b()));
    let sampled = run(ALL, a().sample(b()));
    let shut = run(ALL, a().drop_until_output(b()));
    send(&loud, 2);

    zipped.assert_stall(SilentInput, "zip");
    many.assert_stall(SilentInput, "zip_many");
    sequence.assert_stall(SilentInput, "zip");
    latest.assert_stall(SilentInput, "combine_latest");
    paired.assert_stall(SilentInput, "with_latest_from");
    sampled.assert_stall(SilentInput, "sample");
    shut.assert_stall(SilentInput, "drop_until_output");

    quiet.send(0);
    assert!(zipped.snapshot().stall().unwrap().to_string().contains("has sent only 1 value:"));
    latest.assert_no_stall();
    paired.assert_no_stall();
    sampled.assert_no_stall();
    shut.assert_no_stall();
}

#[test]
fn slots_taken_by_inners_that_do_not_end() {
    let (jobs, two) = (Numbers::new(), Demand::max(2));
    let runs = [
        ("flat_map_max", run(ALL, jobs.publisher().flat_map_max(two, never))),
        ("flat_map_max", run(ALL, (0..9).publisher().flat_map_max(two, never))),
        ("flat_map_ordered", run(ALL, jobs.publisher().flat_map_ordered(two, never))),
        ("concat_map", run(ALL, jobs.publisher().concat_map(never))),
        ("flat_map_queued", run(ALL, jobs.publisher().flat_map_queued(two, never))),
        ("flat_map_keyed", run(ALL, jobs.publisher().flat_map_keyed(two, |n| *n, never))),
        ("expand", run(ALL, jobs.publisher().expand(two, never))),
        ("map_async", run(ALL, jobs.publisher().map_async(two, |_| std::future::pending()))),
    ];
    send(&jobs, 5);
    runs.iter().for_each(|(name, run)| run.assert_stall(SlotsTaken, name));
}

#[test]
fn a_slot_that_is_freed_ends_the_stall() {
    let (jobs, result) = (Numbers::new(), Numbers::new());
    let results = result.publisher();
    let working = run(ALL, jobs.publisher().flat_map_max(ONE, move |_| results.clone().first()));
    jobs.send(1);
    working.assert_stall(SlotsTaken, "flat_map_max");
    result.send(1);
    working.assert_no_stall();
}

#[test]
fn a_connectable_that_nobody_connected() {
    let connectable = never(()).make_connectable();
    let waiting = run(ALL, connectable.clone());
    assert_eq!(waiting.snapshot().stall().unwrap().cause(), NotConnected);
    let connection = connectable.connect();
    waiting.assert_no_stall();
    drop(connection);
    assert_eq!(waiting.snapshot().stall().unwrap().cause(), NotConnected);

    let subject = Numbers::new();
    run(ALL, never(()).multicast(&subject).erase()).assert_stall(NotConnected, "multicast");
    run(ALL, never(()).make_connectable().first()).assert_stall(NotConnected, "make_connectable");
}

#[test]
fn work_on_a_run_loop_that_does_not_run() {
    let main = RunLoop::new();
    let (on, one) = (|| main.scheduler(), || Just::new(1).append(never(())));
    let runs = [
        ("receive_on", run(ALL, one().receive_on(on()))),
        ("receive_on", run(ALL, Just::new(1).ignore_output().map(|_| 0).receive_on(on()))),
        ("subscribe_on", run(ALL, one().subscribe_on(on()))),
        ("delay", run(ALL, one().delay(ms(0), on()))),
        ("debounce", run(ALL, one().debounce(ms(0), on()))),
        ("par_map", run(ALL, one().par_map(ONE, on(), |n| n))),
        ("from_future", run(ALL, from_future(ready(1)).poll_on(on()))),
        ("Timer::after", run(ALL, Timer::after(ms(0), on()).map(|_| 0))),
    ];
    runs.iter().for_each(|(name, run)| run.assert_stall(Cause::Scheduler, name));
    assert!(
        main.run_until(DEADLINE, || runs.iter().all(|(_, it)| it.snapshot().stall().is_none()))
    );
}

#[test]
fn a_repeating_timer_that_is_overdue() {
    let main = RunLoop::new();
    let ticks = run(ALL, Timer::every(ms(1), main.scheduler()));
    let set = main.scheduler().now();
    while main.scheduler().now() < set + ms(1) {
        thread::yield_now();
    }
    ticks.assert_stall(Cause::Scheduler, "Timer::every");
}

#[test]
fn work_on_a_pool_whose_threads_are_taken() {
    let (pool, gate) = (ThreadPool::new(1), Latch::default());
    let held = gate.clone();
    pool.schedule(move || held.wait());
    run(ALL, Just::new(1).receive_on(pool.clone())).assert_stall(Cause::Scheduler, "receive_on");
    gate.open();
}

#[test]
fn the_furthest_cause_is_named() {
    let (jobs, clock) = (Numbers::new(), TestScheduler::new());
    let slow = move |job| Just::new(job).receive_on(clock.clone());
    let nested = run(ALL, jobs.publisher().flat_map_max(ONE, slow).zip(jobs.publisher()));
    jobs.send(1);
    let snapshot = nested.snapshot();
    assert!(node(&snapshot, "receive_on").is_culprit(), "{snapshot}");
}

#[test]
fn a_subscriber_that_has_not_returned() {
    within_deadline(|| {
        let (subject, (block, entered, gate)) = (Numbers::new(), blocker());
        let (hopped, diagnosis) = subject.publisher().receive_on(ThreadPool::new(1)).diagnose();
        let _listening = hopped.sink(block);
        subject.send(1);
        entered.recv().unwrap();
        subject.send(2);

        let snapshot = diagnosis.snapshot();
        let stall = snapshot.stall().unwrap();
        assert_eq!(stall.cause(), Callback);
        assert!(stall.to_string().contains("from `receive_on` at "), "{stall}");
        assert!(node(&snapshot, "subscriber").is_culprit());
        assert_eq!(node(&snapshot, "receive_on").held(), 1);
        subject.send_completion(Completion::Finished);
        gate.open();
        entered.recv().unwrap();
    });
}

#[test]
fn a_closure_that_has_not_returned() {
    within_deadline(|| {
        let (subject, (block, entered, gate)) = (Numbers::new(), blocker());
        let mapped = run(ALL, subject.publisher().limit_rate(9).map(block).collect_count(2));
        let sender = thread::spawn(move || subject.send(1));
        entered.recv().unwrap();
        mapped.assert_stall(Callback, "limit_rate");
        gate.open();
        sender.join().unwrap();
        mapped.assert_no_stall();
    });
}

#[test]
fn a_snapshot_from_a_callback_does_not_blame_that() {
    let (subject, stalls) = (Numbers::new(), Log::new());
    let (pipeline, diagnosis) = subject.publisher().diagnose();
    let log = stalls.clone();
    let _listening = pipeline.sink(move |_| log.push(diagnosis.snapshot().stall()));
    subject.send(1);
    assert_eq!(stalls.take(), [None]);
}

#[test]
fn a_slow_member_of_share_paced_whoever_came_first() {
    for is_slow_first in [true, false] {
        let clock = TestScheduler::new();
        let shared = (0..9).publisher().subscribe_on(clock.clone()).share_paced(2);
        let slow = || TestSubscriber::attach(shared.clone(), ONE);
        let early = is_slow_first.then(slow);
        let fast = run(ALL, shared.clone());
        let slow = early.unwrap_or_else(slow);
        clock.run();

        let stall = fast.snapshot().stall().unwrap();
        assert_eq!(stall.cause(), SlowMember);
        assert!(stall.to_string().starts_with(&format!("`share_paced` at {}", file!())));
        slow.request(ALL);
        clock.run();
        fast.assert_no_stall();
    }
}

#[test]
fn a_slow_or_absent_half_of_a_partition() {
    for is_subscribed in [true, false] {
        let (evens, odds) = (0..9_000).publisher().partition(|n| n % 2 == 0);
        let mut odds = Some(odds);
        let slow = odds.take_if(|_| is_subscribed).map(|odds| TestSubscriber::attach(odds, ONE));
        let fast = run(ALL, evens);

        let stall = fast.snapshot().stall().unwrap();
        assert_eq!(stall.cause(), SlowMember);
        assert!(stall.to_string().starts_with(&format!("`partition` at {}", file!())));
        slow.inspect(|slow| slow.cancel());
        drop(odds);
        fast.assert_no_stall();
    }
}

#[test]
fn a_slow_group() {
    let (groups, diagnosis) = (0..9_000).publisher().group_by(|n| n % 2).diagnose();
    let readers = Log::new();
    let keep = readers.writer();
    let _listening = groups.sink(move |(key, group)| {
        keep(TestSubscriber::attach(group, if key == 0 { ALL } else { ONE }));
    });
    assert_eq!(diagnosis.snapshot().stall().unwrap().cause(), SlowMember);
    readers.take().iter().for_each(|reader| reader.request(ALL));
    assert_eq!(diagnosis.snapshot().stall(), None);
}
