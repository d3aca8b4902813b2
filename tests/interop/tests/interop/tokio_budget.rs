//! tokio's cooperative budget stalls nothing, and still makes an endless future take turns.

use futures::{Stream, StreamExt, stream};
use penstock::prelude::*;
use penstock::publishers::{from_future, from_stream};
use penstock::schedulers::{ImmediateScheduler, RunLoop, SerialQueue, ThreadPool, Tokio};
use penstock::testing::{TestScheduler, TestSubscriber};
use tokio::sync::mpsc;
use tokio::task::coop::consume_budget;
use tokio::time::{sleep, timeout};

use crate::child::in_a_child;
use crate::support::{DEADLINE, ms};
use crate::{ONE, current_thread, multi_thread, on_every_runtime, run_on};

const READY: usize = 500;

/// Each item costs some of the budget.
fn ready_items() -> impl Stream<Item = usize> {
    let (sender, mut receiver) = mpsc::unbounded_channel();
    (0..READY).for_each(|n| sender.send(n).unwrap());
    stream::poll_fn(move |cx| receiver.poll_recv(cx))
}

/// Subscribes to streams and a future that overspend, and checks that `pump` gets them to the end.
fn finishes_on(scheduler: impl Scheduler, pump: impl Fn(&dyn Fn() -> bool)) {
    let costly = ready_items().then(|n| async move {
        for _ in 0..3 {
            consume_budget().await;
        }
        n
    });
    let whole = from_future(ready_items().collect::<Vec<_>>()).poll_on(scheduler.clone());
    let subscribers = [
        from_stream(costly).poll_on(scheduler.clone()).boxed(),
        from_stream(ready_items()).poll_on(scheduler).boxed(),
        whole.flat_map(|all| all.publisher()).boxed(),
    ]
    .map(|numbers| TestSubscriber::attach(numbers, Demand::UNLIMITED));
    pump(&|| subscribers.iter().all(|subscriber| subscriber.values().len() == READY));
    for subscriber in subscribers {
        subscriber.wait_for_end(DEADLINE);
        assert_eq!(subscriber.values(), Vec::from_iter(0..READY));
    }
}

#[test]
fn a_scheduler_that_is_pumped_inside_a_runtime_gets_every_ready_item() {
    in_a_child(|| {
        on_every_runtime(|| async {
            let run_loop = RunLoop::new();
            finishes_on(run_loop.scheduler(), |done| assert!(run_loop.run_until(DEADLINE, done)));
        });
        on_every_runtime(|| async {
            let clock = TestScheduler::new();
            finishes_on(clock.clone(), |_| clock.run());
        });
        on_every_runtime(|| async { finishes_on(ImmediateScheduler, |_| {}) });
    });
}

#[test]
fn a_scheduler_with_threads_gets_every_ready_item() {
    run_on(multi_thread, async {
        finishes_on(Tokio::current(), |_| {});
        finishes_on(ThreadPool::new(2), |_| {});
        finishes_on(SerialQueue::new("polls"), |_| {});
    });
}

#[test]
fn ready_items_are_delivered_before_subscribe_returns() {
    on_every_runtime(|| async {
        for _ in 0..2 {
            let subscriber = TestSubscriber::attach(from_stream(ready_items()), Demand::UNLIMITED);
            assert_eq!(subscriber.values().len(), READY);
        }
    });
}

#[test]
fn work_that_only_the_budget_interrupts_leaves_room_for_timers() {
    async fn spin() {
        loop {
            consume_budget().await;
        }
    }

    in_a_child(|| {
        run_on(current_thread, async {
            let rare = |count: u32| {
                let numbers =
                    stream::iter(0_u64..).then(|n| async move { (consume_budget().await, n) });
                numbers.filter(move |&((), n)| std::future::ready(n < count.into()))
            };
            let _handles = [
                from_future(spin()).sink(drop),
                from_future(spin()).sink(drop),
                from_future(spin()).poll_on(Tokio::current()).sink(drop),
                from_stream(rare(128)).poll_on(Tokio::current()).sink(drop),
                from_stream(rare(500)).poll_on(Tokio::current()).sink(drop),
            ];
            for _ in 0..10 {
                sleep(ms(1)).await;
            }
        });
    });
}

#[test]
fn a_timeout_fires_around_a_loop_over_values_that_are_always_ready() {
    async fn times_out(numbers: impl Publisher<Output = u8, Failure = Never>, prefetch: Demand) {
        let mut values = numbers.values(prefetch);
        let reading = async { while values.next().await.is_some() {} };
        assert!(timeout(ms(5), reading).await.is_err());
    }

    in_a_child(|| {
        for runtime in [current_thread, multi_thread] {
            run_on(runtime, async {
                for prefetch in [ONE, Demand::max(64)] {
                    times_out(from_stream(stream::repeat(1)), prefetch).await;
                    times_out(std::iter::repeat(1).publisher(), prefetch).await;
                }
            });
        }
    });
}
