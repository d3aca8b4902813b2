//! What must still hold where a stage or a subject skips work.

use penstock::prelude::*;
use penstock::publishers::{Future, Promise};
use penstock::testing::{Call, Signal::*, TestSubscriber};
use penstock::{BoxPublisher, Pacing};

use crate::support::{Census, Log, panic_message};
use crate::{Caller, ONE, Source, Spy};

/// Operators that let a value pass under unlimited demand, over two sources.
const PASSING: [fn(Source, Source) -> BoxPublisher<u8>; 5] = [
    |a, b| a.merge(b).boxed(),
    |a, b| a.combine_latest(b).map(|(a, b)| 10 * a + b).boxed(),
    |a, b| a.switch_map(move |n| b.clone().map(move |m| 10 * n + m)).boxed(),
    |a, b| a.flat_map(move |n| b.clone().map(move |m| 10 * n + m)).boxed(),
    |a, b| a.append(b).boxed(),
];

#[test]
fn unlimited_demand_gives_the_history_of_a_huge_one() {
    // Each bit of a script says which source sends next.
    for (operator, script) in PASSING.iter().flat_map(|o| (0..1 << 6).map(move |s| (o, s))) {
        let history = |demand| {
            let sources = [Source::new(), Source::new()];
            let [first, second] = sources.clone();
            let subscriber = TestSubscriber::attach(operator(first, second), demand);
            for place in 0..6 {
                let source = &sources[script >> place & 1];
                if source.subscriber_count() > 0 {
                    source.send(place);
                }
            }
            subscriber.history()
        };
        assert_eq!(history(Demand::UNLIMITED), history(Demand::max(1000)), "{script:06b}");
    }
}

#[test]
fn a_merge_passes_on_unlimited_demand_that_was_returned_for_a_waiting_value() {
    let hot = Source::new();
    let (sender, owed) = (hot.clone(), Log::new());
    let write = owed.writer();
    let subscriber = TestSubscriber::new(Demand::NONE)
        .returning(Demand::UNLIMITED)
        .on_value(move |_, _| write(sender.demand()))
        .subscribe_to((0..4).publisher().merge(hot));
    subscriber.request(ONE);
    assert_eq!(owed.take().last(), Some(&Demand::UNLIMITED));
}

#[test]
fn what_a_promise_s_value_sets_off_comes_before_its_finish() {
    for demand in [Demand::max(9), Demand::UNLIMITED] {
        let (trigger, kept) = (PassthroughSubject::<()>::new(), Log::<Promise<u8>>::new());
        let (again, keep) = (trigger.clone(), kept.writer());
        let subscriber = TestSubscriber::new(demand)
            .on_value(move |_, _| again.send(()))
            .subscribe_to(trigger.publisher().exhaust_map(move |()| Future::lazy(keep.clone())));
        trigger.send(());
        kept.take().remove(0).succeed(1);
        assert!(kept.take().is_empty(), "the first was still running");
        trigger.send(());
        assert_eq!((subscriber.values(), kept.take().len()), (vec![1], 1));
    }
}

fn at_once(n: u8) -> impl Publisher<Output = u8, Failure = Never> {
    Future::lazy(move |promise| promise.succeed(n))
}

#[test]
fn a_slot_freed_inside_receive_is_returned_to_an_outer_that_waits_and_requested_of_any_other() {
    let freed = [
        (Pacing::Waits, vec![Call::Returned(ONE)]),
        (Pacing::Drops, vec![Call::Request(ONE)]),
        (Pacing::Unknown, vec![Call::Request(ONE)]),
    ];
    for (pacing, calls) in freed {
        let outer = Source::with_pacing(pacing);
        let subscriber =
            TestSubscriber::attach(outer.clone().flat_map_max(ONE, at_once), Demand::UNLIMITED);
        outer.send(7);
        assert_eq!(outer.history()[2..], calls, "{pacing:?}");
        assert_eq!((subscriber.values(), outer.demand()), (vec![7], ONE));
    }
}

