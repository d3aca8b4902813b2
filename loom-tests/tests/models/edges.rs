//! Wakes that find their scheduler gone, and a reader that puts its requests off.

use std::future::poll_fn;
use std::sync::{Arc, mpsc};
use std::task::{Poll, Waker};

use loom::sync::Mutex;
use penstock::prelude::*;
use penstock::publishers::{channel, from_future};
use penstock::schedulers::RunLoop;
use penstock::subscribers::Eventual;

use crate::support::{model, race};

/// Takes the lock as it is dropped.
struct Registration(Arc<Mutex<()>>);

impl Drop for Registration {
    fn drop(&mut self) {
        drop(self.0.lock().unwrap());
    }
}

/// A future that was polled on a run loop which is gone, and a call that wakes it under its lock.
fn stranded() -> (Eventual<Option<u8>, &'static str>, impl FnOnce() + Send) {
    let (lock, (report, wakers)) = (Arc::new(Mutex::new(())), mpsc::channel::<Waker>());
    let (registration, run_loop) = (Registration(lock.clone()), RunLoop::new());
    let future = from_future(poll_fn(move |cx| {
        let _kept = &registration;
        report.send(cx.waker().clone()).unwrap();
        Poll::Pending
    }));
    let future = future.poll_on(run_loop.scheduler()).set_failure_type();
    let result = future.fail_if_abandoned(|| "lost").first_value();
    run_loop.run_ready();
    let waker = wakers.try_recv().unwrap();
    (result, move || {
        let _held = lock.lock().unwrap();
        waker.wake();
    })
}

#[test]
fn a_refused_wake_against_a_wait() {
    model(|| {
        let (result, wake) = stranded();
        wake();
        assert_eq!(result.wait(), Err("lost"));
    });
}

#[test]
fn a_refused_wake_against_cancel() {
    model(|| {
        let (result, wake) = stranded();
        race(|| drop(result), wake);
    });
}

#[test]
fn a_late_request_against_the_next_value() {
    model(|| {
        let (sender, publisher) = channel::<u8, Never>(1);
        sender.send(1).unwrap();
        let values = publisher.limit_rate(1).values(Demand::max(1)).blocking_iter();
        race(
            || assert_eq!(Vec::from_iter(values.take(2)), [Ok(1), Ok(2)]),
            move || sender.send(2).unwrap(),
        );
    });
}
