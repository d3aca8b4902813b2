//! Wakers against polls, cancels and completions, and senders against requests and cancels.

use std::future::poll_fn;
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::task::{Context, Poll, Waker};

use futures_core::Stream;
use loom::future::block_on;
use loom::sync::Mutex;
use loom::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use penstock::SendError;
use penstock::prelude::*;
use penstock::publishers::{
    Emitter, Future, Overflow, Promise, Sender, channel, create, from_future, from_stream,
};
use penstock::schedulers::ImmediateScheduler;
use penstock::subscribers::Eventual;
use penstock::testing::{Signal::*, TestScheduler, TestSubscriber};

use crate::support::{exhaustive, model, race};

const ONE: Demand = Demand::max(1);

/// Counts up to the number that has been released, and ends at its limit.
#[derive(Clone)]
struct Counter {
    shared: Arc<Mutex<(u8, Option<Waker>)>>,
    next: u8,
    limit: u8,
}

impl Counter {
    fn new(released: u8, limit: u8) -> Self {
        Self { shared: Arc::new(Mutex::new((released, None))), next: 0, limit }
    }

    fn release_one(&self) {
        let mut shared = self.shared.lock().unwrap();
        shared.0 += 1;
        let waker = shared.1.clone();
        drop(shared);
        if let Some(waker) = waker {
            waker.wake();
        }
    }

    /// Also breaks the cycle through the waker.
    fn is_the_last_clone(&self) -> bool {
        let waker = self.shared.lock().unwrap().1.take();
        let is_last = Arc::strong_count(&self.shared) == 1;
        drop(waker);
        is_last
    }

    fn subscribe(&self, demand: Demand) -> TestSubscriber<u8> {
        TestSubscriber::attach(from_stream(self.clone()).poll_on(ImmediateScheduler), demand)
    }
}

impl Stream for Counter {
    type Item = u8;

