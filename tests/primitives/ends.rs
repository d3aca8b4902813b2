//! Arriving, ending and letting go.

use std::sync::mpsc;

use penstock::prelude::*;
use penstock::publishers::Future;
use penstock::schedulers::ImmediateScheduler;
use penstock::testing::{Call, Signal::*, TestPublisher, TestScheduler, TestSubscriber};
use penstock::{BoxPublisher, Pacing};

use crate::support::{Census, panic_message};
use crate::{Caller, ONE, Source, Spy};

#[test]
fn a_finished_upstream_s_subscription_is_dropped_while_the_downstream_s_is_held() {
    let operators: [fn(Spy) -> BoxPublisher<u8, Never>; 4] = [
        |upstream| upstream.receive_on(ImmediateScheduler).boxed(),
        |upstream| upstream.subscribe_on(ImmediateScheduler).boxed(),
        |upstream| upstream.handle_events(|hooks| hooks).boxed(),
        |upstream| upstream.partition(|_| true).0.boxed(),
    ];
    for (row, operator) in operators.into_iter().enumerate() {
        let spy = Spy::new(&Source::new());
        let _caller = Caller::attach(operator(spy.clone()), ONE);
        let before = spy.subscriptions.alive();
        spy.source.finish();
        assert_eq!((before, spy.subscriptions.alive()), (1, 0), "row {row}");
    }
}

#[test]
fn a_result_that_comes_after_the_cancel_is_dropped() {
    let (census, (sender, promises)) = (Census::default(), mpsc::channel());
    let future = Future::<_, Never>::lazy(move |promise| sender.send(promise).unwrap());
    let caller = Caller::attach(future, Demand::NONE);
    caller.cancel();
    promises.try_recv().unwrap().succeed(census.token());
    assert_eq!(census.alive(), 0);
}

#[test]
fn a_future_whose_value_cannot_be_stored_does_not_finish() {
    #[derive(Debug, PartialEq)]
    struct Unique;
    impl Clone for Unique {
        fn clone(&self) -> Self {
            panic!("cloned")
        }
    }
    let mut kept = None;
    let future = Future::<Unique>::new(|promise| kept = Some(promise));
    assert_eq!(panic_message(|| kept.unwrap().succeed(Unique)), "cloned");
    let subscriber = TestSubscriber::attach(future, ONE);
    assert!(subscriber.is_released() && !subscriber.history().contains(&Finished));
}

#[test]
fn a_subject_that_has_ended_cancels_a_new_upstream() {
    let (source, subject) = (Source::new(), PassthroughSubject::<u8>::new());
    subject.send_completion(Completion::Finished);
    source.clone().subscribe(subject);
    assert_eq!(source.history(), [Call::Subscribe, Call::Cancel]);
}

#[test]
fn subscribers_that_arrive_inside_each_other_see_each_value_once() {
    let subject = CurrentValueSubject::<u8>::new(0);
    let [outer, inner] = [(); 2].map(|()| TestSubscriber::new(Demand::UNLIMITED));
    let (sender, last) = (subject.clone(), inner.clone());
    let outer = outer.on_subscription(move |_| {
        sender.send(1);
        sender.publisher().subscribe(last.subscriber());
        sender.send(2);
    });
    let (view, middle) = (subject.publisher(), outer.clone());
    let first = TestSubscriber::new(Demand::UNLIMITED)
        .on_subscription(move |_| view.subscribe(middle.subscriber()))
        .subscribe_to(subject.publisher());
    subject.send(3);
    assert_eq!([first.values(), outer.values()], [[0, 1, 2, 3]; 2]);
    assert_eq!(inner.values(), [1, 2, 3]);
}

#[test]
fn a_subscriber_s_panic_inside_a_destructor_that_is_unwinding_does_not_abort() {
    struct Farewell(PassthroughSubject<u8>);
    impl Drop for Farewell {
        fn drop(&mut self) {
            self.0.send(1);
        }
    }
    let subject = PassthroughSubject::<u8>::new();
    let _handle = subject.publisher().sink(|_| panic!("second"));
    let message = panic_message(|| {
        let _farewell = Farewell(subject.clone());
        panic!("first")
    });
    assert_eq!((message.as_str(), subject.subscriber_count()), ("first", 0));
}

#[test]
fn a_hop_s_finish_follows_a_batch_that_takes_several_steps() {
    let (source, pool) = (Source::with_pacing(Pacing::Waits), TestScheduler::new());
    let subscriber =
        TestSubscriber::attach(source.clone().receive_on(pool.clone()), Demand::UNLIMITED);
    (0..300).for_each(|_| source.send(0));
    source.finish();
    pool.run();
    assert_eq!(subscriber.history()[300..], [Value(0), Finished]);
}

#[test]
fn an_end_that_was_queued_behind_its_input_s_cancel_is_ignored() {
    let (outer, inner) = (TestPublisher::<(), &str>::new(), TestPublisher::<u8, &str>::new());
    let (switcher, inners) = (outer.clone(), inner.clone());
    let latest = outer.clone().switch_map(move |()| inners.clone());
    let old = inner.nth(0);
    let subscriber = TestSubscriber::new(Demand::NONE)
        .on_value(move |_, n| {
            if n == 1 {
                switcher.send(());
                old.fail("stale");
            }
        })
        .subscribe_to(latest);
    outer.send(());
    // A held value is delivered by the request, which leaves its sender free to fail meanwhile.
    inner.nth(0).send_beyond_demand(1);
    subscriber.request(Demand::UNLIMITED);
    inner.nth(1).send(2);
    assert_eq!(subscriber.history(), [Subscribed, Value(1), Value(2)]);
}
