//! A waker may be called or dropped under any lock, so it drops nothing of the user's.

use std::pin::Pin;
use std::sync::{Arc, Mutex, mpsc};
use std::task::{Context, Poll, Waker};

use futures_core::Stream;
use penstock::prelude::*;
use penstock::publishers::{Just, from_future, from_stream};
use penstock::schedulers::{RunLoop, RunLoopScheduler};
use penstock::testing::{Signal::*, TestSubscriber};
use penstock::{AnySubscription, Subscriber, Subscription};

use crate::ONE;
use crate::support::{DEADLINE, panic_message, within_deadline};

/// Never ready. It is woken under a lock that its destructor takes.
#[derive(Clone, Default)]
struct Listener(Arc<Mutex<Option<Waker>>>);

impl Listener {
    fn wake(&self) {
        let mut waker = self.0.lock().unwrap();
        waker.take().unwrap().wake();
    }
}

impl Future for Listener {
    type Output = ();

    fn poll(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<()> {
        *self.0.lock().unwrap() = Some(cx.waker().clone());
        Poll::Pending
    }
}

impl Stream for Listener {
    type Item = ();

    fn poll_next(self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<Option<()>> {
        self.poll(cx).map(Some)
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        drop(self.0.lock());
    }
}

/// Lets `subscribe` poll a listener on a run loop, and wakes it when that loop is gone.
fn wake_after_the_scheduler_has_gone<R>(
    subscribe: impl FnOnce(Listener, RunLoopScheduler) -> R,
) -> R {
    let (listener, run_loop) = (Listener::default(), RunLoop::new());
    let subscribed = subscribe(listener.clone(), run_loop.scheduler());
    run_loop.run_ready();
    drop(run_loop);
    listener.wake();
    subscribed
}

#[test]
fn a_wake_that_finds_its_scheduler_dead_abandons() {
    let pipelines: [fn(Listener, RunLoopScheduler) -> TestSubscriber<()>; 4] = [
        |future, on| TestSubscriber::attach(from_future(future).poll_on(on), ONE),
        |stream, on| TestSubscriber::attach(from_stream(stream).poll_on(on), ONE),
        |future, on| {
            let mapped = Just::new(future).map_async(ONE, |future| future);
            TestSubscriber::attach(mapped.poll_on(on), ONE)
        },
        |future, on| {
            let kept = future.clone();
            let holding = from_future(future).poll_on(on).map(move |()| drop(kept.clone()));
            TestSubscriber::attach(holding, ONE)
        },
    ];
    for pipeline in pipelines {
        let subscriber = within_deadline(move || wake_after_the_scheduler_has_gone(pipeline));
        subscriber.wait_for_end(DEADLINE);
        assert_eq!(subscriber.history(), [Subscribed, Abandoned]);
    }
}

#[test]
fn a_wait_on_a_dead_run_loops_thread_reports_the_abandonment() {
    within_deadline(|| {
        for _ in 0..100 {
            let result = wake_after_the_scheduler_has_gone(|future, on| {
                from_future(future).poll_on(on).first_value()
            });
            assert!(panic_message(|| result.wait()).contains("abandoned"));
        }
    });
}

/// Keeps no subscription, so that only a waker keeps it alive.
struct Carefree {
    _alive: mpsc::Sender<()>,
}

impl Subscriber for Carefree {
    type Input = ();
    type Failure = Never;

    fn receive_subscription(&mut self, subscription: AnySubscription) {
        subscription.request(Demand::UNLIMITED);
    }

    fn receive(&mut self, (): ()) -> Demand {
        Demand::NONE
    }

    fn receive_completion(self, _: Completion<Never>) {}
}

#[test]
fn the_last_waker_can_be_dropped_under_a_lock() {
    within_deadline(|| {
        let (listener, (_alive, dropped)) = (Listener::default(), mpsc::channel());
        from_future(listener.clone()).subscribe(Carefree { _alive });
        assert_eq!(dropped.try_recv(), Err(mpsc::TryRecvError::Empty));
        *listener.0.lock().unwrap() = None;
        assert_eq!(dropped.recv(), Err(mpsc::RecvError));
    });
}

#[test]
fn a_future_that_nothing_can_reach_is_dropped_at_once() {
    let (_alive, dropped) = mpsc::channel();
    from_future(std::future::pending()).subscribe(Carefree { _alive });
    assert_eq!(dropped.try_recv(), Err(mpsc::TryRecvError::Disconnected));
}
