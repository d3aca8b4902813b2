//! Whether a subscription needs the current thread, which decides whether a blocking wait panics.
//!
//! A wrong yes panics a wait that would have ended, and a wrong no hangs one. The question is put
//! directly, because a wait shows a no only by blocking.

use std::future::{pending, ready};
use std::thread;

use penstock::prelude::*;
use penstock::publishers::from_future;
use penstock::schedulers::RunLoop;
use penstock::testing::{TestPublisher, TestScheduler};
use penstock::{BoxPublisher, Pacing};

use crate::support::Log;
use crate::{Caller, ONE, Source, Spy};

type Boxed = BoxPublisher<u8, Never>;

/// Says that it needs whichever thread asks.
fn stuck(source: &Source) -> Spy {
    Spy { needs_current_thread: true, ..Spy::new(source) }
}

fn answer(publisher: impl Publisher) -> bool {
    Caller::attach(publisher, ONE).needs_current_thread()
}

#[test]
fn an_operator_gives_its_upstream_s_answer() {
    let operators: [fn(Spy) -> Boxed; 7] = [
        |upstream| upstream.handle_events(|hooks| hooks).boxed(),
        |upstream| upstream.share().boxed(),
        |upstream| upstream.share_paced(1).boxed(),
        |upstream| upstream.partition(|_| true).0.boxed(),
        |upstream| upstream.last().boxed(),
        |upstream| upstream.merge(stuck(&Source::new())).boxed(),
        |upstream| upstream.receive_on(TestScheduler::new()).boxed(),
    ];
    for (row, operator) in operators.into_iter().enumerate() {
        let (a, b) = (Source::new(), Source::new());
        let answers = [stuck(&a), Spy::new(&b)].map(|upstream| answer(operator(upstream)));
        assert_eq!(answers, [true, false], "row {row}");
    }
}

#[test]
fn anyone_may_send_into_a_subject() {
    let (source, subject) = (Source::new(), PassthroughSubject::<u8>::new());
    assert!(!answer(subject.publisher()));
    assert!(!answer(stuck(&source).multicast(subject).autoconnect()));
}

/// The answers from inside the first delivery: on its thread, and on another.
fn answers_in_a_delivery(publisher: impl Publisher, send: impl FnOnce()) -> Vec<bool> {
    let answers = Log::new();
    let note = answers.writer();
    let caller = Caller::with_hook(publisher, move |subscription| {
        note(subscription.needs_current_thread());
        let other = subscription.clone();
        note(thread::spawn(move || other.needs_current_thread()).join().unwrap());
    });
    caller.request(ONE);
    send();
    answers.take()
}

#[test]
fn a_delivery_needs_its_own_thread_and_no_other() {
    let subject = PassthroughSubject::<u8>::new();
    assert_eq!(answers_in_a_delivery(subject.publisher(), || subject.send(1)), [true, false]);

    let source = Source::new();
    assert_eq!(answers_in_a_delivery(stuck(&source).share(), || source.send(1)), [true, false]);

    let source = Source::new();
    let merged = stuck(&source).merge(stuck(&Source::new()));
    assert_eq!(answers_in_a_delivery(merged, || source.send(1)), [true, false]);

    let scheduler = TestScheduler::new();
    let polled = from_future(ready(1)).poll_on(scheduler.clone());
    assert_eq!(answers_in_a_delivery(polled, || scheduler.run()), [true, false]);
}

#[test]
fn a_half_that_another_thread_is_delivering_is_not_stuck() {
    let source = Source::new();
    let (half, _other) = stuck(&source).partition(|_| true);
    assert!(!answers_in_a_delivery(half, || source.send(1))[1]);
}

#[test]
fn a_future_needs_the_thread_that_polls_it() {
    let (main, pool) = (RunLoop::new(), TestScheduler::new());
    assert!(answer(from_future(pending::<()>()).poll_on(main.scheduler())));
    assert!(!answer(from_future(pending::<()>()).poll_on(pool.clone())));
}

#[test]
fn receive_on_is_not_stuck_while_it_delivers_or_refills() {
    let (source, pool) = (TestPublisher::with_pacing(Pacing::Waits), TestScheduler::new());
    let (caller, answers) = (Caller::default(), Log::new());
    let (asked, note) = (caller.clone(), answers.writer());
    let watched = stuck(&source)
        .handle_events(|hooks| hooks.on_request(move |_| note(asked.needs_current_thread())));
    caller.subscribe_to(watched.receive_on(pool.clone()), ONE, |_| {});
    caller.request(ONE);
    answers.take();

    source.send(1);
    assert!(!caller.needs_current_thread());
    pool.run();
    assert_eq!(answers.take(), [false]);
    assert!(caller.needs_current_thread());
    caller.cancel();
}

#[test]
fn subscribe_on_is_not_stuck_while_a_call_is_on_its_way() {
    let (source, pool) = (Source::new(), TestScheduler::new());
    let caller = Caller::attach(stuck(&source).subscribe_on(pool.clone()), ONE);
    let free = Caller::attach(Spy::new(&source).subscribe_on(pool.clone()), ONE);
    assert!(!caller.needs_current_thread());
    pool.run();
    assert!(caller.needs_current_thread() && !free.needs_current_thread());
    caller.request(ONE);
    assert!(!caller.needs_current_thread());
    pool.run();
    assert!(caller.needs_current_thread());
}

#[test]
fn subscribe_on_needs_its_own_thread_only_to_start() {
    let (source, main) = (Source::new(), RunLoop::new());
    let callers = [stuck(&source), Spy::new(&source)]
        .map(|upstream| Caller::attach(upstream.subscribe_on(main.scheduler()), ONE));
    assert_eq!(callers.each_ref().map(Caller::needs_current_thread), [true, true]);
    main.run_ready();
    assert_eq!(callers.each_ref().map(Caller::needs_current_thread), [true, false]);
}