    fn poll_next(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<u8>> {
        let mut shared = self.shared.lock().unwrap();
        shared.1 = Some(cx.waker().clone());
        let released = shared.0;
        drop(shared);
        match self.next {
            next if next == self.limit => Poll::Ready(None),
            next if next == released => Poll::Pending,
            next => {
                self.next += 1;
                Poll::Ready(Some(next))
            }
        }
    }
}

#[test]
fn wake_against_the_first_poll() {
    exhaustive(|| {
        let counter = Counter::new(0, 1);
        let (other, mut subscriber) = (counter.clone(), None);
        race(
            || subscriber = Some(counter.subscribe(Demand::UNLIMITED)),
            move || other.release_one(),
        );
        assert_eq!(subscriber.unwrap().history(), [Subscribed, Value(0), Finished]);
    });
}

#[test]
fn wake_against_request() {
    exhaustive(|| {
        let counter = Counter::new(1, 3);
        let subscriber = counter.subscribe(ONE);
        race(|| subscriber.request(ONE), move || counter.release_one());
        assert_eq!(subscriber.history(), [Subscribed, Value(0), Value(1)]);
        subscriber.cancel();
    });
}

#[test]
fn wake_against_cancel() {
    exhaustive(|| {
        let counter = Counter::new(0, 1);
        let (subscriber, other) = (counter.subscribe(Demand::UNLIMITED), counter.clone());
        race(|| subscriber.cancel(), move || other.release_one());
        assert!([Subscribed, Value(0), Finished].starts_with(&subscriber.history()));
        assert!(subscriber.is_released() && counter.is_the_last_clone());
    });
}

#[test]
fn wake_against_completion() {
    exhaustive(|| {
        let counter = Counter::new(0, 1);
        let (mut polled, other) = (counter.clone(), counter.clone());
        let future = poll_fn(move |cx| Pin::new(&mut polled).poll_next(cx));
        let subscriber =
            TestSubscriber::attach(from_future(future).poll_on(ImmediateScheduler), ONE);
        race(|| counter.release_one(), move || other.release_one());
        assert_eq!(subscriber.history(), [Subscribed, Value(Some(0)), Finished]);
        assert!(counter.is_the_last_clone());
    });
}

#[test]
fn request_against_a_run_that_uses_up_its_budget() {
    model(|| {
        let (scheduler, counter) = (TestScheduler::new(), Counter::new(4, 4));
        let stream = from_stream(counter).poll_on(scheduler.clone());
        let subscriber = TestSubscriber::attach(stream, Demand::max(3));
        let other = subscriber.clone();
        race(|| scheduler.run(), move || other.request(ONE));
        scheduler.run();
        assert_eq!(subscriber.values(), [0, 1, 2, 3]);
        subscriber.cancel();
    });
}

fn promised() -> (Eventual<Option<u8>>, Promise<u8>) {
    let (sender, promises) = std::sync::mpsc::channel();
    let future = Future::lazy(move |promise| sender.send(promise).unwrap());
    (future.first_value(), promises.try_recv().unwrap())
}

#[test]
fn awaiting_an_eventual_against_its_value_and_its_finish() {
    exhaustive(|| {
        let (eventual, promise) = promised();
        race(|| assert_eq!(block_on(eventual), Ok(Some(1))), move || promise.succeed(1));
    });
    exhaustive(|| {
        let (eventual, promise) = promised();
        race(|| assert_eq!(block_on(eventual), Ok(None)), move || promise.finish());
    });
}

#[test]
fn an_eventual_that_changes_task_against_its_value() {
    exhaustive(|| {
        let (mut eventual, promise) = promised();
        let move_between_tasks = || {
            let result = match pin!(&mut eventual).poll(&mut Context::from_waker(Waker::noop())) {
                Poll::Ready(result) => result,
                Poll::Pending => block_on(eventual),
            };
            assert_eq!(result, Ok(Some(1)));
        };
        race(move_between_tasks, move || promise.succeed(1));
    });
}

#[test]
fn dropping_an_eventual_against_its_value() {
    exhaustive(|| {
        let value = Arc::new(());
        let (sender, promises) = std::sync::mpsc::channel();
        let future = Future::lazy(move |promise: Promise<_>| sender.send(promise).unwrap());
        let (eventual, sent) = (future.first_value(), value.clone());
        let promise = promises.try_recv().unwrap();
        race(|| drop(eventual), move || promise.succeed(sent));
        assert_eq!(Arc::strong_count(&value), 1);
    });
}

#[test]
fn reading_values_against_a_value_and_the_finish() {
    model(|| {
        let (sender, publisher) = channel::<u8, Never>(1);
        let mut values = publisher.values(ONE);
        let mut next = || block_on(poll_fn(|cx| Pin::new(&mut values).poll_next(cx)));
        race(|| assert_eq!([next(), next()], [Some(Ok(1)), None]), move || sender.send(1).unwrap());
    });
}

#[test]
fn blocking_for_values_against_a_value_and_the_finish() {
    model(|| {
        let (sender, publisher) = channel::<u8, Never>(1);
        let values = publisher.values(ONE).blocking_iter();
        race(|| assert_eq!(Vec::from_iter(values), [Ok(1)]), move || sender.send(1).unwrap());
    });
}

type Send = fn(&Sender<u8>, u8) -> Result<(), SendError<u8>>;

const SENDS: [Send; 2] = [Sender::send, |sender, value| block_on(sender.send_async(value))];

fn full_channel() -> (Sender<u8>, TestSubscriber<u8>) {
    let (sender, publisher) = channel(1);
    sender.send(0).unwrap();
    (sender, TestSubscriber::attach(publisher, Demand::NONE))
}

#[test]
fn a_waiting_sender_against_request() {
    for send in SENDS {
        model(move || {
            let (sender, subscriber) = full_channel();
            race(|| subscriber.request(Demand::max(2)), move || send(&sender, 1).unwrap());
            assert_eq!(subscriber.history(), [Subscribed, Value(0), Value(1), Finished]);
        });
    }
}

#[test]
fn a_waiting_sender_against_cancel() {
    for send in SENDS {
        exhaustive(move || {
            let (sender, subscriber) = full_channel();
            race(|| subscriber.cancel(), move || assert_eq!(send(&sender, 1), Err(SendError(1))));
            assert_eq!(subscriber.history(), [Subscribed]);
        });
    }
}

#[test]
fn a_sender_that_gives_up_its_place_against_request() {
    model(|| {
        let (sender, subscriber) = full_channel();
        let mut first = Box::pin(sender.send_async(1));
        assert!(first.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_pending());
        let second = sender.clone();
        let make_room_and_leave = || {
            subscriber.request(ONE);
            drop(first);
        };
        race(make_room_and_leave, move || block_on(second.send_async(2)).unwrap());
        subscriber.request(ONE);
        assert_eq!(subscriber.values(), [0, 2]);
    });
}

#[test]
fn a_sender_that_is_held_back_against_the_end_of_a_delivery() {
    for send in SENDS {
        model(move || {
            let (sender, subscriber) = full_channel();
            let three = move || (1..=3).for_each(|n| send(&sender, n).unwrap());
            race(|| subscriber.request(Demand::UNLIMITED), three);
            assert_eq!(subscriber.values(), [0, 1, 2, 3]);
        });
    }
}

#[test]
fn the_start_of_a_create_against_its_finish() {
    model(|| {
        let (teardowns, (report, producers)) =
            (Arc::new(AtomicUsize::new(0)), std::sync::mpsc::channel());
        let count = teardowns.clone();
        let publisher = create(Overflow::DropNewest(1), move |emitter: Emitter<u8>| {
            report.send(crate::support::spawn(move || emitter.finish_with(1))).unwrap();
            move || _ = count.fetch_add(1, Relaxed)
        });
        let subscriber = TestSubscriber::attach(publisher, ONE);
        producers.try_recv().unwrap().join().unwrap();
        assert_eq!(subscriber.history(), [Subscribed, Value(1), Finished]);
        assert_eq!(teardowns.load(Relaxed), 1);
    });
}

#[test]
fn the_finish_of_a_create_against_cancel() {
    model(|| {
        let (teardowns, (report, emitters)) =
            (Arc::new(AtomicUsize::new(0)), std::sync::mpsc::channel());
        let count = teardowns.clone();
        let publisher = create(Overflow::DropNewest(1), move |emitter: Emitter<u8>| {
            report.send(emitter).unwrap();
            move || _ = count.fetch_add(1, Relaxed)
        });
        let subscriber = TestSubscriber::attach(publisher, ONE);
        let emitter = emitters.try_recv().unwrap();
        race(|| subscriber.cancel(), move || emitter.finish_with(1));
        assert!([Subscribed, Value(1), Finished].starts_with(&subscriber.history()));
        assert!(subscriber.is_released() && teardowns.load(Relaxed) == 1);
    });
}

#[test]
fn a_sender_that_waits_during_a_batch_is_woken() {
    model(|| {
        let (sender, publisher) = channel::<u8, Never>(2);
        (1..=2).for_each(|n| sender.send(n).unwrap());
        let subscriber = TestSubscriber::attach(publisher, Demand::NONE);
        race(|| subscriber.request(Demand::max(2)), move || sender.send(3).unwrap());
        subscriber.request(ONE);
        assert_eq!(subscriber.history(), [Subscribed, Value(1), Value(2), Value(3), Finished]);
    });
}

#[test]
fn a_cancel_during_a_batch_releases_the_subscriber() {
    model(|| {
        let (sender, publisher) = channel::<u8, Never>(2);
        (1..=2).for_each(|n| sender.send(n).unwrap());
        let subscriber = TestSubscriber::attach(publisher, Demand::NONE);
        let there = subscriber.clone();
        race(|| subscriber.request(Demand::max(2)), move || there.cancel());
        assert!([1, 2].starts_with(&subscriber.values()));
        assert!(subscriber.is_released() && sender.is_closed());
    });
}

fn idle_channel(demand: Demand) -> (Sender<u8>, TestSubscriber<u8>) {
    let (sender, publisher) = channel(1);
    (sender, TestSubscriber::attach(publisher, demand))
}

#[test]
fn a_lone_value_against_another_and_the_finish() {
    model(|| {
        let (sender, subscriber) = idle_channel(Demand::UNLIMITED);
        let other = sender.clone();
        race(move || sender.send(1).unwrap(), move || other.send(1).unwrap());
        assert_eq!(subscriber.history(), [Subscribed, Value(1), Value(1), Finished]);
    });
}

#[test]
fn a_lone_value_against_request() {
    model(|| {
        let (sender, subscriber) = idle_channel(ONE);
        race(|| subscriber.request(ONE), move || (1..=2).for_each(|n| sender.send(n).unwrap()));
        assert_eq!(subscriber.history(), [Subscribed, Value(1), Value(2), Finished]);
    });
}

#[test]
fn a_lone_value_against_cancel() {
    model(|| {
        let (sender, subscriber) = idle_channel(ONE);
        let there = subscriber.clone();
        race(|| _ = sender.send(1), move || there.cancel());
        assert!([Subscribed, Value(1)].starts_with(&subscriber.history()));
        assert!(subscriber.is_released() && sender.is_closed());
    });
}
