//! Time operators while their subscriber, or their scheduler, is busy.

use std::time::Duration;

use penstock::operators::Throttle;
use penstock::prelude::*;
use penstock::schedulers::Scheduler;
use penstock::testing::{Signal::*, TestScheduler, TestSubscriber};

use crate::support::{Log, ms};

#[test]
fn throttle_sends_the_latest_after_a_slow_delivery_and_then_keeps_its_spacing() {
    let (clock, readings, seen) =
        (TestScheduler::new(), PassthroughSubject::<u64>::new(), Log::new());
    let mut count = 0;
    let _feed = clock.schedule_repeating(ms(10), {
        let readings = readings.clone();
        move || {
            count += 1;
            readings.send(count);
        }
    });
    let (log, time) = (seen.clone(), clock.clone());
    let _handle =
        readings.publisher().throttle(ms(50), clock.clone(), Throttle::Latest).sink(move |n| {
            log.push((n, time.now()));
            // Other work goes on meanwhile, as it would on a pool.
            if n == 1 {
                time.advance_by(ms(625));
            }
        });
    clock.advance_by(ms(740));
    assert_eq!(seen.take(), [(1, ms(10)), (63, ms(635)), (68, ms(685)), (73, ms(735))]);
}

/// Its clock moves while its work waits.
#[derive(Clone, Default)]
struct BusyQueue {
    clock: TestScheduler,
    work: TestScheduler,
}

impl Scheduler for BusyQueue {
    fn now(&self) -> Duration {
        self.clock.now()
    }

    fn schedule(&self, work: impl FnOnce() + Send + 'static) {
        self.work.schedule(work);
    }

    fn schedule_after(
        &self,
        delay: Duration,
        work: impl FnOnce() + Send + 'static,
    ) -> AnyCancellable {
        self.work.schedule_after(delay, work)
    }
}

#[test]
fn what_fell_due_while_the_queue_was_busy_is_sent() {
    type Typed = AnyPublisher<u8, &'static str>;
    let operators: [fn(Typed, BusyQueue) -> Typed; 3] = [
        |typed, queue| typed.debounce(ms(50), queue).erase(),
        |typed, queue| typed.collect_time(ms(50), queue).map(|batch| batch[0]).erase(),
        |typed, queue| typed.sliding_time(ms(50), ms(50), queue).map(|window| window[0]).erase(),
    ];
    for (index, apply) in operators.into_iter().enumerate() {
        let (queue, typed) = (BusyQueue::default(), PassthroughSubject::new());
        let subscriber = TestSubscriber::attach(
            apply(typed.publisher().erase(), queue.clone()),
            Demand::UNLIMITED,
        );
        for n in 1..=3 {
            typed.send(n);
            queue.clock.advance_by(ms(250));
        }
        typed.send_completion(Completion::Failure("lost"));
        queue.work.run();
        let expected = [Subscribed, Value(1), Value(2), Value(3), Failure("lost")];
        assert_eq!(subscriber.history(), expected, "operator {index}");
    }
}
