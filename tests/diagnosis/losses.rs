use penstock::diagnosis::Loss::{self, *};
use penstock::operators::{Prefetch, Throttle, WhenFull};
use penstock::prelude::*;
use penstock::publishers::{self, Empty, Just, Record, Timer, channel, create};
use penstock::subjects::ReplaySubject;
use penstock::testing::TestScheduler;

use crate::support::{ms, panic_message};
use crate::{ALL, Fallible, Numbers, ONE, Run, never, node, run, send};

const NONE: Demand = Demand::NONE;
const FAILURE: Completion<&str> = Completion::Failure("lost");

impl<T: Send, E: Send> Run<T, E> {
    /// Asserts that this is the only loss.
    #[track_caller]
    fn assert_lost(&self, name: &str, count: usize, loss: Loss) {
        let snapshot = self.snapshot();
        let lost = (node(&snapshot, name).dropped_for(loss), snapshot.dropped());
        assert_eq!(lost, (count, count), "{snapshot}");
    }
}

#[test]
fn a_subject_loses_what_this_pipeline_did_not_ask_for() {
    let subject = Numbers::new();
    let narrow = run(ALL, subject.publisher().flat_map_max(Demand::max(3), never));
    let (direct, keen) = (run(ONE, subject.clone()), run(ALL, subject.clone()));
    send(&subject, 20);
    subject.send_completion(Completion::Finished);
    narrow.assert_lost("PassthroughSubject", 17, NoDemand);
    direct.assert_lost("PassthroughSubject", 19, NoDemand);
    keen.assert_lost("PassthroughSubject", 0, NoDemand);
}

#[test]
fn a_subject_with_a_memory_holds_what_it_can() {
    let (current, replay) = (CurrentValueSubject::<u32>::new(0), ReplaySubject::<u32>::new(1));
    let (newest, every) = (run(NONE, current.publisher()), run(NONE, replay.publisher()));
    assert_eq!(node(&newest.snapshot(), "CurrentValueSubject").held(), 1);
    for n in 1..=3 {
        current.send(n);
        replay.send(n);
    }
    newest.assert_lost("CurrentValueSubject", 3, NoDemand);
    assert_eq!(node(&newest.snapshot(), "CurrentValueSubject").held(), 1);
    every.reader.request(ONE);
    every.assert_lost("ReplaySubject", 0, NoDemand);
    assert_eq!(node(&every.snapshot(), "ReplaySubject").held(), 2);
}

#[test]
fn a_share_and_a_timer_lose_what_nobody_asked_for() {
    run(ONE, (0..5).publisher().share()).assert_lost("share", 4, NoDemand);

    let clock = TestScheduler::new();
    let ticks = run(ONE, Timer::every(ms(1), clock.clone()));
    clock.advance_by(ms(4));
    ticks.assert_lost("Timer::every", 3, NoDemand);
}

#[test]
fn overflow_is_counted_where_it_happens() {
    let numbers = || (0..5).publisher().set_failure_type::<()>();
    for when_full in [WhenFull::DropNewest, WhenFull::DropOldest] {
        run(NONE, numbers().buffer(2, Prefetch::Unlimited, when_full))
            .assert_lost("buffer", 3, Overflow);
    }
    let failed = run(NONE, numbers().buffer(2, Prefetch::Unlimited, WhenFull::Fail(|| ())));
    let snapshot = failed.snapshot();
    let buffer = node(&snapshot, "buffer");
    assert_eq!([Overflow, Failure].map(|loss| buffer.dropped_for(loss)), [1, 2]);

    for overflow in [publishers::Overflow::DropNewest(2), publishers::Overflow::DropOldest(2)] {
        let burst = create::<u32, Never, _, _>(overflow, |emitter| {
            (0..5).for_each(|n| emitter.send(n));
            || drop(emitter)
        });
        let created = run(NONE, burst);
        created.assert_lost("create", 3, Overflow);
        assert_eq!(node(&created.snapshot(), "create").held(), 2);
    }
}

#[test]
fn a_failure_loses_what_was_held() {
    let (subject, clock) = (Fallible::new(), TestScheduler::new());
    let up = || subject.publisher();
    let hang = |_| Empty::<u32, &str>::never();
    let kept = || up().buffer(9, Prefetch::Unlimited, WhenFull::DropNewest);
    let runs = [
        ("collect_count", run(ALL, up().collect_count(9).map(drop))),
        ("sliding", run(ALL, up().sliding(9, 1).map(drop))),
        ("collect", run(ALL, up().collect().map(drop))),
        ("collect_time", run(ALL, up().collect_time(ms(9), clock.clone()).map(drop))),
        ("chunk_by", run(ALL, up().chunk_by(|_| ()).map(drop))),
        ("collect_until_output", run(ALL, up().collect_until_output(hang(0)).map(drop))),
        ("zip", run(ALL, up().zip(hang(0)).map(drop))),
        ("buffer", run(NONE, kept().map(drop))),
    ];
    send(&subject, 3);
    for (name, run) in &runs {
        assert_eq!((*name, node(&run.snapshot(), name).held()), (*name, 3));
    }
    subject.send_completion(FAILURE);
    clock.run();
    runs.iter().for_each(|(name, run)| run.assert_lost(name, 3, Failure));
}

