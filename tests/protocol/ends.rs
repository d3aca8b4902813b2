use std::pin::pin;
use std::sync::Arc;
use std::task::{Context, Poll, Wake, Waker};
use std::thread;
use std::time::Duration;

use penstock::prelude::*;
use penstock::publishers::{Empty, Future, Just, Promise, Record};
use penstock::testing::{Call::*, TestPublisher};

use crate::support::{Census, Latch, Log, panic_message, within_deadline};

const EVERYTHING: penstock::testing::Call = Request(Demand::UNLIMITED);

#[test]
fn a_sink_asks_for_everything_and_cancels_when_dropped() {
    let (source, log) = (TestPublisher::<u8>::new(), Log::new());
    let handle = source.clone().sink(log.writer());
    source.send(1);
    drop(handle);
    source.send(2);
    assert_eq!((log.take(), source.history()), (vec![1], vec![Subscribe, EVERYTHING, Cancel]));
}

#[test]
fn a_detached_sink_runs_to_the_end() {
    let (source, values, ends) = (TestPublisher::<u8, &str>::new(), Log::new(), Log::new());
    source.clone().sink_with_completion(values.writer(), ends.writer()).detach();
    source.send(1);
    source.fail("lost");
    assert_eq!((values.take(), ends.take()), (vec![1], vec![Completion::Failure("lost")]));
}

#[test]
fn a_completed_sink_frees_its_closure_while_the_handle_lives() {
    let census = Census::default();
    let token = census.token();
    let _handle = Just::new(1).sink(move |_| drop(token.clone()));
    assert_eq!(census.alive(), 0);
}

#[test]
fn a_result_asks_for_no_more_than_it_needs() {
    let source = TestPublisher::<u8>::new();
    let first = source.clone().first_value();
    source.send(1);
    assert_eq!(source.history(), [Subscribe, Request(Demand::max(1)), Cancel]);
    assert_eq!(first.wait(), Ok(Some(1)));
}

#[test]
fn an_empty_stream_has_no_first_or_last() {
    assert_eq!(Empty::<u8>::new().first_value().wait(), Ok(None));
    assert_eq!(Empty::<u8>::new().last_value().wait(), Ok(None));
}

#[test]
fn dropping_a_result_cancels() {
    let source = TestPublisher::<u8>::new();
    drop(source.clone().all_values());
    assert_eq!(source.history(), [Subscribe, EVERYTHING, Cancel]);
}

#[test]
fn a_wait_that_times_out_can_be_repeated() {
    let source = TestPublisher::<u8>::new();
    let result = source.clone().first_value();
    assert_eq!(result.wait_timeout(Duration::from_millis(1)), None);
    let sender = thread::spawn(move || source.send(7));
    assert_eq!(within_deadline(move || result.wait_timeout(Duration::MAX)), Some(Ok(Some(7))));
    sender.join().unwrap();
}

#[test]
fn awaiting_wakes_the_newest_waker() {
    struct Named(u8, Log<u8>);
    impl Wake for Named {
        fn wake(self: Arc<Self>) {
            self.1.push(self.0);
        }
    }
    let (source, woken) = (TestPublisher::<u8>::new(), Log::new());
    let mut result = pin!(source.clone().last_value());
    let mut poll = |name| {
        let waker = Waker::from(Arc::new(Named(name, woken.clone())));
        std::future::Future::poll(result.as_mut(), &mut Context::from_waker(&waker))
    };
    assert_eq!([poll(1), poll(2)], [Poll::Pending; 2]);
    source.send(5);
    source.finish();
    assert_eq!((woken.take(), poll(3)), (vec![2], Poll::Ready(Ok(Some(5)))));
}

#[test]
fn waiting_for_abandoned_work_names_the_cause_and_the_cure() {
    let dropped = Future::lazy(|promise: Promise<u8>| drop(promise)).all_values();
    let message = within_deadline(|| panic_message(|| dropped.wait()));
    assert!(message.contains("`Promise`") && message.contains("fail_if_abandoned"), "{message}");

    let subject = PassthroughSubject::<u8>::new();
    let panicked = subject.publisher().map(|_| panic!("boom")).all_values();
    assert_eq!(panic_message(|| subject.send(1)), "boom");
    let message = within_deadline(|| panic_message(|| panicked.wait()));
    assert!(message.contains(": something upstream panicked"), "{message}");
}

#[test]
fn waiting_inside_the_callback_that_must_return_first_says_so() {
    within_deadline(|| {
        let subject = PassthroughSubject::<u8>::new();
        let view = subject.publisher();
        let _handle = subject.publisher().sink(move |_| drop(view.clone().all_values().wait()));
        assert!(panic_message(|| subject.send(1)).contains("deadlock"));
    });
}

#[test]
fn cancel_returns_and_reaches_every_source_while_a_sink_is_blocked() {
    let (outer, inner) = (TestPublisher::<u8>::new(), TestPublisher::<u8>::new());
    let (entered, release) = (Latch::default(), Latch::default());
    let (source, inside, gate) = (inner.clone(), entered.clone(), release.clone());
    let handle = outer.clone().flat_map(move |_| source.clone()).sink(move |_| {
        inside.open();
        gate.wait();
    });
    outer.send(0);
    thread::scope(|scope| {
        scope.spawn(|| inner.send(1));
        entered.wait();
        handle.cancel();
        assert!(outer.is_cancelled() && inner.is_cancelled());
        release.open();
    });
}

#[test]
fn a_sink_that_reads_in_place_behaves_as_a_subscribed_one() {
    // The subject finishes when the source is released, unless that is for a panic.
    fn run(is_fast: bool, panics_at: u8) -> Vec<String> {
        let (log, witness) = (Log::new(), PassthroughSubject::<u8>::new());
        let (ends, values, last) = (log.clone(), log.clone(), log.clone());
        witness.publisher().sink_completion(move |_| ends.push("released".into())).detach();
        let source = Record::new(vec![1, 2, 3], Completion::Failure("lost")).filter(move |n| {
            witness.send(*n);
            *n != 2
        });
        let on_value = move |n| {
            assert_ne!(n, panics_at);
            values.push(format!("{n}"));
        };
        let on_end = move |end| last.push(format!("{end:?}"));
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| match is_fast {
            true => source.sink_with_completion(on_value, on_end),
            false => source.boxed().sink_with_completion(on_value, on_end),
        }));
        log.push(format!("panicked: {}", outcome.is_err()));
        log.take()
    }
    for is_fast in [true, false] {
        assert_eq!(run(is_fast, 0), ["1", "3", "released", "Failure(\"lost\")", "panicked: false"]);
        assert_eq!(run(is_fast, 3), ["1", "panicked: true"]);
    }
}
