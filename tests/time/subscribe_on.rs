use std::iter;

use penstock::prelude::*;
use penstock::publishers::{Deferred, Just};
use penstock::schedulers::{SerialQueue, ThreadPool};
use penstock::testing::{Call::*, Signal::*, TestScheduler, TestSubscriber};

use crate::rig::*;
use crate::support::{Census, DEADLINE, Latch, Log, panic_message};

fn hop(demand: Demand) -> Rig<i32> {
    Rig::new(demand, |source, clock| source.subscribe_on(clock))
}

#[test]
fn subscribing_and_requesting_wait_for_the_scheduler() {
    let rig = hop(ONE);
    rig.seen.request(ONE);
    assert_eq!(rig.source.history(), []);
    rig.clock.run();
    (0..3).for_each(|_| rig.seen.request(ONE));
    assert_eq!(rig.source.history(), [Subscribe, Request(Demand::max(2))]);
    assert_eq!(rig.clock.pending_count(), 1);
    rig.clock.run();
    assert_eq!(rig.source.history(), [Subscribe, Request(Demand::max(2)), Request(Demand::max(3))]);
}

#[test]
fn signals_come_down_in_place() {
    let (finishing, failing) = (hop(ALL), hop(NONE));
    finishing.clock.run();
    finishing.send([1]);
    finishing.source.finish();
    assert_eq!(finishing.seen.history(), [Value(1), Finished]);
    failing.clock.run();
    failing.source.fail("lost");
    assert_eq!(failing.seen.history(), [Failure("lost")]);
}

#[test]
fn a_cancel_does_not_wait_for_the_scheduler() {
    let rig = hop(NONE);
    rig.clock.run();
    rig.seen.request(ONE);
    rig.seen.cancel();
    assert!(rig.source.is_cancelled() && rig.seen.is_released());
    rig.clock.run();
    assert_eq!(rig.source.history(), [Subscribe, Cancel]);
}

#[test]
fn a_cancel_releases_everything_though_the_scheduler_never_runs() {
    let (census, clock) = (Census::default(), TestScheduler::new());
    let seen = TestSubscriber::attach(Just::new(census.token()).subscribe_on(clock.clone()), ALL);
    seen.cancel();
    assert_eq!(census.alive(), 0);
    assert!(seen.is_released());
}

#[test]
fn a_panic_in_subscribe_abandons_the_subscriber() {
    let broken = Deferred::new(|| -> Source { panic!("broken") });
    let rig = Rig::new(ALL, |_, clock| broken.subscribe_on(clock));
    assert_eq!(panic_message(|| rig.clock.run()), "broken");
    assert_eq!(rig.seen.history(), [Abandoned]);
}

#[test]
fn a_source_runs_on_the_scheduler_for_late_requests_too() {
    let names = iter::repeat_with(thread_name).publisher();
    let seen = TestSubscriber::attach(names.subscribe_on(SerialQueue::new("source")), ONE);
    seen.wait_for_values(1, DEADLINE);
    seen.request(ONE);
    seen.wait_for_values(2, DEADLINE);
    assert_eq!(seen.values(), ["source", "source"]);
}

#[test]
fn a_cancel_stops_an_endless_source_that_fills_the_queue() {
    let (queue, started, stopped) = (SerialQueue::new("busy"), Latch::default(), Latch::default());
    let start = started.clone();
    let sink =
        iter::repeat(()).publisher().subscribe_on(queue.clone()).sink(move |()| start.open());
    started.wait();
    drop(sink);
    let log = Log::new();
    let (write, stop) = (log.writer(), stopped.clone());
    queue.schedule(move || {
        write("the queue is free");
        stop.open();
    });
    stopped.wait();
    assert_eq!(log.take(), ["the queue is free"]);
}

#[test]
fn order_holds_when_requests_run_all_over_a_pool() {
    let seen = TestSubscriber::new(ONE).on_value(|seen, _| seen.request(ONE));
    let seen = seen.subscribe_to((0..2000).publisher().subscribe_on(ThreadPool::new(4)));
    seen.wait_for_end(DEADLINE);
    assert_eq!(seen.values(), Vec::from_iter(0..2000));
}

#[test]
fn a_result_that_is_asked_for_while_its_task_lingers_is_delivered_on_the_scheduler() {
    /// Subscribes to its publisher, says so, and keeps the task until it is let go.
    struct Lingering<P>(P, Latch, Latch);

    impl<P: Publisher> Publisher for Lingering<P> {
        type Output = P::Output;
        type Failure = P::Failure;

        fn subscribe<S: Subscriber<Input = P::Output, Failure = P::Failure>>(self, subscriber: S) {
            self.0.subscribe(subscriber);
            self.1.open();
            self.2.wait();
        }
    }

    for result in [Just::new(1).boxed(), (0..1).publisher().count().boxed()] {
        let (subscribed, let_go) = (Latch::default(), Latch::default());
        let thread = result.map(|_| std::thread::current().name().map(str::to_owned));
        let lingering = Lingering(thread, subscribed.clone(), let_go.clone());
        let reader =
            TestSubscriber::attach(lingering.subscribe_on(SerialQueue::new("work")), Demand::NONE);
        subscribed.wait();
        reader.request(Demand::max(1));
        let_go.open();
        reader.wait_for_end(DEADLINE);
        assert_eq!(reader.values(), [Some("work".to_owned())]);
    }
}
