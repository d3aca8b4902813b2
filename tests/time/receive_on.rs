use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, mpsc};
use std::thread;

use penstock::Pacing;
use penstock::prelude::*;
use penstock::schedulers::{ImmediateScheduler, SerialQueue, ThreadPool};
use penstock::testing::{Call::*, Signal::*, TestScheduler, TestSubscriber};

use crate::rig::*;
use crate::support::{Census, DEADLINE, Latch, ms, on_small_stack, panic_message, within_deadline};

fn hop(pacing: Pacing, seen: TestSubscriber<i32, Error>) -> Rig<i32> {
    Rig::with(pacing, seen, |source, clock| source.receive_on(clock))
}

#[test]
fn signals_wait_for_the_scheduler_and_requests_do_not() {
    let rig = hop(Pacing::Unknown, TestSubscriber::new(NONE));
    rig.seen.request(Demand::max(2));
    rig.send([1, 2]);
    rig.source.fail("lost");
    assert_eq!(rig.seen.history(), []);
    assert_eq!(rig.until(0), [(0, Value(1)), (0, Value(2)), (0, Failure("lost"))]);
    assert_eq!(rig.source.history(), [Subscribe, Request(Demand::max(2))]);
}

#[test]
fn limited_demand_is_never_widened() {
    for pacing in [Pacing::Waits, Pacing::Unknown] {
        let rig = hop(pacing, TestSubscriber::new(ONE).returning(ONE));
        rig.send([1, 2]);
        assert_eq!(rig.until(0), [(0, Value(1)), (0, Value(2))]);
        assert_eq!(rig.source.history(), [Subscribe, Request(ONE), Request(ONE), Request(ONE)]);
    }
}

#[test]
fn only_a_source_that_waits_is_paced() {
    let window = Demand::max(1024);
    for (pacing, asked) in [(Pacing::Waits, window), (Pacing::Drops, ALL), (Pacing::Unknown, ALL)] {
        let rig = hop(pacing, TestSubscriber::new(ALL));
        assert_eq!(rig.source.history(), [Subscribe, Request(asked)]);
    }
}

#[test]
fn a_cancel_in_a_callback_drops_the_rest_of_the_batch() {
    let rig = hop(Pacing::Unknown, TestSubscriber::new(ALL).on_value(|seen, _| seen.cancel()));
    rig.send([1, 2]);
    rig.source.finish();
    assert_eq!(rig.until(0), [(0, Value(1))]);
    assert!(rig.seen.is_released());
}

#[test]
fn a_value_comes_before_its_completion_on_a_pool() {
    let pool = ThreadPool::new(4);
    for _ in 0..200 {
        let source = Source::new();
        let seen = TestSubscriber::attach(source.clone().receive_on(pool.clone()), ALL);
        source.send(1);
        source.fail("lost");
        seen.wait_for_end(DEADLINE);
        assert_eq!(seen.history(), [Subscribed, Value(1), Failure("lost")]);
    }
}

#[test]
fn a_subject_loses_nothing_and_is_never_blocked() {
    let (subject, gate) = (PassthroughSubject::<i32>::new(), Latch::default());
    let wait = gate.clone();
    let values = subject.publisher().receive_on(SerialQueue::new("stalled"));
    let values = values.filter(move |&value| {
        if value == 0 {
            wait.wait();
        }
        true
    });
    let values = values.all_values();
    within_deadline(move || (0..50_000).for_each(|value| subject.send(value)));
    gate.open();
    assert_eq!(values.wait_timeout(DEADLINE), Some(Ok(Vec::from_iter(0..50_000))));
}

#[test]
fn an_endless_source_stays_within_the_window_of_a_stalled_sink() {
    let (made, done) = (Arc::new(AtomicUsize::new(0)), Latch::default());
    let (maker, source) = (made.clone(), SerialQueue::new("source"));
    let numbers = (0..).publisher().map(move |_: usize| maker.fetch_add(1, Ordering::SeqCst));
    let (leads, lead) = mpsc::channel();
    let (finish, idle) = (done.clone(), source.clone());
    let numbers = numbers.subscribe_on(source).receive_on(SerialQueue::new("sink"));
    let _sink = numbers.prefix(10_000).sink_with_completion(
        move |number| {
            // Lets the source get as far ahead as it can.
            if number % 256 == 0 {
                let caught_up = Latch::default();
                let open = caught_up.clone();
                idle.schedule(move || open.open());
                caught_up.wait();
            }
            leads.send(made.load(Ordering::SeqCst) - number).unwrap();
        },
        move |_| finish.open(),
    );
    done.wait();
    assert_eq!(lead.try_iter().max(), Some(1024));
}

#[test]
fn values_keep_coming_while_the_source_blocks_on_a_thread_of_the_pool() {
    let (sender, receiver) = mpsc::channel();
    (0..1100).for_each(|value| sender.send(value).unwrap());
    // Stalled until the subscribing thread has filled the window and left the source.
    let gate = Latch::default();
    let wait = gate.clone();
    let seen = TestSubscriber::new(ALL).on_value(move |_, _| wait.wait());
    let seen = seen.subscribe_to(receiver.into_iter().publisher().receive_on(ThreadPool::new(2)));
    gate.open();
    seen.wait_for_values(1100, DEADLINE);
    assert_eq!(seen.values(), Vec::from_iter(0..1100));
}

#[test]
fn a_cancel_returns_and_reaches_the_source_while_the_sink_is_blocked() {
    let (entered, gate, source) = (Latch::default(), Latch::default(), Source::new());
    let (enter, wait) = (entered.clone(), gate.clone());
    let seen = TestSubscriber::new(ALL).on_value(move |_, _| {
        enter.open();
        wait.wait();
    });
    let clock = TestScheduler::new();
    let seen = seen.subscribe_to(source.clone().receive_on(clock.clone()));
    source.send(1);
    source.send(2);
    thread::scope(|scope| {
        scope.spawn(|| clock.run());
        entered.wait();
        seen.cancel();
        assert!(source.is_cancelled());
        gate.open();
    });
    assert_eq!(seen.history(), [Subscribed, Value(1)]);
    assert!(seen.is_released());
}

#[test]
fn a_scheduler_that_runs_in_place_takes_constant_stack() {
    on_small_stack(|| {
        for seen in [TestSubscriber::new(ALL), TestSubscriber::new(ONE).returning(ONE)] {
            let numbers = (0..20_000).publisher().subscribe_on(ImmediateScheduler);
            let numbers = numbers.receive_on(ImmediateScheduler).delay(ms(1), ImmediateScheduler);
            assert_eq!(seen.subscribe_to(numbers).values(), Vec::from_iter(0..20_000));
        }
    });
}

#[test]
fn a_panic_in_the_first_signal_lets_go_of_the_scheduler() {
    let (census, clock) = (Census::default(), TestScheduler::new());
    // Freed when the last handle to the scheduler is.
    let token = census.token();
    clock.schedule(move || drop(token));
    let seen = TestSubscriber::new(ALL).on_subscription(|_| panic!("refused"));
    let hop = Source::new().receive_on(clock);
    assert_eq!(panic_message(|| hop.subscribe(seen.subscriber())), "refused");
    assert_eq!(census.alive(), 0);
}
