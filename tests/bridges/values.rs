use std::pin::Pin;
use std::sync::Arc;
use std::task::Poll::{self, Pending, Ready};

use futures_core::{FusedStream, Stream};
use penstock::prelude::*;
use penstock::schedulers::{SerialQueue, ThreadPool};
use penstock::subscribers::Values;
use penstock::testing::{Call::*, TestPublisher};

use crate::support::{Census, DEADLINE, on_small_stack, panic_message, within_deadline};
use crate::{ONE, Task};

fn next<T, E>(task: &Arc<Task>, values: &mut Values<T, E>) -> Poll<Option<Result<T, E>>> {
    task.poll(|cx| Pin::new(values).poll_next(cx))
}

#[test]
fn asks_for_the_prefetch_at_once_and_one_more_for_each_read() {
    let source = TestPublisher::<u8>::new();
    let mut values = source.clone().values(Demand::max(2));
    source.send(1);
    source.send(2);
    assert_eq!(source.history(), [Subscribe, Request(Demand::max(2))]);

    assert_eq!(next(&Task::new(), &mut values), Ready(Some(Ok(1))));
    drop(values);
    assert_eq!(source.history(), [Subscribe, Request(Demand::max(2)), Request(ONE), Cancel]);
}

#[test]
fn wakes_only_the_task_that_polled_last() {
    let source = TestPublisher::<u8>::new();
    let mut values = source.clone().values(ONE);
    let (first, second) = (Task::new(), Task::new());
    assert_eq!([next(&first, &mut values), next(&second, &mut values)], [Pending, Pending]);
    source.finish();
    assert_eq!((first.wakes(), second.wakes()), (0, 1));
    assert_eq!(next(&second, &mut values), Ready(None));
}

#[test]
fn a_failure_follows_the_unread_values_and_ends_the_stream() {
    let source = TestPublisher::new();
    let mut values = source.clone().values(Demand::max(2));
    source.send(1);
    source.fail("lost");
    let task = Task::new();
    assert!(!values.is_terminated());
    let items = [(); 4].map(|()| next(&task, &mut values));
    assert_eq!(items, [Some(Ok(1)), Some(Err("lost")), None, None].map(Ready));
    assert!(values.is_terminated());
}

#[test]
fn abandonment_panics_after_the_unread_values() {
    let source = TestPublisher::<u8>::new();
    let mut values = source.clone().values(ONE).blocking_iter();
    source.send(1);
    source.abandon();
    assert_eq!(values.next(), Some(Ok(1)));
    assert!(panic_message(|| values.next()).contains("fail_if_abandoned"));
}

#[test]
fn an_unlimited_prefetch_loses_nothing_from_a_subject() {
    let subject = PassthroughSubject::<u32>::new();
    let values = subject.publisher().values(Demand::UNLIMITED);
    (0..5000).for_each(|n| subject.send(n));
    drop(subject);
    assert!(values.blocking_iter().eq((0..5000).map(Ok)));
}

#[test]
fn dropping_it_releases_the_unread_values() {
    let census = Census::default();
    let token = census.token();
    let values = (0..).publisher().map(move |_: u8| token.clone()).values(Demand::max(3));
    assert_eq!(census.alive(), 1 + 3);
    drop(values);
    assert_eq!(census.alive(), 0);
}

#[test]
fn blocking_iter_reads_from_another_thread_in_order() {
    on_small_stack(|| {
        let values = (0..20_000).publisher().receive_on(ThreadPool::new(2)).values(Demand::max(8));
        assert!(values.blocking_iter().eq((0..20_000).map(Ok)));
    });
}

#[test]
fn blocking_on_the_thread_that_must_deliver_panics() {
    within_deadline(|| {
        let (queue, (report, reports)) = (SerialQueue::new("only"), std::sync::mpsc::channel());
        let values = (0..3).publisher().receive_on(queue.clone());
        queue.schedule(move || {
            let mut values = values.values(ONE).blocking_iter();
            report.send(panic_message(|| values.next())).unwrap();
        });
        assert!(reports.recv_timeout(DEADLINE).unwrap().contains("would deadlock"));
    });
}

#[test]
fn a_zero_prefetch_panics() {
    assert!(panic_message(|| (0..3).publisher().values(Demand::NONE)).contains("`prefetch`"));
}

#[test]
fn a_large_prefetch_is_replaced_by_halves() {
    let (sender, numbers) = penstock::publishers::channel::<u32, Never>(100);
    (0..100).for_each(|n| sender.send(n).unwrap());
    let taken = crate::support::Log::new();
    let note = taken.writer();
    let mut values = numbers.inspect(move |n| note(*n)).values(Demand::max(32)).blocking_iter();
    assert_eq!(taken.take().len(), 32);
    assert_eq!(values.by_ref().take(15).count(), 15);
    assert_eq!(taken.take().len(), 0);
    assert_eq!(values.next(), Some(Ok(15)));
    assert_eq!(taken.take().len(), 16);
}

#[test]
fn a_panic_in_a_sequence_abandons_it_after_its_values() {
    let census = Census::default();
    let token = census.token();
    let numbers = (1..).publisher().inspect(move |n| assert!(*n < 3, "too big for {:p}", &token));
    let mut values = numbers.values(ONE).blocking_iter();
    assert_eq!((values.next(), values.next()), (Some(Ok(1)), Some(Ok(2))));
    assert!(panic_message(|| values.next()).contains("too big"));
    assert_eq!(census.alive(), 0);
    assert!(panic_message(|| values.next()).contains("something upstream panicked"));
}
