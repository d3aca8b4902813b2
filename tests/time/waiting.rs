//! Blocking on the queue that a pipeline needs.

use std::sync::mpsc;

use penstock::TimeoutError;
use penstock::prelude::*;
use penstock::publishers::{Just, Timer};
use penstock::schedulers::{SerialQueue, ThreadPool};

use crate::support::{DEADLINE, ms, panic_message};

fn on_a_queue<R: Send + 'static>(work: impl FnOnce(SerialQueue) -> R + Send + 'static) -> R {
    let (queue, (sender, result)) = (SerialQueue::new("main"), mpsc::channel());
    queue.clone().schedule(move || sender.send(work(queue)).unwrap());
    result.recv_timeout(DEADLINE).expect("the work neither hangs nor panics")
}

#[track_caller]
fn assert_deadlock_is_named<P: Publisher>(make: fn(SerialQueue) -> P) {
    let message = on_a_queue(move |queue| panic_message(|| make(queue).first_value().wait()));
    assert!(message.contains("would deadlock"), "{message}");
}

#[test]
fn a_wait_that_only_its_own_queue_could_end_panics() {
    assert_deadlock_is_named(|queue| Just::new(1).receive_on(queue));
    assert_deadlock_is_named(|queue| Just::new(1).subscribe_on(queue));
    assert_deadlock_is_named(|queue| Just::new(1).delay(ms(1), queue));
    assert_deadlock_is_named(|queue| Just::new(1).debounce(ms(1), queue));
    assert_deadlock_is_named(|queue| Timer::every(ms(1), queue));
    assert_deadlock_is_named(|queue| Just::new(1).receive_on(queue.clone()).timeout(ms(1), queue));
}

#[test]
fn the_deadlock_is_seen_through_other_schedulers() {
    assert_deadlock_is_named(|queue| {
        Just::new(1).receive_on(queue).receive_on(ThreadPool::global())
    });
    assert_deadlock_is_named(|queue| {
        Just::new(1).receive_on(queue).subscribe_on(ThreadPool::global())
    });
}

#[test]
fn a_timeout_on_another_thread_ends_the_wait() {
    let result = on_a_queue(|queue| {
        Just::new(1).receive_on(queue).timeout(ms(5), ThreadPool::global()).first_value().wait()
    });
    assert_eq!(result, Err(TimeoutError::Elapsed));
}

#[test]
fn a_value_from_another_thread_ends_the_wait() {
    let result = on_a_queue(|queue| {
        let late = Just::new(1).delay(ms(5), ThreadPool::global());
        late.timeout(DEADLINE, queue).first_value().wait()
    });
    assert_eq!(result, Ok(Some(1)));
}

#[test]
fn a_thread_of_a_pool_may_wait_for_the_others() {
    let (pool, (sender, result)) = (ThreadPool::new(2), mpsc::channel());
    let value = Just::new(1).subscribe_on(pool.clone()).receive_on(pool.clone());
    pool.schedule(move || sender.send(value.first_value().wait()).unwrap());
    assert_eq!(result.recv_timeout(DEADLINE), Ok(Ok(Some(1))));
}