#[test]
fn a_failure_loses_an_open_batch_that_is_read_in_place() {
    let batches = || Record::new(vec![1, 2, 3, 4, 5], FAILURE).collect_count(3);
    run(ALL, batches()).assert_lost("collect_count", 2, Failure);
    let written = batches().concat_map(|batch| Just::new(batch).set_failure_type());
    run(ALL, written).assert_lost("collect_count", 2, Failure);

    let lines = Record::new(vec![1, 2, 3, 4, 5], FAILURE);
    run(ALL, lines.delay_failure(|it| it.collect_count(3))).assert_lost(
        "collect_count",
        0,
        Failure,
    );
}

#[test]
fn a_failure_loses_what_waited_in_a_channel_or_a_half() {
    let (sender, lines) = channel(8);
    let reading = run(ONE, lines);
    (0..4).for_each(|n| sender.send(n).unwrap());
    assert_eq!(node(&reading.snapshot(), "channel").held(), 3);
    sender.fail("lost");
    reading.assert_lost("channel", 3, Failure);

    let (evens, odds) = Record::new(vec![0, 2, 4, 1], FAILURE).partition(|n| n % 2 == 0);
    let (evens, _odds) = (run(NONE, evens), run(ALL, odds));
    evens.assert_lost("partition", 3, Failure);
}

#[test]
fn a_failure_loses_jobs_that_waited_for_a_slot() {
    let (jobs, result) = (Fallible::new(), Fallible::new());
    let results = result.publisher();
    let work = move |_| results.clone();
    let serial = run(ALL, jobs.publisher().concat_map(work.clone()));
    let queued = run(ALL, jobs.publisher().flat_map_queued(ONE, work));
    send(&jobs, 4);
    result.send_completion(FAILURE);
    serial.assert_lost("concat_map", 3, Failure);
    queued.assert_lost("flat_map_queued", 3, Failure);
}

#[test]
fn a_failure_downstream_loses_what_was_held_upstream_and_a_cancel_does_not() {
    let (subject, other) = (Fallible::new(), Fallible::new());
    let batches = || subject.publisher().collect_count(9).map(|_| 0);
    let (failed, cancelled) = (run(ALL, batches().merge(other.publisher())), run(ALL, batches()));
    send(&subject, 3);
    other.send_completion(FAILURE);
    cancelled.reader.cancel();

    failed.assert_lost("collect_count", 3, Failure);
    cancelled.assert_lost("collect_count", 0, Failure);
    assert_eq!(node(&cancelled.snapshot(), "collect_count").discarded(), 3);
}

#[test]
fn a_panic_loses_what_was_queued() {
    let clock = TestScheduler::new();
    let hopped = run(ALL, (0..4).publisher().receive_on(clock.clone()).inspect(|_| panic!("bad")));
    assert_eq!(panic_message(|| clock.run()), "bad");
    hopped.assert_lost("receive_on", 3, Failure);
}

#[test]
fn what_is_thinned_by_design_is_not_lost() {
    let (subject, clock) = (Numbers::new(), TestScheduler::new());
    let up = || subject.publisher();
    let runs = [
        ("filter", run(ALL, up().filter(|n| *n == 4))),
        ("drop_first", run(ALL, up().drop_first(4))),
        ("distinct", run(ALL, up().map(|_| 0).distinct())),
        ("last", run(ALL, up().last())),
        ("debounce", run(ALL, up().debounce(ms(1), clock.clone()))),
        ("throttle", run(NONE, up().throttle(ms(1), clock.clone(), Throttle::Latest))),
        ("conflate", run(NONE, up().conflate())),
        ("conflate_by_key", run(NONE, up().conflate_by_key(|_| ()))),
    ];
    let (switched, busy) = (run(ALL, up().switch_map(never)), run(ALL, up().exhaust_map(never)));
    send(&subject, 5);
    subject.send_completion(Completion::Finished);
    for (name, run) in &runs {
        run.reader.request(ONE);
        clock.run();
        let snapshot = run.snapshot();
        let node = node(&snapshot, name);
        assert_eq!((node.delivered(), node.thinned(), snapshot.dropped()), (1, 4, 0), "{snapshot}");
    }
    assert_eq!((switched.snapshot().dropped(), busy.snapshot().dropped()), (0, 0));
}
