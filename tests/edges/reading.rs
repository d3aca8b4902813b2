//! When `values` asks for more: a request may block, and a late one may lose values.

use std::pin::Pin;
use std::sync::mpsc;
use std::task::{Context, Poll, Waker};
use std::time::Duration;

use futures_core::Stream;
use penstock::Pacing;
use penstock::prelude::*;
use penstock::publishers::{Just, channel, from_future, paginate};
use penstock::schedulers::ImmediateScheduler;
use penstock::testing::{TestPublisher, TestScheduler};

use crate::ONE;
use crate::support::{DEADLINE, Log, within_deadline};

/// A reader that answers each line before the next is written, as in a dialogue.
fn converse<P>(prefetch: usize, pipeline: fn(mpsc::IntoIter<u32>) -> P)
where
    P: Publisher<Output = u32, Failure = Never> + 'static,
{
    within_deadline(move || {
        let (writer, lines) = mpsc::channel();
        let waiting = prefetch as u32;
        (0..waiting).for_each(|n| writer.send(n).unwrap());
        let mut values = pipeline(lines.into_iter()).values(Demand::max(prefetch)).blocking_iter();
        (0..waiting).for_each(|n| assert_eq!(values.next(), Some(Ok(n))));
        for n in waiting..10 {
            writer.send(n).unwrap();
            assert_eq!(values.next(), Some(Ok(n)));
        }
        drop(writer);
        assert_eq!(values.next(), None);
    });
}

#[test]
fn a_value_in_hand_does_not_wait_for_the_next() {
    for prefetch in [1, 2, 4] {
        converse(prefetch, |lines| lines.publisher());
        converse(prefetch, |lines| lines.publisher().boxed());
        converse(prefetch, |lines| lines.publisher().prefix(99).limit_rate(1));
        converse(prefetch, |lines| (0..).publisher().zip(lines.publisher()).map(|(_, line)| line));
        converse(prefetch, |mut lines| {
            let first = lines.next().unwrap();
            from_future(async move { first }).append(lines.publisher())
        });
        converse(prefetch, |mut lines| (0..10).publisher().map(move |_| lines.next().unwrap()));
        converse(prefetch, |mut lines| {
            paginate(0, move |n| Just::new((lines.next().unwrap(), (n < 9).then_some(n + 1))))
        });
    }
}

#[test]
fn a_stream_too_returns_the_value_in_hand() {
    within_deadline(|| {
        let (writer, lines) = mpsc::channel();
        writer.send(0).unwrap();
        let mut values = lines.into_iter().publisher().values(ONE);
        for n in 0..3 {
            let next = Pin::new(&mut values).poll_next(&mut Context::from_waker(Waker::noop()));
            assert_eq!(next, Poll::Ready(Some(Ok(n))));
            writer.send(n + 1).unwrap();
        }
    });
}

#[test]
fn send_to_sends_the_value_in_hand_before_it_asks_for_the_next() {
    for capacity in [0, 1] {
        let (writer, lines) = mpsc::channel();
        let (sender, receiver) = crossbeam::channel::bounded(capacity);
        let sending = std::thread::spawn(|| lines.into_iter().publisher().send_to(sender).wait());
        writer.send(1).unwrap();
        assert_eq!(receiver.recv_timeout(DEADLINE), Ok(1));
        drop(writer);
        assert_eq!(within_deadline(|| sending.join().unwrap()), Ok(()));
    }
}

fn keeps_what_is_sent_between_reads<P>(pipeline: fn(AnyPublisher<u32>) -> P)
where
    P: Publisher<Output = u32, Failure = Never> + 'static,
{
    within_deadline(move || {
        let subject = PassthroughSubject::<u32>::new();
        let mut values =
            pipeline(subject.publisher().erase()).values(Demand::max(2)).blocking_iter();
        for n in [0, 2, 4] {
            subject.send(n);
            subject.send(n + 1);
            assert_eq!(subject.dropped_count(), 0);
            assert_eq!([values.next(), values.next()], [Some(Ok(n)), Some(Ok(n + 1))]);
        }
    });
}

#[test]
fn what_a_subject_sends_between_reads_is_kept() {
    keeps_what_is_sent_between_reads(|subject| subject);
    keeps_what_is_sent_between_reads(|subject| subject.merge((0..0).publisher()));
    // `limit_rate` says that it waits, though the subject above it does not.
    keeps_what_is_sent_between_reads(|subject| subject.limit_rate(8));
    keeps_what_is_sent_between_reads(|subject| subject.limit_rate(8).prefix(99).limit_rate(8));
    keeps_what_is_sent_between_reads(|subject| subject.limit_rate(8).handle_events(|hooks| hooks));
    keeps_what_is_sent_between_reads(|subject| {
        subject.limit_rate(8).subscribe_on(ImmediateScheduler).receive_on(ImmediateScheduler)
    });
}

#[test]
fn a_subject_that_is_subscribed_to_late_loses_nothing_between_reads() {
    let (subject, clock) = (PassthroughSubject::<u32>::new(), TestScheduler::new());
    let start = Just::new(subject.publisher()).delay(Duration::from_secs(1), clock.clone());
    let mut values = start.flat_map(|subject| subject.limit_rate(8)).values(ONE);
    let mut next = || Pin::new(&mut values).poll_next(&mut Context::from_waker(Waker::noop()));
    assert_eq!(next(), Poll::Pending);
    clock.run();
    for n in 0..3 {
        subject.send(n);
        assert_eq!(next(), Poll::Ready(Some(Ok(n))));
    }
}

#[test]
fn a_source_that_works_elsewhere_stays_ahead_of_the_reader() {
    let (made, queue) = (Log::new(), TestScheduler::new());
    let numbers = (0..).publisher().inspect({
        let made = made.clone();
        move |&n: &u32| made.push(n)
    });
    let numbers = numbers.subscribe_on(queue.clone()).receive_on(queue.clone());
    let mut values = numbers.values(Demand::max(2)).blocking_iter();
    queue.run();
    assert_eq!(values.next(), Some(Ok(0)));
    queue.run();
    assert_eq!(made.take(), [0, 1, 2]);

    let (sender, numbers) = channel::<u32, Never>(1);
    let mut values = numbers.values(ONE).blocking_iter();
    (0..2).for_each(|n| sender.try_send(n).unwrap());
    assert_eq!(values.next(), Some(Ok(0)));
    assert_eq!(sender.try_send(2), Ok(()));
}

#[test]
fn a_reader_that_has_to_wait_asks_for_the_whole_prefetch() {
    let source = TestPublisher::<u32>::with_pacing(Pacing::Waits);
    let mut values = source.clone().values(Demand::max(4));
    let mut next = || Pin::new(&mut values).poll_next(&mut Context::from_waker(Waker::noop()));
    (0..4).for_each(|n| source.send(n));
    (0..4).for_each(|n| assert_eq!(next(), Poll::Ready(Some(Ok(n)))));
    for _ in 0..2 {
        assert_eq!((next(), source.demand()), (Poll::Pending, Demand::max(4)));
    }
}
