use penstock::Pacing;
use penstock::prelude::*;
use penstock::publishers::{Deferred, Just, Record, channel};
use penstock::testing::{Signal::*, TestPublisher, TestScheduler, TestSubscriber, check_operator};

use crate::support::ms;

type Source = TestPublisher<i32, &'static str>;

fn failing(values: &[i32]) -> Record<i32, &'static str> {
    Record::new(values.to_vec(), Completion::Failure("lost"))
}

#[test]
fn conformance() {
    check_operator(|upstream| upstream.delay_failure(|upstream| upstream));
    check_operator(|upstream| upstream.delay_failure(|upstream| upstream.map(|n| n + 1)));
}

#[test]
fn running_jobs_end_and_batches_are_flushed_first() {
    let clock = TestScheduler::new();
    let worker = clock.clone();
    let job = move |n| Just::new(n).set_failure_type().delay(ms(5), worker.clone());
    let done = failing(&[1, 2, 3]).delay_failure(|jobs| jobs.flat_map(job).collect_count(2));
    let subscriber = TestSubscriber::attach(done, Demand::UNLIMITED);
    clock.run();
    let expected = [Subscribed, Value(vec![1, 2]), Value(vec![3]), Failure("lost")];
    assert_eq!(subscriber.history(), expected);
}

#[test]
fn what_a_channel_accepted_is_kept_for_a_subscriber_that_limits_its_demand() {
    let (sender, lines) = channel(8);
    let batches = lines.delay_failure(|lines| lines.collect_count(2));
    let subscriber = TestSubscriber::attach(batches, Demand::NONE);
    (1..=3).for_each(|n| sender.send(n).unwrap());
    sender.fail("lost");
    subscriber.request(Demand::max(1));
    assert_eq!(subscriber.take_history(), [Subscribed, Value(vec![1, 2])]);
    subscriber.request(Demand::max(1));
    assert_eq!(subscriber.take_history(), [Value(vec![3]), Failure("lost")]);
}

#[test]
fn a_failure_of_the_pipeline_wins() {
    let both = failing(&[1]).delay_failure(|it| it.collect().try_map(|_| Err::<(), _>("own")));
    assert_eq!(both.all_values().wait(), Err("own"));
}

#[test]
fn each_subscription_has_its_own_failure() {
    let source = Source::new();
    let counts = source.clone().delay_failure(|it| it.count());
    let [failed, finished] = [(); 2].map(|()| TestSubscriber::attach(counts.clone(), Demand::NONE));
    source.nth(0).fail("lost");
    source.nth(1).finish();
    [&finished, &failed].into_iter().for_each(|it| it.request(Demand::max(1)));
    assert_eq!(finished.history(), [Subscribed, Value(0), Finished]);
    assert_eq!(failed.history(), [Subscribed, Value(0), Failure("lost")]);
}

#[test]
fn the_failure_need_not_be_clone() {
    let lines = [Ok(1), Err(anyhow::anyhow!("disk"))].into_iter().try_publisher();
    let batches = lines.delay_failure(|lines| lines.collect_count(9)).results().all_values();
    let batches = batches.wait().unwrap().into_iter().map(|it| it.map_err(|e| e.to_string()));
    assert_eq!(Vec::from_iter(batches), [Ok(vec![1]), Err("disk".into())]);
}

#[test]
fn it_keeps_the_pacing_of_an_erased_upstream() {
    for pacing in [Pacing::Waits, Pacing::Drops, Pacing::Unknown] {
        let erased = Source::with_pacing(pacing).erase();
        assert_eq!(erased.delay_failure(|it| it.collect_count(2)).pacing(), pacing);
    }
}

#[test]
fn a_queue_in_the_pipeline_loses_nothing_of_an_erased_subject_behind_a_closure() {
    let (subject, clock) = (PassthroughSubject::<u32>::new(), TestScheduler::new());
    let worker = clock.clone();
    let erased = subject.publisher().erase();
    let moved = erased.delay_failure(|it| Deferred::new(|| it).receive_on(worker));
    let subscriber = TestSubscriber::attach(moved, Demand::UNLIMITED);
    (0..5_000).for_each(|n| subject.send(n));
    clock.run();
    assert_eq!(subscriber.values().len(), 5_000);
}