#[test]
fn demand_for_one_pipeline_is_not_returned_to_another() {
    let outers = [(); 2].map(|()| Source::with_pacing(Pacing::Waits));
    let kept = Log::<Promise<u8>>::new();
    let keep = kept.writer();
    let _first =
        outers[0].clone().flat_map_max(ONE, move |_| Future::lazy(keep.clone())).sink(drop);
    outers[0].send(0);
    let mut promise = kept.take().pop();
    let keep = kept.writer();
    let resolving = outers[1].clone().flat_map_max(ONE, move |_| {
        let (first, keep) = (promise.take().unwrap(), keep.clone());
        Future::lazy(move |own| {
            first.succeed(1);
            keep(own);
        })
    });
    let _second = resolving.sink(drop);
    outers[1].send(0);
    assert_eq!([outers[0].demand(), outers[1].demand()], [ONE, Demand::NONE]);
}

#[test]
fn an_input_that_has_no_subscription_yet_may_still_bring_a_value() {
    let outer = Source::new();
    let stuck = Spy { needs_current_thread: true, ..Spy::new(&outer) };
    let kept = Log::<Promise<u8>>::new();
    let keep = kept.writer();
    let caller =
        Caller::attach(stuck.flat_map(move |_| Future::lazy(keep.clone())), Demand::max(2));
    assert!(caller.needs_current_thread());
    outer.send(0);
    assert!(!caller.needs_current_thread());
    kept.take().remove(0).succeed(1);
    assert!(caller.needs_current_thread());
}

#[test]
fn an_input_that_keeps_its_subscriber_and_panics_is_abandoned_at_once() {
    struct Hoarder(Log<Box<dyn Send>>);
    impl Publisher for Hoarder {
        type Output = u8;
        type Failure = Never;

        fn subscribe<S: Subscriber<Input = u8, Failure = Never>>(self, subscriber: S) {
            self.0.push(Box::new(subscriber));
            panic!("broken");
        }
    }
    let (hoard, subscriber) = (Log::new(), TestSubscriber::new(ONE));
    let merged = Source::new().merge(Hoarder(hoard.clone()));
    assert_eq!(panic_message(|| merged.subscribe(subscriber.subscriber())), "broken");
    assert_eq!(subscriber.history(), [Subscribed, Abandoned]);
}

#[test]
fn a_sink_s_handle_keeps_nothing_of_its_subject() {
    let census = Census::default();
    let subject = CurrentValueSubject::<_>::new(census.token());
    let token = census.token();
    let handle = subject.publisher().map(move |_| drop(token.clone())).sink(drop);
    drop(subject);
    assert_eq!(census.alive(), 0);
    drop(handle);
}

#[test]
fn a_sink_is_cancelled_if_another_s_panic_unwinds_through_its_start() {
    let subject = CurrentValueSubject::<u8>::new(0);
    let _bomb = subject.publisher().sink(|n| assert_eq!(n, 0, "broken"));
    let feedback = subject.clone();
    let message = panic_message(|| {
        subject.publisher().filter(|n| *n == 0).sink(move |_| feedback.send(1)).detach();
    });
    assert!(message.contains("broken"));
    assert_eq!(subject.subscriber_count(), 0);
}

#[test]
fn a_sink_on_a_subject_that_has_ended_is_released_at_once() {
    let (subject, census) = (PassthroughSubject::<u8>::new(), Census::default());
    subject.send_completion(Completion::Finished);
    let token = census.token();
    let _handle = subject.publisher().sink(move |_| drop(token.clone()));
    assert_eq!((census.alive(), subject.subscriber_count()), (0, 0));
}

#[test]
fn those_who_subscribe_during_a_delivery_are_served_in_order_and_can_leave() {
    let (subject, seen, handles) = (PassthroughSubject::<u8>::new(), Log::new(), Log::new());
    let (view, write, keep, census) =
        (subject.publisher(), seen.writer(), handles.writer(), Census::default());
    let tokens = census.clone();
    let _first = subject.publisher().prefix(1).sink(move |_| {
        for name in 0..5 {
            let (write, token) = (write.clone(), tokens.token());
            keep(view.clone().map(move |_| token.clone()).sink(move |_| write(name)));
        }
    });
    subject.send(0);
    subject.send(0);
    assert_eq!(seen.take(), [0, 1, 2, 3, 4]);
    for (handle, left) in handles.take().into_iter().zip((0..5).rev()) {
        drop(handle);
        assert_eq!(census.alive(), left);
    }
}
