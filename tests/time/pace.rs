use std::time::Duration;

use penstock::operators::{Limiter, RetryPolicy};
use penstock::prelude::*;
use penstock::publishers::{Fail, Just, Record};
use penstock::schedulers::{ImmediateScheduler, ThreadPool};
use penstock::testing::{Signal::*, TestScheduler, TestSubscriber, check_timed_operator};

use crate::support::{DEADLINE, Log, ms, on_small_stack, panic_message};

/// `count` in any 10 ms.
fn rig(count: usize) -> (Limiter, TestScheduler) {
    let clock = TestScheduler::new();
    (Limiter::new(count, ms(10), clock.clone()), clock)
}

/// Adds the millisecond at which each value passes.
fn timed<P: Publisher>(
    publisher: P,
    clock: &TestScheduler,
) -> impl Publisher<Output = (P::Output, u128), Failure = P::Failure> + use<P> {
    let clock = clock.clone();
    publisher.map(move |value| (value, clock.now().as_millis()))
}

#[test]
fn conformance() {
    for count in [1, 3, usize::MAX] {
        check_timed_operator(|upstream, clock| upstream.pace(Limiter::new(count, ms(1), clock)));
    }
}

#[test]
fn no_span_has_more_than_the_count_and_no_allowance_is_wasted() {
    let ((limiter, clock), subject) = (rig(3), PassthroughSubject::<u8>::new());
    let times = timed(subject.publisher().pace(limiter), &clock).map(|it| it.1).all_values();
    subject.send(0);
    clock.advance_by(ms(9));
    (0..7).for_each(|n| subject.send(n));
    drop(subject);
    clock.run();
    assert_eq!(times.wait(), Ok(vec![0, 9, 9, 10, 19, 19, 20, 29]));
}

#[test]
fn clones_share_the_allowance_and_take_turns() {
    let (limiter, clock) = rig(1);
    let [a, b] = ["aaa", "bb"].map(|text| text.chars().publisher().pace(limiter.clone()));
    let all = timed(a.merge(b), &clock).all_values();
    clock.run();
    assert_eq!(all.wait(), Ok(vec![('a', 0), ('a', 10), ('b', 20), ('a', 30), ('b', 40)]));
}

#[test]
fn a_cancel_gives_its_place_up() {
    let ((limiter, clock), log) = (rig(1), Log::new());
    let join = |name| timed(Just::new(name).pace(limiter.clone()), &clock).sink(log.writer());
    let [_a, b, _c, d, _e] = ['a', 'b', 'c', 'd', 'e'].map(join);
    clock.advance_by(ms(5));
    drop((b, d));
    clock.run();
    assert_eq!(log.take(), [('a', 0), ('c', 10), ('e', 20)]);

    drop(join('f'));
    assert_eq!(clock.pending_count(), 0);
}

#[test]
fn a_subscriber_with_no_demand_uses_no_allowance() {
    let ((limiter, clock), subject) = (rig(1), PassthroughSubject::<u8>::new());
    let idle = TestSubscriber::attach(subject.publisher().pace(limiter.clone()), Demand::NONE);
    subject.send(1);
    assert_eq!(Just::new(2).pace(limiter).first_value().wait_timeout(ms(0)), Some(Ok(Some(2))));
    idle.request(Demand::max(1));
    clock.run();
    assert_eq!((idle.values(), clock.now()), (vec![1], ms(10)));
}

#[test]
fn each_attempt_of_a_retry_counts() {
    let (limiter, clock) = rig(2);
    let call = Just::new(()).set_failure_type().pace(limiter).flat_map(|()| Fail::<u8, _>::new(7));
    let result = call.retry_with(RetryPolicy::new(4), clock.clone()).all_values();
    clock.run();
    assert_eq!((result.wait(), clock.now()), (Err(7), ms(20)));
}

#[test]
fn a_failure_follows_the_values_that_are_wanted() {
    for (demand, expected) in [(Demand::UNLIMITED, vec![1, 2, 3]), (Demand::max(2), vec![1, 2])] {
        let ((limiter, clock), subject) = (rig(1), PassthroughSubject::new());
        let subscriber = TestSubscriber::attach(subject.publisher().pace(limiter), demand);
        (1..=3).for_each(|n| subject.send(n));
        subject.send_completion(Completion::Failure("lost"));
        clock.run();
        assert_eq!(subscriber.values(), expected);
        assert_eq!(subscriber.history().pop(), Some(Failure("lost")));
    }
}

#[test]
fn a_long_line_is_served_in_order_and_in_constant_stack() {
    let served = on_small_stack(|| {
        let (limiter, clock) = rig(1000);
        let all = (0..50_000).publisher().flat_map(move |n| Just::new(n).pace(limiter.clone()));
        let all = all.all_values();
        clock.run();
        (all.wait(), clock.now())
    });
    assert_eq!(served, (Ok(Vec::from_iter(0..50_000)), ms(490)));
}

#[test]
fn a_scheduler_that_drops_its_timers_abandons_the_waiter() {
    #[derive(Clone)]
    struct Stopped;

    impl Scheduler for Stopped {
        fn now(&self) -> Duration {
            Duration::ZERO
        }

        fn schedule(&self, _: impl FnOnce() + Send + 'static) {}

        fn schedule_after(&self, _: Duration, _: impl FnOnce() + Send + 'static) -> AnyCancellable {
            AnyCancellable::new(|| {})
        }
    }

    let paced = Record::<_, Never>::new(vec![1, 2], Completion::Finished);
    let subscriber =
        TestSubscriber::attach(paced.pace(Limiter::new(1, ms(1), Stopped)), Demand::UNLIMITED);
    assert_eq!(subscriber.history(), [Subscribed, Value(1), Abandoned]);
}

#[test]
fn a_scheduler_that_ignores_delays_does_not_spin() {
    let limiter = Limiter::new(1, Duration::from_secs(3600), ImmediateScheduler);
    let count =
        on_small_stack(|| (0..20_000).publisher().pace(limiter).count().last_value().wait());
    assert_eq!(count, Ok(Some(20_000)));
}

#[test]
fn threads_share_one_allowance() {
    let pool = ThreadPool::new(4);
    let (limiter, began) = (Limiter::new(20, ms(10), pool.clone()), pool.now());
    let workers = pool.clone();
    let all = (0..4)
        .publisher()
        .flat_map(move |_| (0..50).publisher().subscribe_on(workers.clone()).pace(limiter.clone()));
    assert_eq!(all.count().first_value().wait_timeout(DEADLINE), Some(Ok(Some(200))));
    assert!(pool.now() - began >= ms(90));
}

#[test]
fn zero_panics_at_the_call_and_the_longest_span_works() {
    let clock = TestScheduler::new;
    assert_eq!(panic_message(|| Limiter::new(0, ms(1), clock())), "`count` must be at least 1");
    assert_eq!(
        panic_message(|| Limiter::new(1, ms(0), clock())),
        "`per` must be greater than zero"
    );

    let clock = clock();
    clock.advance_by(ms(1));
    let paced = (1..).publisher().pace(Limiter::new(2, Duration::MAX, clock.clone()));
    let subscriber = TestSubscriber::attach(paced, Demand::UNLIMITED);
    clock.advance_by(Duration::from_secs(1 << 40));
    assert_eq!(subscriber.values(), [1, 2]);
}
